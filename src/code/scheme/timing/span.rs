//! The segments of a spec in one shape, whichever way it names them.

use alloc::vec::Vec;

use relay_timing_core::NodeId;

use crate::code::spec::{Key, Spec};
use crate::medium::Medium;

#[derive(Clone, Copy)]
pub(super) struct Span<'a> {
    pub(super) medium: Medium,
    pub(super) source: NodeId,
    pub(super) start: usize,
    pub(super) slots: usize,
    /// Of the relays after its source.
    pub(super) weights: &'a [usize],
    /// The bits that it carries for each later share; none in the source's, which takes the rest.
    pub(super) carries: &'a [usize],
    pub(super) key: Key,
}

impl Span<'_> {
    /// The slots in which the successor of a node listens.
    pub(super) fn open(&self, node: usize) -> usize {
        let later = &self.weights[node - self.source.0..];
        self.slots - self.medium.avoided(later.iter().copied())
    }

    /// The mean number of a node's transmissions under on-off keying. The segment's source sends in every other slot.
    pub(super) fn pulses(&self, node: usize) -> usize {
        let relay = node.checked_sub(self.source.0 + 1);
        relay.map_or_else(|| self.open(node).div_ceil(2), |relay| self.weights[relay])
    }
}

/// The source's segment, and then the relays'.
pub(super) fn spans(spec: &Spec) -> Vec<Span<'_>> {
    let first = (
        NodeId::SOURCE,
        spec.first_slots(),
        &spec.weights,
        &[][..],
        Key::Weights,
    );
    let second = spec.second.iter().zip(&spec.shares);
    let second = second.map(|(second, share)| {
        (
            share.relay(),
            second.slots,
            &second.weights,
            &[][..],
            Key::SecondSegment,
        )
    });
    let others = spec.segments.iter();
    let others = others.map(|own| {
        (
            own.relay,
            own.slots,
            &own.weights,
            &own.carries[..],
            Key::Segment(own.relay),
        )
    });
    let all = [first].into_iter().chain(second).chain(others);
    let spans = all.scan(0, |end, (source, slots, weights, carries, key)| {
        *end += slots;
        Some(Span {
            medium: spec.medium,
            source,
            start: *end - slots,
            slots,
            weights,
            carries,
            key,
        })
    });
    spans.collect()
}
