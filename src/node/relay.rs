//! A node between the source and the sink.

use alloc::boxed::Box;
use core::fmt;

use num_bigint::BigUint;

use super::coder::Coder;
use super::{Message, Repeater};
use crate::arith::Natural;
use crate::error::{Error, Result};
use crate::{Code, NodeId, Scheme, Slot, Word};

/// A half-duplex relay: it hears one block, and then sends what it decoded in the next while it
/// listens in the slots that are left. Its first block is silent.
///
/// Under [`Scheme::Forward`] it repeats slots instead, so a step gives the word of the *same*
/// block; see [`lag`](Self::lag). [`Source`](crate::Source) has an example.
///
/// # Own data
///
/// ```
/// use relay_timing::{Code, Message, NodeId, Relay, Sink, Source};
///
/// let code = Code::builder().block(64).relays(1).share(NodeId(1), 8).build()?;
/// let (mut source, mut sink) = (Source::new(&code), Sink::new(&code));
/// let mut relay = Relay::new(&code, NodeId(1))?;
/// relay.offer(&Message::from(255))?;
/// let word = relay.step(&source.encode(&Message::from(1))?)?;
/// assert_eq!(sink.decode(&word)?.to_u64(), Ok(1));
/// assert_eq!(sink.own(NodeId(1))?.to_u64(), Ok(255));
/// # Ok::<(), relay_timing::Error>(())
/// ```
#[derive(Clone)]
pub struct Relay {
    code: Code,
    node: NodeId,
    work: Work,
}

#[derive(Clone)]
enum Work {
    Decode(Box<Decoding>),
    Repeat(Repeater),
}

#[derive(Clone)]
struct Decoding {
    coder: Coder,
    own: Option<Own>,
}

/// A relay's own data.
#[derive(Clone)]
struct Own {
    /// The place of its share in the code.
    share: usize,
    count: Natural,
    offered: Message,
}

impl Decoding {
    /// Adds the offered message to what the coder holds, and writes the next word.
    fn send(&mut self, next: &mut [Slot]) -> Result<()> {
        let coder = &mut self.coder;
        if let Some(own) = self.own.as_mut().filter(|_| !coder.message.is_idle()) {
            // Value 0 is "nothing", where the share has it.
            let shift = !own.offered.is_idle() && !coder.code.shares()[own.share].is_steady();
            let value = own.offered.number_mut();
            value.add(&[shift.into()]);
            let values = &coder.code.construction().share_values[own.share];
            let extra = values.join(&coder.load.extra, value, &mut coder.workspace);
            coder.load.extra.set(extra);
            own.offered.set_idle();
        }
        coder.advance(Some(next))
    }
}

static IDLE: Message = Message::IDLE;

impl Relay {
    /// Relay `node`, from 1, that has heard nothing yet.
    ///
    /// # Errors
    /// [`Error::NoSuchNode`] unless the code has that relay.
    pub fn new(code: &Code, node: NodeId) -> Result<Self> {
        Error::check_node(node, "relay", 1, code.relays())?;
        let own = code
            .shares()
            .iter()
            .position(|share| share.relay() == node)
            .map(|share| {
                let bits = code.shares()[share].bits();
                Own {
                    share,
                    count: Natural::from(&(BigUint::from(1u8) << bits)),
                    offered: Message::with_room(bits),
                }
            });
        let work = match code.scheme() {
            Scheme::Forward => Work::Repeat(Repeater::new()),
            Scheme::Timing | Scheme::Blind => {
                let coder = Coder::new(code, node);
                Work::Decode(Box::new(Decoding { coder, own }))
            }
        };
        let code = code.clone();
        Ok(Self { code, node, work })
    }

    /// Its code.
    #[must_use]
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// Its number.
    #[must_use]
    pub fn node(&self) -> NodeId {
        self.node
    }

    /// The blocks between the one that a step hears and the one whose word it gives: 1, or 0 under
    /// [`Scheme::Forward`].
    #[must_use]
    pub fn lag(&self) -> usize {
        usize::from(matches!(self.work, Work::Decode(_)))
    }

    /// Takes the block that has just ended, and gives the word to send. The slots in which the
    /// relay sent do not count, whatever `heard` holds there.
    ///
    /// # Errors
    /// [`Error::WrongLength`] leaves the relay as it was. Any other error is a fault on the link or,
    /// for [`Error::OutOfSeeds`], bad luck: the relay has then moved on and is idle for a block, so
    /// send silence and carry on. It is back in step after the next idle block that it hears.
    pub fn step(&mut self, heard: &[Slot]) -> Result<Word> {
        let mut next = Word::silent(self.code.block());
        self.step_into(heard, &mut next)?;
        Ok(next)
    }

    /// [`step`](Self::step) into your buffer, without allocation.
    ///
    /// # Errors
    /// As for [`step`](Self::step). After a fault `next` holds the silence to send.
    pub fn step_into(&mut self, heard: &[Slot], next: &mut [Slot]) -> Result<()> {
        Error::check_length(heard.len(), self.code.block())?;
        Error::check_length(next.len(), self.code.block())?;
        match &mut self.work {
            Work::Repeat(repeater) => repeater.repeat(self.code.alphabet(), heard, next),
            Work::Decode(decoding) => {
                let decoded = decoding.coder.hear(heard);
                decoded.and(decoding.send(next))
            }
        }
    }

    /// Takes the source's place for one block: steps as if it had heard `message` and no earlier
    /// relay's own data. That keeps its own data moving after the source has stopped.
    ///
    /// # Errors
    /// [`Error::NoShare`], [`Error::MessageOutOfRange`] and [`Error::WrongLength`] leave the relay
    /// as it was. After [`Error::OutOfSeeds`] it is idle for a block.
    pub fn lead_into(&mut self, message: &Message, next: &mut [Slot]) -> Result<()> {
        Error::check_length(next.len(), self.code.block())?;
        message.check(&self.code.construction().message_count)?;
        let decoding = match &mut self.work {
            Work::Decode(decoding) if decoding.own.is_some() => decoding,
            _ => return Err(Error::NoShare { node: self.node }),
        };
        let coder = &mut decoding.coder;
        coder.spare.set_idle();
        coder.message.clone_from(message);
        coder
            .load
            .message
            .set(message.number().map_or(&[], |number| number));
        coder.load.extra.clear();
        decoding.send(next)
    }

    /// Hands it a message of its own, below 2 to the power of its share's bits. It leaves with the
    /// next word that is not idle. A word for which there is no offer says "nothing".
    ///
    /// # Errors
    /// [`Error::NoShare`], [`Error::MessageOutOfRange`], or [`Error::OfferPending`] while
    /// [`has_offer`](Self::has_offer).
    pub fn offer(&mut self, message: &Message) -> Result<()> {
        let own = match &mut self.work {
            Work::Decode(decoding) => decoding.own.as_mut(),
            Work::Repeat(_) => None,
        };
        let own = own.ok_or(Error::NoShare { node: self.node })?;
        if !own.offered.is_idle() {
            return Err(Error::OfferPending { relay: self.node });
        }
        message.check(&own.count)?;
        own.offered.clone_from(message);
        Ok(())
    }

    /// Whether an offered message is still waiting for a word.
    #[must_use]
    pub fn has_offer(&self) -> bool {
        let own = self.decoding().and_then(|decoding| decoding.own.as_ref());
        own.is_some_and(|own| !own.offered.is_idle())
    }

    /// The source's message that the last step decoded. Idle under [`Scheme::Forward`], whose relays
    /// decode nothing.
    #[must_use]
    pub fn message(&self) -> &Message {
        self.decoding()
            .map_or(&IDLE, |decoding| &decoding.coder.message)
    }

    /// The spare message that came with it. Idle unless this is relay 1 of a code that has them.
    #[must_use]
    pub fn spare(&self) -> &Message {
        self.decoding()
            .map_or(&IDLE, |decoding| &decoding.coder.spare)
    }

    /// Forgets all that it has heard, and its offer.
    pub fn reset(&mut self) {
        match &mut self.work {
            Work::Repeat(repeater) => *repeater = Repeater::new(),
            Work::Decode(decoding) => {
                decoding.coder.reset();
                decoding
                    .own
                    .iter_mut()
                    .for_each(|own| own.offered.set_idle());
            }
        }
    }

    fn decoding(&self) -> Option<&Decoding> {
        match &self.work {
            Work::Decode(decoding) => Some(decoding),
            Work::Repeat(_) => None,
        }
    }
}

impl fmt::Debug for Relay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Relay")
            .field("node", &self.node)
            .field("code", &self.code)
            .finish_non_exhaustive()
    }
}
