//! The rules that a user's words must keep at one node.

use alloc::format;
use alloc::string::String;

use num_bigint::BigUint;
use relay_timing_core::{NodeId, Slot};

use crate::error::{Result, Short, refuse};
use crate::word::{Alphabet, Word};

/// Where a user's words must fit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WordConstraints {
    pub(crate) node: NodeId,
    pub(crate) alphabet: Alphabet,
    /// The slots of its segment, and those of them that are open.
    pub(crate) segment: usize,
    pub(crate) open: usize,
    /// A relay's weight.
    pub(crate) weight: Option<usize>,
}

impl WordConstraints {
    /// The rule of the alphabet or the weight that a word breaks, if any.
    pub(super) fn broken_rule(&self, word: &Word) -> Option<String> {
        let node = self.node;
        if self.alphabet.check(Slot::as_bytes(word)).is_err() {
            let q = self.alphabet.q();
            return Some(format!(
                "has a symbol outside node {node}'s alphabet of {q}"
            ));
        }
        let (found, weight) = (word.weight(), self.weight?);
        (found != weight)
            .then(|| format!("has weight {found}, but relay {node} has weight {weight}"))
    }

    /// The rule that a word breaks if own data moves its pattern from that of entry `first`.
    pub(super) fn moved_pattern(&self, first: impl core::fmt::Display) -> String {
        format!(
            "carries the same source message as entry {first}, but has another pattern, \
             which relay {}'s predecessor cannot foresee",
            self.node
        )
    }

    /// Checks that a codebook has words for two messages.
    pub(super) fn check_size(&self, what: &str, words: &BigUint, extras: &BigUint) -> Result<()> {
        let needed = extras * 2u8;
        if *words >= needed {
            return Ok(());
        }
        refuse(format!(
            "the {what} of node {} has {} words, but two messages need {}",
            self.node,
            Short(words),
            Short(&needed),
        ))
    }
}
