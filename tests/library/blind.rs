//! The blind scheme.

use itertools::iproduct;
use proptest::prelude::*;
use relay_timing::capacity::{Cascade, RegionKind};
use relay_timing::network::{Network, Simulation};
use relay_timing::{Code, Codebook, Message, NodeId, Pattern, Relay, Scheme, Slot, Word};

use crate::common::{assert_delivers, assert_error, blind, builder, noise, streams};
use crate::nodes::{check_cascade, traffic};
use crate::properties::seeded;

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn both_sources_arrive_at_any_depth_and_only_the_first_link_has_collisions(
        q in prop::sample::select(&[1u32, 1, 2, 2, 4, 250][..]),
        (block, relays, percent) in (40..200usize, 1..5usize, 0..40usize),
        seeds in traffic(),
    ) {
        check_cascade(&blind(q, block, relays, 1 + block * percent / 100).build().unwrap(), &seeds);
    }
}

/// The code with the largest share that leaves the source `rate`.
fn code_for(q: u32, rate: f64) -> Code {
    let build = |bits| blind(q, 1024, 1, bits).table_budget(0).build();
    let shares: Vec<usize> = (1..2048).collect();
    let most = shares.partition_point(|&bits| build(bits).is_ok_and(|code| code.rate() >= rate));
    build(most).unwrap()
}

#[test]
fn the_relay_comes_within_three_hundredths_of_the_cut_set_bound() {
    for (q, tenths) in iproduct!([2], 1..=10).chain(iproduct!([1], 1..=6)) {
        let (rate, cascade) = (f64::from(tenths) / 10.0, Cascade::new(q, 1).unwrap());
        let bound = cascade.region(RegionKind::CutSet, NodeId(1)).unwrap();
        let own = code_for(q, rate).shares()[0].bits() as f64 / 1024.0;
        let shortfall = bound.relay_rate(rate).unwrap().unwrap() - own;
        assert!(
            (0.0..0.03).contains(&shortfall),
            "q = {q}, {rate}: {shortfall}"
        );
    }
}

#[test]
fn files_full_of_zeros_or_ones_arrive_from_both_sources() {
    for (code, source, own) in iproduct!([code_for(1, 0.4), code_for(2, 0.6)], [0, 0xFF], [0, 0xFF])
    {
        let mut sent = streams(&code, 3_000, 4_000);
        sent.values_mut()
            .zip([source, own])
            .for_each(|(bytes, byte)| bytes.fill(byte));
        assert_delivers(&code, &sent, 5_000);
    }
}

#[test]
fn the_source_and_the_first_relay_do_send_together() {
    let (network, file) = (
        Network::cascade(&blind(2, 64, 2, 20).build().unwrap()),
        noise(500, 1),
    );
    let report = Simulation::new(&network)
        .input(NodeId(0), &file[..])
        .run()
        .unwrap();
    assert!(report.is_intact() && report.collisions() > 500);
}

#[test]
fn a_word_that_contradicts_the_linear_code_is_refused() {
    let codebook = blind(2, 64, 1, 30)
        .build()
        .unwrap()
        .codebook(NodeId(0))
        .unwrap();
    let open = Pattern::silent(64);
    for slot in 0..64 {
        let mut word = codebook.word(&2012u32.into(), &open).unwrap();
        word[slot] = Slot::from_byte((word[slot].to_byte() + 1) % 3);
        assert_error(codebook.message(&word, &open), "not in the codebook");
    }
}

/// Short blocks have too few patterns to argue with probabilities, so all their pairs are tried.
#[test]
fn no_pair_of_a_short_planned_code_runs_out_of_seeds() {
    let mut pairs = 0;
    for (q, block, relays, bits) in iproduct!([1, 2, 4], 1..=20, 1..=2, 1..=4) {
        let code = blind(q, block, relays, bits).build();
        let Some(code) = code.ok().filter(|code| code.bits() + bits <= 10) else {
            continue;
        };
        let (mut relay, mut word) = (Relay::new(&code, NodeId(1)).unwrap(), Word::silent(block));
        let owns = (0..1 << bits).map(Message::from).chain([Message::IDLE]);
        for (message, own) in iproduct!(0..u64::try_from(code.messages()).unwrap(), owns) {
            relay.offer(&own).unwrap();
            assert_eq!(
                relay.lead_into(&message.into(), &mut word),
                Ok(()),
                "{code:?}"
            );
            pairs += 1;
        }
    }
    assert!(pairs > 10_000);
}

/// Found by fuzzing: few pairs on much weight must not all fall on the same few patterns.
#[test]
fn weights_far_above_the_least_do_not_run_out_of_seeds() {
    let seeds: Vec<_> = (0..20).map(Some).collect();
    for (block, weights, bits) in [(260, &[256][..], 16), (736, &[611, 48, 147], 32)] {
        check_cascade(
            &blind(2, block, weights.len(), bits)
                .weights(weights)
                .build()
                .unwrap(),
            &seeds,
        );
    }
}

#[test]
fn weights_that_run_out_of_seeds_are_refused() {
    let crowded = blind(2, 64, 2, 1).weights([40, 24]);
    assert_error(crowded.build(), "run out of seeds");
    assert_error(crowded.build(), "only 0 of its 24 listening slots");
    // With fewer digits to find, the same weights do.
    let modest = crowded.messages(1000u32).build().unwrap();
    assert_delivers(&modest, &streams(&modest, 3_000, 100), 500);
}

#[test]
fn crowded_weights_that_are_accepted_deliver() {
    let (mut accepted, mut refused) = (0, 0);
    for (q, first, free) in iproduct!([1, 2], [24, 30, 36, 40], 0..4) {
        let weights = [first, 64 - first - free];
        match blind(q, 64, 2, 1).weights(weights).build() {
            Ok(code) => {
                assert_delivers(&code, &streams(&code, 2_000, 40), 500);
                accepted += 1;
            }
            Err(error) => refused += usize::from(error.to_string().contains("seeds")),
        }
    }
    assert!(accepted >= 10 && refused >= 2, "{accepted}, {refused}");
}

#[test]
fn the_weights_of_every_planned_code_may_be_given() {
    for (q, block, relays, bits) in iproduct!([1, 2, 4], 8..40, 1..=3, [1, 5]) {
        let builder = blind(q, block, relays, bits).table_budget(0);
        if let Ok(code) = builder.build() {
            assert_eq!(builder.weights(code.weights()).build(), Ok(code));
        }
    }
}

#[test]
fn what_the_scheme_cannot_do_is_refused() {
    let unshared = || builder(2, 1024, 2).scheme(Scheme::Blind);
    assert_error(blind(3, 1024, 1, 9).build(), "q + 1 to be prime");
    assert_error(
        blind(2, 4097, 1, 9).build(),
        "is 4097, but must be from 1 to 4096",
    );
    assert_error(unshared().build(), "exactly one share");
    assert_error(unshared().share(NodeId(2), 9).build(), "for relay 1");
    assert_error(blind(2, 64, 1, 200).build(), "would fit");
}
