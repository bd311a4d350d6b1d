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
    /// What the last comparison has found, until that is mended.
    pub(super) late: Option<i8>,
}

impl SlipSearch {
    /// The search of a port that has just found an idle block.
    pub(super) const AFTER_BEACON: Self = Self {
        pulses: 0,
        was_idle: true,
        is_behind: false,
        late: None,
    };

    /// The slots by which the beacon is late, if this block and the one before are idle. `heard` has the latest
    /// slot in its lowest bit.
    pub(super) fn compare(&mut self, beacon: Landmark, heard: u32) -> Option<i8> {
        // The wrong slots beyond the first `TOLERANCE − 1`.
        let excess = |late: i8| {
            let wrong = (heard ^ beacon.ending >> (LEAD as i8 + late)) << (u32::BITS - COMPARED);
            (1..TOLERANCE).fold(wrong, |wrong, _| wrong & wrong.wrapping_sub(1))
        };
        let is_sparse = core::mem::take(&mut self.pulses) <= beacon.most_transmissions;
        let was_idle = core::mem::take(&mut self.was_idle);
        let late = match excess(0) {
            _ if !is_sparse => return None,
            wrong if wrong & wrong.wrapping_sub(1) == 0 => 0,
            _ if !was_idle => return None,
            _ => *[1, -1, 2, -2, 3, -3]
                .iter()
                .find(|&&late| excess(late) == 0)?,
        };
        self.was_idle = true;
        was_idle.then_some(late)
    }
}
