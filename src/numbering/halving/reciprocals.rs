//! What the straight-line cuts divide by.

use alloc::vec::Vec;

use num_bigint::BigUint;

use super::row::Row;
use crate::math::arith::{self, Natural};
use crate::math::cpu::window;

/// Most limbs in a part that is cut in straight-line code.
pub(super) const MOST_LIMBS: usize = 16;

/// The counts `B = C(b, k)` of a right part, each with what Barrett's division by it needs.
///
/// With `t` two less than the bits of `B`, and `R = ⌊(2^(64H + t) − 1) / B⌋`, the quotient of `x`
/// is `(x >> t) · R >> 64H` or one more. That holds because the quotient is the rank of a left
/// part, and `C(64H, 32H) < 0.8 · 2^(64H − 3)`. The margin also covers leaving out the product's
/// columns below `H − 2`.
#[derive(Debug, Default)]
pub(super) struct Reciprocals {
    /// `B`, `R` and `t` for each weight up to half of the slots. The others mirror them.
    limbs: Vec<u64>,
    slots: usize,
}

impl Reciprocals {
    /// The bytes for a right part of `slots` slots, beside a left one of `half` limbs.
    pub(super) fn bytes(slots: usize, half: usize) -> usize {
        8 * (slots / 2 + 1) * (2 * half + 1)
    }

    pub(super) fn new(row: &Row, slots: usize, half: usize) -> Self {
        let mut limbs = Vec::with_capacity(Self::bytes(slots, half) / 8);
        let mut buffer = Natural::ZERO;
        for weight in 0..=slots / 2 {
            let count = row.get(weight, &mut buffer);
            let shift = arith::bit_len(count).saturating_sub(2);
            let scale = (BigUint::from(1u8) << (64 * half + shift)) - 1u8;
            for number in [count, &(scale / arith::to_biguint(count)).to_u64_digits()] {
                limbs.extend((0..half).map(|i| window(number, 64 * i)));
            }
            limbs.push(shift as u64);
        }
        Self { limbs, slots }
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&*self.limbs)
    }

    #[inline(always)]
    pub(super) fn counts(&self) -> Counts<'_> {
        let (limbs, slots) = (&*self.limbs, self.slots);
        Counts { limbs, slots }
    }
}

/// [`Reciprocals`] in a form that a loop keeps in registers.
#[derive(Clone, Copy)]
pub(super) struct Counts<'a> {
    limbs: &'a [u64],
    slots: usize,
}

impl<'a> Counts<'a> {
    /// The length of the right part.
    #[inline(always)]
    pub(super) fn slots(self) -> usize {
        self.slots
    }

    #[inline(always)]
    pub(super) fn entry(self, weight: usize, half: usize) -> Option<&'a [u64]> {
        let at = weight.min(self.slots.wrapping_sub(weight)) * (2 * half + 1);
        self.limbs.get(at..at + 2 * half + 1)
    }

    /// `B`, `R` and `t`.
    #[inline(always)]
    pub(super) fn get<const H: usize>(self, weight: usize) -> Option<([&'a [u64; H]; 2], usize)> {
        let (count, rest) = self.entry(weight, H)?.split_first_chunk()?;
        let (reciprocal, shift) = rest.split_first_chunk()?;
        Some(([count, reciprocal], shift[0] as usize))
    }
}
