//! Packets that arrive exactly once and in order, under a code that was planned with `--acknowledged`.
//!
//! On a shared medium each node hears whether its successor has passed a block on, and the sink answers each
//! block that it accepts. A node that misses this *echo* falls silent, so the silence travels back to the
//! source, which starts again from its oldest unconfirmed packet.
//!
//! The source steps with an [`Outbox`], and the sink with an [`Inbox`]. Relays step as under any code, and
//! store nothing. All nodes need a [`Port`](crate::Port), and the sink needs a transmitter.

mod inbox;
mod limits;
mod outbox;
mod record;

pub use inbox::Inbox;
pub(crate) use limits::GAP;
pub use limits::MAX_PACKET;
pub use outbox::Outbox;
