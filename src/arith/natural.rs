//! A number that keeps its buffer from one value to the next.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::Deref;

use num_bigint::BigUint;

use super::limbs::{add, compare, high, sub, to_biguint, trim, wide};

/// A natural number, as limbs without high zeros.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Natural(Vec<u64>);

impl Natural {
    pub(crate) const ZERO: Self = Self(Vec::new());

    /// Zero, with room for the results and intermediates of `bits`-bit arithmetic.
    pub(crate) fn with_room(bits: usize) -> Self {
        Self(Vec::with_capacity(bits / 64 + 3))
    }

    pub(crate) fn to_biguint(&self) -> BigUint {
        to_biguint(self)
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub(crate) fn set(&mut self, limbs: &[u64]) {
        self.0.clear();
        self.0.extend_from_slice(trim(limbs));
    }

    #[inline]
    pub(crate) fn set_from(&mut self, limbs: impl IntoIterator<Item = u64>) {
        self.0.clear();
        self.0.extend(limbs);
        self.normalize();
    }

    #[inline]
    pub(crate) fn add(&mut self, term: &[u64]) {
        if self.0.len() < term.len() {
            self.0.resize(term.len(), 0);
        }
        if add(&mut self.0, term) {
            self.0.push(1);
        }
        self.normalize();
    }

    /// Subtracts `term` if it is not larger, and says whether it was.
    #[inline]
    pub(crate) fn try_sub(&mut self, term: &[u64]) -> bool {
        let fits = compare(self, term) != Ordering::Less;
        if fits {
            sub(&mut self.0, trim(term));
            self.normalize();
        }
        fits
    }

    /// Multiplies by `numerator / denominator`, where the result is known to be whole.
    ///
    /// An exact division runs from the low limb up, by the inverse modulo 2^64 (Jebelean), so it
    /// shares one pass with the multiplication.
    #[inline]
    pub(crate) fn scale(&mut self, numerator: u64, denominator: u64) {
        let twos = denominator.trailing_zeros();
        let odd = denominator >> twos;
        // Each Newton step doubles the five bits that the start has right.
        let step = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
        let inverse = (0..4).fold(odd.wrapping_mul(3) ^ 2, step);

        let (mut carry, mut borrow) = (0, 0);
        let mut next = |limb: u64| {
            let product = wide(limb, numerator) + u128::from(carry);
            carry = high(product);
            let (rest, under) = (product as u64).overflowing_sub(borrow);
            let quotient = rest.wrapping_mul(inverse);
            borrow = high(wide(quotient, odd)) + u64::from(under);
            quotient
        };
        let Some(&first) = self.0.first() else { return };
        self.0.extend([0, 0]);
        let mut below = next(first);
        for i in 1..self.0.len() {
            let above = next(self.0[i]);
            self.0[i - 1] = ((u128::from(above) << 64 | u128::from(below)) >> (twos % 64)) as u64;
            below = above;
        }
        self.normalize();
    }

    #[inline]
    fn normalize(&mut self) {
        self.0.truncate(trim(&self.0).len());
    }
}

impl Clone for Natural {
    /// The clone has the same room, so a cloned node is as warm as the original.
    fn clone(&self) -> Self {
        let mut limbs = Vec::with_capacity(self.0.capacity());
        limbs.extend_from_slice(self);
        Self(limbs)
    }

    fn clone_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }
}

impl Deref for Natural {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.0
    }
}

impl From<&BigUint> for Natural {
    fn from(number: &BigUint) -> Self {
        Self(number.to_u64_digits())
    }
}

impl From<&[u64]> for Natural {
    fn from(limbs: &[u64]) -> Self {
        Self(trim(limbs).to_vec())
    }
}

impl Ord for Natural {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        compare(self, other)
    }
}

impl PartialOrd for Natural {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
