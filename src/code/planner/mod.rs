//! Finds the weights that give the source the most messages.
//!
//! For a wanted number of messages, each relay from the last one back gets the least weight that
//! carries it, and then the source is checked. A smaller weight only helps the node before, so
//! this is optimal. Logarithms steer every search, but a [`Count`] compares exactly, so the result
//! is the same on every machine.

mod count;
mod segments;

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::RangeInclusive;

use num_bigint::BigUint;

use super::book::UNHEARD_MARGIN;
use super::construction::symbols_for;
use super::scrambler::SEEDS;
use super::spec::{Scheme, SecondSegment, Share, Spec};
use crate::Alphabet;
use crate::error::{Error, Result};
use crate::numbering::SparseWords;
use count::{Count, Counter, Duty};

/// Neighbouring relays with one duty.
type Stage<'a> = (usize, Duty<'a>);

/// A cascade whose weights are open.
#[derive(Clone, Debug)]
struct Problem<'a> {
    slots: usize,
    /// From relay 1 on.
    stages: Vec<Stage<'a>>,
    /// Listening slots of relay 1 that carry none of the source's message.
    margin: usize,
}

impl<'a> Problem<'a> {
    fn new(slots: usize, stages: Vec<Stage<'a>>) -> Self {
        let margin = 0;
        Self {
            slots,
            stages,
            margin,
        }
    }

    fn plain(slots: usize, relays: usize) -> Self {
        Self::new(slots, vec![(relays, Duty::Symbols(0))])
    }
}

/// What a number of messages must be.
#[derive(Clone, Copy, Debug)]
enum Goal<'a> {
    Above(Count<'a>),
    AtLeast(Count<'a>),
}

#[derive(Clone, Debug)]
struct Solution<'a> {
    weights: Vec<usize>,
    messages: Count<'a>,
}

pub(super) struct Planner {
    counter: Counter,
}

impl Planner {
    pub(super) fn new(alphabet: Alphabet, most_slots: usize) -> Self {
        let counter = Counter::new(alphabet, most_slots);
        Self { counter }
    }

    /// Whether a cascade without own data has `2^bits` messages.
    pub(super) fn carries_bits(&self, slots: usize, relays: usize, bits: usize) -> bool {
        let goal = Goal::AtLeast(Count::near(bits as f64));
        self.pass(&Problem::plain(slots, relays), goal).is_some()
    }

    fn meets(&self, count: Count<'_>, goal: Goal<'_>) -> bool {
        match goal {
            Goal::Above(floor) => self.counter.compare(count, floor) == Ordering::Greater,
            Goal::AtLeast(floor) => self.counter.compare(count, floor) != Ordering::Less,
        }
    }

    /// The backward pass: the least weights that meet the goal, and the messages that they carry.
    fn pass<'a>(&self, problem: &Problem<'a>, goal: Goal<'_>) -> Option<Solution<'a>> {
        let mut weights = Vec::new();
        let (mut successor, mut fewest) = (0, None);
        let mut note = |count: Count<'a>| {
            if fewest.is_none_or(|fewest| self.counter.compare(count, fewest).is_lt()) {
                fewest = Some(count);
            }
        };
        for &(relays, duty) in problem.stages.iter().rev() {
            let end = weights.len() + relays;
            while weights.len() < end {
                let listening = problem.slots - successor;
                let count = |weight| self.counter.relay(listening, weight, duty);
                let range = self.counter.useful_weights(listening, duty);
                let weight = least(range, successor, |weight| self.meets(count(weight), goal))?;
                note(count(weight));
                // A relay with its successor's weight poses the same question to the one before.
                let done = if weight == successor {
                    end
                } else {
                    weights.len() + 1
                };
                weights.resize(done, weight);
                successor = weight;
            }
        }
        let source = self
            .counter
            .source(problem.slots.checked_sub(successor + problem.margin)?);
        if !self.meets(source, goal) {
            return None;
        }
        note(source);
        weights.reverse();
        fewest.map(|messages| Solution { weights, messages })
    }

    /// The most messages, with the least weights that carry them, if that many meet the goal.
    fn best<'a>(&self, problem: &Problem<'a>, goal: Goal<'_>) -> Option<Solution<'a>> {
        let mut best = self.pass(problem, goal)?;
        let mut low = best.messages.log();
        let mut high = self.counter.source(problem.slots).log();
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

/// The best layout of a block.
struct Layout {
    weights: Vec<usize>,
    second: Option<SecondSegment>,
    most: BigUint,
}

/// What to make of the best layout once it is found.
#[derive(Clone, Copy)]
enum Wish<'a> {
    /// Any layout that gives the source a bit will do.
    Any,
    Most,
    /// The least weights for this many messages, if they fit.
    Exactly(&'a BigUint),
}

fn search(planner: &Planner, spec: &Spec, shares: &[Share], wish: Wish<'_>) -> Option<Layout> {
    if shares.iter().any(|share| share.bits > 8 * spec.block) {
        return None;
    }
    let one_bit = Goal::AtLeast(Count::near(1.0));
    let factors;
    let (problem, second) = match (spec.scheme, shares) {
        (Scheme::Blind, [share]) => {
            factors = [share.values() * SEEDS, share.values()];
            let [first, later] = factors
                .each_ref()
                .map(|factor| Duty::Factor(Count::log_of(factor), factor));
            let problem = Problem::new(spec.block, vec![(1, first), (spec.relays - 1, later)]);
            (
                Problem {
                    margin: UNHEARD_MARGIN,
                    ..problem
                },
                None,
            )
        }
        (_, [share]) => segments::best_cut(planner, spec, *share, matches!(wish, Wish::Any))?,
        _ => {
            let (mut stages, mut start) = (Vec::new(), 1);
            let (mut values, mut symbols) = (BigUint::from(1u8), 0);
            for share in shares {
                stages.push((share.relay.0 - start, Duty::Symbols(symbols)));
                values *= share.values();
                symbols = symbols_for(spec.alphabet.q(), &values)
                    .filter(|&symbols| symbols <= spec.block)?;
                start = share.relay.0;
            }
            stages.push((spec.relays + 1 - start, Duty::Symbols(symbols)));
            (Problem::new(spec.block, stages), None)
        }
    };
    let best = match wish {
        Wish::Any => planner.pass(&problem, one_bit)?,
        _ => planner.best(&problem, one_bit)?,
    };
    let most = planner.counter.exact(best.messages);
    let leaner = match wish {
        Wish::Exactly(wanted) if wanted.bits() > 1 => {
            planner.pass(&problem, Goal::AtLeast(Count::of(wanted)))
        }
        _ => None,
    };
    let weights = leaner.unwrap_or(best).weights;
    Some(Layout {
        weights,
        second,
        most,
    })
}

/// The weights and the second segment for the most messages, or the least weights for `wanted`.
/// If that many do not fit, the construction says so.
pub(super) fn plan(
    spec: &Spec,
    wanted: Option<&BigUint>,
) -> Result<(Vec<usize>, Option<SecondSegment>)> {
    let planner = Planner::new(spec.alphabet, spec.block);
    let wish = wanted.map_or(Wish::Most, Wish::Exactly);
    match search(&planner, spec, &spec.shares, wish) {
        Some(layout) => Ok((layout.weights, layout.second)),
        None => Err(explain(&planner, spec)),
    }
}

/// The size of the largest message set, or 0 if the source gets no bit.
pub(super) fn most_messages(spec: &Spec) -> BigUint {
    if spec.scheme == Scheme::Forward {
        return SparseWords::new(spec.alphabet, spec.block)
            .count()
            .to_biguint()
            - 1u8;
    }
    let planner = Planner::new(spec.alphabet, spec.block);
    search(&planner, spec, &spec.shares, Wish::Most).map_or(BigUint::ZERO, |layout| layout.most)
}

/// Why the source gets no bit: the block alone, or else the largest share, with the most that
/// would fit beside the others.
fn explain(planner: &Planner, spec: &Spec) -> Error {
    let fits = |shares: &[Share]| search(planner, spec, shares, Wish::Any).is_some();
    let largest = (0..spec.shares.len()).max_by_key(|&i| spec.shares[i].bits);
    let Some(largest) = largest.filter(|_| fits(&[])) else {
        let (block, q) = (spec.block, spec.alphabet.q());
        return Error::BlockTooShort { block, q };
    };
    let mut shares = spec.shares.clone();
    let Share { relay, bits, .. } = shares[largest];
    let top = bits.min(8 * spec.block + 1);
    let too_many = least(1..=top, top / 2, |bits| {
        shares[largest].bits = bits;
        !fits(&shares)
    });
    let most = too_many.unwrap_or(top) - 1;
    Error::ShareTooLarge { relay, bits, most }
}
