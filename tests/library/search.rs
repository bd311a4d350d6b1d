//! The search for an idle block: it follows the format's rule, and no data passes for one.

use itertools::iproduct;
use relay_timing::{Code, Message, NodeId, Scheme, Slot, Source, Word};

use crate::common::{builder, encode, noise};

/// Short blocks over small and large alphabets, with beacons from 8 slots to more than 64.
fn codes() -> Vec<Code> {
    let links = [
        (1, 200, 0.0),
        (1, 500, 1e-2),
        (2, 90, 0.0),
        (4, 70, 1e-4),
        (15, 300, 2e-2),
        (250, 40, 0.0),
        (255, 34, 0.0),
    ];
    let code = |(scheme, (q, block, flip))| builder(q, block, 2).scheme(scheme).noise(flip).build();
    let codes = iproduct!([Scheme::Timing, Scheme::Fixed], links).map(code);
    codes.map(Result::unwrap).collect()
}

/// The number of slots after which a node's search ends.
fn found_after(code: &Code, node: usize, slots: &[u8]) -> Option<usize> {
    let mut port = code.port(NodeId(node)).unwrap();
    let last = slots
        .iter()
        .position(|&slot| port.hear(Slot::from_byte(slot)));
    last.map(|last| last + 1)
}

/// The same by the rule of docs/format.md, with a whole comparison for each slot.
fn found_by_the_rule(code: &Code, node: usize, slots: &[u8]) -> Option<usize> {
    let (n, link) = (code.block(), code.layout().parities()[node - 1]);
    let (q, run) = (
        code.links()[node - 1].q(),
        link.start..link.start + link.mask.len(),
    );
    let distance = |heard: u8, expected: u8| match heard {
        _ if u32::from(heard) > q => 1,
        _ => 2 * usize::from(heard != expected),
    };
    let codewords = (n - run.len()).div_ceil(link.covered + link.checks);
    let sent = |slots: &[u8]| slots.iter().filter(|&&slot| distance(slot, 0) == 2).count();
    let is_match = |window: &[u8]| {
        let beacon = window[run.clone()].iter().zip(link.mask);
        let from_beacon: usize = beacon
            .map(|(&heard, &letter)| distance(heard, letter))
            .sum();
        from_beacon <= 2 * link.corrects
            && sent(window) <= sent(link.mask) + link.corrects * codewords
    };
    [&vec![0; n], slots].concat().windows(n).position(is_match)
}

fn idle_block(code: &Code, node: usize) -> Vec<u8> {
    let (mut block, link) = (vec![0; code.block()], code.layout().parities()[node - 1]);
    block[link.start..][..link.mask.len()].copy_from_slice(link.mask);
    block
}

#[test]
fn a_port_locks_exactly_where_the_format_says() {
    let (mut rng, mut found, mut trials) = (fastrand::Rng::with_seed(1), 0, 0);
    for (code, node, _) in iproduct!(&codes(), 1..=2, 0..40) {
        let (link, q) = (
            code.layout().parities()[node - 1],
            code.alphabet().q() as u8,
        );
        let mut idle = idle_block(code, node);
        let run = link.start..link.start + link.mask.len();
        for (slots, most) in [(run, 2), (0..code.block(), 4)] {
            for _ in 0..rng.usize(..=most * link.corrects) {
                idle[rng.usize(slots.clone())] = [255, rng.u8(..=q)][rng.usize(..2)];
            }
        }
        let junk = (0..rng.usize(..2 * code.block())).map(|_| rng.u8(..=q));
        let slots: Vec<u8> = junk.collect::<Vec<_>>().into_iter().chain(idle).collect();
        let slots = &slots[rng.usize(..code.block() / 2)..];
        let after = found_after(code, node, slots);
        assert_eq!(after, found_by_the_rule(code, node, slots), "{code:?}");
        (found, trials) = (found + usize::from(after.is_some()), trials + 1);
    }
    assert!(
        (trials / 5..trials * 4 / 5).contains(&found),
        "{found} of {trials}"
    );
}

fn bytes_of(words: &[Word]) -> Vec<u8> {
    words
        .iter()
        .flat_map(|word| Slot::as_bytes(word))
        .copied()
        .collect()
}

#[test]
fn a_search_that_starts_within_a_frame_ends_with_the_next_idle_block() {
    let data = [
        vec![0; 300],
        vec![0xFF; 300],
        b"ab".repeat(150),
        noise(300, 1),
    ];
    for (code, data) in iproduct!(&codes(), &data) {
        let (n, slots) = (code.block(), bytes_of(&encode(code, data, 1000)));
        for start in (n..3 * n).step_by(n / 16) {
            let found = found_after(code, 1, &slots[start..]);
            assert_eq!(
                found,
                Some(slots.len() - start),
                "{code:?}, from slot {start}"
            );
        }
    }
}

#[test]
fn a_word_that_imitates_the_beacon_is_no_idle_block() {
    for code in codes() {
        let link = code.layout().parities()[0];
        let word = Source::new(&code).encode(&Message::from(1)).unwrap();
        let Some(room) = link.start.checked_sub(link.mask.len()) else {
            continue;
        };
        for place in [0, room / 2, room] {
            let mut block = Slot::as_bytes(&word).to_vec();
            block[..link.start].fill(0);
            block[place..][..link.mask.len()].copy_from_slice(link.mask);
            let slots = [block.repeat(3), idle_block(&code, 1)].concat();
            let found = found_after(&code, 1, &slots[link.start..]);
            assert_eq!(
                found,
                Some(slots.len() - link.start),
                "{code:?}, at {place}"
            );
        }
    }
}

#[test]
fn a_search_counts_traffic_but_neither_noise_nor_the_block_that_it_finds() {
    let mut rng = fastrand::Rng::with_seed(2);
    for code in codes() {
        let (n, mut port) = (code.block(), code.port(NodeId(1)).unwrap());
        let mut quiet = vec![Slot::SILENT; 20 * n];
        for block in quiet.chunks_mut(n) {
            for _ in 0..code.protection().unwrap().corrects()[0] {
                block[rng.usize(..n)] = Slot::from_byte(1);
            }
        }
        assert!(!quiet.iter().any(|&slot| port.hear(slot)) && port.missed() == 0);
        assert!(!(0..5 * n).any(|_| port.hear(Slot::from_byte(1))) && port.missed() == 5);

        for early in (0..n).step_by(3) {
            let (mut port, mut sink) = (
                code.port(NodeId(1)).unwrap(),
                relay_timing::Sink::at(&code, NodeId(1)).unwrap(),
            );
            let slots = [vec![0; early], idle_block(&code, 1)].concat();
            assert!(slots.iter().any(|&slot| port.hear(Slot::from_byte(slot))));
            sink.step_in_place(&mut port.take().unwrap()).unwrap();
            assert_eq!(sink.health().missed, 0, "{code:?}, {early}");
        }
    }
}
