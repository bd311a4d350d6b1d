//! The first node.

use core::fmt;

use super::Message;
use super::lane::Lane;
use crate::arith::Natural;
use crate::error::{Error, Result};
use crate::{Code, Scheme, Slot, Word};

/// Node 0: turns one message per block into its word.
///
/// A word depends on the messages before it, so send every block's word, idle ones included. After a
/// fault on a link *all* messages may come out wrong until the next idle one, so on a link that can
/// fail, send one regularly and check what arrives. A [`stream`](crate::stream) does both.
///
/// ```
/// use relay_timing::{Code, Message, NodeId, Relay, Sink, Source};
///
/// let code = Code::builder().block(16).relays(1).build()?;
/// let (mut source, mut sink) = (Source::new(&code), Sink::new(&code));
/// let mut relay = Relay::new(&code, NodeId(1))?;
/// for number in [7, 2012, 139_775] {
///     let word = source.encode(&Message::from(number))?;
///     let forwarded = relay.step(&word)?; // on the air one block later
///     assert_eq!(sink.decode(&forwarded)?.to_u64(), Ok(number));
/// }
/// # Ok::<(), relay_timing::Error>(())
/// ```
#[derive(Clone)]
pub struct Source {
    code: Code,
    lane: Lane,
    spare_count: Natural,
}

impl Source {
    /// A source that has sent nothing yet.
    #[must_use]
    pub fn new(code: &Code) -> Self {
        let cascade = &code.construction().first;
        Self {
            code: code.clone(),
            lane: match code.scheme() {
                Scheme::Timing => Lane::new(cascade, 0),
                Scheme::Blind | Scheme::Forward => Lane::heedless(cascade),
            },
            spare_count: Natural::from(&code.spare_messages()),
        }
    }

    /// Its code.
    #[must_use]
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// The word of the next block.
    ///
    /// # Errors
    /// [`Error::MessageOutOfRange`]. The source is then as it was.
    pub fn encode(&mut self, message: &Message) -> Result<Word> {
        let mut word = Word::silent(self.code.block());
        self.encode_into(message, &mut word)?;
        Ok(word)
    }

    /// [`encode`](Self::encode) into your buffer, without allocation.
    ///
    /// # Errors
    /// [`Error::MessageOutOfRange`] or [`Error::WrongLength`]. The source is then as it was.
    pub fn encode_into(&mut self, message: &Message, word: &mut [Slot]) -> Result<()> {
        self.write(message, &[], word)
    }

    /// [`encode_into`](Self::encode_into) with a second message, below [`Code::spare_messages`],
    /// that goes no further than relay 1. The other methods send spare message 0.
    ///
    /// # Errors
    /// [`Error::Unsupported`] unless the code was built with spare messages, [`Error::Idle`] if only one
    /// of the two is idle, and those of [`encode_into`](Self::encode_into).
    pub fn encode_with_spare(
        &mut self,
        message: &Message,
        spare: &Message,
        word: &mut [Slot],
    ) -> Result<()> {
        if !self.code.construction().spec.spare {
            let reason = "the code has no spare messages; build it with `spare(true)`";
            return Err(Error::Unsupported(reason.into()));
        }
        if message.is_idle() != spare.is_idle() {
            return Err(Error::Idle);
        }
        spare.check(&self.spare_count)?;
        self.write(message, spare.number().map_or(&[], |spare| spare), word)
    }

    fn write(&mut self, message: &Message, spare: &[u64], word: &mut [Slot]) -> Result<()> {
        Error::check_length(word.len(), self.code.block())?;
        message.check(&self.code.construction().message_count)?;
        let Some(message) = message.number() else {
            self.lane.rest();
            word.fill(Slot::SILENT);
            return Ok(());
        };
        let (first, second) = Slot::as_bytes_mut(word).split_at_mut(self.lane.slots());
        self.lane.send(message, spare, Some(first));
        second.fill(0);
        Ok(())
    }

    /// Forgets all that it has sent.
    pub fn reset(&mut self) {
        self.lane.rest();
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source")
            .field("code", &self.code)
            .finish_non_exhaustive()
    }
}
