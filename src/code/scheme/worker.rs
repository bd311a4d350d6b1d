//! A node's work on one block, whatever its scheme, and the usual form of it.

use alloc::vec;
use alloc::vec::Vec;
use core::panic::{RefUnwindSafe, UnwindSafe};

use relay_timing_core::internal::{Sizes, Station};
use relay_timing_core::{Content, Health, NodeId, Slot, Turn};

use crate::code::codec::Scratch;
use crate::code::construction::Construction;
use crate::error::{Result, refuse};
use crate::word::Message;

/// The part that a node plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Source,
    Relay,
    Listener,
}

/// Each step works in place, on a block of the right length. After an error that block is silent.
/// A worker need only have the steps of the role that it was made for.
pub(crate) trait Worker:
    dyn_clone::DynClone + Send + Sync + UnwindSafe + RefUnwindSafe
{
    /// The source's step with its spare message, or that of a relay in its place with its own.
    fn lead(
        &mut self,
        _: &Construction,
        _: Content<'_>,
        _spare_and_own: [Option<&[u64]>; 2],
        _: &mut Turn<'_>,
    ) -> Result<()> {
        refuse("this node cannot take the source's place")
    }

    /// Whether the source of an acknowledged code has heard the echo that was due.
    fn hears_echo(&mut self, _: &Construction, _: &Turn<'_>) -> bool {
        false
    }

    fn forward(&mut self, _: &Construction, _own: Option<&[u64]>, _: &mut Turn<'_>) -> Result<()> {
        refuse("this node is no relay")
    }

    /// Forwards the block in one buffer into another buffer.
    fn forward_into(
        &mut self,
        code: &Construction,
        own: Option<&[u64]>,
        heard: &[Slot],
        next: &mut [Slot],
    ) -> Result<()> {
        next.copy_from_slice(heard);
        self.forward(code, own, &mut next.into())
    }

    /// A listener's step. It sets the earlier relays' messages if the block has one.
    fn listen(&mut self, _: &Construction, _own: &mut [Message], _: &mut Turn<'_>) -> Result<()> {
        refuse("this node is no listener")
    }

    /// What the last block held.
    fn content(&self) -> Content<'_>;

    /// The spare message that came with it.
    fn spare(&self) -> &[u64] {
        &[]
    }

    fn health(&self) -> Health;

    fn reset(&mut self, code: &Construction);
}

dyn_clone::clone_trait_object!(Worker);

/// The core's station with the tuned codecs.
#[derive(Clone)]
pub(super) struct StationWorker {
    pub(super) station: Station<Vec<u64>>,
    pub(super) scratch: Scratch,
}

impl StationWorker {
    pub(super) fn new(code: &Construction, node: NodeId) -> Self {
        let layout = code.layout();
        Self {
            station: Station::new(&layout, node, vec![0; Sizes::new(&layout, node).total()]),
            scratch: code.scratch(),
        }
    }
}

impl Worker for StationWorker {
    fn lead(
        &mut self,
        code: &Construction,
        content: Content<'_>,
        spare_and_own: [Option<&[u64]>; 2],
        turn: &mut Turn<'_>,
    ) -> Result<()> {
        let codecs = &mut code.codecs(&mut self.scratch);
        let led = self
            .station
            .lead(&code.layout(), codecs, content, spare_and_own, turn);
        led.map_err(|error| *error)
    }

    fn hears_echo(&mut self, code: &Construction, turn: &Turn<'_>) -> bool {
        self.station.hears_echo(&code.layout(), turn)
    }

    fn forward(
        &mut self,
        code: &Construction,
        own: Option<&[u64]>,
        turn: &mut Turn<'_>,
    ) -> Result<()> {
        let codecs = &mut code.codecs(&mut self.scratch);
        let heard = self
            .station
            .forward(&code.layout(), codecs, turn, Some(|| own));
        Ok(heard.map_err(|error| *error)??)
    }

    fn listen(
        &mut self,
        code: &Construction,
        own: &mut [Message],
        turn: &mut Turn<'_>,
    ) -> Result<()> {
        let codecs = &mut code.codecs(&mut self.scratch);
        let deliver = |share: usize, message: Option<&[u64]>| own[share].set(message);
        let heard = self
            .station
            .listen(&code.layout(), codecs, turn, Some(deliver));
        Ok(heard.map_err(|error| *error)??)
    }

    fn content(&self) -> Content<'_> {
        self.station.content()
    }

    fn spare(&self) -> &[u64] {
        self.station.spare()
    }

    fn health(&self) -> Health {
        self.station.health()
    }

    fn reset(&mut self, _: &Construction) {
        self.station.reset();
    }
}
