//! Finds the weights that give the source the most messages.
//!
//! For a wanted number of messages, each relay from the last one back gets the least weight that
//! carries it, and then the source is checked. A smaller weight only helps the node before, so
//! this is optimal. Logarithms steer every search, but a [`Count`] compares exactly, so the result
//! is the same on every machine.

mod count;
pub(crate) mod fraction;

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::RangeInclusive;

use itertools::Itertools;
use num_bigint::BigUint;
use relay_timing_core::Share;

pub(crate) use count::{Count, DOUBT, Duty};

use crate::code::spec::Spec;
use crate::error::Error;
use crate::medium::Medium;
use crate::word::Alphabet;
use count::{Base, Counter};

/// Neighbouring relays with one alphabet and one duty, and their number.
type Stage<'a> = (usize, Base, Duty<'a>);

/// A cascade whose weights are open.
#[derive(Clone, Debug)]
pub(crate) struct Problem<'a> {
    medium: Medium,
    pub(crate) slots: usize,
    source: Base,
    /// From relay 1 on.
    stages: Vec<Stage<'a>>,
    /// Listening slots of relay 1 that carry none of the source's message.
    margin: usize,
}

impl<'a> Problem<'a> {
    /// A cascade on these links, the source's first, with a duty for each relay.
    pub(crate) fn new(
        medium: Medium,
        slots: usize,
        links: &[Alphabet],
        duties: impl IntoIterator<Item = Duty<'a>>,
    ) -> Self {
        let runs = links[1..].iter().zip(duties).dedup_with_count();
        Self {
            medium,
            slots,
            source: Base::of(links[0]),
            stages: runs
                .map(|(relays, (&link, duty))| (relays, Base::of(link), duty))
                .collect(),
            margin: 0,
        }
    }

    /// A cascade without own data.
    pub(crate) fn plain(medium: Medium, slots: usize, links: &[Alphabet]) -> Self {
        Self::new(medium, slots, links, core::iter::repeat(Duty::Symbols(0)))
    }

    pub(crate) fn with_margin(self, margin: usize) -> Self {
        Self { margin, ..self }
    }
}

/// What to make of the best weights once they are found.
#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    /// Any that give the source a bit will do.
    Any,
    Most,
    /// The least weights for this many messages, if they fit.
    Exactly(&'a BigUint),
}

/// What a number of messages must be.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal<'a> {
    Above(Count<'a>),
    AtLeast(Count<'a>),
}

#[derive(Clone, Debug)]
pub(crate) struct Solution<'a> {
    pub(crate) weights: Vec<usize>,
    pub(crate) messages: Count<'a>,
}

pub(crate) struct Planner {
    counter: Counter,
}

impl Planner {
    pub(crate) fn new(most_slots: usize) -> Self {
        let counter = Counter::new(most_slots);
        Self { counter }
    }

    pub(crate) fn exact(&self, count: Count<'_>) -> BigUint {
        self.counter.exact(count)
    }

    /// The weights for an aim, and the most messages that any weights carry. `None` if the source
    /// gets no bit.
    pub(crate) fn solve(
        &self,
        problem: &Problem<'_>,
        aim: Aim<'_>,
    ) -> Option<(Vec<usize>, BigUint)> {
        let one_bit = Goal::AtLeast(Count::near(1.0));
        let best = match aim {
            Aim::Any => self.pass(problem, one_bit)?,
            _ => self.best(problem, one_bit)?,
        };
        let most = self.exact(best.messages);
        let leaner = match aim {
            Aim::Exactly(wanted) if wanted.bits() > 1 => {
                self.pass(problem, Goal::AtLeast(Count::of(wanted)))
            }
            _ => None,
        };
        Some((leaner.unwrap_or(best).weights, most))
    }

    fn meets(&self, count: Count<'_>, goal: Goal<'_>) -> bool {
        match goal {
            Goal::Above(floor) => self.counter.compare(count, floor) == Ordering::Greater,
            Goal::AtLeast(floor) => self.counter.compare(count, floor) != Ordering::Less,
        }
    }

    /// The backward pass: the least weights that meet the goal, and the messages that they carry.
    pub(crate) fn pass<'a>(&self, problem: &Problem<'a>, goal: Goal<'_>) -> Option<Solution<'a>> {
        let mut weights = Vec::new();
        // The weights of the two nodes after the current one.
        let (mut next, mut fewest) = ([0; 2], None);
        let avoided = |next: [usize; 2]| problem.medium.avoided(next);
        let mut note = |count: Count<'a>| {
            if fewest.is_none_or(|fewest| self.counter.compare(count, fewest).is_lt()) {
                fewest = Some(count);
            }
        };
        for &(relays, base, duty) in problem.stages.iter().rev() {
            let end = weights.len() + relays;
            while weights.len() < end {
                let listening = problem.slots - avoided(next);
                let count = |weight| self.counter.relay(base, listening, weight, duty);
                let range = self.counter.useful_weights(base, listening, duty);
                let weight = least(range, next[0], |weight| self.meets(count(weight), goal))?;
                note(count(weight));
                // A relay with the weight of all whom it avoids poses the same question to the one before.
                let done = if next[..problem.medium.reach()]
                    .iter()
                    .all(|&later| later == weight)
                {
                    end
                } else {
                    weights.len() + 1
                };
                weights.resize(done, weight);
                next = [weight, next[0]];
            }
        }
        let source = self.counter.source(
            problem.source,
            problem.slots.checked_sub(avoided(next) + problem.margin)?,
        );
        if !self.meets(source, goal) {
            return None;
        }
        note(source);
        weights.reverse();
        fewest.map(|messages| Solution { weights, messages })
    }

    /// The most messages, with the least weights that carry them, if that many meet the goal.
    pub(crate) fn best<'a>(&self, problem: &Problem<'a>, goal: Goal<'_>) -> Option<Solution<'a>> {
        let mut best = self.pass(problem, goal)?;
        let mut low = best.messages.log();
        let mut high = self.counter.source(problem.source, problem.slots).log();
        while high - low > 1.0 / 64.0 {
            let middle = low.midpoint(high);
            match self.pass(problem, Goal::AtLeast(Count::near(middle))) {
                Some(better) => (low, best) = (middle.max(better.messages.log()), better),
                None => high = middle,
            }
        }
        while let Some(better) = self.pass(problem, Goal::Above(best.messages)) {
            best = better;
        }
        Some(best)
    }
}

/// The first value for which a rising test holds, found in steps that double outward from `hint`.
pub(crate) fn least(
    range: RangeInclusive<usize>,
    hint: usize,
    mut holds: impl FnMut(usize) -> bool,
) -> Option<usize> {
    let (mut low, last) = range.into_inner();
    let (mut high, mut probe, mut step) = (last + 1, hint, 1usize);
    while low < high {
        let at = probe.clamp(low, high - 1);
        if holds(at) {
            high = at;
            probe = at.saturating_sub(step).max(low.midpoint(high));
        } else {
            low = at + 1;
            probe = at.saturating_add(step).min(low.midpoint(high));
        }
        step = step.saturating_mul(2);
    }
    (low <= last).then_some(low)
}

/// Why the source gets no bit: the block alone, or else the largest share, with the most that
/// would fit beside the others.
pub(crate) fn explain(spec: &Spec, fits: impl Fn(&Spec) -> bool) -> Error {
    let mut trial = Spec {
        shares: Vec::new(),
        ..spec.clone()
    };
    let largest = (0..spec.shares.len()).max_by_key(|&i| spec.shares[i].bits());
    let Some(largest) = largest.filter(|_| fits(&trial)) else {
        let (block, q) = (spec.block, spec.alphabet().q());
        return Error::BlockTooShort { block, q };
    };
    trial.shares.clone_from(&spec.shares);
    let share = spec.shares[largest];
    let (relay, bits) = (share.relay(), share.bits());
    let top = bits.min(8 * spec.block + 1);
    let too_many = least(1..=top, top / 2, |bits| {
        let smaller = Share::new(relay, bits);
        trial.shares[largest] = if share.is_steady() {
            smaller.steady()
        } else {
            smaller
        };
        !fits(&trial)
    });
    let most = too_many.unwrap_or(top) - 1;
    Error::ShareTooLarge {
        relay,
        bits,
        most,
        fits_with_time_sharing: false,
    }
}
