//! The remainder of `letters(x) · x^checks` by the generator, a word of letters at a time, as a
//! table-driven CRC finds it.

use super::packing::Packing;
use crate::layout::Parity;
use crate::mask;

/// A division in progress, which takes the covered letters in order.
#[derive(Debug)]
pub struct Division<'a> {
    parity: &'a Parity<'a>,
    packing: Packing,
    /// The highest coefficient first, and zeros after the last.
    remainder: &'a mut [u32],
    /// The letters that wait for their word to fill, and how many it still takes.
    word: u32,
    missing: usize,
    /// The place in the codeword of that word's last letter.
    place: usize,
    /// The places of the letters outside the alphabet, as far as they fit, and their number.
    erasures: &'a mut [u32],
    erased: usize,
}

impl<'a> Division<'a> {
    /// Starts with the link's [`memory`](Parity::memory).
    #[inline(always)]
    pub fn new(parity: &'a Parity<'a>, memory: &'a mut [u32]) -> Self {
        Self::with_erasures(parity, memory, &mut [])
    }

    /// A division that takes erasures as silence, and lists their places.
    #[inline(never)]
    pub(super) fn with_erasures(
        parity: &'a Parity<'a>,
        memory: &'a mut [u32],
        erasures: &'a mut [u32],
    ) -> Self {
        let packing = Packing::new(parity.prime, parity.digits);
        let remainder = &mut memory[..parity.checks.div_ceil(packing.letters())];
        remainder.fill(0);
        // Zeros before the first letter change nothing, and let the last one end a word.
        let missing = (parity.covered - 1) % packing.letters() + 1;
        Self {
            parity,
            packing,
            remainder,
            word: 0,
            missing,
            place: parity.covered + parity.checks - missing,
            erasures,
            erased: 0,
        }
    }

    /// Moves the remainder up by a word, and takes what leaves it, with `word`, modulo the generator.
    #[inline(never)]
    fn reduce(&mut self, word: u32) {
        let (packing, remainder) = (self.packing, &mut *self.remainder);
        self.place = self.place.wrapping_sub(packing.letters());
        let mut leaving = 0;
        for word in remainder.iter_mut().rev() {
            leaving = core::mem::replace(word, leaving);
        }
        let top = packing.sum(leaving, word);
        self.packing.add_rows(remainder, top, self.parity);
    }

    /// Packs the letter at a place of the codeword.
    #[inline(never)]
    fn pack(&mut self, letter: u8, place: usize) -> u32 {
        if letter <= self.parity.q() {
            return self.packing.pack(letter);
        }
        if let Some(erasure) = self.erasures.get_mut(self.erased) {
            *erasure = place as u32;
        }
        self.erased += 1;
        0
    }

    /// Takes the letters in the `open` slots of `word`.
    #[inline(never)]
    pub fn feed(&mut self, word: &[u8], open: &[u64]) {
        let (width, plain) = (self.packing.width(), self.packing.largest_plain());
        let (mut packed, mut missing) = (self.word, self.missing);
        mask::for_letters(open, word, |letter| {
            missing -= 1;
            packed = packed << width
                | match letter {
                    letter if u32::from(letter) <= plain => letter.into(),
                    letter => self.pack(letter, self.place + missing),
                };
            if missing == 0 {
                self.reduce(packed);
                (packed, missing) = (0, self.packing.letters());
            }
        });
        (self.word, self.missing) = (packed, missing);
    }

    /// Writes the link's run into `block`: the mask, less the remainder.
    #[inline(never)]
    pub fn write(&mut self, block: &mut [u8]) {
        let (parity, packing) = (self.parity, self.packing);
        parity.beacon().write(block);
        let run = &mut block[parity.start..];
        for (&word, letters) in self
            .remainder
            .iter()
            .zip(run[..parity.checks].chunks_mut(packing.letters()))
        {
            self.packing
                .spill(packing.subtract(self.packing.word(letters), word), letters);
        }
    }

    /// Compares the checks that were heard with those of the letters, and shows each error of the
    /// remainder with its place. Gives the number of all erasures.
    #[inline(always)]
    pub(super) fn compare(&mut self, checks: &[u8], mut show: impl FnMut(u8, usize)) -> usize {
        let (packing, mut place) = (self.packing, checks.len());
        let plain = packing.largest_plain();
        let pairs = checks
            .chunks(packing.letters())
            .zip(self.parity.mask.chunks(packing.letters()));
        for (index, (letters, mask)) in pairs.enumerate() {
            let heard = packing.gather(letters, |i, letter| match letter.into() {
                letter if letter <= plain => letter,
                _ => self.pack(letter, place - 1 - i),
            });
            let mask = self.packing.word(&mask[..letters.len()]);
            let errors = packing.subtract(packing.sum(heard, self.remainder[index]), mask);
            if errors != 0 {
                let wrong = &mut [0; u32::BITS as usize][..letters.len()];
                self.packing.spill(errors, wrong);
                for (i, &error) in wrong.iter().enumerate().filter(|pair| *pair.1 != 0) {
                    show(error, place - 1 - i);
                }
            }
            place -= letters.len();
        }
        self.erased
    }
}
