//! Division that is known to leave no remainder. It runs from the low limb up, by inverses modulo
//! 2^64 (Jebelean), so it needs no estimates and no corrections.

use alloc::vec::Vec;

use super::limbs::{bit_len, high, shift_down_in_place, trim, wide};
use crate::math::cpu;

/// Divides a number that comes limb by limb by one odd limb.
#[derive(Clone, Copy)]
pub(super) struct OddDivisor {
    odd: u64,
    inverse: u64,
    borrow: u64,
}

impl OddDivisor {
    /// For the odd part of `divisor`.
    #[inline(always)]
    pub(super) fn new(divisor: u64) -> Self {
        let odd = divisor >> divisor.trailing_zeros();
        // Each Newton step doubles the five bits that the start has right.
        let step = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
        Self {
            odd,
            inverse: (0..4).fold(odd.wrapping_mul(3) ^ 2, step),
            borrow: 0,
        }
    }

    #[inline(always)]
    pub(super) fn next(&mut self, limb: u64) -> u64 {
        let (rest, under) = limb.overflowing_sub(self.borrow);
        let quotient = rest.wrapping_mul(self.inverse);
        self.borrow = high(wide(quotient, self.odd)) + u64::from(under);
        quotient
    }
}

/// Divides by the first `K` divisors, and returns the others. One division waits for each of its
/// products, so several share a pass.
#[inline(always)]
fn pass<'d, const K: usize>(limbs: &mut [u64], divisors: &'d [u64]) -> &'d [u64] {
    let mut first: [OddDivisor; K] = core::array::from_fn(|i| OddDivisor::new(divisors[i]));
    for limb in limbs {
        for divisor in &mut first {
            *limb = divisor.next(*limb);
        }
    }
    &divisors[K..]
}

/// A product of small factors, packed into as few limbs as their order allows. Each limb costs a
/// division one pass.
#[derive(Clone, Debug, Default)]
pub(super) struct Factors {
    /// The product is `2^twos · open` times these.
    odd: Vec<u64>,
    open: u64,
    twos: usize,
}

impl Factors {
    /// Room for so many limbs, which a clone keeps.
    pub(super) fn with_room(limbs: usize) -> Self {
        let odd = alloc::vec![0; limbs];
        Self {
            odd,
            ..Self::default()
        }
    }

    /// Makes the product 1.
    pub(super) fn reset(&mut self) {
        self.odd.clear();
        (self.open, self.twos) = (1, 0);
    }

    #[inline(always)]
    pub(super) fn push(&mut self, factor: u64) {
        let odd = factor >> factor.trailing_zeros();
        self.twos += factor.trailing_zeros() as usize;
        self.open = self.open.checked_mul(odd).unwrap_or_else(|| {
            self.odd.push(self.open);
            odd
        });
    }
}

/// The quotient of `limbs`, which are spoiled, by a product that divides them.
pub(super) fn divide_exactly<'l>(limbs: &'l mut [u64], factors: &mut Factors) -> &'l [u64] {
    if factors.open > 1 {
        factors.odd.push(core::mem::replace(&mut factors.open, 1));
    }
    let (divisors, twos, bits) = (&*factors.odd, factors.twos, bit_len(limbs));
    if bits == 0 {
        return &[];
    }
    // The quotient's low limbs depend on no higher ones.
    let lost: usize = divisors.iter().map(|odd| odd.ilog2() as usize).sum();
    let (len, limbs) = ((bits - twos - lost).div_ceil(64), &mut limbs[twos / 64..]);
    cpu::tuned(
        #[inline(always)]
        || {
            let end = limbs.len().min(len + 1);
            shift_down_in_place(&mut limbs[..end], twos % 64);
            let (limbs, mut rest) = (&mut limbs[..len], divisors);
            while !rest.is_empty() {
                // A pass of fewer than four takes as long as one of four.
                rest = match rest.len() {
                    1 => pass::<1>(limbs, rest),
                    2 => pass::<2>(limbs, rest),
                    3 => pass::<3>(limbs, rest),
                    4 | 7 | 8 => pass::<4>(limbs, rest),
                    6 | 11 | 12 => pass::<6>(limbs, rest),
                    _ => pass::<5>(limbs, rest),
                };
            }
        },
    );
    trim(&limbs[..len])
}
