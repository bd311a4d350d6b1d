//! The main loop's half of a whole node.

use super::delivery::{self, Delivery, Received};
use super::handover::Stage;
use super::role::{Role, Writer};
use super::status::Status;
use crate::acknowledged::{Inbox, Outbox};
use crate::content::{Content, Kind};
use crate::error::Misuse;
use crate::id::NodeId;
use crate::layout::Layout;
use crate::node::{relay::Relay, sink::Sink, source::Source};
use crate::packet::writer::PacketWriter;
use crate::turn::{Block, Verdict};

/// Says why a [`Node`](super::Node) cannot run a code, if it cannot.
///
/// # Errors
/// [`Misuse::Unprotected`], [`Misuse::NoTimeToStep`] or [`Misuse::ForeignWords`].
pub fn check(layout: &Layout<'_>) -> Result<(), Misuse> {
    match (layout.is_protected(), layout.lag) {
        (false, _) => Err(Misuse::Unprotected),
        (true, ..2) => Err(Misuse::NoTimeToStep),
        (true, _) => layout.check_words(),
    }
}

/// The limbs (`u64`) of memory for a [`Node`](super::Node) whose queue holds `queue` bytes; 0 if the code has no
/// such node. A relay has a queue only if it has a share.
///
/// A packet takes up to 2 more bytes in a sender's queue and up to 5 in the sink's, but the queue has room for one of
/// `queue` bytes. The source of an acknowledged code keeps the line busy from [`Layout::outbox_bytes`] on.
#[must_use]
pub const fn memory(layout: &Layout<'_>, node: NodeId, queue: usize) -> usize {
    let queue = match (node.0, layout.is_acknowledged()) {
        (node, _) if node > layout.sink().0 => return 0,
        (0, true) => layout.outbox_memory(queue),
        (node, true) if node == layout.sink().0 => layout.inbox_memory(queue),
        (node, false) if node == layout.sink().0 => delivery::memory(layout, queue),
        _ => layout.writer_memory(node, queue),
    };
    layout.port_memory(node) + layout.node_memory(node) + queue
}

/// Makes one part of a node that has passed all checks. The part's temporaries leave the stack again before the next
/// is made.
#[inline(never)]
pub(super) fn checked<'a, T>(
    layout: &'a Layout<'a>,
    node: NodeId,
    make: impl FnOnce(&'a Layout<'a>, NodeId) -> Result<T, Misuse>,
) -> T {
    make(layout, node).unwrap_or_else(|_| unreachable!("the node has been checked"))
}

/// The step and the queue of each [`Role`].
#[derive(Debug)]
enum Parts<'a, const SHARES: usize> {
    Source((Source<'a>, Writer<'a>)),
    AcknowledgedSource((Source<'a>, Outbox<&'a mut [u64]>)),
    Relay((Relay<'a>,)),
    RelayWithShare((Relay<'a>, Option<Writer<'a>>)),
    Sink((Sink<'a>, Delivery<'a, SHARES>)),
    AcknowledgedSink((Sink<'a>, Inbox<&'a mut [u64]>)),
}

#[derive(Debug)]
pub(super) struct Worker<'a, const SHARES: usize> {
    node: NodeId,
    /// Whether the last block that it has heard had a message.
    had_message: bool,
    sent: u64,
    /// A `match` would link all roles. Only [`new`](Self::new) names this function, so firmware whose node and code
    /// are constants links one.
    role: for<'p> fn(&'p mut Parts<'a, SHARES>) -> &'p mut dyn Role,
    parts: Parts<'a, SHARES>,
}

impl<'a, const SHARES: usize> Worker<'a, SHARES> {
    /// Says why it cannot be this node of a code that has passed [`check`], if it cannot.
    pub(super) fn check(layout: &Layout<'_>, node: NodeId) -> Result<(), Misuse> {
        Misuse::check_node(node, 0, layout.sink().0)?;
        let shares = layout.shares.len();
        if node == layout.sink() && shares > SHARES {
            return Err(Misuse::TooManyShares {
                shares,
                most: SHARES,
            });
        }
        Ok(())
    }

    /// A worker that has passed all checks. `limbs` are all of [`memory`] but the port's.
    #[inline(always)]
    pub(super) fn new(layout: &'a Layout<'a>, node: NodeId, limbs: &'a mut [u64]) -> Self {
        macro_rules! worker {
            ($variant:ident, $($part:expr),+) => {
                Self {
                    node,
                    had_message: false,
                    sent: 0,
                    role: |parts| match parts {
                        Parts::$variant(role) => role,
                        _ => unreachable!("a worker keeps its role"),
                    },
                    parts: Parts::$variant(($(checked(layout, node, $part),)+)),
                }
            };
        }
        let (own, queue) = limbs.split_at_mut(layout.node_memory(node));
        match (
            node == NodeId::SOURCE,
            node == layout.sink(),
            layout.is_acknowledged(),
        ) {
            (true, _, true) => worker!(
                AcknowledgedSource,
                |layout, _| Source::new(layout, own),
                |layout, _| Outbox::new(layout, queue)
            ),
            (true, _, false) => worker!(
                Source,
                |layout, _| Source::new(layout, own),
                |layout, node| {
                    let mut writer = PacketWriter::new(layout, node, queue)?;
                    writer.keep_moving(layout.shares.iter().any(|share| !share.is_steady()));
                    Ok(writer)
                }
            ),
            (_, true, true) => worker!(
                AcknowledgedSink,
                |layout, _| Sink::new(layout, own),
                |layout, _| Inbox::new(layout, queue)
            ),
            (_, true, false) => worker!(Sink, |layout, _| Sink::new(layout, own), |layout, _| {
                Delivery::new(layout, queue)
            }),
            _ if layout.share(node).is_some() => {
                worker!(
                    RelayWithShare,
                    |layout, node| Relay::new(layout, node, own),
                    |layout, node| Ok(PacketWriter::new(layout, node, queue).ok())
                )
            }
            _ => worker!(Relay, |layout, node| Relay::new(layout, node, own)),
        }
    }

    fn role(&mut self) -> &mut dyn Role {
        (self.role)(&mut self.parts)
    }

    /// Steps a block of its own port, and says how that went.
    pub(super) fn step(&mut self, block: &mut Block<&mut [u64]>) -> Stage {
        let heard = self.role().step(block);
        debug_assert!(heard.is_ok(), "all parts have the same code");
        let heard = heard.unwrap_or(Ok(Content::Off)).map(Content::kind);
        let had_message = core::mem::replace(&mut self.had_message, heard == Ok(Kind::Message));
        let has_failed = match heard {
            Ok(Kind::Off) => had_message,
            // The sink of an acknowledged code may refuse a block.
            Ok(_) => block.outcome.verdict == Verdict::Off,
            Err(_) => true,
        };
        if has_failed {
            Stage::Failed
        } else {
            Stage::Stepped
        }
    }

    pub(super) fn send(&mut self, packet: &[u8]) -> Result<u64, Misuse> {
        let node = self.node;
        self.role()
            .push(packet)
            .unwrap_or(Err(Misuse::NoShare { node }))?;
        self.sent += 1;
        Ok(self.sent - 1)
    }

    pub(super) fn receive(&mut self, buffer: &mut [u8]) -> Result<Option<Received>, Misuse> {
        let role = self.role();
        let Some((sender, packet)) = role.peek() else {
            return Ok(None);
        };
        let (len, most) = (packet.len(), buffer.len());
        let start = buffer
            .get_mut(..len)
            .ok_or(Misuse::PacketTooLong { len, most })?;
        start.copy_from_slice(packet);
        role.pop();
        Ok(Some(Received { len, sender }))
    }

    /// Fills in all but what the interrupt counts.
    pub(super) fn report(&mut self, status: &mut Status) {
        self.role().report(status);
    }
}
