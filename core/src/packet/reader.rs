//! Messages to packets.

use super::bits::Unpacker;
use super::format::{Checksum, LONG, PADDING, PacketFormat};
use super::sequence::Sequence;
use crate::content::{Content, Heard};
use crate::error::Misuse;
use crate::id::NodeId;
use crate::layout::Layout;
use crate::limbs;

/// What the next byte is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Next {
    Length,
    /// With the bytes of the field that are still to come.
    LongLength(u8),
    Number,
    Payload,
    Checksum(u8),
    /// All up to the next idle block counts for nothing.
    Rest,
}

/// Finds the packets of one node in what a sink hears. A packet comes whole or not at all, in order,
/// and with the block that completes it.
#[derive(Clone, Debug)]
pub struct PacketReader<M> {
    format: PacketFormat,
    memory: M,
    next_byte: Next,
    rest: Unpacker,
    len: usize,
    filled: usize,
    number: u8,
    heard_checksum: u32,
    checksum: Checksum,
    /// The packets of this frame so far, up to 2.
    packets: u8,
    next: Sequence,
    first: Sequence,
    lost: u64,
    too_long: u64,
    /// Whether a packet has been damaged since the last good one.
    is_damaged: bool,
    /// Whether a block outside a frame has failed since then. That may have been noise on a quiet line.
    is_suspect: bool,
    /// The idle blocks since that block. Up to `opening_idles` of them can be the start of the next frame.
    idles: u8,
    opening_idles: u8,
}

impl<M: AsRef<[u64]> + AsMut<[u64]>> PacketReader<M> {
    /// The reader for the packets of the source, or of a relay with a share. It takes packets of up
    /// to 8 bytes for each limb of `memory`.
    ///
    /// # Errors
    /// [`Misuse::NoShare`] or [`Misuse::Acknowledged`].
    pub fn new(layout: &Layout<'_>, sender: NodeId, memory: M) -> Result<Self, Misuse> {
        if layout.is_acknowledged() {
            return Err(Misuse::Acknowledged);
        }
        let format = PacketFormat::new(layout, sender)?;
        Ok(Self {
            format,
            memory,
            next_byte: Next::Length,
            rest: Unpacker::EMPTY,
            len: 0,
            filled: 0,
            number: 0,
            heard_checksum: 0,
            checksum: format.checksum(),
            packets: 0,
            next: Sequence::default(),
            first: Sequence::default(),
            lost: 0,
            too_long: 0,
            is_damaged: false,
            is_suspect: false,
            idles: 0,
            opening_idles: layout.idle_blocks() as u8,
        })
    }

    /// The node whose packets it reads.
    #[must_use]
    pub fn sender(&self) -> NodeId {
        self.format.node
    }

    /// The packets that it knows to have missed, from the numbers of later ones. It counts those that
    /// were [too long](Self::too_long) too.
    #[must_use]
    pub fn lost(&self) -> u64 {
        self.lost
    }

    /// The packets that arrived, but did not fit its memory.
    #[must_use]
    pub fn too_long(&self) -> u64 {
        self.too_long
    }

    /// Whether, if no more blocks came, at least one packet would be missing beyond those
    /// [`lost`](Self::lost): one was damaged after the last good one, or has only begun.
    #[must_use]
    pub fn is_cut(&self) -> bool {
        self.is_damaged || self.idles > 0 || self.is_within_packet()
    }

    fn is_within_packet(&self) -> bool {
        match self.next_byte {
            Next::Length => !self.rest.is_zero(),
            Next::Rest => false,
            _ => true,
        }
    }

    /// Takes what the next block held for its sender, and shows each packet that this completes.
    pub fn read(&mut self, heard: Heard<'_>, mut deliver: impl FnMut(&[u8])) {
        match heard {
            Ok(Content::Message(message)) => self.read_message(message, &mut deliver),
            Ok(Content::Idle) => {
                // Idle blocks after a fault end a frame, so there was more than noise, unless they
                // only start the next one.
                self.idles = self.idles.saturating_add(self.is_suspect.into());
                self.is_damaged |= self.is_within_packet() || self.idles > self.opening_idles;
                self.restart(Next::Length);
            }
            // A relay's packets only pause while the source's blocks are missing.
            _ if self.format.node != NodeId::SOURCE => {}
            _ => {
                let is_open = self.packets > 0
                    && self.next_byte == Next::Length
                    && self.rest == Unpacker::EMPTY;
                self.is_damaged = self.is_cut() || is_open;
                self.is_suspect |= heard.is_err() && self.packets == 0;
                self.restart(if heard.is_err() {
                    Next::Rest
                } else {
                    Next::Length
                });
            }
        }
    }

    fn restart(&mut self, next_byte: Next) {
        (self.next_byte, self.rest, self.packets) = (next_byte, Unpacker::EMPTY, 0);
        self.checksum = self.format.checksum();
    }

    fn spoil(&mut self) {
        (self.next_byte, self.is_damaged) = (Next::Rest, true);
    }

    fn read_message(&mut self, message: &[u64], deliver: &mut dyn FnMut(&[u8])) {
        if self.next_byte != Next::Rest && limbs::bit_len(message) > self.format.bits {
            self.spoil();
        }
        let mut left = self.format.bits;
        while left > 0 && self.next_byte != Next::Rest {
            if let Some(byte) = self.rest.read(message, &mut left) {
                self.read_byte(byte, deliver);
            }
        }
    }

    fn read_byte(&mut self, byte: u8, deliver: &mut dyn FnMut(&[u8])) {
        if !matches!(self.next_byte, Next::Checksum(_)) {
            self.checksum.push(byte);
        }
        self.next_byte = match self.next_byte {
            Next::Length if byte == PADDING => Next::Rest,
            Next::Length => {
                self.len = if byte == LONG {
                    0
                } else {
                    usize::from(byte - 1)
                };
                if byte == LONG {
                    Next::LongLength(2)
                } else {
                    Next::Number
                }
            }
            Next::LongLength(left) => {
                self.len = self.len << 8 | usize::from(byte);
                if left > 1 {
                    Next::LongLength(1)
                } else {
                    Next::Number
                }
            }
            Next::Number => {
                (self.number, self.filled) = (byte, 0);
                if self.len > 0 {
                    Next::Payload
                } else {
                    Next::Checksum(4)
                }
            }
            Next::Payload => {
                if let Some(place) =
                    bytemuck::cast_slice_mut(self.memory.as_mut()).get_mut(self.filled)
                {
                    *place = byte;
                }
                self.filled += 1;
                if self.filled < self.len {
                    Next::Payload
                } else {
                    Next::Checksum(4)
                }
            }
            Next::Checksum(left) => {
                self.heard_checksum = self.heard_checksum << 8 | u32::from(byte);
                if left > 1 {
                    Next::Checksum(left - 1)
                } else if self.heard_checksum == self.checksum.value() {
                    self.accept(deliver);
                    Next::Length
                } else {
                    return self.spoil();
                }
            }
            Next::Rest => Next::Rest,
        };
    }

    /// Counts the packets that were missed before a good one, and delivers it.
    fn accept(&mut self, deliver: &mut dyn FnMut(&[u8])) {
        let missed;
        match self.packets {
            0 => {
                let has_restarted;
                (self.first, missed, has_restarted) = self.next.with_low(self.number);
                // No number tells what the source sent last before it restarted.
                self.lost += u64::from(has_restarted && self.is_damaged && missed == 0);
                self.next = self.first;
            }
            1 => {
                (self.first, missed) = self.first.with_high(self.number);
                self.next = self.first.after(1);
            }
            _ => missed = 0,
        }
        (self.next, self.packets) = (self.next.after(1), 2.min(self.packets + 1));
        (self.is_damaged, self.is_suspect, self.idles) = (false, false, 0);
        self.lost += u64::from(missed);
        match bytemuck::cast_slice(self.memory.as_ref()).get(..self.len) {
            Some(packet) => deliver(packet),
            None => (self.lost, self.too_long) = (self.lost + 1, self.too_long + 1),
        }
    }
}
