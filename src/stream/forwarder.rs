//! A relay of byte streams.

use super::frame::{self, Channel};
use super::framer::Framer;
use crate::error::{Error, Result};
use crate::{Code, Message, NodeId, Relay, Slot, Word};

/// A [`Relay`] with its word buffer and, if it has a share, a byte stream of its own.
///
/// Send [`lag`](Self::lag) silent blocks first. Then [`step`](Self::step) with each block heard and
/// send [`word`](Self::word); when the input has ended, do the same with [`drain`](Self::drain).
///
/// Own data rides on the source's blocks, and pauses while the source is idle. Before each step,
/// give it bytes while it [`needs_own`](Self::needs_own), or it says "nothing" in that block.
///
/// ```
/// use std::io::{self, Read, Write};
/// use relay_timing::stream::{Forwarder, SlotFormat, SlotReader, SlotWriter};
/// use relay_timing::{Code, NodeId};
///
/// /// Relay 1 between a reader and a writer of slots.
/// fn relay(code: &Code, input: impl Read, output: impl Write) -> io::Result<()> {
///     let mut relay = Forwarder::new(code, NodeId(1))?;
///     let mut heard = SlotReader::new(input, code, SlotFormat::Text);
///     let mut sent = SlotWriter::new(output, code, SlotFormat::Text);
///     for _ in 0..relay.lag() {
///         sent.write_block(relay.word())?;
///     }
///     while let Some(block) = heard.read_block()? {
///         if let Err(fault) = relay.step(block) {
///             eprintln!("idle for a block: {fault}");
///         }
///         sent.write_block(relay.word())?;
///     }
///     while relay.drain()? {
///         sent.write_block(relay.word())?;
///     }
///     sent.flush()
/// }
///
/// let (code, mut output) = (Code::builder().block(4).relays(1).build()?, Vec::new());
/// relay(&code, &b"NNN0\nNNNN\n"[..], &mut output)?;
/// assert_eq!(output, b"NNNN\n0NNN\nNNNN\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Forwarder {
    relay: Relay,
    word: Word,
    own: Option<Own>,
    /// The last word came from [`drain`](Self::drain), and was not one of its idle blocks.
    is_draining: bool,
}

#[derive(Clone, Debug)]
struct Own {
    framer: Framer,
    message: Message,
    /// The relay has a message, or the "nothing" after a frame, that no word has carried yet.
    is_waiting: bool,
}

impl Forwarder {
    /// Relay `node`, from 1.
    ///
    /// # Errors
    /// [`Error::NoSuchNode`], or [`Error::Unsupported`] if its share is a steady one.
    pub fn new(code: &Code, node: NodeId) -> Result<Self> {
        let share = code.shares().iter().find(|share| share.relay() == node);
        let own = share
            .map(Channel::of_share)
            .transpose()?
            .map(|channel| Own {
                framer: Framer::new(channel),
                message: Message::with_room(channel.bits),
                is_waiting: false,
            });
        Ok(Self {
            relay: Relay::new(code, node)?,
            word: Word::silent(code.block()),
            own,
            is_draining: false,
        })
    }

    /// Sets the most payload in a frame of its own data; see [`Encoder::with_frame`](super::Encoder::with_frame).
    ///
    /// # Errors
    /// [`Error::NoShare`], or [`Error::Parameter`] for a size out of range.
    pub fn with_frame(mut self, bytes: usize) -> Result<Self> {
        frame::check_payload(bytes)?;
        self.framer()?.most_payload = bytes;
        Ok(self)
    }

    fn framer(&mut self) -> Result<&mut Framer> {
        let node = self.relay.node();
        self.own
            .as_mut()
            .map(|own| &mut own.framer)
            .ok_or(Error::NoShare { node })
    }

    /// The relay inside, which knows what the last step decoded.
    #[must_use]
    pub fn relay(&self) -> &Relay {
        &self.relay
    }

    /// The silent blocks to send before the first step's word; see [`Relay::lag`].
    #[must_use]
    pub fn lag(&self) -> usize {
        self.relay.lag()
    }

    /// The word of the last step, or silence before the first.
    #[must_use]
    pub fn word(&self) -> &[Slot] {
        &self.word
    }

    /// Whether it has a share, and nothing to send in it until it gets more bytes or their end.
    #[must_use]
    pub fn needs_own(&self) -> bool {
        self.own
            .as_ref()
            .is_some_and(|own| own.framer.needs_input())
    }

    /// Takes as many bytes of its own as the open frame has room for, and returns their number.
    ///
    /// # Errors
    /// [`Error::NoShare`], or [`Error::Finished`] after the end of its stream.
    pub fn push_own(&mut self, bytes: &[u8]) -> Result<usize> {
        self.framer()?.push(bytes)
    }

    /// Reads own data until the open frame is full, or until the input ends, which finishes its
    /// stream.
    ///
    /// # Errors
    /// The reader's, and those of [`push_own`](Self::push_own).
    #[cfg(feature = "std")]
    pub fn fill_own(&mut self, input: impl std::io::Read) -> std::io::Result<()> {
        self.framer()?.fill(input)
    }

    /// Closes the open frame of its own data early.
    ///
    /// # Errors
    /// [`Error::NoShare`].
    pub fn flush_own(&mut self) -> Result<()> {
        self.framer().map(Framer::flush)
    }

    /// Ends its own stream.
    ///
    /// # Errors
    /// [`Error::NoShare`].
    pub fn finish_own(&mut self) -> Result<()> {
        self.framer().map(Framer::finish)
    }

    /// Takes the block that has just ended, and makes the next [`word`](Self::word).
    ///
    /// # Errors
    /// Those of [`Relay::step`]. After any but [`Error::WrongLength`] the word is silent, and the
    /// stream goes on.
    pub fn step(&mut self, heard: &[Slot]) -> Result<()> {
        Error::check_length(heard.len(), self.word.len())?;
        self.is_draining = false;
        self.offer()?;
        let stepped = self.relay.step_into(heard, &mut self.word);
        self.note_departure();
        stepped
    }

    /// Makes one more [`word`](Self::word) after the input has ended, and says whether there was one.
    ///
    /// While own data is left, the relay takes the source's place with filler, which the sink
    /// ignores, and follows each of its own frames with an idle block.
    /// It also stops while it [`needs_own`](Self::needs_own), and goes on when it has more bytes or
    /// [their end](Self::finish_own).
    ///
    /// # Errors
    /// [`Error::OutOfSeeds`]. The word is then silent; send it, and go on.
    pub fn drain(&mut self) -> Result<bool> {
        if self.lag() == 0 {
            // The last slot heard is still to be repeated.
            let is_first = !core::mem::replace(&mut self.is_draining, true);
            if is_first {
                self.relay
                    .step_into(&Word::silent(self.word.len()), &mut self.word)?;
            }
            return Ok(is_first);
        }
        let has_more = self.offer()?;
        if !has_more && !self.is_draining {
            return Ok(false);
        }
        // The idle block comes before the "nothing" that separates two frames, so that a fault in
        // the first cannot hide the start of the second.
        let is_between = self.own.as_ref().is_some_and(|own| own.message.is_idle());
        let is_idle = !has_more || is_between && self.is_draining;
        self.is_draining = !is_idle;
        let mut filler = Message::IDLE;
        if !is_idle {
            filler.number_mut().clear();
        }
        let led = self.relay.lead_into(&filler, &mut self.word);
        self.note_departure();
        led.map(|()| true)
    }

    /// Sees that the relay has its next own message, and says whether there is one.
    fn offer(&mut self) -> Result<bool> {
        let Some(own) = &mut self.own else {
            return Ok(false);
        };
        if !own.is_waiting && own.framer.next(&mut own.message) {
            self.relay.offer(&own.message)?;
            own.is_waiting = true;
        }
        Ok(own.is_waiting)
    }

    fn note_departure(&mut self) {
        if let Some(own) = &mut self.own {
            own.is_waiting &= self.relay.message().is_idle();
        }
    }

    /// Drops what it holds, and starts anew.
    pub fn reset(&mut self) {
        self.relay.reset();
        self.word.fill(Slot::SILENT);
        self.is_draining = false;
        if let Some(own) = &mut self.own {
            own.framer.reset();
            own.is_waiting = false;
        }
    }
}
