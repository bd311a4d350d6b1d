//! The interrupt's half of a whole node.

use super::handover::{Handover, Stage};
use super::input::{Action, Input};
use crate::port::Port;
use crate::turn::Block;

#[derive(Debug)]
#[repr(C)]
pub(super) struct Ticker<'a, I: Input> {
    action: Action,
    port: Port<&'a mut [u64]>,
    clock: I::Clock,
}

impl<'a, I: Input> Ticker<'a, I> {
    #[inline(always)]
    pub(super) fn new(port: Port<&'a mut [u64]>, input: I) -> Self {
        let action = if port.is_source() {
            Action::Sleep
        } else {
            Action::Listen
        };
        Self {
            action,
            port,
            clock: input.clock(),
        }
    }

    #[inline(always)]
    pub(super) fn tick(&mut self, heard: I::Heard, handover: &Handover<'a>) -> Action {
        if I::tick(&mut self.clock, &mut self.port, heard, &mut self.action) {
            hand_over(&mut self.port, handover);
        }
        self.action
    }
}

/// Passes the port's block to the main loop if it waits for its step, or takes it back.
#[inline(never)]
fn hand_over<'a>(port: &mut Port<&'a mut [u64]>, handover: &Handover<'a>) {
    if !port.has_block() {
        return match handover.stage() {
            Stage::Nothing | Stage::Heard => {}
            stage => take_back(port, handover, stage),
        };
    }
    match port.take() {
        Some(block) => hand_out(block, handover),
        None if port.is_searching() => handover.missed.set(port.missed()),
        None => {}
    }
}

#[inline(never)]
fn hand_out<'a>(block: Block<&'a mut [u64]>, handover: &Handover<'a>) {
    // The block carries that count from here on.
    handover.missed.set(0);
    handover.put(block, Stage::Heard);
}

#[inline(never)]
fn take_back<'a>(port: &mut Port<&'a mut [u64]>, handover: &Handover<'a>, stage: Stage) {
    let is_late = handover
        .take()
        .is_some_and(|block| port.give(block).is_err());
    if is_late {
        handover.late.increment();
    }
    if stage == Stage::Failed || is_late && !port.is_source() {
        handover.lost_locks.increment();
    }
}
