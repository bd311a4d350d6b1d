//! The result of a simulation.

use std::vec::Vec;

use crate::NodeId;

/// What a simulation sent, and what arrived.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub(super) bytes: u64,
    /// The bytes that every receiver has.
    pub(super) good_bytes: u64,
    pub(super) blocks: u64,
    pub(super) block: usize,
    pub(super) collisions: u64,
    pub(super) frames: u64,
    pub(super) frames_lost: u64,
    pub(super) receptions: Vec<Reception>,
}

impl Report {
    /// The bytes of all sources.
    #[must_use]
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The blocks until the last node stopped sending.
    #[must_use]
    pub fn blocks(&self) -> u64 {
        self.blocks
    }

    /// The slots in which something reached a node but was lost, because that node or another of
    /// its senders was sending.
    #[must_use]
    pub fn collisions(&self) -> u64 {
        self.collisions
    }

    /// The frames of all sources.
    #[must_use]
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The frames that at least one receiver lacks.
    #[must_use]
    pub fn frames_lost(&self) -> u64 {
        self.frames_lost
    }

    /// Whether every receiver has every source's bytes, and nothing else.
    #[must_use]
    pub fn is_intact(&self) -> bool {
        self.receptions.iter().all(Reception::is_intact)
    }

    /// The bits per slot that reached every receiver, each counted once. Start-up and framing count
    /// against it.
    #[must_use]
    pub fn goodput(&self) -> f64 {
        8.0 * self.good_bytes as f64 / (self.blocks as f64 * self.block as f64).max(1.0)
    }

    /// How each source's stream fared at each receiver.
    #[must_use]
    pub fn receptions(&self) -> &[Reception] {
        &self.receptions
    }
}

/// How one source's stream fared at one receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reception {
    pub(super) receiver: NodeId,
    pub(super) source: NodeId,
    pub(super) bytes: u64,
    pub(super) is_intact: bool,
}

impl Reception {
    /// The node that listened.
    #[must_use]
    pub fn receiver(&self) -> NodeId {
        self.receiver
    }

    /// The node whose stream it is.
    #[must_use]
    pub fn source(&self) -> NodeId {
        self.source
    }

    /// The bytes that arrived as they were sent.
    #[must_use]
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Whether the whole stream arrived as it was sent.
    #[must_use]
    pub fn is_intact(&self) -> bool {
        self.is_intact
    }
}
