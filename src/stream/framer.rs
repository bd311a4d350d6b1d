//! Bytes to frames to messages.

use alloc::vec::Vec;

use relay_timing_core::internal::IdleSchedule;

use super::frame::{CHECKSUM, Checksum, HEADER, Header, StreamFormat};
use crate::error::{Error, Result};
use crate::word::Message;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Filling,
    /// The next block of a closed frame; its idle blocks follow its `blocks`.
    Sending {
        next: usize,
        blocks: usize,
        is_last: bool,
    },
    Done,
}

#[derive(Clone, Debug)]
pub(super) struct Framer {
    channel: StreamFormat,
    pub(super) most_payload: usize,
    pub(super) idle: IdleSchedule,
    /// The header's place, and the payload so far. A closed frame is complete, and padded.
    frame: Vec<u8>,
    offset: u64,
    previous: Checksum,
    has_ended: bool,
    state: State,
}

impl Framer {
    pub(super) fn new(channel: StreamFormat) -> Self {
        Self {
            channel,
            most_payload: channel.default_payload(),
            idle: channel.idle,
            frame: alloc::vec![0; HEADER],
            offset: 0,
            previous: Checksum::default(),
            has_ended: false,
            state: State::Filling,
        }
    }

    pub(super) fn reset(&mut self) {
        self.frame.resize(HEADER, 0);
        self.previous = Checksum::default();
        self.idle.pause();
        (self.offset, self.has_ended, self.state) = (0, false, State::Filling);
    }

    /// Whether it has no block to give until it gets more bytes, or the end.
    pub(super) fn needs_input(&self) -> bool {
        self.state == State::Filling
    }

    /// Notes that the line has fallen silent between two frames.
    pub(super) fn pause(&mut self) {
        if self.needs_input() {
            self.idle.pause();
        }
    }

    fn room(&self) -> usize {
        (HEADER + self.most_payload).saturating_sub(self.frame.len())
    }

    fn check_open(&self) -> Result<()> {
        match self.has_ended {
            true => Err(Error::Finished),
            false => Ok(()),
        }
    }

    pub(super) fn push(&mut self, bytes: &[u8]) -> Result<usize> {
        self.check_open()?;
        if !self.needs_input() {
            return Ok(0);
        }
        let taken = bytes.len().min(self.room());
        self.frame.extend_from_slice(&bytes[..taken]);
        self.close_if_due();
        Ok(taken)
    }

    /// Reads until the frame is full or the input ends.
    #[cfg(feature = "std")]
    pub(super) fn fill(&mut self, input: impl std::io::Read) -> std::io::Result<()> {
        use std::io::Read;
        self.check_open()?;
        if self.needs_input() {
            input
                .take(self.room() as u64)
                .read_to_end(&mut self.frame)?;
            self.has_ended = self.room() > 0;
            self.close_if_due();
        }
        Ok(())
    }

    /// Closes a frame that is not full, if it has any bytes.
    pub(super) fn flush(&mut self) {
        if self.needs_input() && self.frame.len() > HEADER {
            self.close();
        }
    }

    pub(super) fn finish(&mut self) {
        self.has_ended = true;
        self.close_if_due();
    }

    fn close_if_due(&mut self) {
        if self.needs_input() && (self.has_ended || self.room() == 0) {
            self.close();
        }
    }

    fn close(&mut self) {
        let (is_last, len) = (self.has_ended, self.frame.len() - HEADER);
        let header = Header {
            is_last,
            offset: self.offset,
            len,
            previous: self.previous,
        };
        self.frame[..HEADER].copy_from_slice(&header.to_bytes());
        let checksum = self.channel.checksum(&self.frame);
        self.previous = checksum;
        // The padding covers the last block, and the sixteen bytes that one limb is read from.
        let padded = HEADER + len + CHECKSUM + self.channel.bits / 8 + 17;
        self.frame.reserve_exact(padded - self.frame.len());
        self.frame.extend(checksum);
        self.frame.resize(padded, 0);
        self.offset += len as u64;
        let (next, blocks) = (0, self.channel.blocks(len));
        self.state = State::Sending {
            next,
            blocks,
            is_last,
        };
    }

    /// Writes the next message, and says whether there was one.
    pub(super) fn next(&mut self, message: &mut Message) -> bool {
        let State::Sending {
            mut next,
            blocks,
            is_last,
        } = self.state
        else {
            return false;
        };
        self.idle.before_frame();
        if self.idle.take() {
            message.set_idle();
        } else {
            let bits = self.channel.bits;
            let limb = |i: usize| {
                let count = (bits - 64 * i).min(64);
                let start = (next + 1) * bits - 64 * i - count;
                let window = u128::from_be_bytes(bytemuck::pod_read_unaligned(
                    &self.frame[start / 8..][..16],
                ));
                (window << (start % 8) >> 64) as u64 >> (64 - count)
            };
            message
                .number_mut()
                .set_from((0..bits.div_ceil(64)).map(limb));
            next += 1;
            if next == blocks {
                self.idle.after_frame();
            }
        }
        if next < blocks || self.idle.is_due() {
            self.state = State::Sending {
                next,
                blocks,
                is_last,
            };
        } else if is_last {
            self.state = State::Done;
        } else {
            self.state = State::Filling;
            self.frame.truncate(HEADER);
            self.close_if_due();
        }
        true
    }
}
