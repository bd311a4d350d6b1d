//! A draft together with the records of its layout, which borrow from it.

use alloc::boxed::Box;

use relay_timing_core::layout::{Layout, Leg, Parity, Part, Segment, SoftParity};

use super::draft::{Draft, LegDraft, Run};
use crate::code::codec::WordCodec;
use crate::code::spec::Spec;
use crate::medium::Medium;
use crate::word::Pattern;

#[derive(Debug)]
struct Borrowed<'a> {
    segments: Box<[Segment<'a>]>,
    legs: Box<[Leg<'a>]>,
    codecs: Box<[&'a dyn WordCodec]>,
    parts: Box<[Part<'a>]>,
    parities: Box<[Parity<'a>]>,
    soft_parities: Box<[SoftParity<'a>]>,
}

self_cell::self_cell!(
    struct Cell {
        owner: Draft,
        #[covariant]
        dependent: Borrowed,
    }

    impl {Debug}
);

#[derive(Debug)]
pub(super) struct Records(Cell);

fn leg(draft: &LegDraft) -> Leg<'_> {
    Leg {
        q: draft.alphabet.q() as u8,
        start: draft.start,
        slots: draft.slots,
        listening: draft.codec.slots(),
        weight: draft.weight,
        words: draft.codec.plain(),
        extras: &draft.extras,
        idle: draft.idle.as_ref().map_or(&[], Pattern::as_limbs),
        repeats: draft.repeats,
    }
}

fn borrow(draft: &Draft) -> Borrowed<'_> {
    let legs = draft.segments.iter().flat_map(|segment| &segment.legs);
    let segments = draft.segments.iter().scan(0, |legs, segment| {
        let bits = LegDraft::codecs(&segment.legs).map(|codec| codec.words().bits() as usize);
        *legs += segment.legs.len();
        Some(Segment {
            source: segment.source,
            first_leg: *legs - segment.legs.len(),
            messages: &segment.messages,
            whitening: &segment.whitening,
            rests: segment.rests,
            most_bits: bits.max().unwrap_or(0),
        })
    });
    let parts = draft.parts.iter().map(|part| Part {
        relay: part.relay,
        segment: part.segment,
        values: part.values.value(),
    });
    Borrowed {
        segments: segments.collect(),
        legs: legs.clone().map(leg).collect(),
        codecs: legs.map(|leg| &*leg.codec).collect(),
        parts: parts.collect(),
        parities: draft.runs.iter().filter_map(Run::parity).collect(),
        soft_parities: draft.runs.iter().filter_map(Run::soft_parity).collect(),
    }
}

impl Records {
    pub(super) fn of(mut draft: Draft) -> Self {
        draft.segments.shrink_to_fit();
        draft
            .segments
            .iter_mut()
            .for_each(|segment| segment.legs.shrink_to_fit());
        Self(Cell::new(draft, borrow))
    }

    #[inline]
    pub(super) fn draft(&self) -> &Draft {
        self.0.borrow_owner()
    }

    /// The codec of each leg.
    #[inline]
    pub(super) fn codecs(&self) -> &[&dyn WordCodec] {
        &self.0.borrow_dependent().codecs
    }

    #[inline]
    pub(super) fn layout<'a>(&'a self, spec: &'a Spec) -> Layout<'a> {
        let (records, relays) = (
            self.0.borrow_dependent(),
            self.draft().segments[0].legs.len() - 1,
        );
        let layout = Layout::new(
            spec.block,
            relays,
            spec.lag,
            &records.segments,
            &records.legs,
        )
        .with_shares(&spec.shares, &records.parts);
        let layout = match records.soft_parities[..] {
            [] => layout.with_parities(&records.parities),
            _ => layout.with_soft_parities(&records.soft_parities),
        };
        let layout = self
            .draft()
            .answer
            .clone()
            .into_iter()
            .fold(layout, Layout::with_answer);
        match spec.medium {
            Medium::Directed => layout,
            Medium::Shared => layout.on_shared_medium(),
        }
    }
}
