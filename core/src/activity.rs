//! What a node's radio is needed for in one slot.

/// What a node does in the current slot; see [`Port::activity`](crate::Port::activity).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Activity {
    /// It sends a symbol.
    Send,
    /// It must listen, since the node before it may send.
    HearPredecessor,
    /// On a shared medium, the node after it may send. Only an acknowledged code needs this slot.
    HearSuccessor,
    /// Nothing that it could hear matters, so the radio may be off.
    Sleep,
}
