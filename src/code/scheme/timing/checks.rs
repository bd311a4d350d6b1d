//! The rules that a timing code's description must keep.

use alloc::format;

use relay_timing_core::NodeId;

use crate::code::spec::{At, Key, KeyedError, RelaySegment, SecondSegment, Spec};
use crate::codebook::Table;
use crate::error::{Error, Result, refuse};
use crate::medium::Medium;
use crate::word::Pattern;

pub(super) fn check_request(spec: &Spec) -> Result<(), KeyedError> {
    let shares_time = spec.time_sharing || !spec.segments.is_empty();
    match &spec.shares[..] {
        [_, second, ..] if spec.alphabet().q() == 1 && !shares_time => refuse(format!(
            "{} relays have shares, but with q = 1 symbols carry nothing, so only one can \
             without time-sharing",
            spec.shares.len()
        ))
        .at(Key::Share(second.relay())),
        _ => Ok(()),
    }
}

pub(super) fn check_weights(spec: &Spec) -> Result<(), KeyedError> {
    if let Some(second) = &spec.second {
        check_second(spec, second).at(Key::SecondSegment)?;
    }
    let (mut last, mut left) = (NodeId::SOURCE, spec.ordinary_slots());
    for segment in &spec.segments {
        check_segment(spec, segment, last, left).at(Key::Segment(segment.relay))?;
        (last, left) = (segment.relay, left - segment.slots);
    }
    spec.check_first_segment()?;

    let mut listed = 0;
    for (&node, table) in &spec.tables {
        listed += table.slots();
        Error::check_node(node, "node with a codebook", 0, spec.relays())
            .and(Table::check_size(listed))
            .at(Key::Table(node))?;
    }
    for &node in spec.codebooks.keys() {
        Error::check_node(node, "node with a codebook", 0, spec.relays()).at(Key::Table(node))?;
    }
    for (&relay, pattern) in &spec.idle {
        listed += spec.first_slots();
        check_idle(spec, relay, pattern)
            .and(Table::check_size(listed))
            .at(Key::Idle(relay))?;
    }
    Ok(())
}

fn check_second(spec: &Spec, second: &SecondSegment) -> Result<()> {
    let ([share], []) = (&spec.shares[..], &spec.segments[..]) else {
        return refuse("a second segment needs exactly one share, and no other segments");
    };
    let name = "the length of the second segment";
    Error::check(name, second.slots, 1, spec.ordinary_slots() - 1)?;
    spec.check_weights(&second.weights, second.slots, share.relay())
}

/// Checks a segment that follows the one of `last`, with `left` slots for it and the source's.
fn check_segment(spec: &Spec, segment: &RelaySegment, last: NodeId, left: usize) -> Result<()> {
    let relay = segment.relay;
    let Ok(share) = spec
        .shares
        .binary_search_by_key(&relay, |share| share.relay())
    else {
        return Err(Error::NoShare { node: relay });
    };
    if relay <= last {
        return refuse(format!(
            "the segment of relay {relay} must come before that of relay {last}, and only once"
        ));
    }
    Error::check(
        "the length of a relay's segment",
        segment.slots,
        1,
        left - 1,
    )?;
    let (given, later) = (segment.carries.len(), spec.shares.len() - share - 1);
    if given != later {
        return refuse(format!(
            "the segment of relay {relay} carries {given} shares, but {later} come after it"
        ));
    }
    for (&bits, share) in segment.carries.iter().zip(&spec.shares[share + 1..]) {
        Error::check(
            "the number of bits that a segment carries for a share",
            bits,
            0,
            share.bits().saturating_add(1).min(8 * spec.block),
        )?;
    }
    spec.check_weights(&segment.weights, segment.slots, relay)
}

fn check_idle(spec: &Spec, relay: NodeId, pattern: &Pattern) -> Result<()> {
    Error::check_node(relay, "relay", 1, spec.relays())?;
    if spec.medium == Medium::Shared {
        return refuse(format!(
            "relay {relay} has an idle pattern, but on a shared medium no slots are kept for an idle relay"
        ));
    }
    let (slots, weight) = (spec.first_slots(), spec.weights[relay.0 - 1]);
    if (pattern.len(), pattern.weight()) == (slots, weight) {
        return Ok(());
    }
    refuse(format!(
        "the idle pattern of relay {relay} has {} of {} slots, but must have {weight} of {slots}",
        pattern.weight(),
        pattern.len(),
    ))
}
