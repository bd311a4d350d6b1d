//! Messages to frames to bytes, and the gaps between good frames.

use alloc::vec::Vec;
use core::cmp::Ordering;

use relay_timing_core::NodeId;

use super::frame::{Checksum, HEADER, Header, StreamFormat};
use crate::error::Gap;
use crate::limits::MAX_FRAME;
use crate::math::arith;
use crate::word::Message;

/// What a block brought to a [`Decoder`](super::Decoder).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A good frame. A stream's frames come in order, and none comes twice.
    #[non_exhaustive]
    Data {
        /// The node whose stream it is: 0, or a relay with a share.
        source: NodeId,
        /// The place of the bytes in the stream.
        offset: u64,
        /// The payload, which may be empty in the last frame.
        bytes: &'a [u8],
        /// Whether the stream ends here.
        is_last: bool,
    },
    /// A good packet, for a decoder [`with_packets`](super::Decoder::with_packets).
    #[non_exhaustive]
    Packet {
        /// The node that sent it: 0, or a relay with a share.
        source: NodeId,
        /// The payload.
        bytes: &'a [u8],
    },
    /// Bytes that did not arrive. The frame after them follows at once.
    Lost(Gap),
    /// A good frame that does not continue the bytes delivered so far, and is not delivered itself.
    /// Two streams were probably joined.
    #[non_exhaustive]
    OutOfPlace {
        /// The node whose stream it is.
        source: NodeId,
    },
}

/// What the last message completed.
#[derive(Clone, Copy, Debug)]
enum Outcome {
    Nothing,
    Frame { header: Header, gap: Option<Gap> },
    OutOfPlace,
}

#[derive(Clone, Debug)]
pub(super) struct Deframer {
    channel: StreamFormat,
    /// The whole bytes of the current frame, and the bits after them with their number.
    frame: Vec<u8>,
    open: (u64, usize),
    /// The blocks up to the next idle one belong to no good frame.
    is_skipping: bool,
    outcome: Outcome,
    /// The first byte that is neither delivered nor reported lost.
    offset: u64,
    /// The header and the checksum of the last good frame.
    last: Option<(Header, Checksum)>,
    /// The checksum of the last frame that was out of place. Its successors are too.
    stranger: Option<Checksum>,
    has_gap: bool,
    /// The block that follows the last frame, and still belongs to the stream, has passed.
    is_closed: bool,
    /// The header of a frame has come after that.
    has_sequel: bool,
    pub(super) most_payload: usize,
    /// The headers that claimed more than that.
    pub(super) oversized: u64,
}

impl Deframer {
    pub(super) fn new(channel: StreamFormat) -> Self {
        Self {
            channel,
            frame: Vec::new(),
            open: (0, 0),
            is_skipping: false,
            outcome: Outcome::Nothing,
            offset: 0,
            last: None,
            stranger: None,
            has_gap: false,
            is_closed: false,
            has_sequel: false,
            most_payload: MAX_FRAME,
            oversized: 0,
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self {
            most_payload: self.most_payload,
            ..Self::new(self.channel)
        };
    }

    pub(super) fn source(&self) -> NodeId {
        self.channel.source
    }

    pub(super) fn has_frames(&self) -> bool {
        self.last.is_some()
    }

    fn has_ended(&self) -> bool {
        self.last.is_some_and(|(header, _)| header.is_last)
    }

    /// Whether the stream has ended without a byte.
    pub(super) fn is_empty(&self) -> bool {
        self.is_intact() && self.offset == 0
    }

    pub(super) fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub(super) fn is_intact(&self) -> bool {
        self.has_ended() && !self.has_gap && self.stranger.is_none() && !self.has_sequel
    }

    /// The bytes that are lost if no more blocks come.
    pub(super) fn unfinished(&self) -> Option<Gap> {
        (!self.has_ended()).then(|| self.gap(None))
    }

    fn gap(&self, end: Option<u64>) -> Gap {
        let (source, start) = (self.source(), self.offset);
        Gap { source, start, end }
    }

    /// Takes the next message; `None` is a block that does not belong to this stream at all.
    pub(super) fn push(&mut self, message: Option<&Message>) {
        if !matches!(
            core::mem::replace(&mut self.outcome, Outcome::Nothing),
            Outcome::Nothing
        ) {
            self.restart(false);
        }
        let closes = self.has_ended() && message.is_some();
        match message.map(Message::number) {
            None => {}
            Some(None) => self.restart(false),
            Some(Some(_)) if self.is_skipping => {}
            Some(Some(number)) if arith::bit_len(number) > self.channel.bits => self.restart(true),
            // Where memory is capped, a frame that claims too much is lost like any other.
            Some(Some(_)) if self.frame.try_reserve(self.channel.bits / 8 + 9).is_err() => {
                self.frame = Vec::new();
                self.restart(true);
            }
            Some(Some(number)) => {
                self.append(number);
                self.inspect();
            }
        }
        self.is_closed |= closes;
    }

    fn restart(&mut self, is_skipping: bool) {
        self.frame.clear();
        (self.open, self.is_skipping) = ((0, 0), is_skipping);
    }

    fn append(&mut self, number: &[u64]) {
        let bits = self.channel.bits;
        let (mut open, mut len) = (u128::from(self.open.0), self.open.1);
        for i in (0..bits.div_ceil(64)).rev() {
            let count = (bits - 64 * i).min(64);
            open = open << count | u128::from(number.get(i).copied().unwrap_or(0));
            len += count;
            if len >= 64 {
                len -= 64;
                self.frame.extend(((open >> len) as u64).to_be_bytes());
            }
        }
        let whole = ((open << (64 - len)) as u64).to_be_bytes();
        self.frame.extend_from_slice(&whole[..len / 8]);
        self.open = (open as u64, len % 8);
    }

    /// Judges the frame as soon as it is complete, so it does not depend on the idle block after it.
    fn inspect(&mut self) {
        let Some(header) = self.frame.first_chunk() else {
            return;
        };
        let Some(header) = Header::parse(header) else {
            return self.restart(true);
        };
        // One wrong slot and a relay's filler can make up the header of an empty frame.
        self.has_sequel |= self.is_closed && header.len > 0;
        if header.len > self.most_payload {
            self.oversized += 1;
            return self.restart(true);
        }
        let Some((covered, rest)) = self.frame.split_at_checked(HEADER + header.len) else {
            return;
        };
        let Some(&checksum) = rest.first_chunk() else {
            return;
        };
        if checksum != self.channel.checksum(covered) {
            self.restart(true);
        } else if self.last == Some((header, checksum)) && !self.is_closed {
            // The link has doubled a frame of one block.
            self.restart(false);
        } else if !self.is_in_place(header) {
            (self.outcome, self.stranger) = (Outcome::OutOfPlace, Some(checksum));
        } else {
            let gap = (header.offset > self.offset).then(|| self.gap(Some(header.offset)));
            self.has_gap |= gap.is_some();
            self.outcome = Outcome::Frame { header, gap };
            self.offset = header.offset + header.len as u64;
            self.last = Some((header, checksum));
        }
    }

    /// Whether a good frame can continue the stream. After a gap there is no telling.
    fn is_in_place(&self, header: Header) -> bool {
        match header.offset.cmp(&self.offset) {
            _ if self.has_ended() => false,
            Ordering::Less => false,
            Ordering::Equal => self.last.is_none_or(|last| last.1 == header.previous),
            Ordering::Greater => self.stranger != Some(header.previous),
        }
    }

    /// What the last message completed.
    pub(super) fn events(&self) -> impl Iterator<Item = Event<'_>> {
        let source = self.source();
        let events = match self.outcome {
            Outcome::Nothing => [None, None],
            Outcome::OutOfPlace => [Some(Event::OutOfPlace { source }), None],
            Outcome::Frame { header, gap } => {
                let Header {
                    is_last,
                    offset,
                    len,
                    ..
                } = header;
                let bytes = &self.frame[HEADER..][..len];
                [
                    gap.map(Event::Lost),
                    Some(Event::Data {
                        source,
                        offset,
                        bytes,
                        is_last,
                    }),
                ]
            }
        };
        events.into_iter().flatten()
    }
}
