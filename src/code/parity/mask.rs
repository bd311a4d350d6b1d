//! The word that a link adds to its checks, and that alone is its beacon.
//!
//! It has two duties. The beacon must differ in more than 2t slots from each of its own beginnings,
//! or a search could lock on too early. And every block must have more than 2t transmissions, or t
//! wrong slots could make it look off.
//!
//! For the second, the mask is a multiple of the generator without its last factor. All masked
//! codewords then keep most of the consecutive roots, and so, by the BCH bound, a weight of nearly
//! 2t. Where words are so short that a light one could come up, a slot or two after the checks, which
//! hold the mask alone, add what is missing.

use alloc::vec::Vec;

use super::letters::Letters;
use crate::math::arith::SplitMix64;
use crate::math::cpu::window;

/// The masks of one length that are tried before a longer one.
const TRIES: usize = 256;

/// The first mask that will do. It starts with `base` times a polynomial of `free` coefficients, and
/// has at least `missing` transmissions after that.
pub(super) fn choose(
    letters: &Letters,
    base: &[u8],
    free: usize,
    missing: usize,
    corrects: usize,
) -> Vec<u8> {
    let q = letters.q();
    let of_length = |extra: usize| {
        let mut random = SplitMix64::new(extra as u64);
        (0..TRIES).find_map(|_| {
            let drawn: Vec<u8> = (0..free + extra)
                .map(|_| (random.next() % (u64::from(q) + 1)) as u8)
                .collect();
            let (factor, tail) = drawn.split_at(free);
            let sent = |letters: &[u8]| letters.iter().filter(|&&letter| letter != 0).count();
            if sent(factor) == 0 || sent(tail) < missing {
                return None;
            }
            let mut mask = letters.product(base, factor);
            mask.extend_from_slice(tail);
            is_beacon(&mask, q, corrects).then_some(mask)
        })
    };
    // A word differs from its shifts in about half of its slots, so a shorter one has no chance.
    let least = (4 * corrects)
        .saturating_sub(base.len() + free - 1)
        .max(missing);
    (least..)
        .find_map(of_length)
        .expect("the lengths have no end")
}

/// Whether a letter is in the upper half of its alphabet: with q = 1 or 2, any transmission.
fn is_loud(letter: u8, q: u8) -> bool {
    2 * u32::from(letter) >= u32::from(q)
}

/// Whether the loud slots differ in more than `2 · corrects` places from each later shift of them.
fn is_beacon(letters: &[u8], q: u8, corrects: usize) -> bool {
    // With the last slot in the lowest bit, a later start is a shift to the right.
    let pack = |limb: &[u8]| {
        let loud = limb.iter().map(|&letter| is_loud(letter, q));
        loud.fold(0, |bits, is_loud| bits << 1 | u64::from(is_loud))
    };
    let loud: Vec<u64> = letters.rchunks(64).map(pack).collect();
    (1..=letters.len()).all(|shift| {
        let differences = loud
            .iter()
            .enumerate()
            .map(|(i, limb)| limb ^ window(&loud, 64 * i + shift));
        differences.map(u64::count_ones).sum::<u32>() as usize > 2 * corrects
    })
}
