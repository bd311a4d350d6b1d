//! The planner, against known plans and a search over all weights.

use itertools::{Itertools, iproduct};
use relay_timing::{BigUint, Code, NodeId, Scheme};

use crate::common::{assert_error, binomial, builder, code, power};

/// The messages of a cascade whose relay `i + 1` spends `own[i]` symbols on other data.
pub fn carried(q: u32, slots: usize, weights: &[usize], own: &[usize]) -> BigUint {
    let source = power(q + 1, slots - weights.first().unwrap_or(&0)) - 1u8;
    let successors = weights.iter().skip(1).chain(&[0]);
    let relay = |((&weight, next), &own): ((&usize, &usize), &usize)| match weight.checked_sub(own)
    {
        Some(symbols) => power(q, symbols) * binomial(slots - next, weight),
        None => BigUint::ZERO,
    };
    weights
        .iter()
        .zip(successors)
        .zip(own)
        .map(relay)
        .fold(source, BigUint::min)
}

/// The most messages under any weights, with the least such weights from the last relay back.
pub fn brute_force(q: u32, slots: usize, own: &[usize]) -> (BigUint, Vec<usize>) {
    let mut best = (BigUint::ZERO, Vec::new());
    for mut weights in own.iter().map(|_| 1..=slots).multi_cartesian_product() {
        weights.reverse();
        let messages = carried(q, slots, &weights, own);
        if messages > best.0 {
            best = (messages, weights);
        }
    }
    best
}

#[test]
fn the_planner_equals_a_search_over_all_weights() {
    for (q, block, relays) in iproduct!([1, 2, 3, 7], 1..=11, 0..=4) {
        let (most, weights) = brute_force(q, block, &vec![0; relays]);
        match builder(q, block, relays).build() {
            Ok(code) => assert_eq!((code.messages(), code.weights()), (&most, &weights[..])),
            refused => {
                assert!(most.bits() < 2, "q = {q}, n = {block}, {relays} relays");
                assert_error(refused, "less than one bit");
            }
        }
    }
}

/// Computed from the counting formulas, apart from this crate.
#[test]
fn known_plans_are_found() {
    for (q, block, one, weight, three, weights, ten) in [
        (2, 4, 3, 1, 2, [1, 1, 1], 2),
        (2, 16, 17, 5, 14, [6, 5, 4], 13),
        (2, 64, 71, 19, 63, [23, 20, 16], 60),
        (2, 256, 289, 73, 262, [90, 79, 63], 253),
        (2, 1024, 1163, 290, 1060, [354, 312, 248], 1025),
        (2, 4096, 4661, 1154, 4254, [1411, 1246, 992], 4116),
        (1, 64, 47, 16, 43, [20, 17, 13], 41),
        (1, 1024, 788, 235, 730, [293, 257, 203], 709),
    ] {
        let codes = [1, 3, 10].map(|relays| code(q, block, relays));
        assert_eq!(codes.each_ref().map(Code::bits), [one, three, ten]);
        assert_eq!(
            (codes[0].weights(), codes[1].weights()),
            (&[weight][..], &weights[..])
        );
    }
    for (block, relays, messages) in [(4, 1, 8u32), (4, 3, 6), (16, 1, 139_776), (16, 3, 25_344)] {
        assert_eq!(code(2, block, relays).messages(), &messages.into());
    }
}

#[test]
fn a_long_plan_has_what_its_weights_carry_and_no_message_more_fits() {
    for (q, block, relays) in [(2, 777, 40), (3, 2_000, 2), (255, 300, 5), (1, 5_000, 3)] {
        let code = code(q, block, relays);
        assert_eq!(
            code.messages(),
            &carried(q, block, code.weights(), &vec![0; relays])
        );
        let greedy = builder(q, block, relays).messages(code.messages() + 1u8);
        assert_error(greedy.build(), "can carry from 2 to");
    }
}

#[test]
fn planned_rates_stay_below_capacity_and_approach_it() {
    for (q, relays) in iproduct!([1, 2, 5], [0, 1, 3, 20]) {
        let shortfall = |block| {
            let code = builder(q, block, relays).table_budget(0).build().unwrap();
            code.capacity() - code.rate()
        };
        let shortfalls = [16, 128, 1_024, 16_384].map(shortfall);
        assert!(shortfalls.is_sorted_by(|a, b| a >= b), "{shortfalls:?}");
        assert!((0.0..0.0006).contains(&shortfalls[3]), "{shortfalls:?}");
    }
}

#[test]
fn no_shorter_block_has_the_wanted_messages() {
    for (scheme, wanted) in iproduct!(
        [Scheme::Timing, Scheme::Forward],
        [2, 9, 25_344, 25_345, u64::MAX]
    ) {
        let builder = Code::builder().scheme(scheme);
        let code = builder.shortest_for_messages(wanted).unwrap();
        assert_eq!(code.messages(), &wanted.into());
        for block in 1..code.block() {
            let shorter = builder.clone().block(block).build();
            assert!(!shorter.is_ok_and(|shorter| shorter.messages() >= code.messages()));
        }
    }
    assert_error(
        Code::builder().shortest_for_messages(power(2, 70_000)),
        "no block of up to 65536",
    );
}

#[test]
fn no_shorter_block_reaches_the_wanted_share_of_capacity() {
    for fraction in [0.3, 0.9, 0.97] {
        let reaches = |code: &Code| code.rate() >= fraction * code.capacity();
        let code = Code::builder().shortest_for_capacity(fraction).unwrap();
        assert!(reaches(&code));
        let mut shorter = (1..code.block()).flat_map(|block| builder(2, block, 3).build());
        assert!(!shorter.any(|code| reaches(&code)));
    }
    for fraction in [0.0, 1.0, 0.999_999, -1.0, f64::NAN] {
        assert_error(
            Code::builder().shortest_for_capacity(fraction),
            "of capacity",
        );
    }
}

#[test]
fn given_weights_and_message_counts_are_kept() {
    let by_hand = Code::builder().block(16).weights([5, 5]).build().unwrap();
    assert_eq!(
        (by_hand.relays(), by_hand.messages()),
        (2, &14_784u32.into())
    );
    let lean = builder(2, 16, 2).messages(30u8).build().unwrap();
    assert_eq!((lean.weights(), lean.bits()), (&[1, 1][..], 4));
}

#[test]
fn impossible_requests_name_the_value_and_the_limit() {
    let usual = Code::builder;
    for (builder, cause) in [
        (usual().q(0), "q is 0, but must be from 1 to 255"),
        (usual().q(256), "q is 256"),
        (usual().block(0), "block length is 0"),
        (usual().block(65_537), "65537, but must be from 1 to 65536"),
        (usual().relays(1_001), "1001, but must be from 0 to 1000"),
        (
            usual().block(8).weights([5, 4]),
            "relay 1 has weight 5, but must have from 1 to 4",
        ),
        (usual().weights([0]), "relay 1 has weight 0"),
        (usual().weights([usize::MAX]), "do not fit the block"),
        (
            usual().relays(2).weights([1]),
            "1 weights are given for 2 relays",
        ),
        (usual().messages(1u8), "must carry 1 messages"),
        (usual().share(NodeId(4), 1), "node 4 is not a relay"),
        (usual().share(NodeId(1), 0), "a share of 0 bits"),
        (usual().share(NodeId(1), usize::MAX), "at most"),
        (
            usual().share(NodeId(1), 1).share(NodeId(1), 2),
            "two shares",
        ),
        (
            usual().q(1).share(NodeId(1), 1).share(NodeId(2), 1),
            "only one can",
        ),
        (
            usual().scheme(Scheme::Forward).share(NodeId(1), 1),
            "takes no share",
        ),
    ] {
        assert_error(builder.build(), cause);
    }
}
