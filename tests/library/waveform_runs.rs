//! Simulations in which every node recovers its slots from samples, on its own oscillator.

use std::io;

use itertools::iproduct;
use relay_timing::network::{Network, Report, Simulation, Tree};
use relay_timing::{CodeBuilder, NodeId, Scheme};

use crate::common::{assert_error, builder, shared};

fn cascade(builder: CodeBuilder) -> Network {
    Network::cascade(&builder.noise(1e-3).build().unwrap())
}

/// Packets at 18 dB, with 8 samples in a slot and clocks that are 200 ppm apart.
fn usual(network: &Network) -> Simulation<'_> {
    let simulation = Simulation::new(network).packets(true).unaligned(true);
    let simulation = simulation.input(
        NodeId(0),
        io::Cursor::new(b"A packet of forty bytes, with its count.\n".repeat(30)),
    );
    simulation.samples(8).drift(200.0).snr(18.0)
}

#[track_caller]
fn whole(simulation: Simulation<'_>) -> Report {
    let report = simulation.run().unwrap();
    assert!(report.is_intact() && report.packets() >= 30);
    report
}

#[test]
fn nothing_is_lost_through_ten_relays() {
    let codes = [
        builder(1, 256, 10),
        builder(1, 1_024, 10).scheme(Scheme::Fixed),
        shared(1, 1_024, 10).lag(2),
    ];
    for network in codes.map(cascade) {
        assert!(whole(usual(&network)).corrected() > 0);
    }
}

#[test]
fn echoes_are_heard_from_a_successor_that_is_half_or_twice_as_loud() {
    let network = cascade(shared(1, 256, 2).lag(2).acknowledged(true));
    let is_heard = |level| {
        let report = usual(&network).successor_level(level).run().unwrap();
        let known = report.acknowledgements().unwrap();
        known.repeated < 10 && known.confirmed == report.packets()
    };
    assert_eq!([0.0, 0.5, 2.0].map(is_heard), [false, true, true]);
}

#[test]
fn a_loud_successor_does_not_pull_the_clock_while_the_predecessor_is_idle() {
    let network = cascade(shared(1, 1_024, 4).lag(2));
    whole(usual(&network).successor_level(6.0).load(0.1));
}

#[test]
fn a_turnaround_of_a_quarter_slot_costs_slots_but_no_packets() {
    for network in [builder(1, 256, 3), shared(1, 1_024, 3)].map(cascade) {
        let turning = |slots| usual(&network).turnaround(slots).snr(20.0);
        let quarter = whole(turning(0.25)).corrected();
        assert!(turning(0.625).run().unwrap().corrected() > 5 * quarter);
    }
}

#[test]
fn clocks_may_be_a_percent_apart_and_packets_far_between() {
    let network = cascade(shared(1, 256, 2).lag(2));
    for (ppm, load) in iproduct!([-10_000.0, 10_000.0], [0.1, 1.0]) {
        let report = usual(&network)
            .drift(ppm)
            .load(load)
            .frame(40)
            .run()
            .unwrap();
        // A node that has yet to learn the frequency may lose the first frame.
        assert!(report.packets() == 30 && report.packets_lost() <= 1);
    }
}

#[test]
fn a_frequency_that_is_wrong_by_a_slot_in_each_block_does_not_stay() {
    let network = cascade(shared(1, 256, 2).lag(2).acknowledged(true));
    whole(usual(&network).drift(10_000.0).seed(5));
}

#[test]
fn trees_and_shares_run_on_waveforms() {
    let links = [(0, 1), (1, 2), (1, 3)].map(|(from, to)| (NodeId(from), NodeId(to)));
    let code = shared(1, 256, 1).noise(1e-3).build().unwrap();
    let tree = Network::tree(&Tree::new(links).unwrap(), &code).unwrap();
    assert_eq!(whole(usual(&tree)).receptions().len(), 3);
    let sharing = cascade(builder(1, 300, 2).share(NodeId(1), 40));
    let report = whole(usual(&sharing).input(NodeId(1), &b"own\n"[..]));
    assert_eq!(report.receptions()[1].bytes(), 3);
}

#[test]
fn what_needs_samples_or_excludes_them_is_refused() {
    let network = cascade(builder(1, 256, 1));
    assert_error(usual(&network).samples(65).run(), "4 to 64");
    assert_error(usual(&network).drift(f64::NAN).run(), "NaN");
    assert_error(usual(&network).turnaround(2.0).run(), "turnaround");
    assert_error(usual(&network).slip(1e-5).run(), "slip");
    assert_error(Simulation::new(&network).drift(1.0).run(), "samples");
}
