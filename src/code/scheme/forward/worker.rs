//! The nodes of symbol forwarding, block by block.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;

use relay_timing_core::internal::{Kind, mask};
use relay_timing_core::{Activity, Content, Health, NodeId, Slot, Turn};

use super::repeater::Repeater;
use crate::code::construction::Construction;
use crate::code::scheme::worker::{StationWorker, Worker};
use crate::error::Result;
use crate::medium::Medium;
use crate::word::{Message, Word};

/// A station that also tells its port where relay 1 is heard, which has no leg in the layout.
#[derive(Clone)]
pub(super) struct SourceWorker(pub(super) StationWorker);

impl Worker for SourceWorker {
    fn lead(
        &mut self,
        code: &Construction,
        content: Content<'_>,
        spare_and_own: [Option<&[u64]>; 2],
        turn: &mut Turn<'_>,
    ) -> Result<()> {
        self.0.lead(code, content, spare_and_own, turn)?;
        if code.spec.relays() > 0 && !turn.masks().1.is_empty() {
            for slot in 1..code.spec.block {
                if !turn.slots()[slot - 1].is_silent() {
                    mask::insert(turn.masks().1, slot);
                }
            }
        }
        Ok(())
    }

    fn content(&self) -> Content<'_> {
        self.0.content()
    }

    fn health(&self) -> Health {
        self.0.health()
    }

    fn reset(&mut self, code: &Construction) {
        self.0.reset(code);
    }
}

#[derive(Clone)]
pub(super) struct RepeaterWorker {
    repeater: Repeater,
    health: Health,
    /// A copy of a block that is stepped in place.
    heard: Vec<Slot>,
}

impl RepeaterWorker {
    pub(super) fn new(code: &Construction) -> Self {
        Self {
            repeater: Repeater::on(code.spec.medium),
            health: Health::default(),
            heard: Vec::new(),
        }
    }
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

    fn reset(&mut self, code: &Construction) {
        self.repeater = Repeater::on(code.spec.medium);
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
    /// In a relay's place on a shared medium, that relay. It knows the slots in which the successor sends.
    relay: Option<Repeater>,
}

impl AligningWorker {
    pub(super) fn new(code: &Construction, node: NodeId) -> Self {
        let (delay, block) = (node.0 - 1, code.spec.block);
        Self {
            worker: StationWorker::new(code, NodeId(1)),
            delay,
            waiting: delay.div_ceil(block),
            held: Word::silent(delay.next_multiple_of(block) - delay).into(),
            relay: (code.spec.medium == Medium::Shared && node.0 <= code.spec.relays())
                .then_some(Repeater::on(Medium::Shared)),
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
        if let Some(relay) = &mut self.relay {
            for slot in &mut *slots {
                if relay.activity() != Activity::HearPredecessor {
                    *slot = Slot::SILENT;
                }
                relay.hear(*slot);
            }
        }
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
        self.relay = self.relay.map(|_| Repeater::on(Medium::Shared));
        self.waiting = self.delay.div_ceil(code.spec.block);
    }
}
