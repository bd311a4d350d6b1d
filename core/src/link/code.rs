//! What a station needs of the code that protects a link.

use crate::error::Fault;

/// What the decoder has done to a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repair {
    /// The wrong slots that it corrected.
    pub corrected: usize,
    /// The erased slots that it filled in.
    pub erased: usize,
}

/// A systematic code over the `covered` slots of a block, which are those in which the receiver
/// listens. Its parity lies in a *run* of other slots.
pub trait LinkCode {
    /// Writes the run for the letters in the covered slots.
    fn encode(&self, block: &mut [u8], covered: &[u64], memory: &mut [u64]);

    /// Corrects the covered slots, or gives `None` if the sender was off. A letter outside the
    /// alphabet is an erasure, or under a soft code a soft slot.
    ///
    /// # Errors
    /// [`Fault::BeyondRepair`].
    fn decode(
        &self,
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u64],
    ) -> Result<Option<Repair>, Fault>;
}
