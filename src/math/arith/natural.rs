//! A number that keeps its buffer from one value to the next.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::Deref;

use num_bigint::BigUint;

use super::exact::OddDivisor;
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

    /// The bytes of its buffer.
    pub(crate) fn memory(&self) -> usize {
        8 * self.0.capacity()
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

    /// Becomes the number that `write` puts into `len` limbs.
    #[inline]
    pub(super) fn set_with(&mut self, len: usize, write: impl FnOnce(&mut [u64])) {
        self.0.resize(len, 0);
        write(&mut self.0);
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

    #[inline]
    pub(super) fn multiply(&mut self, factor: u64) {
        let mut carry = 0;
        for limb in &mut self.0 {
            let product = wide(*limb, factor) + u128::from(carry);
            (*limb, carry) = (product as u64, high(product));
        }
        self.0.push(carry);
        self.normalize();
    }

    /// `(x, y) = (a · x + b · y, c · y)` in one pass, for factors below 2^63.
    #[inline]
    pub(super) fn mix(x: &mut Self, y: &mut Self, [a, b, c]: [u64; 3]) {
        let len = x.len().max(y.len()) + 1;
        for number in [&mut *x, &mut *y] {
            while number.len() < len {
                number.0.push(0);
            }
        }
        let (mut x_carry, mut y_carry) = (0, 0);
        for (x, y) in x.0.iter_mut().zip(&mut y.0) {
            let sum = wide(*x, a) + wide(*y, b) + u128::from(x_carry);
            let product = wide(*y, c) + u128::from(y_carry);
            (*x, x_carry, *y, y_carry) = (sum as u64, high(sum), product as u64, high(product));
        }
        x.normalize();
        y.normalize();
    }

    /// Multiplies by `numerator / denominator` in one pass, where the result is known to be whole.
    #[inline]
    pub(crate) fn scale(&mut self, numerator: u64, denominator: u64) {
        let twos = denominator.trailing_zeros();
        let (mut divisor, mut carry) = (OddDivisor::new(denominator), 0);
        let mut next = |limb: u64| {
            let product = wide(limb, numerator) + u128::from(carry);
            carry = high(product);
            divisor.next(product as u64)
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
