//! The blind scheme: the source heeds nobody and sends an erasure code, so that relay 1 can put its
//! own data into its pattern too.

mod linear;
mod scrambler;
mod trial;
mod worker;

use alloc::boxed::Box;
use alloc::format;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigUint;
use relay_timing_core::NodeId;

use super::{BuildOptions, Role, Rules, Worker, station_memory};
use crate::code::codec::{CodecCache, shapes};
use crate::code::construction::{Construction, Draft, LegDraft, PartDraft, settle};
use crate::code::planner::{self, Aim, Duty, Planner, Problem};
use crate::code::spec::{At, Key, KeyedError, Spec, share_values};
use crate::error::{Error, Result, refuse};
use crate::limits::MAX_BLIND_BLOCK;
use crate::math::arith::{Divisor, Natural, digits_for, is_prime};
use crate::medium::Medium;
use crate::word::Pattern;
use linear::{LinearCodec, UNHEARD_MARGIN};
use scrambler::SEEDS;

pub(super) struct Blind;

/// The weights and the most messages, if the source gets a bit.
fn search(spec: &Spec, aim: Aim<'_>) -> Option<(Vec<usize>, BigUint)> {
    let factors;
    let duties = match spec.shares[..] {
        [share] if share.bits() > 8 * spec.block => return None,
        [share] => {
            factors = [share_values(&share) * SEEDS, share_values(&share)];
            let [first, later] = factors.each_ref().map(Duty::factor);
            (0..spec.relays())
                .map(|i| if i == 0 { first } else { later })
                .collect()
        }
        _ => vec![Duty::Symbols(0); spec.relays()],
    };
    let problem = Problem::new(spec.medium, spec.block, &spec.links, duties);
    Planner::new(spec.block).solve(
        &problem.with_margin(spec.shares.len() * UNHEARD_MARGIN),
        aim,
    )
}

impl Rules for Blind {
    fn check(&self, spec: &Spec) -> Result<(), KeyedError> {
        spec.refuse_custom()?;
        spec.refuse_real_links("relay 1 does not hear all that the source sends")?;
        if spec.medium == Medium::Shared {
            let reason = "the blind scheme has no shared medium; use the timing scheme";
            return refuse(reason).at(Key::Medium);
        }
        let last = spec.shares.last().map(|share| share.relay());
        if last != Some(NodeId(1)) {
            return refuse("the blind scheme needs exactly one share, for relay 1")
                .at(last.map_or(Key::Scheme, Key::Share));
        }
        if !is_prime(spec.alphabet().letters().into()) {
            return refuse(format!(
                "the blind scheme needs q + 1 to be prime (q = 1, 2, 4, 6, 10, ...), but q is {}",
                spec.alphabet().q()
            ))
            .at(Key::Q);
        }
        let name = "the block length of the blind scheme";
        Error::check(name, spec.block, 1, MAX_BLIND_BLOCK).at(Key::Block)
    }

    fn check_weights(&self, spec: &Spec) -> Result<(), KeyedError> {
        spec.check_first_segment()
    }

    fn max_block(&self) -> usize {
        MAX_BLIND_BLOCK
    }

    fn most_messages(&self, spec: &Spec) -> BigUint {
        search(spec, Aim::Most).map_or(BigUint::ZERO, |(_, most)| most)
    }

    fn construct(
        &self,
        mut spec: Spec,
        options: BuildOptions<'_>,
    ) -> Result<Construction, KeyedError> {
        if !options.has_weights {
            let planned = search(&spec, options.messages.map_or(Aim::Most, Aim::Exactly));
            let explain = || planner::explain(&spec, |spec| search(spec, Aim::Any).is_some());
            spec.weights = planned.ok_or_else(explain).at(Key::Block)?.0;
        }
        self.check_weights(&spec)?;
        let draft = draft(&spec, options)?;
        let code = Construction::new(spec, draft);
        if options.has_weights {
            let is_planned = || {
                search(&code.spec, Aim::Exactly(&code.messages))
                    .is_some_and(|(weights, _)| weights == code.spec.weights)
            };
            trial::check_seeds(&code, is_planned).at(Key::Weights)?;
        }
        Ok(code)
    }

    fn worker(&self, code: &Construction, node: NodeId, role: Role) -> Box<dyn Worker> {
        match role {
            Role::Source => Box::new(super::worker::StationWorker::new(code, node)),
            _ => Box::new(worker::BlindWorker::new(code, node)),
        }
    }

    fn node_memory(&self, code: &Construction, node: NodeId) -> usize {
        let equations = usize::from(node.0 == 1) * code.spec.block.pow(2) / 4;
        let masks = usize::from(matches!(node.0, 1 | 2)) * SEEDS * code.most_bits() / 8;
        station_memory(code, node) + equations + masks
    }
}

fn draft(spec: &Spec, options: BuildOptions<'_>) -> Result<Draft, KeyedError> {
    let (slots, alphabet, one) = (
        spec.block,
        spec.alphabet(),
        Arc::new(Natural::from(&[1][..])),
    );
    let mut cache = CodecCache::new(
        shapes(spec.medium, slots, &spec.weights),
        spec.order,
        options.table_budget,
    );
    let mut legs: Vec<LegDraft> = Vec::new();
    for shape in shapes(spec.medium, slots, &spec.weights) {
        let codec = cache.codec(alphabet, shape, shape.weight);
        legs.push(LegDraft {
            alphabet,
            start: 0,
            slots,
            weight: shape.weight,
            message_symbols: shape.weight,
            extras: Arc::clone(&one),
            // Relay 1 listens in all slots while it is idle.
            idle: legs.is_empty().then(|| Pattern::silent(slots)),
            // It numbers scrambled pairs, so relay 2 cannot take its pattern.
            repeats: legs.len() > 1
                && legs
                    .last()
                    .is_some_and(|last| Arc::ptr_eq(&last.codec, &codec)),
            codec,
        });
    }

    let values = share_values(&spec.shares[0]);
    let pairs = LegDraft::fewest_messages(&legs[1..])
        .into_iter()
        .fold(legs[0].codec.words() / SEEDS, BigUint::min);
    let heard = (slots - spec.weights[0]).saturating_sub(UNHEARD_MARGIN);
    let most = (pairs / &values).min(BigUint::from(alphabet.letters()).pow(heard as u32) - 1u8);
    let messages = settle(spec, most, options.messages)?;

    let digits = digits_for(alphabet.letters(), &(&messages + 1u8)).unwrap_or(heard);
    let source = Arc::new(LinearCodec::new(alphabet, slots, digits));
    legs.insert(0, LegDraft::of_letters(alphabet, 0, slots, source));
    Ok(Draft {
        parts: vec![PartDraft {
            relay: NodeId(1),
            segment: 0,
            values: Divisor::new(&values),
        }],
        shared_memory: cache.memory(),
        ..Draft::of_legs(&messages, legs)
    })
}
