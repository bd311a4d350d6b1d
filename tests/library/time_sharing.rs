//! A segment for each source, against the limits for long blocks and the codes without it.

use itertools::iproduct;
use proptest::prelude::*;
use relay_timing::capacity::{Cascade, RegionKind};
use relay_timing::{Code, CodeBuilder, Error, NodeId, Scheme};

use crate::common::{assert_delivers, assert_error, builder, streams};
use crate::nodes::{check_cascade, traffic};
use crate::properties::seeded;

/// Gives relay i + 1 a share of `bits[i]`, unless that is 0.
fn with_shares(builder: CodeBuilder, bits: &[usize]) -> CodeBuilder {
    let shares = (1..).zip(bits).filter(|(_, bits)| **bits > 0);
    shares.fold(builder, |builder, (relay, &bits)| {
        builder.share(NodeId(relay), bits)
    })
}

fn sharing(q: u32, block: usize, bits: &[usize]) -> CodeBuilder {
    with_shares(builder(q, block, bits.len()), bits).time_sharing(true)
}

#[test]
fn known_limits_are_approached() {
    // Computed from Theorem 3, apart from this crate.
    for (q, bits, limit) in [
        (1, &[150, 150, 150][..], 0.3328),
        (2, &[250, 250, 250], 0.5452),
        (2, &[400, 300], 0.6208),
        (3, &[300, 0, 700], 0.7664),
    ] {
        let code = sharing(q, 1024, bits).build().unwrap();
        let shortfall = limit - code.rate();
        assert!((0.0..0.02).contains(&shortfall), "{bits:?}: {shortfall}");
        assert_delivers(&code, &streams(&code, 900, 700), 200);
    }
}

#[test]
fn three_relay_sources_leave_the_source_within_four_hundredths_of_its_limit() {
    let mut random = fastrand::Rng::with_seed(3);
    for (q, relays) in iproduct!([1, 2, 3, 16], [3, 3, 3, 4, 7]) {
        let top = (1024.0 * f64::from(q + 1).log2()) as usize;
        let (bits, limit) = loop {
            let mut bits = vec![0; relays];
            for share in &mut bits[..3] {
                let scale = random.usize(1..top);
                *share = random.usize(1..=scale);
            }
            random.shuffle(&mut bits);
            let rates = [0].iter().chain(&bits).map(|&bits| bits as f64 / 1024.0);
            let rates: Vec<f64> = rates.collect();
            let cascade = Cascade::new(q, relays).unwrap();
            let limit = cascade.largest_rate(RegionKind::Timing, NodeId::SOURCE, &rates);
            if let Some(limit) = limit.unwrap() {
                break (bits, limit);
            }
        };
        let code = sharing(q, 1024, &bits).table_budget(0).build();
        let shortfall = limit - code.map_or(0.0, |code| code.rate());
        assert!(
            (0.0..0.04).contains(&shortfall),
            "q {q}, {bits:?}: {shortfall}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn all_data_arrives_and_the_source_never_loses_by_the_flag(
        links in prop_oneof![
            (1..=4u32, 2..6usize).prop_map(|(q, links)| vec![q; links]),
            proptest::collection::vec(1..=4u32, 2..6),
        ],
        block in 24..200usize,
        percents in proptest::collection::vec(prop_oneof![0..4usize, 0..40usize], 4),
        (is_noisy, lag) in (prop::bool::weighted(0.3), 1..=2usize),
        seeds in traffic(),
        (len, own, frame) in (0..200usize, 0..200usize, 1..90usize),
    ) {
        let block = if is_noisy { 2 * block + 100 } else { block };
        let bits: Vec<_> = percents[..links.len() - 1].iter().map(|percent| block * percent / 100).collect();
        let plain = with_shares(Code::builder().links(links).block(block).lag(lag), &bits);
        let plain = if is_noisy { plain.noise(1e-4) } else { plain };
        let (without, with) = (plain.build(), plain.time_sharing(true).build());
        let Ok(code) = with else {
            assert!(without.is_err());
            return Ok(());
        };
        if let Ok(without) = without {
            assert!(code.messages() > without.messages() || code == without);
        }
        if !is_noisy && lag == 1 {
            check_cascade(&code, &seeds);
        }
        assert_delivers(&code, &streams(&code, len, own), frame);
        #[cfg(feature = "toml")]
        assert_eq!(Code::from_toml(&code.to_toml()).unwrap(), code);
    }
}

#[test]
fn a_share_can_lie_in_three_segments_at_once() {
    let code = sharing(2, 256, &[60, 20, 150]).build().unwrap();
    let segments = code.relay_segments();
    assert!(segments.iter().any(|own| own.relay() == NodeId(3)));
    assert!(segments[0].carries()[1] > 0);
    assert!(code.source_symbols()[2] < code.weights()[2]);
    let seeds: Vec<_> = (0..60)
        .map(|seed| (seed % 11 != 9).then_some(seed))
        .collect();
    check_cascade(&code, &seeds);
}

#[test]
fn ten_sources_and_a_hundred_deliver_their_streams() {
    for (q, block, bits) in [
        (1, 1024, &[50; 10][..]),
        (2, 1024, &[80; 10]),
        (2, 2048, &[12; 100]),
    ] {
        let code = sharing(q, block, bits).table_budget(0).build().unwrap();
        assert!(code.rate() > 0.1, "{}", code.rate());
        assert_delivers(&code, &streams(&code, 60, 20), 60);
    }
}

#[test]
fn steady_shares_and_a_number_of_messages_are_kept() {
    let steady = builder(1, 80, 2)
        .steady_share(NodeId(1), 9)
        .steady_share(NodeId(2), 12);
    let code = steady.time_sharing(true).messages(100u8).build().unwrap();
    assert_eq!(code.messages(), &100u8.into());
    let mut source = relay_timing::Source::new(&code);
    let mut word = source.encode(&99.into()).unwrap();
    for (node, own) in [(1, 511), (2, 4095)] {
        let mut relay = relay_timing::Relay::new(&code, NodeId(node)).unwrap();
        relay.offer(&own.into()).unwrap();
        word = relay.step(&word).unwrap();
    }
    let mut sink = relay_timing::Sink::new(&code);
    assert_eq!(sink.decode(&word).unwrap(), &99.into());
    assert_eq!(sink.own(NodeId(1)).unwrap(), &511.into());
    assert_eq!(sink.own(NodeId(2)).unwrap(), &4095.into());

    let most = sharing(2, 64, &[20, 20])
        .build()
        .unwrap()
        .messages()
        .clone();
    assert!(
        sharing(2, 64, &[20, 20])
            .messages(most.clone())
            .build()
            .is_ok()
    );
    assert_error(
        sharing(2, 64, &[20, 20]).messages(most + 1u8).build(),
        "can carry from 2 to",
    );
}

#[test]
fn a_refusal_names_time_sharing_where_that_would_cure_it() {
    for (bits, is_curable) in [(250, true), (500, false)] {
        let error = sharing(2, 1024, &[bits; 3])
            .time_sharing(false)
            .build()
            .unwrap_err();
        assert_eq!(error.to_string().contains("time-sharing"), is_curable);
        assert!(
            matches!(error, Error::ShareTooLarge { fits_with_time_sharing, .. } if fits_with_time_sharing == is_curable)
        );
    }
    assert_error(
        sharing(1, 64, &[1, 1]).time_sharing(false).build(),
        "time-sharing",
    );
    assert_error(
        sharing(2, 64, &[]).scheme(Scheme::Fixed).build(),
        "has no time-sharing",
    );
}

#[test]
fn a_share_that_does_not_fit_is_refused_with_a_size_that_would() {
    for (q, bits) in iproduct!([1, 2], [130, usize::MAX]) {
        let build = |bits| sharing(q, 100, &[20, bits, 15]).build();
        let Err(Error::ShareTooLarge {
            relay: NodeId(2),
            most,
            ..
        }) = build(bits)
        else {
            panic!("another outcome");
        };
        assert!(build(most).is_ok() && build(most + 1).is_err());
    }
}

#[cfg(feature = "toml")]
mod files {
    use super::*;

    const FILE: &str = "\
format = 2
q = 2
block = 48
weights = [9, 8, 7]

[[share]]
relay = 1
bits = 8

[[share]]
relay = 3
bits = 12

[[segment]]
relay = 1
slots = 16
weights = [5, 4]
carries = [3]

[[segment]]
relay = 3
slots = 5
weights = []
carries = []
";

    #[test]
    fn segments_that_are_written_by_hand_run() {
        let code = Code::from_toml(FILE).unwrap();
        assert_eq!(code.relay_segments()[0].carries(), [3]);
        assert_delivers(&code, &streams(&code, 100, 100), 30);
    }

    #[test]
    fn bad_segments_are_refused_with_their_cause() {
        for (good, bad, cause) in [
            ("relay = 1\nslots", "relay = 0\nslots", "no share"),
            ("relay = 1\nslots", "relay = 2\nslots", "no share"),
            ("relay = 3\nslots", "relay = 9\nslots", "no share"),
            ("relay = 3\nslots", "relay = 1\nslots", "only once"),
            ("slots = 16", "slots = 0", "is 0"),
            ("slots = 16", "slots = 48", "is 48"),
            ("slots = 16", "slots = 40", "weight"),
            ("slots = 5", "slots = 32", "from 1 to 31"),
            ("[5, 4]", "[5]", "1 weights are given for 2"),
            ("[5, 4]", "[5, 0]", "weight 0"),
            ("[5, 4]", "[13, 4]", "weight 13"),
            ("[5, 4]", "[5, 2]", "too few symbols"),
            ("carries = [3]", "carries = []", "carries 0 shares"),
            ("carries = [3]", "carries = [3, 1]", "carries 2 shares"),
            ("carries = [3]", "carries = [14]", "from 0 to 13"),
            ("bits = 12", "bits = 40", "too few symbols"),
            ("bits = 12", "bits = 4000000000", "bits"),
            ("q = 2", "q = 1", "too few symbols"),
            ("format = 2", "format = 1", "format"),
            ("weights = [9, 8, 7]\n", "", "weights"),
        ] {
            assert!(FILE.contains(good), "{good}");
            assert_error(Code::from_toml(&FILE.replace(good, bad)), cause);
        }
    }

    #[test]
    fn any_small_change_to_a_file_is_refused_or_runs() {
        let mut accepted = 0;
        let digits = FILE.match_indices(|letter: char| letter.is_ascii_digit());
        for ((at, _), digit) in iproduct!(digits, 0..10) {
            let text = format!("{}{digit}{}", &FILE[..at], &FILE[at + 1..]);
            if let Ok(code) = Code::from_toml(&text) {
                check_cascade(&code, &[Some(0), Some(1), Some(2), None, Some(7), Some(8)]);
                accepted += 1;
            }
        }
        assert!(accepted > 50, "{accepted}");
    }
}
