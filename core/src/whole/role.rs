//! What a source, a relay and a sink do with a block and with their packets.

use super::delivery::Delivery;
use super::status::Status;
use crate::acknowledged::{Inbox, Outbox};
use crate::content::{Content, Heard};
use crate::error::Misuse;
use crate::id::NodeId;
use crate::node::{relay::Relay, sink::Sink, source::Source};
use crate::packet::writer::PacketWriter;
use crate::turn::Block;

pub(super) type Writer<'a> = PacketWriter<&'a mut [u64]>;

/// A node's step, together with its queue.
pub(super) trait Role {
    /// Gives what it has found in the block. For a source that is an off block.
    fn step(&mut self, block: &mut Block<&mut [u64]>) -> Result<Heard<'_>, Misuse>;

    /// Queues a packet, if it is a sender.
    fn push(&mut self, _packet: &[u8]) -> Option<Result<(), Misuse>> {
        None
    }

    /// The oldest packet that has arrived, with its sender.
    fn peek(&self) -> Option<(NodeId, &[u8])> {
        None
    }

    /// Drops that packet.
    fn pop(&mut self) {}

    fn report(&self, _status: &mut Status) {}
}

impl Role for (Source<'_>, Writer<'_>) {
    fn step(&mut self, block: &mut Block<&mut [u64]>) -> Result<Heard<'_>, Misuse> {
        self.0.step(block, self.1.next_content())?;
        Ok(Ok(Content::Off))
    }

    fn push(&mut self, packet: &[u8]) -> Option<Result<(), Misuse>> {
        Some(self.1.push(packet))
    }
}

impl Role for (Source<'_>, Outbox<&mut [u64]>) {
    fn step(&mut self, block: &mut Block<&mut [u64]>) -> Result<Heard<'_>, Misuse> {
        self.0.step_acknowledged(block, &mut self.1)?;
        Ok(Ok(Content::Off))
    }

    fn push(&mut self, packet: &[u8]) -> Option<Result<(), Misuse>> {
        Some(self.1.push(packet).map(drop))
    }

    fn report(&self, status: &mut Status) {
        (status.confirmed, status.repeated) = (self.1.confirmed(), self.1.repeated());
        status.is_down = self.1.is_down();
    }
}

impl Role for (Relay<'_>,) {
    fn step(&mut self, block: &mut Block<&mut [u64]>) -> Result<Heard<'_>, Misuse> {
        self.0.step_without_share(block.into())
    }

    fn report(&self, status: &mut Status) {
        status.link = self.0.health();
    }
}

/// A steady share has no packets.
impl Role for (Relay<'_>, Option<Writer<'_>>) {
    fn step(&mut self, block: &mut Block<&mut [u64]>) -> Result<Heard<'_>, Misuse> {
        match &mut self.1 {
            Some(writer) => self.0.step_with_packets(block, writer),
            None => self.0.step(block),
        }
    }

    fn push(&mut self, packet: &[u8]) -> Option<Result<(), Misuse>> {
        Some(self.1.as_mut()?.push(packet))
    }

    fn report(&self, status: &mut Status) {
        status.link = self.0.health();
    }
}

impl<const SHARES: usize> Role for (Sink<'_>, Delivery<'_, SHARES>) {
    fn step(&mut self, block: &mut Block<&mut [u64]>) -> Result<Heard<'_>, Misuse> {
        self.1.step(&mut self.0, block)
    }

    fn peek(&self) -> Option<(NodeId, &[u8])> {
        self.1.peek()
    }

    fn pop(&mut self) {
        self.1.pop();
    }

    fn report(&self, status: &mut Status) {
        status.link = self.0.health();
        self.1.report(status);
    }
}

impl Role for (Sink<'_>, Inbox<&mut [u64]>) {
    fn step(&mut self, block: &mut Block<&mut [u64]>) -> Result<Heard<'_>, Misuse> {
        self.0.step_acknowledged(block, &mut self.1)
    }

    fn peek(&self) -> Option<(NodeId, &[u8])> {
        Some((NodeId::SOURCE, self.1.peek()?))
    }

    fn pop(&mut self) {
        self.1.receive();
    }

    fn report(&self, status: &mut Status) {
        (status.link, status.lost) = (self.0.health(), self.1.lost());
        status.overflows = self.1.overflows();
    }
}
