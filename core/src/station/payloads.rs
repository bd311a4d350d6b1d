//! What a block carries, in the form in which it travels: a payload for each segment, with the relays'
//! own values spread over them digit by digit.
//!
//! A relay's *value* is 0 for "nothing" and else 1 more than its message. In a steady share it is
//! the message.

use super::sizes::Sizes;
use crate::codec::{Codecs, Payload};
use crate::error::Fault;
use crate::id::NodeId;
use crate::layout::{Layout, Segment, Share};
use crate::limbs;

/// The payloads of all segments that reach a node.
#[derive(Debug)]
pub struct Payloads<'a> {
    layout: &'a Layout<'a>,
    sizes: &'a Sizes,
    memory: &'a mut [u64],
    is_busy: &'a mut [u64],
    /// Room for a value, and for one of its digits.
    own: &'a mut [u64],
}

/// Turns a segment's message back into the digit that it stands for.
#[inline]
fn reveal(segment: &Segment<'_>, is_busy: bool, message: &mut [u64]) {
    if !is_busy {
        return message.fill(0);
    }
    if !segment.whitening.is_empty() {
        limbs::sub_modulo(message, segment.whitening, segment.messages);
    }
    if segment.rests {
        limbs::add(message, &[1]);
    }
}

/// Turns a value into its message, and says whether it has one.
fn open_value(share: Share, value: &mut [u64]) -> Result<bool, Fault> {
    let has_message = share.is_steady() || !limbs::sub(value, &[1]);
    if has_message && limbs::bit_len(value) > share.bits() {
        return Err(Fault::NotInCodebook);
    }
    Ok(has_message)
}

impl<'a> Payloads<'a> {
    #[inline]
    pub(super) fn new(
        layout: &'a Layout<'a>,
        sizes: &'a Sizes,
        memory: &'a mut [u64],
        is_busy: &'a mut [u64],
        own: &'a mut [u64],
    ) -> Self {
        Self {
            layout,
            sizes,
            memory,
            is_busy,
            own,
        }
    }

    /// The payload of a segment.
    #[inline]
    pub fn get(&mut self, segment: usize) -> Payload<'_> {
        let len = self.sizes.message + self.sizes.extra;
        let (message, extra) = self.memory[segment * len..][..len].split_at_mut(self.sizes.message);
        Payload { message, extra }
    }

    #[inline]
    pub(super) fn is_busy(&self, segment: usize) -> bool {
        self.is_busy[segment] != 0
    }

    #[inline]
    pub(super) fn set_busy(&mut self, segment: usize, is_busy: bool) {
        self.is_busy[segment] = is_busy.into();
    }

    /// Starts a block with a message of the code, and no relay's own data. Only the source has a
    /// `spare` message.
    #[inline]
    pub fn start(&mut self, message: &[u64], spare: &[u64]) {
        self.fill(0, message, spare);
        (1..self.sizes.segments).for_each(|segment| self.fill(segment, &[], &[]));
    }

    /// Makes a digit the whitened message of a segment. A segment that can rest does so for 0.
    #[inline]
    fn fill(&mut self, index: usize, digit: &[u64], extra: &[u64]) {
        let (segment, payload) = (&self.layout.segments[index], self.get(index));
        limbs::assign(payload.message, digit);
        limbs::assign(payload.extra, extra);
        let is_busy = !segment.rests || !limbs::sub(payload.message, &[1]);
        if !segment.whitening.is_empty() {
            limbs::add_modulo(payload.message, segment.whitening, segment.messages);
        }
        self.set_busy(index, is_busy);
    }

    /// Undoes [`fill`](Self::fill), and gives the digit.
    #[inline]
    pub(super) fn reveal(&mut self, index: usize) -> &[u64] {
        let (segment, is_busy) = (&self.layout.segments[index], self.is_busy(index));
        let message = self.get(index).message;
        reveal(segment, is_busy, message);
        message
    }

    /// The payloads without the room for own data, and that room as a value and a digit.
    fn split_own(&mut self) -> (Payloads<'_>, &mut [u64], &mut [u64]) {
        let (value, digit) = self.own.split_at_mut(self.own.len() / 2);
        (
            Payloads::new(self.layout, self.sizes, self.memory, self.is_busy, &mut []),
            value,
            digit,
        )
    }

    /// Adds a relay's message, or its "nothing".
    pub(super) fn add(&mut self, codecs: &mut impl Codecs, share: Share, message: Option<&[u64]>) {
        let (layout, (mut payloads, value, digit)) = (self.layout, self.split_own());
        limbs::assign(value, message.unwrap_or_default());
        limbs::add(value, &[(message.is_some() && !share.is_steady()).into()]);
        let first = layout
            .parts
            .partition_point(|part| part.relay < share.relay());
        let end = layout
            .parts
            .partition_point(|part| part.relay <= share.relay());
        for (place, part) in layout.parts.iter().enumerate().take(end).skip(first) {
            let digit = if place + 1 < end {
                codecs.pop_digit(place, value, digit);
                &*digit
            } else {
                &*value
            };
            match layout.segments[part.segment].source == part.relay {
                true => payloads.fill(part.segment, digit, &[]),
                false => codecs.push_digit(place, payloads.get(part.segment).extra, digit),
            }
        }
    }

    /// Takes out the messages of the relays before `node`, the latest first, and shows each to
    /// `deliver` with the index of its share. That spoils all payloads but the source's message.
    pub(super) fn unpack(
        &mut self,
        codecs: &mut impl Codecs,
        node: NodeId,
        mut deliver: impl FnMut(usize, Option<&[u64]>),
    ) -> Result<(), Fault> {
        let (layout, (mut payloads, value, digit)) = (self.layout, self.split_own());
        let parts = layout.parts.iter().enumerate().rev();
        let mut parts = parts.filter(|(_, part)| part.relay < node).peekable();
        let shares = layout.shares.iter().enumerate().rev();
        for (index, &share) in shares.filter(|(_, share)| share.relay() < node) {
            let mut is_first = true;
            while let Some((place, part)) = parts.next_if(|(_, part)| part.relay == share.relay()) {
                match layout.segments[part.segment].source == part.relay {
                    true => limbs::assign(digit, payloads.reveal(part.segment)),
                    false => codecs.pop_digit(place, payloads.get(part.segment).extra, digit),
                }
                match core::mem::take(&mut is_first) {
                    true => value.copy_from_slice(digit),
                    false => codecs.push_digit(place, value, digit),
                }
            }
            let has_message = open_value(share, value)?;
            deliver(index, has_message.then_some(value));
        }
        Ok(())
    }

    /// Checks the one value of a code whose second segment can rest, without spoiling the payloads.
    pub(super) fn check_only_value(&mut self, codecs: &mut impl Codecs) -> Result<(), Fault> {
        let (layout, (mut payloads, value, digit)) = (self.layout, self.split_own());
        limbs::assign(value, payloads.get(0).extra);
        let is_busy = payloads.is_busy(1);
        limbs::assign(
            digit,
            if is_busy {
                payloads.get(1).message
            } else {
                &[]
            },
        );
        reveal(&layout.segments[1], is_busy, digit);
        codecs.push_digit(0, value, digit);
        open_value(layout.shares[0], value).map(drop)
    }
}
