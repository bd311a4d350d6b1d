//! The first node.

use super::common::Node;
use crate::content::Content;
use crate::error::Misuse;
use crate::id::NodeId;
use crate::layout::Layout;
use crate::limbs;
use crate::turn::Turn;

/// Node 0: turns one [`Content`] per block into its slots.
#[derive(Debug)]
pub struct Source<'a>(Node<'a>);

impl<'a> Source<'a> {
    /// A source that has sent nothing yet, in [`Layout::node_memory`] limbs.
    ///
    /// # Errors
    /// [`Misuse::MemoryTooSmall`] or [`Misuse::ForeignWords`].
    pub fn new(layout: &'a Layout<'a>, memory: &'a mut [u64]) -> Result<Self, Misuse> {
        Node::new(layout, NodeId::SOURCE, memory).map(Self)
    }

    /// Writes the next block. A [`PacketWriter`](crate::PacketWriter) gives the content for packets.
    ///
    /// # Errors
    /// [`Misuse::WrongLength`] or [`Misuse::MessageOutOfRange`].
    pub fn step<'t>(
        &mut self,
        block: impl Into<Turn<'t>>,
        content: Content<'_>,
    ) -> Result<(), Misuse> {
        let mut turn = self.0.check(block.into())?;
        let (layout, node) = (self.0.layout, &mut self.0);
        let message = content.message().unwrap_or_default();
        if limbs::compare(message, layout.segments[0].messages).is_ge() {
            let (bits, most) = (limbs::bit_len(message), layout.bits());
            return Err(Misuse::MessageOutOfRange { bits, most });
        }
        let Ok(()) = node
            .station
            .lead(layout, &mut node.codecs, content, [None; 2], &mut turn);
        Ok(())
    }
}
