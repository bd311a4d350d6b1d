//! A warm node that fills the caller's buffers does not allocate, and a code knows its heap.
#![allow(unsafe_code, reason = "an allocator can only be counted from inside")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use relay_timing::bitvec::prelude::*;
use relay_timing::stream::{Decoder, Encoder, Forwarder};
use relay_timing::{
    Code, CodeBuilder, Message, NodeId, Numbering, Order, Relay, Scheme, Sink, Source, Word,
};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    /// Bytes taken less bytes given back, modulo the word size.
    static HELD: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: both methods pass their arguments on to `System`. The default `realloc` and
// `alloc_zeroed` call `alloc`, so they are counted too.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        HELD.set(HELD.get().wrapping_add(layout.size()));
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get().wrapping_sub(layout.size()));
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

/// A code, and the bytes of heap that it holds.
fn weigh(builder: CodeBuilder) -> (Code, usize) {
    let before = HELD.get();
    let code = builder.build().unwrap();
    (code, HELD.get().wrapping_sub(before))
}

#[test]
fn a_short_code_without_a_table_budget_takes_under_32_kb() {
    for q in [1, 2, 3, 4, 10, 31, 255] {
        let (_, bytes) = weigh(Code::builder().q(q).block(64).relays(3).table_budget(0));
        assert!(bytes < 32_000, "q = {q}: {bytes}");
    }
}

#[test]
fn table_memory_is_close_to_the_heap_of_a_code() {
    for (block, budget) in itertools::iproduct!([64, 1_024, 4_096], [0, 300_000, 16 << 20]) {
        let timing = Code::builder().block(block).table_budget(budget);
        let forward = timing.clone().scheme(Scheme::Forward);
        let blind = timing
            .clone()
            .scheme(Scheme::Blind)
            .share(NodeId(1), block / 2);
        for builder in [
            timing.clone().share(NodeId(3), block / 2),
            timing,
            forward,
            blind,
        ] {
            let (code, bytes) = weigh(builder);
            let said = code.table_memory();
            assert!(
                said.abs_diff(bytes) < bytes / 10 + 8_000,
                "{code:?}: {said} of {bytes}"
            );
        }
    }
}

fn codes() -> impl Iterator<Item = Code> {
    let plain = itertools::iproduct!([1, 2, 3, 255], [4, 64, 1_024, 4_096]);
    let plain = plain.map(|(q, block)| Code::builder().q(q).block(block));
    let others = [
        Code::builder().block(4_096).table_budget(0),
        Code::builder().order(Order::Lexicographic),
        Code::builder().relays(12),
        Code::builder().soft(12.0),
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
fn lopsided_patterns_are_numbered_without_allocation() {
    for (slots, budget) in itertools::iproduct!([128, 960, 6_400], [0, 16 << 20]) {
        let weight = slots / 2;
        let mut numbering =
            Numbering::with_table_budget(slots, weight, Order::Halving, budget).unwrap();
        let [mut pattern, mut index, mut back] = [0; 3].map(|_| vec![0u64; slots / 64]);
        for start in (0..slots).step_by(slots / 37) {
            pattern.fill(0);
            for slot in (start..start + weight).map(|slot| slot % slots) {
                pattern[slot / 64] |= 1 << (slot % 64);
            }
            let count = allocations(|| {
                numbering.rank_limbs(&pattern, &mut index).unwrap();
                numbering.unrank_limbs(&index, &mut back).unwrap();
            });
            assert_eq!((count, &back), (0, &pattern), "{slots} slots from {start}");
        }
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
