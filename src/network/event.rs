//! What a simulation tells its observer.

use relay_timing_core::{NodeId, Slot};

use crate::error::Gap;

/// The way from one node to one that hears it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    /// The node that sends.
    pub from: NodeId,
    /// The node that hears.
    pub to: NodeId,
}

/// Something that happened in a simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A node's word, before any fault. Each block has one for each of the network's
    /// [`senders`](super::Network::senders), in their order.
    #[non_exhaustive]
    Sent {
        /// The node that sent it.
        node: NodeId,
        /// The block, from 0.
        block: u64,
        /// Its slots.
        word: &'a [Slot],
    },
    /// A frame that passed its check.
    #[non_exhaustive]
    Delivered {
        /// The node that has it.
        receiver: NodeId,
        /// The node whose stream it is.
        source: NodeId,
        /// The place of the bytes in that stream.
        offset: u64,
        /// The payload.
        bytes: &'a [u8],
    },
    /// A packet that passed its check.
    #[non_exhaustive]
    Packet {
        /// The node that has it.
        receiver: NodeId,
        /// The node whose packet it is.
        source: NodeId,
        /// The payload.
        bytes: &'a [u8],
    },
    /// Bytes of a stream that a receiver lacks.
    #[non_exhaustive]
    Lost {
        /// The node that lacks them.
        receiver: NodeId,
        /// Which they are.
        gap: Gap,
    },
}
