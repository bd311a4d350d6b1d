//! Bytes through faulty links. [`gaps_at`] checks that nothing wrong is ever delivered.

use std::io::Read;

use itertools::iproduct;
use relay_timing::network::{Network, Simulation};
use relay_timing::stream::{Decoder, Event, Reader, SlotFormat};
use relay_timing::{BigUint, Code, Error, Gap, NodeId, Order, Scheme, Sink, Slot, Source, Word};

use crate::common::*;

const FRAME: usize = 12;

struct Run {
    code: Code,
    sent: Streams,
    frame: usize,
    trace: Vec<Vec<Word>>,
}

impl Run {
    fn new(code: Code, frame: usize, frames: usize) -> Self {
        let sent = streams(&code, frame * frames - 1, frame * 2 + 1);
        let trace = trace(&code, &sent, frame);
        Self {
            code,
            sent,
            frame,
            trace,
        }
    }

    /// The gaps at the sink after `fault` has changed what `node` sent.
    fn gaps(&self, node: usize, fault: impl FnOnce(&mut Vec<Word>)) -> Vec<Gap> {
        let mut words = self.trace[node].clone();
        fault(&mut words);
        for later in node + 1..=self.code.relays() {
            words = relay(&self.code, later, &words, &self.sent, self.frame);
        }
        gaps_at(&self.code, self.code.sink(), &words, &self.sent)
    }

    /// The most frames that any one stream loses.
    fn cost(&self, node: usize, fault: impl FnOnce(&mut Vec<Word>)) -> usize {
        let gaps = self.gaps(node, fault);
        let frames = |gap: &Gap| {
            let end = gap
                .end()
                .map_or(self.sent[&gap.source()].len(), |end| end as usize);
            (end - gap.start() as usize).div_ceil(self.frame)
        };
        let of = |source| {
            gaps.iter()
                .filter(|gap| gap.source() == source)
                .map(frames)
                .sum()
        };
        self.sent.keys().copied().map(of).max().unwrap()
    }

    fn flip(&self, word: &mut Word, slot: usize, step: u32) {
        let letter = (u32::from(word[slot].to_byte()) + step) % (self.code.alphabet().q() + 1);
        word[slot] = Slot::from_byte(letter as u8);
    }

    /// Every block of every link.
    fn blocks(&self) -> impl Iterator<Item = (usize, usize)> {
        let nodes = self.trace.iter().enumerate();
        nodes.flat_map(|(node, words)| (0..words.len()).map(move |block| (node, block)))
    }
}

#[test]
fn every_single_slot_fault_on_every_link_costs_at_most_two_frames() {
    for run in every_kind()
        .into_iter()
        .map(|code| Run::new(code, FRAME, 4))
    {
        // One code gets every fault, and the other kinds every seventh slot.
        let is_plain = run.code.scheme() == Scheme::Timing && run.code.shares().is_empty();
        let mut harmful = 0;
        for ((node, block), step) in run
            .blocks()
            .flat_map(|at| iproduct!([at], 1..=run.code.alphabet().q()))
        {
            for slot in (0..run.code.block()).filter(|slot| is_plain || (slot + block) % 7 == 0) {
                let cost = run.cost(node, |words| run.flip(&mut words[block], slot, step));
                assert!(
                    cost <= 2,
                    "{:?}: node {node}, block {block}, slot {slot}",
                    run.code
                );
                harmful += usize::from(cost > 0);
            }
        }
        assert!(harmful > 100);
    }
}

#[test]
fn a_fault_inside_a_frame_costs_that_frame_alone() {
    let run = Run::new(code(2, 16, 3), FRAME, 4);
    for (node, block) in run
        .blocks()
        .filter(|&(node, block)| !run.trace[node][block].is_silent())
    {
        assert!(run.cost(node, |words| run.flip(&mut words[block], block % 16, 1)) <= 1);
    }
}

#[test]
fn a_fault_inside_a_frame_of_a_relay_that_leads_costs_that_frame_alone() {
    let run = Run::new(
        builder(2, 16, 2).share(NodeId(1), 7).build().unwrap(),
        FRAME,
        1,
    );
    let blocks = run.trace[0].len() + 1..run.trace[1].len();
    let busy = blocks.filter(|&block| !run.trace[1][block].is_silent());
    let costs = busy.map(|block| run.cost(1, |words| run.flip(&mut words[block], block % 16, 1)));
    assert_eq!(costs.max(), Some(1));
}

#[test]
fn a_block_that_is_dropped_doubled_or_blanked_costs_at_most_two_frames() {
    // The last two codes have frames of a single block.
    for code in every_kind()
        .into_iter()
        .chain([code(2, 256, 2), forward(2, 256, 2)])
    {
        let run = Run::new(code, FRAME, 5);
        for (node, block) in run.blocks() {
            let costs = [
                run.cost(node, |words| drop(words.remove(block))),
                run.cost(node, |words| words.insert(block, words[block].clone())),
                run.cost(node, |words| words[block].fill(Slot::SILENT)),
            ];
            assert!(
                costs.iter().all(|&cost| cost <= 2),
                "{:?} {node} {block}: {costs:?}",
                run.code
            );
        }
    }
}

#[test]
fn thousands_of_random_faults_on_the_default_code_cost_at_most_two_frames_each() {
    let (run, mut random) = (
        Run::new(code(2, 1024, 3), 500, 5),
        fastrand::Rng::with_seed(5),
    );
    let mut harmful = 0;
    for _ in 0..3_000 {
        let node = random.usize(..4);
        let block = random.usize(..run.trace[node].len());
        let start = random.usize(..1024);
        let burst = start..if random.bool() {
            start + 1
        } else {
            random.usize(start + 1..=1024)
        };
        let cost = run.cost(node, |words| {
            burst.for_each(|slot| run.flip(&mut words[block], slot, random.u32(1..=2)));
        });
        assert!(cost <= 2);
        harmful += usize::from(cost > 0);
    }
    assert!(harmful > 1_500);
}

#[test]
fn a_node_that_starts_in_mid_stream_delivers_from_the_next_whole_frame() {
    for run in every_kind()
        .into_iter()
        .map(|code| Run::new(code, FRAME, 4))
    {
        let period = run.trace[0].iter().position(Word::is_silent).unwrap() + 1;
        let lag = run.code.lag();
        for (node, missed) in iproduct!(0..=run.code.relays(), 2..period - 1) {
            let gaps = run.gaps(node, |words| drop(words.drain(..lag * node + missed)));
            let mut gaps = gaps.iter().filter(|gap| gap.source() == NodeId::SOURCE);
            assert_eq!(gaps.next().unwrap().to_string(), "lost bytes 0..12");
            assert_eq!(gaps.next(), None);
        }
    }
}

#[test]
fn a_stream_that_is_cut_short_never_ends_cleanly() {
    for run in every_kind()
        .into_iter()
        .map(|code| Run::new(code, FRAME, 2))
    {
        for kept in 0..run.trace[0].len() - run.code.idle_blocks().max(2) {
            let gaps = run.gaps(0, |words| words.truncate(kept));
            assert!(
                gaps.iter()
                    .any(|gap| gap.source() == NodeId::SOURCE && gap.end().is_none())
            );
        }
    }
}

#[test]
fn nodes_with_different_codes_deliver_nothing() {
    let others = [
        code(2, 64, 2),
        code(3, 64, 3),
        forward(2, 64, 3),
        builder(2, 64, 3)
            .order(Order::Lexicographic)
            .build()
            .unwrap(),
        builder(2, 64, 3)
            .messages(1u64 << 62)
            .weights([23, 20, 16])
            .build()
            .unwrap(),
    ];
    let run = Run::new(code(2, 64, 3), FRAME, 20);
    for other in others {
        let gaps = gaps_at(&other, other.sink(), &run.trace[3], &run.sent);
        assert_eq!(gaps[0].to_string(), "lost bytes 0..");
    }
}

#[test]
fn a_second_stream_is_reported_and_never_continues_the_first() {
    let code = code(2, 256, 0);
    let [first, second] = [b"AAAAAAAAAAAAA", b"bbbbbbbbbbbbb"].map(|text| encode(&code, text, 4));
    // Each frame is one block and an idle one.
    for (end, start, expected) in [
        (8, 0, "AAAAAAAAAAAAA"),
        (4, 0, "AAAAAAAA"),
        (4, 4, "AAAAAAAA"),
    ] {
        let (mut decoder, mut text, mut strangers) = (Decoder::new(&code).unwrap(), Vec::new(), 0);
        for word in first[..end].iter().chain(&second[start..]) {
            for event in decoder.push(word).unwrap() {
                match event {
                    Event::Data { bytes, .. } => text.extend_from_slice(bytes),
                    other => strangers += usize::from(matches!(other, Event::OutOfPlace { .. })),
                }
            }
        }
        assert_eq!((&text[..], strangers), (expected.as_bytes(), 4 - start / 2));
        assert!(!decoder.is_intact());
    }
}

#[test]
fn a_header_that_claims_gigabytes_costs_its_own_frame() {
    let run = Run::new(code(255, 25, 0), 4, 3);
    let gaps = run.gaps(0, |words| {
        let message = Sink::new(&run.code)
            .decode(&words[2])
            .unwrap()
            .to_biguint()
            .unwrap();
        let huge = message | BigUint::from(u32::MAX) << (run.code.bits() - 96);
        words[2] = Source::new(&run.code).encode(&huge.into()).unwrap();
    });
    assert_eq!(
        gaps.iter().map(Gap::to_string).collect::<Vec<_>>(),
        ["lost bytes 4..8"]
    );
}

#[test]
fn the_reader_reports_a_gap_between_the_bytes_around_it() {
    let code = code(2, 256, 0);
    let mut words = encode(&code, b"one two three", 4);
    words[2][7] = Slot::from_byte((words[2][7].to_byte() + 1) % 3);
    let slots: Vec<u8> = words
        .iter()
        .flat_map(|word| Slot::as_bytes(word))
        .copied()
        .collect();
    let (mut reader, mut text) = (
        Reader::new(&slots[..], &code, SlotFormat::U8).unwrap(),
        Vec::new(),
    );
    let error = reader
        .read_to_end(&mut text)
        .unwrap_err()
        .downcast::<Error>()
        .unwrap();
    assert!(matches!(error, Error::Lost(gap) if (gap.start(), gap.end()) == (4, Some(8))));
    assert_eq!(text, b"one ");
    reader.read_to_end(&mut text).unwrap();
    assert_eq!(text, b"one three");
}

#[test]
fn flips_are_as_likely_as_asked_and_the_same_for_one_seed() {
    let (code, bytes) = (code(2, 64, 0), noise(40_000, 1));
    let (network, clean) = (Network::cascade(&code), encode(&code, &bytes, 20));
    let run = |seed| {
        let mut steps = [0u32; 3];
        let simulation = Simulation::new(&network)
            .input(NodeId(0), &bytes[..])
            .frame(20);
        let simulation = simulation.flip(0.004, seed).disturb(|_, block, slots| {
            for (slot, sent) in slots.iter().zip(clean[block as usize].iter()) {
                steps[usize::from((slot.to_byte() + 3 - sent.to_byte()) % 3)] += 1;
            }
        });
        (simulation.run().unwrap(), steps)
    };
    let (report, steps) = run(1);
    assert!(run(1) == (report.clone(), steps) && run(2).1 != steps);
    assert!(!report.is_intact() && report.frames_lost() < report.frames());
    for flips in &steps[1..] {
        assert!(
            (f64::from(*flips) / f64::from(steps[0]) - 0.002).abs() < 0.0002,
            "{steps:?}"
        );
    }
}
