//! A user's table as a node's codebook, and the rules that it must keep for that.

use alloc::format;
use alloc::vec::Vec;

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use relay_timing_core::{Fault, Slot, layout::Words};

use super::{Encoded, Payload, Scratch, WordCodec, WordConstraints, check_weight};
use crate::codebook::Table;
use crate::error::{Error, Result};
use crate::math::arith;
use crate::word::{Alphabet, Pattern};

#[derive(Debug)]
pub(crate) struct TableCodec {
    table: Table,
    constraints: WordConstraints,
    extras: usize,
    /// The letters of all words, and each message's pattern.
    letters: Vec<u8>,
    patterns: Vec<Pattern>,
}

impl TableCodec {
    pub(crate) fn new(
        table: &Table,
        constraints: WordConstraints,
        extras: &BigUint,
    ) -> Result<Self> {
        let words = table.words();
        constraints.check_size("table", &words.len().into(), extras)?;
        let extras = extras.to_usize().unwrap_or(1);
        for (index, word) in words.iter().enumerate() {
            let first = index - index % extras;
            let rule = if word.len() != constraints.open {
                let (len, node, open) = (word.len(), constraints.node, constraints.open);
                format!("has {len} slots, but node {node}'s successor listens in {open}")
            } else if let Some(rule) = constraints.broken_rule(word) {
                rule
            } else if constraints.weight.is_some() && word.pattern() != words[first].pattern() {
                constraints.moved_pattern(first)
            } else {
                continue;
            };
            return Err(Error::broken_rule(&index.into(), word, rule));
        }
        Ok(Self {
            table: table.clone(),
            constraints,
            extras,
            letters: words
                .iter()
                .flat_map(|word| Slot::as_bytes(word))
                .copied()
                .collect(),
            patterns: words
                .iter()
                .step_by(extras)
                .map(|word| word.pattern())
                .collect(),
        })
    }
}

fn small(number: &[u64]) -> usize {
    number.first().map_or(0, |&limb| limb as usize)
}

impl WordCodec for TableCodec {
    fn slots(&self) -> usize {
        self.constraints.open
    }

    fn words(&self) -> BigUint {
        self.table.words().len().into()
    }

    fn extras(&self) -> BigUint {
        self.extras.into()
    }

    fn mean_weight(&self, _: Alphabet, messages: &BigUint) -> f64 {
        let used = messages
            .to_usize()
            .unwrap_or(usize::MAX)
            .saturating_mul(self.extras);
        let words = self.table.words().iter().take(used);
        words.clone().map(|word| word.weight()).sum::<usize>() as f64 / words.len() as f64
    }

    fn plain(&self) -> Words<'_> {
        Words::Table(&self.letters)
    }

    fn pattern(&self, message: &[u64], _: &[u64], pattern: &mut [u64], _: &mut Scratch) -> Encoded {
        arith::assign(pattern, self.patterns[small(message)].as_limbs());
        Ok(())
    }

    fn encode(
        &self,
        payload: &Payload<'_>,
        open: &[u64],
        pattern: &mut [u64],
        scratch: &mut Scratch,
    ) -> Encoded {
        let word = &self.table.words()[small(payload.message) * self.extras + small(payload.extra)];
        if self.constraints.weight.is_none() {
            scratch.letters[..word.len()].copy_from_slice(Slot::as_bytes(word));
            return Ok(());
        }
        self.pattern(payload.message, open, pattern, scratch)?;
        crate::math::cpu::gather(Slot::as_bytes(word), pattern, &mut scratch.letters);
        Ok(())
    }

    fn decode(
        &self,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
        scratch: &mut Scratch,
    ) -> Result<bool, Fault> {
        let Some(letters) = scratch.listen(self.constraints.alphabet, heard, open)? else {
            return Ok(false);
        };
        if let Some(weight) = self.constraints.weight {
            check_weight(
                letters.iter().filter(|&&letter| letter != 0).count(),
                weight,
            )?;
        }
        let index = self.table.find(Slot::from_bytes(letters))?;
        arith::assign(payload.message, &[(index / self.extras) as u64]);
        arith::assign(payload.extra, &[(index % self.extras) as u64]);
        Ok(true)
    }
}
