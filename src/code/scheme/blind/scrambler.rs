//! How relay 1 of the blind scheme varies its word: `((pair + mask[seed]) mod N) · 64 + seed`.
//!
//! `N` is a 64th of the relay's words. So each seed gives a fresh pattern from all that there are,
//! even where the pairs are few or the data is all zeros.

use alloc::vec::Vec;

use num_bigint::BigUint;
use relay_timing_core::Fault;

use crate::math::arith::{self, Divisor, Natural, SplitMix64, Workspace};

/// The seeds that relay 1 may try for one block.
pub(super) const SEEDS: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Scrambler {
    modulus: Natural,
    /// What each seed adds to a pair.
    pub(super) masks: Vec<Natural>,
    seeds: Divisor,
    number: Natural,
    workspace: Workspace,
}

impl Scrambler {
    /// The scrambler of a relay with this many words, at least [`SEEDS`].
    pub(super) fn new(words: &BigUint) -> Self {
        let (modulus, mut random) = (words / SEEDS, SplitMix64::new(1));
        Self {
            modulus: Natural::from(&modulus),
            masks: (0..SEEDS)
                .map(|_| Natural::from(&random.below(&modulus)))
                .collect(),
            seeds: Divisor::new(&SEEDS.into()),
            number: Natural::with_room(words.bits() as usize),
            workspace: Workspace::with_room(words.bits() as usize),
        }
    }

    pub(super) fn seeds(&self) -> usize {
        self.masks.len()
    }

    /// Writes the index of the word for a pair and a seed.
    pub(super) fn scramble(&mut self, pair: &[u64], seed: usize, index: &mut [u64]) {
        self.number.set(pair);
        self.number.add(&self.masks[seed]);
        self.number.try_sub(&self.modulus);
        arith::assign(
            index,
            self.seeds
                .join(&self.number, &[seed as u64], &mut self.workspace),
        );
    }

    /// Turns a word's index into its pair.
    pub(super) fn unscramble(&mut self, index: &mut [u64]) -> Result<(), Fault> {
        let (scrambled, seed) = self.seeds.split(index, &mut self.workspace);
        let pair = &mut self.number;
        pair.set(scrambled);
        if *pair >= self.modulus {
            return Err(Fault::NotInCodebook);
        }
        pair.add(&self.modulus);
        pair.try_sub(&self.masks[seed[0] as usize]);
        pair.try_sub(&self.modulus);
        arith::assign(index, pair);
        Ok(())
    }
}
