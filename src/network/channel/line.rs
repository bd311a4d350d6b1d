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

/// What the receiver of a link with Gaussian noise gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::network) enum Reception {
    HardSlots,
    SoftSlots,
    Samples,
}

/// On-off keying, level by level.
struct Keying {
    on_levels: Vec<Change<Level>>,
    deviation: f64,
    is_soft: bool,
    gaussian: Gaussian,
    levels: Vec<Level>,
}

/// What a link does to a waveform during one slot, before the noise. `None` erases it.
#[derive(Clone, Copy, Debug)]
pub(in crate::network) struct Distortion(Option<Affine>);

#[derive(Clone, Copy, Debug)]
struct Affine {
    gain: f64,
    offset: f64,
}

impl Distortion {
    pub(in crate::network) const NONE: Self = Self::new(1.0, 0.0);

    const fn new(gain: f64, offset: f64) -> Self {
        Self(Some(Affine { gain, offset }))
    }

    /// The one that replaces all that arrives by a slot.
    pub(in crate::network) fn to(slot: Slot) -> Self {
        match slot {
            Slot::ERASED => Self(None),
            _ => Self::new(0.0, amplitude(slot)),
        }
    }

    pub(in crate::network) fn apply(self, arriving: f64) -> Option<f64> {
        self.0
            .map(|Affine { gain, offset }| gain * arriving + offset)
    }
}

fn amplitude(slot: Slot) -> f64 {
    f64::from(!slot.is_silent())
}

impl Line {
    /// Effects, each in its stage, and then Gaussian noise with its seed.
    pub(super) fn new(
        effects: Vec<Effect>,
        noise: Option<(Noise, u64)>,
        reception: Reception,
    ) -> Result<Self> {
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
            (Some((noise, seed)), true) if reception == Reception::HardSlots => {
                on_slots.push(Box::new(flips(Alphabet::new(1)?, noise.flip(), seed)));
                None
            }
            (Some((noise, seed)), _) => Some(Keying {
                on_levels,
                deviation: noise.deviation,
                is_soft: reception == Reception::SoftSlots,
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

    /// On waveforms, what the effects do to the next slot, in which so many `distant` nodes send. A waveform keeps
    /// its own edges unless an effect changes the slot's letter.
    pub(in crate::network) fn distort(&mut self, is_on: bool, distant: usize) -> Distortion {
        let mut slot = [Slot::from(is_on)];
        self.on_slots
            .iter_mut()
            .for_each(|change| change(&mut slot));
        let mut level = [Level {
            heard: amplitude(slot[0]),
            carrier: 1.0,
            distant: distant as f64,
        }];
        let changes = self.keying.iter_mut().flat_map(|it| &mut it.on_levels);
        changes.for_each(|change| change(&mut level));
        let [Level { heard, carrier, .. }] = level;
        match slot[0] {
            Slot::ERASED => Distortion(None),
            slot if slot != is_on.into() => Distortion::new(0.0, heard),
            slot => Distortion::new(carrier, heard - carrier * amplitude(slot)),
        }
    }

    /// The noise on one of a slot's `samples`, whose mean has the noise of the link.
    pub(in crate::network) fn sample_noise(&mut self, samples: f64) -> f64 {
        self.keying.as_mut().map_or(0.0, |keying| {
            keying.deviation * samples.sqrt() * keying.gaussian.draw()
        })
    }
}

impl Keying {
    fn carry<'a>(&mut self, slots: &mut [Slot], distant: impl Iterator<Item = &'a [Slot]>) {
        self.levels.clear();
        self.levels.extend(slots.iter().map(|&slot| Level {
            heard: amplitude(slot),
            carrier: 1.0,
            distant: 0.0,
        }));
        for word in distant {
            for (level, &slot) in self.levels.iter_mut().zip(word) {
                level.distant += amplitude(slot);
            }
        }
        for change in &mut self.on_levels {
            change(&mut self.levels);
        }
        let variance = self.deviation * self.deviation;
        for (slot, level) in slots.iter_mut().zip(&self.levels) {
            let heard = level.heard + self.deviation * self.gaussian.draw();
            let below_middle = level.carrier / 2.0 - heard;
            *slot = match *slot {
                Slot::ERASED => Slot::ERASED,
                _ if self.is_soft => {
                    Slot::from_llr((below_middle * level.carrier / variance) as f32)
                }
                _ => Slot::from(below_middle < 0.0),
            };
        }
    }
}
