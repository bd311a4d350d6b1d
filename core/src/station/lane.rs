//! One node's view of one segment: the messages that it has forwarded, and from them the slots in
//! which each later relay sends.
//!
//! Relay `i + d` now carries what node `i` sent `d` turns ago. So node `i` places those messages'
//! patterns one inside the other, from the last relay back to itself.
//!
//! On a directed medium a word avoids the next node. An idle relay counts as sending in its idle pattern
//! whatever comes after it, so nothing before an idle block matters. On a shared medium a word lies in
//! the first slots in which neither of the next two nodes sends. An idle relay sends in none, so nothing
//! before two idle blocks in a row matters.
//!
//! A node without a weight has no pattern, and listens in all of its predecessor's slots. That is
//! the sink, and every node of the fixed schedule.

use super::sizes::Sizes;
use crate::codec::{Codecs, Payload};
use crate::layout::{Layout, Leg, Segment};
use crate::mask;

pub(super) struct Lane<'a> {
    /// The legs of the whole layout, and the index of this node's own. The sink has none.
    legs: &'a [Leg<'a>],
    own: usize,
    sizes: &'a Sizes,
    /// The index of this node's last turn in the ring, and the number of its latest turns that matter, as
    /// far as the ring holds them. All earlier ones count as idle.
    newest: &'a mut u32,
    relevant: &'a mut u32,
    /// The slots in which this node listens in its next turn.
    listening: &'a mut [u64],
    /// A ring with a message for each later relay. Where legs repeat, each has the relative pattern
    /// of the node that carried it last.
    history: &'a mut [u64],
    /// The slots in which the successor sends in the next turn, and the ring's idle entries. Both are
    /// empty on a directed medium.
    successor: &'a mut [u64],
    idle_entries: &'a mut [u64],
}

/// The slots in which a relay on a directed medium counts as listening while it is idle.
#[inline]
fn idle_listening(leg: &Leg<'_>, listening: &mut [u64]) {
    match leg.idle {
        [] => mask::set_first(listening, leg.weight),
        pattern => listening.copy_from_slice(pattern),
    }
    mask::invert(listening, leg.slots);
}

impl<'a> Lane<'a> {
    #[inline]
    pub(super) fn new(
        layout: &Layout<'a>,
        segment: &Segment<'_>,
        node: usize,
        sizes: &'a Sizes,
        memory: &'a mut [u64],
    ) -> Self {
        let buffers = sizes.lane.split(memory);
        let [newest, relevant] = bytemuck::cast_mut::<u64, [u32; 2]>(&mut buffers.counters[0]);
        Self {
            legs: layout.legs,
            own: segment.leg(node),
            sizes,
            newest,
            relevant,
            listening: buffers.listening,
            history: buffers.history,
            successor: buffers.successor,
            idle_entries: buffers.idle_entries,
        }
    }

    /// The slots in which a node listens, given the memory of its lane and its predecessor's leg.
    #[inline]
    pub(super) fn listening(sizes: &Sizes, memory: &'a [u64], before: &Leg<'_>) -> &'a [u64] {
        &sizes.lane.split(memory).listening[..mask::limbs(before.slots)]
    }

    #[inline]
    fn is_shared(&self) -> bool {
        !self.successor.is_empty()
    }

    /// Its own leg, if that has a pattern.
    #[inline]
    fn weighted(&self) -> Option<&'a Leg<'a>> {
        let own = (self.sizes.depth > 0).then(|| &self.legs[self.own]);
        own.filter(|leg| leg.weight > 0)
    }

    /// Forgets its past. `before` is the predecessor's leg.
    pub(super) fn start(&mut self, before: Option<&Leg<'_>>) {
        (*self.newest, *self.relevant) = (0, 0);
        self.successor.fill(0);
        match self.weighted() {
            Some(leg) => self.listen(leg, true),
            None => before
                .into_iter()
                .for_each(|leg| leg.usable_slots(self.listening)),
        }
    }

    /// Finds the slots in which this relay listens. Unless it is idle, the buffer for them holds those in
    /// which it sends.
    fn listen(&mut self, leg: &Leg<'_>, is_idle: bool) {
        let is_shared = self.is_shared();
        let slots = &mut self.listening[..mask::limbs(leg.slots)];
        if is_idle && !is_shared {
            return idle_listening(leg, slots);
        }
        for (own, &successor) in slots.iter_mut().zip(&*self.successor) {
            *own = if is_idle { successor } else { *own | successor };
        }
        mask::invert(slots, leg.slots);
        if is_shared {
            mask::keep_first(slots, self.legs[self.own - 1].listening);
        }
    }

    /// Makes room in the ring for this node's next turn, and says whether it has a ring. The last relay's
    /// turn leaves it.
    #[inline]
    fn push(&mut self) -> bool {
        let Some(last) = self.sizes.depth.checked_sub(2) else {
            return false;
        };
        let newest = (*self.newest as usize).checked_sub(1).unwrap_or(last);
        (*self.newest, *self.relevant) = (newest as u32, (*self.relevant).min(last as u32) + 1);
        if let Some(limb) = self.idle_entries.get_mut(newest / 64) {
            *limb &= !(1 << (newest % 64));
        }
        true
    }

    /// Notes that this node's next turn is idle.
    fn push_idle(&mut self) {
        let follows_message = |lane: &Self| {
            *lane.relevant > 0 && !mask::contains(lane.idle_entries, *lane.newest as usize)
        };
        if self.is_shared() && follows_message(self) {
            self.push();
            mask::insert(self.idle_entries, *self.newest as usize);
        } else {
            *self.relevant = 0;
        }
    }

    /// Makes the next turn carry a payload, or else be idle. It writes the word, if there is a place for
    /// it. With a payload it leaves the successor's listening slots in `open`.
    #[inline]
    pub(super) fn advance<C: Codecs>(
        &mut self,
        codecs: &mut C,
        payload: Option<&Payload<'_>>,
        [open, pattern]: [&mut [u64]; 2],
        word: Option<&mut [u8]>,
    ) -> Result<(), C::Error> {
        let weighted = self.weighted();
        if word.is_none() && weighted.is_none() {
            return Ok(());
        }
        if payload.is_some() || self.is_shared() {
            self.shift(codecs, open, pattern)?;
        }
        match payload {
            Some(payload) => self.send(codecs, payload, [open, pattern], word)?,
            None => self.push_idle(),
        }
        if let Some(leg) = weighted {
            self.listen(leg, payload.is_none());
        }
        Ok(())
    }

    /// Places this node's word in the `open` slots. A relay's sending slots end up in `listening`.
    #[inline]
    fn send<C: Codecs>(
        &mut self,
        codecs: &mut C,
        payload: &Payload<'_>,
        [open, mut pattern]: [&mut [u64]; 2],
        mut word: Option<&mut [u8]>,
    ) -> Result<(), C::Error> {
        let has_pattern = self.weighted().is_some();
        if self.push() {
            let entry =
                &mut self.history[*self.newest as usize * self.sizes.entry..][..self.sizes.entry];
            let (message, kept) = entry.split_at_mut(payload.message.len());
            message.copy_from_slice(payload.message);
            if !kept.is_empty() {
                pattern = kept;
            }
        }
        let sending = &mut self.listening[..open.len()];
        match &mut word {
            Some(word) => codecs.encode(self.own, payload, open, pattern, word)?,
            None => codecs.pattern(self.own, payload.message, open, pattern)?,
        }
        if has_pattern {
            sending.copy_from_slice(open);
            codecs.deposit(pattern, sending);
        }
        if let Some(word) = word {
            codecs.scatter(if has_pattern { sending } else { open }, word);
        }
        Ok(())
    }

    /// Moves every message on by one relay, and finds the successor's listening slots.
    #[inline]
    fn shift<C: Codecs>(
        &mut self,
        codecs: &mut C,
        open: &mut [u64],
        pattern: &mut [u64],
    ) -> Result<(), C::Error> {
        let (later, width) = (self.sizes.depth - 1, self.sizes.entry);
        let (relevant, is_shared) = (*self.relevant as usize, self.is_shared());
        let slots = self.legs[self.own].slots;
        // The node at which the walk back begins sees only idle relays after it.
        let first = &self.legs[self.own + relevant];
        if relevant == later {
            first.usable_slots(open);
        } else if is_shared {
            mask::set_first(open, first.listening);
        } else {
            idle_listening(&self.legs[self.own + relevant + 1], open);
        }
        self.successor.fill(0);
        let mut is_next_idle = relevant < later;
        for age in (0..relevant).rev() {
            let (place, leg) = (*self.newest as usize + age, self.own + age + 1);
            let place = if place < later { place } else { place - later };
            let is_idle = is_shared && mask::contains(self.idle_entries, place);
            if is_idle {
                open.fill(0);
            } else {
                let entry = &mut self.history[place * width..][..width];
                let (message, kept) = entry.split_at_mut(self.sizes.message);
                let pattern = if kept.is_empty() { &mut *pattern } else { kept };
                if !self.legs[leg].repeats {
                    codecs.pattern(leg, message, open, pattern)?;
                }
                codecs.deposit(pattern, open);
            }
            // `open` now has this relay's sending slots, and becomes the room of the node before it.
            for (own, next) in open.iter_mut().zip(&mut *self.successor) {
                (*own, *next) = (*own | *next, *own);
            }
            mask::invert(open, slots);
            // An idle relay leaves more room than the two nodes before it use.
            if is_shared && (is_idle || is_next_idle) {
                mask::keep_first(open, self.legs[leg - 1].listening);
            }
            is_next_idle = is_idle;
        }
        Ok(())
    }
}
