//! Streams of floats: what a receiver finds in them, and what a relay sends.

use std::io::{self, Read, Write};

use itertools::{Itertools, iproduct};
use relay_timing::packet::{Receiver, Sender};
use relay_timing::stream::{Listener, Pump, Reader, SlotFormat, Warning, Writer};
use relay_timing::{Code, Error, NodeId};

use crate::common::{assert_error, builder, code, noise, protected_kinds, shared};
use crate::wave::{Wave, to_bytes};

fn codes() -> [Code; 2] {
    [builder(1, 256, 2), shared(1, 1_024, 2).lag(2)].map(|it| it.noise(1e-3).build().unwrap())
}

/// Packets that differ, of 40 bytes.
fn packets(count: usize, seed: u64) -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count)
        .map(|_| (0..40).map(|_| random.u8(..)).collect())
        .collect()
}

/// The levels of a source's slots, for packets that are all there at once, between so many silent slots.
fn transmission(code: &Code, packets: &[Vec<u8>], silence: usize) -> Vec<f64> {
    let (mut sender, mut levels) = (Sender::new(code), vec![0.0; silence]);
    packets
        .iter()
        .for_each(|packet| sender.push(packet).unwrap());
    while let Some(word) = sender.next_block() {
        levels.extend(word.iter().map(|slot| f64::from(slot.to_byte())));
    }
    levels.resize(levels.len() + silence, 0.0);
    levels
}

/// The packets that a receiver in the place of node 1 finds in a waveform.
fn received(code: &Code, samples: usize, wave: &[f32]) -> Vec<Vec<u8>> {
    let bytes = to_bytes(wave);
    let listener = Listener::new(&bytes[..], code, NodeId(1), SlotFormat::F32);
    let mut listener = listener.unwrap().with_samples(samples).unwrap();
    let (mut receiver, mut packets) = (Receiver::at(code, NodeId(1)).unwrap(), Vec::new());
    while let Some(block) = listener.read_block().unwrap() {
        let arrived = receiver.step_in_place(block).unwrap();
        packets.extend(arrived.map(|packet| packet.bytes.to_vec()));
    }
    packets
}

/// The bytes that relay 1 sends, and its warnings.
fn pumped(code: &Code, heard: impl Read) -> (Vec<u8>, Vec<Warning>) {
    let (mut sent, mut warnings) = (Vec::new(), Vec::new());
    let pump = Pump::new(heard, &mut sent, code, NodeId(1), SlotFormat::F32);
    pump.unwrap().run(|it| warnings.push(it)).unwrap();
    (sent, warnings)
}

#[test]
fn packets_arrive_at_any_offset_and_gain() {
    let (code, sent) = (&codes()[0], packets(3, 1));
    let wave = Wave::USUAL.of(&transmission(code, &sent, 100));
    for (gain, offset) in [(1e-30, 0.0), (1e-2, -100.0), (32_768.0, 5e5), (1e37, 0.0)] {
        let wave = wave.iter().map(|it| it * gain + offset).collect_vec();
        assert_eq!(received(code, 8, &wave), sent, "{gain} {offset}");
    }
}

#[test]
fn packets_arrive_from_a_comparator_and_between_samples_that_say_nothing() {
    for (code, seed) in iproduct!(&codes(), 0..8) {
        let sent = packets(3, seed);
        let wave = Wave {
            snr: 22.0,
            seed,
            ..Wave::USUAL
        };
        let mut wave = wave.of(&transmission(code, &sent, 300));
        let sliced = wave.iter().map(|&it| f32::from(it > 0.5)).collect_vec();
        assert_eq!(received(code, 8, &sliced), sent, "{seed}");
        let nothing = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY]
            .into_iter()
            .cycle();
        (wave.iter_mut().step_by(53).zip(nothing)).for_each(|(it, nothing)| *it = nothing);
        assert_eq!(received(code, 8, &wave), sent, "{seed}");
    }
}

#[test]
fn a_level_may_drift_by_half_in_10_000_slots() {
    for (code, is_falling) in iproduct!(&codes(), [true, false]) {
        let sent = packets(20, 2);
        let mut levels = transmission(code, &sent, 100);
        for (slot, level) in levels.iter_mut().enumerate() {
            let part = (slot as f64 / 10_000.0).min(1.0);
            *level *= if is_falling { 2.0 - part } else { 1.0 + part };
        }
        assert_eq!(received(code, 8, &Wave::USUAL.of(&levels)), sent);
    }
}

#[test]
fn a_transmission_is_found_after_any_silence_and_at_another_level() {
    let pauses = [(2_500, 4.0), (2_500, 0.01), (2_501, 1.0), (100_000, 1.0)];
    for (code, (pause, level)) in iproduct!(&codes(), pauses) {
        let sent = packets(2, 3);
        let first = transmission(code, &sent, 100);
        let first = first.iter().map(|it| it * level).chain(vec![0.0; pause]);
        let levels = first.chain(transmission(code, &sent, 0)).chain([0.0; 2]);
        let heard = received(code, 8, &Wave::USUAL.of(&levels.collect_vec()));
        assert_eq!(heard, vec![sent; if level < 1.0 { 1 } else { 2 }].concat());
    }
}

#[test]
fn a_receiver_recovers_from_a_spike_a_stuck_carrier_and_a_jump() {
    let mishaps: [fn(&mut [f32]); 7] = [
        |wave| wave[0] = 1e6,
        |wave| wave[..8].fill(-1e3),
        |wave| wave[..8_000].iter_mut().for_each(|it| *it += 1.0),
        |wave| wave.iter_mut().for_each(|it| *it += 3.0),
        |wave| wave.iter_mut().for_each(|it| *it -= 3.0),
        |wave| wave.iter_mut().for_each(|it| *it *= 10.0),
        |wave| wave.iter_mut().for_each(|it| *it /= 10.0),
    ];
    for (code, (kind, mishap)) in iproduct!(&codes(), mishaps.into_iter().enumerate()) {
        let sent = packets(3, 4);
        let once = transmission(code, &sent, 2 * code.block());
        for is_in_a_block in [false, true] {
            let mut wave = Wave::USUAL.of(&once.repeat(2));
            let slot = if is_in_a_block { once.len() / 2 } else { 100 };
            mishap(&mut wave[8 * slot..]);
            assert!(received(code, 8, &wave).ends_with(&sent), "{kind} {slot}");
        }
    }
}

#[test]
fn noise_on_a_quiet_line_starts_no_transmission() {
    let heard = to_bytes(&Wave::USUAL.of(&vec![0.0; 100_000]));
    for code in codes() {
        let (sent, warnings) = pumped(&code, &heard[..]);
        assert!(sent.len() >= heard.len() && sent.iter().all(|&byte| byte == 0));
        assert!(warnings.is_empty(), "{warnings:?}");
    }
}

#[test]
fn a_relay_sends_each_sample_before_it_has_heard_the_next() {
    let code = &codes()[0];
    let heard = to_bytes(&Wave::USUAL.of(&transmission(code, &packets(3, 5), 100)));
    let (whole, _) = pumped(code, &heard[..]);
    let cut = heard.len() / 8 * 4;
    assert!(whole[..cut].iter().any(|&byte| byte != 0));
    assert_eq!(pumped(code, &heard[..cut]).0[..cut], whole[..cut]);

    let pieces = heard.chunks(7).map(|it| Box::new(it) as Box<dyn Read>);
    let pieces = pieces.tree_reduce(|a, b| Box::new(a.chain(b))).unwrap();
    assert_eq!(pumped(code, pieces).0, whole);
}

#[test]
fn a_stream_crosses_every_kind_of_code_at_both_ends_of_the_range() {
    let sent = noise(300, 6);
    let kinds = protected_kinds()
        .into_iter()
        .filter(|it| it.alphabet().q() == 1);
    let shortest = builder(1, 71, 1).noise(0.0).build().unwrap();
    for (code, samples) in iproduct!(kinds.chain([shortest]), [4, 64]) {
        let writer = Writer::new(Vec::new(), &code, SlotFormat::F32);
        let mut writer = writer.with_samples(samples).unwrap();
        writer.write_all(&sent).unwrap();
        let mut wave = writer.finish().unwrap();
        for node in (1..=code.relays()).map(NodeId) {
            let heard = std::mem::take(&mut wave);
            let pump = Pump::new(&heard[..], &mut wave, &code, node, SlotFormat::F32).unwrap();
            let mut pump = pump.with_samples(samples).unwrap();
            pump.run(|warning| panic!("{warning}")).unwrap();
        }
        let reader = Reader::new(&wave[..], &code, SlotFormat::F32).unwrap();
        let arrived = io::BufReader::new(reader.with_samples(samples).unwrap()).bytes();
        assert_eq!(arrived.map(Result::unwrap).collect_vec(), sent);
    }
}

#[test]
fn a_cut_sample_is_reported() {
    let (code, heard) = (&codes()[0], [0; 43]);
    let mut listener = Listener::new(&heard[..], code, NodeId(1), SlotFormat::F32).unwrap();
    let error = listener.read_block().unwrap_err().downcast::<Error>();
    assert!(matches!(error, Ok(Error::CutSample { len: 3, .. })));
    assert!(matches!(
        pumped(code, &heard[..]).1[..],
        [Warning::CutSample { .. }]
    ));
}

#[test]
fn a_code_without_waveforms_is_refused() {
    let listen = |code: &Code, format| Listener::new(io::empty(), code, NodeId(1), format);
    assert_error(listen(&code(1, 256, 1), SlotFormat::F32), "protected code");
    assert_error(listen(&protected_kinds()[0], SlotFormat::F32), "q is 2");
    let listener = listen(&codes()[0], SlotFormat::U8).unwrap();
    assert_error(listener.with_samples(8), "the format is u8");
}
