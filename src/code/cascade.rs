//! The codebooks of one segment, from its source to its last relay.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::book::Book;
use crate::word::{Pattern, mask};

/// Nodes count from the segment's source here, which is a relay in a second segment.
#[derive(Debug)]
pub(crate) struct Cascade {
    pub(crate) slots: usize,
    /// The source's first. Relays with the same words share one book.
    pub(crate) books: Vec<Arc<dyn Book>>,
    /// The weights of the relays.
    pub(super) weights: Vec<usize>,
    /// The patterns of idle relays, where they are not the first slots.
    pub(super) idle: BTreeMap<usize, Pattern>,
    /// No number that its nodes handle has more bits.
    pub(crate) most_bits: usize,
}

impl Cascade {
    pub(crate) fn relays(&self) -> usize {
        self.weights.len()
    }

    /// The slots in which an idle node counts as listening: all of them for the sink.
    pub(crate) fn idle_listening(&self, node: usize, listening: &mut [u64]) {
        let Some(&weight) = self.weights.get(node.wrapping_sub(1)) else {
            return mask::set_first(listening, self.slots);
        };
        match self.idle.get(&node) {
            Some(pattern) => listening.copy_from_slice(pattern.as_limbs()),
            None => mask::set_first(listening, weight),
        }
        mask::invert(listening, self.slots);
    }
}
