//! The source's side: it keeps each packet until that is confirmed, and starts again after a missing echo.

use super::limits::{GAP, MAX_PACKET};
use super::record::{self, Header, NUMBERS, Next, Record};
use crate::content::Content;
use crate::error::Misuse;
use crate::layout::Layout;
use crate::mask;
use crate::memory::buffers;
use crate::packet::bits::Packer;
use crate::packet::format::PacketFormat;
use crate::packet::queue::Queue;

/// After so many attempts in a row of which no block was confirmed, the line is down and the pauses double.
/// Doubling them from the first would slow a bursty line several times.
const PATIENCE: u16 = 16;

/// The same for attempts of which no packet was confirmed, as when the sink's queue stays full.
const LONG_PATIENCE: u16 = 256;

/// The pauses grow to so many times the length of an attempt.
const BACKOFF: usize = 100;

buffers! {
    /// All that lies in an outbox's memory.
    struct OutboxBuffers {
        message,
        /// A ring with a `u16` for each unconfirmed block: the records that ended in it.
        ends,
        queue,
    }
}

impl Layout<'_> {
    const fn outbox_buffers(&self, bytes: usize) -> OutboxBuffers<usize> {
        OutboxBuffers {
            message: mask::limbs(self.bits()),
            ends: self.round_trip().div_ceil(4),
            queue: bytes.saturating_add(1).div_ceil(8),
        }
    }

    /// The limbs of memory for an [`Outbox`] whose queue holds `bytes` bytes. Each packet takes one more there.
    #[must_use]
    pub const fn outbox_memory(&self, bytes: usize) -> usize {
        self.outbox_buffers(bytes).total()
    }

    /// The bytes that an [`Outbox`] must hold so that it never waits for a confirmation: those that are under
    /// way, and two packets.
    #[must_use]
    pub const fn outbox_bytes(&self) -> usize {
        (self.round_trip() + 1) * self.bits().div_ceil(8) + 2 * (MAX_PACKET + 1)
    }
}

/// The blocks from one pause to the next.
#[derive(Clone, Debug, Default)]
struct Attempt {
    /// Its blocks so far, up to a round trip, and the place of the next one in the ring.
    blocks: usize,
    place: usize,
    /// Its unconfirmed records that have left whole, and their bytes in the queue.
    sent: usize,
    offset: usize,
    record: Option<Record>,
    rest: Packer,
    /// Whether a message may follow. An idle block opens the attempt, and follows all padding.
    is_in_frame: bool,
}

/// The source's bounded queue of packets, for [`Source::step_acknowledged`](crate::Source::step_acknowledged).
///
/// A packet stays in it until it is *confirmed*, which means that it is in the sink's [`Inbox`](super::Inbox).
/// It costs 9 more bytes on the air.
#[derive(Clone, Debug)]
pub struct Outbox<M> {
    format: PacketFormat,
    sizes: OutboxBuffers<usize>,
    memory: M,
    queue: Queue<1>,
    round_trip: usize,
    window: u16,
    /// The usual pause, which gives each node its gap as it travels down the line, and what is left of this one.
    least_pause: usize,
    pause: usize,
    attempt: Attempt,
    /// Whether the opening mark is confirmed. No packet leaves before that, or the sink could take it for
    /// a repeat from before a restart.
    is_open: bool,
    /// The attempts since the last confirmed block, and since the last confirmed record.
    misses: u16,
    stalls: u16,
    /// Counts of packets; `started` are those that have been on the air.
    pushed: u64,
    started: u64,
    confirmed: u64,
    repeated: u64,
    failures: u64,
}

impl<M: AsRef<[u64]> + AsMut<[u64]>> Outbox<M> {
    /// An empty outbox, whose queue takes all the memory that is left; see [`Layout::outbox_memory`].
    ///
    /// # Errors
    /// [`Misuse::NotAcknowledged`] or [`Misuse::MemoryTooSmall`].
    pub fn new(layout: &Layout<'_>, memory: M) -> Result<Self, Misuse> {
        let (format, mut sizes) = (record::format(layout)?, layout.outbox_buffers(0));
        Misuse::check_memory(memory.as_ref().len(), sizes.total())?;
        sizes.queue += memory.as_ref().len() - sizes.total();
        let least_pause = layout.lag + usize::from(GAP);
        Ok(Self {
            format,
            sizes,
            memory,
            queue: Queue::default(),
            round_trip: layout.round_trip(),
            window: layout.window(),
            least_pause,
            pause: least_pause,
            attempt: Attempt::default(),
            is_open: false,
            misses: 0,
            stalls: 0,
            pushed: 0,
            started: 0,
            confirmed: 0,
            repeated: 0,
            failures: 0,
        })
    }

    pub(crate) fn bits(&self) -> usize {
        self.format.bits
    }

    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self.sizes.split(self.memory.as_ref()).queue)
    }

    /// The longest packet that the queue takes now, if any.
    #[must_use]
    pub fn room(&self) -> Option<usize> {
        Some(self.queue.room(self.bytes())?.min(MAX_PACKET))
    }

    /// Queues a packet and gives its number, which counts from 0.
    ///
    /// # Errors
    /// [`Misuse::QueueFull`], or [`Misuse::PacketTooLong`] if it can never fit.
    pub fn push(&mut self, packet: &[u8]) -> Result<u64, Misuse> {
        Misuse::check_room(
            packet.len(),
            self.room(),
            MAX_PACKET.min(self.bytes().len() - 1),
        )?;
        let bytes = bytemuck::cast_slice_mut(self.sizes.split(self.memory.as_mut()).queue);
        self.queue.reserve(bytes, packet.len());
        self.queue.reserved(bytes).copy_from_slice(packet);
        self.queue.commit(bytes);
        self.pushed += 1;
        Ok(self.pushed - 1)
    }

    /// The packets that are confirmed. They are those with lower numbers than this.
    #[must_use]
    pub fn confirmed(&self) -> u64 {
        self.confirmed
    }

    /// The packets that it still holds. With none, the source falls silent.
    #[must_use]
    pub fn unconfirmed(&self) -> u64 {
        self.pushed - self.confirmed
    }

    /// How often it has started to send a packet again.
    #[must_use]
    pub fn repeated(&self) -> u64 {
        self.repeated
    }

    /// How often a missing echo has made it start again.
    #[must_use]
    pub fn failures(&self) -> u64 {
        self.failures
    }

    /// Whether the sink has accepted nothing in 16 attempts in a row, or no packet was confirmed in 256. The
    /// outbox keeps its packets and tries on, with pauses that grow until it sends in fewer than 1% of the blocks.
    #[must_use]
    pub fn is_down(&self) -> bool {
        self.doublings() > 0
    }

    fn doublings(&self) -> u16 {
        let misses = self.misses.saturating_sub(PATIENCE - 1);
        misses.max(self.stalls.saturating_sub(LONG_PATIENCE - 1))
    }

    /// What the next block carries, given whether the block just heard had the echo that was due.
    #[doc(hidden)]
    pub fn next_content(&mut self, is_echoed: bool) -> Content<'_> {
        if self.attempt.blocks > 0 && !is_echoed {
            self.fail();
        } else if self.attempt.blocks == self.round_trip {
            self.confirm();
        }
        if self.pause > 0 || self.queue.is_empty() {
            self.pause = self.pause.saturating_sub(1);
            return Content::Off;
        }
        let was_in_frame = core::mem::replace(&mut self.attempt.is_in_frame, true);
        let sent = self.attempt.sent;
        let has_message = was_in_frame && self.fill();
        *self.ends() = (self.attempt.sent - sent) as u16;
        let attempt = &mut self.attempt;
        attempt.blocks = self.round_trip.min(attempt.blocks + 1);
        attempt.place = (attempt.place + 1) % self.round_trip;
        match has_message {
            true => Content::Message(self.sizes.split(self.memory.as_ref()).message),
            false => Content::Idle,
        }
    }

    /// The ring's entry for the next block, which until then is that of a round trip ago.
    fn ends(&mut self) -> &mut u16 {
        &mut bytemuck::cast_slice_mut(self.sizes.split(self.memory.as_mut()).ends)
            [self.attempt.place]
    }

    fn fail(&mut self) {
        self.failures += 1;
        (self.misses, self.stalls) = (self.misses.saturating_add(1), self.stalls.saturating_add(1));
        self.pause =
            (self.least_pause << self.doublings().min(20)).min(BACKOFF * self.attempt.blocks);
        self.attempt = Attempt::default();
    }

    /// Drops the records that ended a round trip ago.
    fn confirm(&mut self) {
        let records = usize::from(*self.ends());
        (self.misses, self.attempt.sent) = (0, self.attempt.sent - records);
        if records == 0 {
            return;
        }
        self.stalls = 0;
        if !core::mem::replace(&mut self.is_open, true) {
            return;
        }
        let bytes = bytemuck::cast_slice(self.sizes.split(self.memory.as_ref()).queue);
        for _ in 0..records {
            self.attempt.offset -= self.queue.pop(bytes).map_or(0, |packet| 1 + packet.len());
        }
        self.confirmed += records as u64;
        if self.queue.is_empty() {
            (self.pause, self.attempt) = (self.least_pause, Attempt::default());
        }
    }

    /// Writes the next bits into the message, and says whether there were any.
    fn fill(&mut self) -> bool {
        self.sizes.split(self.memory.as_mut()).message.fill(0);
        let mut free = self.format.bits;
        while free > 0 {
            if self.attempt.rest.is_empty() {
                let Some(byte) = self.next_byte() else {
                    self.attempt.is_in_frame = free == self.format.bits;
                    break;
                };
                self.attempt.rest = Packer::of(byte);
            }
            let attempt = &mut self.attempt;
            free = attempt.rest.write(self.memory.as_mut(), free);
            let has_left = |record: &mut Record| attempt.rest.is_empty() && record.is_complete();
            if let Some(record) = attempt.record.take_if(has_left) {
                attempt.sent += 1;
                if let Header::Packet { len, .. } = record.header() {
                    attempt.offset += 1 + usize::from(len);
                }
            }
        }
        free < self.format.bits
    }

    fn next_byte(&mut self) -> Option<u8> {
        if self.attempt.record.is_none() {
            self.attempt.record = Some(Record::with(self.format, self.next_header()?));
        }
        let byte = match self.attempt.record.as_ref()?.next() {
            Next::Field(byte) | Next::Check(byte) => byte,
            Next::Payload(place) => self.queue.at(self.bytes(), self.attempt.offset)?[place],
        };
        self.attempt.record.as_mut()?.push(byte);
        Some(byte)
    }

    fn next_header(&mut self) -> Option<Header> {
        let Attempt { sent, offset, .. } = self.attempt;
        if !self.is_open {
            return (sent == 0).then_some(Header::Mark);
        }
        let packet = self.queue.at(self.bytes(), offset);
        let len = packet.filter(|_| sent < self.window.into())?.len() as u8;
        let number = self.confirmed + sent as u64;
        self.repeated += u64::from(number < self.started);
        self.started = self.started.max(number + 1);
        Some(Header::Packet {
            len,
            number: number as u16 % NUMBERS,
            is_oldest: sent == 0,
        })
    }
}
