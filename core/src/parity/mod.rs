//! Correcting a link's blocks, with a shortened BCH code over GF(q + 1) in which silence is 0.
//!
//! A codeword is the letters in the receiver's listening slots and then the checks, with the first
//! letter as the highest coefficient. Reed-Solomon is the case in which the letters' own field holds
//! the roots.

mod division;
mod field;
mod locator;
mod packing;

pub use division::Division;
pub use field::Field;
pub use packing::Packing;

use crate::beacon::{Beacon, distance_from_silence};
use crate::error::Fault;
use crate::layout::Parity;
use crate::mask;
use locator::Locator;

/// What a block needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repair {
    /// The slots that were wrong.
    pub corrected: usize,
    /// The slots that were erased.
    pub erased: usize,
}

impl Parity<'_> {
    /// The elements of memory that its division and its decoder need.
    #[doc(hidden)]
    #[must_use]
    pub const fn memory(&self) -> usize {
        // The locator takes the remainder's place.
        let (polynomials, remainder) = (2 * (2 * self.corrects + 1), self.division_memory());
        4 * self.corrects
            + if remainder > polynomials {
                remainder
            } else {
                polynomials
            }
    }

    /// Those that its division alone needs.
    pub(crate) const fn division_memory(&self) -> usize {
        self.checks
            .div_ceil(Packing::new(self.prime, self.digits).letters())
    }

    pub(crate) const fn q(&self) -> u8 {
        (self.logs.len() - 1) as u8
    }

    /// The link's idle block. The code is planned for `corrects` wrong slots in a codeword.
    pub(crate) const fn beacon(&self) -> Beacon<'_> {
        Beacon {
            start: self.start,
            letters: self.mask,
            q: self.q(),
            tolerance: 2 * self.corrects,
            span: self.covered + self.checks,
        }
    }

    /// Corrects the covered slots of a block, which are masks that each start at some slot. A letter
    /// outside the alphabet is an erasure. Gives `None` if the sender was off.
    ///
    /// # Errors
    /// [`Fault::BeyondRepair`].
    #[doc(hidden)]
    pub fn correct<'c>(
        &self,
        block: &mut [u8],
        covered: impl Iterator<Item = (usize, &'c [u64])> + Clone,
        memory: &mut [u32],
    ) -> Result<Option<Repair>, Fault> {
        let (field, reach) = (Field::new(self.zech), 2 * self.corrects);
        let (places, memory) = memory.split_at_mut(reach);
        let (syndromes, memory) = memory.split_at_mut(reach);
        // This test comes first, since the decoder could make a message of noise.
        if self.is_off(block, covered.clone()) {
            return Ok(None);
        }
        let Some(erased) = self.inspect(block, covered.clone(), [places, syndromes, memory]) else {
            return Ok(Some(Repair::default()));
        };
        let (locator, spare) = memory[..2 * (reach + 1)].split_at_mut(reach + 1);
        let mut errors = Locator {
            field,
            syndromes,
            locator,
            spare,
            places,
        };
        let corrects = self.corrects as u32;
        let count = (self.locate(&mut errors, erased)).ok_or(Fault::BeyondRepair { corrects })?;
        for (&place, &error) in errors.places[..count].iter().zip(&*errors.syndromes) {
            // An error among the checks lies after all covered slots.
            let mut earlier = self.covered + self.checks - 1 - place as usize;
            for (start, open) in covered.clone() {
                match mask::nth(open, earlier) {
                    Err(rest) => earlier = rest,
                    Ok(slot) => {
                        block[start + slot] = self.mend(block[start + slot], error);
                        break;
                    }
                }
            }
        }
        let corrected = count - erased;
        Ok(Some(Repair { corrected, erased }))
    }

    /// A letter less its error.
    #[inline(never)]
    fn mend(&self, letter: u8, error: u32) -> u8 {
        let field = Field::new(self.zech);
        let heard = self
            .logs
            .get(usize::from(letter))
            .copied()
            .unwrap_or(field.zero());
        let sent = field.add_product(heard, field.negate(error), Field::ONE);
        self.letter(sent).unwrap_or(0)
    }

    /// The letter that has a logarithm, if any.
    #[inline(never)]
    fn letter(&self, log: u32) -> Option<u8> {
        Some(self.logs.iter().position(|&other| other == log)? as u8)
    }

    /// Writes the places of the erasures and the syndromes, and counts the first. Gives `None` for a
    /// block that is right as it is.
    #[inline(never)]
    fn inspect<'c>(
        &self,
        block: &[u8],
        covered: impl Iterator<Item = (usize, &'c [u64])>,
        [places, syndromes, memory]: [&mut [u32]; 3],
    ) -> Option<usize> {
        let (mut division, mut is_clean) = (Division::with_erasures(self, memory, places), true);
        for (start, open) in covered {
            division.feed(&block[start..], open);
        }
        syndromes.fill(Field::new(self.zech).zero());
        let erased = division.compare(&block[self.start..][..self.checks], |error, place| {
            self.add_syndromes(syndromes, error, place as u32);
            is_clean = false;
        });
        (!is_clean || erased > 0).then_some(erased)
    }

    /// Whether a block is within reach of silence, with an erasure counting half. Any other block has
    /// more than `2 · corrects` transmissions.
    #[inline(never)]
    fn is_off<'c>(
        &self,
        block: &[u8],
        mut covered: impl Iterator<Item = (usize, &'c [u64])>,
    ) -> bool {
        let (q, mut halves) = (self.q(), 0);
        let mut is_beyond = |letter: u8| {
            halves += distance_from_silence(letter, q);
            halves > 2 * self.corrects
        };
        !(block[self.start..][..self.mask.len()]
            .iter()
            .any(|&letter| is_beyond(letter))
            || covered.any(|(start, open)| mask::any(open, |slot| is_beyond(block[start + slot]))))
    }

    /// The root whose syndrome, raised to the number of letters, gives that of root `root`.
    #[inline]
    fn conjugate(&self, root: usize) -> Option<usize> {
        let letters = self.logs.len();
        (root > 0 && root.is_multiple_of(letters)).then(|| root / letters)
    }

    /// Adds the term `letter · x^degree` to the syndromes that do not follow from others.
    #[inline(never)]
    fn add_syndromes(&self, syndromes: &mut [u32], letter: u8, degree: u32) {
        let (field, letters) = (Field::new(self.zech), self.logs.len() as u32);
        let mut term = field.turn(self.logs[usize::from(letter)], self.first_root * degree);
        let mut until_conjugate = letters - self.first_root;
        for syndrome in syndromes {
            match until_conjugate {
                0 => until_conjugate = letters,
                _ => *syndrome = field.add_power(*syndrome, term),
            }
            until_conjugate -= 1;
            term = field.turn(term, degree);
        }
    }

    fn derive_syndromes(&self, syndromes: &mut [u32]) {
        let (zero, first) = (Field::new(self.zech).zero(), self.first_root as usize);
        for i in 0..syndromes.len() {
            if let Some(root) = self.conjugate(first + i) {
                let other = syndromes[root - first];
                if other != zero {
                    syndromes[i] = other * self.logs.len() as u32 % zero;
                }
            }
        }
    }

    /// Finds the places of the errors and erasures, with their values in place of the syndromes,
    /// and counts them.
    #[inline(always)]
    fn locate(&self, errors: &mut Locator<'_>, erased: usize) -> Option<usize> {
        if erased > errors.syndromes.len() {
            return None;
        }
        self.derive_syndromes(errors.syndromes);
        let count = errors.solve(erased).filter(|&count| count > 0)?;
        errors.find_places(erased, count, (self.covered + self.checks) as u32)?;
        errors.find_values(count, self.first_root, &self.logs[..self.prime as usize]);
        let mut values = errors.syndromes[..count].iter();
        values
            .all(|&value| self.letter(value).is_some())
            .then_some(count)
    }
}
