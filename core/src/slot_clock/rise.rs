//! The first pulse of a new signal, which gives the clock its phase and its level.

use super::levels::Neighbour;
use super::tuning::Tuning;
use super::{Due, Rise, SlotClock};
use crate::slot::Slot;

impl<const MOST: usize> SlotClock<MOST> {
    /// Whether the latest samples belong to the start of a new signal.
    #[inline]
    pub(super) fn is_rising(&mut self, sample: Option<u16>) -> bool {
        sample.inspect(|&sample| self.sums.measure(sample));
        self.sums.level() > self.trigger
    }

    /// Sets the level above which they do, and the threshold.
    #[inline]
    pub(super) fn arm<T: Tuning>(&mut self) {
        self.threshold = self.squelch.threshold::<T>(&self.levels);
        let least = self.floor().level.value + self.sums.least_height();
        self.trigger = match self.deaf {
            _ if self.rise.is_some() => self.trigger,
            0 => self
                .squelch
                .trigger::<T>(&self.levels, self.patience)
                .max(least),
            _ => i32::MAX,
        };
    }

    /// Looks for the end of a new signal's first slot, and gives that slot half a slot later.
    #[cfg_attr(target_os = "none", inline(never))]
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
        // All samples come here until the pulse has ended.
        (self.rise, self.trigger) = (Some(rise), i32::MIN);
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
        self.begin_slot(rise.age);
        (self.trigger, self.due) = (i32::MAX, Due::Start);
        (twice_apart >= samples).then_some(Slot::from(true))
    }

    /// Whether the first pulse that has just ended shows that all earlier ones were noise.
    pub(super) fn is_fresh(&self) -> bool {
        let is_louder = |rise: Rise| {
            rise.level - self.floor().level.value
                > 3 * self.levels.amplitude(Neighbour::Predecessor)
        };
        self.due == Due::Start && self.rise.is_some_and(is_louder)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn start_signal<T: Tuning>(&mut self) {
        if let Some(rise) = self.rise.take() {
            self.levels.start(*self.floor(), rise.level);
            (self.previous, self.history) = (Some(true), T::FIRST_HISTORY);
            self.squelch.open::<T>();
            self.timing.restart();
            self.threshold = self.squelch.threshold::<T>(&self.levels);
        }
        self.set_length();
    }
}
