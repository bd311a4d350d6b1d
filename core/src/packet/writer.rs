//! Packets to messages.

use super::bits::Packer;
use super::format::{Checksum, LONG, MAX_PACKET, PacketFormat};
use super::sequence::Sequence;
use crate::content::Content;
use crate::error::Misuse;
use crate::id::NodeId;
use crate::idle::IdleSchedule;
use crate::layout::Layout;

/// The bytes of its length that a packet takes in the queue.
const LENGTH: usize = 2;

/// A frame ends with the first packet after this many blocks for each idle block that follows it. That
/// costs 3%, and bounds what a fault can spoil.
const FRAME_BLOCKS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// Between two frames.
    Between,
    Frame,
    Filler,
}

/// A bounded queue of packets, which gives one [`Content`] for each block.
///
/// It belongs to the source, or to a relay with a share. A packet of up to 253 bytes costs 6 more,
/// and a longer one 8.
#[derive(Clone, Debug)]
pub struct PacketWriter<M> {
    format: PacketFormat,
    /// A message, and then a ring of bytes.
    memory: M,
    capacity: usize,
    head: usize,
    used: usize,
    idle: IdleSchedule,
    most_payload: Option<usize>,
    keeps_moving: bool,
    state: State,
    /// The blocks and the payload of this frame, and the number of its first packet.
    blocks: usize,
    payload: usize,
    first: Option<Sequence>,
    next: Sequence,
    checksum: Checksum,
    /// The bytes of a header or a checksum that are still to be sent, in reverse order.
    pending: [u8; 4],
    pending_len: usize,
    /// The bytes of the current payload that are still to be sent, and whether its checksum is.
    left: usize,
    is_unsealed: bool,
    /// The bits of a byte that did not fit the last message.
    rest: Packer,
}

impl Layout<'_> {
    /// The limbs of memory for a node's [`PacketWriter`] whose queue holds `bytes` bytes. Each packet
    /// takes two more there.
    #[must_use]
    pub const fn writer_memory(&self, node: NodeId, bytes: usize) -> usize {
        match PacketFormat::new(self, node) {
            Ok(format) => format.limbs() + bytes.saturating_add(LENGTH).div_ceil(8),
            Err(_) => 0,
        }
    }
}

impl<M: AsRef<[u64]> + AsMut<[u64]>> PacketWriter<M> {
    /// The writer of a node, whose queue takes all of `memory` beyond one message; see
    /// [`Layout::writer_memory`].
    ///
    /// # Errors
    /// [`Misuse::NoShare`] or [`Misuse::MemoryTooSmall`].
    pub fn new(layout: &Layout<'_>, node: NodeId, memory: M) -> Result<Self, Misuse> {
        let (format, is_source) = (PacketFormat::new(layout, node)?, node == NodeId::SOURCE);
        Misuse::check_memory(memory.as_ref().len(), layout.writer_memory(node, 0))?;
        let mut idle = match is_source {
            true => IdleSchedule::new(layout.idle_blocks(), layout.is_protected()),
            false => IdleSchedule::new(1, false),
        };
        idle.restart();
        Ok(Self {
            format,
            capacity: 8 * (memory.as_ref().len() - format.limbs()),
            memory,
            head: 0,
            used: 0,
            idle,
            most_payload: None,
            keeps_moving: false,
            state: State::Between,
            blocks: 0,
            payload: 0,
            first: None,
            next: Sequence::default(),
            checksum: format.checksum(),
            pending: [0; 4],
            pending_len: 0,
            left: 0,
            is_unsealed: false,
            rest: Packer::default(),
        })
    }

    /// Bounds the payload between two idle blocks, but never splits a packet. By default a frame
    /// ends with the first packet after 32 blocks for each of the source's [`Layout::idle_blocks`].
    #[must_use]
    pub fn with_frame(mut self, bytes: usize) -> Self {
        self.most_payload = Some(bytes);
        self
    }

    /// Whether a source without packets sends filler, so that the relays' own data keeps moving.
    pub fn keep_moving(&mut self, keeps_moving: bool) {
        self.keeps_moving = keeps_moving;
    }

    /// Drops its packets, and numbers the next ones as after a restart.
    pub fn reset(&mut self) {
        self.idle.restart();
        (self.state, self.next, self.used) = (State::Between, Sequence::default(), 0);
        (self.pending_len, self.left, self.is_unsealed, self.rest) =
            (0, 0, false, Packer::default());
    }

    /// The node whose packets it takes.
    #[must_use]
    pub fn sender(&self) -> NodeId {
        self.format.node
    }

    pub(crate) fn bits(&self) -> usize {
        self.format.bits
    }

    /// The longest packet that the queue takes now, if any.
    #[must_use]
    pub fn room(&self) -> Option<usize> {
        Some(
            (self.capacity - self.used)
                .checked_sub(LENGTH)?
                .min(MAX_PACKET),
        )
    }

    /// Whether every packet has left, with the idle blocks after it.
    #[must_use]
    pub fn is_drained(&self) -> bool {
        self.used == 0 && self.state == State::Between && !self.idle.is_due()
    }

    /// Queues a packet.
    ///
    /// # Errors
    /// [`Misuse::QueueFull`], or [`Misuse::PacketTooLong`] if it can never fit.
    pub fn push(&mut self, packet: &[u8]) -> Result<(), Misuse> {
        let (len, most) = (packet.len(), MAX_PACKET.min(self.capacity - LENGTH));
        Misuse::check_room(len, self.room(), most)?;
        for bytes in [&(len as u16).to_be_bytes(), packet] {
            let tail = self.wrap(self.head + self.used);
            let ring: &mut [u8] =
                bytemuck::cast_slice_mut(&mut self.memory.as_mut()[self.format.limbs()..]);
            let (first, wrapped) = bytes.split_at(bytes.len().min(ring.len() - tail));
            ring[tail..][..first.len()].copy_from_slice(first);
            ring[..wrapped.len()].copy_from_slice(wrapped);
            self.used += bytes.len();
        }
        Ok(())
    }

    fn wrap(&self, place: usize) -> usize {
        place.min(place.wrapping_sub(self.capacity))
    }

    fn peek(&self, ahead: usize) -> u8 {
        let ring: &[u8] = bytemuck::cast_slice(&self.memory.as_ref()[self.format.limbs()..]);
        ring[self.wrap(self.head + ahead)]
    }

    fn discard(&mut self, bytes: usize) {
        (self.head, self.used) = (self.wrap(self.head + bytes), self.used - bytes);
    }

    /// What the next block carries.
    pub fn next_content(&mut self) -> Content<'_> {
        let is_wanted = self.used > 0 || self.keeps_moving;
        if self.state == State::Filler && (self.used > 0 || !is_wanted || self.is_long()) {
            self.end_frame();
        }
        if self.state == State::Between {
            if is_wanted {
                self.idle.before_frame();
            }
            if self.idle.take() {
                return Content::Idle;
            }
            if !is_wanted {
                self.idle.pause();
                return Content::Off;
            }
            self.state = if self.used > 0 {
                State::Frame
            } else {
                State::Filler
            };
            (self.blocks, self.payload, self.first) = (0, 0, None);
            self.checksum = self.format.checksum();
        }
        self.memory.as_mut()[..self.format.limbs()].fill(0);
        if self.state == State::Frame && !self.fill() {
            self.idle.take();
            return Content::Idle;
        }
        self.blocks += 1;
        Content::Message(&self.memory.as_ref()[..self.format.limbs()])
    }

    fn end_frame(&mut self) {
        self.state = State::Between;
        self.idle.after_frame();
    }

    fn is_long(&self) -> bool {
        self.blocks >= FRAME_BLOCKS * self.idle.length
    }

    /// Writes the frame's next bits into the message, and says whether there were any.
    fn fill(&mut self) -> bool {
        let mut free = self.format.bits;
        while free > 0 {
            if self.rest.is_empty() {
                let Some(next) = self.next_byte() else {
                    self.end_frame();
                    break;
                };
                self.rest = Packer::of(next);
            }
            free = self.rest.write(self.memory.as_mut(), free);
        }
        free < self.format.bits
    }

    /// The frame's next byte, or `None` at its end.
    fn next_byte(&mut self) -> Option<u8> {
        if self.pending_len == 0 {
            if self.left > 0 {
                let byte = self.peek(0);
                self.discard(1);
                self.left -= 1;
                self.checksum.push(byte);
                return Some(byte);
            }
            match core::mem::take(&mut self.is_unsealed) {
                true => (self.pending, self.pending_len) = (self.checksum.value().to_le_bytes(), 4),
                false => self.start_packet()?,
            }
        }
        self.pending_len -= 1;
        Some(self.pending[self.pending_len])
    }

    /// Prepares the header of the next packet, if there is one and it belongs to this frame.
    fn start_packet(&mut self) -> Option<()> {
        let [high, low] = (self.used > 0).then(|| [self.peek(0), self.peek(1)])?;
        let len = usize::from(u16::from_be_bytes([high, low]));
        let is_full = match self.most_payload {
            Some(most) => self.payload.saturating_add(len) > most,
            None => self.is_long(),
        };
        let number = match self.first {
            Some(_) if is_full => return None,
            Some(first) => first.high(),
            None => self.first.insert(self.next).low(),
        };
        (self.pending, self.pending_len) = match len + 1 < LONG.into() {
            true => ([number, low + 1, 0, 0], 2),
            false => ([number, low, high, LONG], 4),
        };
        for &byte in self.pending[..self.pending_len].iter().rev() {
            self.checksum.push(byte);
        }
        self.discard(LENGTH);
        (self.left, self.is_unsealed, self.next) = (len, true, self.next.after(1));
        self.payload = self.payload.saturating_add(len);
        Some(())
    }
}
