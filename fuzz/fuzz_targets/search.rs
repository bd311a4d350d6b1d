//! Whatever a relay has heard, it falls silent on a quiet line, and then finds the next idle block
//! through as many wrong slots as its parity corrects. The core's relay, driven slot by slot, and the
//! tuned one, driven in runs, send the same slots all along.
#![no_main]

use relay_timing::relay_timing_core as plain;
use relay_timing::{Code, Message, NodeId, Relay, Slot, Source, Word};
use relay_timing_fuzz::{Result, Unstructured, below, message, protected_code, run};

const RELAY: NodeId = NodeId(1);

fn slot_by_slot(code: &Code, arriving: &[Slot]) -> Vec<Slot> {
    let layout = code.layout();
    let mut memory =
        [layout.port_memory(RELAY), layout.node_memory(RELAY)].map(|limbs| vec![u64::MAX; limbs]);
    let [port, relay] = &mut memory;
    let mut port = plain::Port::new(&layout, RELAY, port).unwrap();
    let mut relay = plain::Relay::new(&layout, RELAY, relay).unwrap();
    let slot = |&arriving: &Slot| {
        let sending = port.sending();
        if port.hear(arriving) {
            let mut block = port.take().unwrap();
            let _ = relay.step(&mut block).unwrap();
            port.give(block).unwrap();
        }
        sending
    };
    arriving.iter().map(slot).collect()
}

fn in_runs(code: &Code, mut slots: Vec<Slot>, run: usize) -> Vec<Slot> {
    let (mut port, mut relay) = (code.port(RELAY).unwrap(), Relay::new(code, RELAY).unwrap());
    let (mut done, len) = (0, slots.len());
    while done < len {
        done += port.exchange(&mut slots[done..len.min(done + run)]);
        if let Some(mut block) = port.take() {
            let _ = relay.step_in_place(&mut block);
            port.give(block).unwrap();
        }
    }
    slots
}

fn check(input: &mut Unstructured<'_>) -> Result<()> {
    let code = protected_code(input, 1)?;
    let (block, mut source, mut slots) = (code.block(), Source::new(&code), Vec::new());
    for _ in 0..input.int_in_range(0..=8)? {
        let word = source.encode(&message(input, code.messages())?).unwrap();
        let cut = input.choose_index(block)?;
        match input.int_in_range(0..=5)? {
            0 => slots.extend(&word[cut..]),
            1 => slots.extend(&word[..cut]),
            2 => slots.extend(Slot::from_bytes(input.bytes(cut.min(input.len()) % 40)?)),
            3 => slots.extend(source.encode(&Message::IDLE).unwrap().iter()),
            _ => slots.extend(word.iter()),
        }
    }
    slots.extend(Word::silent(7 * block + input.choose_index(block)?).iter());

    let (start, mut expected) = (slots.len(), Vec::new());
    let (mut source, mut in_step) = (Source::new(&code), Relay::new(&code, RELAY).unwrap());
    let mut messages = vec![Message::IDLE; code.idle_blocks()];
    messages.push(below(input, code.messages())?.into());
    for message in &messages {
        let mut word = source.encode(message).unwrap();
        expected.extend(in_step.step(&word).unwrap().iter());
        for _ in 0..code.protection().unwrap().corrects()[0] {
            word[input.choose_index(block)?] = Slot::from_byte(input.arbitrary()?);
        }
        slots.extend(word.iter());
    }
    slots.extend(Word::silent(code.lag() * block).iter());

    let sent = slot_by_slot(&code, &slots);
    assert_eq!(sent, in_runs(&code, slots, input.int_in_range(1..=400)?));
    let (quiet, last) = sent[start - block..].split_at((1 + code.lag()) * block);
    assert!(quiet.iter().all(|slot| slot.is_silent()) && last == expected);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes, check));
