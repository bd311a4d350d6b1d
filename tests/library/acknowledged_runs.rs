//! Acknowledged codes in the planner, in the simulator and on the core's nodes.

use relay_timing::acknowledged::{Receiver, Sender};
use relay_timing::network::{Event, Impairment, Network, Report, Simulation, Tree};
use relay_timing::relay_timing_core::acknowledged::{Inbox, Outbox};
use relay_timing::relay_timing_core::{Sink, Source};
use relay_timing::{Block, Code, Medium, Misuse, NodeId, PacketReader, Scheme, Slot, packet};

use crate::common::{acknowledged, assert_error, code, shared};
use crate::line::{Ends, Line, Mishap};
use crate::referee::Referee;

fn simulation(network: &Network, bytes: u64) -> Simulation<'_> {
    let input = network.random_input(bytes, 1);
    Simulation::new(network)
        .input(NodeId(0), input)
        .packets(true)
        .unaligned(true)
}

fn assert_whole(report: &Report) {
    let known = report.acknowledgements().unwrap();
    assert!(report.is_intact() && report.packets_lost() == 0 && !known.has_given_up);
    assert_eq!(known.confirmed, report.packets());
}

#[test]
fn the_goodput_survives_noise_and_rare_bursts() {
    let run = |relays, block, bursts: f64, bytes| {
        let network = Network::cascade(&acknowledged(1, block, relays).lag(2).build().unwrap());
        let probability = bursts / block as f64;
        let simulation = simulation(&network, bytes).flip(1e-3, 1);
        let report = simulation
            .channel(Impairment::Burst {
                probability,
                slots: 64,
            })
            .run()
            .unwrap();
        assert_whole(&report);
        (
            report.goodput(),
            report.acknowledgements().unwrap().repeated,
        )
    };
    let ((clean, _), (bursty, repeated)) = (run(2, 256, 0.0, 200_000), run(2, 256, 1e-3, 200_000));
    assert!(
        clean >= 0.35 && bursty >= 0.8 * clean && repeated > 50,
        "{clean} {bursty}"
    );
    assert!(run(3, 1_024, 0.0, 600_000).0 >= 0.46);
    assert!(run(2, 256, 1e-2, 20_000).0 > 0.1);
}

#[test]
fn slips_erasures_and_a_load_lose_nothing_under_either_scheme_and_lag() {
    for (scheme, lag) in itertools::iproduct!([Scheme::Timing, Scheme::Fixed], [1, 2]) {
        let network = Network::cascade(
            &acknowledged(3, 128, 3)
                .scheme(scheme)
                .lag(lag)
                .build()
                .unwrap(),
        );
        let simulation = simulation(&network, 8_000).slip(2e-5).load(0.2);
        let report = simulation.channel(Impairment::Erase(5e-3)).run().unwrap();
        assert_whole(&report);
        assert!(report.slips() > 10 && report.sending().len() == 5);
    }
}

#[test]
fn a_run_on_a_line_that_stays_down_ends_and_counts_all_that_is_left() {
    let network = Network::cascade(&acknowledged(255, 32, 1).build().unwrap());
    let all = simulation(&network, 100_000).run().unwrap();
    for cut in 0..=2 {
        let mut arrived = 0;
        let dead = simulation(&network, 100_000).disturb(|link, block, slots| {
            if link.to == NodeId(cut) && block > 100 {
                slots.fill(Slot::SILENT);
            }
        });
        let count = |event: Event<'_>| {
            arrived += u64::from(matches!(event, Event::Packet { .. }));
            Ok(())
        };
        let report = dead.run_with(count).unwrap();
        let known = report.acknowledgements().unwrap();
        assert!(
            known.has_given_up && !report.is_intact() && (1..=arrived).contains(&known.confirmed)
        );
        assert_eq!(
            (report.packets(), report.bytes()),
            (all.packets(), all.bytes())
        );
        assert_eq!(report.packets_lost(), all.packets() - arrived);
    }
}

struct CoreEnds<'a> {
    source: Source<'a>,
    outbox: Outbox<Vec<u64>>,
    sink: Sink<'a>,
    inbox: Inbox<Vec<u64>>,
}

impl Ends for CoreEnds<'_> {
    fn source(&mut self, block: &mut Block<Vec<u64>>) {
        self.source
            .step_acknowledged(block, &mut self.outbox)
            .unwrap();
    }

    fn sink(&mut self, block: &mut Block<Vec<u64>>) {
        let _ = self.sink.step_acknowledged(block, &mut self.inbox).unwrap();
    }
}

#[test]
fn the_cores_ends_send_the_same_slots_as_the_librarys() {
    for scheme in [Scheme::Timing, Scheme::Fixed] {
        let code = acknowledged(2, 160, 2)
            .links([2, 7, 1])
            .scheme(scheme)
            .build()
            .unwrap();
        let layout = code.layout();
        let [mut first, mut last] = [0, 3].map(|node| vec![0; layout.node_memory(NodeId(node))]);
        let mut ends = CoreEnds {
            source: Source::new(&layout, &mut first).unwrap(),
            outbox: Outbox::new(&layout, vec![0; layout.outbox_memory(99)]).unwrap(),
            sink: Sink::new(&layout, &mut last).unwrap(),
            inbox: Inbox::new(&layout, vec![0; layout.inbox_memory(0)]).unwrap(),
        };
        assert_eq!(
            [&[0; 40][..], &[]].map(|packet| ends.outbox.push(packet)),
            [Ok(0), Ok(1)]
        );
        let (mut core, mut library) = (Line::between(&code, ends), Referee::line(&code, &[40, 0]));
        for slot in 0..100 * code.block() {
            if slot == 18 * code.block() {
                core.inflict(2, Mishap::Burst(99));
                library.inflict(2, Mishap::Burst(99));
            }
            assert_eq!(core.slot(), library.slot());
        }
        let CoreEnds { outbox, inbox, .. } = &mut core.ends;
        assert_eq!((outbox.confirmed(), outbox.failures()), (2, 1));
        assert_eq!(inbox.receive(), Some(&[0; 40][..]));
        assert_eq!(inbox.receive(), Some(&[][..]));
        assert_eq!(inbox.receive(), None);
    }
}

#[test]
fn what_has_no_way_back_is_refused() {
    let builder = acknowledged(2, 256, 1);
    for (builder, cause) in [
        (
            builder.clone().medium(Medium::Directed),
            "need a shared medium",
        ),
        (
            shared(2, 256, 1).acknowledged(true),
            "need a protected code",
        ),
        (
            acknowledged(255, 106, 6).noise(0.1),
            "with a word of 1 slots",
        ),
        (
            acknowledged(1, 108, 2).scheme(Scheme::Fixed),
            "is too short",
        ),
        (
            acknowledged(255, 300, 2).link_noise([0.1, 0.0, 0.0]),
            "a beacon of 6, is too short for node 0",
        ),
        (builder.clone().share(NodeId(1), 8), "takes no share"),
        (
            builder.clone().scheme(Scheme::Forward),
            "no acknowledgements",
        ),
    ] {
        assert_error(builder.build(), cause);
    }
    let (plain, code): (Code, Code) = (code(2, 64, 1), builder.build().unwrap());
    assert_error(Sender::new(&plain), "not acknowledged");
    assert_error(Receiver::new(&plain), "not acknowledged");
    assert_error(packet::Receiver::new(&code), "no way back");
    assert_error(relay_timing::round_trip(&code, b"bytes"), "carries packets");
    assert_error(
        Network::tree(&"1-2,2-3".parse::<Tree>().unwrap(), &code),
        "a tree has no",
    );
    assert_eq!(
        PacketReader::new(&code.layout(), NodeId(0), [0; 9]).err(),
        Some(Misuse::Acknowledged)
    );

    let network = Network::cascade(&code);
    assert_error(simulation(&network, 9).frame(9).run(), "no frames");
    let long = Simulation::new(&network)
        .input(NodeId(0), &[0; 254][..])
        .packets(true);
    assert_error(long.run(), "253 bytes");
}
