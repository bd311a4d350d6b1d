//! The parts that patterns of some shapes are cut into, and the weights that those can have.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::ops::{Range, RangeInclusive};

use super::cut::left_slots;
use crate::numbering::Shape;

/// Standard deviations on each side of the mean that count as likely.
pub(super) const REACH: f64 = 3.6;

/// The lengths of the parts of `slots` slots that are cut, with their limbs; longest first.
pub(super) fn parts(slots: usize) -> Vec<(usize, Range<usize>)> {
    let mut parts = Vec::new();
    let mut len = slots.next_power_of_two();
    while len > 64 {
        let (whole, rest) = (slots - slots % len, slots % len);
        if whole > 0 {
            parts.push((len, 0..whole / 64));
        }
        if rest > len / 2 {
            parts.push((rest, whole / 64..(whole + len) / 64));
        }
        len /= 2;
    }
    parts
}

/// The standard deviation of the weight in `part` slots of a random pattern (hypergeometric).
pub(super) fn deviation(shape: Shape, part: usize) -> f64 {
    let (all, part) = (shape.slots as f64, part as f64);
    let density = shape.weight as f64 / all;
    libm::sqrt(part * density * (1.0 - density) * (all - part) / (all - 1.0))
}

/// The weights that `part` slots of a pattern can have.
pub(super) fn possible(shape: Shape, part: usize) -> RangeInclusive<usize> {
    shape.weight.saturating_sub(shape.slots - part)..=shape.weight.min(part)
}

/// The weights of the parts of one length.
#[derive(Debug, Default)]
pub(super) struct Weights {
    /// The weights of whole patterns.
    exact: BTreeSet<usize>,
    /// The least and the greatest weight of the other parts.
    hull: Option<(usize, usize)>,
    /// The likely weights, each with its expected number in one random pattern of every shape.
    pub(super) likely: BTreeMap<usize, f64>,
}

impl Weights {
    fn add(&mut self, shape: Shape, part: usize, count: usize) {
        let (least, most) = possible(shape, part).into_inner();
        if least == most {
            self.exact.insert(least);
        } else {
            let hull = self.hull.unwrap_or((least, most));
            self.hull = Some((hull.0.min(least), hull.1.max(most)));
        }
        let mean = part as f64 * shape.weight as f64 / shape.slots as f64;
        let deviation = deviation(shape, part).max(0.4);
        let reach = |sign: f64| libm::round(mean + sign * REACH * deviation) as usize;
        for weight in reach(-1.0).max(least)..=reach(1.0).min(most) {
            let z = (weight as f64 - mean) / deviation;
            let chance = 0.4 / deviation * libm::exp(-z * z / 2.0);
            *self.likely.entry(weight).or_default() += count as f64 * chance;
        }
    }

    /// The weights of whole patterns, and a multiple of `step` near every other possible weight.
    pub(super) fn every(&self, step: usize) -> impl Iterator<Item = usize> {
        let multiples = move |(least, most)| (least / step..=most / step).map(move |i| i * step);
        let ends = self.hull.map(|hull| hull.1);
        let others = self.hull.into_iter().flat_map(multiples).chain(ends);
        self.exact.iter().copied().chain(others)
    }

    /// The weights of whole patterns, and the nearest multiple of `step` to every other likely weight.
    /// They lie in the first half of a row of `slots` slots.
    pub(super) fn near_likely(&self, slots: usize, step: usize) -> impl Iterator<Item = usize> {
        self.likely.keys().map(move |weight| {
            let step = if self.exact.contains(weight) { 1 } else { step };
            (((*weight).min(slots - weight) + step / 2) / step * step).min(slots / 2)
        })
    }
}

/// The weights that need tables, by the length of the part.
#[derive(Debug, Default)]
pub(super) struct Needs {
    /// The parts that are cut.
    pub(super) cuts: BTreeMap<usize, Weights>,
    /// The parts that are cut, and their left and right parts. All of these need binomials.
    pub(super) rows: BTreeMap<usize, Weights>,
}

impl Needs {
    pub(super) fn of(shapes: &[Shape]) -> Self {
        let mut needs = Self::default();
        for &shape in shapes {
            let mut lengths = BTreeSet::new();
            for (slots, limbs) in parts(shape.slots) {
                let count = limbs.len() * 32 / left_slots(slots);
                needs
                    .cuts
                    .entry(slots)
                    .or_default()
                    .add(shape, slots, count);
                lengths.extend([slots, left_slots(slots), slots - left_slots(slots)]);
            }
            for slots in lengths {
                needs.rows.entry(slots).or_default().add(shape, slots, 1);
            }
        }
        needs
    }
}
