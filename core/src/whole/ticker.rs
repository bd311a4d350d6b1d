//! The interrupt's half of a whole node.

use super::handover::{Handover, Stage};
use super::input::{Action, Input};
use crate::layout::Layout;
use crate::port::Port;

#[derive(Debug)]
#[repr(C)]
pub(super) struct Ticker<'a, I: Input> {
    action: Action,
    /// What the port has missed in its earlier searches.
    missed: u32,
    /// Its tick under a soft code. Firmware whose code is a constant links that only if it needs it.
    soft: Option<Tick<'a, I>>,
    port: Port<&'a mut [u64]>,
    clock: I::Clock,
}

type Tick<'a, I> = fn(&mut Ticker<'a, I>, <I as Input>::Heard, &Handover<'a>);

impl<'a, I: Input> Ticker<'a, I> {
    #[inline(always)]
    pub(super) fn new(layout: &Layout<'_>, port: Port<&'a mut [u64]>, input: I) -> Self {
        let action = if port.is_source() {
            Action::Sleep
        } else {
            Action::Listen
        };
        Self {
            action,
            missed: 0,
            soft: layout.is_soft().then_some(Self::advance::<true>),
            port,
            clock: input.clock(),
        }
    }

    #[inline(always)]
    pub(super) fn tick(&mut self, heard: I::Heard, handover: &Handover<'a>) -> Action {
        match self.soft {
            None => self.advance::<false>(heard, handover),
            Some(advance) => advance(self, heard, handover),
        }
        self.action
    }

    #[inline(always)]
    fn advance<const SOFT: bool>(&mut self, heard: I::Heard, handover: &Handover<'a>) {
        if I::tick::<SOFT>(&mut self.clock, &mut self.port, heard, &mut self.action) {
            self.hand_over(handover);
        }
    }

    /// Shows the port's state to the main loop, and passes its block there if that waits for its step, or takes it back.
    #[inline(never)]
    fn hand_over(&mut self, handover: &Handover<'a>) {
        handover.set_locked(!self.port.is_searching());
        if self.port.is_searching() {
            handover
                .missed
                .set(self.missed.wrapping_add(self.port.surely_missed()));
        }
        match handover.stage() {
            Stage::Heard => {}
            Stage::Nothing => self.hand_out(handover),
            stage => self.take_back(handover, stage),
        }
    }

    fn hand_out(&mut self, handover: &Handover<'a>) {
        if let Some(block) = self.port.take() {
            self.missed = self.missed.wrapping_add(block.missed);
            handover.missed.set(self.missed);
            handover.put(block, Stage::Heard);
        }
    }

    #[inline(never)]
    fn take_back(&mut self, handover: &Handover<'a>, stage: Stage) {
        let is_late = handover
            .take()
            .is_some_and(|block| self.port.give(block).is_err());
        if is_late {
            handover.late.increment();
        }
        if stage == Stage::Failed || is_late && !self.port.is_source() {
            handover.lost_locks.increment();
        }
    }
}
