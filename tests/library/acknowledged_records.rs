//! The records between an outbox and an inbox, message by message.

use itertools::Itertools;
use relay_timing::relay_timing_core::acknowledged::{Inbox, Outbox};
use relay_timing::{BigUint, Code, Content, Scheme, Slot};

use crate::common::acknowledged;

const PACKETS: [&[u8]; 3] = [b"over", b"", b"and out"];

/// The blocks in which an outbox sends the packets over a faultless line. `None` is an idle one.
fn blocks(code: &Code) -> Vec<Option<u64>> {
    let layout = code.layout();
    let mut outbox = Outbox::new(&layout, vec![0; layout.outbox_memory(99)]).unwrap();
    assert_eq!(PACKETS.map(|packet| outbox.push(packet)), [0, 1, 2].map(Ok));
    let mut blocks = Vec::new();
    while outbox.unconfirmed() > 0 {
        match outbox.next_content(true) {
            Content::Off => {}
            content => blocks.push(content.message().map(|limbs| limbs[0])),
        }
    }
    blocks
}

/// The first block that an inbox does not answer.
fn first_refusal(code: &Code, blocks: &[Option<u64>]) -> Option<usize> {
    let layout = code.layout();
    let mut inbox = Inbox::new(&layout, vec![0; layout.inbox_memory(0)]).unwrap();
    let mut slots = vec![Slot::SILENT; code.block()];
    blocks.iter().position(|block| {
        let message = block.as_slice();
        let content = block.map_or(Content::Idle, |_| Content::Message(message));
        inbox.answer(&layout, content, &mut (&mut slots[..]).into());
        slots.iter().all(|slot| slot.is_silent())
    })
}

fn code(bits: usize) -> Code {
    let messages = BigUint::from(1u8) << bits;
    acknowledged(1, 200, 0).messages(messages).build().unwrap()
}

#[test]
fn records_have_the_bytes_that_the_format_gives_them() {
    let record = |fields: [u8; 3], payload: &[u8]| {
        let checksum = |bytes: &[u8]| crc32fast::hash(&[&[0, 0, 0, 0, 0, 0, 0, 8], bytes].concat());
        let start = [&fields, &checksum(&fields).to_be_bytes()[2..], payload].concat();
        [&start[..], &checksum(&start).to_be_bytes()].concat()
    };
    let expected = [
        record([255, 0, 0], b""),
        record([5, 128, 0], PACKETS[0]),
        record([1, 0, 1], PACKETS[1]),
        record([8, 0, 2], PACKETS[2]),
    ];
    let bytes = blocks(&code(8))
        .into_iter()
        .flatten()
        .map(|byte| byte as u8);
    assert_eq!(bytes.collect::<Vec<_>>(), expected.concat());
}

/// A refusal that came later than the longest record lasts would come after the confirmation.
#[test]
fn any_wrong_bit_is_refused_before_its_record_is_over() {
    for bits in [1, 13, 40] {
        let code = code(bits);
        let blocks = blocks(&code);
        assert_eq!(first_refusal(&code, &blocks), None);
        let longest = (8 * 16usize).div_ceil(bits);
        for (at, message) in blocks.iter().enumerate() {
            for bit in (0..=bits).filter(|_| message.is_some()) {
                let mut spoiled = blocks.clone();
                spoiled[at] = message.map(|message| message ^ 1 << bit);
                let refusal = first_refusal(&code, &spoiled).unwrap();
                assert!(
                    (at..=at + longest).contains(&refusal),
                    "{bits}, {at}, {bit}"
                );
            }
        }
    }
}

/// Otherwise a sink that starts late would take the packets before for repeats.
#[test]
fn a_new_inbox_starts_only_from_the_oldest_unconfirmed_packet() {
    let code = code(40);
    let layout = code.layout();
    let mut outbox = Outbox::new(&layout, vec![0; layout.outbox_memory(99)]).unwrap();
    let mut frame = |is_open: bool| {
        outbox.push(b"late").unwrap();
        let blocks =
            std::iter::repeat_with(|| outbox.next_content(true).message().map(|limbs| limbs[0]));
        let frames = blocks.chunk_by(Option::is_some);
        let mut frames = frames
            .into_iter()
            .filter(|run| run.0)
            .map(|run| [None].into_iter().chain(run.1).collect_vec());
        frames.nth(usize::from(!is_open)).unwrap()
    };
    assert_eq!(
        [false, true].map(|is_open| first_refusal(&code, &frame(is_open))),
        [None, Some(1)]
    );
}

/// A round trip here has room for 30,000 empty packets of 9 bytes.
#[test]
fn at_most_half_of_all_numbers_are_under_way() {
    let builder = acknowledged(255, 2_048, 100).scheme(Scheme::Fixed).lag(2);
    let code = builder.build().unwrap();
    let layout = code.layout();
    let mut outbox = Outbox::new(&layout, vec![0; layout.outbox_memory(30_000)]).unwrap();
    while outbox.push(&[]).is_ok() {}
    let kinds = (0..900).map(|_| outbox.next_content(true).message().is_some());
    let mut frames = kinds.dedup_with_count().filter(|run| run.1);
    assert_eq!(
        frames.nth(1),
        Some(((72usize << 14).div_ceil(code.bits()), true))
    );
}
