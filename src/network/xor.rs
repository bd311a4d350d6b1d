//! The relay and the sinks of the XOR butterfly. Their slots are three thirds: source 1's, source
//! 2's and the relay's. For q = 1 a sum of letters is the XOR of two bits.

use core::ops::Range;

use relay_timing_core::Slot;

use super::batch::StepContext;
use super::driver::{BlockSink, Driver};
use crate::error::Result;
use crate::word::{Alphabet, Word};

/// `a + factor · b`, letter by letter, modulo q + 1.
fn combine(alphabet: Alphabet, a: &[Slot], factor: u32, b: &[Slot], result: &mut [Slot]) {
    for ((result, a), b) in result.iter_mut().zip(a).zip(b) {
        let sum = u32::from(a.to_byte()) + factor * u32::from(b.to_byte());
        *result = Slot::from_byte((sum % alphabet.letters()) as u8);
    }
}

pub(super) struct Adder {
    pub(super) alphabet: Alphabet,
    pub(super) sum: Word,
    pub(super) is_active: bool,
}

impl Driver for Adder {
    fn begin(&mut self, _: bool, word: &mut [Slot], _: &mut StepContext<'_>) -> Result<bool> {
        if self.is_active {
            word[2 * self.sum.len()..].copy_from_slice(&self.sum);
        }
        Ok(self.is_active)
    }

    fn hear(&mut self, heard: Option<&[Slot]>, _: &[Slot], _: &mut StepContext<'_>) -> Result<()> {
        self.is_active = heard.is_some();
        if let Some((first, second)) = heard.map(|heard| heard.split_at(self.sum.len())) {
            combine(self.alphabet, first, 1, second, &mut self.sum);
        }
        Ok(())
    }
}

pub(super) struct Subtracter {
    pub(super) alphabet: Alphabet,
    /// The third of the source that it hears, and that source's word in the block before.
    pub(super) direct: Range<usize>,
    pub(super) previous: Word,
    pub(super) difference: Word,
    pub(super) receiver: BlockSink,
}

impl Driver for Subtracter {
    fn hear(
        &mut self,
        heard: Option<&[Slot]>,
        word: &[Slot],
        context: &mut StepContext<'_>,
    ) -> Result<()> {
        let Some(heard) = heard else {
            return Ok(());
        };
        let (sum, minus_one) = (&heard[2 * self.direct.len()..], self.alphabet.q());
        combine(
            self.alphabet,
            sum,
            minus_one,
            &self.previous,
            &mut self.difference,
        );
        self.previous.copy_from_slice(&heard[self.direct.clone()]);
        self.receiver.hear(Some(&self.difference), word, context)
    }

    fn finish(&mut self, context: &mut StepContext<'_>) {
        self.receiver.finish(context);
    }
}
