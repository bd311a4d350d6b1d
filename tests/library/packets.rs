//! Packets through the library's sender, relays and receiver.

use itertools::iproduct;
use relay_timing::Misuse;
use relay_timing::packet::{MAX_PACKET, Receiver, Sender, Tally};
use relay_timing::stream::{DataKind, Decoder, Forwarder, Listener, PacketLines, Pump, SlotFormat};
use relay_timing::{Code, Error, NodeId, Slot};

use crate::adaptors::{Port, retry};
use crate::bare_runs::{carry, protected};
use crate::common::{assert_error, builder, code, encode, every_kind, forward, noise};

type Packets = Vec<Vec<u8>>;

fn all_codes() -> Vec<Code> {
    let late = builder(2, 40, 2)
        .lag(2)
        .share(NodeId(1), 5)
        .build()
        .unwrap();
    [every_kind(), protected(), vec![late, forward(2, 4, 9)]].concat()
}

fn packets(count: u64) -> Packets {
    (0..count)
        .map(|seed| noise(4 + seed as usize * 7 % 30, seed))
        .collect()
}

fn send(code: &Code, packets: &[Vec<u8>], frame: usize) -> Vec<u8> {
    let (mut sender, mut slots) = (Sender::new(code).with_frame(frame).unwrap(), Vec::new());
    packets
        .iter()
        .for_each(|packet| sender.push(packet).unwrap());
    while let Some(word) = sender.next_block() {
        slots.extend(Slot::as_bytes(word));
    }
    slots
}

fn receive(code: &Code, slots: &[u8], sender: usize) -> (Packets, Tally) {
    let mut listener = Listener::new(slots, code, code.sink(), SlotFormat::U8).unwrap();
    let (mut receiver, mut packets) = (Receiver::new(code).unwrap(), Vec::new());
    while let Some(block) = listener.read_block().unwrap() {
        let arrived = receiver.step_in_place(block).unwrap();
        let arrived = arrived.filter(|packet| packet.source.0 == sender);
        packets.extend(arrived.map(|packet| packet.bytes.to_vec()));
    }
    let mut senders = (0..=code.relays()).filter_map(|node| receiver.tally(NodeId(node)).ok());
    assert_eq!(
        receiver.is_intact(),
        senders.all(|tally| tally.missing() == 0)
    );
    (packets, receiver.tally(NodeId(sender)).unwrap())
}

#[test]
fn packets_arrive_under_every_kind_of_code_and_an_empty_stream_is_no_loss() {
    let sent = [0, 1, 2, 253, 254, 0, 255, 700].map(|len| noise(len, 3));
    for code in all_codes() {
        let slots = carry(&code, send(&code, &sent, 300), |_, _| ());
        let (arrived, tally) = receive(&code, &slots, 0);
        assert!(
            arrived == sent && tally.received == 8 && tally.missing() == 0,
            "{code:?}"
        );
        for share in code.shares() {
            assert_eq!(receive(&code, &slots, share.relay().0).1, Tally::default());
        }
    }
}

#[test]
fn a_full_queue_says_so_and_takes_the_packet_later() {
    let mut sender = Sender::with_queue(&code(2, 64, 1), 30).unwrap();
    sender.push(&[1; 20]).unwrap();
    let refused = sender.push(&[2; 20]);
    assert!(matches!(
        refused,
        Err(Error::Misuse(Misuse::QueueFull {
            len: 20,
            room: 8,
            ..
        }))
    ));
    assert_error(sender.push(&[3; 31]), "has 31 bytes, but the limit is 30");
    while sender.next_block().is_some() {}
    sender.push(&[2; 20]).unwrap();
}

#[test]
fn a_slip_on_any_link_loses_whole_packets_and_all_are_counted() {
    let (sent, mut rng, mut lost) = (packets(40), fastrand::Rng::with_seed(1), 0);
    for (code, place, _) in iproduct!(protected(), 0..3, 0..6) {
        let slots = carry(&code, send(&code, &sent, 60), |link, slots| {
            if link == place {
                slots.remove(rng.usize(..slots.len() / 2));
            }
        });
        let (arrived, tally) = receive(&code, &slots, 0);
        let mut rest = sent.iter();
        assert!(arrived.iter().all(|packet| rest.any(|sent| sent == packet)));
        assert_eq!(tally.received + tally.missing(), 40, "{code:?}");
        assert!(tally.lost <= 10);
        lost += tally.lost;
    }
    assert!(lost > 100);
}

#[test]
fn a_restart_loses_nothing_after_a_silent_block_and_at_most_a_counted_frame_before() {
    let sent = packets(12);
    for code in protected() {
        for gap in (0..3 * code.block()).step_by(11) {
            let run = send(&code, &sent, 60);
            let slots = carry(&code, [&run[..], &vec![0; gap], &run].concat(), |_, _| ());
            let (arrived, tally) = receive(&code, &slots, 0);
            assert_eq!(tally.received + tally.missing(), 24, "{code:?}, gap {gap}");
            assert!(arrived[..12] == sent && sent.ends_with(&arrived[12..]));
            let most = if (1..code.block()).contains(&gap) {
                4
            } else {
                0
            };
            assert!(tally.missing() <= most, "{code:?}, gap {gap}");
        }
    }
}

#[test]
fn transmissions_that_give_no_packet_are_a_loss_and_a_quiet_line_is_none() {
    let mut rng = fastrand::Rng::with_seed(3);
    for code in protected() {
        let run = carry(&code, send(&code, &packets(9), 60), |_, _| ());
        let inverted: Vec<u8> = run.iter().map(|&slot| u8::from(slot == 0)).collect();
        let other = code.on_same_links().noise(1e-2).loss(1e-4).build().unwrap();
        let foreign = carry(&other, send(&other, &packets(9), 60), |_, _| ());
        for slots in [inverted, foreign] {
            let (arrived, tally) = receive(&code, &slots, 0);
            assert!(arrived.is_empty() && tally.missing() == 1, "{code:?}");
        }
        let quiet: Vec<u8> = (0..100_000)
            .map(|_| u8::from(rng.u32(..1000) == 0))
            .collect();
        assert_eq!(receive(&code, &quiet, 0).1, Tally::default());
    }
}

#[test]
fn a_decoder_judges_by_the_payload_that_it_expects() {
    let code = code(2, 64, 0);
    let stream: Vec<u8> = encode(&code, b"bytes", 99)
        .iter()
        .flat_map(|word| Slot::as_bytes(word))
        .copied()
        .collect();
    // Intact without an expectation, for bytes, and for packets.
    for (slots, verdicts) in [
        (stream, [true, true, false]),
        (send(&code, &packets(2), 60), [true, false, true]),
        (vec![0; 640], [false, false, true]),
    ] {
        let expectations = [None, Some(DataKind::Bytes), Some(DataKind::Packets)];
        let is_clean = |expected: Option<DataKind>| {
            let decoder = Decoder::new(&code).unwrap().with_packets();
            let mut decoder = expected.into_iter().fold(decoder, Decoder::expecting);
            for block in Slot::from_bytes(&slots).chunks(64) {
                decoder.push(block).unwrap().for_each(drop);
            }
            decoder.is_clean()
        };
        assert_eq!(expectations.map(is_clean), verdicts);
    }
}

#[test]
fn junk_between_two_runs_is_no_lost_packet() {
    for code in protected() {
        let run = carry(&code, send(&code, &packets(3), 60), |_, _| ());
        let junk: Vec<u8> = noise(777, 1).iter().map(|byte| byte % 2).collect();
        let (_, tally) = receive(&code, &[&junk[..], &run, &junk, &run, &junk].concat(), 0);
        assert_eq!((tally.received, tally.missing()), (6, 0), "{code:?}");
    }
}

#[test]
fn a_relay_sends_its_lines_as_packets_through_stalls_and_after_the_source() {
    let lines: Packets = (0..30).map(|number| vec![b'a'; number]).collect();
    let own = lines.join(&b'\n');
    let has_share = |code: &&Code| code.shares().iter().any(|share| share.relay().0 == 1);
    for code in all_codes().iter().filter(has_share) {
        let heard = send(code, &packets(5), 60);
        let relay = Forwarder::new(code, NodeId(1)).unwrap();
        let (relay, output) = (
            relay.with_own_packets(40).unwrap(),
            Port::new(Vec::new(), 2),
        );
        let pump = Pump::from_forwarder(&heard[..], output, relay, SlotFormat::U8);
        let mut pump = pump.with_own(Port::new(&own[..], 1)).unwrap();
        retry(|| pump.run(|warning| panic!("{warning}")));
        let slots = (2..=code.relays()).fold(pump.into_inner().1.0, |slots, node| {
            crate::bare_runs::pump(code, node, &slots, SlotFormat::U8).0
        });
        for (sender, sent) in [(0, &packets(5)), (1, &lines)] {
            let (arrived, tally) = receive(code, &slots, sender);
            assert!(
                arrived == *sent && tally.missing() == 0,
                "{code:?}, node {sender}"
            );
        }
    }
}

#[test]
fn lines_keep_their_bytes_and_one_that_is_too_long_is_named_and_skipped() {
    let longest = vec![b'x'; MAX_PACKET];
    let text = [
        b"a\r\n\n\xFF#\0\n",
        &longest[..],
        b"\n",
        &longest,
        b"y\nlast",
    ]
    .concat();
    let (mut lines, mut packets) = (PacketLines::new(&text[..]), Vec::new());
    let mut push = |packet: &[u8]| {
        packets.push(packet.to_vec());
        Ok(())
    };
    assert_error(
        lines.feed(&mut push),
        "line 5: the packet is too large: the limit is 65535",
    );
    assert!(lines.feed(&mut push).unwrap());
    assert!(packets == [&b"a\r"[..], b"", b"\xFF#\0", &longest, b"last"]);
}

#[test]
fn a_relays_frame_size_counts_in_either_order() {
    let code = builder(2, 64, 1).share(NodeId(1), 16).build().unwrap();
    let heard = send(&code, &packets(20), 60);
    let slots = |relay: Result<Forwarder, Error>| {
        let pump = Pump::from_forwarder(&heard[..], Vec::new(), relay.unwrap(), SlotFormat::U8);
        let mut pump = pump.with_own(&b"one\ntwo\nthree\n"[..]).unwrap();
        pump.run(|warning| panic!("{warning}")).unwrap();
        pump.into_inner().1
    };
    let relay = || Forwarder::new(&code, NodeId(1)).unwrap();
    let first = slots(relay().with_frame(1).unwrap().with_own_packets(99));
    assert!(first == slots(relay().with_own_packets(99).unwrap().with_frame(1)));
    assert!(first != slots(relay().with_own_packets(99)));
}
