//! Chooses the tables that a byte budget buys, and builds them. No choice here changes a rank.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use itertools::Itertools;

use super::binomials::Binomials;
use super::cut::{Cut, left_slots};
use super::fixed::MOST_LIMBS;
use super::level::{Level, Offsets};
use super::limb::{LimbTable, Split};
use super::{Halving, Run};
use crate::numbering::Shape;
use crate::word::mask;

/// Standard deviations that tables cover on each side of the mean.
const REACH: f64 = 4.5;

/// Parts of up to this many slots have every weight and position in their tables, if they are a
/// power of two: extreme patterns then take the slow way only a few times.
const COMPLETE_UP_TO: usize = 256;

/// Longer parts have no offset tables: theirs would take more than the recurrence costs.
const TABLES_UP_TO: usize = 8192;

/// The lengths of the parts of `slots` slots that are cut, with their limbs; longest first.
fn parts(slots: usize) -> Vec<(usize, Range<usize>)> {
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
fn deviation(shape: Shape, part: usize) -> f64 {
    let (all, part) = (shape.slots as f64, part as f64);
    let density = shape.weight as f64 / all;
    libm::sqrt(part * density * (1.0 - density) * (all - part) / (all - 1.0))
}

/// For each length, its likely weights, each with its distance from the mean in deviations.
#[derive(Default)]
struct Likely(BTreeMap<usize, BTreeMap<usize, u8>>);

impl Likely {
    fn add(&mut self, shape: Shape, part: usize) {
        let mean = part as f64 * shape.weight as f64 / shape.slots as f64;
        let deviation = deviation(shape, part);
        let (mut least, mut most) = (0, part);
        if !is_complete(part) {
            least = (mean - REACH * deviation) as usize;
            most = most.min(libm::ceil(mean + REACH * deviation) as usize);
        }
        let weights = self.0.entry(part).or_default();
        let possible = shape.weight.saturating_sub(shape.slots - part)..=shape.weight;
        for weight in (least..=most).filter(|weight| possible.contains(weight)) {
            let distance = ((weight as f64 - mean).abs() / deviation.max(1.0)) as u8;
            let known = weights.entry(weight).or_insert(distance);
            *known = distance.min(*known);
        }
    }
}

fn is_complete(slots: usize) -> bool {
    slots <= COMPLETE_UP_TO && slots.is_power_of_two()
}

/// The rows of binomials, with as many of their likely entries as half the budget holds.
fn binomials(likely: &Likely, budget: &mut usize) -> BTreeMap<usize, Arc<Binomials>> {
    let kept = |slots: usize, thinning: usize| -> BTreeSet<usize> {
        let step = thinning * (slots / 2048).clamp(1, 6);
        let nearest = |&weight: &usize| {
            let weight = weight.min(slots - weight);
            ((weight + step / 2) / step * step).min(slots / 2 / step * step)
        };
        likely.0[&slots].keys().map(nearest).collect()
    };
    let bytes = |thinning: usize| -> usize {
        let entries = |slots| kept(slots, thinning).range(1..).count();
        let rows = likely.0.keys();
        rows.map(|&slots| entries(slots) * (slots / 8 + 48)).sum()
    };
    let mut thinning = 1;
    while bytes(thinning) > *budget / 2 {
        thinning *= 4;
    }
    *budget -= bytes(thinning);
    let row = |&slots: &usize| {
        let row = Binomials::new(slots, kept(slots, thinning).into_iter());
        (slots, Arc::new(row))
    };
    likely.0.keys().map(row).collect()
}

/// The (weight, positions) of each length's offset tables: short parts before long ones, since
/// a byte there serves more cuts, and likely weights before others.
fn offsets(likely: &Likely, mut budget: usize) -> BTreeMap<usize, Vec<(usize, usize)>> {
    let mut wishes = Vec::new();
    for (&slots, weights) in likely.0.range(..=TABLES_UP_TO) {
        let is_wide = mask::limbs(slots) > MOST_LIMBS;
        for (&weight, &distance) in weights {
            let is_rare = f64::from(distance) > REACH;
            let priority = (is_wide, !slots.is_power_of_two(), is_rare, slots, distance);
            wishes.push((priority, slots, weight));
        }
    }
    wishes.sort_unstable();
    let mut chosen = BTreeMap::<usize, Vec<(usize, usize)>>::new();
    for (_, slots, weight) in wishes {
        let left = left_slots(slots);
        let mut positions = Cut::new(left, slots - left, weight).positions();
        if !is_complete(slots) {
            let reach = (REACH * deviation(Shape { slots, weight }, left)) as usize + 1;
            positions = positions.min(2 * reach + 1).min(Offsets::MOST);
        }
        if let Some(rest) = budget.checked_sub(Offsets::bytes(slots, positions)) {
            budget = rest;
            chosen.entry(slots).or_default().push((weight, positions));
        }
    }
    chosen
        .values_mut()
        .for_each(|tables| tables.sort_unstable());
    chosen
}

pub(super) fn build(shapes: &[Shape], mut budget: usize) -> Vec<Halving> {
    let halves = |slots: usize| [left_slots(slots), slots - left_slots(slots)];
    let (mut cut_parts, mut cut_halves) = (Likely::default(), Likely::default());
    for &shape in shapes {
        let lengths = parts(shape.slots).into_iter().map(|part| part.0);
        for slots in lengths.clone() {
            cut_parts.add(shape, slots);
        }
        for half in lengths.flat_map(halves).sorted_unstable().dedup() {
            cut_halves.add(shape, half);
        }
    }
    let rows = binomials(&cut_halves, &mut budget);
    let mut tables = offsets(&cut_parts, budget);
    let level = |&slots: &usize| {
        let rows = halves(slots).map(|half| Arc::clone(&rows[&half]));
        let level = Level::new(slots, rows, &tables.remove(&slots).unwrap_or_default());
        (slots, Arc::new(level))
    };
    let levels: BTreeMap<usize, Arc<Level>> = cut_parts.0.keys().map(level).collect();

    let (mut half_tables, mut limb_tables) = (BTreeMap::new(), BTreeMap::new());
    let mut limb_run = |slots: usize, limbs: Range<usize>| {
        let half = |slots| {
            Arc::clone(
                half_tables
                    .entry(slots)
                    .or_insert_with(|| Arc::new(Split::new(slots))),
            )
        };
        let table = limb_tables
            .entry(slots)
            .or_insert_with(|| Arc::new(LimbTable::new(slots, half)));
        let table = Arc::clone(table);
        Run { table, limbs }
    };
    let halving = |shape: &Shape| {
        let (whole, rest) = (shape.slots / 64, shape.slots % 64);
        let mut limbs = Vec::new();
        if whole > 0 {
            limbs.push(limb_run(64, 0..whole));
        }
        if rest > 0 || whole == 0 {
            limbs.push(limb_run(rest, whole..whole + 1));
        }
        let cut_run = |(slots, limbs)| {
            let table = Arc::clone(&levels[&slots]);
            Run { table, limbs }
        };
        let cuts = parts(shape.slots).into_iter().map(cut_run).collect();
        Halving { cuts, limbs }
    };
    shapes.iter().map(halving).collect()
}
