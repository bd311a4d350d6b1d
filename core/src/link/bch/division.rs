//! The remainder of `letters(x) · x^checks` by the generator. Like a table-driven CRC, it takes a
//! [pack](Packing) of letters at a time.

use super::kernels::BchKernels;
use super::packing::Packing;
use super::record::Parity;
use crate::mask;

/// The remainder of a block's covered letters. An erasure counts as silence.
pub(super) struct Division<'a> {
    parity: &'a Parity<'a>,
    packing: Packing,
    /// The highest coefficient first, and zeros after the last.
    remainder: &'a mut [u32],
    /// The places of the erasures, as far as they fit, and their number.
    erasures: &'a mut [u32],
    erased: usize,
}

impl<'a> Division<'a> {
    pub(super) fn of(
        parity: &'a Parity<'a>,
        kernels: &mut impl BchKernels,
        block: &[u8],
        covered: &[u64],
        memory: &'a mut [u32],
        erasures: &'a mut [u32],
    ) -> Self {
        let packing = Packing::new(parity.prime, parity.digits);
        let remainder = &mut memory[..parity.checks.div_ceil(packing.letters())];
        remainder.fill(0);
        let mut division = Self {
            parity,
            packing,
            remainder,
            erasures,
            erased: 0,
        };
        if kernels.divide(block, covered, division.remainder) {
            return division;
        }

        // Zeros before the first letter change nothing, and let the last letter end a pack.
        let mut missing = (parity.covered - 1) % packing.letters() + 1;
        // The place of the pack's last letter.
        let mut place = parity.covered + parity.checks - missing;
        let (width, plain, mut pack) = (packing.width(), packing.largest_plain(), 0);
        mask::for_letters(covered, block, |letter| {
            missing -= 1;
            pack = pack << width
                | match letter {
                    letter if u32::from(letter) <= plain => letter.into(),
                    letter => division.pack_or_erase(letter, place + missing),
                };
            if missing == 0 {
                division.reduce(pack);
                (pack, missing) = (0, packing.letters());
                place = place.wrapping_sub(missing);
            }
        });
        division
    }

    /// Moves the remainder up by a pack, and reduces the sum of `pack` and what leaves the remainder
    /// modulo the generator.
    #[inline(never)]
    fn reduce(&mut self, pack: u32) {
        let mut leaving = 0;
        for pack in self.remainder.iter_mut().rev() {
            leaving = core::mem::replace(pack, leaving);
        }
        let (top, parity) = (self.packing.sum(leaving, pack), self.parity);
        self.packing
            .add_rows(self.remainder, top, parity.rows, parity.row_digits);
    }

    /// The packed form of the letter at a place of the codeword. It notes the place of an erasure.
    #[inline(never)]
    fn pack_or_erase(&mut self, letter: u8, place: usize) -> u32 {
        if letter <= self.parity.q() {
            return self.packing.pack(letter);
        }
        if let Some(erasure) = self.erasures.get_mut(self.erased) {
            *erasure = place as u32;
        }
        self.erased += 1;
        0
    }

    /// Writes the link's run into `block`: the mask minus the remainder.
    pub(super) fn write_run(&self, block: &mut [u8]) {
        let (parity, packing) = (self.parity, self.packing);
        parity.beacon().write(block);
        let checks = block[parity.start..][..parity.checks].chunks_mut(packing.letters());
        for (&pack, letters) in self.remainder.iter().zip(checks) {
            packing.unpack_all(packing.subtract(packing.pack_all(letters), pack), letters);
        }
    }

    /// Compares the checks in `block` with those that the letters should have, and shows each
    /// difference with its place. Gives the number of all erasures.
    pub(super) fn compare(mut self, block: &[u8], mut show: impl FnMut(u8, usize)) -> usize {
        let (parity, packing, mut place) = (self.parity, self.packing, self.parity.checks);
        let checks = block[parity.start..][..parity.checks].chunks(packing.letters());
        for (index, (letters, mask)) in checks
            .zip(parity.mask.chunks(packing.letters()))
            .enumerate()
        {
            let heard = packing.pack_with(letters, |i, letter| match letter.into() {
                letter if letter <= packing.largest_plain() => letter,
                _ => self.pack_or_erase(letter, place - 1 - i),
            });
            let mask = packing.pack_all(&mask[..letters.len()]);
            let errors = packing.subtract(packing.sum(heard, self.remainder[index]), mask);
            if errors != 0 {
                let wrong = &mut [0; u32::BITS as usize][..letters.len()];
                packing.unpack_all(errors, wrong);
                for (i, &error) in wrong.iter().enumerate().filter(|pair| *pair.1 != 0) {
                    show(error, place - 1 - i);
                }
            }
            place -= letters.len();
        }
        self.erased
    }
}
