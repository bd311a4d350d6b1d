//! Looks for an idle block, one slot at a time and in bounded time for each.
//!
//! The *window* is the latest block's worth of slots. It matches if the slots where an idle block has
//! the beacon are close to its letters, and all other slots are close to silence. Every block with a
//! message has transmissions somewhere in such a window, so data does not pass for an idle block,
//! even if it imitates the beacon.
//!
//! The silent part needs only running sums. The beacon's part is kept as bit planes, 32 slots to a
//! word, so that a few XORs compare it with the letters.

use super::{Beacon, distance_from_silence};

/// The slots in one word of a bit plane.
const GROUP: usize = u32::BITS as usize;

/// One bit of each letter in a group of slots, the latest slot lowest.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Plane {
    heard: u32,
    expected: u32,
}

/// The state of a search. Its planes and its window lie in the caller's memory.
///
/// Each group has a plane for each bit of a letter, and before those a plane whose `heard` marks the
/// erased slots and whose `expected` marks the slots that belong to the beacon.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    q: u8,
    planes_per_group: usize,
    /// The beacon's slots, and the slots of a block that follow them.
    len: usize,
    tail: usize,
    /// The largest distance that still matches, in the beacon's part and in the silent part.
    beacon_tolerance: usize,
    silence_tolerance: usize,
    /// The slots heard since the search began, up to a block. Earlier slots count as silent.
    heard: usize,
    /// The distance from silence of the whole window, and of the beacon's part.
    window_distance: usize,
    beacon_distance: usize,
    /// The erased slots in the beacon's part.
    erased: usize,
}

const fn planes_per_group(q: u8) -> usize {
    q.ilog2() as usize + 2
}

impl Search {
    /// The limbs of memory that its planes need.
    pub(crate) const fn memory(beacon: &Beacon<'_>) -> usize {
        beacon.letters.len().div_ceil(GROUP) * planes_per_group(beacon.q)
    }

    /// A search for a beacon in blocks of `block` slots.
    pub(crate) fn new(beacon: &Beacon<'_>, block: usize, planes: &mut [u64]) -> Self {
        let (len, planes_per_group) = (beacon.letters.len(), planes_per_group(beacon.q));
        planes.fill(0);
        let planes: &mut [Plane] = bytemuck::cast_slice_mut(planes);
        for (age, &letter) in beacon.letters.iter().rev().enumerate() {
            let group = &mut planes[age / GROUP * planes_per_group..][..planes_per_group];
            let bits = u32::from(letter) << 1 | 1;
            for (index, plane) in group.iter_mut().enumerate() {
                plane.expected |= (bits >> index & 1) << (age % GROUP);
            }
        }
        Self {
            q: beacon.q,
            planes_per_group,
            len,
            tail: block - beacon.start - len,
            beacon_tolerance: beacon.tolerance,
            silence_tolerance: beacon.tolerance * (block - len).div_ceil(beacon.span),
            heard: 0,
            window_distance: 0,
            beacon_distance: 0,
            erased: 0,
        }
    }

    /// Starts as if all earlier slots had been silent.
    pub(crate) fn restart(&mut self, planes: &mut [u64]) {
        (self.heard, self.erased) = (0, 0);
        (self.window_distance, self.beacon_distance) = (0, 0);
        for plane in bytemuck::cast_slice_mut::<_, Plane>(planes) {
            plane.heard = 0;
        }
    }

    /// Whether the window has more transmissions than the link's noise explains.
    pub(crate) fn hears_traffic(&self) -> bool {
        self.window_distance > self.beacon_tolerance + self.silence_tolerance
    }

    /// Takes the next letter, and says whether an idle block ends with it. `window` is a ring of one
    /// block, and `position` goes round it from call to call.
    pub(crate) fn push(
        &mut self,
        planes: &mut [u64],
        window: &mut [u8],
        position: usize,
        letter: u8,
    ) -> bool {
        let (q, block) = (self.q, window.len());
        let oldest = core::mem::replace(&mut window[position], letter);
        self.window_distance += distance_from_silence(letter, q);
        if self.heard < block {
            self.heard += 1;
        } else {
            self.window_distance -= distance_from_silence(oldest, q);
        }

        let heard = self.heard;
        let aged = |age: usize| match position.checked_sub(age) {
            _ if age >= heard => 0,
            Some(place) => window[place],
            None => window[position + block - age],
        };
        let (entering, leaving) = (aged(self.tail), aged(self.tail + self.len));
        self.beacon_distance += distance_from_silence(entering, q);
        self.beacon_distance -= distance_from_silence(leaving, q);
        self.erased = self.erased + usize::from(entering > q) - usize::from(leaving > q);

        let distance = 2 * self.shift_planes(planes, entering) + self.erased;
        distance <= self.beacon_tolerance
            && self.window_distance - self.beacon_distance <= self.silence_tolerance
    }

    /// Moves a letter into the beacon's part, and counts the wrong slots there.
    fn shift_planes(&self, planes: &mut [u64], letter: u8) -> usize {
        let mut planes: &mut [Plane] = bytemuck::cast_slice_mut(planes);
        // A bit for each plane. What leaves one group enters the next.
        let mut entering = if letter > self.q {
            1
        } else {
            u32::from(letter) << 1
        };
        let mut wrong = 0;
        while let Some([marks, bits @ ..]) = planes.split_off_mut(..self.planes_per_group) {
            let (mut leaving, mut differing) = (0, 0);
            for (index, plane) in bits.iter_mut().enumerate() {
                leaving |= plane.shift(entering >> (index + 1) & 1) << (index + 1);
                differing |= plane.heard ^ plane.expected;
            }
            entering = leaving | marks.shift(entering & 1);
            wrong += (differing & marks.expected & !marks.heard).count_ones() as usize;
        }
        wrong
    }
}

impl Plane {
    /// Takes the latest slot's bit, and gives the oldest slot's.
    fn shift(&mut self, bit: u32) -> u32 {
        let oldest = self.heard >> (GROUP - 1);
        self.heard = self.heard << 1 | bit;
        oldest
    }
}
