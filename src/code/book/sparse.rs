//! The source's codebook under symbol forwarding: message `m` is the word of rank `m + 1` among
//! those without neighbouring transmissions.

use num_bigint::BigUint;

use super::{Book, Heard, Load, Scratch};
use crate::Alphabet;
use crate::error::{Error, Result};
use crate::numbering::SparseWords;

#[derive(Debug)]
pub(in crate::code) struct SparseBook {
    alphabet: Alphabet,
    slots: usize,
    words: SparseWords,
}

impl SparseBook {
    pub(in crate::code) fn new(alphabet: Alphabet, slots: usize) -> Self {
        let words = SparseWords::new(alphabet, slots);
        Self {
            alphabet,
            slots,
            words,
        }
    }

    fn prepare(&self, scratch: &mut Scratch) {
        if scratch.stack.is_empty() {
            scratch.stack = self.words.stack();
        }
    }
}

impl Book for SparseBook {
    fn slots(&self) -> usize {
        self.slots
    }

    fn words(&self) -> BigUint {
        self.words.count().to_biguint() - 1u8
    }

    fn spell(&self, message: &[u64], _: &[u64], pattern: &mut [u64], scratch: &mut Scratch) {
        self.pattern(message, pattern, scratch);
        self.prepare(scratch);
        let Scratch {
            letters,
            stack,
            numbering,
            ..
        } = scratch;
        stack[0].set(message);
        stack[0].add(&[1]);
        self.words
            .unrank(stack, &mut letters[..self.slots], &mut numbering.workspace);
    }

    fn read(
        &self,
        heard: &[u8],
        _: &[u64],
        load: &mut Load,
        scratch: &mut Scratch,
    ) -> Result<Heard> {
        self.alphabet.check(heard)?;
        if heard[self.slots - 1] != 0 || crate::word::has_neighbours(heard) {
            return Err(Error::NotInCodebook);
        }
        self.prepare(scratch);
        self.words
            .rank(heard, &mut scratch.stack, &mut scratch.numbering.workspace);
        load.message.set(&scratch.stack[0]);
        load.extra.clear();
        Ok(match load.message.try_sub(&[1]) {
            true => Heard::Message,
            false => Heard::Idle,
        })
    }
}
