//! Sources, relays and sinks, block by block under the channel rule.

use std::collections::VecDeque;

use proptest::prelude::*;
use relay_timing::bitvec::prelude::*;
use relay_timing::{
    BigUint, Code, Error, Message, NodeId, Order, Relay, Scheme, Sink, Slot, Source, Word, channel,
};

use crate::common::{assert_error, below, builder, code, every_kind, power, six_messages, word};
use crate::properties::seeded;

/// Runs a timing or blind code on one message per seed, `None` for idle, and checks all that
/// every node does. Every relay with a share offers a message with most of the source's.
pub fn check_cascade(code: &Code, seeds: &[Option<u64>]) {
    let relays = code.relays();
    let (mut source, mut sink) = (Source::new(code), Sink::new(code));
    let new_relay = |node| Relay::new(code, NodeId(node)).unwrap();
    let mut nodes: Vec<Relay> = (1..=relays).map(new_relay).collect();
    let mut deafened = nodes.clone();
    let mut words = vec![Word::silent(code.block()); relays + 1];
    let mut carried = VecDeque::from(vec![None; relays + 1]);
    let number = |seed: Option<u64>, count: &BigUint| {
        seed.map_or(Message::IDLE, |seed| below(count, seed).into())
    };
    let own = |seed: Option<u64>, relay: NodeId, bits| {
        let seed = seed.map(|seed| seed / 2 + relay.0 as u64 - 1);
        number(seed.filter(|seed| seed % 5 != 4), &power(2, bits))
    };

    for &seed in seeds.iter().chain(&vec![None; relays]) {
        carried.pop_back();
        carried.push_front(seed);
        words[0] = source.encode(&number(seed, code.messages())).unwrap();
        let arrived = sink.decode(&words[relays]).unwrap();
        assert_eq!(arrived, &number(carried[relays], code.messages()));
        for share in code.shares() {
            let (relay, bits) = (share.relay(), share.bits());
            assert_eq!(sink.own(relay).unwrap(), &own(carried[relays], relay, bits));
            for nodes in [&mut nodes, &mut deafened] {
                nodes[relay.0 - 1]
                    .offer(&own(carried[relay.0 - 1], relay, bits))
                    .unwrap();
            }
        }

        for node in (1..=relays).rev() {
            assert_eq!(words[node].is_silent(), carried[node].is_none());
            let mut heard = Word::silent(code.block());
            let collisions = channel(&words[node - 1], &words[node], &mut heard).unwrap();
            assert!(collisions == 0 || (code.scheme(), node) == (Scheme::Blind, 1));
            let next = nodes[node - 1].step(&heard).unwrap();
            // Whatever is in the slots where the relay sends makes no difference.
            for slot in words[node].pattern().slots() {
                heard[slot] = Slot::from_byte((slot * 85) as u8);
            }
            assert_eq!(deafened[node - 1].step(&heard).unwrap(), next);
            words[node] = next;
        }
    }
}

/// Message seeds with idle gaps of any length.
pub fn traffic() -> impl Strategy<Value = Vec<Option<u64>>> {
    proptest::collection::vec(prop::option::weighted(0.8, 0..30u64), 0..30)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn messages_arrive_after_one_block_per_relay_and_neighbours_never_send_together(
        q in prop_oneof![1..=4u32, 1..=255u32],
        block in prop_oneof![3..20usize, 3..200usize, 1000..1100usize],
        relays in 0..7usize,
        is_lexicographic: bool,
        seeds in traffic(),
    ) {
        let order = if is_lexicographic && block < 200 { Order::Lexicographic } else { Order::Halving };
        let builder = builder(q, block, relays).order(order).table_budget(1 << 19);
        check_cascade(&builder.build().unwrap(), &seeds);
    }
}

#[test]
fn deep_cascades_whose_relays_share_a_codebook_stay_in_step() {
    let seeds: Vec<_> = (0..260)
        .map(|seed| Some(seed).filter(|seed| seed % 120 != 119))
        .collect();
    check_cascade(&code(2, 64, 100), &seeds);
    let uneven = Code::builder()
        .block(12)
        .weights([3, 3, 3, 4, 4, 4, 2, 2, 2]);
    check_cascade(&uneven.build().unwrap(), &seeds);
}

#[test]
fn the_longest_block_carries_messages() {
    for q in [1, 2, 255] {
        check_cascade(&code(q, 65_536, 2), &[Some(0), Some(1), Some(2)]);
    }
}

#[test]
fn a_node_that_is_reset_is_as_good_as_new() {
    for code in every_kind() {
        let (mut source, mut sink) = (Source::new(&code), Sink::at(&code, NodeId(2)).unwrap());
        let mut relay = Relay::new(&code, NodeId(1)).unwrap();
        let [first, second] = [(); 2].map(|()| {
            let step = |seed| {
                let word = source.encode(&below(code.messages(), seed).into()).unwrap();
                let forwarded = relay.step(&word).unwrap();
                (word, sink.decode(&forwarded).unwrap().clone(), forwarded)
            };
            let run: Vec<_> = (0..6).map(step).collect();
            let _ = (source.reset(), relay.reset(), sink.reset());
            run
        });
        assert_eq!(first, second);
    }
}

#[test]
fn a_refused_call_leaves_the_node_as_it_was() {
    let code = six_messages();
    let (mut source, mut relay) = (Source::new(&code), Relay::new(&code, NodeId(1)).unwrap());
    relay.step(&source.encode(&5.into()).unwrap()).unwrap();
    let (mut untouched_source, mut untouched_relay) = (source.clone(), relay.clone());
    let (message, count) = (6u8.into(), 6u8.into());
    assert_eq!(
        source.encode(&6.into()),
        Err(Error::MessageOutOfRange { message, count })
    );
    assert_error(
        source.encode_into(&0.into(), &mut []),
        "has 0 slots, but must have 4",
    );
    assert_error(relay.step(&word("0NN")), "has 3 slots, but must have 4");
    let sent = source.encode(&3.into()).unwrap();
    assert_eq!(untouched_source.encode(&3.into()).unwrap(), sent);
    assert_eq!(untouched_relay.step(&sent), relay.step(&sent));
}

#[test]
fn a_block_that_does_not_decode_makes_the_relay_idle() {
    let code = six_messages();
    for (node, heard, cause) in [
        (1, "N111", "not in the codebook"),
        (1, "N2NN", "symbol 2 is outside"),
        (2, "N01N", "has weight 2, but must have weight 1"),
    ] {
        let (mut relay, mut next) = (Relay::new(&code, NodeId(node)).unwrap(), word("0000"));
        assert_error(relay.step_into(&word(heard), &mut next), cause);
        assert!(next.is_silent() && relay.message().is_idle());
        assert_error(
            Sink::at(&code, NodeId(node)).unwrap().decode(&word(heard)),
            cause,
        );
    }
    for node in [0, 3] {
        assert_error(
            Relay::new(&code, NodeId(node)),
            "is not a relay: it must be from 1 to 2",
        );
    }
    assert_error(Sink::at(&code, NodeId(4)), "from 1 to 3");
}

#[test]
fn bits_are_the_digits_of_a_message_first_most_significant() {
    let bytes = crate::common::noise(40, 3);
    for (start, len) in [(0, 0), (0, 1), (3, 63), (5, 64), (7, 65), (1, 300)] {
        let bits = &bytes.view_bits::<Msb0>()[start..][..len];
        let number = bits
            .iter()
            .fold(BigUint::ZERO, |sum, bit| sum * 2u8 + u8::from(*bit));
        let (mut message, mut copy) = (Message::IDLE, bitvec![u8, Msb0; 1; len]);
        message.set_bits(bits);
        assert_eq!(message.to_biguint(), Some(number));
        message.copy_bits_to(&mut copy).unwrap();
        assert_eq!(copy, bits);
    }
    let mut two = bitvec![u8, Msb0; 0; 2];
    assert_error(
        Message::from(4).copy_bits_to(&mut two),
        "holds 2 bits, but 3",
    );
    assert_eq!(Message::IDLE.copy_bits_to(&mut two), Err(Error::Idle));
    assert_eq!(Message::IDLE.to_u64(), Err(Error::Idle));
    assert_error(
        Message::from(power(2, 64)).to_u64(),
        "holds 64 bits, but 65",
    );
    assert_ne!(Message::IDLE, Message::from(0));
}

#[test]
fn a_node_that_sends_hears_only_itself() {
    let mut heard = Word::silent(6);
    assert_eq!(channel(&word("NN0011"), &word("N1N1N1"), &mut heard), Ok(2));
    assert_eq!(heard, word("N10111"));
    assert_error(channel(&word("NN"), &word("N"), &mut heard), "must have 2");
}
