//! The LDPC decoder beside the fastest of `ldpc-toolbox`, on the same matrix and the same blocks.

#[path = "common/keying.rs"]
mod keying;
#[path = "common/race.rs"]
mod race;
#[path = "common/toolbox.rs"]
mod toolbox;

use std::hint::black_box;
use std::time::Instant;

use itertools::{Itertools, izip};
use ldpc_toolbox::decoder::LdpcDecoder;
use ldpc_toolbox::decoder::factory::{DecoderFactory, DecoderImplementation as Peer};
use relay_timing::relay_timing_core::layout::SoftParity;
use relay_timing::{Code, Sink, Slot, Word};

use race::{BLOCKS, race, words};

const PLANNED: f64 = 10.0;

/// The most rounds of our decoder.
const ROUNDS: usize = 50;

/// The ratios of each word's slots at an SNR.
fn hear(words: &[Word], snr: f64) -> Vec<Vec<f64>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut ratios = |word: &Word| {
        word.iter()
            .map(|&slot| keying::llr(&mut random, slot, snr))
            .collect()
    };
    words.iter().map(&mut ratios).collect()
}

/// The fastest of all its decoders on a few blocks.
fn fastest(parity: &SoftParity<'_>, words: &[Word]) -> Peer {
    let blocks = hear(&words[..20], PLANNED);
    let blocks = blocks
        .iter()
        .map(|block| toolbox::ratios(parity, block))
        .collect_vec();
    let time = |peer: &&Peer| {
        let (mut decoder, start) = (peer.build_decoder(toolbox::matrix(parity)), Instant::now());
        blocks
            .iter()
            .for_each(|block| _ = black_box(decoder.decode(block, ROUNDS)));
        start.elapsed()
    };
    *<Peer as clap::ValueEnum>::value_variants()
        .iter()
        .min_by_key(time)
        .unwrap()
}

/// Our side also turns the ratios into slots, and the letters into a message.
fn is_lost(sink: &mut Sink, slots: &mut [Slot], block: &[f64]) -> bool {
    izip!(&mut *slots, block).for_each(|(slot, &llr)| *slot = Slot::from_llr(llr as f32));
    sink.decode(slots).is_err()
}

/// The fewest rounds with which a peer loses no more than so many blocks, as far as any do.
fn rounds_to_lose(peer: &mut dyn LdpcDecoder, blocks: &[Vec<f64>], lost: usize) -> usize {
    let rounds = |block: &Vec<f64>| {
        peer.decode(block, ROUNDS)
            .map_or(ROUNDS, |found| found.iterations)
    };
    blocks
        .iter()
        .map(rounds)
        .sorted()
        .nth_back(lost)
        .unwrap_or(ROUNDS)
}

fn main() {
    fastrand::seed(1);
    let builder = Code::builder()
        .relays(0)
        .block(2_048)
        .soft(PLANNED)
        .loss(1e-3);
    let code = builder.build().unwrap();
    let (parity, sent) = (code.layout().soft_parities()[0], words(&code));
    let name = fastest(&parity, &sent);
    let mut peer = name.build_decoder(toolbox::matrix(&parity));
    let (mut sink, mut slots) = (Sink::new(&code), Word::silent(code.block()));

    println!(
        "| dB | lost of {BLOCKS} | this decoder, µs | `{name}` | its most rounds | times as fast |"
    );
    println!("|--:|--:|--:|--:|--:|--:|");
    // At the last SNR every block takes all rounds, so a tenth of them will do.
    for (snr, len) in [
        (PLANNED, BLOCKS),
        (PLANNED - 0.5, BLOCKS),
        (PLANNED - 2.0, BLOCKS / 10),
    ] {
        let ours = hear(&sent[..len], snr);
        let theirs = ours
            .iter()
            .map(|block| toolbox::ratios(&parity, block))
            .collect_vec();
        let mut count = || {
            ours.iter()
                .filter(|block| is_lost(&mut sink, &mut slots, block))
                .count()
        };
        let (lost, scale) = (count(), BLOCKS / len);
        let rounds = rounds_to_lose(&mut *peer, &theirs, lost);
        let decode = || {
            theirs
                .iter()
                .for_each(|block| _ = black_box(peer.decode(block, rounds)))
        };
        let times = race(
            5,
            vec![Box::new(|| _ = black_box(count())), Box::new(decode)],
        );
        let [ours, theirs] = [0, 1].map(|rival| times[rival] * scale as f64);
        let (lost, ratio) = (lost * scale, theirs / ours);
        println!("| {snr} | {lost} | {ours:.0} | {theirs:.0} | {rounds} | {ratio:.0} |");
    }
}
