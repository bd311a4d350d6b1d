//! The beacon: the fixed letters in a link's idle block, by which a node finds the boundaries of
//! blocks. It knows nothing of the code that protects the link's messages.

pub(crate) mod search;

use crate::mask;

/// A link's idle block, and how far from it a heard block may be.
///
/// Distances count 2 for a wrong slot and 1 for an erased one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Beacon<'a> {
    /// The slot of its first letter. All slots of the block outside the letters are silent.
    pub(crate) start: usize,
    pub(crate) letters: &'a [u8],
    /// The largest letter. Any larger byte is an erasure, unless it is a soft slot.
    pub(crate) q: u8,
    /// If the link has soft slots, the [SNR](crate::layout::SoftParity::snr) that it is planned for; else 0.
    pub(crate) snr: u8,
    /// Its last letters, which a search compares.
    pub(crate) compared: usize,
    /// The link's noise seldom puts more than `tolerance` of distance into `span` slots.
    pub(crate) tolerance: usize,
    pub(crate) span: usize,
}

impl Beacon<'_> {
    /// The slots of its letters.
    pub(crate) fn slots(&self) -> core::ops::Range<usize> {
        self.start..self.start + self.letters.len()
    }

    /// Whether a block is exactly an idle one that came a slot early or late, as far as the beacon's slots
    /// and the `covered` ones show. The beacon's first or last letter may have moved into a covered slot.
    pub(crate) fn has_slipped(&self, block: &[u8], covered: &[u64]) -> bool {
        let (heard, mut transmissions) = (&block[self.slots()], 0);
        let starts_with = |slots: &[u8], start: &[u8]| start.iter().zip(slots).all(|(a, b)| a == b);
        (starts_with(self.letters, &heard[1..]) || starts_with(heard, &self.letters[1..]))
            && !mask::any(covered, |slot| {
                transmissions += usize::from(block[slot] != 0);
                transmissions > 1
            })
    }

    /// Writes its letters into a block.
    pub(crate) fn write(&self, block: &mut [u8]) {
        block[self.slots()].copy_from_slice(self.letters);
    }
}
