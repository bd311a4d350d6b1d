//! Finds the whole slots that a clock has slipped between two idle blocks.
//!
//! Edges give the phase only to within a slot, and between two beacons there are none. If the frequency is not
//! known yet, the second beacon may come a few slots early or late. Its last letters tell by how many.

use crate::beacon::search::Landmark;

/// The most slots by which a beacon may have moved.
const REACH: u32 = 3;

/// The slots that are compared, and the most wrong ones among them.
const COMPARED: u32 = 24;
const TOLERANCE: u32 = 3;

/// The slots from the comparison to the end of the beacon.
pub(super) const LEAD: usize = REACH as usize + 1;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SlipSearch {
    /// The predecessor's pulses since the last comparison.
    pub(super) pulses: usize,
    was_idle: bool,
    /// Whether the port has gone back to before the comparison.
    pub(super) is_behind: bool,
}

impl SlipSearch {
    /// The search of a port that has just found an idle block.
    pub(super) const AFTER_BEACON: Self = Self {
        pulses: 0,
        was_idle: true,
        is_behind: false,
    };

    /// The slots by which the beacon is late, if this block and the one before are idle. `heard` has the latest
    /// slot in its lowest bit.
    pub(super) fn compare(&mut self, beacon: Landmark, heard: u32) -> Option<i32> {
        let distance = |late: i32| {
            let expected = beacon.ending >> (LEAD as i32 + late);
            ((heard ^ expected) << (u32::BITS - COMPARED)).count_ones()
        };
        let is_sparse = core::mem::take(&mut self.pulses) <= beacon.most_transmissions;
        let was_idle = core::mem::take(&mut self.was_idle);
        let late = match distance(0) {
            _ if !is_sparse => return None,
            ..=TOLERANCE => 0,
            _ if !was_idle => return None,
            _ => [1, -1, 2, -2, 3, -3]
                .into_iter()
                .find(|&late| distance(late) < TOLERANCE)?,
        };
        self.was_idle = true;
        was_idle.then_some(late)
    }
}
