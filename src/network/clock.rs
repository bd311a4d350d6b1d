//! A node's own clock, which drives its port.
//!
//! The simulation's time is the same for all nodes, and its blocks are only a way to cut it up. A
//! node's blocks lie wherever its port has found them.

use std::vec::Vec;

use relay_timing_core::{Port, Slot, Turn};

use super::batch::StepContext;
use super::random::Runs;
use crate::error::Result;

#[derive(Clone, Debug)]
pub(super) struct Clock {
    /// The slots until the node starts.
    waiting: u64,
    runs: Option<Runs>,
    /// The slots until the next slip.
    steady: u64,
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
            slips: 0,
        }
    }

    /// Replaces the slots that arrive by those that the port sends in the same instants. Each of the
    /// port's blocks gets its `step` at once.
    pub(super) fn drive(
        &mut self,
        port: &mut Port<Vec<u64>>,
        slots: &mut [Slot],
        context: &mut StepContext<'_>,
        mut step: impl FnMut(Turn<'_>, &mut StepContext<'_>) -> Result<()>,
    ) -> Result<()> {
        context.slot = self.waiting.min(slots.len() as u64) as usize;
        self.waiting -= context.slot as u64;
        slots[..context.slot].fill(Slot::SILENT);
        while self.waiting == 0 {
            if let Some(mut block) = port.take() {
                step((&mut block).into(), context)?;
                port.give(block)?;
            }
            let rest = &mut slots[context.slot..];
            if rest.is_empty() {
                break;
            }
            context.slot += match self.steady.min(rest.len() as u64) as usize {
                0 => self.slip(port, &mut rest[0]),
                len => {
                    let done = port.exchange(&mut rest[..len]);
                    self.steady -= done as u64;
                    done
                }
            };
        }
        Ok(())
    }

    /// Misses a tick, so that one of the node's slots lasts for two, or ticks once too often. Returns
    /// the slots that this has taken.
    fn slip(&mut self, port: &mut Port<Vec<u64>>, slot: &mut Slot) -> usize {
        let runs = self.runs.as_mut().expect("a steady clock never slips");
        (self.steady, self.slips) = (runs.draw(), self.slips + 1);
        if runs.random.next() & 1 == 0 {
            *slot = port.sending();
            return 1;
        }
        port.hear(*slot);
        self.steady = self.steady.saturating_add(1);
        0
    }
}
