//! The linear operations on limb slices. A slice may have zeros at its high end.

use num_bigint::BigUint;
pub(crate) use relay_timing_core::internal::limbs::{assign, bit_len, compare, trim};

use crate::math::cpu;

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

/// `a < b` for slices of one length.
#[inline(always)]
pub(crate) fn is_below(a: &[u64], b: &[u64]) -> bool {
    a.iter().rev().lt(b.iter().rev())
}

/// `limb += other + carry`, or the same with `-=`. Returns the next carry.
#[inline(always)]
fn step<const SUBTRACT: bool>(limb: &mut u64, other: u64, carry: bool) -> bool {
    let next;
    (*limb, next) = match SUBTRACT {
        true => cpu::borrowing_sub(*limb, other, carry),
        false => cpu::carrying_add(*limb, other, carry),
    };
    next
}

/// Applies a step to each pair of limbs, and then ripples the carry upward.
#[inline(always)]
fn ripple<const SUBTRACT: bool>(target: &mut [u64], other: &[u64]) -> bool {
    let (low, rest) = target.split_at_mut(other.len());
    let mut carry = false;
    // Within a run the carry stays in the flags.
    let ((runs, odd), (other_runs, other_odd)) = (low.as_chunks_mut::<8>(), other.as_chunks::<8>());
    for (run, other) in runs.iter_mut().zip(other_runs) {
        for i in 0..8 {
            carry = step::<SUBTRACT>(&mut run[i], other[i], carry);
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

/// The upper limb of `(upper · 2^64 + lower) · 2^shift`, in a form that vectorizes.
#[inline(always)]
fn funnel_up(upper: u64, lower: u64, shift: usize) -> u64 {
    upper << (shift % 64) | lower >> 1 >> (!shift % 64)
}

/// The lower limb of `(upper · 2^64 + lower) / 2^shift`.
#[inline(always)]
fn funnel_down(upper: u64, lower: u64, shift: usize) -> u64 {
    lower >> (shift % 64) | upper << 1 << (!shift % 64)
}

/// `target = limbs · 2^shift`, in one limb more. `shift` is below 64.
#[inline(always)]
pub(super) fn shift_up(target: &mut [u64], limbs: &[u64], shift: usize) {
    target[0] = limbs.first().map_or(0, |first| first << shift);
    if let [.., last] = *limbs {
        for ((target, &lower), &upper) in target[1..].iter_mut().zip(limbs).zip(&limbs[1..]) {
            *target = funnel_up(upper, lower, shift);
        }
        target[limbs.len()] = funnel_up(0, last, shift);
    }
}

/// `target = limbs / 2^shift`, in as many limbs. `shift` is below 64.
#[inline(always)]
pub(super) fn shift_down(target: &mut [u64], limbs: &[u64], shift: usize) {
    if let [.., last] = *limbs {
        for ((target, &lower), &upper) in target.iter_mut().zip(limbs).zip(&limbs[1..]) {
            *target = funnel_down(upper, lower, shift);
        }
        target[limbs.len() - 1] = last >> shift;
    }
}

/// `limbs /= 2^shift`. `shift` is below 64.
#[inline(always)]
pub(super) fn shift_down_in_place(limbs: &mut [u64], shift: usize) {
    for i in 1..limbs.len() {
        limbs[i - 1] = funnel_down(limbs[i], limbs[i - 1], shift);
    }
    if let Some(last) = limbs.last_mut() {
        *last >>= shift;
    }
}

pub(crate) fn to_biguint(limbs: &[u64]) -> BigUint {
    let halves = |&limb: &u64| [limb as u32, (limb >> 32) as u32];
    BigUint::new(limbs.iter().flat_map(halves).collect())
}
