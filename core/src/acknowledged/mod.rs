//! Packets that arrive exactly once and in order, under a code that was planned with `--acknowledged`.
//!
//! On a shared medium each node hears whether its successor has passed a block on, and the sink answers each
//! block that it accepts. A node that misses this *echo* falls silent, so the silence travels back to the
//! source, which starts again from its oldest unconfirmed packet.
//!
//! The source steps with an [`Outbox`], and the sink with an [`Inbox`]. Relays step as under any code, and
//! store nothing. All nodes need a [`Port`](crate::Port), and the sink needs a transmitter.

mod inbox;
mod outbox;
mod queue;
mod record;

pub use inbox::Inbox;
pub use outbox::Outbox;

use crate::content::Kind;
use crate::layout::Layout;
use crate::slot::Slot;

/// The most bytes in an acknowledged packet. A longer one would seldom cross a bursty line whole.
pub const MAX_PACKET: usize = 253;

/// A node that falls silent or restarts stays silent for at least this many whole blocks, and the source
/// waits for that many echoes before it confirms. So only so many false echoes together can hide a fault.
pub(crate) const GAP: u8 = 3;

impl Layout<'_> {
    /// The blocks from sending one to confirming it: to the sink and back, and the rest of a gap.
    const fn round_trip(&self) -> usize {
        self.lag * (2 * self.relays + 2) + GAP as usize - 1
    }

    /// The most packets that are under way: as many as a round trip has room for, and at most half of all
    /// numbers, so that a repeat cannot look new.
    fn window(&self) -> u16 {
        let bits = self.round_trip().saturating_mul(self.bits());
        let packets = bits / (8 * (record::HEADER + record::TRAILER)) + 2;
        packets.min(usize::from(record::NUMBERS / 2)) as u16
    }
}

/// A slot of the sink's answer: the Thue-Morse sequence for an idle block, and its opposite for a message.
/// Half of the slots are silent at every length, so neither silence nor a stuck carrier comes close.
pub(crate) fn answer_letter(kind: Kind, index: usize) -> Slot {
    Slot::from((index.count_ones() % 2 == 1) == (kind == Kind::Idle))
}
