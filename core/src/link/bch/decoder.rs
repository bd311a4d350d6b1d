//! From a heard block to its syndromes, and from the errors that they locate back to the block.

use super::division::Division;
use super::field::Field;
use super::kernels::BchKernels;
use super::locator::Locator;
use super::record::Parity;
use crate::error::Fault;
use crate::link::code::Repair;
use crate::mask;

impl Parity<'_> {
    /// Corrects the covered slots of a block that is not off.
    pub(super) fn correct(
        &self,
        kernels: &mut impl BchKernels,
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u32],
    ) -> Result<Repair, Fault> {
        let (field, reach) = (Field::new(self.zech), 2 * self.corrects);
        let (places, memory) = memory.split_at_mut(reach);
        let (syndromes, memory) = memory.split_at_mut(reach);
        let mut is_clean = true;
        syndromes.fill(field.zero());
        let erased = Division::of(self, kernels, block, covered, memory, places).compare(
            block,
            |error, place| {
                self.add_syndromes(syndromes, error, place as u32);
                is_clean = false;
            },
        );
        if is_clean && erased == 0 {
            return Ok(Repair::default());
        }

        let (locator, spare) = memory[..2 * (reach + 1)].split_at_mut(reach + 1);
        let mut errors = Locator {
            field,
            syndromes,
            locator,
            spare,
            places,
        };
        let corrects = self.corrects as u32;
        let count =
            (self.locate(kernels, &mut errors, erased)).ok_or(Fault::BeyondRepair { corrects })?;
        for (&place, &error) in errors.places[..count].iter().zip(&*errors.syndromes) {
            // An error among the checks lies after all covered slots, and needs no repair.
            if let Some(slot) = mask::nth(covered, self.covered + self.checks - 1 - place as usize)
            {
                block[slot] = self.subtract_error(kernels, block[slot], error);
            }
        }
        let corrected = count - erased;
        Ok(Repair { corrected, erased })
    }

    /// A heard letter minus its error, which is given as a logarithm. An erasure counts as silence.
    fn subtract_error(&self, kernels: &impl BchKernels, letter: u8, error: u32) -> u8 {
        let field = Field::new(self.zech);
        let heard = self
            .logs
            .get(usize::from(letter))
            .copied()
            .unwrap_or(field.zero());
        let sent = field.add_product(heard, field.negate(error), Field::ONE);
        kernels.letter(self.logs, sent).unwrap_or(0)
    }

    /// Whether the run and the covered slots are within the code's reach of silence. Any other block
    /// has more than `2 · corrects` transmissions.
    pub(super) fn is_off(&self, block: &[u8], covered: &[u64]) -> bool {
        let mut distance = 0;
        let mut is_beyond = |letter: u8| {
            distance += distance_from_silence(letter, self.q());
            distance > 2 * self.corrects
        };
        let run = &block[self.start..][..self.mask.len()];
        !(run.iter().any(|&letter| is_beyond(letter))
            || mask::any(covered, |slot| is_beyond(block[slot])))
    }

    /// The root whose syndrome, raised to the number of letters, gives that of root `root`.
    fn conjugate(&self, root: usize) -> Option<usize> {
        let letters = self.logs.len();
        (root > 0 && root.is_multiple_of(letters)).then(|| root / letters)
    }

    /// Adds the term `letter · x^degree` to the syndromes that do not follow from others.
    #[inline(never)]
    fn add_syndromes(&self, syndromes: &mut [u32], letter: u8, degree: u32) {
        let (field, letters) = (Field::new(self.zech), self.logs.len() as u32);
        let mut term = field.mul_nonzero(self.logs[usize::from(letter)], self.first_root * degree);
        let mut until_conjugate = letters - self.first_root;
        for syndrome in syndromes {
            match until_conjugate {
                0 => until_conjugate = letters,
                _ => *syndrome = field.add_power(*syndrome, term),
            }
            until_conjugate -= 1;
            term = field.mul_nonzero(term, degree);
        }
    }

    /// Fills in the syndromes that are powers of earlier ones.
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
    fn locate(
        &self,
        kernels: &mut impl BchKernels,
        errors: &mut Locator<'_>,
        erased: usize,
    ) -> Option<usize> {
        if erased > errors.syndromes.len() {
            return None;
        }
        self.derive_syndromes(errors.syndromes);
        let count = errors.berlekamp_massey(erased).filter(|&count| count > 0)?;
        errors.chien_search(kernels, erased, count, (self.covered + self.checks) as u32)?;
        errors.forney(count, self.first_root, &self.logs[..self.prime as usize]);
        let mut values = errors.syndromes[..count].iter();
        values
            .all(|&value| kernels.letter(self.logs, value).is_some())
            .then_some(count)
    }
}

/// The distance of a heard letter from silence: 2 for a transmission, and 1 for an erasure.
fn distance_from_silence(letter: u8, q: u8) -> usize {
    match letter {
        0 => 0,
        _ if letter > q => 1,
        _ => 2,
    }
}
