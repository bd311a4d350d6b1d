//! Whatever happens to a stream's messages, the decoder delivers only bytes that were sent, in
//! order, and reports all others as lost.
#![no_main]

use relay_timing::stream::{Decoder, Encoder, Event};
use relay_timing::{Code, Source, Word};
use relay_timing_fuzz::{Result, Unstructured, medium, message, run};

/// The words of a whole stream.
fn words(code: &Code, data: &[u8], frame: usize) -> Vec<Word> {
    let mut encoder = Encoder::new(code).with_frame(frame).unwrap();
    let (mut words, mut rest) = (Vec::new(), data);
    while encoder.needs_input() {
        encoder.fill(&mut rest).unwrap();
        while let Some(word) = encoder.next_block() {
            words.push(word.into());
        }
    }
    words
}

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let builder = Code::builder()
        .medium(medium(input)?)
        .relays(0)
        .q(input.int_in_range(1..=255)?);
    let code = builder.block(input.int_in_range(2..=80)?).build().unwrap();
    let data: Vec<u8> = (0..input.int_in_range(0..=200u8)?).collect();
    let mut words = words(&code, &data, input.int_in_range(1..=60)?);
    let faults = input.int_in_range(0..=6)?;
    for _ in 0..faults {
        let (at, other) = (
            input.choose_index(words.len())?,
            input.choose_index(words.len())?,
        );
        let run = at.min(other)..at.max(other);
        match input.int_in_range(0..=3)? {
            0 => {
                words[at] = Source::new(&code)
                    .encode(&message(input, code.messages())?)
                    .unwrap()
            }
            1 => drop(words.drain(run)),
            2 => drop(words.splice(at..at, words[run].to_vec())),
            _ => words.swap(at, other),
        }
    }

    let (mut decoder, mut next, mut is_whole) = (Decoder::new(&code).unwrap(), 0, true);
    for word in &words {
        for event in decoder.push(word).unwrap() {
            match event {
                Event::Data { offset, bytes, .. } => {
                    assert_eq!(
                        (offset, bytes),
                        (next, &data[next as usize..][..bytes.len()])
                    );
                    next += bytes.len() as u64;
                }
                Event::Lost(gap) => {
                    assert_eq!(gap.start(), next);
                    (next, is_whole) = (gap.end().unwrap(), false);
                }
                _ => is_whole = false,
            }
        }
    }
    match decoder.unfinished().next() {
        Some(gap) => assert!(gap.start() == next && faults > 0),
        None => assert!(next == data.len() as u64 && (is_whole || faults > 0)),
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes, check));
