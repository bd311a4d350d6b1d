//! Codes for a medium on which a node hears both neighbours.

use itertools::{Itertools, iproduct};
use relay_timing::{
    BigUint, Code, Codebook, Error, Medium, Message, NodeId, Pattern, Relay, Scheme, Slot, Source,
    Table, Word,
};

use crate::common::*;
use crate::shared_networks::simulate;

#[test]
fn the_best_codes_have_the_known_sizes_and_weights() {
    for (q, block, bits, weights) in [
        (1, 16, 7, [5, 3, 3]),
        (1, 256, 153, [57, 44, 39]),
        (1, 1024, 624, [224, 175, 156]),
        (2, 16, 11, [4, 3, 3]),
        (2, 256, 217, [67, 52, 47]),
        (2, 1024, 877, [263, 207, 185]),
    ] {
        let code = shared(q, block, 3).build().unwrap();
        assert_eq!((code.bits(), code.weights()), (bits, &weights[..]));
    }
    for (q, loss, least) in [
        (1, 1e-9, 0.42),
        (1, 1e-4, 0.50),
        (2, 1e-9, 0.61),
        (2, 1e-4, 0.72),
    ] {
        assert!(
            shared(q, 1024, 3)
                .noise(1e-3)
                .loss(loss)
                .build()
                .unwrap()
                .rate()
                >= least
        );
    }
}

#[test]
fn no_weights_carry_more_than_the_planners() {
    for (links, block) in iproduct!(
        [vec![1; 4], vec![2; 5], vec![3, 1, 4, 2], vec![1, 255, 1]],
        3..=13usize
    ) {
        let carried = |weights: Vec<usize>| {
            let room = |node: usize| block.saturating_sub(weights.iter().skip(node).take(2).sum());
            let relays = (1..)
                .zip(&weights)
                .map(|(node, &weight)| power(links[node], weight) * binomial(room(node), weight));
            relays.fold(power(links[0] + 1, room(0)) - 1u8, BigUint::min)
        };
        let all = std::iter::repeat_n(1..block, links.len() - 1).multi_cartesian_product();
        let most = all.map(carried).max().filter(|most| most.bits() > 1);
        let planned = Code::builder()
            .medium(Medium::Shared)
            .links(links.clone())
            .block(block)
            .build();
        assert_eq!(planned.ok().map(|code| code.messages().clone()), most);
    }
}

#[test]
fn no_node_sends_with_one_of_the_next_two_whatever_the_order_of_messages_and_idle_blocks() {
    let mut random = fastrand::Rng::with_seed(3);
    for code in shared_kinds() {
        let mut source = Source::new(&code);
        let messages = (0..200).map(|_| match random.u8(..3) {
            0 => Message::IDLE,
            _ => below(code.messages(), random.u64(..20)).into(),
        });
        let mut trace = vec![
            messages
                .map(|message| source.encode(&message).unwrap())
                .collect_vec(),
        ];
        for node in 1..=code.relays() {
            let mut relay = Relay::new(&code, NodeId(node)).unwrap();
            let words = trace[node - 1].iter().map(|word| relay.step(word).unwrap());
            trace.push(
                vec![Word::silent(code.block()); code.lag()]
                    .into_iter()
                    .chain(words)
                    .collect(),
            );
        }
        for (first, last) in (0..trace.len())
            .array_combinations()
            .map(|[a, b]| (a, b))
            .filter(|(a, b)| b - a <= 2)
        {
            let mut slots = trace[first]
                .iter()
                .flat_map(|word| word.iter())
                .zip(trace[last].iter().flat_map(|word| word.iter()));
            assert!(
                slots.all(|(a, b)| a.is_silent() || b.is_silent()),
                "{code:?}: nodes {first} and {last}"
            );
        }
        assert!(
            trace[code.relays()]
                .iter()
                .filter(|word| !word.is_silent())
                .count()
                > 100
        );
    }
}

#[test]
fn each_beacon_is_far_from_silence_and_from_every_shift_of_those_nearby() {
    let codes = [
        shared(1, 200, 7).noise(0.0),
        shared(1, 300, 3)
            .noise(1e-2)
            .loss(1e-2)
            .scheme(Scheme::Fixed),
        shared(255, 60, 6).noise(0.0),
        shared(255, 200, 3).noise(0.05),
        shared(2, 600, 4)
            .links([1, 255, 1, 2, 8])
            .link_noise([1e-2, 0.0, 0.0, 1e-3, 1e-2]),
    ];
    for code in codes.map(|builder| builder.build().unwrap()) {
        let layout = code.layout();
        for (link, own) in layout.parities().iter().enumerate() {
            let (q, len) = (code.links()[link].q(), own.mask.len());
            assert!(power(q + 1, len).bits() > 32);
            for other in link.saturating_sub(2)..=code.relays().min(link + 2) {
                let air = [&vec![0; len], layout.parities()[other].mask, &vec![0; len]].concat();
                for (start, window) in air.windows(len).enumerate() {
                    let distance = |(&heard, &own): (&u8, &u8)| {
                        if u32::from(heard) > q {
                            1
                        } else {
                            2 * usize::from(heard != own)
                        }
                    };
                    let distance: usize = window.iter().zip(own.mask).map(distance).sum();
                    assert!(distance > 4 * own.corrects || (other, start) == (link, len));
                }
            }
        }
    }
}

#[test]
fn the_fixed_schedule_carries_all_that_three_turns_in_a_row_allow() {
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..60 {
        let links = (0..random.usize(1..=8))
            .map(|_| random.choice([1, 3, 15, 255]).unwrap())
            .collect_vec();
        let block = random.usize(30..400);
        let builder = Code::builder()
            .medium(Medium::Shared)
            .scheme(Scheme::Fixed)
            .links(links.clone());
        let code = builder.clone().block(block).build().unwrap();
        // 2^bits messages and the silent word need bits + 1 bits.
        let fits = |bits: usize| {
            let turns = links
                .iter()
                .map(|q| (bits + 1).div_ceil((q + 1).ilog2() as usize))
                .collect_vec();
            turns
                .windows(turns.len().min(3))
                .all(|row| row.iter().sum::<usize>() <= block)
        };
        assert!(
            fits(code.bits()) && !fits(code.bits() + 1),
            "{links:?}, {block}"
        );
        for code in [
            code,
            builder.block(block + 300).noise(1e-3).build().unwrap(),
        ] {
            let report = simulate(&code, |run| run);
            assert!(report.is_intact() && report.collisions() == 0, "{code:?}");
        }
    }
}

#[test]
fn forwarding_has_every_word_with_two_silent_slots_after_each_transmission() {
    for (q, block) in iproduct!([1u8, 2], 3..=11) {
        let code = shared(q.into(), block, 2).scheme(Scheme::Forward).build();
        let is_sparse = |word: &Vec<u8>| {
            (0..block).all(|i| word[i] == 0 || word.get(i + 1..i + 3) == Some(&[0, 0]))
        };
        let words = std::iter::repeat_n(0..=q, block)
            .multi_cartesian_product()
            .filter(is_sparse)
            .skip(1)
            .collect_vec();
        let Ok(code) = code else {
            assert!(words.len() < 2);
            continue;
        };
        let (codebook, open) = (
            code.codebook(NodeId::SOURCE).unwrap(),
            Pattern::from_slots(block, []).unwrap(),
        );
        let index = |word: &Vec<u8>| codebook.message(Slot::from_bytes(word), &open).unwrap();
        assert!(
            words
                .iter()
                .map(index)
                .sorted()
                .eq((0..words.len()).map(BigUint::from))
        );
        assert!(
            words
                .iter()
                .all(|word| Slot::as_bytes(&codebook.word(&index(word), &open).unwrap()) == word)
        );
        let pulses = words.iter().flatten().filter(|&&letter| letter > 0).count();
        assert!((code.sending()[0] - pulses as f64 / (words.len() * block) as f64).abs() < 1e-12);
    }
    for (q, limit) in [(1, 0.5515), (2, 0.7618)] {
        let code = shared(q, 8192, 4).scheme(Scheme::Forward).build().unwrap();
        assert!((code.rate() - limit).abs() < 3e-4);
        assert_delivers(&code, &streams(&code, 9_000, 0), 4_000);
    }
}

#[test]
fn tables_and_own_codebooks_lie_in_the_slots_that_both_later_relays_leave() {
    let plain = shared(2, 6, 2).weights([1, 1]);
    let source = Table::parse(
        ["0NNN", "N0NN", "NN11", "1N0N"],
        plain.build().unwrap().alphabet(),
    )
    .unwrap();
    let own = shared(2, 6, 2)
        .weights([1, 1])
        .build()
        .unwrap()
        .codebook(NodeId(1))
        .unwrap();
    assert_eq!(own.successor_weight(), 1);
    let code = plain
        .table(NodeId::SOURCE, source)
        .codebook(NodeId(1), own)
        .build()
        .unwrap();
    assert_eq!(
        (code.messages(), code.sending()[0]),
        (&4u8.into(), 1.5 / 6.0)
    );
    let report = simulate(&code, |run| run);
    assert!(report.is_intact() && report.collisions() == 0);
}

#[test]
fn what_a_shared_medium_lacks_is_refused() {
    let idle = shared(2, 16, 1)
        .weights([4])
        .idle_pattern(NodeId(1), Pattern::from_slots(16, 1..5).unwrap());
    for builder in [blind(2, 32, 2, 10).medium(Medium::Shared), idle] {
        assert!(matches!(builder.build(), Err(Error::Unsupported(_))));
    }
    assert!(matches!(
        shared(2, 16, 3).weights([6, 6, 5]).build(),
        Err(Error::WeightDoesNotFit { listening: 5, .. })
    ));
    assert!(matches!("wired".parse::<Medium>(), Err(Error::Syntax(_))));
    assert_ne!(shared(2, 16, 1).build().unwrap(), code(2, 16, 1));
}

#[test]
fn the_shortest_block_for_a_fraction_of_capacity_is_that_of_its_medium() {
    let code = shared(1, 1, 3).shortest_for_capacity(0.95).unwrap();
    let reaches = |block| {
        shared(1, block, 3)
            .build()
            .is_ok_and(|code| code.rate() >= 0.95 * code.capacity())
    };
    assert_eq!((1..).find(|&block| reaches(block)), Some(code.block()));
}
