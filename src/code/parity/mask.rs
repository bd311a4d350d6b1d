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
//!
//! On a shared medium the beacon has a third duty, which [`beacons`](super::beacons) sees to.

use alloc::vec::Vec;

use relay_timing_core::Slot;

use super::letters::Letters;
use crate::math::arith::SplitMix64;
use crate::math::cpu::window;
use crate::word::weight;

/// The masks of one length that are tried before a longer one.
pub(super) const TRIES: usize = 256;

/// The masks that suit a code. Each starts with `base` times a polynomial of `free` coefficients.
#[derive(Clone, Debug)]
pub(super) struct Masks {
    pub(super) base: Vec<u8>,
    pub(super) free: usize,
    /// The transmissions that must follow, on a link whose blocks could otherwise be too light.
    pub(super) missing: Option<usize>,
    pub(super) corrects: usize,
}

impl Masks {
    fn checks(&self) -> usize {
        self.base.len() + self.free - 1
    }

    /// The length below which no mask exists.
    pub(super) fn shortest(&self) -> usize {
        self.checks() + self.missing.unwrap_or(0)
    }

    /// Some masks of one length, drawn from a state of the generator.
    pub(super) fn draw(
        &self,
        letters: &Letters,
        len: usize,
        state: u64,
    ) -> impl Iterator<Item = Vec<u8>> {
        let (mut random, extra) = (SplitMix64::new(state), len - self.checks());
        (0..TRIES).filter_map(move |_| {
            let drawn: Vec<u8> = (0..self.free + extra)
                .map(|_| (random.next() % (u64::from(letters.q()) + 1)) as u8)
                .collect();
            let (factor, tail) = drawn.split_at(self.free);
            let sent = |letters: &[u8]| weight(Slot::from_bytes(letters));
            (sent(factor) > 0 && sent(tail) >= self.missing.unwrap_or(0))
                .then(|| [&letters.product(&self.base, factor), tail].concat())
        })
    }

    /// The first mask that will do on a directed medium.
    pub(super) fn choose(&self, letters: &Letters) -> Vec<u8> {
        let of_length = |len: usize| {
            let mut masks = self.draw(letters, len, (len - self.checks()) as u64);
            masks.find(|mask| is_beacon(mask, letters.q(), self.corrects))
        };
        // A word differs from its shifts in about half of its slots, so a shorter one has no chance.
        (self.shortest().max(4 * self.corrects)..)
            .find_map(of_length)
            .expect("the lengths have no end")
    }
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
