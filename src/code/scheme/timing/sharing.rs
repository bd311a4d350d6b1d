//! Time-sharing: splits the bits of each share over its own segment and the symbols of earlier ones.
//!
//! For long blocks the best split solves a convex program, but one with ridges, on which no move of
//! a single share gains anything. So the search is a pseudo-random walk that may fall a little below
//! its record. All that it compares are whole numbers, so it takes the same steps on every machine.

use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigUint;
use relay_timing_core::{NodeId, Share};

use crate::code::planner::{Count, DOUBT, Duty, Goal, Planner, Problem, least};
use crate::code::spec::{RelaySegment, Spec, share_values};
use crate::math::arith::{SplitMix64, digits_for};

/// The moves that the walk tries.
const MOVES: usize = 4096;

/// How far below its record the walk may go.
const SLACK: isize = 2;

/// A move takes up to twice its share's bits, halved fewer than this many times.
const SCALES: usize = 8;

/// Bits of a share that change their segment. The source's segment is 0, and that of share v is v,
/// counting from 1.
#[derive(Clone, Copy)]
struct Move {
    share: usize,
    from: usize,
    to: usize,
    bits: usize,
}

impl Move {
    fn back(self) -> Self {
        let (from, to) = (self.to, self.from);
        Self { from, to, ..self }
    }
}

struct Split<'a> {
    planner: &'a Planner,
    spec: &'a Spec,
    /// By segment and share. A share counts one bit more than it has, for the value "nothing".
    bits: Vec<Vec<usize>>,
    /// By segment, with 0 for the source's.
    lengths: Vec<usize>,
}

impl<'a> Split<'a> {
    /// Every share in its own segment, if each of those alone fits the block.
    fn new(planner: &'a Planner, spec: &'a Spec) -> Option<Self> {
        let segments = spec.shares.len() + 1;
        let mut split = Self {
            planner,
            spec,
            bits: vec![vec![0; segments]; segments],
            lengths: vec![0; segments],
        };
        for (segment, share) in (1..).zip(&spec.shares) {
            split.bits[segment][segment] = share.bits() + 1;
            split.lengths[segment] = split.length(segment, share.bits())?;
        }
        Some(split)
    }

    fn source(&self, segment: usize) -> NodeId {
        let share = segment.checked_sub(1);
        share.map_or(NodeId::SOURCE, |share| self.spec.shares[share].relay())
    }

    /// A segment's cascade, in which each relay carries the bits of all later shares up to its own.
    fn problem(&self, segment: usize) -> Option<Problem<'static>> {
        let source = self.source(segment).0;
        let links = &self.spec.links[source..];
        let later = self.spec.shares[segment..].iter();
        let mut riders = later.zip(&self.bits[segment][segment + 1..]).peekable();
        let (mut bits, mut symbols, mut duties) = (0, 0, Vec::with_capacity(links.len()));
        for (relay, pair) in (source + 1..).zip(links.windows(2)) {
            let rider = riders.next_if(|(share, _)| share.relay().0 == relay);
            let added = rider.map_or(0, |(_, &bits)| bits);
            bits += added;
            if added > 0 || pair[0] != pair[1] {
                symbols = symbols_for(pair[1].q(), bits)?;
            }
            duties.push(Duty::Symbols(symbols));
        }
        Some(Problem::new(self.spec.medium, 0, links, duties))
    }

    /// A relay's segment with x bits of its own share needs more than 2^(x − 1) messages.
    fn goal(&self, segment: usize) -> Goal<'static> {
        match self.bits[segment][segment].checked_sub(1) {
            Some(bits) => Goal::Above(Count::near(bits as f64)),
            None => whole_bits(0),
        }
    }

    fn shortest(&self, mut problem: Problem<'_>, goal: Goal<'_>, hint: usize) -> Option<usize> {
        least(1..=self.spec.ordinary_slots(), hint, |slots| {
            problem.slots = slots;
            self.planner.pass(&problem, goal).is_some()
        })
    }

    /// The slots that a relay's segment needs.
    fn length(&self, segment: usize, hint: usize) -> Option<usize> {
        if self.bits[segment].iter().all(|&bits| bits == 0) {
            return Some(0);
        }
        self.shortest(self.problem(segment)?, self.goal(segment), hint)
    }

    /// The source's whole bits, or minus the slots that it lacks for one, if that reaches `floor`.
    fn score(&self, floor: isize) -> Option<isize> {
        let mut problem = self.problem(0)?;
        let (slots, taken) = (self.spec.ordinary_slots(), self.lengths.iter().sum());
        problem.slots = slots.saturating_sub(taken);
        let fails = |bits| self.planner.pass(&problem, whole_bits(bits)).is_none();
        let first = floor.max(1) as usize;
        match least(first..=8 * slots + 1, first, fails)? {
            too_many if too_many > first => Some(too_many as isize - 1),
            _ if floor > 0 => None,
            _ => {
                let needed = taken + self.shortest(problem, whole_bits(1), 1)?;
                Some(slots as isize - needed as isize).filter(|&score| score >= floor)
            }
        }
    }

    fn draw(&self, generator: &mut SplitMix64) -> Move {
        let mut below = |limit: usize| (generator.next() % limit as u64) as usize;
        let share = 1 + below(self.spec.shares.len());
        let holders = (0..=share).filter(|&segment| self.bits[segment][share] > 0);
        let holders: Vec<usize> = holders.collect();
        let from = holders[below(holders.len())];
        let to = (from + 1 + below(share)) % (share + 1);
        let scale = (2 * self.spec.shares[share - 1].bits()) >> below(SCALES);
        let bits = self.bits[from][share].min(1 + below(scale + 1));
        Move {
            share,
            from,
            to,
            bits,
        }
    }

    fn shift(&mut self, step: Move) {
        self.bits[step.from][step.share] -= step.bits;
        self.bits[step.to][step.share] += step.bits;
    }

    /// Makes a move if its score reaches `floor`.
    fn try_move(&mut self, step: Move, floor: isize) -> Option<isize> {
        let before = [step.to, step.from].map(|segment| (segment, self.lengths[segment]));
        self.shift(step);
        let mut changed = before.iter().filter(|(segment, _)| *segment > 0);
        let fits = changed.try_for_each(|&(segment, hint)| {
            self.lengths[segment] = self.length(segment, hint)?;
            Some(())
        });
        let score = fits.and_then(|()| self.score(floor));
        if score.is_none() {
            self.shift(step.back());
            for (segment, length) in before {
                self.lengths[segment] = length;
            }
        }
        score
    }

    /// Walks, and goes back to the first split with the best score, if that gives the source a bit.
    fn walk(&mut self, any_will_do: bool) -> Option<()> {
        let (mut record, mut lengths) = (self.score(isize::MIN)?, self.lengths.clone());
        let (mut generator, mut since_record) = (SplitMix64::new(0), Vec::new());
        for _ in 0..MOVES {
            if any_will_do && record > 0 {
                break;
            }
            let step = self.draw(&mut generator);
            match self.try_move(step, record - SLACK) {
                Some(score) if score > record => {
                    record = score;
                    lengths.clone_from(&self.lengths);
                    since_record.clear();
                }
                Some(_) => since_record.push(step),
                None => {}
            }
        }
        for step in since_record.into_iter().rev() {
            self.shift(step.back());
        }
        self.lengths = lengths;
        (record > 0).then_some(())
    }

    /// The relays' segments, and the values of each share that they leave to the source's.
    fn segments(&self) -> Option<(Vec<RelaySegment>, Vec<BigUint>)> {
        let (mut segments, mut rests) = (Vec::new(), Vec::new());
        for (segment, share) in (1..).zip(&self.spec.shares) {
            let (slots, mut messages) = (self.lengths[segment], BigUint::from(1u8));
            if slots > 0 {
                let mut problem = self.problem(segment)?;
                problem.slots = slots;
                let best = self.planner.best(&problem, self.goal(segment))?;
                messages = self.planner.exact(best.messages);
                segments.push(RelaySegment {
                    relay: share.relay(),
                    slots,
                    weights: best.weights,
                    carries: self.bits[segment][segment + 1..].to_vec(),
                });
            }
            let carried: usize = self.bits[1..segment].iter().map(|bits| bits[segment]).sum();
            rests.push(rest(share, &(messages << carried)));
        }
        Some((segments, rests))
    }
}

fn whole_bits(bits: usize) -> Goal<'static> {
    Goal::AtLeast(Count::near(bits as f64))
}

/// The fewest symbols that hold `bits` bits: 7 for q = 3 and 10 bits.
fn symbols_for(q: u32, bits: usize) -> Option<usize> {
    if bits == 0 {
        return Some(0);
    }
    if q.is_power_of_two() {
        return (q > 1).then(|| bits.div_ceil(q.ilog2() as usize));
    }
    let symbols = bits as f64 / libm::log2(q.into());
    match [-DOUBT, DOUBT].map(|error| libm::ceil(symbols + error) as usize) {
        [fewest, most] if fewest == most => Some(most),
        _ => digits_for(q, &(BigUint::from(1u8) << bits)),
    }
}

/// The values of a share that are left for the source's segment, when the others hold `placed`.
pub(super) fn rest(share: &Share, placed: &BigUint) -> BigUint {
    (share_values(share) + placed - 1u8) / placed
}

/// The relays' segments, and the values of each share that ride in the source's; or `None` if the
/// source gets no bit.
pub(super) fn best(
    planner: &Planner,
    spec: &Spec,
    any_will_do: bool,
) -> Option<(Vec<RelaySegment>, Vec<BigUint>)> {
    let mut split = Split::new(planner, spec)?;
    split.walk(any_will_do)?;
    split.segments()
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn symbols_by_logarithms_equal_those_by_powers() {
        // 3^190,537 lies just below 2^301,994, which is too close for the logarithms to call.
        let cases = iproduct!([1, 2, 3, 8, 10, 255], 0..600).chain([(3, 301_994)]);
        for (q, bits) in cases {
            let values = BigUint::from(1u8) << bits;
            assert_eq!(symbols_for(q, bits), digits_for(q, &values));
        }
    }
}
