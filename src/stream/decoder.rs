//! The sink of byte streams.

use alloc::vec::Vec;

use super::deframer::{Deframer, Event};
use super::frame::Channel;
use crate::error::{Error, Gap, Result};
use crate::{Code, NodeId, Sink, Slot};

/// Turns the blocks that a node hears into the byte streams of the source and of the relays before
/// it, without I/O. It holds one frame of each.
///
/// It may start in the middle of a stream, and delivers from the next whole frame on. When the
/// input ends, ask which streams are [`unfinished`](Self::unfinished). The [module](super) has an example.
#[derive(Clone, Debug)]
pub struct Decoder {
    sink: Sink,
    /// The source's first.
    streams: Vec<Deframer>,
}

impl Decoder {
    /// The decoder after the last relay.
    ///
    /// # Errors
    /// [`Error::Unsupported`] for a code with a steady share.
    pub fn new(code: &Code) -> Result<Self> {
        Self::at(code, code.sink())
    }

    /// The decoder in the place of `node`; see [`Sink::at`].
    ///
    /// # Errors
    /// [`Error::NoSuchNode`], or [`Error::Unsupported`] for an earlier relay with a steady share.
    pub fn at(code: &Code, node: NodeId) -> Result<Self> {
        let shares = code.shares().iter().filter(|share| share.relay() < node);
        let channels = [Ok(Channel::of_source(code))]
            .into_iter()
            .chain(shares.map(Channel::of_share));
        Ok(Self {
            sink: Sink::at(code, node)?,
            streams: channels
                .map(|channel| channel.map(Deframer::new))
                .collect::<Result<_>>()?,
        })
    }

    /// Its code.
    #[must_use]
    pub fn code(&self) -> &Code {
        self.sink.code()
    }

    /// The nodes whose streams it decodes, the source first.
    pub fn sources(&self) -> impl Iterator<Item = NodeId> {
        self.streams.iter().map(Deframer::source)
    }

    /// Takes the next block, and gives what that completed. A block that does not decode is no
    /// error here: it costs its frame, and the next good frame reveals the gap.
    ///
    /// # Errors
    /// [`Error::WrongLength`]. The decoder is then as it was.
    pub fn push<'a>(
        &'a mut self,
        heard: &[Slot],
    ) -> Result<impl Iterator<Item = Event<'a>> + use<'a>> {
        Error::check_length(heard.len(), self.code().block())?;
        let has_message = self
            .sink
            .decode(heard)
            .is_ok_and(|message| !message.is_idle());
        self.streams[0].push(Some(self.sink.message()));
        for stream in &mut self.streams[1..] {
            stream.push(has_message.then_some(self.sink.own(stream.source())?));
        }
        Ok(self.streams.iter().flat_map(Deframer::events))
    }

    /// For each stream whose end has not arrived, the bytes that are lost if no more blocks come.
    /// Earlier gaps came as [`Event::Lost`].
    pub fn unfinished(&self) -> impl Iterator<Item = Gap> {
        self.streams.iter().filter_map(Deframer::unfinished)
    }

    /// Whether every stream has arrived up to its end, with no gap and no frame out of place.
    #[must_use]
    pub fn is_intact(&self) -> bool {
        self.streams.iter().all(Deframer::is_intact)
    }

    /// Whether any frame has passed its check. If none has, some node probably has another code.
    #[must_use]
    pub fn has_frames(&self) -> bool {
        self.streams.iter().any(Deframer::has_frames)
    }

    /// Drops what it holds, and waits for new streams.
    pub fn reset(&mut self) {
        self.sink.reset();
        self.streams.iter_mut().for_each(Deframer::reset);
    }
}
