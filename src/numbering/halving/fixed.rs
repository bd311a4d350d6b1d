//! Cuts parts of up to 1,024 slots in straight-line code: `N = 2H` limbs into two halves of `H`.
//!
//! Whatever the tables do not cover goes to [`wide`].

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::RangeInclusive;

use num_bigint::BigUint;

use super::binomials::Binomials;
use super::level::Level;
use super::{Run, wide};
use crate::arith::{self, Natural, high};
use crate::cpu::{self, window};
use crate::numbering::Scratch;

/// Most limbs in a part of this tier.
pub(super) const MOST_LIMBS: usize = 16;

/// The counts `B = C(b, k)` of a right part, each with what Barrett's division by it needs.
///
/// With `t` two less than the bits of `B`, and `R = ⌊(2^(64H + t) − 1) / B⌋`, the quotient of `x`
/// is `(x >> t) · R >> 64H` or one more. That holds because the quotient is the rank of a left
/// part, and `C(64H, 32H) < 2^(64H − 3)`.
#[derive(Debug, Default)]
pub(super) struct Reciprocals {
    first_weight: usize,
    /// `B` and `R` for each weight.
    limbs: Vec<u64>,
    shifts: Vec<u16>,
}

impl Reciprocals {
    pub(super) fn new(row: &Binomials, weights: RangeInclusive<usize>, half: usize) -> Self {
        let mut table = Self {
            first_weight: *weights.start(),
            ..Self::default()
        };
        let mut buffer = Natural::ZERO;
        for weight in weights {
            let count = row.get(weight, &mut buffer);
            let shift = arith::bit_len(count).saturating_sub(2);
            let scale = (BigUint::from(1u8) << (64 * half + shift)) - 1u8;
            for limbs in [count, &(scale / arith::to_biguint(count)).to_u64_digits()] {
                table.limbs.extend((0..half).map(|i| window(limbs, 64 * i)));
            }
            table.shifts.push(shift as u16);
        }
        table
    }

    #[inline(always)]
    fn get<const H: usize>(&self, weight: usize) -> Option<(&[[u64; H]; 2], usize)> {
        let entry = weight.wrapping_sub(self.first_weight);
        let pair = self
            .limbs
            .as_chunks::<H>()
            .0
            .as_chunks::<2>()
            .0
            .get(entry)?;
        Some((pair, usize::from(*self.shifts.get(entry)?)))
    }
}

/// `total += a · b`, modulo the length of `total`, column by column.
#[inline(always)]
fn add_product<const H: usize, const N: usize>(total: &mut [u64; N], a: &[u64; H], b: &[u64; H]) {
    for (i, &factor) in a.iter().enumerate() {
        let mut carry = 0;
        for j in 0..H.min(N - i) {
            let sum = arith::wide(factor, b[j]) + u128::from(total[i + j]) + u128::from(carry);
            (total[i + j], carry) = (sum as u64, high(sum));
        }
        if i + H < N {
            total[i + H] = carry;
        }
    }
}

#[inline(always)]
fn halves<const H: usize, const N: usize>(part: &[u64; N]) -> [[u64; H]; 2] {
    [0, H].map(
        #[inline(always)]
        |start| core::array::from_fn(|i| part[start + i]),
    )
}

/// Returns the left weight, or `None` and an unchanged part where the tables end.
#[inline(always)]
fn split<const H: usize, const N: usize>(
    level: &Level,
    weight: usize,
    part: &mut [u64; N],
) -> Option<usize> {
    let table = level.offsets(weight)?;
    let key = window(part, table.key_shift);
    let mut position = usize::from(table.guide[usize::from((key >> table.guide_shift) as u8)]);
    position += usize::from(key >= *table.keys.get(position + 1)?);
    while key >= *table.keys.get(position + 1)? {
        position += 1;
    }
    let left_weight = usize::from(*table.left_weights.get(position)?);
    let ([count, reciprocal], shift) = level.reciprocals.get::<H>(weight - left_weight)?;

    let mut index = *part;
    if arith::sub(&mut index, table.limbs.as_chunks::<N>().0.get(position)?) {
        // The keys are equal, and the index is below the offset in its lower bits.
        return None;
    }
    let top: [u64; H] = core::array::from_fn(|i| {
        let at = shift / 64 % H + i;
        ((u128::from(index[at + 1]) << 64 | u128::from(index[at])) >> (shift % 64)) as u64
    });
    let mut estimate = [0; N];
    add_product(&mut estimate, &top, reciprocal);
    let [_, mut left] = halves::<H, N>(&estimate);
    let ([mut right, _], mut taken) = (halves::<H, N>(&index), [0; H]);
    add_product(&mut taken, &left, count);
    arith::sub(&mut right, &taken);

    let mut less = right;
    let exact = arith::sub(&mut less, count);
    let mut correction = [0; H];
    correction[0] = u64::from(!exact);
    arith::add(&mut left, &correction);
    for i in 0..H {
        part[i] = left[i];
        part[H + i] = select_unpredictable(exact, right[i], less[i]);
    }
    Some(left_weight)
}

/// Returns `None` and an unchanged part where the tables end.
#[inline(always)]
fn join<const H: usize, const N: usize>(
    level: &Level,
    [left_weight, right_weight]: [usize; 2],
    part: &mut [u64; N],
) -> Option<()> {
    let table = level.offsets(left_weight + right_weight)?;
    let offset = table
        .limbs
        .as_chunks::<N>()
        .0
        .get(table.cut.position(left_weight))?;
    let ([count, _], _) = level.reciprocals.get::<H>(right_weight)?;
    let [left, right] = halves::<H, N>(part);
    let mut index = [0; N];
    index[..H].copy_from_slice(&right);
    add_product(&mut index, &left, count);
    arith::add(&mut index, offset);
    *part = index;
    Some(())
}

pub(super) fn split_all<const H: usize, const N: usize>(
    run: &Run<Level>,
    limbs: &mut [u64],
    scratch: &mut Scratch,
) {
    cpu::tuned(
        #[inline(always)]
        || {
            let level = &*run.table;
            for i in run.limbs.start / N..run.limbs.end / N {
                let weights = &mut scratch.weights.as_chunks_mut::<N>().0[i];
                let weight = weights[0] as usize;
                match split::<H, N>(level, weight, &mut limbs.as_chunks_mut().0[i]) {
                    Some(left) => (weights[0], weights[H]) = (left as u32, (weight - left) as u32),
                    None => wide::split(level, i * N, limbs, scratch),
                }
            }
        },
    );
}

pub(super) fn join_all<const H: usize, const N: usize>(
    run: &Run<Level>,
    limbs: &mut [u64],
    scratch: &mut Scratch,
) {
    cpu::tuned(
        #[inline(always)]
        || {
            let level = &*run.table;
            for i in run.limbs.start / N..run.limbs.end / N {
                let weights = &mut scratch.weights.as_chunks_mut::<N>().0[i];
                let sides = [weights[0] as usize, weights[H] as usize];
                match join::<H, N>(level, sides, &mut limbs.as_chunks_mut().0[i]) {
                    Some(()) => weights[0] += weights[H],
                    None => wide::join(level, i * N, limbs, scratch),
                }
            }
        },
    );
}
