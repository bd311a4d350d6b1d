//! Whether there is a signal, while no port vouches for one.
//!
//! On a quiet line the levels would split the noise in two, and the timing would follow that. So both rest
//! until a pulse stands out from the floor. Where the line is never quiet, they are tried on whatever comes,
//! until two levels stand clear of each other.

use super::levels::{Floor, Levels, Neighbour};

/// The slots without a pulse after which the line counts as quiet.
const LULL: u32 = 24;

/// The pulses that tell a transmission from a spike.
const PULSES: u8 = 6;

/// The margins, in halves of the noise: of a first pulse, which is 4.4 σ; of one that follows what may have
/// been a beacon; and of a carrier, for the squelch to open and to stay open.
const ONSET: i32 = 11;
const LATE_ONSET: i32 = 17;
const OPENING: i32 = 11;
const CLOSING: i32 = 8;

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
pub(super) struct Squelch {
    pub(super) state: State,
    /// All that is heard while it is not open.
    pub(super) floor: Floor,
    /// The slots since the last pulse, and since the last silent slot.
    silent: u32,
    loud: u32,
    pulses: u8,
}

impl Squelch {
    pub(super) fn new() -> Self {
        Self {
            state: State::Hunting,
            floor: Floor::default(),
            silent: 0,
            loud: 0,
            pulses: 0,
        }
    }

    /// Opens for a first pulse.
    pub(super) fn open(&mut self) {
        (self.state, self.silent, self.loud, self.pulses) = (State::Open, 0, 0, 0);
    }

    /// Whether it is open for more than a spike.
    pub(super) fn has_signal(&self) -> bool {
        self.state == State::Open && self.pulses == PULSES
    }

    /// Counts a slot. A pulse counts only if it `is_in_traffic`.
    pub(super) fn count(&mut self, is_on: bool, is_in_traffic: bool) {
        self.loud = if is_on { self.loud.saturating_add(1) } else { 0 };
        self.silent = self.silent.saturating_add(1);
        if is_on && is_in_traffic {
            (self.silent, self.pulses) = (0, PULSES.min(self.pulses + 1));
        }
    }

    fn may_follow_beacon(&self, patience: Patience) -> bool {
        self.pulses == PULSES && self.silent <= patience.tail + LULL / 2
    }

    /// Changes its state if the levels call for that. A new hunt forgets them.
    pub(super) fn judge(&mut self, levels: &mut Levels, patience: Patience) {
        let is_lost = match self.state {
            State::Hunting => {
                if levels.silence.noise.is_settled() && levels.is_clear(OPENING) {
                    self.open();
                }
                false
            }
            State::Open if self.silent > LULL => {
                (self.state, self.floor) = (State::Quiet, levels.silence);
                false
            }
            State::Open => self.loud > patience.carrier || !levels.is_clear(CLOSING),
            State::Quiet => {
                !self.may_follow_beacon(patience)
                    && self.floor.noise.value > 2 * levels.silence.noise.value
            }
        };
        if is_lost {
            (*self, *levels) = (Self::new(), Levels::default());
        }
    }

    /// The level above which a pulse starts a new signal. Within one, that takes a far louder pulse.
    pub(super) fn trigger(&self, levels: &Levels, patience: Patience, resolution: i32) -> i32 {
        let amplitude = levels.amplitude(Neighbour::Predecessor);
        let (floor, margin) = match self.state {
            State::Open => {
                let above = levels.silence.margin(ONSET).max(amplitude * 3 / 4);
                (&levels.silence, above.saturating_add(amplitude))
            }
            State::Quiet if self.may_follow_beacon(patience) => {
                (&self.floor, self.floor.margin(LATE_ONSET).max(amplitude / 4))
            }
            State::Quiet | State::Hunting => (&self.floor, self.floor.margin(ONSET)),
        };
        floor.level.value.saturating_add(margin.max(resolution / 2))
    }
}
