//! The bounds on packets and on time that all nodes agree on.

use super::record;
use crate::layout::Layout;

/// The most bytes in an acknowledged packet. A longer one would seldom cross a bursty line whole.
pub const MAX_PACKET: usize = 253;

/// A node that falls silent or restarts stays silent for at least this many whole blocks, and the source
/// waits for that many echoes before it confirms. So only so many false echoes together can hide a fault.
pub(crate) const GAP: u8 = 3;

impl Layout<'_> {
    /// The blocks from sending one to confirming it: to the sink and back, and the rest of a gap.
    pub(super) const fn round_trip(&self) -> usize {
        self.lag * (2 * self.relays + 2) + GAP as usize - 1
    }

    /// The most packets that are under way: as many as a round trip has room for, and at most half of all
    /// numbers, so that a repeat cannot look new.
    pub(super) fn window(&self) -> u16 {
        let bits = self.round_trip().saturating_mul(self.bits());
        let packets = bits / (8 * (record::HEADER + record::TRAILER)) + 2;
        packets.min(usize::from(record::NUMBERS / 2)) as u16
    }
}
