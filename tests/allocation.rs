//! A warm node that fills the caller's buffers does not allocate.
#![allow(unsafe_code, reason = "an allocator can only be counted from inside")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use relay_timing::bitvec::prelude::*;
use relay_timing::stream::{Decoder, Encoder, Forwarder};
use relay_timing::{Code, Message, NodeId, Order, Relay, Scheme, Sink, Source, Word};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: both methods pass their arguments on to `System`. The default `realloc` and
// `alloc_zeroed` call `alloc`, so they are counted too.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `pointer` came from `System` with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations(work: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.get();
    work();
    ALLOCATIONS.get() - before
}

#[test]
fn the_allocator_counts() {
    assert_eq!(
        allocations(|| drop(std::hint::black_box(Word::silent(9)))),
        1
    );
}

fn codes() -> impl Iterator<Item = Code> {
    let plain = itertools::iproduct!([1, 2, 3, 255], [4, 64, 1_024, 4_096]);
    let plain = plain.map(|(q, block)| Code::builder().q(q).block(block));
    let others = [
        Code::builder().block(4_096).table_budget(0),
        Code::builder().order(Order::Lexicographic),
        Code::builder().relays(12),
        Code::builder().share(NodeId(3), 900),
        Code::builder().share(NodeId(1), 90).share(NodeId(2), 90),
        Code::builder().scheme(Scheme::Blind).share(NodeId(1), 400),
        Code::builder().scheme(Scheme::Forward).block(4_096),
    ];
    plain.chain(others).map(|builder| builder.build().unwrap())
}

#[test]
fn warm_nodes_do_not_allocate_for_any_message() {
    for code in codes() {
        let (mut source, mut sink) = (Source::new(&code), Sink::new(&code));
        let relay = |node| Relay::new(&code, NodeId(node)).unwrap();
        let mut relays: Vec<Relay> = (1..=code.relays()).map(relay).collect();
        let (mut word, mut next) = (Word::silent(code.block()), Word::silent(code.block()));
        let (mut message, mut bytes) = (Message::IDLE, vec![0u8; 5_000]);
        let mut send = |fill: &mut dyn FnMut(&mut [u8])| {
            fill(&mut bytes);
            let bits = bytes.view_bits_mut::<Msb0>();
            for share in code.shares() {
                message.set_bits(&bits[..share.bits()]);
                relays[share.relay().0 - 1].offer(&message).unwrap();
            }
            message.set_bits(&bits[..code.bits()]);
            source.encode_into(&message, &mut word).unwrap();
            for relay in &mut relays {
                relay.step_into(&word, &mut next).unwrap();
                std::mem::swap(&mut word, &mut next);
            }
            let _ = sink.decode(&word).unwrap().copy_bits_to(bits);
        };
        let mut random = fastrand::Rng::with_seed(1);
        (0..2).for_each(|_| send(&mut |bytes| random.fill(bytes)));
        let count = allocations(|| {
            (0..40).for_each(|_| send(&mut |bytes| random.fill(bytes)));
            [0, 0xFF, 0]
                .into_iter()
                .for_each(|byte| send(&mut |bytes| bytes.fill(byte)));
        });
        assert_eq!(count, 0, "{code:?}");
    }
}

#[test]
fn a_stream_does_not_allocate_after_its_first_frame() {
    let code = Code::builder().relays(1).build().unwrap();
    let (mut encoder, mut decoder) = (Encoder::new(&code), Decoder::new(&code).unwrap());
    let mut relay = Forwarder::new(&code, NodeId(1)).unwrap();
    let bytes = vec![0x5A; encoder.frame()];
    let mut frame = || {
        assert_eq!(encoder.push(&bytes), Ok(bytes.len()));
        let mut events = 0;
        while let Some(word) = encoder.next_block() {
            relay.step(word).unwrap();
            events += decoder.push(relay.word()).unwrap().count();
        }
        assert_eq!(events, 1);
    };
    frame();
    assert_eq!(allocations(|| (0..3).for_each(|_| frame())), 0);
}
