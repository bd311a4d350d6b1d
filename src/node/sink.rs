//! A node that only listens.

use alloc::vec::Vec;
use core::fmt;

use super::Message;
use super::coder::{Coder, earlier_shares};
use crate::error::{Error, Result};
use crate::{Code, NodeId, Slot};

/// The end of a cascade, or a listener anywhere along it: turns each block into its message.
///
/// A message that the source sends in block b arrives at node V in block b + V − 1. Under
/// [`Scheme::Forward`](crate::Scheme::Forward) it is only V − 1 *slots* late, and comes out with the
/// block in which its word ends. [`Source`](crate::Source) has an example.
#[derive(Clone)]
pub struct Sink {
    coder: Coder,
    /// The own messages of the earlier relays that have a share.
    own: Vec<Message>,
}

impl Sink {
    /// The sink after the last relay.
    #[must_use]
    pub fn new(code: &Code) -> Self {
        Self::listening(code, code.sink())
    }

    /// A listener in the place of `node`: it decodes what node `node − 1` sends, and ignores the
    /// slots in which relay `node` sends or would send.
    ///
    /// # Errors
    /// [`Error::NoSuchNode`] unless `node` is a relay or the sink.
    pub fn at(code: &Code, node: NodeId) -> Result<Self> {
        Error::check_node(node, "receiver", 1, code.sink().0)?;
        Ok(Self::listening(code, node))
    }

    fn listening(code: &Code, node: NodeId) -> Self {
        let own = earlier_shares(code, node).map(|(share, _)| Message::with_room(share.bits()));
        Self {
            coder: Coder::new(code, node),
            own: own.collect(),
        }
    }

    /// Its code.
    #[must_use]
    pub fn code(&self) -> &Code {
        &self.coder.code
    }

    /// Its number.
    #[must_use]
    pub fn node(&self) -> NodeId {
        self.coder.node
    }

    /// The source's message in the next block. It does not allocate.
    ///
    /// # Errors
    /// [`Error::WrongLength`] leaves the sink as it was. [`Error::WrongWeight`],
    /// [`Error::WrongSymbol`] and [`Error::NotInCodebook`] are faults on a link: the sink has then
    /// moved on as after an idle block. A fault can also turn a word into another message's word,
    /// which only the frames of a [`stream`](crate::stream) detect.
    pub fn decode(&mut self, heard: &[Slot]) -> Result<&Message> {
        Error::check_length(heard.len(), self.code().block())?;
        let decoded = self.coder.hear(heard);
        self.coder.advance(None)?;
        self.unpack_own();
        decoded.map(|()| &self.coder.message)
    }

    /// Splits the own data into one message per relay; the latest relay's is the lowest digit.
    fn unpack_own(&mut self) {
        let Coder {
            code,
            node,
            load,
            message,
            workspace,
            ..
        } = &mut self.coder;
        for ((share, values), own) in earlier_shares(code, *node).zip(&mut self.own).rev() {
            own.set_idle();
            if message.is_idle() {
                continue;
            }
            let (earlier, value) = values.split(&load.extra, workspace);
            load.extra.set(earlier);
            own.number_mut().set(value);
            if !own.number_mut().try_sub(&[(!share.is_steady()).into()]) {
                own.set_idle();
            }
        }
    }

    /// The source's message in the last block.
    #[must_use]
    pub fn message(&self) -> &Message {
        &self.coder.message
    }

    /// A relay's own message in the last block; idle if the block was, or the relay had nothing.
    ///
    /// # Errors
    /// [`Error::NoShare`] unless that relay has a share and comes before this node.
    pub fn own(&self, relay: NodeId) -> Result<&Message> {
        let place = self
            .code()
            .shares()
            .binary_search_by_key(&relay, |share| share.relay());
        let own = place.ok().and_then(|place| self.own.get(place));
        own.ok_or(Error::NoShare { node: relay })
    }

    /// The spare message in the last block. Idle unless this is node 1 of a code that has them.
    #[must_use]
    pub fn spare(&self) -> &Message {
        &self.coder.spare
    }

    /// Forgets all that it has heard.
    pub fn reset(&mut self) {
        self.coder.reset();
        self.own.iter_mut().for_each(Message::set_idle);
    }
}

impl fmt::Debug for Sink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sink")
            .field("node", &self.node())
            .field("code", self.code())
            .finish_non_exhaustive()
    }
}
