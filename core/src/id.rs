//! The number of a node.

use core::fmt;

/// The number of a node. In a cascade of R relays the source is 0, the relays are 1 to R and
/// the sink is R + 1; in a tree the numbers are the user's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct NodeId(pub usize);

impl NodeId {
    /// The first node of a cascade.
    pub const SOURCE: Self = Self(0);
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
