//! A user's table as a node's codebook, and the rules that it must keep for that.

use alloc::format;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::{Book, Heard, Load, Scratch};
use crate::arith;
use crate::code::Table;
use crate::code::spec::refuse;
use crate::error::{Error, Result};
use crate::numbering::Shape;
use crate::word::{Pattern, mask};
use crate::{Alphabet, NodeId, Slot};

#[derive(Debug)]
pub(in crate::code) struct TableBook {
    table: Table,
    alphabet: Alphabet,
    extras: usize,
    /// A relay's weight.
    weight: Option<usize>,
    patterns: alloc::vec::Vec<Pattern>,
}

impl TableBook {
    pub(in crate::code) fn for_source(
        table: &Table,
        alphabet: Alphabet,
        slots: usize,
        extras: &BigUint,
    ) -> Result<Self> {
        Self::new(table, NodeId::SOURCE, alphabet, slots, None, extras)
    }

    pub(in crate::code) fn for_relay(
        table: &Table,
        relay: NodeId,
        alphabet: Alphabet,
        shape: Shape,
        extras: &BigUint,
    ) -> Result<Self> {
        Self::new(
            table,
            relay,
            alphabet,
            shape.slots,
            Some(shape.weight),
            extras,
        )
    }

    fn new(
        table: &Table,
        node: NodeId,
        alphabet: Alphabet,
        slots: usize,
        weight: Option<usize>,
        extras: &BigUint,
    ) -> Result<Self> {
        let words = table.words();
        let Some(extras) = extras
            .to_usize()
            .filter(|&extras| extras <= words.len() / 2)
        else {
            return refuse(format!(
                "the table of node {node} has {} words, but two messages need {}",
                words.len(),
                crate::error::Short(&(extras * 2u8)),
            ));
        };
        for (index, word) in words.iter().enumerate() {
            let first = index - index % extras;
            let rule = if word.len() != slots {
                format!(
                    "has {} slots, but node {node}'s successor listens in {slots}",
                    word.len()
                )
            } else if alphabet.check(Slot::as_bytes(word)).is_err() {
                format!(
                    "has a symbol outside node {node}'s alphabet of {}",
                    alphabet.q()
                )
            } else if let Some(weight) = weight.filter(|&weight| weight != word.weight()) {
                format!(
                    "has weight {}, but relay {node} has weight {weight}",
                    word.weight()
                )
            } else if weight.is_some() && word.pattern() != words[first].pattern() {
                format!(
                    "carries the same source message as entry {first}, but has another pattern, \
                     which relay {node}'s predecessor cannot foresee"
                )
            } else {
                continue;
            };
            return Err(Error::broken_rule(&index.into(), word, rule));
        }
        Ok(Self {
            table: table.clone(),
            alphabet,
            extras,
            weight,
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

impl Book for TableBook {
    fn slots(&self) -> usize {
        self.table.words()[0].len()
    }

    fn words(&self) -> BigUint {
        self.table.words().len().into()
    }

    fn extras(&self) -> BigUint {
        self.extras.into()
    }

    fn pattern(&self, message: &[u64], pattern: &mut [u64], _: &mut Scratch) {
        match self.weight {
            Some(_) => arith::assign(pattern, self.patterns[small(message)].as_limbs()),
            None => mask::set_first(pattern, self.slots()),
        }
    }

    fn spell(&self, message: &[u64], extra: &[u64], pattern: &mut [u64], scratch: &mut Scratch) {
        self.pattern(message, pattern, scratch);
        let word = &self.table.words()[small(message) * self.extras + small(extra)];
        crate::cpu::gather(Slot::as_bytes(word), pattern, &mut scratch.letters);
    }

    fn read(
        &self,
        heard: &[u8],
        listening: &[u64],
        load: &mut Load,
        scratch: &mut Scratch,
    ) -> Result<Heard> {
        let Some(letters) = scratch.listen(self.alphabet, heard, listening)? else {
            return Ok(Heard::Idle);
        };
        if let Some(weight) = self.weight {
            Error::check_weight(
                letters.iter().filter(|&&letter| letter != 0).count(),
                weight,
            )?;
        }
        let index = self.table.find(Slot::from_bytes(letters))?;
        load.message.set(&[(index / self.extras) as u64]);
        load.extra.set(&[(index % self.extras) as u64]);
        Ok(Heard::Message)
    }
}
