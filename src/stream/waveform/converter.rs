//! Floats of any offset and gain, to the 16-bit samples of a slot clock.
//!
//! It works like a converter that picks its own range. The range widens for a level that nears its end, and the
//! clock's state shrinks in the same measure, so the clock sees no jump. It narrows only on a quiet line, where the
//! clock has nothing to lose.

use std::vec::Vec;

use itertools::Itertools;
use relay_timing_core::{Port, SlotClock};

use super::to_sample;

/// The slots after which the range is reviewed.
const PERIOD: usize = 32;

/// In steps from the middle: what a new range gives to the signal, and what makes it too narrow.
const SPAN: f64 = 4_096.0;
const TOO_FAR: f64 = 2.0 * SPAN;

/// A line that moves by fewer steps may hide a signal.
const TOO_STILL: f64 = 64.0;

/// The steps for a unit in the narrowest range, which tells any two floats apart.
const FINEST: f64 = 1e50;

#[derive(Debug)]
pub(in crate::stream) struct Converter {
    pub(in crate::stream) clock: SlotClock,
    /// The level in the middle of the range, once there is one, and the steps for a unit.
    middle: Option<f64>,
    gain: f64,
    /// The levels since the last review, and the number that brings on the next.
    recent: Vec<f64>,
    period: usize,
}

impl Converter {
    pub(in crate::stream) fn new(clock: SlotClock, samples: usize) -> Self {
        Self {
            clock,
            middle: None,
            gain: FINEST,
            recent: Vec::new(),
            period: PERIOD * samples,
        }
    }

    /// [`SlotClock::hear`] for a float. It says nothing if it is not finite, or if the node sends.
    pub(in crate::stream) fn hear(&mut self, port: &mut Port<Vec<u64>>, level: f32) -> bool {
        let is_heard = level.is_finite() && port.sending().is_silent();
        let sample = is_heard.then(|| self.convert(level.into()));
        self.clock.hear(port, sample)
    }

    fn steps(&self, level: f64) -> f64 {
        (level - self.middle.unwrap_or(level)) * self.gain
    }

    fn convert(&mut self, level: f64) -> u16 {
        if self.recent.len() == self.period {
            self.review();
        }
        self.recent.push(level);
        self.middle.get_or_insert(level);
        // A spike within a signal is clipped, so that it does not cost the signal its resolution.
        let distance = self.steps(level).abs();
        if distance > TOO_FAR && !self.clock.is_locked() {
            self.widen((distance / SPAN).log2().ceil() as u32);
        }
        to_sample(self.steps(level))
    }

    fn widen(&mut self, bits: u32) {
        self.gain /= 2f64.powi(bits as i32);
        self.clock.attenuate(bits);
    }

    fn review(&mut self) {
        if self.clock.is_locked() {
            let is_far = |&&level: &&f64| self.steps(level).abs() > TOO_FAR;
            if self.recent.iter().filter(is_far).count() > self.period / 16 {
                self.widen(1);
            }
        } else {
            self.narrow_if_still();
        }
        self.recent.clear();
    }

    fn narrow_if_still(&mut self) {
        let levels = self.recent.iter().copied();
        let (least, most) = levels.clone().minmax().into_option().unwrap_or_default();
        let finest = (SPAN / (most - least)).min(FINEST);
        if (most - least) * self.gain < TOO_STILL && self.gain < finest {
            (self.middle, self.gain) = (Some(least.midpoint(most)), finest);
            self.clock.forget_levels();
            for level in levels {
                self.clock.push(to_sample(self.steps(level)));
            }
        }
    }
}
