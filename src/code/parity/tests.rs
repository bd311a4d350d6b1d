//! The core's encoder and decoder on this module's tables, against brute force and against `fec`.

use alloc::vec;
use alloc::vec::Vec;

use itertools::{Itertools, iproduct};
use relay_timing_core::internal::{LinkCode, Repair};
use relay_timing_core::layout::Parity;

use super::tuned::Tuned;
use super::*;
use crate::code::construction::{Run, RunCode};
use crate::math::arith::prime_power;
use crate::math::cpu::SLACK;
use crate::word::Pattern;

const ERASED: u8 = u8::MAX;

/// A link whose block is the covered letters and then the run. Each call holds the tuned form against the plain one.
struct Link {
    run: Run,
    covered: Pattern,
}

impl Link {
    fn new(q: u32, slots: usize, corrects: usize, budget: usize) -> Self {
        let cover = Cover {
            alphabet: Alphabet::new(q).unwrap(),
            slots,
            weight: 0,
            pulses: 0,
        };
        let code = Designer::with_budget(budget).code(cover, corrects).unwrap();
        let run = Run {
            mask: code.masks.choose(&code.letters()).into(),
            code: RunCode::Bch(code),
            covered: slots,
            start: slots,
        };
        let covered = Pattern::from_slots(slots + run.mask.len(), 0..slots).unwrap();
        Self { run, covered }
    }

    fn parity(&self) -> Parity<'_> {
        self.run.parity().unwrap()
    }

    fn encode(&self, letters: &[u8]) -> Vec<u8> {
        let (parity, covered, run) = (self.parity(), self.covered.as_limbs(), &self.run);
        let (mut block, mut memory) = ([letters, parity.mask].concat(), vec![0; parity.memory()]);
        let (mut twin, letters) = (block.clone(), &mut vec![0; block.len() + SLACK]);
        parity.encode(&mut block, covered, &mut memory);
        Tuned { run, letters }.encode(&mut twin, covered, &mut memory);
        assert_eq!(twin, block);
        block
    }

    /// The covered letters, or `None` for a block that is off or beyond repair.
    fn decode(&self, mut block: Vec<u8>) -> Option<(Vec<u8>, Repair)> {
        let (parity, covered, run) = (self.parity(), self.covered.as_limbs(), &self.run);
        let (mut twin, letters) = (block.clone(), &mut vec![0; block.len() + SLACK]);
        let mut memory = vec![0; parity.memory()];
        let repair = parity.decode(&mut block, covered, &mut memory);
        let tuned = Tuned { run, letters }.decode(&mut twin, covered, &mut memory);
        assert_eq!((tuned, &twin), (repair, &block));
        Some((block[..parity.covered].to_vec(), repair.ok()??))
    }
}

fn all_words(
    letters: impl Iterator<Item = u8> + Clone,
    len: usize,
) -> impl Iterator<Item = Vec<u8>> {
    core::iter::repeat_n(letters, len).multi_cartesian_product()
}

#[test]
fn every_word_of_a_small_code_decodes_to_the_codeword_within_reach_or_to_none() {
    for (q, slots, corrects) in [
        (1, 2, 2),
        (1, 4, 1),
        (2, 3, 1),
        (3, 1, 1),
        (3, 2, 1),
        (4, 2, 1),
        (6, 1, 2),
        (7, 2, 1),
        (8, 2, 1),
    ] {
        // These fields are small enough that no larger one would make the checks ample.
        let link = Link::new(q, slots, corrects, 0);
        let (q, len) = (q as u8, slots + link.parity().checks);
        let codewords = all_words(0..=q, slots)
            .map(|letters| link.encode(&letters))
            .collect_vec();
        for mut heard in all_words((0..=q).chain([ERASED]), len)
            .step_by(1 + (usize::from(q) + 2).pow(len as u32) / 60_000)
        {
            let halves = |codeword: &[u8]| -> usize {
                let pairs = heard.iter().zip(codeword);
                pairs
                    .map(|(&heard, &sent)| {
                        if heard == ERASED {
                            1
                        } else {
                            2 * usize::from(heard != sent)
                        }
                    })
                    .sum()
            };
            let nearest = codewords
                .iter()
                .find(|codeword| halves(codeword) <= 2 * corrects);
            heard.extend(&link.parity().mask[link.parity().checks..]);
            let decoded = link.decode(heard.clone()).map(|decoded| decoded.0);
            assert_eq!(
                decoded.as_deref(),
                nearest.map(|codeword| &codeword[..slots]),
                "q = {q}: {heard:?}"
            );
        }
    }
}

#[test]
fn every_block_of_a_short_code_has_too_many_transmissions_to_look_off() {
    for (q, slots, corrects) in [
        (1, 12, 1),
        (1, 14, 3),
        (2, 9, 2),
        (2, 8, 4),
        (3, 6, 2),
        (8, 4, 3),
        (255, 2, 2),
    ] {
        let link = Link::new(q, slots, corrects, 0);
        let weight = |letters: Vec<u8>| {
            link.encode(&letters)
                .iter()
                .filter(|&&letter| letter != 0)
                .count()
        };
        assert!(
            all_words(0..=q as u8, slots).map(weight).min().unwrap() > 2 * corrects,
            "q = {q}"
        );
    }
}

#[test]
fn errors_and_erasures_within_reach_are_corrected_in_every_alphabet() {
    let mut random = fastrand::Rng::with_seed(14);
    for q in (1..=255).filter(|q| prime_power(q + 1).is_some()) {
        for (slots, corrects, budget) in [
            (9, 2, 0),
            (100, 7, 0),
            (30, 1, 1 << 24),
            (700, 12, 1 << 24),
            (333, 22, 1 << 24),
        ] {
            let link = Link::new(q, slots, corrects, budget);
            for round in 0..8 {
                let letters = (0..slots).map(|_| random.u8(..=q as u8)).collect_vec();
                let mut block = link.encode(&letters);
                let mut places = (0..slots + link.parity().checks).collect_vec();
                random.shuffle(&mut places);
                let erased = if q < 255 && round % 2 == 1 {
                    random.usize(..=2 * corrects)
                } else {
                    0
                };
                let corrected = if round < 6 {
                    corrects - erased.div_ceil(2)
                } else {
                    random.usize(..=corrects - erased.div_ceil(2))
                };
                for (i, &place) in places[..erased + corrected].iter().enumerate() {
                    let wrong = (u32::from(block[place]) + random.u32(1..=q)) % (q + 1);
                    block[place] = if i < erased { ERASED } else { wrong as u8 };
                }
                assert_eq!(
                    link.decode(block),
                    Some((letters, Repair { corrected, erased })),
                    "q = {q}"
                );
            }
        }
    }
}

#[test]
fn over_256_letters_it_is_the_reed_solomon_code_of_fec() {
    use fec::reed_solomon::{Decoder, Encoder, PRIMITIVE_POLYNOMIAL_8_4_3_2_0 as FIELD};
    let mut random = fastrand::Rng::with_seed(256);
    for ((slots, corrects), wrong) in iproduct!([(223, 16), (40, 2), (200, 5)], 0..20) {
        let (link, len) = (
            Link::new(255, slots, corrects, 1 << 24),
            slots + 2 * corrects,
        );
        let unmasked = |block: &[u8]| {
            let mask = core::iter::repeat_n(&0, slots).chain(link.parity().mask);
            block[..len]
                .iter()
                .zip(mask)
                .map(|(letter, mask)| letter ^ mask)
                .collect_vec()
        };
        let letters = (0..slots).map(|_| random.u8(..)).collect_vec();
        let (mut block, mut theirs) = (link.encode(&letters), vec![0; 255]);
        Encoder::new(FIELD, 1, 1, 2 * corrects)
            .encode(&letters, &mut theirs)
            .unwrap();
        assert_eq!(unmasked(&block), theirs[..len]);

        for _ in 0..wrong {
            block[random.usize(..len)] ^= random.u8(1..);
        }
        let found = Decoder::new(FIELD, 1, 1, 2 * corrects).decode(&unmasked(&block), &mut theirs);
        // Beyond its reach `fec` may "correct" the letters that shortening has left out.
        match link.decode(block) {
            Some((ours, _)) => assert!(found.is_ok() && ours == theirs[..slots]),
            None => assert!(wrong > corrects && (found.is_err() || theirs[..slots] != letters)),
        }
    }
}

/// The parameters of primitive binary codes, as in any table of BCH codes.
#[test]
fn binary_codes_have_their_published_numbers_of_checks() {
    for (len, data, corrects) in [
        (255, 223, 4),
        (255, 191, 8),
        (255, 131, 18),
        (511, 421, 10),
        (1023, 913, 11),
    ] {
        assert_eq!(Link::new(1, data, corrects, 0).parity().checks, len - data);
    }
}
