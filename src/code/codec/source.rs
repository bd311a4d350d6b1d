//! The computed codebook of a node without a weight: any letters but silence alone, `(q + 1)^slots − 1` words.
//!
//! The letters are the digits of `1 + index` in base q + 1, with silence as 0.

use num_bigint::BigUint;

use relay_timing_core::{Fault, layout::Words};

use super::{Encoded, Payload, Scratch, WordCodec};
use crate::code::planner::Count;
use crate::math::arith::{self, Divisor};
use crate::numbering::Digits;
use crate::word::Alphabet;

#[derive(Debug)]
pub(crate) struct SourceCodec {
    alphabet: Alphabet,
    slots: usize,
    letters: Digits,
    extras: Divisor,
}

impl SourceCodec {
    pub(crate) fn new(alphabet: Alphabet, slots: usize, extras: &BigUint) -> Self {
        Self {
            alphabet,
            slots,
            letters: Digits::new(alphabet.letters(), 0, slots),
            extras: Divisor::new(extras),
        }
    }

    /// Writes the letters into `scratch.letters`.
    pub(crate) fn write_letters(&self, payload: &Payload<'_>, scratch: &mut Scratch) {
        let Scratch {
            letters,
            chunks,
            number,
            numbering,
            ..
        } = scratch;
        let workspace = &mut numbering.workspace;
        number.set(self.extras.join(payload.message, payload.extra, workspace));
        number.add(&[1]);
        self.letters
            .to_digits(number, self.slots, letters, chunks, workspace);
    }

    /// Reads the valid letters in `scratch.letters`, which are not all silent.
    pub(crate) fn read_letters(&self, payload: &mut Payload<'_>, scratch: &mut Scratch) {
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
        arith::assign(payload.message, message);
        arith::assign(payload.extra, extra);
    }
}

impl WordCodec for SourceCodec {
    fn slots(&self) -> usize {
        self.slots
    }

    fn memory(&self) -> usize {
        self.letters.memory()
    }

    fn words(&self) -> BigUint {
        BigUint::from(self.alphabet.letters()).pow(self.slots as u32) - 1u8
    }

    fn extras(&self) -> BigUint {
        self.extras.value().to_biguint()
    }

    /// Among the numbers below N, the digit of weight W is 0 in the first W of every (q + 1) · W.
    fn mean_weight(&self, alphabet: Alphabet, messages: &BigUint) -> f64 {
        let log_numbers = Count::log_of(&(messages * self.extras() + 1u8));
        let letters = f64::from(alphabet.letters());
        let places_below =
            |log: f64| ((log / libm::log2(letters)).max(0.0) as usize).min(self.slots);
        // Far below the highest digit all letters are equally likely, and above it all are silent.
        let (even, end) = (
            places_below(log_numbers - 40.0),
            places_below(log_numbers + 16.0),
        );
        let sends = |place: usize| {
            let ratio = libm::exp2(log_numbers - place as f64 * libm::log2(letters)).max(1.0);
            1.0 - (libm::floor(ratio / letters) + (ratio % letters).min(1.0)) / ratio
        };
        let weight = even as f64 * alphabet.fill() + (even..end).map(sends).sum::<f64>();
        // The number 0 is no word.
        weight / (1.0 - libm::exp2(-log_numbers))
    }

    fn plain(&self) -> Words<'_> {
        Words::Letters
    }

    fn encode(
        &self,
        payload: &Payload<'_>,
        _: &[u64],
        _: &mut [u64],
        scratch: &mut Scratch,
    ) -> Encoded {
        self.write_letters(payload, scratch);
        Ok(())
    }

    fn decode(
        &self,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
        scratch: &mut Scratch,
    ) -> Result<bool, Fault> {
        if scratch.listen(self.alphabet, heard, open)?.is_none() {
            return Ok(false);
        }
        self.read_letters(payload, scratch);
        Ok(true)
    }
}
