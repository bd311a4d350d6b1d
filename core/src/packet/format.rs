//! What the writer and the reader of one node's packets must agree on.

use crc::{CRC_32_ISO_HDLC, Crc, Digest};

use crate::error::Misuse;
use crate::id::NodeId;
use crate::layout::Layout;
use crate::mask;

/// The most bytes in a packet.
pub const MAX_PACKET: usize = u16::MAX as usize;

pub(crate) const PADDING: u8 = 0;
pub(super) const LONG: u8 = u8::MAX;

/// A chip checks a few bytes in each block, which is not worth a kilobyte of its flash.
#[cfg(target_os = "none")]
type Method = crc::NoTable;
#[cfg(not(target_os = "none"))]
type Method = crc::Table<1>;

static CRC: Crc<u32, Method> = Crc::<u32, Method>::new(&CRC_32_ISO_HDLC);

/// Whose packets they are, and how many bits a block carries for them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PacketFormat {
    pub(super) node: NodeId,
    pub(crate) bits: usize,
}

impl PacketFormat {
    pub(crate) const fn new(layout: &Layout<'_>, node: NodeId) -> Result<Self, Misuse> {
        let bits = match layout.share(node) {
            Some(share) if !share.is_steady() => share.bits(),
            None if node.0 == 0 => layout.bits(),
            _ => return Err(Misuse::NoShare { node }),
        };
        Ok(Self { node, bits })
    }

    pub(super) const fn limbs(self) -> usize {
        mask::limbs(self.bits)
    }

    /// The checksum at the start of a frame. So a node with another code takes no packet for good.
    pub(crate) fn checksum(self) -> Checksum {
        let mut digest = CRC.digest();
        digest.update(&(self.node.0 as u32).to_be_bytes());
        digest.update(&(self.bits as u32).to_be_bytes());
        Checksum(digest)
    }
}

/// A running CRC-32.
#[derive(Clone)]
pub(crate) struct Checksum(Digest<'static, u32, Method>);

impl Checksum {
    pub(crate) fn push(&mut self, byte: u8) {
        self.0.update(&[byte]);
    }

    pub(crate) fn value(&self) -> u32 {
        self.0.clone().finalize()
    }
}

impl core::fmt::Debug for Checksum {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.value().fmt(f)
    }
}
