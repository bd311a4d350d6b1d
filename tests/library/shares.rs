//! Relays with their own data, and spare messages.

use itertools::iproduct;
use proptest::prelude::*;
use relay_timing::capacity::{Cascade, RegionKind};
use relay_timing::stream::Forwarder;
use relay_timing::{BigUint, Error, Message, NodeId, Relay, Sink, Source};

use crate::common::{assert_delivers, assert_error, builder, code, power, streams};
use crate::nodes::{check_cascade, traffic};
use crate::planner::brute_force;
use crate::properties::seeded;

/// The fewest symbols that take `values` values, or more than any block has.
fn symbols(q: u32, values: &BigUint) -> usize {
    (0..99)
        .find(|&symbols| power(q, symbols) >= *values)
        .unwrap_or(99)
}

#[test]
fn the_cut_equals_a_search_over_all_cuts_and_weights() {
    for (q, block, relays, bits) in iproduct!(1..=3, 2..=10, 1..=3, 1..=6) {
        for relay in 1..=relays {
            let carried = |cut: usize| {
                let second = brute_force(q, cut, &vec![0; relays - relay]).0 + 1u8;
                let left = (power(2, bits) + &second) / second;
                let own = |node| if node < relay { 0 } else { symbols(q, &left) };
                brute_force(q, block - cut, &(1..=relays).map(own).collect::<Vec<_>>())
            };
            let cuts = (0..block).rev().map(|cut| (carried(cut), cut));
            let ((most, weights), cut) = cuts.max_by_key(|best| best.0.0.clone()).unwrap();
            let Ok(code) = builder(q, block, relays).share(NodeId(relay), bits).build() else {
                assert!(most.bits() < 2);
                continue;
            };
            assert_eq!((code.messages(), code.weights()), (&most, &weights[..]));
            assert_eq!(
                code.second_segment().map_or(0, |second| second.slots()),
                cut
            );
        }
    }
}

#[test]
fn several_shares_equal_a_search_over_all_weights() {
    for (q, block, first, last) in iproduct!(2..=4, 4..=13, 1..=2, 1..=3) {
        let [early, late] = [first, last].map(|bits| power(2, bits) + 1u8);
        let own = [
            symbols(q, &early),
            symbols(q, &early),
            symbols(q, &(&early * late)),
        ];
        let (most, weights) = brute_force(q, block, &own);
        match builder(q, block, 3)
            .share(NodeId(3), last)
            .share(NodeId(1), first)
            .build()
        {
            Ok(code) => {
                assert_eq!((code.messages(), code.weights()), (&most, &weights[..]));
                assert!((0..3).all(|i| code.source_symbols()[i] == weights[i] - own[i]));
            }
            Err(_) => assert!(most.bits() < 2),
        }
    }
}

#[test]
fn planned_rates_come_within_two_hundredths_of_the_timing_region() {
    for (q, (relays, relay)) in iproduct!(1..=3, [(1, 1), (2, 1), (3, 1), (3, 2), (3, 3), (8, 4)]) {
        let cascade = Cascade::new(q, relays).unwrap();
        let region = cascade.region(RegionKind::Timing, NodeId(relay)).unwrap();
        for bits in (1..2048).step_by(67) {
            let allowed = region
                .source_rate(bits as f64 / 1024.0)
                .unwrap()
                .unwrap_or(0.0);
            let builder = builder(q, 1024, relays)
                .share(NodeId(relay), bits)
                .table_budget(0);
            let shortfall = allowed - builder.build().map_or(0.0, |code| code.rate());
            assert!(
                (0.0..0.02).contains(&shortfall),
                "q {q}, {relay} of {relays}, {bits} bits: {shortfall}"
            );
        }
    }
}

#[test]
fn a_share_that_does_not_fit_is_refused_with_the_most_that_would() {
    for base in [
        builder(1, 100, 2),
        builder(2, 1024, 3),
        builder(2, 90, 3).share(NodeId(3), 5),
    ] {
        let build = |bits| base.clone().share(NodeId(2), bits).build();
        let Err(Error::ShareTooLarge {
            relay: NodeId(2),
            bits: 5_000,
            most,
            ..
        }) = build(5_000)
        else {
            panic!("another outcome");
        };
        assert!(build(most).is_ok());
        assert_error(build(most + 1), &format!("at most {most} would fit"));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn all_data_of_any_set_of_sources_arrives(
        q in 1..=5u32,
        block in 8..160usize,
        percents in proptest::collection::vec(prop::option::of(prop_oneof![0..12usize, 0..90usize]), 1..5),
        seeds in traffic(),
        (len, own, frame) in (prop_oneof![Just(0), 0..300usize], prop_oneof![Just(0), 0..300usize], 1..90usize),
    ) {
        let mut builder = builder(q, block, percents.len());
        for (relay, percent) in (1..).zip(percents) {
            let shared = percent.map(|percent| builder.clone().share(NodeId(relay), 1 + block * percent / 100));
            builder = shared.filter(|shared| shared.build().is_ok()).unwrap_or(builder);
        }
        let code = builder.build().unwrap();
        check_cascade(&code, &seeds);
        assert_delivers(&code, &streams(&code, len, own), frame);
    }
}

#[test]
fn streams_arrive_whole_whichever_ends_first() {
    let code = builder(2, 40, 3)
        .share(NodeId(1), 3)
        .share(NodeId(2), 2)
        .build()
        .unwrap();
    for lens in itertools::Itertools::permutations([0, 30, 700].into_iter(), 3) {
        let mut sent = streams(&code, 700, 700);
        sent.values_mut()
            .zip(lens)
            .for_each(|(bytes, len)| bytes.truncate(len));
        assert_delivers(&code, &sent, 500);
    }
}

#[test]
fn an_offer_waits_while_the_source_is_idle() {
    let code = builder(2, 16, 1).share(NodeId(1), 3).build().unwrap();
    let (mut source, mut sink) = (Source::new(&code), Sink::new(&code));
    let mut relay = Relay::new(&code, NodeId(1)).unwrap();
    assert_error(relay.offer(&8.into()), "must be below 8");
    relay.offer(&7.into()).unwrap();
    assert_error(relay.offer(&1.into()), "has not yet sent");
    for (message, own) in [(Message::IDLE, None), (0.into(), Some(7)), (0.into(), None)] {
        sink.decode(&relay.step(&source.encode(&message).unwrap()).unwrap())
            .unwrap();
        assert_eq!(sink.own(NodeId(1)).unwrap().to_u64().ok(), own);
        assert_eq!(relay.has_offer(), message.is_idle());
    }
}

#[test]
fn own_data_needs_a_share_and_a_stream_needs_one_that_can_say_nothing() {
    let plain = code(2, 16, 1);
    assert_error(
        Relay::new(&plain, NodeId(1)).unwrap().offer(&0.into()),
        "no share",
    );
    assert_error(Sink::new(&plain).own(NodeId(1)), "no share");
    assert_error(
        Source::new(&plain).encode_with_spare(&0.into(), &0.into(), &mut []),
        "no spare messages",
    );
    let steady = builder(2, 16, 1)
        .steady_share(NodeId(1), 3)
        .build()
        .unwrap();
    assert_error(Forwarder::new(&steady, NodeId(1)), "steady share");
}
