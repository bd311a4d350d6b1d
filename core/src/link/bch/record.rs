//! The record that describes one link's BCH code.

use super::packing::Packing;
use crate::beacon::Beacon;
use crate::memory::max;

/// The parity of one link: a shortened BCH code over the letters in the receiver's listening slots.
#[derive(Clone, Copy, Debug)]
pub struct Parity<'a> {
    /// The first slot of its run.
    pub start: usize,
    /// A letter for each slot of the run, which is added to the parity. Alone it is the beacon.
    pub mask: &'a [u8],
    /// The letters that it covers.
    pub covered: usize,
    /// The check letters, which open the run. The other slots hold the mask alone.
    pub checks: usize,
    /// The wrong slots that it corrects.
    pub corrects: usize,
    /// The exponent of the first of the generator's `2 · corrects` consecutive roots.
    pub first_root: u32,
    /// There are `prime^digits` letters.
    pub prime: u32,
    /// The digits of a letter in base `prime`.
    pub digits: u32,
    /// The logarithm of each letter in the field of the roots. That of 0 is the length of `zech`.
    pub logs: &'a [u32],
    /// Zech's logarithms: entry i is the logarithm of `1 + α^i`.
    pub zech: &'a [u32],
    /// The digits that one row of the division stands for.
    pub row_digits: u32,
    /// For each group of digits of a `u32` of packed letters, and each of its values,
    /// the remainder that it leaves.
    pub rows: &'a [u32],
}

impl<'a> Parity<'a> {
    /// The limbs that its encoder and its decoder need: `2t` places and `2t` syndromes, and then the
    /// remainder, whose memory the two polynomials of Berlekamp-Massey take over.
    #[doc(hidden)]
    #[must_use]
    pub const fn memory(&self) -> usize {
        let remainder = self
            .checks
            .div_ceil(Packing::new(self.prime, self.digits).letters());
        (4 * self.corrects + max(remainder, 2 * (2 * self.corrects + 1))).div_ceil(2)
    }

    pub(super) const fn q(&self) -> u8 {
        (self.logs.len() - 1) as u8
    }

    /// The link's idle block. The code is planned for `corrects` wrong slots in a codeword.
    pub(crate) const fn beacon(&self) -> Beacon<'a> {
        Beacon {
            start: self.start,
            letters: self.mask,
            q: self.q(),
            snr: 0,
            compared: self.mask.len(),
            tolerance: 2 * self.corrects,
            span: self.covered + self.checks,
        }
    }
}
