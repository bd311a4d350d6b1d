//! Links with their own alphabets, against a search over all weights and all schedules.

use itertools::{Itertools, iproduct};
use proptest::prelude::*;
use relay_timing::{BigUint, Code, CodeBuilder, NodeId, Scheme};

use crate::common::{assert_delivers, assert_error, binomial, power, streams};
use crate::nodes::{check_cascade, traffic};
use crate::properties::seeded;

fn builder(links: &[u32], block: usize) -> CodeBuilder {
    Code::builder().links(links).block(block)
}

/// All cascades of this many links with these alphabets.
fn cascades(symbols: &[u32], links: usize) -> impl Iterator<Item = Vec<u32>> + Clone {
    (0..links)
        .map(|_| symbols.to_vec())
        .multi_cartesian_product()
}

/// The most messages under any weights, with the least such weights from the last relay back.
/// Relay `i + 1` also carries `own[i]` values in its symbols.
fn brute_force(links: &[u32], slots: usize, own: &[BigUint]) -> (BigUint, Vec<usize>) {
    let mut best = (BigUint::ZERO, Vec::new());
    for mut weights in own.iter().map(|_| 1..=slots).multi_cartesian_product() {
        weights.reverse();
        let open = |node: usize| slots - weights.get(node).unwrap_or(&0);
        let relay = |node: usize| {
            let (q, weight) = (links[node], weights[node - 1]);
            let taken = (0..=weight).find(|&taken| power(q, taken) >= own[node - 1]);
            taken.map_or(BigUint::ZERO, |taken| {
                power(q, weight - taken) * binomial(open(node), weight)
            })
        };
        let source = power(links[0] + 1, open(0)) - 1u8;
        let messages = (1..links.len()).map(relay).fold(source, BigUint::min);
        if messages > best.0 {
            best = (messages, weights);
        }
    }
    best
}

fn without_own_data(links: &[u32], slots: usize) -> (BigUint, Vec<usize>) {
    brute_force(links, slots, &vec![1u8.into(); links.len() - 1])
}

#[test]
fn the_planner_equals_a_search_over_all_weights() {
    let all = (2..=4).flat_map(|links| cascades(&[1, 2, 7], links));
    for (links, block) in iproduct!(all, 1..=10) {
        let (most, weights) = without_own_data(&links, block);
        match builder(&links, block).build() {
            Ok(code) => assert_eq!((code.messages(), code.weights()), (&most, &weights[..])),
            Err(_) => assert!(most.bits() < 2, "{links:?}, {block} slots"),
        }
    }
}

#[test]
fn the_cut_equals_a_search_over_all_cuts_and_weights() {
    let all = cascades(&[1, 2, 5], 3).chain(cascades(&[1, 3], 4));
    for (links, block, bits) in iproduct!(all, [4, 7, 10], [1, 2, 5]) {
        for relay in 1..links.len() {
            let carried = |cut: usize| {
                let second = without_own_data(&links[relay..], cut).0 + 1u8;
                let left = (power(2, bits) + &second) / second;
                let own = |node| {
                    if node < relay {
                        1u8.into()
                    } else {
                        left.clone()
                    }
                };
                brute_force(
                    &links,
                    block - cut,
                    &(1..links.len()).map(own).collect_vec(),
                )
            };
            let cuts = (0..block).rev().map(|cut| (carried(cut), cut));
            let ((most, weights), cut) = cuts.max_by_key(|best| best.0.0.clone()).unwrap();
            let Ok(code) = builder(&links, block).share(NodeId(relay), bits).build() else {
                assert!(most.bits() < 2, "{links:?}, {block} slots, {relay}={bits}");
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
fn two_shares_equal_a_search_over_all_weights() {
    for (links, block) in iproduct!(cascades(&[1, 2, 5], 4), [6, 11]) {
        let (most, weights) = brute_force(&links, block, &[1u8, 3, 15].map(BigUint::from));
        match builder(&links, block)
            .share(NodeId(2), 1)
            .share(NodeId(3), 2)
            .build()
        {
            Ok(code) => assert_eq!((code.messages(), code.weights()), (&most, &weights[..])),
            Err(_) => assert!(most.bits() < 2, "{links:?}, {block} slots"),
        }
    }
}

/// Each node gets any set of slots that its predecessor does not have.
#[test]
fn no_fixed_schedule_beats_the_fixed_scheme() {
    let all = (1..=4).flat_map(|links| cascades(&[1, 2, 7], links));
    for (links, block) in iproduct!(all, 1..=7) {
        let sets = 0..1usize << block;
        let mut most = vec![u64::MAX; sets.len()];
        for q in &links {
            let beside = |set: usize| {
                let apart = sets.clone().filter(|before| before & set == 0);
                let words = u64::from(q + 1).pow(set.count_ones()) - 1;
                apart.map(|before| most[before]).max().unwrap().min(words)
            };
            most = sets.clone().map(beside).collect();
        }
        let most = most.into_iter().max().unwrap();
        match builder(&links, block).scheme(Scheme::Fixed).build() {
            Ok(code) => assert_eq!(code.messages(), &most.into(), "{links:?}, {block} slots"),
            Err(_) => assert!(most < 2, "{links:?}, {block} slots"),
        }
    }
}

/// Computed from the counting formulas, apart from this crate.
#[test]
fn known_plans_and_limits_are_found() {
    for (links, capacity, schedule, bits) in [
        (&[1, 2][..], 0.8295, 0.6131, 847),
        (&[1, 2, 4], 0.8199, 0.6131, 837),
        (&[4, 1, 4], 0.8608, 0.6990, 875),
    ] {
        let code = builder(links, 1024).build().unwrap();
        assert_eq!(code.bits(), bits);
        assert!((code.capacity() - capacity).abs() < 5e-5);
        assert!((code.fixed_schedule() - schedule).abs() < 5e-5);
        let fixed = builder(links, 1024).scheme(Scheme::Fixed).build().unwrap();
        assert!((0.0..0.003).contains(&(schedule - fixed.rate())));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn all_data_arrives_over_any_links(
        links in proptest::collection::vec(prop::sample::select(vec![1, 2, 3, 4, 15, 255]), 2..6),
        block in 16..200usize,
        (is_fixed, is_noisy, lag) in (any::<bool>(), prop::bool::weighted(0.3), 1..=2usize),
        share in prop::option::of((0..4usize, 1..5usize)),
        seeds in traffic(),
    ) {
        let mut builder = builder(&links, block).lag(lag);
        if is_noisy {
            builder = builder.block(block + 200).noise(1e-4);
        }
        if is_fixed {
            builder = builder.scheme(Scheme::Fixed);
        } else if let Some((relay, bits)) = share {
            builder = builder.share(NodeId(1 + relay % (links.len() - 1)), bits);
        }
        let code = builder.build().unwrap();
        if !is_noisy && lag == 1 {
            check_cascade(&code, &seeds);
        }
        assert_delivers(&code, &streams(&code, 150, 30), 60);
        #[cfg(feature = "toml")]
        assert_eq!(Code::from_toml(&code.to_toml()).unwrap(), code);
    }
}

#[test]
fn bad_links_are_refused_with_their_cause() {
    for (builder, cause) in [
        (builder(&[], 64), "number of links is 0"),
        (builder(&[2, 0], 64), "q is 0"),
        (builder(&[2; 1002], 64), "from 1 to 1001"),
        (
            builder(&[1, 2], 64).relays(2),
            "2 links are given for 2 relays",
        ),
        (
            builder(&[1, 2], 64).scheme(Scheme::Forward),
            "no unequal links",
        ),
    ] {
        assert_error(builder.build(), cause);
    }
}
