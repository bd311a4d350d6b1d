//! Where a node's data comes from: a file, a simulation's input, or a list in memory.

use std::io::{self, Read};

use relay_timing_core::Misuse;

use crate::error::{Error, Result};

/// Data that a node takes as it has room, as bytes or as packets.
#[doc(hidden)]
pub trait Feed {
    /// The bytes from the start of the next frame on.
    fn bytes(&mut self) -> impl Read;

    /// The next packet, if one is at hand.
    ///
    /// # Errors
    /// Those of the input.
    fn peek_packet(&mut self) -> io::Result<Option<&[u8]>>;

    /// Moves on from that packet, which a queue has taken or refused for good.
    ///
    /// # Errors
    /// That of `pushed`, with its place in the input.
    fn pop_packet(&mut self, pushed: Result<()>) -> Result<()>;

    /// Hands packets to `push` until that finds its queue full, and says whether none is left at hand.
    ///
    /// # Errors
    /// Those of the input, and any other of `push`.
    fn push_packets(&mut self, mut push: impl FnMut(&[u8]) -> Result<()>) -> io::Result<bool> {
        while let Some(packet) = self.peek_packet()? {
            match push(packet) {
                Err(Error::Misuse(Misuse::QueueFull { .. })) => return Ok(false),
                pushed => self.pop_packet(pushed)?,
            }
        }
        Ok(true)
    }
}
