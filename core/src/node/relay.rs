//! A node between the source and the sink.

use super::common::PlainStation;
use crate::content::Heard;
use crate::error::Misuse;
use crate::health::Health;
use crate::id::NodeId;
use crate::layout::Layout;
use crate::limbs;
use crate::packet::writer::PacketWriter;
use crate::turn::Turn;

/// A half-duplex relay: it turns each block that it has heard into the one to send
/// [`lag`](Layout::lag) blocks later.
#[derive(Debug)]
pub struct Relay<'a>(PlainStation<'a>);

impl<'a> Relay<'a> {
    /// Relay `node`, from 1, that has heard nothing yet, in [`Layout::node_memory`] limbs.
    ///
    /// # Errors
    /// [`Misuse::NoSuchNode`], [`Misuse::MemoryTooSmall`] or [`Misuse::ForeignWords`].
    pub fn new(
        layout: &'a Layout<'a>,
        node: NodeId,
        memory: &'a mut [u64],
    ) -> Result<Self, Misuse> {
        Misuse::check_node(node, 1, layout.relays)?;
        PlainStation::new(layout, node, memory).map(Self)
    }

    /// Replaces a block that it has heard by the one to send, and gives what it found there. After a
    /// fault the block to send is silent. A relay with a share says "nothing" in it.
    ///
    /// # Errors
    /// [`Misuse::WrongLength`].
    pub fn step<'t>(&mut self, block: impl Into<Turn<'t>>) -> Result<Heard<'_>, Misuse> {
        self.forward(block.into(), Some(|| None))
    }

    /// A [`step`](Self::step) for a relay without a share.
    #[cfg(feature = "whole-node")]
    pub(crate) fn step_without_share(&mut self, block: Turn<'_>) -> Result<Heard<'_>, Misuse> {
        self.forward(block, None::<fn() -> Option<&'static [u64]>>)
    }

    /// A [`step`](Self::step) that adds a message of its own. That leaves only if the block has a
    /// message of the source; offer it again otherwise.
    ///
    /// # Errors
    /// [`Misuse::WrongLength`], [`Misuse::NoShare`] or [`Misuse::MessageOutOfRange`].
    pub fn step_with_own<'t>(
        &mut self,
        block: impl Into<Turn<'t>>,
        own: &[u64],
    ) -> Result<Heard<'_>, Misuse> {
        self.check_own(limbs::bit_len(own))?;
        self.forward(block.into(), Some(|| Some(own)))
    }

    /// A [`step`](Self::step) that adds the next part of its own packets.
    ///
    /// # Errors
    /// [`Misuse::WrongLength`], or [`Misuse::NoSuchNode`] for another node's writer. One from
    /// another code can give [`Misuse::NoShare`] or [`Misuse::MessageOutOfRange`].
    pub fn step_with_packets<'t>(
        &mut self,
        block: impl Into<Turn<'t>>,
        own: &mut PacketWriter<impl AsRef<[u64]> + AsMut<[u64]>>,
    ) -> Result<Heard<'_>, Misuse> {
        let NodeId(node) = self.0.station.node();
        Misuse::check_node(own.sender(), node, node)?;
        self.check_own(own.bits())?;
        let next = || {
            // Moving it lets the message outlive the closure.
            let writer = own;
            writer.next_content().message()
        };
        self.forward(block.into(), Some(next))
    }

    fn check_own(&self, bits: usize) -> Result<(), Misuse> {
        let node = self.0.station.node();
        let most = self
            .0
            .layout
            .share(node)
            .ok_or(Misuse::NoShare { node })?
            .bits();
        (bits <= most)
            .then_some(())
            .ok_or(Misuse::MessageOutOfRange { bits, most })
    }

    fn forward<'o>(
        &mut self,
        turn: Turn<'_>,
        own: Option<impl FnOnce() -> Option<&'o [u64]>>,
    ) -> Result<Heard<'_>, Misuse> {
        let mut turn = self.0.check(turn)?;
        let (layout, node) = (self.0.layout, &mut self.0);
        let Ok(heard) = node
            .station
            .forward(layout, &mut node.codecs, &mut turn, own);
        Ok(heard.map(|()| node.station.content()))
    }

    /// What it has seen of the link that it listens to.
    #[must_use]
    pub fn health(&self) -> Health {
        self.0.station.health()
    }
}
