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
use crate::slot::Slot;

/// The most bytes in an acknowledged packet. A longer one would seldom cross a bursty line whole.
pub const MAX_PACKET: usize = 253;

/// A node that falls silent or restarts stays silent for at least this many whole blocks, and the source
/// waits for that many echoes before it confirms. So only so many false echoes together can hide a fault.
pub(crate) const GAP: u8 = 3;

/// A slot of the sink's answer: the Thue-Morse sequence for an idle block, and its opposite for a message.
/// Half of the slots are silent at every length, so neither silence nor a stuck carrier comes close.
pub(crate) fn answer_letter(kind: Kind, index: usize) -> Slot {
    Slot::from((index.count_ones() % 2 == 1) == (kind == Kind::Idle))
}
