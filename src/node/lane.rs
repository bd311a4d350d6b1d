//! One node's view of one segment: the messages that it has forwarded, and from them the slots in
//! which each later relay sends.
//!
//! Relay `i + d` now carries what node `i` sent `d` blocks ago. So node `i` places those messages'
//! patterns one inside the other, from the last relay back to itself. An idle relay counts as
//! sending in its idle pattern whatever comes after it, so nothing before an idle block matters.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use crate::arith::Natural;
use crate::code::book::{Heard, Load, Scratch};
use crate::code::cascade::Cascade;
use crate::cpu;
use crate::error::Result;
use crate::word::mask;

/// A message on its way, with the relative pattern of the node that now carries it.
#[derive(Clone, Debug)]
struct Travelling {
    message: Natural,
    pattern: Vec<u64>,
}

#[derive(Clone, Debug)]
pub(super) struct Lane {
    cascade: Arc<Cascade>,
    /// The node, counted from the segment's source.
    node: usize,
    /// A ring with this node's message at `newest`, and the later relays' after it.
    history: Vec<Travelling>,
    newest: usize,
    /// The messages since the last idle block, as far as the ring holds them.
    busy: usize,
    /// The slots in which the successor listens, and those in which this node does.
    open: Vec<u64>,
    listening: Vec<u64>,
    pub(super) scratch: Scratch,
}

impl Lane {
    /// The view of a node that foresees the patterns of the relays after it.
    pub(super) fn new(cascade: &Arc<Cascade>, node: usize) -> Self {
        Self::with_history(cascade, node, cascade.relays() + 1 - node)
    }

    /// The view of a source that does not heed the relays.
    pub(super) fn heedless(cascade: &Arc<Cascade>) -> Self {
        Self::with_history(cascade, 0, 1)
    }

    fn with_history(cascade: &Arc<Cascade>, node: usize, len: usize) -> Self {
        let travelling = Travelling {
            message: Natural::with_room(cascade.most_bits),
            pattern: Scratch::pattern(cascade.slots),
        };
        let mut lane = Self {
            cascade: Arc::clone(cascade),
            node,
            history: vec![travelling; len],
            newest: 0,
            busy: 0,
            open: vec![0; mask::limbs(cascade.slots)],
            listening: vec![0; mask::limbs(cascade.slots)],
            scratch: Scratch::new(cascade.slots, cascade.most_bits),
        };
        lane.rest();
        lane
    }

    pub(super) fn slots(&self) -> usize {
        self.cascade.slots
    }

    /// The slots in which this node listens in the current block, and the buffers.
    pub(super) fn listening(&mut self) -> (&[u64], &mut Scratch) {
        (&self.listening, &mut self.scratch)
    }

    /// Reads the predecessor's word of the current block.
    pub(super) fn hear(&mut self, heard: &[u8], load: &mut Load) -> Result<Heard> {
        self.cascade.books[self.node - 1].read(heard, &self.listening, load, &mut self.scratch)
    }

    /// Makes the next block an idle one.
    pub(super) fn rest(&mut self) {
        self.busy = 0;
        self.cascade.idle_listening(self.node, &mut self.listening);
    }

    /// Makes the next block carry a message, and writes its word if there is a place for it.
    pub(super) fn send(&mut self, message: &[u64], extra: &[u64], word: Option<&mut [u8]>) {
        // The sink has no history, and listens always.
        if !self.history.is_empty() {
            self.shift(message);
            self.speak(message, extra, word);
        }
    }

    /// Moves every message on by one relay, and finds the successor's listening slots.
    pub(super) fn shift(&mut self, message: &[u64]) {
        let (cascade, len) = (&*self.cascade, self.history.len());
        self.newest = self.newest.checked_sub(1).unwrap_or(len - 1);
        self.busy = len.min(self.busy + 1);
        if len > 1 {
            self.history[self.newest].message.set(message);
        }
        let first_idle = if self.busy < len {
            self.node + self.busy
        } else {
            cascade.relays() + 1
        };
        cascade.idle_listening(first_idle, &mut self.open);
        for age in (1..self.busy).rev() {
            let place = self.newest + age;
            let travelling = &mut self.history[if place < len { place } else { place - len }];
            let book = &cascade.books[self.node + age];
            // Deep in a cascade relays share a book, and a message keeps its relative pattern.
            if !Arc::ptr_eq(book, &cascade.books[self.node + age - 1]) {
                book.pattern(
                    &travelling.message,
                    &mut travelling.pattern,
                    &mut self.scratch,
                );
            }
            cpu::deposit(&travelling.pattern, &mut self.open);
            mask::invert(&mut self.open, cascade.slots);
        }
    }

    /// Chooses this node's word after a [`shift`](Self::shift). Another call replaces the choice.
    pub(super) fn speak(&mut self, message: &[u64], extra: &[u64], word: Option<&mut [u8]>) {
        let (book, pattern) = (
            &self.cascade.books[self.node],
            &mut self.history[self.newest].pattern,
        );
        match word {
            Some(_) => book.spell(message, extra, pattern, &mut self.scratch),
            None => book.pattern(message, pattern, &mut self.scratch),
        }
        self.listening.copy_from_slice(&self.open);
        cpu::deposit(pattern, &mut self.listening);
        if let Some(word) = word {
            cpu::scatter(&self.scratch.letters, &self.listening, word);
        }
        mask::invert(&mut self.listening, self.cascade.slots);
    }
}
