//! What the clock learns from a slot, in one job for each of the samples that follow it.
//!
//! On a chip the jobs are not inlined: one large function would spend a Cortex-M0's time on moving its few registers to the
//! stack and back.

use super::fixed::ratio;
use super::levels::Neighbour;
use super::squelch::State;
use super::timing::EDGE_BITS;
use super::tuning::Tuning;
use super::{Content, Due, Reading, SlotClock};

impl<const MOST: usize> SlotClock<MOST> {
    /// Does the job that is due.
    #[inline(always)]
    pub(super) fn work<T: Tuning>(&mut self) {
        match self.due {
            Due::Start => self.start_signal::<T>(),
            Due::Edge => self.look_back::<T>(),
            Due::Correction => self.correct::<T>(),
            Due::Slip | Due::Length => self.set_length(),
            Due::Levels => self.learn_levels::<T>(),
            Due::Squelch => self.judge::<T>(),
            Due::Nothing => {}
        }
    }

    /// The first job after a decision.
    #[inline(always)]
    pub(super) fn look_back<T: Tuning>(&mut self) {
        if !self.is_in_step {
            self.squelch
                .count(self.history & 1 == 1, self.is_in_traffic::<T>());
        }
        match self.edge {
            Some(_) => self.time_edge::<T>(),
            None => self.set_length(),
        }
    }

    /// Times the edge at the start of the last slot.
    #[cfg_attr(target_os = "none", inline(never))]
    fn time_edge<T: Tuning>(&mut self) {
        let (samples, half) = (self.sums.samples, self.sums.samples / 2);
        let threshold = self.levels.threshold(Neighbour::Predecessor);
        let excess = self
            .sums
            .excess(2 * half, self.elapsed + samples - half, threshold);
        // Each sample by which the edge is late moves the excess by a 64th of the amplitude.
        let amplitude = self.levels.amplitude(Neighbour::Predecessor);
        let delay = ratio(
            excess.max(-amplitude / 2).min(amplitude / 2),
            amplitude,
            6 + EDGE_BITS,
        );
        let is_starting = !self.is_in_step && self.squelch.state == State::Open;
        if is_starting && T::IS_SOFT {
            self.timing.stay_loose();
        } else if is_starting && self.timing.ends_hang_up(-delay) {
            self.due = Due::Length;
            return;
        }
        self.timing.observe(if self.edge == Some(true) {
            -delay
        } else {
            delay
        });
        match self.squelch.state {
            State::Open => return self.due = Due::Correction,
            State::Hunting => self.timing.nudge(),
            State::Quiet => {}
        }
        self.set_length();
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn correct<T: Tuning>(&mut self) {
        self.timing.correct::<T>();
        self.set_length();
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn set_length(&mut self) {
        self.due = match self.ended {
            Some(_) => Due::Levels,
            None => self.after_levels(),
        };
        self.length = self.timing.advance();
    }

    fn after_levels(&self) -> Due {
        if self.is_in_step {
            Due::Nothing
        } else {
            Due::Squelch
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn learn_levels<T: Tuning>(&mut self) {
        self.due = self.after_levels();
        let Some(Reading {
            content,
            mut level,
            is_on,
        }) = self.ended
        else {
            return;
        };
        match (self.squelch.state, content) {
            (State::Open, Content::Sender(neighbour)) => {
                level = self.levels.limited(neighbour, level)
            }
            (State::Open, _) => {}
            (State::Hunting, _) => self.squelch.listen::<T>(level),
            (State::Quiet, _) => return self.squelch.listen::<T>(level),
        }
        match (content, is_on) {
            (Content::Sender(Neighbour::Successor), true) => {
                self.levels.add_carrier(Neighbour::Successor, level);
                self.fit_spill();
            }
            (_, true) if self.is_in_traffic::<T>() => {
                self.levels.add_carrier(Neighbour::Predecessor, level)
            }
            (_, true) => {}
            (_, false) => self.levels.silence.add(level),
        }
        if content == Content::Silence {
            self.levels.expect_successor();
        }
    }

    /// The successor sends on its own grid of samples, so its pulses spill into the slots beside them.
    pub(super) fn fit_spill(&mut self) {
        let share = if self.levels.has_loud_successor() {
            2
        } else {
            3
        };
        self.spill = (self.sums.samples >> share).max(1) as u8;
    }

    /// Decides whether there is a signal, and sets the level above which a new one starts.
    #[cfg_attr(target_os = "none", inline(never))]
    fn judge<T: Tuning>(&mut self) {
        self.due = Due::Nothing;
        self.squelch
            .judge::<T>(&mut self.levels, self.patience, self.sums.least_height());
        self.arm::<T>();
        self.deaf = self.deaf.saturating_sub(1);
    }
}
