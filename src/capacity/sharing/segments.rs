//! The best split of a block into a segment for each source, as a convex program.
//!
//! In the segment of node s the nodes before it are silent, and s is the source of a shorter
//! cascade under the given [`Conditions`]. The variables are shares of the whole block, or bits per
//! slot of it, so the rate of a link stays concave in them however long its segment is.

use alloc::vec::Vec;

use relay_timing_core::NodeId;

use super::program::{Constraint, Estimate, Form, Program, value};
use crate::capacity::alphabet::Alphabet;
use crate::capacity::{Conditions, Error};

/// The most that sources² × relays may be. The program's memory grows with that product.
const MAX_SIZE: usize = 1 << 22;

/// A share of the time that is too small to count, whether missing or left over.
const TOLERANCE: f64 = 2e-9;

/// A node that has a segment, and the least rate that it must get in all segments together.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub node: NodeId,
    pub rate: f64,
}

/// The places of one segment's variables.
#[derive(Default)]
struct Segment {
    length: usize,
    /// The rate of the segment's source.
    rate: usize,
    /// The duty of each later relay.
    duties: Vec<usize>,
    /// For each later source, what it and the sources between have added.
    added: Vec<usize>,
}

impl Segment {
    /// What the first `count` later sources have added, times `sign`.
    fn added_by(&self, count: usize, sign: f64) -> Form {
        let last = self.added[..count].last();
        last.map(|&at| (at, sign)).into_iter().collect()
    }

    /// The rate in this segment of its source (0) or of a later source (from 1), times `sign`.
    fn rate_of(&self, source: usize, sign: f64) -> Form {
        match source {
            0 => alloc::vec![(self.rate, sign)],
            _ => [
                self.added_by(source, sign),
                self.added_by(source - 1, -sign),
            ]
            .concat(),
        }
    }

    /// The slots in which the successor listens, for the source (0) or a later relay (from 1).
    fn listening(&self, sender: usize) -> Form {
        let sending = self.duties.get(sender).map(|&at| (at, -1.0));
        sending.into_iter().chain([(self.length, 1.0)]).collect()
    }
}

/// Segments that carry the demands, though perhaps in more than the whole time.
pub(super) struct Split {
    segments: Vec<Segment>,
    program: Program,
}

impl Split {
    /// Needs q ≥ 2, and `demands` in the order of their nodes.
    pub fn new(
        alphabet: Alphabet,
        relays: usize,
        conditions: Conditions,
        demands: &[Demand],
    ) -> Result<Self, Error> {
        let max = (MAX_SIZE / relays.max(1)).isqrt();
        if demands.len() > max {
            return Err(Error::TooManySources {
                sources: demands.len(),
                relays,
                max,
            });
        }
        let mut split = Self::start(relays, demands);
        for index in 0..demands.len() {
            split.constrain(index, alphabet, conditions, &demands[index..]);
            let demand = Constraint::linear(-demands[index].rate, &split.rate(index));
            split.program.constraints.push(demand);
        }
        Ok(split)
    }

    /// Whether the demands fit into the whole time. This shortens the segments until that is clear.
    pub fn fits(&mut self) -> Result<bool, Error> {
        let may_fit = |time: Estimate| -time.bound <= 1.0 + TOLERANCE;
        // The time left must exceed the uncertainty, to give `largest` room for its first steps.
        let has_room = |time: Estimate| 1.0 + time.reached > time.bound - time.reached;
        let is_clear = |time| !may_fit(time) || has_room(time);
        let time = self.program.maximise(&self.less_time(), is_clear);
        time.map(may_fit).ok_or(Error::NoConvergence)
    }

    /// The largest rate for the source of demand `index`, if the demands fit.
    pub fn largest(mut self, index: usize) -> Result<Option<f64>, Error> {
        if !self.fits()? {
            return Ok(None);
        }
        let less_time = self.less_time();
        if 1.0 + value(&less_time, &self.program.point) < TOLERANCE {
            return Ok(Some(0.0));
        }
        let whole = Constraint::linear(1.0, &less_time);
        self.program.constraints.push(whole);
        let rate = self.program.maximise(&self.rate(index), |_| false);
        Ok(Some(rate.ok_or(Error::NoConvergence)?.reached))
    }

    /// Minus the time of all segments, as a gain.
    fn less_time(&self) -> Form {
        self.segments.iter().map(|s| (s.length, -1.0)).collect()
    }

    /// The rate of the source of demand `index` in all segments.
    fn rate(&self, index: usize) -> Form {
        let segments = self.segments[..=index].iter().enumerate();
        let parts = segments.map(|(first, segment)| segment.rate_of(index - first, 1.0));
        parts.flatten().collect()
    }

    /// Places the variables node by node, and those that span a segment last, which keeps the
    /// program's equations narrow.
    ///
    /// At the start each relay sends in a third of a segment. That carries a bit per slot, a third
    /// of it in symbols, so each source can have 0.3 in its own segment and 0.3 can be added.
    fn start(relays: usize, demands: &[Demand]) -> Self {
        let count = demands.len() as f64;
        let length = |index: usize| 4.0 * demands[index].rate + 1.0 / count;
        let mut point = Vec::new();
        let mut variable = |value: f64| {
            point.push(value);
            point.len() - 1
        };
        let mut segments: Vec<Segment> = demands.iter().map(|_| Segment::default()).collect();
        for relay in 1..=relays {
            let before = demands.partition_point(|demand| demand.node.0 < relay);
            let next = demands.get(before);
            let ends_stretch = relay == relays || next.is_some_and(|d| d.node.0 == relay);
            for (index, segment) in segments[..before].iter_mut().enumerate() {
                segment.duties.push(variable(length(index) / 3.0));
                // What is added rides to the next source, so its place is at the end of that way.
                let upto = demands.partition_point(|demand| demand.node.0 <= relay);
                let due = if relay == relays { upto } else { before };
                while ends_stretch && index + segment.added.len() + 1 < due {
                    let share = (segment.added.len() + 1) as f64 / count;
                    segment.added.push(variable(0.3 * share * length(index)));
                }
            }
        }
        for (index, segment) in segments.iter_mut().enumerate() {
            segment.length = variable(length(index));
            segment.rate = variable(0.3 * length(index));
        }
        let constraints = Vec::new();
        Self {
            segments,
            program: Program { constraints, point },
        }
    }

    /// Adds the conditions of segment `index`, whose source is the first of `demands`.
    fn constrain(
        &mut self,
        index: usize,
        alphabet: Alphabet,
        conditions: Conditions,
        demands: &[Demand],
    ) {
        let (segment, constraints) = (&self.segments[index], &mut self.program.constraints);
        let positive = |forms: &[Form]| Constraint::linear(0.0, &forms.concat());
        for source in 0..demands.len() {
            constraints.push(positive(&[segment.rate_of(source, 1.0)]));
        }
        let mut letters = segment.listening(0);
        letters
            .iter_mut()
            .for_each(|term| term.1 *= alphabet.letter_bits);
        constraints.push(positive(&[letters, segment.rate_of(0, -1.0)]));

        let mut sources = 0;
        for (sender, &duty) in (1..).zip(&segment.duties) {
            let node = NodeId(demands[0].node.0 + sender);
            let has_data = demands.get(sources + 1).is_some_and(|d| d.node == node);
            sources += usize::from(has_data);

            let symbols = alloc::vec![(duty, alphabet.symbol_bits)];
            let in_symbols = match conditions {
                Conditions::Timing => segment.added_by(sources, -1.0),
                Conditions::Theorem if has_data => segment.rate_of(sources, -1.0),
                Conditions::Theorem | Conditions::CutSet => Form::new(),
            };
            constraints.push(positive(&[symbols.clone(), in_symbols]));

            let silent = [segment.listening(sender), alloc::vec![(duty, -1.0)]].concat();
            constraints.push(Constraint::linear(0.0, &silent));
            let load = [
                symbols,
                segment.rate_of(0, -1.0),
                segment.added_by(sources, -1.0),
            ];
            constraints.push(Constraint::with_entropy(
                &load.concat(),
                &[(duty, 1.0)],
                &silent,
            ));
        }
    }
}
