//! The channels of one link at work.

use std::boxed::Box;
use std::vec::Vec;

use relay_timing_core::Slot;

use super::laws::flips;
use super::{Change, Effect, Level, Stage};
use crate::capacity::Noise;
use crate::error::{Result, refuse};
use crate::network::random::Gaussian;
use crate::word::Alphabet;

pub(in crate::network) struct Line {
    on_slots: Vec<Change<Slot>>,
    keying: Option<Keying>,
}

/// On-off keying, level by level.
struct Keying {
    on_levels: Vec<Change<Level>>,
    deviation: f64,
    gaussian: Gaussian,
    levels: Vec<Level>,
}

impl Line {
    /// Effects, each in its stage, and then Gaussian noise with its seed.
    pub(super) fn new(effects: Vec<Effect>, noise: Option<(Noise, u64)>) -> Result<Self> {
        let (mut on_slots, mut on_levels) = (Vec::new(), Vec::new());
        for Effect(stage) in effects {
            match stage {
                Stage::Slots(change) => on_slots.push(change),
                Stage::Levels(change) => on_levels.push(change),
            }
        }
        let keying = match (noise, on_levels.is_empty()) {
            (None, true) => None,
            (None, false) => {
                return refuse("fades, leaks and other channels that act on levels need an SNR");
            }
            // Hard decisions on steady levels are flips, whose cost goes with the wrong slots alone.
            (Some((noise, seed)), true) => {
                on_slots.push(Box::new(flips(Alphabet::new(1)?, noise.flip(), seed)));
                None
            }
            (Some((noise, seed)), false) => Some(Keying {
                on_levels,
                deviation: noise.deviation,
                gaussian: Gaussian::new(seed),
                levels: Vec::new(),
            }),
        };
        Ok(Self { on_slots, keying })
    }

    /// Whether nodes two hops away can matter.
    pub(in crate::network) fn has_levels(&self) -> bool {
        self.keying.is_some()
    }

    /// Turns the slots that were sent into those that are heard. `distant` has what the nodes two hops away
    /// send in the same slots.
    pub(in crate::network) fn carry<'a>(
        &mut self,
        slots: &mut [Slot],
        distant: impl Iterator<Item = &'a [Slot]>,
    ) {
        self.on_slots.iter_mut().for_each(|change| change(slots));
        if let Some(keying) = &mut self.keying {
            keying.carry(slots, distant);
        }
    }
}

impl Keying {
    fn carry<'a>(&mut self, slots: &mut [Slot], distant: impl Iterator<Item = &'a [Slot]>) {
        let amplitude = |slot: &Slot| f64::from(!slot.is_silent());
        self.levels.clear();
        self.levels.extend(slots.iter().map(|slot| Level {
            heard: amplitude(slot),
            carrier: 1.0,
            distant: 0.0,
        }));
        for word in distant {
            for (level, slot) in self.levels.iter_mut().zip(word) {
                level.distant += amplitude(slot);
            }
        }
        for change in &mut self.on_levels {
            change(&mut self.levels);
        }
        for (slot, level) in slots.iter_mut().zip(&self.levels) {
            let heard = level.heard + self.deviation * self.gaussian.draw();
            if *slot != Slot::ERASED {
                *slot = Slot::from(heard > level.carrier / 2.0);
            }
        }
    }
}
