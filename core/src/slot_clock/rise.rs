//! The first pulse of a new signal, which gives the clock its phase and its level.

use super::levels::{Levels, Neighbour};
use super::{Rise, SlotClock};
use crate::slot::Slot;

impl SlotClock {
    /// Whether the latest samples start a new signal.
    #[inline]
    pub(super) fn is_rising(&self) -> bool {
        let level = self.sums.level();
        level > self.trigger && level - self.floor().level.value > self.sums.least_height()
    }

    /// Sets the level above which they do.
    #[inline]
    pub(super) fn arm(&mut self) {
        self.trigger = match self.patience {
            Some(patience) if self.deaf == 0 => self.squelch.trigger(&self.levels, patience),
            _ => i32::MAX,
        };
    }

    /// Looks for the end of a new signal's first slot, and gives that slot half a slot later.
    pub(super) fn follow_rise(&mut self) -> Option<Slot> {
        let (samples, level) = (self.sums.samples, self.sums.level());
        let score = level - self.sums.over(samples / 2, samples);
        let rise = match self.rise {
            Some(rise) if rise.score >= score => Rise {
                age: rise.age + 1,
                ..rise
            },
            _ => Rise {
                score,
                level,
                age: 0,
            },
        };
        self.rise = Some(rise);
        (self.ended, self.previous, self.edge) = (None, None, None);
        // The samples from the last boundary to the new one say how many slots lie between.
        let twice_apart = 2 * self.elapsed.saturating_sub(rise.age);
        if twice_apart >= 3 * samples {
            self.begin_slot(self.elapsed - samples);
            return Some(Slot::SILENT);
        }
        if rise.age < samples / 2 {
            return None;
        }
        self.start_signal(rise);
        (twice_apart >= samples).then_some(Slot::from(true))
    }

    fn start_signal(&mut self, rise: Rise) {
        let levels = Levels::after_pulse(*self.floor(), rise.level);
        let [old, new] = [self.levels, levels].map(|it| it.amplitude(Neighbour::Predecessor));
        self.is_fresh = new > 3 * old;
        (self.levels, self.rise) = (levels, None);
        // The next edges and pulses count at once.
        (self.previous, self.history) = (Some(true), 0b11);
        self.squelch.open();
        self.timing.restart();
        self.begin_slot(rise.age);
    }
}
