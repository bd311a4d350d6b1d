//! Chooses the cut for one relay with own data: the second segment that leaves the
//! source most, and the shortest among equals.
//!
//! A longer second segment takes slots from the first, and frees symbols in it. Rounding makes the
//! result ragged, so the search is a branch and bound: no cut of a range beats a first segment
//! that has the slots of its shortest cut and the free symbols of its longest.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use relay_timing_core::Share;

use crate::code::planner::{Count, DOUBT, Duty, Goal, Planner, Problem, Solution};
use crate::code::spec::{SecondSegment, Spec, share_values};
use crate::math::arith::digits_for;

struct Search<'a> {
    planner: &'a Planner,
    spec: &'a Spec,
    share: Share,
    values: BigUint,
    /// By cut, the symbols of the first segment that own data still needs, from its relay on.
    symbols: BTreeMap<usize, Option<Vec<usize>>>,
    best: Option<(usize, Count<'static>)>,
}

impl Search<'_> {
    fn second(&self, cut: usize) -> Option<Solution<'static>> {
        let problem = Problem::plain(
            self.spec.medium,
            cut,
            &self.spec.links[self.share.relay().0..],
        );
        self.planner.best(&problem, Goal::AtLeast(Count::near(0.0)))
    }

    fn count_symbols(&self, cut: usize) -> Option<Vec<usize>> {
        let (carried, mut symbols) = (self.second(cut).map(|second| second.messages), Vec::new());
        for (relays, link) in self.spec.links[self.share.relay().0..]
            .iter()
            .dedup_with_count()
        {
            symbols.resize(
                symbols.len() + relays,
                self.symbols_beside(link.q(), carried)?,
            );
        }
        Some(symbols)
    }

    /// The symbols that own data needs beside a second segment with `carried` messages. That
    /// segment's silence counts as one more value.
    fn symbols_beside(&self, q: u32, carried: Option<Count<'_>>) -> Option<usize> {
        if let Some(carried) = carried.filter(|carried| carried.log() > 40.0) {
            let missing = Count::log_of(&self.values) - carried.log();
            let [fewest, most] = [-DOUBT, DOUBT].map(|error| match missing + error {
                ..=0.0 => Some(0),
                bits => libm::ceil(bits / libm::log2(q.into())).to_usize(),
            });
            if fewest == most {
                return most;
            }
        }
        let carried = carried.map_or(BigUint::ZERO, |carried| self.planner.exact(carried));
        digits_for(q, &((&self.values + &carried) / (carried + 1u8)))
    }

    /// The first segment with the slots that cut `short` leaves, and the symbols that `long` needs.
    fn first(&mut self, short: usize, long: usize) -> Option<Problem<'static>> {
        if !self.symbols.contains_key(&long) {
            self.symbols.insert(long, self.count_symbols(long));
        }
        let before = core::iter::repeat_n(&0, self.share.relay().0 - 1);
        let duties = before
            .chain(self.symbols[&long].as_ref()?)
            .map(|&symbols| Duty::Symbols(symbols));
        Some(Problem::new(
            self.spec.medium,
            self.spec.ordinary_slots() - short,
            &self.spec.links,
            duties,
        ))
    }

    /// What a cut must reach to replace the best so far.
    fn goal(&self, cut: usize) -> Goal<'static> {
        match self.best {
            None => Goal::AtLeast(Count::near(1.0)),
            Some((best, messages)) if cut < best => Goal::AtLeast(messages),
            Some((_, messages)) => Goal::Above(messages),
        }
    }

    fn try_cut(&mut self, cut: usize) {
        let goal = self.goal(cut);
        if let Some(better) = self
            .first(cut, cut)
            .and_then(|first| self.planner.best(&first, goal))
        {
            self.best = Some((cut, better.messages));
        }
    }

    /// Halves all ranges that may hold a better cut, round by round. Trying the middle of each
    /// finds a good cut early, which rules out most of the others.
    fn run(&mut self, any_will_do: bool) {
        let mut ranges = vec![(0, self.spec.ordinary_slots() - 1)];
        while !ranges.is_empty() {
            for (short, long) in core::mem::take(&mut ranges) {
                let (goal, middle) = (self.goal(short), usize::midpoint(short, long));
                let bound = self.first(short, long);
                if bound.is_none_or(|bound| self.planner.pass(&bound, goal).is_none()) {
                    continue;
                }
                self.try_cut(middle);
                if any_will_do && self.best.is_some() {
                    return;
                }
                if short < long {
                    ranges.extend([(short, middle), (middle + 1, long)]);
                }
            }
        }
    }
}

/// The first segment's problem and the second segment, or `None` if the source gets no bit.
pub(super) fn best(
    planner: &Planner,
    spec: &Spec,
    share: Share,
    any_will_do: bool,
) -> Option<(Problem<'static>, Option<SecondSegment>)> {
    let mut search = Search {
        planner,
        spec,
        share,
        values: share_values(&share),
        symbols: BTreeMap::new(),
        best: None,
    };
    search.run(any_will_do);
    let (slots, _) = search.best?;
    let weights: Option<Vec<usize>> = search.second(slots).map(|second| second.weights);
    let second = weights.map(|weights| SecondSegment { slots, weights });
    Some((search.first(slots, slots)?, second))
}
