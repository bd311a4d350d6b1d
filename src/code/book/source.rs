//! The source's computed codebook: any letters but silence alone, `(q + 1)^slots − 1` words.
//!
//! The letters are the digits of `1 + index` in base q + 1, with silence as 0.

use num_bigint::BigUint;

use super::{Book, Heard, Load, Scratch};
use crate::Alphabet;
use crate::arith::Divisor;
use crate::error::Result;
use crate::numbering::Digits;

#[derive(Debug)]
pub(in crate::code) struct SourceBook {
    alphabet: Alphabet,
    slots: usize,
    letters: Digits,
    extras: Divisor,
}

impl SourceBook {
    pub(in crate::code) fn new(alphabet: Alphabet, slots: usize, extras: &BigUint) -> Self {
        Self {
            alphabet,
            slots,
            letters: Digits::new(alphabet.letters(), 0, slots),
            extras: Divisor::new(extras),
        }
    }

    /// Writes the letters into `scratch.letters`.
    pub(super) fn write_letters(&self, message: &[u64], extra: &[u64], scratch: &mut Scratch) {
        let Scratch {
            letters,
            chunks,
            number,
            numbering,
            ..
        } = scratch;
        let workspace = &mut numbering.workspace;
        number.set(self.extras.join(message, extra, workspace));
        number.add(&[1]);
        self.letters
            .spell(number, self.slots, letters, chunks, workspace);
    }

    /// Reads the valid letters in `scratch.letters`, which are not all silent.
    pub(super) fn read_letters(&self, load: &mut Load, scratch: &mut Scratch) {
        let Scratch {
            letters,
            chunks,
            number,
            numbering,
            ..
        } = scratch;
        let workspace = &mut numbering.workspace;
        number.set(
            self.letters
                .value(&letters[..self.slots], chunks, workspace),
        );
        number.try_sub(&[1]);
        let (message, extra) = self.extras.split(number, workspace);
        load.message.set(message);
        load.extra.set(extra);
    }
}

impl Book for SourceBook {
    fn slots(&self) -> usize {
        self.slots
    }

    fn words(&self) -> BigUint {
        BigUint::from(self.alphabet.letters()).pow(self.slots as u32) - 1u8
    }

    fn extras(&self) -> BigUint {
        self.extras.value().to_biguint()
    }

    fn spell(&self, message: &[u64], extra: &[u64], pattern: &mut [u64], scratch: &mut Scratch) {
        self.pattern(message, pattern, scratch);
        self.write_letters(message, extra, scratch);
    }

    fn read(
        &self,
        heard: &[u8],
        listening: &[u64],
        load: &mut Load,
        scratch: &mut Scratch,
    ) -> Result<Heard> {
        if scratch.listen(self.alphabet, heard, listening)?.is_none() {
            return Ok(Heard::Idle);
        }
        self.read_letters(load, scratch);
        Ok(Heard::Message)
    }
}
