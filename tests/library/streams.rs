//! Bytes through clean links.

use std::io::{self, Read, Write};

use relay_timing::capacity::Cascade;
use relay_timing::network::{Event, Network, Simulation};
use relay_timing::stream::{Encoder, Reader, SlotFormat, Writer};
use relay_timing::{Code, NodeId, round_trip};

use crate::common::{assert_error, code, every_kind, gaps_at, noise, streams, trace};

#[test]
fn files_of_every_awkward_size_and_content_come_back() {
    for code in [
        code(2, 1024, 3),
        code(2, 4, 1),
        code(1, 3, 2),
        code(255, 9, 2),
    ] {
        let frame = Encoder::new(&code).frame();
        for len in [0, 1, frame - 1, frame, frame + 1, 2 * frame] {
            for bytes in [noise(len, 1), vec![0; len], vec![0xFF; len]] {
                assert!(
                    round_trip(&code, &bytes).unwrap() == bytes,
                    "{code:?}, {len} bytes"
                );
            }
        }
    }
}

#[test]
fn a_listener_at_any_depth_gets_every_earlier_stream() {
    for code in every_kind() {
        let sent = streams(&code, 90, 20);
        for (node, words) in trace(&code, &sent, 25).iter().enumerate() {
            assert_eq!(gaps_at(&code, NodeId(node + 1), words, &sent), []);
        }
    }
}

#[test]
fn default_frames_fill_whole_blocks_and_are_just_long_enough() {
    for code in [code(2, 1024, 3), code(2, 16, 1), code(3, 500, 2)] {
        let frame = Encoder::new(&code).frame();
        let overhead = |payload: usize| {
            let blocks = (8 * (payload + 20)).div_ceil(code.bits()) + 1;
            1.0 - (8 * payload) as f64 / (blocks * code.bits()) as f64
        };
        assert!(overhead(frame) < 0.004);
        assert!((1..=frame - code.bits().div_ceil(8)).all(|payload| overhead(payload) >= 0.004));
    }
}

#[test]
fn the_default_goodput_on_four_megabytes_is_99_percent_of_capacity() {
    let (network, bytes) = (Network::cascade(&code(2, 1024, 3)), noise(4_000_000, 1));
    let report = Simulation::new(&network)
        .input(NodeId(0), &bytes[..])
        .run()
        .unwrap();
    assert!(report.is_intact() && report.collisions() == 0);
    assert_eq!(report.goodput(), 32e6 / (1024 * report.blocks()) as f64);
    assert!((0.99..1.0).contains(&(report.goodput() / network.capacity())));
}

#[test]
fn slot_counts_of_a_long_run_approach_the_optimal_distributions() {
    let (network, bytes) = (Network::cascade(&code(2, 4096, 2)), noise(1_000_000, 2));
    let (mut counts, mut before) = ([[[0u32; 3]; 3]; 2], Vec::new());
    let simulation = Simulation::new(&network).input(NodeId(0), &bytes[..]);
    let report = simulation.run_with(|event| {
        if let Event::Sent { node, word, .. } = event {
            for (from, to) in before.iter().zip(word).filter(|_| node.0 > 0) {
                let [from, to] =
                    [from, to].map(|slot: &relay_timing::Slot| usize::from(slot.to_byte()));
                counts[node.0 - 1][from][to] += 1;
            }
            before = word.to_vec();
        }
        Ok(())
    });
    let slots = (report.unwrap().blocks() * 4096) as f64;
    for (link, counts) in Cascade::new(2, 2).unwrap().links().zip(counts) {
        for (from, to) in itertools::iproduct!(0..3u32, 0..3u32) {
            let optimal = link
                .probability(from.checked_sub(1), to.checked_sub(1))
                .unwrap();
            let share = f64::from(counts[from as usize][to as usize]) / slots;
            assert!((share - optimal).abs() < 0.008, "{share} against {optimal}");
        }
    }
}

#[test]
fn the_adaptors_carry_writes_of_any_size() {
    let (code, bytes) = (code(12, 33, 0), noise(9_000, 4));
    for format in [SlotFormat::Text, SlotFormat::U8] {
        let outputs = [1, 777, 9_000].map(|size| {
            let mut writer = Writer::new(Vec::new(), &code, format);
            bytes
                .chunks(size)
                .for_each(|chunk| writer.write_all(chunk).unwrap());
            writer.finish().unwrap()
        });
        assert!(outputs[0] == outputs[1] && outputs[1] == outputs[2]);
        let mut copy = Vec::new();
        let mut reader = Reader::new(&outputs[0][..], &code, format).unwrap();
        reader.read_to_end(&mut copy).unwrap();
        assert!(copy == bytes);
    }
}

#[test]
fn a_writer_that_is_not_finished_leaves_a_stream_that_is_cut_short() {
    let (code, mut slots, mut copy) = (code(2, 64, 0), Vec::new(), Vec::new());
    let mut writer = Writer::new(&mut slots, &code, SlotFormat::U8);
    writer.write_all(b"flushed").unwrap();
    writer.flush().unwrap();
    writer.write_all(b", dropped").unwrap();
    drop(writer);
    let mut reader = Reader::new(&slots[..], &code, SlotFormat::U8).unwrap();
    for _ in 0..2 {
        let error = reader.read_to_end(&mut copy).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::UnexpectedEof);
        assert_eq!(error.to_string(), "lost bytes 7..");
    }
    assert_eq!(copy, b"flushed");
}

#[test]
fn a_finished_stream_takes_no_more_bytes_until_it_is_reset() {
    let mut encoder = Encoder::new(&code(2, 256, 0));
    let mut run = || {
        encoder.fill(&b"one"[..]).unwrap();
        assert_error(encoder.fill(&b"two"[..]), "finished");
        assert_error(encoder.push(b"two"), "finished");
        let word = encoder.next_block().unwrap().to_vec();
        encoder.reset();
        word
    };
    assert_eq!(run(), run());
}

fn write_all(code: &Code, room: &mut [u8]) -> io::Result<usize> {
    let encoder = Encoder::new(code).with_frame(10)?;
    let mut writer = Writer::from_encoder(
        io::BufWriter::with_capacity(40, room),
        encoder,
        SlotFormat::U8,
    );
    let written = writer.write_all(&[7; 25]);
    let finished = writer.finish();
    assert!(
        written.is_ok() || finished.is_err(),
        "a failure was forgotten"
    );
    Ok(finished?.get_ref().len())
}

#[test]
fn a_write_that_fails_at_any_byte_is_returned() {
    let code = code(2, 16, 0);
    let needed = 1_000 - write_all(&code, &mut [0; 1_000]).unwrap();
    for room in 0..=needed {
        assert_eq!(write_all(&code, &mut vec![0; room]).is_ok(), room == needed);
    }
}

#[test]
fn frames_and_simulations_outside_the_limits_are_refused() {
    let code = code(2, 16, 1);
    for frame in [0, (16 << 20) + 1] {
        assert_error(Encoder::new(&code).with_frame(frame), "from 1 to 16777216");
    }
    let network = Network::cascade(&code);
    let run = || Simulation::new(&network);
    assert_error(run().flip(f64::NAN, 0).run(), "must be from 0 to 1");
    assert_error(run().input(NodeId(1), io::empty()).run(), "node 1 no share");
    let twice = run()
        .input(NodeId(0), io::empty())
        .input(NodeId(0), io::empty());
    assert_error(twice.run(), "two inputs");
}
