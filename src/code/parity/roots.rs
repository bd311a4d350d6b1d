//! The roots of a BCH code's generator, which give its length without any field arithmetic.

use alloc::vec::Vec;

use super::Cover;
use crate::limits::MAX_PROTECTED_BLOCK;
use crate::word::Alphabet;

/// Every planned link gets checks worth this many bits, so that noise seldom passes for a block.
const LEAST_BITS: u32 = 32;

/// The fewest letters of a link with `q` symbols that are worth [`LEAST_BITS`].
pub(crate) fn ample_letters(q: u32) -> usize {
    ((1u64 << LEAST_BITS) - 1).ilog(u64::from(q) + 1) as usize + 1
}

/// A field of up to this many elements may be larger than its codeword needs.
const SMALL_FIELD: u32 = 256;

/// The `2 · corrects` consecutive powers of α from `α^first`, with their conjugates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Roots {
    pub(super) alphabet: Alphabet,
    /// α lies in the field of `(q + 1)^degree` elements.
    pub(super) degree: u32,
    pub(super) first: u32,
    pub(super) corrects: usize,
    /// The number of all roots.
    pub(super) checks: usize,
}

impl Roots {
    /// The fewest roots that are [ample](Self::is_ample), or else the fewest. They start at α^1 or
    /// α^0, in the smallest field that has a power of α for each letter of a codeword, or in a larger
    /// one that is still small. For 170 letters of GF(3) and 4 errors they are 26, in GF(243), from α^0.
    pub(super) fn new(cover: Cover, corrects: usize) -> Option<Self> {
        let (alphabet, mut fitting) = (cover.alphabet, Vec::new());
        for degree in 1.. {
            let size = alphabet.letters().pow(degree);
            if size > SMALL_FIELD && !fitting.is_empty() {
                break;
            }
            let room = MAX_PROTECTED_BLOCK
                .min(size as usize - 1)
                .saturating_sub(cover.slots);
            for first in [1, 0].into_iter().filter(|_| 2 * corrects <= room) {
                let mut roots = Self {
                    alphabet,
                    degree,
                    first,
                    corrects,
                    checks: 0,
                };
                roots.checks = roots
                    .leaders()
                    .map(|leader| roots.conjugates(leader).count())
                    .sum();
                fitting.extend((roots.checks <= room).then_some(roots));
            }
            if size as usize > MAX_PROTECTED_BLOCK {
                break;
            }
        }
        fitting
            .into_iter()
            .min_by_key(|roots| (!roots.is_ample(), roots.checks))
    }

    pub(super) fn is_ample(self) -> bool {
        u64::from(self.alphabet.letters()).saturating_pow(self.checks as u32) >> LEAST_BITS > 0
    }

    fn order(self) -> u32 {
        self.alphabet.letters().pow(self.degree) - 1
    }

    /// The exponents of a root's conjugates, its own first.
    pub(super) fn conjugates(self, exponent: u32) -> impl Iterator<Item = u32> {
        let (letters, order) = (self.alphabet.letters(), self.order());
        let next = move |&last: &u32| Some(last * letters % order).filter(|&next| next != exponent);
        core::iter::successors(Some(exponent), next)
    }

    /// The consecutive exponents that are no conjugates of earlier ones.
    pub(super) fn leaders(self) -> impl DoubleEndedIterator<Item = u32> {
        let exponents = self.first..self.first + 2 * self.corrects as u32;
        exponents.filter(move |&exponent| self.conjugates(exponent).all(|other| other >= exponent))
    }
}
