//! One node's view of one segment: the messages that it has forwarded, and from them the slots in
//! which each later relay sends.
//!
//! Relay `i + d` now carries what node `i` sent `d` turns ago. So node `i` places those messages'
//! patterns one inside the other, from the last relay back to itself. An idle relay counts as
//! sending in its idle pattern whatever comes after it, so nothing before an idle block matters.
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
    /// The index of this node's last message in the ring, and the number of messages since the last
    /// idle block, as far as the ring holds them.
    newest: &'a mut u32,
    busy: &'a mut u32,
    /// The slots in which this node listens in its next turn.
    listening: &'a mut [u64],
    /// A ring with a message for each later relay. Where legs repeat, each has the relative pattern
    /// of the node that carried it last.
    history: &'a mut [u64],
}

/// The slots in which a relay counts as listening while it is idle.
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
        let [newest, busy] = bytemuck::cast_mut::<u64, [u32; 2]>(&mut buffers.counters[0]);
        Self {
            legs: layout.legs,
            own: segment.leg(node),
            sizes,
            newest,
            busy,
            listening: buffers.listening,
            history: buffers.history,
        }
    }

    /// The slots in which a node listens, given the memory of its lane and its predecessor's leg.
    #[inline]
    pub(super) fn listening(sizes: &Sizes, memory: &'a [u64], before: &Leg<'_>) -> &'a [u64] {
        &sizes.lane.split(memory).listening[..mask::limbs(before.slots)]
    }

    /// Its own leg, if that has a pattern.
    #[inline]
    fn weighted(&self) -> Option<&'a Leg<'a>> {
        let own = (self.sizes.depth > 0).then(|| &self.legs[self.own]);
        own.filter(|leg| leg.weight > 0)
    }

    /// Forgets its past. `before` is the predecessor's leg.
    pub(super) fn start(&mut self, before: Option<&Leg<'_>>) {
        *self.newest = 0;
        mask::set_first(self.listening, before.map_or(0, |leg| leg.slots));
        self.rest();
    }

    /// Makes the next turn an idle one.
    #[inline]
    pub(super) fn rest(&mut self) {
        *self.busy = 0;
        if let Some(leg) = self.weighted() {
            idle_listening(leg, &mut self.listening[..mask::limbs(leg.slots)]);
        }
    }

    /// Makes the next turn carry a payload. It writes the word, if there is a place for it, and leaves
    /// the successor's listening slots in `open`.
    #[inline]
    pub(super) fn send<C: Codecs>(
        &mut self,
        codecs: &mut C,
        payload: &Payload<'_>,
        [open, mut pattern]: [&mut [u64]; 2],
        mut word: Option<&mut [u8]>,
    ) -> Result<(), C::Error> {
        let weighted = self.weighted();
        if word.is_none() && weighted.is_none() {
            return Ok(());
        }
        self.shift(codecs, open, pattern)?;
        // The last relay's message has now left the ring.
        if let Some(last) = self.sizes.depth.checked_sub(2) {
            let newest = (*self.newest as usize).checked_sub(1).unwrap_or(last);
            (*self.newest, *self.busy) = (newest as u32, (*self.busy).min(last as u32) + 1);
            let entry = &mut self.history[newest * self.sizes.entry..][..self.sizes.entry];
            let (message, kept) = entry.split_at_mut(payload.message.len());
            message.copy_from_slice(payload.message);
            if !kept.is_empty() {
                pattern = kept;
            }
        }
        let listening = &mut self.listening[..open.len()];
        match &mut word {
            Some(word) => codecs.encode(self.own, payload, open, pattern, word)?,
            None => codecs.pattern(self.own, payload.message, open, pattern)?,
        }
        if weighted.is_some() {
            listening.copy_from_slice(open);
            codecs.deposit(pattern, listening);
        }
        if let Some(word) = word {
            codecs.scatter(if weighted.is_some() { listening } else { open }, word);
        }
        if let Some(leg) = weighted {
            mask::invert(listening, leg.slots);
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
        let (slots, busy) = (self.legs[self.own].slots, *self.busy as usize);
        match busy < later {
            true => idle_listening(&self.legs[self.own + busy + 1], open),
            false => mask::set_first(open, slots),
        }
        for age in (0..busy).rev() {
            let (place, leg) = (*self.newest as usize + age, self.own + age + 1);
            let place = if place < later { place } else { place - later };
            let entry = &mut self.history[place * width..][..width];
            let (message, kept) = entry.split_at_mut(self.sizes.message);
            let pattern = if kept.is_empty() { &mut *pattern } else { kept };
            if !self.legs[leg].repeats {
                codecs.pattern(leg, message, open, pattern)?;
            }
            codecs.deposit(pattern, open);
            mask::invert(open, slots);
        }
        Ok(())
    }
}
