//! The relay and the listener of symbol forwarding, block by block.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;

use relay_timing_core::internal::Kind;
use relay_timing_core::{Content, Health, NodeId, Slot, Turn};

use super::repeater::Repeater;
use crate::code::construction::Construction;
use crate::code::scheme::worker::{StationWorker, Worker};
use crate::error::Result;
use crate::word::{Message, Word};

#[derive(Clone, Default)]
pub(super) struct RepeaterWorker {
    repeater: Repeater,
    health: Health,
    /// A copy of a block that is stepped in place.
    heard: Vec<Slot>,
}

impl Worker for RepeaterWorker {
    fn forward(
        &mut self,
        code: &Construction,
        _: Option<&[u64]>,
        turn: &mut Turn<'_>,
    ) -> Result<()> {
        let mut heard = core::mem::take(&mut self.heard);
        turn.slots().clone_into(&mut heard);
        let repeated = self.forward_into(code, None, &heard, turn.slots());
        self.heard = heard;
        turn.conclude(Kind::Message);
        repeated
    }

    fn forward_into(
        &mut self,
        code: &Construction,
        _: Option<&[u64]>,
        heard: &[Slot],
        next: &mut [Slot],
    ) -> Result<()> {
        let repeated = self.repeater.repeat(code.spec.links[0], heard, next);
        self.health.blocks += 1;
        self.health.faults += u64::from(repeated.is_err());
        Ok(repeated?)
    }

    fn content(&self) -> Content<'_> {
        Content::Idle
    }

    fn health(&self) -> Health {
        self.health
    }

    fn reset(&mut self, _: &Construction) {
        self.repeater = Repeater::new();
    }
}

/// Takes off the delay of the relays before it, one slot each.
#[derive(Clone)]
pub(super) struct AligningWorker {
    worker: StationWorker,
    delay: usize,
    /// Blocks still to come before the first word is complete.
    waiting: usize,
    /// The start of the next word, which arrived with the last block.
    held: Vec<Slot>,
}

impl AligningWorker {
    pub(super) fn new(code: &Construction, node: NodeId) -> Self {
        let (delay, block) = (node.0 - 1, code.spec.block);
        Self {
            worker: StationWorker::new(code, NodeId(1)),
            delay,
            waiting: delay.div_ceil(block),
            held: Word::silent(delay.next_multiple_of(block) - delay).into(),
        }
    }
}

impl Worker for AligningWorker {
    fn listen(
        &mut self,
        code: &Construction,
        own: &mut [Message],
        turn: &mut Turn<'_>,
    ) -> Result<()> {
        let slots = turn.slots();
        slots.rotate_right(self.held.len());
        slots[..self.held.len()].swap_with_slice(&mut self.held);
        if self.waiting > 0 {
            self.waiting -= 1;
            slots.fill(Slot::SILENT);
        }
        self.worker.listen(code, own, turn)
    }

    fn content(&self) -> Content<'_> {
        self.worker.content()
    }

    fn health(&self) -> Health {
        self.worker.health()
    }

    fn reset(&mut self, code: &Construction) {
        self.worker.reset(code);
        self.waiting = self.delay.div_ceil(code.spec.block);
    }
}
