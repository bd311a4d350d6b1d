//! The bytes of a frame: a header, the payload and a checksum. Numbers are big-endian.
//!
//! | bytes | content |
//! |---|---|
//! | 1 | 1, or 2 in the stream's last frame. Filler starts with 0. |
//! | 7 | the place of the payload in the stream |
//! | 4 | the length of the payload |
//! | 4 | the checksum of the frame before, so that two streams are never taken for one |
//! | any | the payload |
//! | 4 | CRC-32 of the sending node, its bits per block, and all the above |

use alloc::format;

use relay_timing_core::internal::IdleSchedule;
use relay_timing_core::{NodeId, Share};

use crate::code::Code;
use crate::error::{Error, Result};
use crate::limits::MAX_FRAME;

pub(super) const HEADER: usize = 16;
pub(super) const CHECKSUM: usize = 4;

pub(super) type Checksum = [u8; CHECKSUM];

/// Blocks per idle block in a long frame: 1 / 250 is the overhead of 0.4% that frames may have.
const BLOCKS_PER_IDLE: usize = 250;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub(super) is_last: bool,
    pub(super) offset: u64,
    pub(super) len: usize,
    /// Zeros in the first frame.
    pub(super) previous: Checksum,
}

impl Header {
    pub(super) fn to_bytes(self) -> [u8; HEADER] {
        let mut bytes = [0; HEADER];
        bytes[..8].copy_from_slice(&self.offset.to_be_bytes());
        bytes[0] = 1 + u8::from(self.is_last);
        bytes[8..12].copy_from_slice(&(self.len as u32).to_be_bytes());
        bytes[12..].copy_from_slice(&self.previous);
        bytes
    }

    pub(super) fn parse(bytes: &[u8; HEADER]) -> Option<Self> {
        let [[kind, a, b, c], [d, e, f, g], len, previous] = bytemuck::cast(*bytes);
        let header = Self {
            is_last: kind == 2,
            offset: u64::from_be_bytes([0, a, b, c, d, e, f, g]),
            len: u32::from_be_bytes(len) as usize,
            previous,
        };
        (matches!(kind, 1 | 2) && header.len <= MAX_FRAME).then_some(header)
    }
}

/// Whose stream it is, and how many bits a block carries for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StreamFormat {
    pub(crate) source: NodeId,
    pub(crate) bits: usize,
    /// The idle blocks, or the "nothing", around its frames.
    pub(crate) idle: IdleSchedule,
}

impl StreamFormat {
    pub(crate) fn of_source(code: &Code) -> Self {
        Self {
            source: NodeId::SOURCE,
            bits: code.bits(),
            idle: IdleSchedule::new(code.idle_blocks(), code.protection().is_some()),
        }
    }

    pub(crate) fn of_share(share: &Share) -> Result<Self> {
        let (source, bits) = (share.relay(), share.bits());
        if share.is_steady() {
            return Err(Error::Unsupported(format!(
                "relay {source} has a steady share, which cannot mark the ends of frames"
            )));
        }
        Ok(Self {
            source,
            bits,
            idle: IdleSchedule::new(1, false),
        })
    }

    /// The checksum also covers the node and its bits, so a node with another code takes no frame for good,
    /// nor one relay's frame for another's.
    pub(super) fn checksum(self, frame: &[u8]) -> Checksum {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&(self.source.0 as u32).to_be_bytes());
        crc.update(&(self.bits as u32).to_be_bytes());
        crc.update(frame);
        crc.finalize().to_be_bytes()
    }

    /// The blocks of a frame, without the idle ones after it.
    pub(crate) fn blocks(self, payload: usize) -> usize {
        (8 * (HEADER + payload + CHECKSUM)).div_ceil(self.bits)
    }

    /// The payload of the fewest whole blocks for which header, checksum, padding and the idle blocks
    /// take less than 0.4%: 38,140 bytes in 288 blocks of 1,060 bits.
    pub(crate) fn default_payload(self) -> usize {
        let (bits, ratio) = (self.bits as u64, BLOCKS_PER_IDLE as u64);
        let payload = |blocks: u64| (blocks * bits / 8).saturating_sub((HEADER + CHECKSUM) as u64);
        let is_lean = |&blocks: &u64| {
            8 * payload(blocks) * ratio > (blocks + self.idle.length as u64) * bits * (ratio - 1)
        };
        (ratio..)
            .find(is_lean)
            .map_or(MAX_FRAME, |blocks| payload(blocks) as usize)
    }
}

pub(crate) fn check_payload(bytes: usize) -> Result<()> {
    Error::check("the frame's payload in bytes", bytes, 1, MAX_FRAME)
}
