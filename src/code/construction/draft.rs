//! What a scheme builds: the owned form of a layout, with a codec for each leg.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use itertools::Itertools;
use num_bigint::BigUint;
use relay_timing_core::layout::{Parity, SoftParity};
use relay_timing_core::{NodeId, Slot};

use crate::code::codec::WordCodec;
use crate::code::parity::{Bch, Ldpc};
use crate::math::arith::{Divisor, Natural, SplitMix64};
use crate::word::{self, Alphabet, Pattern};

#[derive(Debug, Default)]
pub(crate) struct Draft {
    /// The source's first.
    pub(crate) segments: Vec<SegmentDraft>,
    pub(crate) parts: Vec<PartDraft>,
    /// One for each link, or none.
    pub(crate) runs: Vec<Run>,
    /// The slots in which the sink of an acknowledged code answers.
    pub(crate) answer: Option<Range<usize>>,
    /// The bytes of the tables that several codecs or links share.
    pub(crate) shared_memory: usize,
}

#[derive(Debug)]
pub(crate) struct SegmentDraft {
    pub(crate) source: NodeId,
    pub(crate) messages: Natural,
    pub(crate) whitening: Natural,
    pub(crate) rests: bool,
    /// Its source's first.
    pub(crate) legs: Vec<LegDraft>,
}

#[derive(Clone, Debug)]
pub(crate) struct LegDraft {
    pub(crate) alphabet: Alphabet,
    pub(crate) start: usize,
    pub(crate) slots: usize,
    pub(crate) weight: usize,
    pub(crate) message_symbols: usize,
    pub(crate) codec: Arc<dyn WordCodec>,
    /// The number of extras that its words may carry.
    pub(crate) extras: Arc<Natural>,
    pub(crate) idle: Option<Pattern>,
    /// Whether it has the codec of the leg before, and so its patterns.
    pub(crate) repeats: bool,
}

#[derive(Debug)]
pub(crate) struct PartDraft {
    pub(crate) relay: NodeId,
    pub(crate) segment: usize,
    pub(crate) values: Divisor,
}

/// One link's parity in its place.
#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) code: RunCode,
    pub(crate) mask: Arc<[u8]>,
    pub(crate) covered: usize,
    pub(crate) start: usize,
}

#[derive(Debug)]
pub(crate) enum RunCode {
    Bch(Arc<Bch>),
    Ldpc(Ldpc),
}

impl Run {
    /// Its record, if it has a BCH code.
    pub(crate) fn parity(&self) -> Option<Parity<'_>> {
        match &self.code {
            RunCode::Bch(code) => Some(code.parity(&self.mask, self.covered, self.start)),
            RunCode::Ldpc(_) => None,
        }
    }

    /// Its record, if it has an LDPC code.
    pub(crate) fn soft_parity(&self) -> Option<SoftParity<'_>> {
        match &self.code {
            RunCode::Bch(_) => None,
            RunCode::Ldpc(code) => Some(code.parity(&self.mask, self.covered, self.start)),
        }
    }

    /// The slots of each run.
    pub(crate) fn lengths(runs: &[Self]) -> Vec<usize> {
        runs.iter().map(|run| run.mask.len()).collect()
    }
}

impl LegDraft {
    /// The leg of a node that sends any letters, in `slots` slots from `start`.
    pub(crate) fn of_letters(
        alphabet: Alphabet,
        start: usize,
        slots: usize,
        codec: Arc<dyn WordCodec>,
    ) -> Self {
        Self {
            alphabet,
            start,
            slots,
            weight: 0,
            message_symbols: 0,
            extras: Arc::new(Natural::from(&codec.extras())),
            codec,
            idle: None,
            repeats: false,
        }
    }

    /// The codecs of some legs, without the repeats.
    pub(crate) fn codecs(legs: &[Self]) -> impl Iterator<Item = &Arc<dyn WordCodec>> {
        legs.iter()
            .map(|leg| &leg.codec)
            .dedup_by(|a, b| Arc::ptr_eq(a, b))
    }

    /// The fewest messages that any of these legs can carry.
    pub(crate) fn fewest_messages(legs: &[Self]) -> Option<BigUint> {
        Self::codecs(legs)
            .map(|codec| codec.words() / codec.extras())
            .min()
    }
}

impl SegmentDraft {
    pub(crate) fn new(source: NodeId, messages: &BigUint, legs: Vec<LegDraft>) -> Self {
        Self {
            source,
            messages: Natural::from(messages),
            whitening: Natural::ZERO,
            rests: false,
            legs,
        }
    }
}

impl Draft {
    /// A draft with one segment and no own data.
    pub(crate) fn of_legs(messages: &BigUint, legs: Vec<LegDraft>) -> Self {
        Self {
            segments: alloc::vec![SegmentDraft::new(NodeId::SOURCE, messages, legs)],
            ..Self::default()
        }
    }

    /// Gives each segment a pseudo-random number to add to its messages.
    pub(super) fn whiten(&mut self) {
        for segment in &mut self.segments {
            let mut random = SplitMix64::new(segment.source.0 as u64);
            segment.whitening = Natural::from(&random.below(&segment.messages.to_biguint()));
        }
    }

    /// The mean number of transmissions in a block with a message, at each node that has legs, and at a sink
    /// that answers.
    pub(crate) fn mean_weights(&self) -> Vec<f64> {
        let mut weights = alloc::vec![0.0; self.segments[0].legs.len()];
        for segment in &self.segments {
            let messages = segment.messages.to_biguint();
            for (weight, leg) in weights[segment.source.0..].iter_mut().zip(&segment.legs) {
                *weight += match leg.weight {
                    0 => leg.codec.mean_weight(leg.alphabet, &messages),
                    fixed => fixed as f64,
                };
            }
        }
        for ((weight, run), leg) in weights
            .iter_mut()
            .zip(&self.runs)
            .zip(&self.segments[0].legs)
        {
            let checks = run.parity().map_or(run.mask.len(), |parity| parity.checks);
            let (checks, tail) = run.mask.split_at(checks);
            let tail = word::weight(Slot::from_bytes(tail));
            *weight += checks.len() as f64 * leg.alphabet.fill() + tail as f64;
        }
        weights.extend(self.answer.as_ref().map(|slots| slots.len() as f64 / 2.0));
        weights
    }

    /// The bytes of all its tables.
    pub(crate) fn memory(&self) -> usize {
        let legs = self
            .segments
            .iter()
            .flat_map(|segment| LegDraft::codecs(&segment.legs));
        self.shared_memory + legs.map(|codec| codec.memory()).sum::<usize>()
    }
}
