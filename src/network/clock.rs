//! A node's own clock, which drives its port.
//!
//! The simulation's time is the same for all nodes, and its blocks are only a way to cut it up. A
//! node's blocks lie wherever its port has found them.

use std::vec::Vec;

use relay_timing_core::{Port, Slot, Turn};

use super::batch::StepContext;
use super::random::Runs;
use crate::error::Result;

/// What a node does with each block of its port.
pub(super) type Step<'a> = dyn FnMut(Turn<'_>, &mut StepContext<'_>) -> Result<()> + 'a;

#[derive(Clone, Debug)]
pub(super) struct Clock {
    /// The slots until the node starts.
    waiting: u64,
    runs: Option<Runs>,
    /// The slots until the next slip.
    steady: u64,
    /// Whether it has missed a tick, so that the port's slot lasts for one more.
    is_held: bool,
    pub(super) slips: u64,
}

impl Clock {
    /// It starts in slot `start`, and drops or repeats each slot with probability `slip`.
    pub(super) fn new(start: u64, slip: f64, seed: u64) -> Self {
        let mut runs = Runs::new(slip, seed);
        Self {
            waiting: start,
            steady: runs.as_mut().map_or(u64::MAX, Runs::draw),
            runs,
            is_held: false,
            slips: 0,
        }
    }

    /// Replaces the slots that arrive, from the context's slot on, by those that the port sends in the same
    /// instants. Each of the port's blocks gets its `step` at once.
    pub(super) fn drive(
        &mut self,
        port: &mut Port<Vec<u64>>,
        mut slots: &mut [Slot],
        context: &mut StepContext<'_>,
        step: &mut Step<'_>,
    ) -> Result<()> {
        loop {
            self.catch_up(port, slots.first().copied(), context, step)?;
            if slots.is_empty() {
                return Ok(());
            }
            let len = self.certain(slots.len());
            let done = if self.waiting > 0 {
                slots[..len].fill(Slot::SILENT);
                self.waiting -= len as u64;
                len
            } else if core::mem::take(&mut self.is_held) {
                slots[0] = port.sending();
                1
            } else {
                let done = port.exchange(&mut slots[..len]);
                self.steady -= done as u64;
                done
            };
            context.slot += done;
            slots = &mut slots[done..];
        }
    }

    /// Writes the next slots that the port sends whatever it hears, and gives their number. A tick too
    /// many comes before the slot's arrival is known, and so hears silence.
    pub(super) fn foresee(
        &mut self,
        port: &mut Port<Vec<u64>>,
        slots: &mut [Slot],
        context: &mut StepContext<'_>,
        step: &mut Step<'_>,
    ) -> Result<usize> {
        self.catch_up(port, Some(Slot::SILENT), context, step)?;
        let len = self.certain(slots.len());
        Ok(if self.waiting > 0 {
            len
        } else {
            port.foresee(&mut slots[..len])
        })
    }

    /// How many of the next `slots` pass before the clock starts or slips.
    fn certain(&self, slots: usize) -> usize {
        let until_change = match self.waiting {
            0 if self.is_held => 1,
            0 => self.steady,
            waiting => waiting,
        };
        until_change.min(slots as u64) as usize
    }

    /// Does what takes no time: the step of a complete block, and a slip before the slot that is `arriving`.
    /// In a slip the clock misses a tick, or ticks once too often.
    fn catch_up(
        &mut self,
        port: &mut Port<Vec<u64>>,
        arriving: Option<Slot>,
        context: &mut StepContext<'_>,
        step: &mut Step<'_>,
    ) -> Result<()> {
        while self.waiting == 0 {
            if let Some(mut block) = port.take() {
                step((&mut block).into(), context)?;
                port.give(block)?;
            }
            let Some(slot) = arriving.filter(|_| self.steady == 0 && !self.is_held) else {
                break;
            };
            let runs = self.runs.as_mut().expect("a steady clock never slips");
            (self.steady, self.slips) = (runs.draw(), self.slips + 1);
            self.is_held = runs.random.next() & 1 == 0;
            if !self.is_held {
                port.hear(slot);
                self.steady = self.steady.saturating_add(1);
            }
        }
        Ok(())
    }
}
