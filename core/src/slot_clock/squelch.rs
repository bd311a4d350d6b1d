//! Whether there is a signal, while no port vouches for one.
//!
//! On a quiet line the levels would split the noise in two, and the timing would follow that. So both rest
//! until a pulse stands out from the floor. Where the line is never quiet, they are tried on whatever comes,
//! until two levels stand clear of each other.

use super::levels::{Floor, Levels, Neighbour};
use super::tuning::Tuning;

/// The slots without a pulse after which a transmission is over.
const LULL: u32 = 24;

/// The height of what may be a faint pulse, in the margins of a [`Tuning`].
const FAINT: i32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// Levels and phase are on trial, and all slots count as silent.
    Hunting,
    /// They follow a signal.
    Open,
    /// They keep what the last signal has left, and all slots count as silent.
    Quiet,
}

/// How long the line may stay the same within a signal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patience {
    /// The silent slots after a beacon in which a port may still find it.
    pub(super) tail: u32,
    /// The slots after which a carrier counts as the new level of silence.
    pub(super) carrier: u32,
}

#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Squelch {
    pub(super) state: State,
    /// The pulses that it still needs to tell a transmission from a spike.
    unproven: u8,
    /// The slots for which the carrier's height has called for another state.
    doubt: u8,
    /// All that is heard while it is not open.
    pub(super) floor: Floor,
    /// The slots since the last pulse, and since the last silent slot.
    silent: u32,
    loud: u32,
    /// By how much the latest slots have risen above the floor, as a cumulative sum (CUSUM).
    evidence: i32,
}

impl Squelch {
    pub(super) fn new() -> Self {
        Self {
            state: State::Hunting,
            floor: Floor::default(),
            silent: 0,
            loud: 0,
            unproven: u8::MAX,
            doubt: 0,
            evidence: 0,
        }
    }

    /// Opens for a first pulse.
    pub(super) fn open<T: Tuning>(&mut self) {
        (self.state, self.silent, self.loud) = (State::Open, 0, 0);
        (self.unproven, self.evidence) = (T::PULSES, 0);
    }

    /// Takes a slot while it is not open. Pulses that are too faint for the trigger lower it, and hardly raise
    /// the floor.
    pub(super) fn listen<T: Tuning>(&mut self, level: i32) {
        let (height, margin) = (level - self.floor.level.value, self.floor.margin());
        self.evidence = (self.evidence + height - T::EVIDENT * margin)
            .min(T::MOST_EVIDENCE * margin)
            .max(0);
        let level = self.floor.level.value + height.min((FAINT * margin).max(1));
        if !T::IS_SOFT {
            self.floor.add(level);
        } else if self.evidence <= T::MOST_EVIDENCE / 2 * margin {
            // Evidence is only as good as the floor, so that moves slowly, and rests while a signal may be starting.
            self.floor.add_slowly(level);
        }
    }

    /// Whether it is open for more than a spike.
    pub(super) fn has_signal(&self) -> bool {
        self.state == State::Open && self.unproven == 0
    }

    /// Counts a slot. A pulse counts only if it `is_in_traffic`.
    pub(super) fn count(&mut self, is_on: bool, is_in_traffic: bool) {
        self.loud = if is_on { self.loud.wrapping_add(1) } else { 0 };
        self.silent = self.silent.saturating_add(1);
        if is_on && is_in_traffic {
            (self.silent, self.unproven) = (0, self.unproven.saturating_sub(1));
        }
    }

    /// Whether a port may yet find a beacon in the signal that has ended.
    pub(super) fn may_follow_beacon(&self, patience: Patience) -> bool {
        self.state != State::Hunting
            && self.unproven == 0
            && self.silent <= patience.tail + LULL / 2
    }

    /// Changes its state if the levels call for that. A new hunt forgets them.
    pub(super) fn judge<T: Tuning>(
        &mut self,
        levels: &mut Levels,
        patience: Patience,
        least_height: i32,
    ) {
        let doubt = if T::DOUBT > 0 {
            core::mem::take(&mut self.doubt)
        } else {
            0
        };
        let state = self.state;
        match state {
            State::Hunting
                if levels.silence.noise.is_settled()
                    && levels.is_clear(T::OPENING)
                    && levels.amplitude(Neighbour::Predecessor) > least_height
                    && self.has_doubted::<T>(doubt) =>
            {
                self.open::<T>();
                self.unproven = 0;
            }
            State::Open if self.silent > self.lull::<T>() => {
                // After a false start, the levels know only the lower part of the noise.
                if self.has_signal() {
                    self.floor = levels.silence;
                }
                self.state = State::Quiet;
            }
            State::Open if self.loud > patience.carrier => self.hunt::<T>(Floor::default(), levels),
            State::Open
                if levels.knows_carrier()
                    && !levels.is_clear(T::CLOSING)
                    && self.has_doubted::<T>(doubt) =>
            {
                let mut floor = levels.silence;
                floor.noise.value *= 2;
                self.hunt::<T>(floor, levels);
            }
            State::Quiet
                if !self.may_follow_beacon(patience)
                    && self.floor.noise.value > 2 * levels.silence.noise.value =>
            {
                self.hunt::<T>(self.floor, levels);
            }
            _ => {}
        }
    }

    /// Counts one more slot of doubt after so many, and says whether they are enough.
    fn has_doubted<T: Tuning>(&mut self, slots: u8) -> bool {
        if slots < T::DOUBT {
            self.doubt = slots + 1;
        }
        slots == T::DOUBT
    }

    fn lull<T: Tuning>(&self) -> u32 {
        if self.has_signal() {
            LULL
        } else {
            T::SHORT_LULL
        }
    }

    fn hunt<T: Tuning>(&mut self, floor: Floor, levels: &mut Levels) {
        levels.clear();
        self.open::<T>();
        (self.state, self.floor) = (State::Hunting, floor);
    }

    /// The level above which a slot has a carrier. A pulse that follows what may have been a false start must stand
    /// out from the noise.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn threshold<T: Tuning>(&self, levels: &Levels) -> i32 {
        let middle = levels.threshold(Neighbour::Predecessor);
        match self.state {
            State::Hunting => self.floor.level.value,
            State::Open if self.unproven == 0 => middle,
            State::Open => {
                middle.max(levels.silence.level.value + T::THRESHOLD * levels.silence.margin())
            }
            State::Quiet => i32::MAX,
        }
    }

    /// Opens for as long as a port is in step.
    pub(super) fn hold_open(&mut self) {
        (self.state, self.unproven) = (State::Open, 0);
    }

    /// Takes over again from that port. It has counted no slots meanwhile, so it must be told whether the line has
    /// long been silent.
    pub(super) fn release(&mut self, is_silent: bool) {
        (self.silent, self.loud) = (if is_silent { u32::MAX } else { 0 }, 0);
    }

    /// The level above which a pulse starts a new signal. Within one, that takes a far louder pulse.
    #[inline]
    pub(super) fn trigger<T: Tuning>(&self, levels: &Levels, patience: Patience) -> i32 {
        let amplitude = levels.amplitude(Neighbour::Predecessor);
        let (floor, margin) = match self.state {
            // Under a soft code, noise alone may be that much louder.
            State::Open if levels.knows_carrier() && !T::IS_SOFT => {
                (&levels.silence, amplitude / 4 * 9)
            }
            State::Open => {
                let above = (T::ONSET * levels.silence.margin()).max(amplitude / 4 * 3);
                (&levels.silence, above + amplitude)
            }
            State::Quiet if self.may_follow_beacon(patience) => (
                &self.floor,
                (T::LATE_ONSET * self.floor.margin()).max(amplitude / 4),
            ),
            State::Quiet | State::Hunting => {
                (&self.floor, T::ONSET * self.floor.margin() - self.evidence)
            }
        };
        floor.level.value + margin
    }
}
