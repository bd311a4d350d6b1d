//! The linear operations on limb slices. A slice may have zeros at its high end.

use core::cmp::Ordering;

use num_bigint::BigUint;

/// The full product of two limbs.
#[inline(always)]
pub(crate) fn wide(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

/// The upper limb of two.
#[inline(always)]
pub(crate) fn high(pair: u128) -> u64 {
    (pair >> 64) as u64
}

/// The slice without its high zeros.
#[inline]
pub(crate) fn trim(mut limbs: &[u64]) -> &[u64] {
    while let [rest @ .., 0] = limbs {
        limbs = rest;
    }
    limbs
}

pub(crate) fn bit_len(limbs: &[u64]) -> usize {
    let limbs = trim(limbs);
    let unused = limbs.last().map_or(0, |top| top.leading_zeros());
    64 * limbs.len() - unused as usize
}

#[inline]
pub(crate) fn compare(a: &[u64], b: &[u64]) -> Ordering {
    let (a, b) = (trim(a), trim(b));
    let by_limbs = || a.iter().rev().cmp(b.iter().rev());
    a.len().cmp(&b.len()).then_with(by_limbs)
}

/// `target = value`, which fits.
#[inline]
pub(crate) fn assign(target: &mut [u64], value: &[u64]) {
    let len = value.len().min(target.len());
    debug_assert!(trim(value).len() <= len);
    target[..len].copy_from_slice(&value[..len]);
    target[len..].fill(0);
}

/// `limb += other + carry`, or the same with `-=`. Returns the next carry.
#[inline(always)]
fn step<const SUBTRACT: bool>(limb: &mut u64, other: u64, carry: bool) -> bool {
    let (first, second);
    if SUBTRACT {
        (*limb, first) = limb.overflowing_sub(other);
        (*limb, second) = limb.overflowing_sub(carry.into());
    } else {
        (*limb, first) = limb.overflowing_add(other);
        (*limb, second) = limb.overflowing_add(carry.into());
    }
    first | second
}

/// Applies a step to each pair of limbs, and then ripples the carry upward.
#[inline(always)]
fn ripple<const SUBTRACT: bool>(target: &mut [u64], other: &[u64]) -> bool {
    let (low, rest) = target.split_at_mut(other.len());
    let mut carry = false;
    // In runs of four the carry stays in the flags.
    let ((fours, odd), (other_fours, other_odd)) =
        (low.as_chunks_mut::<4>(), other.as_chunks::<4>());
    for (four, other) in fours.iter_mut().zip(other_fours) {
        for i in 0..4 {
            carry = step::<SUBTRACT>(&mut four[i], other[i], carry);
        }
    }
    for (limb, &other) in odd.iter_mut().zip(other_odd) {
        carry = step::<SUBTRACT>(limb, other, carry);
    }
    for limb in rest {
        if !carry {
            break;
        }
        carry = step::<SUBTRACT>(limb, 0, true);
    }
    carry
}

/// `sum += term`, which is no longer. Returns the carry.
#[inline(always)]
pub(crate) fn add(sum: &mut [u64], term: &[u64]) -> bool {
    ripple::<false>(sum, term)
}

/// `rest -= term`, which is no longer. Returns the borrow.
#[inline(always)]
pub(crate) fn sub(rest: &mut [u64], term: &[u64]) -> bool {
    ripple::<true>(rest, term)
}

pub(crate) fn to_biguint(limbs: &[u64]) -> BigUint {
    let halves = |&limb: &u64| [limb as u32, (limb >> 32) as u32];
    BigUint::new(limbs.iter().flat_map(halves).collect())
}
