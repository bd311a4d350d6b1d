//! Times rivals on the same number of blocks. They take turns, and each time is the median of its rounds.

use std::time::Instant;

use itertools::Itertools;
use relay_timing::{Code, Message, Source, Word};

pub const BLOCKS: usize = 1_000;

/// Something that handles `BLOCKS` blocks.
pub type Rival<'a> = Box<dyn FnMut() + 'a>;

/// The microseconds for one block of each.
pub fn race(rounds: usize, mut rivals: Vec<Rival<'_>>) -> Vec<f64> {
    let mut times = vec![Vec::new(); rivals.len()];
    for _ in 0..rounds {
        for (rival, times) in rivals.iter_mut().zip(&mut times) {
            let start = Instant::now();
            rival();
            times.push(start.elapsed().as_secs_f64() * 1e6 / BLOCKS as f64);
        }
    }
    let median = |times: Vec<f64>| times.into_iter().sorted_by(f64::total_cmp).nth(rounds / 2);
    times.into_iter().filter_map(median).collect()
}

/// Random messages, and idle blocks so that they can repeat.
pub fn words(code: &Code) -> Vec<Word> {
    let random =
        |_| Message::from_bytes(&(0..code.bits() / 8).map(|_| fastrand::u8(..)).collect_vec());
    let (messages, mut source) = (
        (code.idle_blocks()..BLOCKS)
            .map(random)
            .pad_using(BLOCKS, |_| Message::IDLE),
        Source::new(code),
    );
    messages
        .map(|message| source.encode(&message).unwrap())
        .collect()
}
