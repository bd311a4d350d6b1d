//! The rates of several sources.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use relay_timing::NodeId;
use relay_timing::capacity::{Cascade, Conditions, Error, Region, RegionKind};

const NESTED: [RegionKind; 4] = [
    RegionKind::FixedSchedule,
    RegionKind::Timing,
    RegionKind::Theorem,
    RegionKind::CutSet,
];

fn region(kind: RegionKind, q: u32, relays: usize, v: usize) -> Region {
    let cascade = Cascade::new(q, relays).unwrap();
    cascade.region(kind, NodeId(v)).unwrap()
}

fn own(region: &Region, source: f64) -> f64 {
    region.relay_rate(source).unwrap().unwrap()
}

fn digits(value: f64) -> String {
    format!("{value:.4}")
}

#[test]
fn one_binary_relay_matches_the_papers_example() {
    // From the formulas of section V-B: R_0, then R_1 on the cut-set bound, under Theorem 3, and
    // without time-sharing.
    let table = [
        (0.3, "1.2850", "1.2139", 0.8107),
        (0.6, "0.9785", "0.8428", 0.6214),
        (0.8, "0.6952", "0.5955", 0.4953),
        (1.05, "0.2100", "0.2100", 0.2100),
    ];
    let cascade = Cascade::new(2, 1).unwrap();
    for (source, cut_set, theorem, one_segment) in table {
        let rate = |kind| digits(own(&region(kind, 2, 1, 1), source));
        assert_eq!(rate(RegionKind::CutSet), cut_set);
        assert_eq!(rate(RegionKind::Theorem), theorem);
        assert_eq!(rate(RegionKind::Timing), theorem);
        for conditions in [Conditions::Theorem, Conditions::Timing] {
            let admits = |relay| cascade.admits(conditions, &[source, relay]).unwrap();
            assert!(admits(one_segment - 5e-5) && !admits(one_segment + 5e-5));
        }
    }
    let meeting = cascade.meets_cut_set_from(NodeId(1)).unwrap();
    assert_eq!(digits(meeting.source()), "0.9654");
    assert_eq!(digits(meeting.relay()), "0.3909");
}

#[test]
fn the_cut_set_bound_starts_at_the_largest_sum_rate() {
    // Table V: the relay's three letters are equally likely until R_0 = log(3)/3.
    let (bound, letter) = (region(RegionKind::CutSet, 2, 1, 1), 3f64.log2());
    let shortfall = |source| letter - source - own(&bound, source);
    assert!(shortfall(0.0).abs() < 1e-12 && shortfall(letter / 3.0).abs() < 1e-12);
    assert!(shortfall(letter / 3.0 + 0.01) > 1e-5);
}

#[test]
fn the_code_meets_the_bound_from_the_stated_rate_and_not_before() {
    for q in [1, 2, 3, 4, 16, 255] {
        for relays in 1..=6 {
            for v in 1..=relays {
                let cascade = Cascade::new(q, relays).unwrap();
                let meeting = cascade.meets_cut_set_from(NodeId(v)).unwrap();
                let bound = region(RegionKind::CutSet, q, relays, v);
                let timing = region(RegionKind::Timing, q, relays, v);
                let gap = |source| own(&bound, source) - own(&timing, source);
                let (from, case) = (meeting.source(), format!("q = {q}, {v} of {relays}"));
                assert!((own(&bound, from) - meeting.relay()).abs() < 1e-9, "{case}");
                for share in [0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999] {
                    let after = from + share * (cascade.capacity() - from);
                    assert!(gap(after).abs() < 1e-9, "{case}");
                    assert!(from == 0.0 || gap(share * from) > 1e-9, "{case}");
                }
            }
        }
    }
}

#[test]
fn with_one_symbol_the_code_can_only_share_time() {
    for (relays, v) in [(1, 1), (3, 1), (3, 2), (3, 3), (200, 200)] {
        let cascade = Cascade::new(1, relays).unwrap();
        let alone = Cascade::new(1, relays - v).unwrap().capacity();
        for point in region(RegionKind::Timing, 1, relays, v).curve(9).unwrap() {
            let time = point.source() / cascade.capacity() + point.relay() / alone;
            assert!((time - 1.0).abs() < 1e-9);
        }
        assert_eq!(cascade.admits(Conditions::Timing, &[0.1, 1e-9]), Ok(false));
    }
}

#[test]
fn the_code_gives_up_little_of_theorem_3() {
    for q in [1, 2, 3, 4, 16] {
        for relays in 1..=6 {
            for v in 1..=relays {
                let curve = |kind| region(kind, q, relays, v).curve(101).unwrap();
                let pairs = std::iter::zip(curve(RegionKind::Theorem), curve(RegionKind::Timing));
                let gaps = pairs.map(|(a, b)| a.relay() - b.relay());
                let gap = gaps.fold(0.0, f64::max);
                let loses = q == 2 && v + 1 == relays;
                let expected = if loses { 1e-3..1.1e-3 } else { 0.0..1e-9 };
                assert!(expected.contains(&gap), "q = {q}, {v} of {relays}: {gap}");
            }
        }
    }
}

#[test]
fn a_fixed_schedule_halves_the_rate_of_every_relay_but_the_last() {
    let last = region(RegionKind::FixedSchedule, 3, 3, 3);
    let inner = region(RegionKind::FixedSchedule, 3, 3, 2);
    assert_eq!((own(&last, 0.25), own(&inner, 0.25)), (1.5, 0.75));
    assert_eq!(last.relay_rate(1.01), Ok(None));
    assert_eq!(inner.source_rate(1.01), Ok(None));
}

#[test]
fn the_blind_scheme_needs_the_first_relay_and_a_prime() {
    for (q, v) in (1..=30).flat_map(|q| [(q, 1), (q, 2)]) {
        let applies = v == 1 && [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31].contains(&(q + 1));
        let cascade = Cascade::new(q, 2).unwrap();
        match cascade.region(RegionKind::Blind, NodeId(v)) {
            Ok(blind) => assert!(applies && blind == region(RegionKind::CutSet, q, 2, v)),
            Err(error) => assert!(!applies && matches!(error, Error::BlindDoesNotApply { .. })),
        }
    }
}

#[test]
fn only_the_code_needs_symbols_for_data_that_it_forwards() {
    // Relay 2 sends in too few slots to hold relay 1's data in its symbols.
    let cascade = Cascade::new(2, 2).unwrap();
    let rates = [0.6, 0.48];
    assert_eq!(cascade.admits(Conditions::Theorem, &rates), Ok(true));
    assert_eq!(cascade.admits(Conditions::Timing, &rates), Ok(false));
}

#[test]
fn a_relay_that_fills_its_slots_with_symbols_has_few_patterns_left() {
    // Both relays send in 0.49 of the slots, so relay 1's pattern carries 0.51·H(49/51) = 0.1217.
    let cascade = Cascade::new(2, 2).unwrap();
    let admits = |source| cascade.admits(Conditions::Timing, &[source, 0.49]).unwrap();
    assert!(admits(0.1217) && !admits(0.1218));
}

#[test]
fn the_first_node_with_data_is_the_source() {
    let cascade = Cascade::new(2, 4).unwrap();
    for conditions in [Conditions::CutSet, Conditions::Theorem, Conditions::Timing] {
        assert_eq!(cascade.admits(conditions, &[]), Ok(true));
        for first in 0..=4 {
            let mut rates = [0.0; 5];
            rates[first] = Cascade::new(2, 4 - first).unwrap().capacity();
            assert_eq!(cascade.admits(conditions, &rates), Ok(true));
            rates[first] += 1e-9;
            assert_eq!(cascade.admits(conditions, &rates), Ok(false));
        }
    }
}

#[test]
fn bad_rates_nodes_and_curves_are_errors() {
    let cascade = Cascade::new(2, 3).unwrap();
    let timing = region(RegionKind::Timing, 2, 3, 2);
    for rate in [f64::NAN, -0.1, f64::INFINITY, f64::NEG_INFINITY] {
        let errors = [
            (0, timing.relay_rate(rate).err()),
            (2, timing.source_rate(rate).err()),
            (1, cascade.admits(Conditions::CutSet, &[9.0, rate]).err()),
        ];
        for (at, error) in errors {
            assert!(matches!(error, Some(Error::InvalidRate { node, .. }) if node.0 == at));
        }
    }
    for node in [0, 4, usize::MAX].map(NodeId) {
        let message = format!("node {node} is not a relay: the relays are nodes 1 to 3");
        let error = cascade.meets_cut_set_from(node).unwrap_err();
        assert_eq!(error.to_string(), message);
        for kind in NESTED {
            assert_eq!(cascade.region(kind, node), Err(error.clone()));
        }
    }
    let result = cascade.admits(Conditions::CutSet, &[0.0; 5]);
    assert!(matches!(result, Err(Error::TooManyRates { max: 4, .. })));
    for points in [0, 1, usize::MAX] {
        assert!(timing.curve(points).is_err());
    }
}

#[test]
fn extreme_rates_get_answers() {
    for q in [1, 2, u32::MAX] {
        let cascade = Cascade::new(q, 2).unwrap();
        let admits = |rates: &[f64]| cascade.admits(Conditions::CutSet, rates).unwrap();
        assert!(admits(&[5e-324, 1e-300, 0.5]) && !admits(&[f64::MAX; 3]));
        for kind in NESTED {
            let region = region(kind, q, 2, 1);
            assert!((own(&region, 5e-324) - own(&region, -0.0)).abs() < 1e-9);
            assert_eq!(region.source_rate(f64::MAX), Ok(None));
        }
    }
}

/// q, the number of relays, and one of them.
fn two_sources() -> impl Strategy<Value = (u32, usize, usize)> {
    let q = prop_oneof![4 => 1..=4u32, 1 => 5..=255u32, 1 => 256..=u32::MAX];
    (q, 1..=12usize).prop_flat_map(|(q, relays)| (Just(q), Just(relays), 1..=relays))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(2012),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn regions_nest((q, relays, v) in two_sources()) {
        for pair in NESTED.map(|kind| region(kind, q, relays, v)).windows(2) {
            for point in pair[0].curve(12).unwrap() {
                prop_assert!(point.relay() <= own(&pair[1], point.source()) + 1e-9);
            }
        }
    }

    #[test]
    fn boundaries_fall_and_are_concave((q, relays, v) in two_sources()) {
        for kind in NESTED {
            let curve = region(kind, q, relays, v).curve(25).unwrap();
            prop_assert_eq!((curve[0].source(), curve[24].relay()), (0.0, 0.0));
            for three in curve.windows(3) {
                let [a, b, c] = [0, 1, 2].map(|i| three[i].relay());
                prop_assert!(a > b && b > c && a + c <= 2.0 * b + 1e-9);
            }
        }
    }

    #[test]
    fn either_rate_gives_the_other((q, relays, v) in two_sources()) {
        for kind in NESTED {
            let region = region(kind, q, relays, v);
            for point in region.curve(12).unwrap() {
                let source = region.source_rate(point.relay()).unwrap().unwrap();
                prop_assert!((source - point.source()).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn membership_agrees_with_the_cut_set_curve((q, relays, v) in two_sources()) {
        let cascade = Cascade::new(q, relays).unwrap();
        for point in region(RegionKind::CutSet, q, relays, v).curve(7).unwrap() {
            let mut rates = vec![0.0; v + 1];
            (rates[0], rates[v]) = (point.source(), point.relay());
            prop_assert!(cascade.admits(Conditions::CutSet, &rates).unwrap());
            rates.iter_mut().for_each(|rate| *rate *= 1.0 + 1e-9);
            prop_assert!(!cascade.admits(Conditions::CutSet, &rates).unwrap());
        }
    }

    /// Any shares give rates that fit, when each relay adds as much as its inequalities allow.
    #[test]
    fn rates_built_from_any_shares_are_admitted(
        q in 1..=5u32,
        duties in prop::collection::vec(0.01..0.49f64, 1..6),
        part in 0.01..1.0f64,
    ) {
        let symbol = f64::from(q).log2();
        let link = |i: usize| {
            let listens = 1.0 - duties.get(i + 1).unwrap_or(&0.0);
            let term = |share: f64| share * (listens / share).log2();
            duties[i] * symbol + term(duties[i]) + term(listens - duties[i])
        };
        let room = |i: usize| (i..duties.len()).map(link).fold(f64::MAX, f64::min);
        let source = part * room(0).min((1.0 - duties[0]) * f64::from(q + 1).log2());
        let cascade = Cascade::new(q, duties.len()).unwrap();
        let weakening = [Conditions::Timing, Conditions::Theorem, Conditions::CutSet];
        for (level, conditions) in weakening.into_iter().enumerate() {
            let (mut rates, mut earlier) = (vec![source], 0.0);
            for i in 0..duties.len() {
                let symbols = match conditions {
                    Conditions::Timing => {
                        duties[i..].iter().fold(1.0, |a, &b| b.min(a)) * symbol - earlier
                    }
                    Conditions::Theorem => duties[i] * symbol,
                    _ => f64::MAX,
                };
                rates.push(symbols.min(room(i) - source - earlier).max(0.0));
                earlier += rates[i + 1];
            }
            for &weaker in &weakening[level..] {
                prop_assert!(cascade.admits(weaker, &rates).unwrap());
            }
        }
    }
}
