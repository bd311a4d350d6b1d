//! Counts the blocks that each link of a soft code loses at the SNR that it is planned for.
//!
//!     cargo bench --bench losses -- LOSS BLOCKS LENGTH...

#[path = "common/keying.rs"]
mod keying;

use itertools::{Itertools, iproduct, izip};
use relay_timing::{Code, Medium, Message, NodeId, Relay, Scheme, Sink, Slot, Source, Word};

const SNRS: [f64; 7] = [6.0, 8.0, 10.0, 12.0, 14.0, 16.0, 18.0];

/// The messages between two idle blocks, after which the words repeat.
const MESSAGES: usize = 100;

/// Gaussian numbers would take longer than the decoder. So each stretch of so many slots gets its noise from a random place
/// in a long recording.
const STRETCH: usize = 32;
const RECORDING: usize = 1 << 22;

/// The lost blocks among so many on one link, whose sender repeats these words.
fn count(code: &Code, receiver: NodeId, words: &[Word], noise: &[u8], blocks: usize) -> usize {
    let mut sink = Sink::at(code, receiver).unwrap();
    let messages = words
        .iter()
        .map(|word| sink.decode(word).unwrap().clone())
        .collect_vec();
    let (mut heard, mut lost) = (Word::silent(code.block()), 0);
    for index in (0..words.len()).cycle().take(blocks) {
        let sent = Slot::as_bytes(&words[index]).chunks(STRETCH);
        for (heard, sent) in Slot::as_bytes_mut(&mut heard).chunks_mut(STRETCH).zip(sent) {
            // The lowest bit of a soft slot is the sign of its ratio.
            let noise = &noise[fastrand::usize(..RECORDING - STRETCH)..];
            izip!(heard, sent, noise).for_each(|(heard, sent, noise)| *heard = sent ^ noise);
        }
        if sink.decode(&heard) != Ok(&messages[index]) {
            lost += 1;
            // The later blocks count only if the receiver listens in the right slots.
            sink.reset();
            words[..=index]
                .iter()
                .for_each(|word| _ = sink.decode(word));
        }
    }
    lost
}

/// The lost blocks of each link.
fn links(code: &Code, noise: &[u8], blocks: usize) -> Vec<usize> {
    let random =
        |_| Message::from_bytes(&(0..code.bits() / 8).map(|_| fastrand::u8(..)).collect_vec());
    let messages = (0..MESSAGES)
        .map(random)
        .chain(vec![Message::IDLE; code.idle_blocks()]);
    let mut source = Source::new(code);
    let mut words = messages
        .map(|message| source.encode(&message).unwrap())
        .collect_vec();
    let link = |sender: usize| {
        if sender > 0 {
            let mut relay = Relay::new(code, NodeId(sender)).unwrap();
            words = words.iter().map(|word| relay.step(word).unwrap()).collect();
        }
        count(code, NodeId(sender + 1), &words, noise, blocks)
    };
    // All links of a fixed schedule have one code.
    let senders = if code.scheme() == Scheme::Fixed {
        0..=0
    } else {
        0..=code.relays()
    };
    senders.map(link).collect()
}

fn main() {
    fastrand::seed(1);
    let numbers = std::env::args()
        .flat_map(|text| text.parse::<f64>())
        .collect_vec();
    let (loss, blocks, lengths) = match numbers[..] {
        [loss, blocks, ref lengths @ ..] => (loss, blocks as usize, lengths),
        _ => (1e-2, 2_000, &[256.0, 1_024.0][..]),
    };
    println!(
        "Of {blocks} blocks a link may lose {:.0}.\n",
        loss * blocks as f64
    );
    println!(
        "| dB | slots | `timing`, each link | on a shared medium | `fixed` |\n|--:|--:|---|---|---|"
    );
    let mut random = fastrand::Rng::with_seed(2);
    for snr in SNRS {
        let silence =
            |_| Slot::from_llr(keying::llr(&mut random, Slot::SILENT, snr) as f32).to_byte();
        let noise = (0..RECORDING).map(silence).collect_vec();
        for &length in lengths {
            let kinds = iproduct!(
                [Scheme::Timing, Scheme::Fixed],
                [Medium::Directed, Medium::Shared]
            );
            let mut cells = kinds.take(3).map(|(scheme, medium)| {
                let builder = Code::builder()
                    .relays(2)
                    .block(length as usize)
                    .soft(snr)
                    .loss(loss);
                let code = builder.scheme(scheme).medium(medium).build();
                code.map_or("no code".into(), |code| {
                    links(&code, &noise, blocks).iter().join(", ")
                })
            });
            println!("| {snr} | {length} | {} |", cells.join(" | "));
        }
    }
}
