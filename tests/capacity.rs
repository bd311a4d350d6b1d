//! The capacity of one source. Figures are from Lutz, Hausl and Kötter (2012).

use relay_timing::capacity::{Cascade, Error, Link, Unbounded, WithoutSilenceDetection};

fn capacity(q: u32, relays: usize) -> f64 {
    Cascade::new(q, relays).unwrap().capacity()
}

fn digits(value: f64) -> String {
    format!("{value:.4}")
}

fn letters(q: u32) -> impl Iterator<Item = Option<u32>> {
    (0..q).map(Some).chain([None])
}

/// H(Y|X) of the later node, from nothing but the distribution and the channel rule.
fn heard_bits(link: Link, q: u32) -> f64 {
    let mut bits = 0.0;
    for to in letters(q) {
        let mut heard = std::collections::BTreeMap::new();
        for from in letters(q) {
            *heard.entry(to.or(from)).or_insert(0.0) += link.probability(from, to).unwrap();
        }
        let total: f64 = heard.values().sum();
        let likely = heard.values().filter(|&&p| p > 0.0);
        bits += likely.map(|p| p * (total / p).log2()).sum::<f64>();
    }
    bits
}

#[test]
fn capacities_match_the_papers_table() {
    // Table IV.
    let table = [
        (1, "0.7729", "1.1389"),
        (2, "0.7324", "1.0665"),
        (3, "0.7173", "1.0400"),
        (4, "0.7099", "1.0271"),
        (10, "0.6981", "1.0066"),
        (20, "0.6954", "1.0020"),
        (40, "0.6946", "1.0006"),
        (100, "0.6943", "1.0001"),
    ];
    for (relays, one, two) in table {
        for (q, best, fixed) in [(1, one, "0.5000"), (2, two, "0.7925")] {
            let cascade = Cascade::new(q, relays).unwrap();
            assert_eq!(digits(cascade.capacity()), best);
            assert_eq!(digits(cascade.fixed_schedule()), fixed);
        }
    }
}

#[test]
fn one_relay_listens_as_in_the_paper() {
    for (q, share) in [(1, "0.7729"), (2, "0.7185")] {
        let cascade = Cascade::new(q, 1).unwrap();
        assert_eq!(digits(cascade.listening_shares()[0]), share);
    }
}

#[test]
fn without_relays_every_slot_carries_a_letter() {
    let cascade = Cascade::new(7, 0).unwrap();
    assert_eq!((cascade.capacity(), cascade.fixed_schedule()), (3.0, 3.0));
    assert!(cascade.listening_shares().is_empty());
}

#[test]
fn infinite_cascades_match_the_paper() {
    for (q, best, fixed) in [(1, "0.6942", "0.5000"), (2, "1.0000", "0.7925")] {
        let cascade = Unbounded::new(q).unwrap();
        assert_eq!(digits(cascade.capacity()), best);
        assert_eq!(digits(cascade.fixed_schedule()), fixed);
    }
}

#[test]
fn capacity_falls_to_that_of_the_infinite_cascade() {
    for q in [1, 2, 255, u32::MAX] {
        let limit = Unbounded::new(q).unwrap().capacity();
        let falling = [0, 1, 2, 10, 100, 1_000].map(|relays| capacity(q, relays));
        assert!(falling.is_sorted_by(|a, b| a > b), "{falling:?}");
        assert!(limit < falling[5] && falling[5] < limit + 1e-5, "q = {q}");
    }
}

#[test]
fn the_longest_cascade_is_solved_as_exactly_as_a_short_one() {
    for q in [1, 2] {
        let cascade = Cascade::new(q, Cascade::MAX_RELAYS).unwrap();
        let excess = cascade.capacity() - Unbounded::new(q).unwrap().capacity();
        assert!((0.0..1e-9).contains(&excess), "{excess}");
        for link in cascade.links() {
            assert!((heard_bits(link, q) - cascade.capacity()).abs() < 1e-9);
        }
    }
}

#[test]
fn the_longest_cascade_is_near_the_limit_for_large_alphabets() {
    for q in [255, u32::MAX] {
        let excess = capacity(q, Cascade::MAX_RELAYS) - Unbounded::new(q).unwrap().capacity();
        assert!((0.0..1e-9).contains(&excess), "q = {q}: {excess}");
    }
}

#[test]
fn the_gain_of_an_infinite_cascade_vanishes_as_q_grows() {
    let gains = [1, 2, 16, 255, 65_535, u32::MAX].map(|q| {
        let cascade = Unbounded::new(q).unwrap();
        cascade.capacity() - cascade.fixed_schedule()
    });
    assert!(gains[1..].is_sorted_by(|a, b| a > b), "{gains:?}");
    assert!(gains.iter().all(|&gain| gain > 0.0) && gains[5] < 2e-5);
}

#[test]
fn every_link_carries_the_capacity() {
    for q in [1, 2, 3, 16] {
        for relays in [0, 1, 2, 3, 10, 1_000] {
            let cascade = Cascade::new(q, relays).unwrap();
            assert_eq!(cascade.links().len(), relays + 1);
            for link in cascade.links() {
                let error = heard_bits(link, q) - cascade.capacity();
                assert!(error.abs() < 1e-11, "q = {q}, {relays} relays: {error}");
            }
        }
        let cascade = Unbounded::new(q).unwrap();
        assert!((heard_bits(cascade.link(), q) - cascade.capacity()).abs() < 1e-11);
    }
}

#[test]
fn links_are_distributions_that_agree_on_the_node_between_them() {
    let q = 3;
    let cascade = Cascade::new(q, 5).unwrap();
    let links: Vec<_> = cascade.links().collect();
    for link in &links {
        let pairs = letters(q).flat_map(|from| letters(q).map(move |to| (from, to)));
        let all: Vec<_> = pairs
            .map(|(a, b)| link.probability(a, b).unwrap())
            .collect();
        assert!(all.iter().all(|&p| p >= 0.0));
        assert!((all.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    }
    for (pair, share) in links.windows(2).zip(cascade.listening_shares()) {
        for letter in letters(q) {
            let into = letters(q).map(|from| pair[0].probability(from, letter).unwrap());
            let out = letters(q).map(|to| pair[1].probability(letter, to).unwrap());
            let expected = letter.map_or(*share, |_| (1.0 - share) / f64::from(q));
            assert!((into.sum::<f64>() - expected).abs() < 1e-12);
            assert!((out.sum::<f64>() - expected).abs() < 1e-12);
        }
    }
}

#[test]
fn a_relay_that_cannot_detect_silence_carries_less() {
    let binary = WithoutSilenceDetection::new(2).unwrap();
    assert_eq!(digits(binary.capacity()), "0.8295");
    assert_eq!(WithoutSilenceDetection::new(1).unwrap().capacity(), 0.0);
    for q in [2, 3, 255] {
        let cascade = WithoutSilenceDetection::new(q).unwrap();
        assert!(cascade.fixed_schedule() < cascade.capacity());
        assert!(cascade.capacity() < capacity(q, 1));
    }
}

#[test]
fn impossible_cascades_and_symbols_are_errors() {
    assert_eq!(Cascade::new(0, 1), Err(Error::NoSymbols));
    assert_eq!(Unbounded::new(0), Err(Error::NoSymbols));
    assert_eq!(WithoutSilenceDetection::new(0), Err(Error::NoSymbols));
    assert!(Cascade::new(2, usize::MAX).is_err());
    assert_eq!(
        Cascade::new(2, 100_001).unwrap_err().to_string(),
        "100001 relays are too many: the limit is 100000"
    );
    let link = Unbounded::new(2).unwrap().link();
    for (from, to) in [(Some(2), None), (Some(0), Some(2))] {
        let result = link.probability(from, to);
        assert!(matches!(result, Err(Error::NoSuchSymbol { symbol: 2, .. })));
    }
}
