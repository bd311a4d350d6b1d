//! Noisy and unequal links. The figures come from the formulas in `docs/theory.md`, solved by
//! another program.

use relay_timing::Medium;
use relay_timing::capacity::{Cascade, Chain, Hop, Unbounded, WithoutSilenceDetection};

fn chain(links: impl IntoIterator<Item = (u32, f64)>) -> Chain {
    let hops = links.into_iter().map(|(q, noise)| Hop::new(q, noise));
    Chain::new(&hops.collect::<Result<Vec<_>, _>>().unwrap()).unwrap()
}

fn digits(chain: &Chain) -> String {
    format!("{:.4} {:.4}", chain.capacity(), chain.fixed_schedule())
}

#[test]
fn noisy_links_match_known_limits() {
    for (relays, q, noise, expected) in [
        (1, 1, 0.0, "0.7729"),
        (1, 1, 1e-3, "0.7635"),
        (1, 1, 1e-2, "0.7073"),
        (1, 1, 0.1, "0.4031"),
        (3, 1, 0.0, "0.7173 0.5000"),
        (3, 1, 1e-4, "0.7162 0.4993"),
        (3, 1, 1e-3, "0.7088 0.4943"),
        (3, 1, 1e-2, "0.6574 0.4596"),
        (3, 2, 0.0, "1.0400 0.7925"),
        (3, 2, 1e-4, "1.0389 0.7917"),
        (3, 2, 1e-3, "1.0314 0.7863"),
        (3, 2, 1e-2, "0.9776 0.7471"),
    ] {
        let found = digits(&chain(vec![(q, noise); relays + 1]));
        assert!(found.starts_with(expected), "{found} for {expected}");
    }
}

#[test]
fn unequal_links_match_known_limits() {
    let clean = |symbols: &[u32]| digits(&chain(symbols.iter().map(|&q| (q, 0.0))));
    assert_eq!(clean(&[1, 2]), "0.8295 0.6131");
    assert_eq!(clean(&[1, 2, 4]), "0.8199 0.6131");
    assert_eq!(clean(&[4, 1, 4]), "0.8608 0.6990");
    let noisy = chain([1e-2, 1e-4, 1e-3, 0.0].map(|noise| (2, noise)));
    assert_eq!(digits(&noisy), "1.0190 0.7687");
}

#[test]
fn equal_clean_links_are_a_cascade() {
    for (q, relays) in [(1, 0), (1, 1), (2, 3), (255, 7), (2, 1_000)] {
        let cascade = Cascade::new(q, relays).unwrap();
        let chain = chain(vec![(q, 0.0); relays + 1]);
        assert_eq!(chain.capacity(), cascade.capacity());
        assert_eq!(chain.fixed_schedule(), cascade.fixed_schedule());
        assert_eq!(chain.listening_shares().len(), relays);
        let mut shares = std::iter::zip(chain.listening_shares(), cascade.listening_shares());
        assert!(shares.all(|(a, b)| (a - b).abs() < 1e-6));
    }
}

#[test]
fn a_relay_without_silence_detection_has_one_symbol_fewer_on_its_first_link() {
    for q in [2, 3, 200] {
        let deaf = WithoutSilenceDetection::new(q).unwrap();
        let chain = chain([(q - 1, 0.0), (q, 0.0)]);
        assert!((chain.capacity() - deaf.capacity()).abs() < 1e-12);
        assert!((chain.fixed_schedule() - deaf.fixed_schedule()).abs() < 1e-12);
    }
}

#[test]
fn a_noisy_chain_falls_to_its_infinite_cascade() {
    for (q, noise) in [(1, 1e-12), (1, 0.1), (2, 1e-3), (255, 0.05)] {
        let limit = Unbounded::repeating(Hop::new(q, noise).unwrap());
        let long = chain(vec![(q, noise); 1_001]);
        assert!((0.0..1e-5).contains(&(long.capacity() - limit.capacity())));
        assert!((long.listening_shares()[500] - limit.listening_share()).abs() < 1e-3);
        assert_eq!(long.fixed_schedule(), limit.fixed_schedule());
    }
}

#[test]
fn a_link_of_pure_noise_carries_nothing() {
    for (q, noise) in [(1, 0.5), (2, 2.0 / 3.0)] {
        for links in [[(q, noise), (2, 0.0)], [(2, 0.0), (q, noise)]] {
            assert_eq!(digits(&chain(links)), "0.0000 0.0000");
        }
        let limit = Unbounded::repeating(Hop::new(q, noise).unwrap());
        assert_eq!(limit.capacity(), 0.0);
    }
}

#[test]
fn impossible_links_are_refused() {
    for noise in [-1e-9, 0.51, f64::NAN, f64::INFINITY] {
        let error = Hop::new(1, noise).unwrap_err().to_string();
        assert!(error.contains(&format!("is {noise},")) && error.contains("0 to 0.5"));
    }
    assert!(Hop::new(0, 0.0).is_err());
    assert!(Chain::new(&[]).unwrap_err().to_string().contains("0 links"));
    let long = vec![Hop::new(1, 0.0).unwrap(); Cascade::MAX_RELAYS + 2];
    let error = Chain::new(&long).unwrap_err().to_string();
    assert!(error.contains("100001 relays"));
}

#[test]
fn a_shared_medium_matches_known_limits() {
    let shared = |q, noise, relays: usize| {
        Chain::on(
            Medium::Shared,
            &vec![Hop::new(q, noise).unwrap(); relays + 1],
        )
        .unwrap()
    };
    for (relays, q, noise, expected) in [
        (0, 1, 0.0, "1.0000 1.0000"),
        (1, 1, 0.0, "0.7729 0.5000"),
        (2, 1, 0.0, "0.6456 0.3333"),
        (3, 1, 0.0, "0.6133 0.3333"),
        (10, 1, 0.0, "0.5624 0.3333"),
        (1, 2, 0.0, "1.1389 0.7925"),
        (2, 2, 0.0, "0.9141 0.5283"),
        (3, 2, 0.0, "0.8607 0.5283"),
        (10, 2, 0.0, "0.7790 0.5283"),
        (3, 1, 1e-3, "0.6054 0.3295"),
        (3, 2, 1e-3, "0.8528 0.5242"),
    ] {
        assert_eq!(digits(&shared(q, noise, relays)), expected);
    }
    // The worst three links in a row have 1, 2 and 4 bits in a slot, and a useless one carries nothing.
    let unequal = [255, 15, 1, 3, 255].map(|q| Hop::new(q, 0.0).unwrap());
    assert!(
        (Chain::on(Medium::Shared, &unequal)
            .unwrap()
            .fixed_schedule()
            - 4.0 / 7.0)
            .abs()
            < 1e-12
    );
    let useless = [0.5, 0.5, 0.0].map(|noise| Hop::new(1, noise).unwrap());
    assert_eq!(
        digits(&Chain::on(Medium::Shared, &useless).unwrap()),
        "0.0000 0.0000"
    );

    for (q, noise) in [(1, 0.0), (2, 0.0), (255, 0.0), (2, 0.05)] {
        let endless = Unbounded::on(Medium::Shared, Hop::new(q, noise).unwrap());
        let (root, long) = (endless.capacity().exp2(), shared(q, noise, 1_000));
        assert!(noise > 0.0 || (root.powi(3) - root.powi(2) - f64::from(q)).abs() < 1e-9);
        assert!((0.0..1e-4).contains(&(long.capacity() - endless.capacity())));
        assert!((long.listening_shares()[500] - endless.listening_share()).abs() < 1e-2);
        assert_eq!(long.fixed_schedule(), endless.fixed_schedule());
    }
}
