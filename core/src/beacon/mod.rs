//! The beacon: the fixed letters in a link's idle block, by which a node finds the boundaries of
//! blocks. It knows nothing of the code that protects the link's messages.

pub(crate) mod search;

/// A link's idle block, and how far from it a heard block may be.
///
/// Distances count 2 for a wrong slot and 1 for an erased one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Beacon<'a> {
    /// The slot of its first letter. All slots of the block outside the letters are silent.
    pub(crate) start: usize,
    pub(crate) letters: &'a [u8],
    /// The largest letter. Any larger byte is an erasure.
    pub(crate) q: u8,
    /// The link's noise seldom puts more than `tolerance` of distance into `span` slots.
    pub(crate) tolerance: usize,
    pub(crate) span: usize,
}

impl Beacon<'_> {
    /// The slots of its letters.
    pub(crate) fn slots(&self) -> core::ops::Range<usize> {
        self.start..self.start + self.letters.len()
    }

    /// Writes its letters into a block.
    pub(crate) fn write(&self, block: &mut [u8]) {
        block[self.slots()].copy_from_slice(self.letters);
    }
}
