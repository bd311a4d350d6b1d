//! Protected codes, block by block.

use itertools::{Itertools, iproduct};
use relay_timing::{Code, Error, ErrorKind, NodeId, Relay, Scheme, Sink, Slot, Source, Word};

use crate::common::*;

fn protected(q: u32, block: usize, noise: f64) -> Code {
    builder(q, block, 3).noise(noise).build().unwrap()
}

/// Changes `wrong` slots to other letters and erases `erased` more, anywhere in the block.
fn damage(word: &mut Word, q: u32, [wrong, erased]: [usize; 2], random: &mut fastrand::Rng) {
    let mut slots = (0..word.len()).collect_vec();
    random.shuffle(&mut slots);
    for &slot in &slots[..wrong] {
        let letter = (u32::from(word[slot].to_byte()) + random.u32(1..=q)) % (q + 1);
        word[slot] = Slot::from_byte(letter as u8);
    }
    slots[wrong..][..erased]
        .iter()
        .for_each(|&slot| word[slot] = Slot::ERASED);
}

#[test]
fn the_rates_reach_those_of_parity_over_all_slots() {
    // The rates of timing and of the fixed schedule with BCH parity over all their ordinary slots.
    let plain = [
        (2, 256, 1e-4, 0.816, 0.648),
        (2, 1024, 1e-4, 0.929, 0.734),
        (2, 1024, 1e-3, 0.850, 0.680),
        (2, 4096, 1e-3, 0.925, 0.738),
        (2, 1024, 1e-2, 0.518, 0.516),
        (1, 1024, 1e-4, 0.635, 0.454),
        (1, 1024, 1e-3, 0.559, 0.418),
    ];
    for (q, block, noise, timing, fixed) in plain {
        let code = protected(q, block, noise);
        let rival = code.on_same_links().scheme(Scheme::Fixed).build().unwrap();
        assert!(
            code.rate() >= timing && rival.rate() >= fixed,
            "{code:?}, {rival:?}"
        );
        assert!(code.rate() < code.capacity() && rival.rate() < code.fixed_schedule());
    }
}

#[test]
fn each_link_corrects_the_fewest_slots_that_keep_its_loss() {
    let code = builder(2, 1024, 3)
        .link_noise([1e-2, 1e-4, 1e-3, 5e-3])
        .loss(1e-6)
        .build()
        .unwrap();
    let protection = code.protection().unwrap();
    for (parity, &noise) in code.layout().parities().iter().zip(protection.noise()) {
        let len = parity.covered + parity.checks;
        let exactly = (0..len).scan((1.0 - noise).powi(len as i32), |term, k| {
            let next = *term * (len - k) as f64 / (k + 1) as f64 * noise / (1.0 - noise);
            Some(std::mem::replace(term, next))
        });
        let loss = |corrects: usize| exactly.clone().skip(corrects + 1).sum::<f64>();
        assert!(loss(parity.corrects) <= 1e-6 && loss(parity.corrects - 1) > 0.5e-6);
    }
}

#[test]
fn the_most_wrong_and_erased_slots_on_every_link_lose_nothing() {
    let mut random = fastrand::Rng::with_seed(3);
    for code in protected_kinds() {
        let (sent, corrects) = (
            streams(&code, 150, 40),
            code.protection().unwrap().corrects(),
        );
        let clean = trace(&code, &sent, 40);
        for (node, words) in clean.iter().enumerate() {
            let (mut heard, q) = (words.clone(), code.links()[node].q());
            for word in &mut heard {
                let pairs = if q < 255 {
                    random.usize(..=corrects[node])
                } else {
                    0
                };
                damage(word, q, [corrects[node] - pairs, 2 * pairs], &mut random);
            }
            match clean.get(node + 1) {
                Some(next) => assert!(
                    relay(&code, node + 1, &heard, &sent, 40) == *next,
                    "{code:?}"
                ),
                None => assert_eq!(gaps_at(&code, code.sink(), &heard, &sent), []),
            }
        }
    }
}

#[test]
fn neighbours_never_send_together() {
    for code in protected_kinds()
        .into_iter()
        .chain(unprotected_kinds_of_format_2())
    {
        let trace = trace(&code, &streams(&code, 150, 90), 40);
        for (before, after) in trace.iter().tuple_windows() {
            let mut slots = before
                .iter()
                .zip(after)
                .flat_map(|(a, b)| a.iter().zip(b.iter()));
            assert!(
                slots.all(|(a, b)| a.is_silent() || b.is_silent()),
                "{code:?}"
            );
        }
    }
}

#[cfg(feature = "toml")]
#[test]
fn every_error_pattern_up_to_the_limit_is_corrected_in_every_kind_of_block() {
    use relay_timing::{Content, Message};

    let file = "format = 2\nq = 2\nblock = 34\nweights = [2]\nnoise = [0]\ncorrects = [2, 1]\nparity_slots = 26";
    let code = Code::from_toml(file).unwrap();
    let numbers = (0..u64::try_from(code.messages()).unwrap())
        .step_by(9)
        .map(Message::from);
    let messages = numbers.chain([Message::IDLE]).collect_vec();
    for content in messages.iter().map(Message::content).chain([Content::Off]) {
        let (mut word, fresh) = (Word::silent(34), Relay::new(&code, NodeId(1)).unwrap());
        Source::new(&code)
            .step_in_place(&mut word, content)
            .unwrap();
        let expected = fresh.clone().step(&word).unwrap();
        assert_eq!(expected.is_silent(), content == Content::Off);
        for (a, b, steps) in iproduct!(0..34, 0..34, 0..9).filter(|(a, b, _)| a < b) {
            let mut heard = word.clone();
            for (slot, step) in [(a, steps / 3), (b, steps % 3)] {
                heard[slot] = Slot::from_byte((heard[slot].to_byte() + step) % 3);
            }
            assert_eq!(
                fresh.clone().step(&heard).as_ref(),
                Ok(&expected),
                "{heard}"
            );
        }
    }
}

#[test]
fn noise_on_a_quiet_line_starts_no_transmission() {
    let mut random = fastrand::Rng::with_seed(5);
    for (q, block, noise, scheme) in iproduct!(
        [1, 2, 3, 4, 15],
        [100, 160, 400],
        [0.0, 1e-3],
        [Scheme::Timing, Scheme::Fixed]
    ) {
        let Ok(code) = builder(q, block, 1).scheme(scheme).noise(noise).build() else {
            continue;
        };
        let mut relay = Relay::new(&code, NodeId(1)).unwrap();
        for _ in 0..300 {
            let mut word = Word::silent(block);
            damage(
                &mut word,
                q,
                [code.protection().unwrap().corrects()[0], 0],
                &mut random,
            );
            assert!(relay.step(&word).unwrap().is_silent(), "{code:?}");
        }
    }
}

#[test]
fn a_node_reports_what_it_corrected_and_what_it_could_not() {
    let code = builder(2, 256, 0).noise(1e-3).build().unwrap();
    let (mut source, mut sink) = (Source::new(&code), Sink::new(&code));
    let mut word = source.encode(&7.into()).unwrap();
    word[3] = Slot::from_byte((word[3].to_byte() + 1) % 3);
    word[10..13].fill(Slot::ERASED);
    assert_eq!(sink.decode(&word).unwrap().to_u64(), Ok(7));
    word[..100].fill(Slot::ERASED);
    let error = sink.decode(&word).unwrap_err();
    assert!(matches!(error, Error::BeyondRepair { .. }) && error.kind() == ErrorKind::Fault);
    let health = sink.health();
    assert_eq!(
        [
            health.blocks,
            health.corrected,
            health.erased,
            health.faults
        ],
        [2, 1, 3, 1]
    );
}

#[test]
fn a_block_beyond_repair_costs_at_most_two_frames() {
    let mut random = fastrand::Rng::with_seed(8);
    for code in protected_kinds() {
        let sent = streams(&code, 200, 0);
        let clean = trace(&code, &sent, 50);
        for (node, block) in iproduct!(0..=code.relays(), (0..clean[0].len()).step_by(3)) {
            let mut words = clean[node].clone();
            damage(
                &mut words[block],
                code.links()[node].q(),
                [code.block() / 2, 0],
                &mut random,
            );
            for later in node + 1..=code.relays() {
                words = relay(&code, later, &words, &sent, 50);
            }
            let gaps = gaps_at(&code, code.sink(), &words, &sent);
            let lost = gaps.iter().filter(|gap| gap.source() == NodeId::SOURCE);
            assert!(
                lost.map(|gap| gap.end().unwrap_or(200) - gap.start())
                    .sum::<u64>()
                    <= 100,
                "{code:?}"
            );
        }
    }
}

#[test]
fn a_file_of_zeros_keeps_the_source_busy() {
    for scheme in [Scheme::Timing, Scheme::Fixed] {
        let code = builder(2, 1024, 3)
            .scheme(scheme)
            .noise(1e-4)
            .build()
            .unwrap();
        let words = encode(&code, &[0; 2000], 3000);
        assert!(
            words[1..words.len() - 1]
                .iter()
                .all(|word| word.weight() > 300)
        );
    }
}

#[test]
fn an_impossible_request_names_the_reason_and_the_nearest_that_works() {
    assert_error(
        builder(5, 256, 1).noise(0.0).build(),
        "q is 5; the nearest that work are 4 and 6",
    );
    assert_error(
        builder(2, 256, 1).noise(0.2).build(),
        "the noise is 0.2, but must be from 0 to 0.1",
    );
    assert_error(
        builder(2, 256, 1).noise(f64::NAN).build(),
        "the noise is NaN",
    );
    assert_error(
        builder(2, 256, 1).noise(0.0).loss(0.0).build(),
        "the loss is 0.0",
    );
    assert_error(builder(2, 256, 1).loss(0.1).build(), "needs the noise");
    assert_error(
        builder(2, 256, 2).link_noise([0.0, 0.0]).build(),
        "2 links, but the cascade has 3",
    );
    assert_error(
        builder(2, 20_000, 1).noise(0.0).build(),
        "must be from 1 to 16384",
    );
    assert_error(builder(2, 64, 1).lag(3).build(), "the lag is 3");
    assert_error(blind(2, 256, 1, 8).noise(0.0).build(), "does not hear all");
    assert_error(
        builder(2, 256, 1)
            .scheme(Scheme::Forward)
            .noise(0.0)
            .build(),
        "cannot correct",
    );
    assert_error(
        builder(2, 256, 1).scheme(Scheme::Forward).lag(2).build(),
        "no lag 2",
    );
    assert_error(
        builder(2, 256, 1)
            .scheme(Scheme::Fixed)
            .share(NodeId(1), 1)
            .build(),
        "no share",
    );
    assert_error(
        builder(2, 256, 1).weights([250]).noise(0.0).build(),
        "no room for the parity",
    );

    for scheme in [Scheme::Timing, Scheme::Fixed] {
        let request = builder(2, 60, 3).scheme(scheme).noise(1e-2);
        let refusal = request.build().unwrap_err().to_string();
        let words = refusal.split(' ').collect_vec();
        let block = words[words.iter().rposition(|&word| word == "slots").unwrap() - 1];
        assert!(
            request
                .clone()
                .block(block.parse().unwrap())
                .build()
                .is_ok(),
            "{refusal}"
        );
        assert!(
            request
                .noise(words[words.len() - 1].parse().unwrap())
                .build()
                .is_ok(),
            "{refusal}"
        );
    }
}

#[test]
fn a_share_that_is_too_large_beside_parity_names_one_that_fits() {
    let request = builder(2, 256, 2).noise(1e-3);
    let Err(Error::ShareTooLarge { most, .. }) = request.clone().share(NodeId(1), 250).build()
    else {
        panic!("the share is accepted");
    };
    assert!(most > 150 && request.share(NodeId(1), most).build().is_ok());
}

#[cfg(feature = "toml")]
#[test]
fn a_code_is_saved_in_the_oldest_format_that_holds_it() {
    for code in protected_kinds()
        .into_iter()
        .chain(unprotected_kinds_of_format_2())
    {
        let text = code.to_toml();
        assert_eq!(Code::from_toml(&text).as_ref(), Ok(&code));
        let format = if code.medium() == relay_timing::Medium::Shared {
            3
        } else {
            2
        };
        let [needed, older] = [format, format - 1].map(|format| format!("format = {format}"));
        assert_error(
            Code::from_toml(&text.replace(&needed, &older)),
            &format!("needs `{needed}`"),
        );
        assert_eq!(
            postcard::from_bytes(&postcard::to_allocvec(&code).unwrap()),
            Ok(code)
        );
    }
    let equal = Code::builder()
        .links([2, 2])
        .lag(1)
        .time_sharing(true)
        .build()
        .unwrap();
    assert_eq!(equal.to_toml(), code(2, 1024, 1).to_toml());
    let tight = protected(2, 256, 1e-4)
        .to_toml()
        .replace("parity_slots = 52", "parity_slots = 51");
    assert_error(
        Code::from_toml(&tight),
        "the parity needs 52 slots, but has 51",
    );
}
