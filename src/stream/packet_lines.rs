//! Lines of any bytes, as packets.

use std::io::{self, BufRead, BufReader, Read};
use std::vec::Vec;

use relay_timing_core::MAX_PACKET;

use super::feed::Feed;
use super::lines::BUFFER;
use crate::error::{Error, Result};

/// Reads each line, without its LF, as a packet. All other bytes stay as they are, and a last line
/// needs no LF.
///
/// ```
/// use relay_timing::{Code, packet::Sender, stream::PacketLines};
///
/// let mut sender = Sender::new(&Code::builder().build()?);
/// let has_ended = PacketLines::new(&b"one\n\nthree"[..]).feed(|packet| sender.push(packet))?;
/// assert!(has_ended && sender.next_block().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct PacketLines<R> {
    input: BufReader<R>,
    line: Vec<u8>,
    /// The most bytes in a packet.
    limit: usize,
    /// The lines that have ended.
    lines: u64,
    state: State,
    has_given: bool,
    has_ended: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Reading,
    /// The line is whole, and waits for room in the queue.
    Waiting,
    /// The line is too long, and has been reported.
    Skipping,
}

impl<R: Read> PacketLines<R> {
    /// Reads from `input`, which needs no buffer.
    pub fn new(input: R) -> Self {
        Self::with_limit(input, MAX_PACKET)
    }

    pub(crate) fn with_limit(input: R, limit: usize) -> Self {
        Self {
            input: BufReader::with_capacity(BUFFER, input),
            limit,
            line: Vec::new(),
            lines: 0,
            state: State::Reading,
            has_given: false,
            has_ended: false,
        }
    }

    /// Hands packets to `push` until that finds its queue full, and says whether the input has ended
    /// with none left.
    ///
    /// # Errors
    /// The reader's, such as [`io::ErrorKind::WouldBlock`], after which the next call goes on where
    /// this one stopped. An [`Error::Line`] holds any other error of `push`, or [`Error::TooLarge`]
    /// above [`MAX_PACKET`] bytes; the next call goes on after that line.
    pub fn feed(&mut self, push: impl FnMut(&[u8]) -> Result<()>) -> io::Result<bool> {
        self.push_packets(push)
    }

    /// The next packet, for a caller without a queue.
    pub(crate) fn next_packet(&mut self) -> io::Result<Option<Vec<u8>>> {
        let has_line = self.peek_packet()?.is_some();
        self.state = State::Reading;
        Ok(has_line.then(|| core::mem::take(&mut self.line)))
    }

    /// Whether it has given any packet.
    pub(super) fn has_given(&self) -> bool {
        self.has_given
    }

    /// Whether the next [`feed`](Self::feed) may soon have to wait for the reader.
    pub(super) fn needs_input(&self) -> bool {
        !self.has_ended && memchr::memchr(b'\n', self.input.buffer()).is_none()
    }

    /// Takes what has arrived of the current line.
    fn read(&mut self) -> io::Result<()> {
        let bytes = match self.input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(()),
            bytes => bytes?,
        };
        let found = memchr::memchr(b'\n', bytes);
        let len = found.unwrap_or(bytes.len());
        if self.state == State::Reading {
            if self.line.len() + len > self.limit {
                self.line.clear();
                self.state = State::Skipping;
                let (what, limit, unit) = ("the packet", self.limit, "bytes");
                let error = Error::TooLarge { what, limit, unit };
                return Err(error.in_line(self.lines + 1).into());
            }
            self.line.extend_from_slice(&bytes[..len]);
        }
        self.has_ended = bytes.is_empty();
        self.input.consume(len + usize::from(found.is_some()));
        if found.is_some() || self.has_ended && !self.line.is_empty() {
            self.lines += 1;
            self.state = match self.state {
                State::Skipping => State::Reading,
                _ => State::Waiting,
            };
        }
        Ok(())
    }
}

impl<R: Read> Feed for PacketLines<R> {
    /// A byte stream is read past the buffer.
    fn bytes(&mut self) -> impl Read {
        self.input.get_mut()
    }

    fn peek_packet(&mut self) -> io::Result<Option<&[u8]>> {
        while self.state != State::Waiting && !self.has_ended {
            self.read()?;
        }
        Ok((self.state == State::Waiting).then_some(&self.line))
    }

    fn pop_packet(&mut self, pushed: Result<()>) -> Result<()> {
        self.line.clear();
        (self.state, self.has_given) = (State::Reading, true);
        pushed.map_err(|error| error.in_line(self.lines))
    }
}
