//! Under an acknowledged code, which echo a node expects in each block.

use core::ops::Range;

use super::step::Step;
use crate::codec::Codecs;
use crate::content::Kind;
use crate::echo::Echo;
use crate::mask;
use crate::turn::Turn;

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
    #[inline(never)]
    pub(super) fn hears_echo(&mut self, turn: &Turn<'_>) -> bool {
        let (layout, successor) = (self.layout, self.state.node.0 + 1);
        let kind = self.state.echo[self.state.phase];
        let Some(test) = layout.echo_test.filter(|_| kind != Kind::Off) else {
            return true;
        };
        let quiet = self.quiet_slots();
        let echo = match layout.link_codes.beacon(successor) {
            None => Echo::Answer(kind, layout.answer()),
            Some(beacon) if kind == Kind::Idle => Echo::Beacon(beacon),
            Some(_) => {
                let leg = &layout.legs[successor];
                let lane = self.sizes.lane.split(&self.lanes[self.lane_start()..]);
                let (slots, letters) = if leg.weight > 0 {
                    (lane.successor, &[][..])
                } else {
                    leg.usable_slots(self.open);
                    (&*self.open, bytemuck::cast_slice(lane.history))
                };
                let (start, q) = (leg.start, leg.q);
                Echo::Word {
                    start,
                    slots,
                    letters,
                    q,
                }
            }
        };
        test(echo, quiet, turn.slots)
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
