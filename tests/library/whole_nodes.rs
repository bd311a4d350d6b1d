//! Whole nodes in a line, which meet only through their ticks.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use itertools::{Itertools, iproduct};
use relay_timing::{Code, CodeBuilder, Medium, Misuse, NodeId, Scheme, Slot};
use relay_timing_core::whole::{Action, Input, Node, Samples, Slots, Status, memory};

use crate::common::{acknowledged, builder, noise, shared, soft};
use crate::keying::llr;

const QUEUE: usize = 512;

fn protected(builder: CodeBuilder) -> &'static Code {
    Box::leak(Box::new(builder.noise(1e-3).lag(2).build().unwrap()))
}

/// Starts a node in just enough memory, which is not clean.
fn start<I: Input, const SHARES: usize>(
    node: &Node<'static, I, SHARES>,
    code: &'static Code,
    id: usize,
    queue: usize,
    input: I,
) -> Result<(), Misuse> {
    let layout = Box::leak(Box::new(code.layout()));
    let limbs = vec![u64::MAX / 3; memory(layout, NodeId(id), queue)];
    node.start(layout, NodeId(id), limbs.leak(), input)
}

struct Line<I: Input = Slots> {
    code: &'static Code,
    nodes: Vec<Node<'static, I, 2>>,
    actions: Vec<Action>,
    random: fastrand::Rng,
    ticks: usize,
}

impl<I: Input> Line<I> {
    fn new(code: &'static Code, queue: usize, input: I) -> Self {
        let nodes = (0..=code.sink().0).map(|_| Node::new()).collect_vec();
        for (id, node) in nodes.iter().enumerate() {
            start(node, code, id, queue, input).unwrap();
        }
        let (actions, random) = (
            vec![Action::Listen; nodes.len()],
            fastrand::Rng::with_seed(1),
        );
        Self {
            code,
            nodes,
            actions,
            random,
            ticks: 0,
        }
    }

    /// What reaches a node from its neighbours.
    fn arriving(&self, id: usize) -> Slot {
        let from = |id: usize| match self.actions.get(id) {
            Some(&Action::Send(slot)) => slot,
            _ => Slot::SILENT,
        };
        let successor = if self.code.medium() == Medium::Shared {
            from(id + 1)
        } else {
            Slot::SILENT
        };
        from(id.wrapping_sub(1)).max(successor)
    }

    fn received(&self) -> Vec<(usize, Vec<u8>)> {
        let mut buffer = vec![0; 1 << 16];
        let next = || {
            let packet = self.nodes.last()?.receive(&mut buffer).unwrap()?;
            Some((packet.sender.0, buffer[..packet.len].to_vec()))
        };
        std::iter::from_fn(next).collect()
    }

    fn health(&self, id: usize) -> Status {
        self.nodes[id].health().unwrap()
    }
}

impl Line {
    /// Lets a slot pass. A radio that does not listen gives junk, and `disturb` may change what any has heard.
    fn tick(&mut self, disturb: impl Fn(usize, Slot) -> Slot) {
        let heard = (0..self.nodes.len())
            .map(|id| self.arriving(id))
            .collect_vec();
        for (id, node) in self.nodes.iter().enumerate() {
            let junk = Slot::from_byte(self.random.u8(..));
            let heard = if self.actions[id] == Action::Listen {
                heard[id]
            } else {
                junk
            };
            self.actions[id] = node.tick(disturb(id, heard));
        }
        self.ticks += 1;
    }

    /// Lets blocks pass, in each of which all nodes but the `stalled` one work twice.
    fn run_with(
        &mut self,
        blocks: usize,
        stalled: Option<usize>,
        disturb: impl Fn(usize, Slot) -> Slot,
    ) {
        for _ in 0..blocks * self.code.block() {
            self.tick(&disturb);
            for (id, node) in self.nodes.iter().enumerate() {
                if (self.ticks + 37 * id).is_multiple_of(self.code.block() / 2)
                    && stalled != Some(id)
                {
                    node.work();
                }
            }
        }
    }

    fn run(&mut self, blocks: usize) {
        self.run_with(blocks, None, |_, heard| heard);
    }
}

fn packets() -> Vec<Vec<u8>> {
    [0, 1, 40, 253, 7].map(|len| noise(len, len as u64)).into()
}

fn from_source(packets: Vec<Vec<u8>>) -> Vec<(usize, Vec<u8>)> {
    packets.into_iter().map(|packet| (0, packet)).collect()
}

#[test]
fn packets_cross_every_kind_of_line_which_then_falls_silent() {
    let kinds = [
        builder(2, 256, 2),
        builder(1, 256, 0),
        shared(4, 300, 3),
        acknowledged(1, 256, 2),
        acknowledged(2, 256, 1),
    ];
    for (builder, scheme) in iproduct!(kinds, [Scheme::Timing, Scheme::Fixed]) {
        let mut line = Line::new(protected(builder.scheme(scheme)), QUEUE, Slots);
        for (number, packet) in (0..).zip(packets()) {
            assert_eq!(line.nodes[0].send(&packet), Ok(number));
        }
        line.run(130);
        assert_eq!(line.received(), from_source(packets()), "{:?}", line.code);
        let confirmed = if line.code.is_acknowledged() { 5 } else { 0 };
        assert_eq!(line.health(0).confirmed, confirmed);
        for status in (0..line.nodes.len()).map(|id| line.health(id)) {
            let counts = [
                status.late,
                status.lost_locks,
                (status.link.faults + status.link.missed) as u32,
            ];
            assert!(counts == [0; 3] && !status.is_cut, "{status:?}");
        }
        assert!(line.actions[0] == Action::Sleep && !line.health(1).is_locked);
    }
}

/// The packets that arrive if each node samples on its own clock, and is blind for a sample after it has sent.
fn sampled<const MOST: usize>(samples: usize, turnaround: usize) -> Vec<(usize, Vec<u8>)> {
    let input = Samples::<MOST>::new(samples).with_turnaround(turnaround);
    let mut line = Line::new(protected(acknowledged(1, 256, 2)), QUEUE, input);
    packets()
        .iter()
        .for_each(|packet| _ = line.nodes[0].send(packet).unwrap());
    let (mut times, mut was_sending) = ([0.0, 0.3, 0.9, 0.6], [false; 4]);
    while times[0] < (100 * 256 * samples) as f64 {
        let id = times
            .iter()
            .position_min_by(|a: &&f64, b| a.total_cmp(b))
            .unwrap();
        let level = 900 + 400 * u16::from(line.arriving(id).to_byte()) + line.random.u16(..40);
        let is_blind = was_sending[id] || line.actions[id] != Action::Listen;
        was_sending[id] = matches!(line.actions[id], Action::Send(_));
        line.actions[id] = line.nodes[id].tick(if is_blind { 4_000 } else { level });
        line.nodes[id].work();
        times[id] += [1.0, 1.0002][id % 2];
    }
    line.received()
}

#[test]
fn nodes_on_their_own_clocks_need_their_turnaround() {
    assert_eq!(sampled::<8>(8, 1), from_source(packets()));
    assert_eq!(sampled::<64>(11, 2), from_source(packets()));
    assert_eq!(sampled::<8>(8, 0), []);
}

#[test]
fn a_soft_code_s_nodes_take_soft_slots_or_weigh_their_samples() {
    let builder = soft(10.0, 640, 2)
        .medium(Medium::Shared)
        .lag(2)
        .acknowledged(true);
    let code = Box::leak(Box::new(builder.build().unwrap()));
    let (mut slots, mut samples) = (
        Line::new(code, QUEUE, Slots),
        Line::new(code, QUEUE, Samples::<8>::new(8)),
    );
    slots.nodes[0].send(b"faint").unwrap();
    samples.nodes[0].send(b"faint").unwrap();
    let random = std::cell::RefCell::new(fastrand::Rng::with_seed(1));
    let ratio = |heard, snr| llr(&mut random.borrow_mut(), heard, snr);
    slots.run_with(50, None, |_, heard| {
        Slot::from_llr(ratio(Slot::from(!heard.is_silent()), 10.0) as f32)
    });
    for id in (0..4).cycle().take(4 * 8 * 50 * code.block()) {
        // Eight samples at 3 dB make a slot at 12 dB.
        let level = 20_000.0 - 1_000.0 * ratio(samples.arriving(id), 3.0);
        samples.actions[id] = samples.nodes[id].tick(level as u16);
        samples.nodes[id].work();
    }
    let ends = [
        (slots.received(), slots.health(0), slots.health(3)),
        (samples.received(), samples.health(0), samples.health(3)),
    ];
    for (received, source, sink) in ends {
        assert_eq!(
            (received, source.confirmed),
            (from_source(vec![b"faint".into()]), 1)
        );
        // Only a soft slot can be too faint to count.
        assert!(sink.link.corrected > 0 && sink.link.erased > 0);
    }
}

#[test]
fn the_sink_tells_the_packets_of_relays_apart() {
    let code = protected(builder(2, 512, 3).share(NodeId(1), 40).share(NodeId(3), 24));
    let mut line = Line::new(code, 64, Slots);
    for id in [1, 3] {
        line.nodes[id].send(&[id as u8; 9]).unwrap();
    }
    for id in [2, 4] {
        assert!(matches!(
            line.nodes[id].send(b""),
            Err(Misuse::NoShare { .. })
        ));
    }
    // The source has nothing to say, and keeps the line moving for them.
    line.run(30);
    line.nodes[0].send(b"own").unwrap();
    line.run(20);
    assert_eq!(
        line.received(),
        [(1, vec![1; 9]), (3, vec![3; 9]), (0, b"own".to_vec())]
    );
    let small = Node::<Slots, 1>::new();
    assert!(start(&small, code, 3, 0, Slots).is_ok());
    assert!(matches!(
        start(&small, code, 4, 0, Slots),
        Err(Misuse::TooManyShares {
            shares: 2,
            most: 1,
            ..
        })
    ));
}

#[test]
fn health_counts_a_late_step_and_a_burst_which_acknowledgements_mend() {
    let mut line = Line::new(protected(acknowledged(1, 256, 2)), QUEUE, Slots);
    packets()
        .iter()
        .for_each(|packet| _ = line.nodes[0].send(packet).unwrap());
    line.run(28);
    assert!(line.health(2).is_locked);
    line.run_with(2, Some(2), |_, heard| heard);
    line.run(1);
    let stalled = line.health(2);
    assert_eq!(
        [stalled.late, stalled.lost_locks, line.health(1).late],
        [1, 1, 0]
    );

    line.run(24);
    let before = line.health(1);
    line.run_with(
        1,
        None,
        |id, heard| if id == 1 { Slot::ERASED } else { heard },
    );
    line.run(2);
    assert!(before.is_locked && !line.health(1).is_locked);
    assert_eq!(line.health(1).lost_locks, before.lost_locks + 1);
    line.run(100);
    assert_eq!(line.received(), from_source(packets()));
    assert!(line.health(0).confirmed == 5 && line.health(0).repeated > 0);
}

#[test]
fn health_shows_an_inverted_receiver_while_the_search_goes_on() {
    let mut line = Line::new(protected(acknowledged(1, 256, 1)), QUEUE, Slots);
    line.nodes[0].send(b"anyone?").unwrap();
    line.run_with(200, None, |id, heard| {
        if id == 1 {
            heard.is_silent().into()
        } else {
            heard
        }
    });
    assert!(line.health(1).link.missed > 190 && line.health(1).link.blocks == 0);
    assert!(line.health(0).is_down && line.health(0).confirmed == 0);
}

#[test]
fn the_longest_packet_of_a_source_fits_a_sink_with_the_same_queue_and_a_second_is_counted() {
    let code = protected(builder(2, 1_024, 1));
    for queue in [0, 1, 6, 7, 8, 9, 300, 65_535] {
        let mut line = Line::new(code, queue, Slots);
        let fits = |len: &usize| line.nodes[0].send(&noise(*len, 1)).is_ok();
        let packet = noise((queue..queue + 20).rev().find(fits).unwrap(), 1);
        let blocks = 12 + 8 * queue / code.bits();
        line.run(blocks);
        line.nodes[0].send(&packet).unwrap();
        line.run(blocks);
        let (arrived, status) = (line.received(), line.health(2));
        assert!(arrived.iter().all(|(_, bytes)| *bytes == packet) && !arrived.is_empty());
        assert!(arrived.len() as u64 + status.lost == 2 && status.overflows == status.lost);
        assert!(status.lost == 1 || queue < 300, "{queue}");
    }
}

#[test]
fn a_last_packet_that_is_damaged_shows_as_cut() {
    let mut line = Line::new(protected(builder(1, 256, 0)), QUEUE, Slots);
    line.nodes[0].send(&[7; 200]).unwrap();
    line.run(6);
    line.run_with(1, None, |_, _| Slot::ERASED);
    line.run(30);
    assert!(line.health(1).is_cut && line.received().is_empty());
}

#[test]
fn a_search_with_four_samples_leaves_time_to_take_a_late_block_back() {
    let mut line = Line::new(
        protected(acknowledged(1, 256, 1)),
        QUEUE,
        Samples::<4>::new(4),
    );
    line.nodes[0].send(b"again").unwrap();
    for tick in 0..70 * 1_024 {
        let heard = [0, 1, 2].map(|id| u16::from(line.arriving(id).to_byte()));
        for (id, node) in line.nodes.iter().enumerate() {
            line.actions[id] = node.tick(heard[id]);
            if id != 1 || tick / 1_024 / 3 != 4 {
                node.work();
            }
        }
        assert!(tick != 15 * 1_024 || !line.health(1).is_locked);
    }
    assert_eq!((line.health(1).late, line.health(0).confirmed), (1, 1));
}

#[test]
fn a_packet_that_does_not_fit_stays_where_it_is() {
    for builder in [builder(1, 256, 1), acknowledged(1, 256, 1)] {
        let mut line = Line::new(protected(builder), 30, Slots);
        let (source, packet) = (&line.nodes[0], noise(30, 1));
        assert!(matches!(
            source.send(&[0; 40]),
            Err(Misuse::PacketTooLong { .. })
        ));
        assert_eq!(source.send(&packet), Ok(0));
        assert!(matches!(
            source.send(&packet),
            Err(Misuse::QueueFull { .. })
        ));
        line.run(40);
        let refusal = line.nodes[2].receive(&mut [0; 29]);
        assert!(matches!(
            refusal,
            Err(Misuse::PacketTooLong {
                len: 30,
                most: 29,
                ..
            })
        ));
        assert_eq!(line.nodes[1].receive(&mut []), Ok(None));
        assert_eq!(line.received(), [(0, packet)]);
        assert_eq!(line.nodes[0].send(b""), Ok(1));
    }
}

#[test]
fn a_node_that_starts_again_has_forgotten_its_past() {
    let mut line = Line::new(protected(acknowledged(1, 256, 2)), QUEUE, Slots);
    packets()
        .iter()
        .for_each(|packet| _ = line.nodes[0].send(packet).unwrap());
    line.run(28);
    // Its block is with the main loop, and overdue.
    line.run_with(2, Some(1), |_, heard| heard);
    start(&line.nodes[1], line.code, 1, 0, Slots).unwrap();
    assert!(!line.nodes[1].work() && line.health(1) == Status::default());
    line.run(110);
    assert_eq!(line.received(), from_source(packets()));
}

#[test]
fn ticks_and_the_main_loop_may_be_threads() {
    let mut line = Line::new(protected(acknowledged(2, 256, 1)), 64, Slots);
    let (nodes, is_done) = (
        &*std::mem::take(&mut line.nodes).leak(),
        AtomicBool::new(false),
    );
    let arrived = thread::scope(|scope| {
        let main_loop = scope.spawn(|| {
            let (mut sent, mut arrived, mut buffer) = (0u8, Vec::new(), [0; 1]);
            while !is_done.load(Ordering::Relaxed) && arrived.len() < 100 {
                nodes.iter().for_each(|node| _ = node.work());
                sent += u8::from(sent < 100 && nodes[0].send(&[sent]).is_ok());
                arrived.extend(nodes[2].receive(&mut buffer).unwrap().map(|_| buffer[0]));
            }
            arrived
        });
        // However the two are scheduled, steps can only come late, which costs repeats.
        for tick in (0..20_000_000).take_while(|_| !main_loop.is_finished()) {
            let heard = [0, 1, 2].map(|id| line.arriving(id));
            line.actions = nodes
                .iter()
                .zip(heard)
                .map(|(node, heard)| node.tick(heard))
                .collect();
            if tick % 64 == 0 {
                thread::sleep(std::time::Duration::from_micros(50));
            }
        }
        is_done.store(true, Ordering::Relaxed);
        main_loop.join().unwrap()
    });
    assert_eq!(arrived, (0..100).collect_vec());
}

#[test]
fn what_a_node_cannot_run_is_refused_and_leaves_it_as_it_was() {
    let node = Node::<Samples<8>>::new();
    let refusal = |builder: CodeBuilder, id, input| {
        let code = Box::leak(Box::new(builder.build().unwrap()));
        start(&node, code, id, 0, input).unwrap_err()
    };
    let (good, eight) = (builder(1, 256, 1).noise(1e-3).lag(2), Samples::new(8));
    assert_eq!(
        refusal(builder(1, 256, 1).lag(2), 1, eight),
        Misuse::Unprotected
    );
    assert_eq!(refusal(good.clone().lag(1), 1, eight), Misuse::NoTimeToStep);
    assert!(matches!(
        refusal(good.clone().q(2), 1, eight),
        Misuse::NotOnOffKeying { q: 2, .. }
    ));
    assert!(matches!(
        refusal(good.clone(), 3, eight),
        Misuse::NoSuchNode { .. }
    ));
    assert!(matches!(
        refusal(good.clone(), 1, Samples::new(9)),
        Misuse::Samples { most: 8, .. }
    ));
    assert!(matches!(
        refusal(good.clone(), 1, eight.with_turnaround(7)),
        Misuse::Turnaround { .. }
    ));

    let layout = Box::leak(Box::new(protected(good).layout()));
    for id in (0..3).map(NodeId) {
        let short = vec![0; memory(layout, id, 0) - 1].leak();
        assert!(matches!(
            node.start(layout, id, short, eight),
            Err(Misuse::MemoryTooSmall { .. })
        ));
    }
    assert!(node.tick(1) == Action::Sleep && !node.work());
    assert_eq!(node.send(b""), Err(Misuse::NotStarted));
    assert_eq!(node.health(), Err(Misuse::NotStarted));
}
