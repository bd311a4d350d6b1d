//! The decision at the end of a slot: whether it had a carrier, and whether it began with an edge.

use super::fixed::ratio;
use super::levels::Neighbour;
use super::squelch::State;
use super::sums::HIGHEST;
use super::tuning::Tuning;
use super::{Content, PREDECESSOR, Reading, SlotClock};
use crate::slot::Slot;

impl<const MOST: usize> SlotClock<MOST> {
    /// Decides the slot that ends with the latest sample.
    #[inline(always)]
    pub(super) fn end_slot<T: Tuning>(&mut self) -> Slot {
        let slot = match self.is_in_step {
            true => self.decide_in_step::<T>(),
            false => self.decide_alone::<T>(),
        };
        let is_erased = 2 * self.unknown > self.sums.samples;
        self.begin_slot(0);
        if is_erased { Slot::ERASED } else { slot }
    }

    /// The decision while a port says whose slot it is.
    #[cfg_attr(target_os = "none", inline(never))]
    fn decide_in_step<T: Tuning>(&mut self) -> Slot {
        let previous = self.previous.take();
        (self.ended, self.edge) = (None, None);
        let threshold = match self.window.content {
            Content::Nothing => return Slot::SILENT,
            Content::Silence => HIGHEST,
            Content::Sender(neighbour) => self.levels.threshold(neighbour),
        };
        let is_on = self.exceeds(threshold);
        if self.window.content == PREDECESSOR {
            self.slip.pulses = self.slip.pulses.wrapping_add(is_on.into());
            // Spill that passes for a pulse would pull the clock away from the successor, which makes more spill.
            self.note::<T>(is_on, previous, !(is_on && self.window.has_spill));
            if usize::from(self.window.head) > self.sums.samples / 2 {
                self.previous = None;
            }
            if T::IS_SOFT {
                return self.weigh(threshold);
            }
        }
        is_on.into()
    }

    /// One of the predecessor's slots as a soft one. The ratio is that at the planned SNR, since a signal with less noise
    /// decodes anyway, and a window with fewer samples says less.
    #[inline(never)]
    fn weigh(&self, threshold: i32) -> Slot {
        let (len, age) = self.window_samples();
        let amplitude = self.levels.amplitude(Neighbour::Predecessor);
        let excess = self.sums.excess(len, age, threshold);
        // The excess of a slot that is four amplitudes above the threshold counts as 1,024. Its ratio is −8 · SNR halves.
        let most = (amplitude >> 4) * self.sums.samples as i32;
        let heights = ratio(excess.min(most).max(-most), most.max(1), 10);
        Slot::from_llr_halves((64 - heights * i32::from(self.snr)) >> 7)
    }

    /// The number of the slot's samples that count, and the age of the last of them.
    #[inline(always)]
    fn window_samples(&self) -> (usize, usize) {
        let (len, tail) = (
            self.elapsed.saturating_sub(self.window.head.into()),
            self.window.tail.into(),
        );
        (len.min(self.sums.samples).saturating_sub(tail).max(1), tail)
    }

    /// The decision while the squelch says whether there is a signal.
    #[cfg_attr(target_os = "none", inline(never))]
    fn decide_alone<T: Tuning>(&mut self) -> Slot {
        let (state, level) = (self.squelch.state, self.sums.level());
        let is_on = level > self.threshold;
        let (content, previous) = (PREDECESSOR, self.previous.take());
        let is_whole = self.elapsed >= self.sums.samples && self.unknown == 0;
        (self.ended, self.edge) = (
            is_whole.then_some(Reading {
                content,
                level,
                is_on,
            }),
            None,
        );
        self.note::<T>(is_on, previous, true);
        (is_on && state == State::Open).into()
    }

    /// Whether the samples of the window lie above a level. It keeps their own if they are a whole slot.
    #[inline(always)]
    fn exceeds(&mut self, threshold: i32) -> bool {
        let (content, (len, age)) = (self.window.content, self.window_samples());
        if len < self.sums.samples {
            return self.sums.excess(len, age, threshold) > 0;
        }
        let level = self.sums.level();
        let is_on = level > threshold;
        if self.unknown == 0 {
            self.ended = Some(Reading {
                content,
                level,
                is_on,
            });
        }
        is_on
    }

    /// Notes one of the predecessor's slots. One that can be timed may have an edge after the `previous` one.
    #[inline(always)]
    fn note<T: Tuning>(&mut self, is_on: bool, previous: Option<bool>, can_be_timed: bool) {
        self.history = self.history << 1 | u32::from(is_on);
        if can_be_timed && self.unknown == 0 {
            self.previous = Some(is_on);
            if previous == Some(!is_on) && self.is_in_traffic::<T>() {
                self.edge = Some(is_on);
            }
        }
    }
}
