//! A user's [`Codebook`] as a node's codec. It may be too large to check, so each word is checked as
//! it is used.

use alloc::boxed::Box;

use num_bigint::BigUint;
use relay_timing_core::{Fault, Slot};

use super::{Encoded, Payload, Scratch, WordCodec, WordConstraints, check_weight};
use crate::codebook::{SharedCodebook, broken_rule};
use crate::error::{Error, Result};
use crate::math::arith::{self, to_biguint};
use crate::math::cpu;
use crate::word::{Pattern, Word};

#[derive(Debug)]
pub(crate) struct ForeignCodec {
    codebook: SharedCodebook,
    constraints: WordConstraints,
    size: BigUint,
    extras: BigUint,
}

impl ForeignCodec {
    pub(crate) fn new(
        codebook: &SharedCodebook,
        constraints: WordConstraints,
        extras: &BigUint,
    ) -> Result<Self> {
        let size = codebook.size();
        constraints.check_size("codebook", &size, extras)?;
        Ok(Self {
            codebook: codebook.clone(),
            constraints,
            size,
            extras: extras.clone(),
        })
    }

    fn successor(&self, open: &[u64]) -> Pattern {
        Pattern::from_limbs(self.constraints.segment, open).complement()
    }

    fn word(&self, index: &BigUint, successor: &Pattern) -> Result<Word> {
        let word = self.codebook.word(index, successor)?;
        match broken_rule(&word, successor).or_else(|| self.constraints.broken_rule(&word)) {
            Some(rule) => Err(Error::broken_rule(index, &word, rule)),
            None => Ok(word),
        }
    }

    fn write(
        &self,
        message: &[u64],
        extra: &[u64],
        open: &[u64],
        pattern: &mut [u64],
        letters: &mut [u8],
    ) -> Result<()> {
        let (first, successor) = (to_biguint(message) * &self.extras, self.successor(open));
        let index = &first + to_biguint(extra);
        let word = self.word(&index, &successor)?;
        let mut sending = word.pattern();
        if self.constraints.weight.is_none() {
            sending = successor.complement();
        } else if index != first && sending != self.word(&first, &successor)?.pattern() {
            return Err(Error::broken_rule(
                &index,
                &word,
                self.constraints.moved_pattern(first),
            ));
        }
        cpu::extract(sending.as_limbs(), open, pattern);
        cpu::gather(Slot::as_bytes(&word), sending.as_limbs(), letters);
        Ok(())
    }

    fn name_node(&self, cause: Error) -> Box<Error> {
        let (node, cause) = (self.constraints.node, Box::new(cause));
        Box::new(Error::Codebook { node, cause })
    }
}

impl WordCodec for ForeignCodec {
    fn slots(&self) -> usize {
        self.constraints.open
    }

    fn words(&self) -> BigUint {
        self.size.clone()
    }

    fn extras(&self) -> BigUint {
        self.extras.clone()
    }

    fn pattern(
        &self,
        message: &[u64],
        open: &[u64],
        pattern: &mut [u64],
        scratch: &mut Scratch,
    ) -> Encoded {
        let written = self.write(message, &[], open, pattern, &mut scratch.letters);
        written.map_err(|cause| self.name_node(cause))
    }

    fn encode(
        &self,
        payload: &Payload<'_>,
        open: &[u64],
        pattern: &mut [u64],
        scratch: &mut Scratch,
    ) -> Encoded {
        let written = self.write(
            payload.message,
            payload.extra,
            open,
            pattern,
            &mut scratch.letters,
        );
        written.map_err(|cause| self.name_node(cause))
    }

    fn decode(
        &self,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
        scratch: &mut Scratch,
    ) -> Result<bool, Fault> {
        if scratch
            .listen(self.constraints.alphabet, heard, open)?
            .is_none()
        {
            return Ok(false);
        }
        let mut word = Word::silent(heard.len());
        cpu::scatter(&scratch.letters, open, Slot::as_bytes_mut(&mut word));
        self.constraints
            .weight
            .map_or(Ok(()), |weight| check_weight(word.weight(), weight))?;
        let index = self.codebook.message(&word, &self.successor(open)).ok();
        let index = index
            .filter(|index| *index < self.size)
            .ok_or(Fault::NotInCodebook)?;
        arith::assign(payload.message, &(&index / &self.extras).to_u64_digits());
        arith::assign(payload.extra, &(index % &self.extras).to_u64_digits());
        Ok(true)
    }
}
