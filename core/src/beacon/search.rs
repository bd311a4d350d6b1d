//! Looks for an idle block, one slot at a time and in bounded time for each.
//!
//! The *window* is the latest block's worth of slots. It matches if the slots where an idle block has
//! the beacon are close to its letters, and the whole window has hardly more transmissions than the
//! beacon. Any window within a frame holds a whole word and a whole run, so data does not pass for an
//! idle block, even if it imitates the beacon.
//!
//! Under a soft code only the end of the beacon is compared. It still takes hard decisions.
//!
//! The transmissions need only a running sum. The beacon's slots are kept as bit planes, 32 slots to a
//! `u32`, so that a few XORs compare them with its letters.

use super::Beacon;
use crate::slot::Slot;

/// The slots in one group of planes.
const GROUP: usize = u32::BITS as usize;

/// One bit of each slot in a group. Slots move up a bit at a time, and leave at the highest.
///
/// A group has a plane for each bit of a letter, where an erased slot counts as the letter `q + 1`. The
/// group of the latest slots comes first. It may have fewer than 32, and then its low bits stay 0.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Plane {
    heard: u32,
    expected: u32,
}

impl Plane {
    /// Takes in the first of the `len` bits in a queue at the bit `entry`, and appends the one that leaves. Gives the
    /// slots that then differ from the beacon.
    #[inline(always)]
    fn shift(&mut self, queue: &mut u32, len: usize, entry: u32) -> u32 {
        let oldest = self.heard >> (GROUP - 1);
        self.heard = self.heard << 1 | ((*queue & 1) * entry);
        *queue = (*queue | oldest << len) >> 1;
        self.heard ^ self.expected
    }
}

/// The state of a search. Its planes and its window lie in the caller's memory.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    q: u8,
    /// The beacon's SNR, which is 0 unless the slots are soft.
    pub(crate) snr: u8,
    planes_per_group: usize,
    /// The bit at which a slot enters the first group.
    entry: u32,
    /// The slots of a block, and those of them that follow the beacon.
    block: usize,
    tail: usize,
    /// The most that still matches: the distance of the beacon's slots from its letters, and the
    /// window's transmissions.
    most_distance: usize,
    most_transmissions: usize,
    /// The most transmissions that noise explains in a silent block.
    noise: usize,
    /// The slots heard since the search began, up to a block. Earlier slots count as silent.
    heard: usize,
    /// The window's transmissions, and the erased slots among the beacon's.
    transmissions: usize,
    erased: usize,
}

/// What a slot clock needs to know a beacon of on-off keying by its end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Landmark {
    /// Its last 32 letters, the last in the lowest bit.
    pub(crate) ending: u32,
    /// The most transmissions in an idle block.
    pub(crate) most_transmissions: usize,
}

const fn planes_per_group(q: u8) -> usize {
    (q as u32 + 1).ilog2() as usize + 1
}

/// 1 for a letter that is neither silent nor erased, and otherwise 0.
fn transmission(letter: u8, q: u8) -> usize {
    usize::from(letter.wrapping_sub(1) < q)
}

impl Search {
    /// The limbs of memory that its planes need.
    pub(crate) const fn memory(beacon: &Beacon<'_>) -> usize {
        beacon.compared.div_ceil(GROUP) * planes_per_group(beacon.q)
    }

    /// A search for a beacon in blocks of `block` slots.
    pub(crate) fn new(beacon: &Beacon<'_>, block: usize, planes: &mut [u64]) -> Self {
        let (len, planes_per_group) = (beacon.letters.len(), planes_per_group(beacon.q));
        let unused = beacon.compared.next_multiple_of(GROUP) - beacon.compared;
        planes.fill(0);
        let planes: &mut [Plane] = bytemuck::cast_slice_mut(&mut planes[..Self::memory(beacon)]);
        let mut own = 0;
        for (bit, &letter) in (unused..).zip(beacon.letters.iter().rev()) {
            let group = planes.iter_mut().skip(bit / GROUP * planes_per_group);
            for (index, plane) in group.take(planes_per_group).enumerate() {
                plane.expected |= (u32::from(letter) >> index & 1) << (bit % GROUP);
            }
            own += transmission(letter, beacon.q);
        }
        let errors = beacon.tolerance / 2;
        let noise_in_silence = errors * (block - len).div_ceil(beacon.span);
        Self {
            q: beacon.q,
            snr: beacon.snr,
            planes_per_group,
            entry: 1 << unused,
            block,
            tail: block - beacon.start - len,
            most_distance: beacon.tolerance,
            most_transmissions: own + noise_in_silence,
            noise: errors + noise_in_silence,
            heard: 0,
            transmissions: 0,
            erased: 0,
        }
    }

    /// Starts as if all earlier slots had been silent.
    pub(crate) fn restart(&mut self, planes: &mut [u64]) {
        (self.heard, self.transmissions, self.erased) = (0, 0, 0);
        for plane in bytemuck::cast_slice_mut::<_, Plane>(planes) {
            plane.heard = 0;
        }
    }

    /// The end of the beacon, if it has 32 letters.
    pub(crate) fn landmark(&self, planes: &[u64]) -> Option<Landmark> {
        let planes: &[Plane] = bytemuck::cast_slice(planes);
        let unused = self.entry.trailing_zeros();
        let earlier = match unused {
            0 => 0,
            _ => planes.get(self.planes_per_group)?.expected << (u32::BITS - unused),
        };
        Some(Landmark {
            ending: planes.first()?.expected >> unused | earlier,
            most_transmissions: self.most_transmissions,
        })
    }

    /// Whether the window has more transmissions than the link's noise explains.
    pub(crate) fn hears_traffic(&self) -> bool {
        self.transmissions > self.noise
    }

    /// Takes the next slot, and says whether an idle block ends with it. `window` starts with a ring of
    /// one block, and `position` goes round it from call to call.
    pub(crate) fn push(
        &mut self,
        planes: &mut [u64],
        window: &mut [u8],
        position: usize,
        heard: Slot,
    ) -> bool {
        let letter = heard.to_byte();
        let oldest = core::mem::replace(&mut window[position], letter);
        let mut transmissions = self.transmissions + transmission(letter, self.q);
        if self.heard < self.block {
            self.heard += 1;
        } else {
            transmissions -= transmission(oldest, self.q);
        }
        self.transmissions = transmissions;
        let entering = match position.checked_sub(self.tail) {
            _ if self.heard <= self.tail => 0,
            Some(index) => window[index],
            None => window[position + self.block - self.tail],
        };
        self.shift(bytemuck::cast_slice_mut(planes), entering) <= self.most_distance
            && self.transmissions <= self.most_transmissions
    }

    /// Moves a letter into the beacon's slots, and gives their distance from its letters.
    fn shift(&mut self, planes: &mut [Plane], letter: u8) -> usize {
        let erasure = u32::from(self.q) + 1;
        // A queue with a bit for each plane. What leaves one group enters the next.
        let mut queue = u32::from(letter);
        if queue >= erasure {
            (queue, self.erased) = (erasure, self.erased + 1);
        }
        let mut differing = 0;
        if let ([low, high], 2) = (&mut *planes, self.planes_per_group) {
            // The shortest beacon of on-off keying needs no loops, which shortens a chip's longest interrupt.
            let differs =
                low.shift(&mut queue, 2, self.entry) | high.shift(&mut queue, 2, self.entry);
            differing = differs.count_ones() as usize;
        } else {
            let (mut entry, mut planes) = (self.entry, planes);
            while let Some(group) = planes.split_off_mut(..self.planes_per_group) {
                let mut differs = 0;
                for plane in group {
                    differs |= plane.shift(&mut queue, self.planes_per_group, entry);
                }
                (entry, differing) = (1, differing + differs.count_ones() as usize);
            }
        }
        self.erased -= usize::from(queue == erasure);
        // An erased slot differs from every letter, but is only half as far from it as a wrong one.
        2 * differing - self.erased
    }
}
