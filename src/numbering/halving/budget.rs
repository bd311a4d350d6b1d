//! Chooses the tables that a byte budget buys. No choice here changes a rank.
//!
//! Binomials come first, and then what divisions need. A quarter of the rest goes to the offsets
//! that save random patterns most per byte. Then come the tables that bound the worst case, and
//! then more offsets.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use itertools::Itertools;

use super::cut::{Cut, left_slots};
use super::level::Divisors;
use super::needs::{Needs, REACH, Weights, deviation};
use super::offsets::Offsets;
use super::reciprocals::{MOST_LIMBS, Reciprocals};
use super::row::Row;
use super::tails::Tails;
use super::terms::Terms;
use crate::math::arith::Divisor;
use crate::numbering::Shape;

/// Most bytes for all offsets of one length, in the first round and from what is left at the end.
/// Where they take more, tails bound the worst case.
const COMPLETE_UP_TO: [usize; 2] = [700_000, 2_400_000];

/// The tables of one length that is cut.
#[derive(Debug, Default)]
pub(super) struct Choice {
    pub(super) has_reciprocals: bool,
    /// The weights of each kind of table, rising.
    pub(super) divisors: Vec<usize>,
    pub(super) peaks: Vec<usize>,
    pub(super) tails: Vec<usize>,
    /// For each weight, the number of positions whose offsets are kept.
    pub(super) offsets: BTreeMap<usize, usize>,
}

/// The tables to build, by the length of the part.
#[derive(Debug)]
pub(super) struct Plan {
    /// The weights at which binomials are kept.
    pub(super) rows: BTreeMap<usize, Vec<usize>>,
    pub(super) levels: BTreeMap<usize, Choice>,
    left_over: usize,
}

fn sorted(weights: impl Iterator<Item = usize>) -> Vec<usize> {
    weights.sorted_unstable().dedup().collect()
}

fn is_fixed(slots: usize) -> bool {
    slots <= 64 * MOST_LIMBS
}

/// The binomials to keep, with `thinning` times the usual distances.
fn rows(needs: &Needs, thinning: usize) -> BTreeMap<usize, Vec<usize>> {
    let row = |(&slots, weights): (&usize, &Weights)| {
        let step = match slots {
            ..=2_048 => 1,
            2_049..=8_192 => slots / 1_024,
            _ => slots / 256,
        };
        let all = weights
            .every(step * thinning * thinning)
            .map(|weight| weight.min(slots - weight));
        let likely = weights.near_likely(slots, step.min(2 * Terms::NEAR) * thinning);
        (slots, sorted(all.chain(likely)))
    };
    needs.rows.iter().map(row).collect()
}

/// The (length, weight, positions) of the likely offsets, those first that save most per byte.
fn likely_offsets(needs: &Needs) -> impl Iterator<Item = (usize, usize, usize)> {
    let mut candidates = Vec::new();
    for (&slots, weights) in &needs.cuts {
        for (&weight, &uses) in &weights.likely {
            let deviation = deviation(Shape { slots, weight }, left_slots(slots));
            let reach = (REACH * deviation) as usize + 1;
            let positions = Cut::of(slots, weight).positions().min(2 * reach + 1);
            // A rough count of the instructions that computing one offset takes.
            let cost = 2_000.0 + deviation * slots as f64 / 16.0;
            let gain = uses * cost / Offsets::bytes(slots, positions) as f64;
            candidates.push((gain, (slots, Offsets::owner(slots, weight), positions)));
        }
    }
    candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    candidates.into_iter().map(|options| options.1)
}

impl Plan {
    pub(super) fn new(needs: &Needs, budget: usize) -> Self {
        let bytes = |rows: &BTreeMap<usize, Vec<usize>>| -> usize {
            let row = |(&slots, kept): (_, &Vec<_>)| Row::bytes(slots, kept);
            rows.iter().map(row).sum()
        };
        let mut candidates = [1, 2, 4, 8, 32, 128]
            .into_iter()
            .map(|thinning| rows(needs, thinning));
        let rows = candidates
            .find(|rows| bytes(rows) <= budget / 2)
            .unwrap_or_default();
        let mut plan = Self {
            left_over: budget - bytes(&rows),
            rows,
            levels: needs
                .cuts
                .keys()
                .map(|&slots| (slots, Choice::default()))
                .collect(),
        };
        // All shapes share the powers of two.
        let mut lengths: Vec<_> = needs.cuts.iter().collect();
        lengths.sort_by_key(|(slots, _)| !slots.is_power_of_two());

        for &(&slots, weights) in &lengths {
            plan.buy_for_divisions(slots, weights, &needs.rows[&(slots - left_slots(slots))]);
        }
        let reserve = plan.left_over / 4 * 3;
        plan.left_over -= reserve;
        let mut likely: Vec<_> = likely_offsets(needs).collect();
        likely.retain(|&(slots, weight, positions)| !plan.buy_offsets(slots, weight, positions));
        plan.left_over += reserve;
        for &(&slots, weights) in &lengths {
            if !plan.buy_complete(slots, weights, COMPLETE_UP_TO[0]) {
                plan.buy_tails(slots, weights);
            }
        }
        for (slots, weight, positions) in likely {
            plan.buy_offsets(slots, weight, positions);
        }
        for &(&slots, weights) in &lengths {
            plan.buy_complete(slots, weights, COMPLETE_UP_TO[1]);
        }
        plan
    }

    /// Spends `bytes` and gives the length's choice to add to, unless the budget is used up.
    fn buy(&mut self, slots: usize, bytes: usize) -> Option<&mut Choice> {
        self.left_over = self.left_over.checked_sub(bytes)?;
        self.levels.get_mut(&slots)
    }

    fn buy_for_divisions(&mut self, slots: usize, weights: &Weights, right_weights: &Weights) {
        let (left, right) = (left_slots(slots), slots - left_slots(slots));
        if is_fixed(slots) {
            if let Some(choice) = self.buy(slots, Reciprocals::bytes(right, left / 64)) {
                choice.has_reciprocals = true;
            }
            return;
        }
        let peaks = sorted(weights.near_likely(slots, (slots / 4_096).clamp(1, 2 * Terms::NEAR)));
        if let Some(choice) = self.buy(slots, Row::bytes(slots, &peaks)) {
            choice.peaks = peaks;
        }
        // Divisors for short parts are cheap enough to keep for the worst case too.
        let divisors = match right {
            ..=1_024 => sorted(
                right_weights
                    .every(1)
                    .map(|weight| weight.min(right - weight)),
            ),
            _ => sorted(right_weights.near_likely(right, 1)),
        };
        if Divisor::gains_from_new(right / 64)
            && right <= 4_096
            && let Some(choice) = self.buy(slots, divisors.len() * Divisors::bytes(right))
        {
            choice.divisors = divisors;
        }
    }

    /// Extends a weight's table of offsets to `positions`, and says whether the budget allowed it.
    fn buy_offsets(&mut self, slots: usize, weight: usize, positions: usize) -> bool {
        let offsets = &self.levels[&slots].offsets;
        let spent = match offsets.get(&weight) {
            Some(&known) if known >= positions => return true,
            Some(&known) => Offsets::bytes(slots, known),
            None => 0,
        };
        let known = offsets.keys().next().zip(offsets.keys().next_back());
        let beyond = |(&first, &last): (&usize, _)| weight.abs_diff(weight.clamp(first, last));
        let list = known.map_or(1, beyond) * Offsets::WEIGHT_BYTES;
        let choice = self.buy(slots, Offsets::bytes(slots, positions) + list - spent);
        choice
            .map(|choice| choice.offsets.insert(weight, positions))
            .is_some()
    }

    /// Buys all offsets of a short length in place of its tails, if they take `most` bytes at most.
    fn buy_complete(&mut self, slots: usize, weights: &Weights, most: usize) -> bool {
        if !is_fixed(slots) {
            return false;
        }
        let all = sorted(weights.every(1).map(|weight| Offsets::owner(slots, weight)));
        let positions = |weight| Cut::of(slots, weight).positions();
        let bytes = all
            .iter()
            .map(|&weight| Offsets::bytes(slots, positions(weight)));
        let is_bought = bytes.sum::<usize>() <= most.min(self.left_over)
            && (all.into_iter()).all(|weight| self.buy_offsets(slots, weight, positions(weight)));
        if let Some(choice) = self.levels.get_mut(&slots).filter(|_| is_bought) {
            choice.tails.clear();
        }
        is_bought
    }

    fn buy_tails(&mut self, slots: usize, weights: &Weights) {
        // A lower tail is an upper one of the inverted patterns.
        let spacing = Tails::spacing(slots).div_ceil(if slots <= 4_096 { 2 } else { 1 });
        let both = weights
            .every(spacing)
            .flat_map(|weight| [weight, slots - weight]);
        let lines = sorted(both.map(|weight| Offsets::owner(slots, weight)));
        if let Some(choice) = self.buy(slots, Tails::bytes(slots, &lines)) {
            choice.tails = lines;
        }
    }
}
