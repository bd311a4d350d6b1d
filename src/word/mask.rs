//! Sets of slots as plain limbs, for the inner loops: slot 0 is the lowest bit of the first limb.

/// The limbs of a mask over `slots` slots.
#[inline]
pub(crate) fn limbs(slots: usize) -> usize {
    slots.div_ceil(64)
}

/// Sets the first `count` slots and clears the others.
#[inline]
pub(crate) fn set_first(mask: &mut [u64], count: usize) {
    for (i, limb) in mask.iter_mut().enumerate() {
        *limb = match count.saturating_sub(64 * i) {
            bits @ ..64 => (1 << bits) - 1,
            _ => u64::MAX,
        };
    }
}

/// Turns the slots in which a node sends into those in which it listens, or back.
#[inline]
pub(crate) fn invert(mask: &mut [u64], slots: usize) {
    for limb in &mut *mask {
        *limb = !*limb;
    }
    if let Some(last) = mask.last_mut() {
        *last &= u64::MAX >> (slots.wrapping_neg() % 64);
    }
}

#[inline]
pub(crate) fn contains(mask: &[u64], slot: usize) -> bool {
    mask[slot / 64] >> (slot % 64) & 1 == 1
}

#[inline]
pub(crate) fn insert(mask: &mut [u64], slot: usize) {
    mask[slot / 64] |= 1 << (slot % 64);
}

#[inline(always)]
pub(crate) fn weight(mask: &[u64]) -> usize {
    mask.iter().map(|limb| limb.count_ones() as usize).sum()
}
