//! Cuts parts of up to 1,024 slots in straight-line code: `N = 2H` limbs into two halves of `H`.
//!
//! Whatever the tables do not cover goes to [`wide`].

use core::hint::select_unpredictable;
use core::ops::Range;

use super::level::Level;
use super::offsets::Lookup;
use super::reciprocals::Counts;
use super::wide;
use crate::math::arith;
use crate::math::cpu::{carrying_add, prefetch};
use crate::numbering::Scratch;

/// A range of the columns of `a · b`, without the carry from the columns before.
///
/// Summing column by column keeps three limbs in registers, and stores each limb once.
#[inline(always)]
fn columns<const H: usize, const N: usize>(
    a: &[u64; H],
    b: &[u64; H],
    range: Range<usize>,
) -> [u64; N] {
    let (mut product, mut sum) = ([0; N], [0; 3]);
    macro_rules! unrolled {
        ($($column:literal)*) => {$(
            if range.contains(&$column) {
                for i in usize::saturating_sub($column + 1, H)..H.min($column + 1) {
                    let pair = arith::wide(a[i], b[$column - i]);
                    let (low, carry) = carrying_add(sum[0], pair as u64, false);
                    let (middle, carry) = carrying_add(sum[1], arith::high(pair), carry);
                    sum = [low, middle, sum[2] + u64::from(carry)];
                }
                product[$column % N] = sum[0];
                sum = [sum[1], sum[2], 0];
            }
        )*};
    }
    unrolled!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    let _ = sum;
    product
}

#[inline(always)]
fn half<const H: usize, const N: usize>(part: &[u64; N], start: usize) -> [u64; H] {
    core::array::from_fn(|i| part[start + i])
}

/// The bits of a part from `shift` on, of which the lowest 16 count.
#[inline(always)]
fn bits<const N: usize>(part: &[u64; N], shift: usize) -> u64 {
    let pair = |low: u64, high: u64| u128::from(high) << 64 | u128::from(low);
    match *part.as_slice() {
        [low, high] => (pair(low, high) >> (shift % 128)) as u64,
        _ => (pair(part[shift / 64 % N], part[(shift / 64 + 1) % N]) >> (shift % 64)) as u64,
    }
}

/// Takes an offset off an index unless it is too high, and says whether it did.
#[inline(always)]
fn subtract<const N: usize>(offset: &[u64], part: &mut [u64; N]) -> bool {
    let mut rest = *part;
    if arith::sub(&mut rest, offset) {
        return false;
    }
    *part = rest;
    true
}

/// Subtracts an index's offset where the key is too short to identify it, and returns the left weight.
#[cold]
#[inline(never)]
fn search<const N: usize>(
    level: &Level,
    weight: usize,
    part: &mut [u64; N],
    scratch: &mut Scratch,
) -> usize {
    match level.offsets.find(weight, part) {
        Some((left_weight, offset)) => {
            arith::sub(part, offset);
            left_weight
        }
        None => wide::work_out_left_weight(level, weight, part, scratch),
    }
}

/// Replaces a part by its quotient and remainder, or returns `None` where the tables end.
#[inline(always)]
fn divide<const H: usize, const N: usize>(
    counts: Counts<'_>,
    right_weight: usize,
    part: &mut [u64; N],
) -> Option<()> {
    let ([count, reciprocal], shift) = counts.get::<H>(right_weight)?;
    let top: [u64; H] = core::array::from_fn(|i| {
        let at = shift / 64 % H + i;
        ((u128::from(part[at + 1]) << 64 | u128::from(part[at])) >> (shift % 64)) as u64
    });
    let estimate = columns::<H, N>(&top, reciprocal, H.saturating_sub(2)..N);
    let left = half::<H, N>(&estimate, H);
    // Where a length is no power of two, its right part is often short.
    match H > 2 && counts.slots() <= 64 * (H / 2 + 1) {
        true => settle(left, count, H / 2 + 1, part),
        false => settle(left, count, H, part),
    }
    Some(())
}

/// Replaces a part by its quotient, which is `left` or one more, and its remainder. Twice the
/// divisor fits `len` limbs.
#[inline(always)]
fn settle<const H: usize, const N: usize>(
    mut left: [u64; H],
    count: &[u64; H],
    len: usize,
    part: &mut [u64; N],
) {
    let mut right = half::<H, N>(part, 0);
    arith::sub(
        &mut right[..len],
        &columns::<H, H>(&left, count, 0..len)[..len],
    );
    let mut less = right;
    let exact = arith::sub(&mut less[..len], &count[..len]);
    let mut correction = [0; H];
    correction[0] = u64::from(!exact);
    arith::add(&mut left, &correction);
    for i in 0..H {
        part[i] = left[i];
        part[H + i] = if i < len {
            select_unpredictable(exact, right[i], less[i])
        } else {
            0
        };
    }
}

/// Returns `None` and an unchanged part where the tables end.
#[inline(always)]
fn join<const H: usize, const N: usize>(
    (offsets, counts): (Lookup<'_>, Counts<'_>),
    [left_weight, right_weight]: [usize; 2],
    part: &mut [u64; N],
) -> Option<()> {
    let offset = offsets.get(left_weight + right_weight, left_weight, N)?;
    let ([count, _], _) = counts.get::<H>(right_weight)?;
    let mut rank: [u64; N] = columns(&half::<H, N>(part, 0), count, 0..N);
    let right: [u64; N] = core::array::from_fn(|i| part.get(H + i).copied().unwrap_or(0));
    arith::add(&mut rank, &right);
    arith::add(&mut rank, offset);
    *part = rank;
    Some(())
}

/// Cuts parts that lie side by side. Two short loops let the CPU overlap more parts than one long one.
#[inline(always)]
pub(super) fn split_all<const H: usize, const N: usize>(
    level: &Level,
    (limbs, weights): (&mut [u64], &mut [u32]),
    scratch: &mut Scratch,
) {
    let (parts, weights) = (limbs.as_chunks_mut::<N>().0, weights.as_chunks_mut::<N>().0);
    let (offsets, counts) = (level.offsets.lookup(), level.reciprocals.counts());
    // In between, the second half's weight is the place of the offset.
    for (part, weights) in parts.iter().zip(&mut *weights) {
        let weight = weights[0] as usize;
        weights[H] = u32::MAX;
        let Some((left, place)) = offsets.guess(
            weight,
            #[inline(always)]
            |shift| bits(part, shift),
            N,
        ) else {
            continue;
        };
        (weights[0], weights[H]) = ((weight | left << 16) as u32, place as u32);
        if let Some(offset) = offsets.offset(place, N) {
            prefetch(offset);
        }
        if let Some(entry) = counts.entry(weight - left, H).filter(|_| H > 2) {
            prefetch(entry);
        }
    }
    for (part, weights) in parts.iter_mut().zip(weights) {
        let (weight, mut left) = (usize::from(weights[0] as u16), weights[0] as usize >> 16);
        match offsets.offset(weights[H] as usize, N) {
            Some(offset) if subtract(offset, part) => {}
            _ => left = search(level, weight, part, scratch),
        }
        (weights[0], weights[H]) = (left as u32, (weight - left) as u32);
        if divide::<H, N>(counts, weight - left, part).is_none() {
            rarely();
            wide::divide(level, weight - left, part, scratch);
        }
    }
}

#[inline(always)]
pub(super) fn join_all<const H: usize, const N: usize>(
    level: &Level,
    (limbs, weights): (&mut [u64], &mut [u32]),
    scratch: &mut Scratch,
) {
    let (parts, weights) = (limbs.as_chunks_mut::<N>().0, weights.as_chunks_mut::<N>().0);
    let tables = (level.offsets.lookup(), level.reciprocals.counts());
    for (part, weights) in parts.iter_mut().zip(weights) {
        let sides = [weights[0] as usize, weights[H] as usize];
        weights[0] += weights[H];
        if join::<H, N>(tables, sides, part).is_none() {
            rarely();
            wide::join(level, sides, part, scratch);
        }
    }
}

#[cold]
fn rarely() {}
