//! Reading and writing runs of bits in a slice of limbs.

/// The 64 bits of `limbs` from bit `at` on, with zeros beyond the end.
#[inline(always)]
pub(crate) fn window(limbs: &[u64], at: usize) -> u64 {
    let limb = |i: usize| u128::from(limbs.get(i).copied().unwrap_or(0));
    ((limb(at / 64 + 1) << 64 | limb(at / 64)) >> (at % 64)) as u64
}

/// Appends runs of bits to a slice of limbs, lowest first, without a branch on their lengths.
pub(super) struct BitPacker<'a> {
    limbs: &'a mut [u64],
    len: usize,
    open: u64,
}

impl<'a> BitPacker<'a> {
    #[inline(always)]
    pub(super) fn new(limbs: &'a mut [u64]) -> Self {
        let (len, open) = (0, 0);
        Self { limbs, len, open }
    }

    /// Appends `count` bits, at most 64. The higher bits of `bits` are zero.
    #[inline(always)]
    pub(super) fn push(&mut self, bits: u64, count: usize) {
        let used = self.len % 64;
        let filled = self.open | bits << used;
        if let Some(limb) = self.limbs.get_mut(self.len / 64) {
            *limb = filled;
        }
        let spilled = bits >> 1 >> (63 - used);
        self.open = core::hint::select_unpredictable(used + count >= 64, spilled, filled);
        self.len += count;
    }

    /// Writes the last limb, and clears those after it.
    #[inline(always)]
    pub(super) fn finish(self) {
        if let Some([last, rest @ ..]) = self.limbs.get_mut(self.len / 64..) {
            *last = self.open;
            rest.fill(0);
        }
    }
}
