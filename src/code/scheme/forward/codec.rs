//! The source's codebook under symbol forwarding: message `m` is the word of rank `m + 1` among
//! those with a gap after each transmission: one silent slot, or two on a shared medium.

use num_bigint::BigUint;

use relay_timing_core::Fault;

use crate::code::codec::{Encoded, Payload, Scratch, WordCodec};
use crate::code::planner::Count;
use crate::code::spec::Spec;
use crate::math::arith;
use crate::numbering::SparseWords;
use crate::word::Alphabet;

#[derive(Debug)]
pub(super) struct SparseCodec {
    alphabet: Alphabet,
    slots: usize,
    gap: usize,
    words: SparseWords,
}

impl SparseCodec {
    pub(super) fn new(spec: &Spec) -> Self {
        let (alphabet, slots, gap) = (spec.alphabet(), spec.block, spec.medium.reach());
        let words = SparseWords::new(alphabet, gap, slots);
        Self {
            alphabet,
            slots,
            gap,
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

    /// It takes all words as used.
    fn mean_weight(&self, _: Alphabet, _: &BigUint) -> f64 {
        let silent_share = libm::exp2(-Count::log_of(&(self.words() + 1u8)));
        self.words.mean_weight() / (1.0 - silent_share)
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
        let mut end = heard.iter().rev().take(self.gap);
        if end.any(|&letter| letter != 0) || crate::word::has_neighbours(heard, self.gap) {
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
