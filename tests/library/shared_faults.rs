//! Faults on a shared medium, where they travel upstream too. [`Line`] checks that no wrong byte arrives.

use itertools::{Itertools, iproduct};
use relay_timing::{Code, Error, Fault, NodeId, Relay, Scheme, Slot, Source, Word};

use crate::common::*;
use crate::line::{Line, Mishap};

const FRAME: usize = 24;
const FRAMES: usize = 5;

/// Runs a stream with mishaps at these slots and nodes, and gives the frames lost. The line must then fall
/// silent as soon as the last block can have left it, with a block's grace for each mishap.
#[track_caller]
fn frames_lost(code: &Code, data: &[u8], mishaps: &[(usize, usize, Mishap)]) -> usize {
    let (mut line, mut now) = (Line::new(code, data, FRAME), 0);
    while !line.ends.has_ended || mishaps.iter().any(|mishap| mishap.0 >= now) {
        for &(_, node, mishap) in mishaps.iter().filter(|mishap| mishap.0 == now) {
            line.inflict(node, mishap);
        }
        line.slot();
        now += 1;
    }
    line.is_silent_for((code.relays() + 2 + mishaps.len()) * code.idle_blocks());
    assert!(
        line.is_silent_for(4),
        "{code:?} never falls silent after {mishaps:?}"
    );
    FRAMES - line.ends.frames.len()
}

/// The slots that a stream takes at the source, and until it has left the line.
fn duration(code: &Code, data: &[u8]) -> usize {
    (encode(code, data, FRAME).len() + code.lag() * (code.relays() + 1)) * code.block()
}

fn protected_codes() -> Vec<Code> {
    let kinds = iproduct!(
        [Scheme::Timing, Scheme::Fixed],
        [1, 2],
        [(1, 256, 3), (2, 150, 2), (255, 60, 5)]
    );
    let code = |(scheme, lag, (q, block, relays))| {
        shared(q, block, relays).scheme(scheme).lag(lag).noise(0.0)
    };
    kinds.map(|kind| code(kind).build().unwrap()).collect()
}

#[test]
fn a_burst_a_slip_or_a_restart_in_any_block_at_any_node_costs_at_most_two_frames() {
    let mut random = fastrand::Rng::with_seed(25);
    for (code, is_constant) in iproduct!(protected_codes(), [false, true]) {
        let data = if is_constant {
            vec![0; FRAME * FRAMES - 1]
        } else {
            noise(FRAME * FRAMES - 1, 1)
        };
        assert_eq!(frames_lost(&code, &data, &[]), 0);
        let blocks = (0..duration(&code, &data)).step_by(code.block());
        let mishaps = [
            Mishap::Burst(code.block() / 2),
            Mishap::FastClock,
            Mishap::SlowClock,
            Mishap::Restart,
        ];
        let mut harmful = 0;
        for (start, node) in iproduct!(blocks, 0..=code.sink().0) {
            let mishap = (
                start + random.usize(..code.block()),
                node,
                random.choice(mishaps).unwrap(),
            );
            let lost = frames_lost(&code, &data, &[mishap]);
            assert!(lost <= 2, "{code:?} loses {lost} frames to {mishap:?}");
            harmful += lost;
        }
        assert!(harmful > 10);
    }
}

#[test]
fn a_line_falls_silent_after_any_storm_of_mishaps() {
    let mut random = fastrand::Rng::with_seed(26);
    let data = noise(FRAME * FRAMES - 1, 2);
    for (code, _) in iproduct!(
        protected_codes()
            .into_iter()
            .chain(unprotected_shared_kinds()),
        0..12
    ) {
        let mut mishap = |_| {
            let kinds = [
                Mishap::Burst(random.usize(..2 * code.block())),
                Mishap::FastClock,
                Mishap::SlowClock,
                Mishap::Restart,
            ];
            // Without a beacon the nodes' blocks must stay aligned.
            let kind = random.usize(..if code.protection().is_some() { 4 } else { 1 });
            (
                random.usize(..duration(&code, &data)),
                random.usize(..=code.sink().0),
                kinds[kind],
            )
        };
        frames_lost(&code, &data, &(0..12).map(&mut mishap).collect_vec());
    }
}

#[test]
fn without_parity_a_wrong_slot_costs_at_most_two_frames() {
    let long = [(1, 16, 3), (1, 64, 3), (2, 64, 5), (1, 256, 2)]
        .map(|(q, block, relays)| shared(q, block, relays).build().unwrap());
    for (code, data) in iproduct!(
        unprotected_shared_kinds().into_iter().chain(long),
        [vec![0; FRAME * FRAMES - 1], noise(FRAME * FRAMES - 1, 3)]
    ) {
        let (slots, mut harmful) = (duration(&code, &data), 0);
        for (index, slot) in (0..slots).step_by(slots / 250).enumerate() {
            let mishap = (slot, 1 + index % code.sink().0, Mishap::Burst(1));
            let lost = frames_lost(&code, &data, &[mishap]);
            assert!(lost <= 2, "{code:?} loses {lost} frames to {mishap:?}");
            harmful += lost;
        }
        assert!(harmful > 20);
    }
}

/// A relay that forwarded the words which look right by chance could disturb its predecessor through a
/// whole frame and the idle blocks after it.
#[test]
fn after_a_fault_a_relay_forwards_nothing_until_it_has_heard_an_idle_block() {
    let code = shared(2, 16, 2).build().unwrap();
    let first = Source::new(&code).encode(&5.into()).unwrap();
    let (mut relay, mut broken) = (Relay::new(&code, NodeId(1)).unwrap(), first.clone());
    broken[0] = Slot::ERASED;
    assert!(matches!(
        relay.step(&broken),
        Err(Error::WrongSymbol { .. })
    ));
    for _ in 0..3 {
        assert_eq!(relay.step(&first), Err(Error::Fault(Fault::OutOfStep)));
    }
    assert!(relay.step(&Word::silent(16)).unwrap().is_silent());
    assert!(!relay.step(&first).unwrap().is_silent());
}

/// A turn of the fixed schedule is a word of a cyclic code. If that is nearly as long as its field allows,
/// the decoder can turn every block that is one slot off into some message, and never fail.
#[test]
fn a_slip_costs_two_frames_even_if_the_shifted_blocks_can_be_decoded() {
    let data = noise(FRAME * FRAMES - 1, 4);
    let longest = [
        (255, 256),
        (250, 252),
        (127, 130),
        (63, 66),
        (15, 255),
        (3, 255),
        (1, 255),
        (1, 511),
    ];
    for (medium, (q, turn), shorter) in iproduct!(MEDIA, longest, [0, 3, 10]) {
        let code = builder(q, 2 * (turn - shorter), 1)
            .medium(medium)
            .scheme(Scheme::Fixed)
            .noise(0.0)
            .build()
            .unwrap();
        for (node, mishap) in iproduct!([1, 2], [Mishap::FastClock, Mishap::SlowClock]) {
            let slot = (code.idle_blocks() + node) * code.block() - 1;
            let lost = frames_lost(&code, &data, &[(slot, node, mishap)]);
            assert!(
                lost <= 2,
                "{code:?} loses {lost} frames to {mishap:?} at node {node}"
            );
        }
    }
}
