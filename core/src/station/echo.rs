//! Under an acknowledged code, the test whether the successor has passed a block on.
//!
//! The *echo* of an idle block is the successor's beacon. That of a message is its pattern, or on a fixed
//! schedule its word. The last relay hears the sink's answer. An echo only shows that the successor is on and
//! in step; whether the message is right is for the sink's checksums to say.

use core::ops::Range;

use super::step::Step;
use crate::acknowledged::answer_letter;
use crate::codec::Codecs;
use crate::content::Kind;
use crate::mask;
use crate::slot::Slot;
use crate::turn::Turn;

/// How far some slots are from what was expected: 2 for a wrong one, and 1 for an erased one.
#[derive(Default)]
struct Comparison {
    slots: usize,
    distance: usize,
    /// The same for those slots that should have a transmission.
    transmissions: usize,
    missing: usize,
}

impl Comparison {
    fn add(&mut self, heard: Slot, expected: Slot) {
        let distance = usize::from(heard != expected) << usize::from(heard != Slot::ERASED);
        (self.slots, self.distance) = (self.slots + 1, self.distance + distance);
        if !expected.is_silent() {
            (self.transmissions, self.missing) = (self.transmissions + 1, self.missing + distance);
        }
    }

    /// At most a quarter of the slots are wrong, and fewer than half of the transmissions. So silence never
    /// passes for a light word.
    fn is_close(&self) -> bool {
        2 * self.distance <= self.slots && self.missing < self.transmissions.max(1)
    }
}

impl Step<'_> {
    /// The slots in which the source must hear nothing: the run of node 2, which is too far away. They tell
    /// a burst or a stuck carrier from an echo. A relay needs none, since those would spoil its own block.
    fn quiet_slots(&self) -> Range<usize> {
        match (self.state.node.0, self.layout.link_codes.beacon(2)) {
            (0, Some(beacon)) => beacon.slots(),
            (0, None) if self.layout.relays == 1 => self.layout.answer(),
            _ => 0..0,
        }
    }

    fn lane_start(&self) -> usize {
        self.sizes.lane_start(self.state.phase, 0)
    }

    /// Whether a heard block has the echo that is due in it, if any is.
    #[inline]
    pub(super) fn hears_echo(&mut self, turn: &Turn<'_>) -> bool {
        self.layout.echo_test.is_none_or(|test| test(self, turn))
    }

    /// The same under an acknowledged code.
    pub(crate) fn has_echo(&mut self, turn: &Turn<'_>) -> bool {
        let (layout, block, successor) = (self.layout, &*turn.slots, self.state.node.0 + 1);
        let (mut echo, mut quiet) = (Comparison::default(), Comparison::default());
        match (
            self.state.echo[self.state.phase],
            layout.link_codes.beacon(successor),
        ) {
            (Kind::Off, _) => return true,
            (kind, None) => {
                for (index, &heard) in block[layout.answer()].iter().enumerate() {
                    echo.add(heard, answer_letter(kind, index));
                }
            }
            (Kind::Idle, Some(beacon)) => {
                for (&heard, &letter) in block[beacon.slots()].iter().zip(beacon.letters) {
                    echo.add(heard, Slot::from_byte(letter));
                }
            }
            (Kind::Message, Some(_)) => self.compare_word(block, &mut echo),
        }
        for &heard in &block[self.quiet_slots()] {
            quiet.add(heard, Slot::SILENT);
        }
        echo.is_close() && quiet.is_close()
    }

    fn compare_word(&mut self, block: &[Slot], echo: &mut Comparison) {
        let leg = &self.layout.legs[self.state.node.0 + 1];
        let lane = self.sizes.lane.split(&self.lanes[self.lane_start()..]);
        let word: &[Slot] = bytemuck::cast_slice(lane.history);
        let slots = if leg.weight > 0 {
            lane.successor
        } else {
            leg.usable_slots(self.open);
            &*self.open
        };
        mask::any(slots, |slot| {
            let heard = block[leg.start + slot];
            // The symbols of a pattern are not known here, so any will do.
            let is_symbol = heard.to_byte().wrapping_sub(1) < leg.q;
            match leg.weight {
                0 => echo.add(heard, word[slot]),
                _ => echo.add(heard, if is_symbol { heard } else { Slot::from(true) }),
            }
            false
        });
    }

    /// On a fixed schedule, works out the word in which the successor will pass on this block. It is due
    /// two turns from now, so it waits behind the one for the next turn.
    #[inline]
    pub(super) fn expect_word<C: Codecs>(
        &mut self,
        codecs: &mut C,
        kind: Kind,
    ) -> Result<(), C::Error> {
        if self.sizes.depth > 1 || self.sizes.lane.history == 0 {
            return Ok(());
        }
        let (successor, start) = (self.state.node.0 + 1, self.lane_start());
        let words = self.sizes.lane.split(&mut self.lanes[start..]).history;
        let (next, later) = words.split_at_mut(words.len() / 2);
        next.copy_from_slice(later);
        if kind == Kind::Message {
            let leg = &self.layout.legs[successor];
            let word = &mut bytemuck::cast_slice_mut(later)[..leg.slots];
            let open = &mut self.open[..mask::limbs(leg.slots)];
            leg.usable_slots(open);
            codecs.encode(successor, &self.payloads.get(0), open, self.pattern, word)?;
            codecs.scatter(open, word);
        }
        Ok(())
    }

    /// Tells the port of the slots that only the test for an `echo` of this kind needs.
    #[inline]
    pub(super) fn listen_for(&self, echo: Kind, turn: &mut Turn<'_>) {
        if !self.layout.is_acknowledged() || echo == Kind::Off {
            return;
        }
        let slots = match self.state.node.0 == self.layout.relays {
            true => self.layout.answer(),
            false => self.quiet_slots(),
        };
        if let (_, successor @ [_, ..]) = turn.masks() {
            mask::insert_range(successor, slots);
        }
    }
}
