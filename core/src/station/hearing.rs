//! The slots of a whole block in which a node hears each of its neighbours, gathered from its lanes.

use super::lane::Lane;
use super::sizes::Sizes;
use crate::content::Kind;
use crate::layout::Layout;
use crate::mask;
use crate::turn::Turn;

/// A node with its lanes in one of the `lag` cascades.
pub(super) struct Hearing<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) sizes: &'a Sizes,
    pub(super) node: usize,
    pub(super) lanes: &'a [u64],
}

impl Hearing<'_> {
    fn lane(&self, segment: usize) -> &[u64] {
        &self.lanes[self.sizes.lane_start(0, segment)..]
    }

    fn insert_run(&self, slots: &mut [u64], link: usize) {
        if let Some(beacon) = self.layout.link_codes.beacon(link) {
            mask::insert_range(slots, beacon.slots());
        }
    }

    /// Writes the slots of the predecessor's words, which its parity covers.
    #[inline]
    pub(super) fn covered(&self, slots: &mut [u64]) {
        slots.fill(0);
        for (index, segment) in self.layout.segments[..self.sizes.heard].iter().enumerate() {
            let leg = &self.layout.legs[segment.leg(self.node - 1)];
            mask::insert_all(
                slots,
                Lane::listening(self.sizes, self.lane(index), leg),
                leg.start,
            );
        }
    }

    /// Writes the masks of a port's block, in which the successor sends a block of the kind `echo`.
    /// `scratch` holds a mask.
    #[inline]
    pub(super) fn tell_port(&self, turn: &mut Turn<'_>, echo: Kind, scratch: &mut [u64]) {
        let (predecessor, successor) = turn.masks();
        if !predecessor.is_empty() {
            self.predecessor(predecessor);
        }
        if !successor.is_empty() {
            self.successor(echo, successor, scratch);
        }
    }

    /// Writes all slots in which the predecessor may send.
    fn predecessor(&self, slots: &mut [u64]) {
        self.covered(slots);
        let Some(sender) = self.node.checked_sub(1) else {
            return;
        };
        // The blind scheme's source sends in the idle pattern of relay 1 too.
        let leg = &self.layout.legs[sender];
        if leg.listening == leg.slots {
            mask::insert_range(slots, leg.start..leg.start + leg.slots);
        }
        self.insert_run(slots, sender);
    }

    /// Writes all slots in which the successor may send a block of this kind.
    fn successor(&self, kind: Kind, slots: &mut [u64], scratch: &mut [u64]) {
        let (layout, sender) = (self.layout, self.node + 1);
        slots.fill(0);
        if kind == Kind::Off || sender > layout.relays {
            return;
        }
        self.insert_run(slots, sender);
        if kind == Kind::Idle {
            return;
        }
        let segments = layout
            .segments
            .iter()
            .take_while(|segment| segment.source.0 <= sender);
        for (index, segment) in segments.enumerate() {
            let leg = &layout.legs[segment.leg(sender)];
            let sending = if leg.weight > 0 {
                self.sizes.lane.split(self.lane(index)).successor
            } else {
                leg.usable_slots(scratch);
                &*scratch
            };
            mask::insert_all(slots, sending, leg.start);
        }
    }
}
