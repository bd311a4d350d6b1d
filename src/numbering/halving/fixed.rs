//! Cuts parts of up to 1,024 slots in straight-line code: `N = 2H` limbs into two halves of `H`.
//!
//! Whatever the tables do not cover goes to [`wide`].

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::{Range, RangeInclusive};

use num_bigint::BigUint;

use super::binomials::Binomials;
use super::level::Level;
use super::{Run, wide};
use crate::arith::{self, Natural};
use crate::cpu::{self, window};
use crate::numbering::Scratch;

/// Most limbs in a part of this tier.
pub(super) const MOST_LIMBS: usize = 16;

/// The counts `B = C(b, k)` of a right part, each with what Barrett's division by it needs.
///
/// With `t` two less than the bits of `B`, and `R = ⌊(2^(64H + t) − 1) / B⌋`, the quotient of `x`
/// is `(x >> t) · R >> 64H` or one more. That holds because the quotient is the rank of a left
/// part, and `C(64H, 32H) < 0.8 · 2^(64H − 3)`. The margin also covers leaving out the product's
/// columns below `H − 2`.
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

/// A range of the columns of `a · b + term`, without the carry from the columns before.
///
/// Summing column by column stores each limb once, and keeps the carries out of each other's way.
#[inline(always)]
fn columns<const H: usize, const N: usize>(
    a: &[u64; H],
    b: &[u64; H],
    range: Range<usize>,
    term: impl Fn(usize) -> u128,
) -> [u64; N] {
    let (mut product, mut sum) = ([0; N], 0u128);
    macro_rules! unrolled {
        ($($column:literal)*) => {$(
            if range.contains(&$column) {
                sum += term($column);
                let mut next = 0;
                for i in usize::saturating_sub($column + 1, H)..H.min($column + 1) {
                    let pair = arith::wide(a[i], b[$column - i]);
                    sum += u128::from(pair as u64);
                    next += pair >> 64;
                }
                product[$column % N] = sum as u64;
                sum = next + (sum >> 64);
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

/// Takes the offset off an index and returns the left weight, or `None` and an unchanged part
/// where the tables end.
#[inline(always)]
fn locate<const N: usize>(level: &Level, weight: usize, part: &mut [u64; N]) -> Option<usize> {
    let table = level.offsets(weight)?;
    let at = table.key_shift / 64 % N;
    let pair = u128::from(part[(at + 1) % N]) << 64 | u128::from(part[at]);
    let key = (pair >> (table.key_shift % 64)) as u64;
    let mut position = usize::from(table.guide[usize::from((key >> table.guide_shift) as u8)]);
    position += usize::from(key >= *table.keys.get(position + 1)?);
    while key >= *table.keys.get(position + 1)? {
        position += 1;
    }
    let left_weight = usize::from(*table.left_weights.get(position)?);
    let offset = table.limbs.as_chunks::<N>().0.get(position)?;
    if arith::sub(part, offset) {
        // The keys are equal, and the index is below the offset in its lower bits.
        arith::add(part, offset);
        return None;
    }
    Some(left_weight)
}

/// Replaces a part by its quotient and remainder, or returns `None` where the tables end.
#[inline(always)]
fn divide<const H: usize, const N: usize>(
    level: &Level,
    right_weight: usize,
    part: &mut [u64; N],
) -> Option<()> {
    let ([count, reciprocal], shift) = level.reciprocals.get::<H>(right_weight)?;
    let top: [u64; H] = core::array::from_fn(|i| {
        let at = shift / 64 % H + i;
        ((u128::from(part[at + 1]) << 64 | u128::from(part[at])) >> (shift % 64)) as u64
    });
    let estimate = columns::<H, N>(&top, reciprocal, H.saturating_sub(2)..N, |_| 0);
    let mut left = half::<H, N>(&estimate, H);
    let mut right = half::<H, N>(part, 0);
    arith::sub(&mut right, &columns::<H, H>(&left, count, 0..H, |_| 0));

    let mut less = right;
    let exact = arith::sub(&mut less, count);
    let mut correction = [0; H];
    correction[0] = u64::from(!exact);
    arith::add(&mut left, &correction);
    for i in 0..H {
        part[i] = left[i];
        part[H + i] = select_unpredictable(exact, right[i], less[i]);
    }
    Some(())
}

/// Returns `None` and an unchanged part where the tables end.
#[inline(always)]
fn join<const H: usize, const N: usize>(
    level: &Level,
    [left_weight, right_weight]: [usize; 2],
    part: &mut [u64; N],
) -> Option<()> {
    let table = level.offsets(left_weight + right_weight)?;
    let offsets = table.limbs.as_chunks::<N>().0;
    let offset = offsets.get(table.cut.position(left_weight))?;
    let ([count, _], _) = level.reciprocals.get::<H>(right_weight)?;
    let term = |i: usize| u128::from(offset[i % N]) + part.get(H + i).map_or(0, |&x| u128::from(x));
    *part = columns(&half::<H, N>(part, 0), count, 0..N, term);
    Some(())
}

/// Two short loops let the CPU overlap more parts than one long one.
pub(super) fn split_all<const H: usize, const N: usize>(
    run: &Run<Level>,
    limbs: &mut [u64],
    scratch: &mut Scratch,
) {
    cpu::tuned(
        #[inline(always)]
        || {
            let level = &*run.table;
            let parts = limbs[run.limbs.clone()].as_chunks_mut::<N>().0;
            let starts = || (0..).map(|i| run.limbs.start + i * N);
            for (part, at) in parts.iter_mut().zip(starts()) {
                let weight = scratch.weights[at] as usize;
                let left = match locate(level, weight, part) {
                    Some(left) => left,
                    None => wide::locate(level, weight, part, scratch),
                };
                scratch.weights[at] = left as u32;
                scratch.weights[at + H] = (weight - left) as u32;
            }
            for (part, at) in parts.iter_mut().zip(starts()) {
                let right_weight = scratch.weights[at + H] as usize;
                if divide::<H, N>(level, right_weight, part).is_none() {
                    wide::divide(level, right_weight, part, scratch);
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
            let parts = limbs[run.limbs.clone()].as_chunks_mut::<N>().0;
            for (i, part) in parts.iter_mut().enumerate() {
                let at = run.limbs.start + i * N;
                let sides = [at, at + H].map(|at| scratch.weights[at] as usize);
                scratch.weights[at] = (sides[0] + sides[1]) as u32;
                if join::<H, N>(level, sides, part).is_none() {
                    wide::join(level, sides, part, scratch);
                }
            }
        },
    );
}
