//! Acknowledged lines under every fault, slot by slot. The [`Referee`] checks each packet and confirmation.

use itertools::{Itertools, iproduct};
use relay_timing::{Code, Misuse, Scheme};

use crate::common::{acknowledged, assert_error};
use crate::line::{Line, Mishap};
use crate::referee::Referee;

/// Both schemes and lags, on short and long lines, with few and many symbols.
fn codes() -> Vec<Code> {
    let sizes = [
        (1, 160, 0),
        (1, 160, 1),
        (1, 200, 2),
        (2, 128, 3),
        (255, 48, 2),
    ];
    let builders = sizes.map(|(q, block, relays)| acknowledged(q, block, relays));
    let unequal = acknowledged(1, 200, 3).links([1, 15, 2, 255]);
    let builders = builders.into_iter().chain([unequal]);
    iproduct!(builders, [Scheme::Timing, Scheme::Fixed], [1, 2])
        .map(|(builder, scheme, lag)| builder.scheme(scheme).lag(lag).build().unwrap())
        .collect()
}

fn run_for(line: &mut Line<Referee>, slots: usize) -> Vec<usize> {
    let sent = (0..slots).flat_map(|_| {
        line.slot()
            .into_iter()
            .positions(|plan| !plan.0.is_silent())
    });
    sent.collect()
}

/// A mishap at a node, in a slot.
type Fault = (usize, usize, Mishap);

/// A burst, a slip and a restart at every node, somewhere in every block of a clean run.
fn faults(code: &Code, lengths: &[usize], random: &mut fastrand::Rng) -> Vec<Fault> {
    let (mut line, block) = (Referee::line(code, lengths), code.block());
    let blocks = (1..).find(|_| {
        run_for(&mut line, block);
        line.ends.is_done()
    });
    assert_eq!(line.ends.sender.failures(), 0);
    let fault = |(index, node, kind): (usize, usize, usize)| {
        let len = random.usize(block / 8..=block);
        let bursts = [
            Mishap::Burst(len),
            Mishap::Static(len),
            Mishap::Stuck(0, len),
            Mishap::Stuck(1, len),
        ];
        let slips = [Mishap::FastClock, Mishap::SlowClock];
        let mishap = [
            bursts[random.usize(..4)],
            slips[random.usize(..2)],
            Mishap::Restart,
        ][kind];
        (index * block + random.usize(..block), node, mishap)
    };
    iproduct!(0..blocks.unwrap(), 0..=code.sink().0, 0..3)
        .map(fault)
        .collect()
}

fn survive(code: &Code, lengths: &[usize], faults: &[Fault]) {
    let (mut line, mut now) = (Referee::line(code, lengths), 0);
    for &(slot, node, mishap) in faults.iter().sorted_by_key(|fault| fault.0) {
        run_for(&mut line, slot - std::mem::replace(&mut now, slot));
        line.inflict(node, mishap);
    }
    line.finish(300);
    let restarts_an_end = |&(_, node, mishap): &Fault| {
        matches!(mishap, Mishap::Restart) && [0, code.sink().0].contains(&node)
    };
    if !faults.iter().any(restarts_an_end) {
        assert_eq!(
            line.ends.arrived,
            (0..lengths.len()).collect_vec(),
            "{faults:?}"
        );
    }
}

#[test]
fn no_fault_in_any_block_at_any_node_costs_a_packet_alone_or_with_another() {
    let mut random = fastrand::Rng::with_seed(1);
    // A stride of 5 meets every size, both schemes and both lags, with a lone packet and with several.
    let runs = iproduct!(codes(), [&[2][..], &[3, 9, 2]]).step_by(5);
    for (code, lengths) in runs {
        let faults = faults(&code, lengths, &mut random);
        for &fault in &faults {
            survive(&code, lengths, &[fault]);
            survive(
                &code,
                lengths,
                &[fault, faults[random.usize(..faults.len())]],
            );
        }
    }
}

#[test]
fn no_pair_of_faults_stalls_a_lone_packet() {
    let code = acknowledged(255, 32, 1).lag(2).build().unwrap();
    let faults = faults(&code, &[2], &mut fastrand::Rng::with_seed(2));
    for [&first, &second] in faults.iter().array_combinations() {
        survive(&code, &[2], &[first, second]);
    }
}

/// The source runs dry again and again, so a sink can start between two frames of one attempt.
#[test]
fn a_restarted_sink_starts_only_from_the_oldest_unconfirmed_packet() {
    let code = acknowledged(255, 48, 4).lag(2).build().unwrap();
    for restart in 30..60 {
        let mut line = Referee::line(&code, &[100; 12]);
        let mut later = line.ends.waiting.split_off(1);
        for block in 0..120 {
            if block % 10 == 0 {
                line.ends.waiting.extend(later.pop_front());
            }
            if block == restart {
                line.inflict(5, Mishap::Restart);
            }
            run_for(&mut line, code.block());
        }
        line.finish(300);
    }
}

/// Each block is a beacon while the source waits for its confirmation, so the node could lock at once.
#[test]
fn a_node_that_restarts_leaves_a_gap_of_three_blocks() {
    let code = acknowledged(255, 48, 4).build().unwrap();
    for (node, offset) in iproduct!([1, 5], [0, 1, 47]) {
        let mut line = Referee::line(&code, &[2]);
        run_for(&mut line, 10 * code.block() + offset);
        line.inflict(node, Mishap::Restart);
        assert!(!run_for(&mut line, 3 * code.block()).contains(&node));
        line.finish(300);
    }
}

#[test]
fn a_stuck_carrier_or_static_at_any_node_confirms_nothing_behind_a_dead_sink() {
    for code in codes() {
        let (slots, sink) = (300 * code.block(), code.sink().0);
        for (node, mishap) in iproduct!(0..sink, [Mishap::Stuck(1, slots), Mishap::Static(slots)]) {
            let mut line = Referee::line(&code, &[2; 500]);
            while line.ends.sender.confirmed() == 0 {
                line.slot();
            }
            line.inflict(sink, Mishap::Outage(slots));
            line.inflict(node, mishap);
            run_for(&mut line, slots / 2);
            assert!(line.ends.sender.failures() > 3);
        }
    }
}

#[test]
fn the_source_backs_off_from_a_dead_node_and_carries_on_when_it_is_back() {
    let code = acknowledged(1, 200, 2).lag(2).build().unwrap();
    let block = code.block();
    for dead in 1..=3 {
        let mut line = Referee::line(&code, &[30; 9]);
        run_for(&mut line, 30 * block);
        line.inflict(dead, Mishap::Outage(8_000 * block));
        run_for(&mut line, 100 * block);
        assert!(!line.ends.sender.is_down());
        run_for(&mut line, 3_000 * block);
        assert!(line.ends.sender.is_down());
        let busy = (0..4_500).filter(|_| run_for(&mut line, block).contains(&0));
        assert!((1..=50).contains(&busy.count()));
        line.finish(3_000);
        assert!(!line.ends.sender.is_down() && line.ends.arrived.last() == Some(&8));
    }
}

#[test]
fn full_queues_say_so_and_lose_nothing() {
    let code = acknowledged(255, 48, 1).build().unwrap();
    let mut line = Referee::line(&code, &[253; 12]);
    line.ends.is_reading = false;
    run_for(&mut line, 10_000 * code.block());
    let Referee {
        sender, receiver, ..
    } = &mut line.ends;
    assert!(receiver.overflows() > 0 && sender.is_down() && sender.confirmed() <= 2);
    assert!(matches!(
        sender.push(&[0; 253]),
        Err(relay_timing::Error::Misuse(Misuse::QueueFull { .. }))
    ));
    assert_error(sender.push(&[0; 254]), "254 bytes, but the limit is 253");
    line.ends.is_reading = true;
    line.finish(3_000);
    assert_eq!(line.ends.arrived, (0..12).collect_vec());
}

#[test]
fn numbers_wrap_between_repeats() {
    let code = acknowledged(255, 16_384, 0).lag(2).build().unwrap();
    let lengths = (0..70_000)
        .map(|number| if number % 9 == 0 { 2 } else { 0 })
        .collect_vec();
    let mut line = Referee::line(&code, &lengths);
    for _ in 0..4 {
        run_for(&mut line, 17 * code.block());
        line.inflict(0, Mishap::Static(code.block()));
    }
    line.finish(200);
    assert!(line.ends.sender.repeated() > 0 && line.ends.arrived.len() == 70_000);
}
