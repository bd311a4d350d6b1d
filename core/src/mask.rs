//! Sets of slots as plain limbs: slot 0 is the lowest bit of the first limb.

use core::ops::Range;

/// The limbs of a mask over `slots` slots.
#[must_use]
pub const fn limbs(slots: usize) -> usize {
    slots.div_ceil(64)
}

/// Sets the first `count` slots and clears the others.
pub fn set_first(mask: &mut [u64], count: usize) {
    let (full, rest) = mask.split_at_mut(mask.len().min(count / 64));
    full.fill(u64::MAX);
    if let [partial, rest @ ..] = rest {
        *partial = (1 << (count % 64)) - 1;
        rest.fill(0);
    }
}

/// Turns the slots in which a node sends into those in which it listens, or back.
#[cfg_attr(target_os = "none", inline(never))]
pub fn invert(mask: &mut [u64], slots: usize) {
    for limb in &mut *mask {
        *limb = !*limb;
    }
    if let Some(last) = mask.last_mut() {
        *last &= u64::MAX >> (slots.wrapping_neg() % 64);
    }
}

/// Whether a slot is in the set.
#[must_use]
pub fn contains(mask: &[u64], slot: usize) -> bool {
    mask[slot / 64] >> (slot % 64) & 1 == 1
}

/// Adds a slot.
pub fn insert(mask: &mut [u64], slot: usize) {
    mask[slot / 64] |= 1 << (slot % 64);
}

/// Adds the slots of another set, whose slot 0 is slot `start` here.
pub(crate) fn insert_all(mask: &mut [u64], other: &[u64], start: usize) {
    let mut carried = 0;
    for (limb, &bits) in mask[start / 64..].iter_mut().zip(other.iter().chain(&[0])) {
        *limb |= bits << (start % 64) | carried;
        carried = bits >> 1 >> (63 - start % 64);
    }
}

/// Adds the slots of a range.
pub(crate) fn insert_range(mask: &mut [u64], mut slots: Range<usize>) {
    while !slots.is_empty() {
        let count = slots.len().min(64 - slots.start % 64);
        mask[slots.start / 64] |= u64::MAX >> (64 - count) << (slots.start % 64);
        slots.start += count;
    }
}

/// Removes all slots but the first `count`.
pub(crate) fn keep_first(mask: &mut [u64], count: usize) {
    if let Some(first_dropped) = nth(mask, count) {
        mask[first_dropped / 64] &= (1 << (first_dropped % 64)) - 1;
        mask[first_dropped / 64 + 1..].fill(0);
    }
}

/// The number of slots in the set.
#[must_use]
#[inline]
pub fn weight(mask: &[u64]) -> usize {
    mask.iter().map(|limb| limb.count_ones() as usize).sum()
}

/// The index in memory of half a limb. Loops work on halves, since 32-bit CPUs are slow at whole limbs.
const fn half_place(index: usize) -> usize {
    index ^ cfg!(target_endian = "big") as usize
}

/// Half a limb, counted from the lowest, or 0 beyond the last.
pub(crate) fn half(limbs: &[u64], index: usize) -> u32 {
    let halves: &[u32] = bytemuck::cast_slice(limbs);
    if let Some(&half) = halves.get(half_place(index)) {
        half
    } else {
        0
    }
}

pub(crate) fn set_half(limbs: &mut [u64], index: usize, half: u32) {
    bytemuck::cast_slice_mut(limbs)[half_place(index)] = half;
}

/// Visits the slots of the set in rising order, until one is `wanted`. Says whether one was.
#[inline(always)]
pub(crate) fn any(mask: &[u64], mut wanted: impl FnMut(usize) -> bool) -> bool {
    for index in 0..2 * mask.len() {
        let mut bits = half(mask, index);
        while bits != 0 {
            if wanted(32 * index + bits.trailing_zeros() as usize) {
                return true;
            }
            bits &= bits - 1;
        }
    }
    false
}

/// Visits the letters of `word` in the slots of the set.
#[inline(always)]
pub(crate) fn for_letters(mask: &[u64], word: &[u8], mut visit: impl FnMut(u8)) {
    any(mask, |slot| {
        visit(word[slot]);
        false
    });
}

/// The slot of the set that has `earlier` ones before it, if there is one.
pub(crate) fn nth(mask: &[u64], mut earlier: usize) -> Option<usize> {
    for (index, &limb) in mask.iter().enumerate() {
        match earlier.checked_sub(limb.count_ones() as usize) {
            Some(rest) => earlier = rest,
            None => {
                let later = (0..earlier).fold(limb, |bits, _| bits & (bits - 1));
                return Some(64 * index + later.trailing_zeros() as usize);
            }
        }
    }
    None
}

/// Replaces the set bits of `mask`, in order, by the bits of `bits`.
pub(crate) fn deposit(bits: &[u64], mask: &mut [u64]) {
    let mut used = 0;
    for index in 0..2 * mask.len() {
        let (mut open, mut taken, shift) = (half(mask, index), 0, used % 32);
        let mut next =
            half(bits, used / 32) >> shift | half(bits, used / 32 + 1) << 1 << (31 - shift);
        used += open.count_ones() as usize;
        // The last relay's successor listens everywhere.
        if open == u32::MAX {
            (open, taken) = (0, next);
        }
        while open != 0 {
            let rest = open & (open - 1);
            taken |= (open ^ rest) * (next & 1);
            (open, next) = (rest, next >> 1);
        }
        set_half(mask, index, taken);
    }
}
