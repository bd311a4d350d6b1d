//! What a node has seen of the link that it listens to.

/// Counts since a node was made. They wrap around; take differences to watch a link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Health {
    /// The blocks that it has stepped through.
    pub blocks: u64,
    /// The wrong slots that parity has corrected.
    pub corrected: u64,
    /// The erased slots that parity has filled in.
    pub erased: u64,
    /// The blocks that it could not decode.
    pub faults: u64,
    /// The blocks' worth of transmissions that passed while its [`Port`](crate::Port) searched for an
    /// idle block.
    pub missed: u64,
}
