//! The blind source's codebook: a systematic linear code over GF(q + 1), with silence as 0.
//!
//! The first `k` slots hold the digits of `1 + message`, and each later slot a pseudo-random
//! combination of them. Relay 1's own transmissions erase slots at places that it knows; it solves
//! for the erased digits from the combinations that it heard.

use alloc::vec::Vec;

use itertools::Itertools;
use num_bigint::BigUint;

use relay_timing_core::Fault;

use crate::code::codec::{Encoded, Equations, Payload, Scratch, SourceCodec, WordCodec};
use crate::math::arith::SplitMix64;
use crate::math::cpu::{self, SLACK};
use crate::word::{Alphabet, mask};

/// Relay 1 listens in at least this many slots more than the message has digits. With two, a
/// pattern leaves the word open with probability 0.23 over GF(2), and less over larger fields.
pub(super) const UNHEARD_MARGIN: usize = 2;

#[derive(Debug)]
pub(super) struct LinearCodec {
    alphabet: Alphabet,
    slots: usize,
    digits: SourceCodec,
    /// The `k` coefficients of each slot after the first `k`.
    coefficients: Vec<u8>,
}

impl LinearCodec {
    pub(super) fn new(alphabet: Alphabet, slots: usize, digits: usize) -> Self {
        let mut random = SplitMix64::new(0);
        let coefficient = |_| (random.next() % u64::from(alphabet.letters())) as u8;
        Self {
            alphabet,
            slots,
            digits: SourceCodec::new(alphabet, digits, &1u8.into()),
            coefficients: (0..digits * (slots - digits)).map(coefficient).collect(),
        }
    }

    /// Each slot after the digits, with its coefficients.
    fn combinations(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let digits = self.digits.slots();
        (digits..).zip(self.coefficients.chunks_exact(digits))
    }

    fn combine(&self, coefficients: &[u8], digits: &[u8]) -> u32 {
        let sum = cpu::tuned(
            #[inline(always)]
            || {
                let products = coefficients.iter().zip(digits);
                products.fold(0u32, |sum, (&a, &b)| {
                    sum.wrapping_add(u32::from(a) * u32::from(b))
                })
            },
        );
        sum % self.alphabet.letters()
    }

    /// The combinations in the listening slots.
    fn heard<'a>(&'a self, listening: &'a [u64]) -> impl Iterator<Item = (usize, &'a [u8])> {
        self.combinations()
            .filter(|&(slot, _)| mask::contains(listening, slot))
    }

    /// Sets up an equation in the erased digits alone for each combination that was heard, and
    /// eliminates. Says whether they determine those digits.
    fn eliminate(&self, listening: &[u64], known: Option<&[u8]>, system: &mut Equations) -> bool {
        /// With this many more equations than unknowns, one system in 65,000 needs the others.
        const ENOUGH: usize = 16;
        let (digits, field) = (self.digits.slots(), self.alphabet.letters());
        let Equations {
            matrix,
            row,
            erased,
        } = system;
        row.resize(digits + 1 + SLACK, 0);
        erased.clear();
        erased.extend_from_slice(&listening[..mask::limbs(digits)]);
        mask::invert(erased, digits);
        let (unknowns, all) = (mask::weight(erased), self.heard(listening).count());
        let mut attempts = [all.min(unknowns + ENOUGH), all].into_iter().dedup();
        attempts.any(|equations| {
            matrix.start(field, unknowns, [self.slots - digits, digits]);
            for (slot, coefficients) in self.heard(listening).take(equations) {
                cpu::gather(coefficients, erased, row);
                row[unknowns] = known.map_or(0, |known| {
                    let rest = u32::from(known[slot]) + field - self.combine(coefficients, known);
                    (rest % field) as u8
                });
                matrix.push(&row[..=unknowns]);
            }
            matrix.eliminate()
        })
    }

    /// Solves for the digits, from the letters that were heard. Both are in `scratch.letters`.
    fn solve(&self, listening: &[u64], scratch: &mut Scratch) -> bool {
        let (system, known) = (&mut scratch.equations, &mut scratch.known);
        known.resize(2 * self.slots + SLACK, 0);
        let (word, solution) = known.split_at_mut(self.slots);
        cpu::scatter(&scratch.letters, listening, word);
        if !self.eliminate(listening, Some(word), system) {
            return false;
        }
        let digits = &mut scratch.letters[..self.digits.slots()];
        system.matrix.solve(solution);
        cpu::scatter(solution, &system.erased, digits);
        digits
            .iter_mut()
            .zip(&*word)
            .for_each(|(digit, known)| *digit |= *known);
        // A damaged word contradicts some of the combinations that were not needed.
        self.heard(listening)
            .all(|(slot, coefficients)| self.combine(coefficients, digits) == u32::from(word[slot]))
    }
}

impl WordCodec for LinearCodec {
    fn slots(&self) -> usize {
        self.slots
    }

    fn memory(&self) -> usize {
        self.digits.memory() + self.coefficients.len()
    }

    fn words(&self) -> BigUint {
        self.digits.words()
    }

    fn survives(&self, heard: &[u64], scratch: &mut Scratch) -> bool {
        self.eliminate(heard, None, &mut scratch.equations)
    }

    fn encode(
        &self,
        payload: &Payload<'_>,
        _: &[u64],
        _: &mut [u64],
        scratch: &mut Scratch,
    ) -> Encoded {
        self.digits.write_letters(payload, scratch);
        for (slot, coefficients) in self.combinations() {
            scratch.letters[slot] = self.combine(coefficients, &scratch.letters) as u8;
        }
        Ok(())
    }

    fn decode(
        &self,
        heard: &[u8],
        listening: &[u64],
        payload: &mut Payload<'_>,
        scratch: &mut Scratch,
    ) -> Result<bool, Fault> {
        if scratch.listen(self.alphabet, heard, listening)?.is_none() {
            return Ok(false);
        }
        if !self.solve(listening, scratch) {
            return Err(Fault::NotInCodebook);
        }
        self.digits.read_letters(payload, scratch);
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;
    use crate::{Code, NodeId, Scheme};

    /// The share of `tries` random sets of `digits + 2` slots that leave a word open.
    fn failure_rate(q: u32, slots: usize, digits: usize, tries: u32) -> f64 {
        let codec = LinearCodec::new(Alphabet::new(q).unwrap(), slots, digits);
        let (mut scratch, mut random) = (Scratch::new(slots, 8 * slots), SplitMix64::new(7));
        let fails = |_: &u32| {
            let mut listening = vec![0; mask::limbs(slots)];
            while mask::weight(&listening) < digits + UNHEARD_MARGIN {
                mask::insert(&mut listening, random.next() as usize % slots);
            }
            !codec.survives(&listening, &mut scratch)
        };
        (0..tries).filter(fails).count() as f64 / f64::from(tries)
    }

    #[test]
    fn a_try_fails_as_often_as_with_a_random_matrix() {
        // 1 − Π (1 − p^−i) over i from 3 on.
        for (q, expected) in [(1, 0.230), (2, 0.055), (4, 0.010)] {
            let rate = failure_rate(q, 128, 60, 4000);
            assert!((rate - expected).abs() < 0.02, "q = {q}: {rate}");
        }
    }

    /// Below one half per try, 64 seeds all fail with probability below 2^−64.
    #[test]
    #[ignore = "a measurement of some minutes; run it with --release --nocapture"]
    fn no_length_fails_half_of_its_tries() {
        for q in [1, 2, 4] {
            let mut worst = (0.0, 0, 0);
            let blind = Code::builder().scheme(Scheme::Blind).q(q).relays(1);
            let has_code = |&slots: &usize| {
                blind
                    .clone()
                    .block(slots)
                    .share(NodeId(1), 1)
                    .build()
                    .is_ok()
            };
            for slots in (1..=128).chain([256, 1024]).filter(has_code) {
                for digits in (1..slots - UNHEARD_MARGIN).step_by(slots.div_ceil(128).pow(2)) {
                    let rate = failure_rate(q, slots, digits, 1000);
                    if rate > worst.0 {
                        worst = (rate, slots, digits);
                    }
                }
            }
            let typical = failure_rate(q, 1024, 400, 10_000);
            std::println!(
                "q = {q}: {typical} at 1,024 slots; worst (rate, slots, digits) {worst:?}"
            );
            assert!(worst.0 < 0.5);
        }
    }
}
