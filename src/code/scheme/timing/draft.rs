//! Turns a planned timing code into codecs, from the sink-side relay back to the source.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

use num_bigint::BigUint;
use num_traits::One;
use relay_timing_core::NodeId;

use super::span::{Span, spans};
use super::{parity, sharing};
use crate::code::codec::{
    CodecCache, ForeignCodec, SourceCodec, TableCodec, WordCodec, WordConstraints, shapes,
};
use crate::code::construction::{Draft, LegDraft, PartDraft, SegmentDraft, settle};
use crate::code::scheme::BuildOptions;
use crate::code::spec::{At, Key, KeyedError, Spec};
use crate::error::{Result, refuse};
use crate::math::arith::{Divisor, Natural, digits_for};

pub(super) fn draft(spec: &Spec, options: BuildOptions<'_>) -> Result<Draft, KeyedError> {
    let spans = spans(spec);
    let all_shapes = spans
        .iter()
        .flat_map(|span| shapes(span.medium, span.slots, span.weights));
    let mut cache = CodecCache::new(all_shapes, spec.order, options.table_budget);

    // What the relays' segments do not hold of each share is left for the source's.
    let (mut segments, mut parts) = (Vec::new(), Vec::new());
    for (index, span) in spans.iter().enumerate().skip(1) {
        let later = spec
            .shares
            .iter()
            .filter(|share| share.relay() > span.source)
            .zip(span.carries);
        let carried = later.filter(|(_, bits)| **bits > 0);
        parts.extend(
            carried.map(|(share, &bits)| part(share.relay(), index, &(BigUint::one() << bits))),
        );
        let mut legs = relay_legs(spec, &mut cache, span, index, &parts)?;
        legs.insert(0, source_leg(spec, span, &BigUint::one())?);
        let Some(messages) =
            LegDraft::fewest_messages(&legs).filter(|messages| messages.bits() > 0)
        else {
            let name = if span.key == Key::SecondSegment {
                "the second"
            } else {
                "a relay's"
            };
            return refuse(format!(
                "the weights of {name} segment leave its source no slot"
            ))
            .at(span.key);
        };
        let rests = span.key == Key::SecondSegment;
        parts.push(part(span.source, index, &(&messages + u8::from(rests))));
        segments.push(SegmentDraft {
            rests,
            ..SegmentDraft::new(span.source, &messages, legs)
        });
    }
    for share in &spec.shares {
        let placed = parts.iter().filter(|part| part.relay == share.relay());
        let placed: BigUint = placed
            .map(|part| part.values.value().to_biguint())
            .product();
        let rest = sharing::rest(share, &placed);
        parts.extend((!rest.is_one()).then(|| part(share.relay(), 0, &rest)));
    }
    parts.sort_by_key(|part| (part.relay, core::cmp::Reverse(part.segment)));

    let mut legs = relay_legs(spec, &mut cache, &spans[0], 0, &parts)?;
    legs.insert(0, source_leg(spec, &spans[0], &BigUint::one())?);
    let messages = settle(
        spec,
        LegDraft::fewest_messages(&legs).unwrap_or_default(),
        options.messages,
    )?;
    if spec.spare {
        legs[0] = source_leg(spec, &spans[0], &(legs[0].codec.words() / &messages))?;
    }
    segments.insert(0, SegmentDraft::new(NodeId::SOURCE, &messages, legs));
    let parity = parity::runs(spec, options.table_budget)?;
    Ok(Draft {
        segments,
        parts,
        shared_memory: cache.memory() + parity.shared_memory,
        ..parity
    })
}

fn part(relay: NodeId, segment: usize, values: &BigUint) -> PartDraft {
    let values = Divisor::new(values);
    PartDraft {
        relay,
        segment,
        values,
    }
}

/// The table or the codebook that the user has given a node, in the source's segment.
fn given_codec(
    spec: &Spec,
    span: &Span<'_>,
    node: NodeId,
    extras: &BigUint,
) -> Result<Option<Arc<dyn WordCodec>>, KeyedError> {
    if span.source != NodeId::SOURCE {
        return Ok(None);
    }
    let constraints = WordConstraints {
        node,
        alphabet: spec.links[node.0],
        segment: span.slots,
        open: span.open(node.0),
        weight: node.0.checked_sub(1).map(|relay| span.weights[relay]),
    };
    Ok(match (spec.tables.get(&node), spec.codebooks.get(&node)) {
        (Some(table), _) => Some(Arc::new(
            TableCodec::new(table, constraints, extras).at(Key::Table(node))?,
        )),
        (_, Some(own)) => Some(Arc::new(
            ForeignCodec::new(own, constraints, extras).at(Key::Table(node))?,
        )),
        _ => None,
    })
}

fn source_leg(spec: &Spec, span: &Span<'_>, extras: &BigUint) -> Result<LegDraft, KeyedError> {
    let (alphabet, open) = (spec.links[span.source.0], span.open(span.source.0));
    let codec = given_codec(spec, span, span.source, extras)?;
    let codec = codec.unwrap_or_else(|| Arc::new(SourceCodec::new(alphabet, open, extras)));
    Ok(LegDraft::of_letters(
        alphabet, span.start, span.slots, codec,
    ))
}

/// Each relay carries, in its last symbols, the parts of all relays up to itself.
fn relay_legs(
    spec: &Spec,
    cache: &mut CodecCache,
    span: &Span<'_>,
    index: usize,
    parts: &[PartDraft],
) -> Result<Vec<LegDraft>, KeyedError> {
    let (mut extras, mut key) = (BigUint::one(), span.key);
    let mut legs: Vec<LegDraft> = Vec::new();
    for (relay, shape) in
        (span.source.0 + 1..)
            .map(NodeId)
            .zip(shapes(span.medium, span.slots, span.weights))
    {
        let alphabet = spec.links[relay.0];
        let own = parts
            .iter()
            .find(|part| (part.relay, part.segment) == (relay, index));
        if let Some(part) = own {
            extras *= part.values.value().to_biguint();
            key = if index == 0 { Key::Share(relay) } else { key };
        }
        let alike = legs
            .last()
            .filter(|last| own.is_none() && last.alphabet == alphabet);
        let taken = alike.map_or_else(
            || digits_for(alphabet.q(), &extras),
            |last| Some(last.weight - last.message_symbols),
        );
        let Some(message_symbols) = taken.and_then(|taken| shape.weight.checked_sub(taken)) else {
            return refuse(format!(
                "relay {relay} has weight {} with q = {}, which is too few symbols for the own data \
                 that it carries: {} bits",
                shape.weight,
                alphabet.q(),
                (extras.bits() - 1).max(1),
            ))
            .at(key);
        };
        let codec = given_codec(spec, span, relay, &extras)?
            .unwrap_or_else(|| cache.codec(alphabet, shape, message_symbols));
        legs.push(LegDraft {
            alphabet,
            start: span.start,
            slots: span.slots,
            weight: shape.weight,
            message_symbols,
            extras: alike.map_or_else(
                || Arc::new(Natural::from(&extras)),
                |last| Arc::clone(&last.extras),
            ),
            idle: spec.idle.get(&relay).filter(|_| index == 0).cloned(),
            repeats: legs
                .last()
                .is_some_and(|last| Arc::ptr_eq(&last.codec, &codec)),
            codec,
        });
    }
    Ok(legs)
}
