//! All that a decoder holds of one node's data. That is a byte stream or packets, and their checksums
//! tell which.

use alloc::vec;
use alloc::vec::Vec;

use relay_timing_core::{Heard, MAX_PACKET, PacketReader};

use super::deframer::{Deframer, Event};
use super::frame::StreamFormat;
use crate::code::Code;
use crate::error::Result;
use crate::word::Message;

/// What has come of one node's packets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The packets that passed their check.
    pub received: u64,
    /// The packets known to be missing, from the numbers of later ones.
    pub lost: u64,
    /// Whether something after the last good packet was damaged, or has only begun. For the source
    /// it also holds if the link had failed blocks or transmissions, and no packet came of them.
    pub is_cut: bool,
}

impl Tally {
    /// The least number of packets that are missing if no more blocks come.
    #[must_use]
    pub fn missing(&self) -> u64 {
        self.lost + u64::from(self.is_cut)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Inbox {
    pub(super) frames: Deframer,
    /// Without memory it only counts.
    reader: PacketReader<Vec<u64>>,
    keeps_packets: bool,
    delivered: u64,
    /// The packets that the last block completed, and where each ends.
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// The node has sent an empty stream beside the source's packets.
    has_declined: bool,
}

impl Inbox {
    pub(super) fn new(code: &Code, channel: StreamFormat) -> Result<Self> {
        Ok(Self {
            frames: Deframer::new(channel),
            reader: PacketReader::new(&code.layout(), channel.source, Vec::new())?,
            keeps_packets: false,
            delivered: 0,
            bytes: Vec::new(),
            ends: Vec::new(),
            has_declined: false,
        })
    }

    pub(super) fn keep_packets(&mut self, code: &Code) {
        self.keeps_packets = true;
        self.restart_packets(code);
    }

    fn restart_packets(&mut self, code: &Code) {
        let memory = vec![0; usize::from(self.keeps_packets) * MAX_PACKET.div_ceil(8)];
        let reader = PacketReader::new(&code.layout(), self.frames.source(), memory);
        (self.reader, self.delivered) = (reader.expect("it had a reader before"), 0);
    }

    pub(super) fn reset(&mut self, code: &Code) {
        self.frames.reset();
        self.restart_packets(code);
        self.has_declined = false;
    }

    /// Takes the next block's message, if the block belongs to this node, and how it was heard.
    #[inline]
    pub(super) fn push(&mut self, message: Option<&Message>, heard: Heard<'_>) {
        self.frames.push(message);
        if !self.keeps_packets && self.frames.has_frames() {
            return;
        }
        self.bytes.clear();
        self.ends.clear();
        self.reader.read(heard, |packet| {
            self.delivered += 1;
            if self.keeps_packets {
                self.bytes.extend_from_slice(packet);
                self.ends.push(self.bytes.len());
            }
        });
    }

    /// Forgets a stream that has ended without a byte. A relay without data sends one whenever it
    /// starts, and among packets a restart is no fault.
    pub(super) fn forget_empty_stream(&mut self) {
        if self.frames.is_closed() && self.frames.is_empty() {
            self.frames.reset();
            self.has_declined = true;
        }
    }

    pub(super) fn has_packets(&self) -> bool {
        self.delivered > 0 || self.reader.too_long() > 0
    }

    /// Whether the node has shown that no byte stream is to come from it.
    pub(super) fn has_no_stream(&self) -> bool {
        (self.has_packets() || self.has_declined) && !self.frames.has_frames()
    }

    /// `has_lost_blocks` says whether blocks that may have held this node's packets were not read.
    pub(super) fn tally(&self, has_lost_blocks: bool) -> Tally {
        let is_stream = !self.has_packets() && (self.has_declined || self.frames.has_frames());
        let is_cut = self.reader.is_cut() || has_lost_blocks && !self.has_packets();
        Tally {
            received: self.delivered + self.reader.too_long(),
            lost: self.reader.lost() - self.reader.too_long(),
            is_cut: is_cut && !is_stream,
        }
    }

    /// What the last block completed.
    pub(super) fn events(&self) -> impl Iterator<Item = Event<'_>> {
        let packets = self.ends.iter().scan(0, |start, &end| {
            Some(Event::Packet {
                source: self.frames.source(),
                bytes: &self.bytes[core::mem::replace(start, end)..end],
            })
        });
        self.frames.events().chain(packets)
    }
}
