//! The source's codebook under symbol forwarding: message `m` is the word of rank `m + 1` among
//! those without neighbouring transmissions.

use num_bigint::BigUint;

use relay_timing_core::Fault;

use crate::code::codec::{Encoded, Payload, Scratch, WordCodec};
use crate::math::arith;
use crate::numbering::SparseWords;
use crate::word::Alphabet;

#[derive(Debug)]
pub(super) struct SparseCodec {
    alphabet: Alphabet,
    slots: usize,
    words: SparseWords,
}

impl SparseCodec {
    pub(super) fn new(alphabet: Alphabet, slots: usize) -> Self {
        let words = SparseWords::new(alphabet, slots);
        Self {
            alphabet,
            slots,
            words,
        }
    }
}

impl WordCodec for SparseCodec {
    fn slots(&self) -> usize {
        self.slots
    }

    fn memory(&self) -> usize {
        self.words.memory()
    }

    fn words(&self) -> BigUint {
        self.words.count().to_biguint() - 1u8
    }

    fn encode(
        &self,
        payload: &Payload<'_>,
        _: &[u64],
        _: &mut [u64],
        scratch: &mut Scratch,
    ) -> Encoded {
        let stack = self.words.prepare(&mut scratch.stack);
        stack[0].set(payload.message);
        stack[0].add(&[1]);
        let (word, workspace) = (
            &mut scratch.letters[..self.slots],
            &mut scratch.numbering.workspace,
        );
        self.words.unrank(stack, word, workspace);
        Ok(())
    }

    fn decode(
        &self,
        heard: &[u8],
        _: &[u64],
        payload: &mut Payload<'_>,
        scratch: &mut Scratch,
    ) -> Result<bool, Fault> {
        self.alphabet.check(heard)?;
        if heard[self.slots - 1] != 0 || crate::word::has_neighbours(heard) {
            return Err(Fault::NotInCodebook);
        }
        let stack = self.words.prepare(&mut scratch.stack);
        self.words
            .rank(heard, stack, &mut scratch.numbering.workspace);
        let sends = stack[0].try_sub(&[1]);
        arith::assign(payload.message, &stack[0]);
        Ok(sends)
    }
}
