//! Nodes that a clock drives slot by slot, out of step.

use itertools::iproduct;
use relay_timing::relay_timing_core::Fault;
use relay_timing::stream::{Decoder, Event};
use relay_timing::{Code, NodeId, Relay, Scheme, Slot, Turn, Word};

use crate::common::*;

const FRAME: usize = 12;

fn small(q: u32, scheme: Scheme, lag: usize) -> Code {
    let block = if q == 1 { 128 } else { 90 };
    builder(q, block, 2)
        .scheme(scheme)
        .noise(0.0)
        .lag(lag)
        .build()
        .unwrap()
}

fn small_codes() -> impl Iterator<Item = Code> {
    iproduct!([1, 2], [Scheme::Timing, Scheme::Fixed], [1, 2])
        .map(|(q, scheme, lag)| small(q, scheme, lag))
}

fn run_of(words: &[Word]) -> Vec<Slot> {
    words.iter().flat_map(|word| word.iter().copied()).collect()
}

/// What a relay sends in each slot of `arriving`, and in some silent ones after it. Each step is
/// done `delay` slots after its block has ended.
fn relay_slots(code: &Code, node: usize, arriving: &[Slot], delay: usize) -> Vec<Slot> {
    let (mut port, mut relay) = (
        code.port(NodeId(node)).unwrap(),
        Relay::new(code, NodeId(node)).unwrap(),
    );
    let (silence, mut due) = (Word::silent(4 * code.block()), usize::MAX);
    let slots = arriving
        .iter()
        .chain(&*silence)
        .enumerate()
        .map(|(time, &arriving)| {
            let sending = port.sending();
            if port.hear(sending.hears(arriving)) {
                due = time + delay;
            }
            if let Some(mut block) = (time == due).then(|| port.take().unwrap()) {
                let _ = relay.step_in_place(&mut block);
                port.give(block).unwrap();
            }
            sending
        });
    slots.collect()
}

/// The places of the frames that arrive, after the slots of `node` have crossed the later relays.
fn frames(code: &Code, node: usize, mut slots: Vec<Slot>, data: &[u8]) -> Vec<usize> {
    for later in node + 1..=code.relays() {
        slots = relay_slots(code, later, &slots, 0);
    }
    let (mut port, mut decoder) = (code.port(code.sink()).unwrap(), Decoder::new(code).unwrap());
    let (mut frames, mut done) = (Vec::new(), 0);
    while done < slots.len() {
        done += port.exchange(&mut slots[done..]);
        let Some(mut block) = port.take() else {
            continue;
        };
        for event in decoder.step_in_place(&mut block).unwrap() {
            if let Event::Data { offset, bytes, .. } = event {
                assert_eq!(bytes, &data[offset as usize..][..bytes.len()]);
                frames.push(offset as usize / FRAME);
            }
        }
        port.give(block).unwrap();
    }
    frames
}

/// Four frames, and the words of each node for them.
fn four_frames(code: &Code) -> (Vec<u8>, Vec<Vec<Word>>) {
    let sent = streams(code, 4 * FRAME - 1, 0);
    (sent[&NodeId::SOURCE].clone(), trace(code, &sent, FRAME))
}

#[test]
fn a_node_that_starts_before_the_source_sends_the_slots_of_one_in_step() {
    let unprotected = [
        code(2, 24, 2),
        builder(2, 24, 2).lag(2).build().unwrap(),
        builder(2, 24, 2)
            .scheme(Scheme::Fixed)
            .lag(2)
            .build()
            .unwrap(),
    ];
    for code in small_codes().chain(unprotected) {
        let (_, trace) = four_frames(&code);
        let starts = if code.protection().is_some() {
            2 * code.block()
        } else {
            1
        };
        for (node, early) in iproduct!(1..=2, (0..starts).step_by(7)) {
            let arriving = [&Word::silent(early), &run_of(&trace[node - 1])[..]].concat();
            // With lag 2 the step may take all but one slot of a block.
            let delay = (code.lag() - 1) * (early + code.block() - 1) % code.block();
            let (sent, expected) = (
                relay_slots(&code, node, &arriving, delay),
                run_of(&trace[node]),
            );
            assert!(
                sent[early..][..expected.len()] == expected,
                "{code:?}, {early}"
            );
            assert!(
                sent[..early]
                    .iter()
                    .chain(&sent[early + expected.len()..])
                    .all(|slot| slot.is_silent())
            );
        }
    }
}

#[test]
fn a_node_that_starts_late_joins_at_the_next_idle_block() {
    for code in small_codes() {
        let (data, trace) = four_frames(&code);
        let (slots, idle) = (run_of(&trace[0]), &trace[0][0]);
        let blocks = trace[0].iter().enumerate().skip(code.lag());
        let next_idle = blocks
            .into_iter()
            .find(|(_, word)| *word == idle)
            .unwrap()
            .0;
        for late in (code.lag() * code.block()..=next_idle * code.block()).step_by(5) {
            assert_eq!(
                frames(&code, 0, slots[late..].to_vec(), &data),
                [1, 2, 3],
                "{code:?}, {late}"
            );
        }
    }
}

#[test]
fn a_slip_of_any_slot_on_any_link_costs_at_most_two_frames() {
    let mut random = fastrand::Rng::with_seed(15);
    for code in small_codes() {
        let (data, trace) = four_frames(&code);
        // One code has every slot slipped, and the others every eleventh.
        let stride = if code == small(2, Scheme::Timing, 2) {
            1
        } else {
            11
        };
        let mut harmful = 0;
        for (node, words) in trace.iter().enumerate() {
            let clean = run_of(words);
            for (slot, repeats) in iproduct!((0..clean.len()).step_by(stride), [false, true]) {
                let mut slots = [&clean[..], &Word::silent(code.block())].concat();
                match repeats {
                    true => slots.insert(slot, clean[slot]),
                    false => _ = slots.remove(slot),
                }
                // And a wrong slot in every other block.
                for pair in slots.chunks_mut(2 * code.block()) {
                    let wrong = &mut pair[random.usize(..pair.len())];
                    *wrong = Slot::from_byte(u8::from(wrong.is_silent()));
                }
                let arrived = frames(&code, node, slots, &data).len();
                assert!(
                    arrived >= 2,
                    "{code:?}: node {node}, slot {slot}, {repeats}"
                );
                harmful += usize::from(arrived < 4);
            }
        }
        assert!(harmful > 100);
    }
}

#[test]
fn a_source_that_comes_back_after_a_block_or_more_is_found_at_once() {
    for code in small_codes() {
        let (data, trace) = four_frames(&code);
        let idle = &trace[0][0];
        let cut = trace[0]
            .iter()
            .skip(code.lag())
            .position(|word| word == idle)
            .unwrap()
            + code.lag();
        let (first, rest) = (
            run_of(&trace[0][..cut + code.lag()]),
            run_of(&trace[0][cut..]),
        );
        for gap in code.block()..3 * code.block() {
            let slots = [&first[..], &Word::silent(gap), &rest].concat();
            assert_eq!(
                frames(&code, 0, slots, &data),
                [0, 1, 2, 3],
                "{code:?}, {gap}"
            );
        }
    }
}

#[test]
fn a_late_step_is_reported_and_puts_no_wrong_word_on_the_air() {
    let unprotected = builder(2, 90, 2).lag(2).build().unwrap();
    for (code, lateness) in iproduct!(small_codes().chain([unprotected]), [1, 40, 400]) {
        let (data, trace) = four_frames(&code);
        let (mut port, mut relay) = (
            code.port(NodeId(1)).unwrap(),
            Relay::new(&code, NodeId(1)).unwrap(),
        );
        let (arriving, expected) = (
            [run_of(&trace[0]), vec![Slot::SILENT; 2 * code.block()]].concat(),
            &trace[1],
        );
        let (mut sent, mut held, mut steps, mut faults) = (Vec::new(), None, 0, Vec::new());
        for (time, &slot) in arriving.iter().enumerate() {
            sent.push(port.sending());
            port.hear(slot);
            if let Some(mut block) = port.take() {
                steps += 1;
                let _ = relay.step_in_place(&mut block);
                let deadline = time + (code.lag() - 1) * (code.block() - 1);
                held = Some((
                    block,
                    if steps == 4 {
                        deadline + lateness
                    } else {
                        time
                    },
                ));
            }
            if let Some((block, _)) = held.take_if(|(_, ready)| *ready == time) {
                faults.extend(port.give(block).err());
            }
        }
        assert_eq!(faults, [Fault::Late], "{code:?}");
        if code.protection().is_some() {
            let mut words = sent.chunks(code.block()).zip(expected);
            assert!(
                words.all(|(sent, expected)| sent == &**expected
                    || sent.iter().all(|slot| slot.is_silent()))
            );
        }
        assert!(
            frames(&code, 1, sent, &data).contains(&3),
            "{code:?}, {lateness}"
        );
    }
}

#[test]
fn a_block_that_was_not_stepped_is_not_sent() {
    let code = builder(2, 16, 1).lag(2).build().unwrap();
    let mut port = code.port(NodeId(1)).unwrap();
    for _ in 0..100 {
        assert!(port.sending().is_silent());
        if port.hear(Slot::from_byte(1)) {
            let block = port.take().unwrap();
            port.give(block).unwrap();
        }
    }
}

#[test]
fn a_port_refuses_a_block_of_another_length_and_carries_on() {
    let port = |block| code(2, block, 1).port(NodeId::SOURCE).unwrap();
    let (mut short, mut long) = (port(16), port(64));
    let own = long.take().unwrap();
    assert_eq!(long.give(short.take().unwrap()), Err(Fault::ForeignBlock));
    long.give(own).unwrap();
    assert_eq!(long.exchange(&mut [Slot::SILENT; 100]), 64);
}

#[test]
fn an_interrupt_that_runs_ahead_of_a_step_with_lag_1_is_reported() {
    for lag in [1, 2] {
        let code = builder(1, 64, 1).lag(lag).build().unwrap();
        let words = trace(&code, &streams(&code, 2_000, 0), 1_000);
        let (mut port, mut relay) = (
            code.port(NodeId(1)).unwrap(),
            Relay::new(&code, NodeId(1)).unwrap(),
        );
        let (mut sent, mut late) = (vec![Slot::SILENT], 0);
        for heard in run_of(&words[0]) {
            sent.push(port.next_slot(heard));
            if let Some(mut block) = port.take() {
                let _ = relay.step_in_place(&mut block);
                let sends_first = !Turn::from(&mut block).slots()[0].is_silent();
                assert_eq!(port.give(block).is_err(), lag == 1 && sends_first);
                late += usize::from(lag == 1 && sends_first);
            }
        }
        assert_eq!(run_of(&words[1]).starts_with(&sent), lag == 2);
        assert_eq!(late > 0, lag == 1);
    }
}
