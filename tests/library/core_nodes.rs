//! The core's nodes, with their plain numbering, against the tuned ones. This covers the codes that
//! `reference` lacks: parity, segments, tables and the fixed scheme.

use relay_timing::relay_timing_core::{self as plain, Misuse};
use relay_timing::{
    Alphabet, BigUint, Code, Content, Error, Message, NodeId, Order, Pattern, Relay, Scheme, Sink,
    Slot, Source, Table, Word,
};

use crate::common::*;

fn codes() -> Vec<Code> {
    let table = |words: &[&str]| Table::parse(words, Alphabet::BINARY).unwrap();
    let more = [
        builder(2, 1024, 3),
        builder(1, 700, 2).lag(2),
        builder(255, 130, 2).share(NodeId(2), 333),
        builder(6, 97, 12).order(Order::Lexicographic),
        builder(3, 300, 3).share(NodeId(1), 300),
        builder(2, 65, 2)
            .steady_share(NodeId(1), 7)
            .messages(1u64 << 30)
            .spare(true),
        builder(2, 16, 2)
            .weights([5, 4])
            .idle_pattern(NodeId(2), Pattern::from_slots(16, [1, 5, 6, 15]).unwrap()),
        builder(2, 4, 1)
            .weights([2])
            .steady_share(NodeId(1), 1)
            .table(NodeId(0), table(&["0N", "N1", "11"]))
            .table(
                NodeId(1),
                table(&["00NN", "10NN", "N0N1", "N1N1", "NN11", "NN00"]),
            ),
    ];
    let all = every_kind()
        .into_iter()
        .chain(protected_kinds())
        .chain(more.map(|builder| builder.build().unwrap()));
    all.filter(|code| matches!(code.scheme(), Scheme::Timing | Scheme::Fixed))
        .collect()
}

fn memory(code: &Code, node: NodeId) -> Vec<u64> {
    // Nodes must not count on memory that is clear.
    vec![u64::MAX; code.layout().node_memory(node)]
}

fn message(content: Content<'_>) -> Message {
    let bytes = |limbs: &[u64]| {
        limbs
            .iter()
            .rev()
            .flat_map(|limb| limb.to_be_bytes())
            .collect::<Vec<_>>()
    };
    content
        .message()
        .map_or(Message::IDLE, |limbs| Message::from_bytes(&bytes(limbs)))
}

/// Mostly messages, with the first and the last among them.
fn draw(count: &BigUint, random: &mut fastrand::Rng) -> Message {
    match random.u64(..12) {
        2 => Message::IDLE,
        seed @ (0 | 1) => below(count, seed).into(),
        _ => below(count, random.u64(..)).into(),
    }
}

/// Now and then swaps two slots or changes one, which often leaves a word of the code.
fn damage(word: &mut Word, random: &mut fastrand::Rng) {
    let [a, b] = [0; 2].map(|_| random.usize(..word.len()));
    match random.u8(..30) {
        0 | 1 => word.swap(a, b),
        2 => word[a] = Slot::from_byte(random.u8(..4)),
        _ => {}
    }
}

#[test]
fn plain_and_tuned_nodes_give_the_same_slots_messages_and_faults() {
    let mut random = fastrand::Rng::with_seed(13);
    for code in codes() {
        let (layout, mut words) = (code.layout(), Vec::new());
        let (mut limbs, mut tuned) = (memory(&code, NodeId::SOURCE), Source::new(&code));
        let mut source = plain::Source::new(&layout, &mut limbs).unwrap();
        for _ in 0..80 {
            let (message, mut word) = (
                draw(code.messages(), &mut random),
                Word::silent(code.block()),
            );
            source.step(&mut word, message.content()).unwrap();
            assert_eq!(tuned.encode(&message).as_ref(), Ok(&word), "{code:?}");
            words.push(word);
        }
        for node in (1..=code.sink().0).map(NodeId) {
            words.iter_mut().for_each(|word| damage(word, &mut random));
            compare_sinks(&code, node, &words);
            if node != code.sink() {
                compare_relays(&code, node, &mut words, &mut random);
            }
        }
    }
}

fn compare_relays(code: &Code, node: NodeId, words: &mut [Word], random: &mut fastrand::Rng) {
    let (layout, mut limbs, mut tuned) = (
        code.layout(),
        memory(code, node),
        Relay::new(code, node).unwrap(),
    );
    let mut relay = plain::Relay::new(&layout, node, &mut limbs).unwrap();
    let (share, mut own) = (
        code.shares().iter().find(|share| share.relay() == node),
        Message::IDLE,
    );
    for word in words {
        if let Some(share) = share.filter(|_| !tuned.has_offer()) {
            own = draw(&power(2, share.bits()), random);
            tuned.offer(&own).unwrap();
        }
        let mut expected = Word::silent(code.block());
        let stepped = tuned
            .step_into(word, &mut expected)
            .map(|()| tuned.message().clone());
        let heard = match own.content() {
            Content::Message(own) => relay.step_with_own(&mut *word, own),
            _ => relay.step(&mut *word),
        };
        assert_eq!(
            heard.unwrap().map(message).map_err(Error::from),
            stepped,
            "{code:?}"
        );
        assert_eq!(*word, expected, "{code:?}");
    }
    assert_eq!(relay.health(), tuned.health());
}

fn compare_sinks(code: &Code, node: NodeId, words: &[Word]) {
    let (layout, mut limbs, mut tuned) = (
        code.layout(),
        memory(code, node),
        Sink::at(code, node).unwrap(),
    );
    let mut sink = plain::Sink::at(&layout, node, &mut limbs).unwrap();
    let mut arrived = 0;
    for word in words {
        let (expected, mut own) = (tuned.decode(word).cloned(), Vec::new());
        let heard = sink.step_with_own(&mut word.clone(), |relay, content| {
            own.push((relay, message(content)))
        });
        assert_eq!(
            heard.unwrap().map(message).map_err(Error::from),
            expected,
            "{code:?}"
        );
        if expected.is_ok_and(|message| !message.is_idle()) {
            let earlier = code
                .shares()
                .iter()
                .map(|share| share.relay())
                .filter(|&relay| relay < node);
            let tuned_own = earlier
                .rev()
                .map(|relay| (relay, tuned.own(relay).unwrap().clone()));
            assert_eq!(own, tuned_own.collect::<Vec<_>>(), "{code:?}");
            arrived += 1;
        }
    }
    assert!(arrived > 0, "{code:?}: no message reaches node {node}");
}

#[test]
fn a_mistake_of_the_caller_is_refused_with_its_cause() {
    let code = builder(2, 64, 2).share(NodeId(1), 4).build().unwrap();
    let (layout, mut limbs, mut word) = (code.layout(), vec![0; 1000], Word::silent(64));
    assert_error(
        plain::Relay::new(&layout, NodeId(3), &mut limbs),
        "node 3 cannot play this part: it must be from 1 to 2",
    );
    let needed = layout.node_memory(NodeId(1));
    assert_error(
        plain::Relay::new(&layout, NodeId(1), &mut limbs[..needed - 1]),
        &format!("but {needed} are needed"),
    );
    assert_error(
        plain::Port::new(&layout, NodeId(1), &mut limbs[..3]),
        "the memory has 3 limbs",
    );

    let mut source = plain::Source::new(&layout, &mut limbs).unwrap();
    assert_error(
        source.step(&mut word[1..], Content::Idle),
        "63 slots, but must have 64",
    );
    assert_error(
        source.step(&mut word, Content::Message(&[0, 0, 1])),
        "a message of 129 bits",
    );
    let mut relay = plain::Relay::new(&layout, NodeId(1), &mut limbs).unwrap();
    assert_error(
        relay.step_with_own(&mut word, &[16]),
        "any of 4 bits would fit",
    );
    let mut relay = plain::Relay::new(&layout, NodeId(2), &mut limbs).unwrap();
    assert_error(relay.step_with_own(&mut word, &[0]), "node 2 no share");
    let foreign = forward(2, 16, 1);
    assert_eq!(
        plain::Source::new(&foreign.layout(), &mut limbs).err(),
        Some(Misuse::ForeignWords)
    );
}

#[test]
fn a_relay_sends_the_packets_of_its_own_writer_and_refuses_anothers() {
    let builder = builder(2, 256, 2).share(NodeId(1), 24).share(NodeId(2), 24);
    let code = builder.build().unwrap();
    let layout = code.layout();
    let [mut a, mut b, mut c] = [0, 1, 2].map(|node| memory(&code, NodeId(node)));
    let mut source = plain::Source::new(&layout, &mut a).unwrap();
    let mut relay = plain::Relay::new(&layout, NodeId(1), &mut b).unwrap();
    let mut listener = plain::Sink::at(&layout, NodeId(2), &mut c).unwrap();
    let writer = |node| plain::PacketWriter::new(&layout, NodeId(node), [0; 9]).unwrap();
    let mut reader = plain::PacketReader::new(&layout, NodeId(1), [0; 9]).unwrap();
    let (mut own, mut word, mut arrived) = (writer(1), Word::silent(256), Vec::new());

    own.push(b"battery low").unwrap();
    while !own.is_drained() {
        source.step(&mut word[..], Content::Message(&[7])).unwrap();
        let refusal = relay.step_with_packets(&mut word[..], &mut writer(2));
        assert!(matches!(refusal, Err(Misuse::NoSuchNode { .. })));
        let heard = relay.step_with_packets(&mut word[..], &mut own).unwrap();
        assert!(heard.is_ok());
        let heard = listener.step_with_own(&mut word[..], |_, content| {
            reader.read(Ok(content), |packet| arrived.push(packet.to_vec()));
        });
        assert!(heard.unwrap().is_ok());
    }
    assert_eq!(arrived, [b"battery low"]);
    assert!(layout.writer_memory(NodeId(1), usize::MAX) > usize::MAX / 8);
}
