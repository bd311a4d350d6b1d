//! What the three kinds of node have in common.

use crate::codec::plain::PlainCodecs;
use crate::error::Misuse;
use crate::id::NodeId;
use crate::layout::{Layout, Words};
use crate::memory::buffers;
use crate::station::Station;
use crate::station::sizes::Sizes;
use crate::turn::Turn;

buffers! {
    /// All that lies in a node's memory.
    struct NodeBuffers {
        station,
        codecs,
    }
}

impl Layout<'_> {
    const fn node_buffers(&self, node: NodeId) -> NodeBuffers<usize> {
        let sizes = Sizes::new(self, node);
        NodeBuffers {
            station: sizes.total(),
            codecs: PlainCodecs::memory(self.block, sizes.number()),
        }
    }

    /// Refuses words that the plain codecs cannot number.
    pub(crate) fn check_words(&self) -> Result<(), Misuse> {
        match self
            .legs
            .iter()
            .any(|leg| matches!(leg.words, Words::Foreign))
        {
            true => Err(Misuse::ForeignWords),
            false => Ok(()),
        }
    }

    /// The limbs of memory that the [`Source`](crate::Source), a [`Relay`](crate::Relay) or the
    /// [`Sink`](crate::Sink) needs; 0 if there is no such node.
    #[must_use]
    pub const fn node_memory(&self, node: NodeId) -> usize {
        if node.0 > self.sink().0 {
            return 0;
        }
        self.node_buffers(node).total()
    }
}

#[derive(Debug)]
pub(super) struct PlainStation<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) station: Station<&'a mut [u64]>,
    pub(super) codecs: PlainCodecs<'a>,
}

impl<'a> PlainStation<'a> {
    pub(super) fn new(
        layout: &'a Layout<'a>,
        node: NodeId,
        memory: &'a mut [u64],
    ) -> Result<Self, Misuse> {
        layout.check_words()?;
        let lengths = layout.node_buffers(node);
        Misuse::check_memory(memory.len(), lengths.total())?;
        let buffers = lengths.split(memory);
        Ok(Self {
            layout,
            station: Station::new(layout, node, buffers.station),
            codecs: PlainCodecs::new(layout, buffers.codecs),
        })
    }

    pub(super) fn check<'t>(&self, turn: Turn<'t>) -> Result<Turn<'t>, Misuse> {
        let (len, expected) = (turn.slots.len(), self.layout.block);
        (len == expected)
            .then_some(turn)
            .ok_or(Misuse::WrongLength { len, expected })
    }

    pub(super) fn check_acknowledged<'t>(&self, turn: Turn<'t>) -> Result<Turn<'t>, Misuse> {
        match self.layout.is_acknowledged() {
            true => self.check(turn),
            false => Err(Misuse::NotAcknowledged),
        }
    }
}
