//! Big numbers in 32-bit digits, by the school methods, in borrowed memory.

use super::binomial;
use super::digit::{multiply_add, quotient, raise};
use crate::mask;

/// A natural number. Its memory has two digits more than any value needs.
#[derive(Debug)]
pub(super) struct Number<'a> {
    memory: &'a mut [u32],
    len: usize,
}

/// Copies limbs into digits, and clears the others.
pub(super) fn from_limbs(digits: &mut [u32], limbs: &[u64]) {
    for (i, digit) in digits.iter_mut().enumerate() {
        *digit = mask::half(limbs, i);
    }
}

/// Copies digits into limbs, and clears the others.
#[inline(never)]
pub(super) fn to_limbs(limbs: &mut [u64], digits: &[u32]) {
    for i in 0..2 * limbs.len() {
        mask::set_half(limbs, i, digits.get(i).copied().unwrap_or(0));
    }
}

impl<'a> Number<'a> {
    /// Zeros that share `memory` equally.
    pub(super) fn three(memory: &'a mut [u32]) -> [Self; 3] {
        let size = memory.len() / 3;
        let (first, memory) = memory.split_at_mut(size);
        let (second, third) = memory.split_at_mut(size);
        let zero = |memory| Self { memory, len: 0 };
        [zero(first), zero(second), zero(third)]
    }

    pub(super) fn digits(&self) -> &[u32] {
        &self.memory[..self.len]
    }

    #[inline(never)]
    fn trim(&mut self, mut len: usize) {
        while let Some(0) = self.memory.get(len.wrapping_sub(1)) {
            len -= 1;
        }
        self.len = len;
    }

    pub(super) fn set(&mut self, digits: &[u32]) {
        self.len = 0;
        for (place, (own, &digit)) in self.memory.iter_mut().zip(digits).enumerate() {
            *own = digit;
            if digit != 0 {
                self.len = place + 1;
            }
        }
    }

    pub(super) fn set_limbs(&mut self, limbs: &[u64]) {
        let len = self.memory.len().min(2 * limbs.len());
        from_limbs(&mut self.memory[..len], limbs);
        self.trim(len);
    }

    /// Writes it into `digits`, and clears the others.
    pub(super) fn store(&self, digits: &mut [u32]) {
        for (place, digit) in digits.iter_mut().enumerate() {
            *digit = self.digits().get(place).copied().unwrap_or(0);
        }
    }

    /// `self += term · factor · 2^(32 · place)`.
    fn add_scaled(&mut self, term: &[u32], factor: u32, place: usize) {
        let len = self.len.max(place + term.len());
        for digit in &mut self.memory[self.len..=len] {
            *digit = 0;
        }
        let (low, high) = self.memory[place..=len].split_at_mut(term.len());
        let mut carry = 0;
        for (digit, &other) in low.iter_mut().zip(term) {
            (*digit, carry) = multiply_add(other, factor, *digit, carry);
        }
        for digit in high {
            let over;
            (*digit, over) = digit.overflowing_add(carry);
            carry = over.into();
        }
        self.trim(len + 1);
    }

    pub(super) fn add(&mut self, term: &[u32]) {
        self.add_scaled(term, 1, 0);
    }

    /// `self += a · b`.
    pub(super) fn add_product(&mut self, a: &Self, b: &Self) {
        for (place, &factor) in b.digits().iter().enumerate() {
            self.add_scaled(a.digits(), factor, place);
        }
    }

    /// Subtracts `term`, which has no high zeros, if it is not larger, and says whether it was.
    pub(super) fn try_sub(&mut self, term: &[u32]) -> bool {
        let own = &mut self.memory[..self.len];
        let mut top = own.len();
        while own.len() == term.len() && top > 0 && own[top - 1] == term[top - 1] {
            top -= 1;
        }
        if own.len() < term.len()
            || own.len() == term.len() && top > 0 && own[top - 1] < term[top - 1]
        {
            return false;
        }
        let ((low, high), mut borrow) = (own.split_at_mut(term.len()), 0i64);
        for (digit, &other) in low.iter_mut().zip(term) {
            let rest = i64::from(*digit) - i64::from(other) + (borrow >> 32);
            (*digit, borrow) = (rest as u32, rest);
        }
        let mut borrow = borrow < 0;
        for digit in high {
            (*digit, borrow) = digit.overflowing_sub(borrow.into());
        }
        self.trim(self.len);
        true
    }

    /// `self = self · factor + term`.
    pub(super) fn push_small(&mut self, factor: u32, term: u32) {
        let mut carry = term;
        for digit in &mut self.memory[..self.len] {
            (*digit, carry) = multiply_add(*digit, factor, carry, 0);
        }
        self.memory[self.len] = carry;
        self.trim(self.len + 1);
    }

    /// Divides by `divisor`, and gives the remainder.
    pub(super) fn pop_small(&mut self, divisor: u32) -> u32 {
        let (mut rest, twos) = (0, divisor.trailing_zeros());
        for digit in self.memory[..self.len].iter_mut().rev() {
            let next = match divisor >> twos {
                1 => *digit >> twos | rest << 1 << (31 - twos),
                _ => quotient(rest, *digit, divisor),
            };
            (rest, *digit) = (digit.wrapping_sub(next.wrapping_mul(divisor)), next);
        }
        self.trim(self.len);
        rest
    }

    /// Multiplies by `numerator / denominator`, where the result is known to be whole.
    ///
    /// An exact division runs from the low digit up, by the inverse modulo 2^32 (Jebelean), so it
    /// needs no divider.
    pub(super) fn scale(&mut self, numerator: u32, denominator: u32) {
        let twos = denominator.trailing_zeros();
        let odd = denominator >> twos;
        // Each Newton step doubles the five bits that the start has right.
        let step = |x: u32| x.wrapping_mul(2u32.wrapping_sub(odd.wrapping_mul(x)));
        let inverse = step(step(step(odd.wrapping_mul(3) ^ 2)));

        self.memory[self.len] = 0;
        let (mut carry, mut borrow, mut below) = (0, 0, &mut 0);
        for digit in &mut self.memory[..self.len + 1] {
            let product;
            (product, carry) = multiply_add(*digit, numerator, carry, 0);
            let (rest, under) = product.overflowing_sub(borrow);
            let next = rest.wrapping_mul(inverse);
            borrow = multiply_add(next, odd, 0, 0).1 + u32::from(under);
            (*digit, *below) = (next >> twos, *below | next << 1 << (31 - twos));
            below = digit;
        }
        self.trim(self.len + 1);
    }

    /// Becomes C(n, k).
    pub(super) fn set_binomial(&mut self, n: usize, k: usize) {
        let k = k.min(n - k);
        let (digits, listed) = binomial::listed(n, k);
        self.set(&digits);
        self.times_ratios(n, listed, k);
    }

    /// Multiplies by C(n, k).
    pub(super) fn times_binomial(&mut self, n: usize, k: usize) {
        self.times_ratios(n, 0, k.min(n - k));
    }

    /// Multiplies by C(n, k) / C(n, taken), with as many factors in each pass as a digit holds.
    fn times_ratios(&mut self, n: usize, taken: usize, k: usize) {
        let (n, mut taken, k) = (n as u32, taken as u32, k as u32);
        let room = u32::MAX >> (u32::BITS - n.leading_zeros());
        while taken < k {
            let (mut numerator, mut denominator) = (1, 1);
            while taken < k && numerator <= room {
                (numerator, denominator) = (numerator * (n - taken), denominator * (taken + 1));
                taken += 1;
            }
            self.scale(numerator, denominator);
        }
    }

    /// Leaves the remainder by `divisor` in `self`, and writes the quotient. This is Knuth's
    /// algorithm D, in which only the digits for each estimate are shifted.
    pub(super) fn divide(&mut self, divisor: &Self, result: &mut Self) {
        let (divisor, len) = (divisor.digits(), divisor.len);
        result.len = 0;
        if len == 0 || self.len < len {
            return;
        }
        let second = |digits: &[u32]| digits.get(len.wrapping_sub(2)).copied().unwrap_or(0);
        // The quotient's highest digit is mostly 0.
        let is_short = self.memory[self.len - 1] < divisor[len - 1];
        let (shift, places) = (
            divisor[len - 1].leading_zeros(),
            self.len - len + usize::from(!is_short),
        );
        let leading = raise(divisor[len - 1], second(divisor), shift);
        self.memory[self.len] = 0;
        for place in (0..places).rev() {
            let (rest, top) = self.memory[place..].split_at_mut(len);
            // The estimate is at most 2 too large.
            let mut digit = match raise(top[0], rest[len - 1], shift) {
                high if high >= leading => u32::MAX,
                high => quotient(high, raise(rest[len - 1], second(rest), shift), leading),
            };
            let mut carry = 0;
            for (rest, &other) in rest.iter_mut().zip(divisor) {
                let (low, high) = multiply_add(other, digit, carry, 0);
                (*rest, carry) = (rest.wrapping_sub(low), high + u32::from(*rest < low));
            }
            top[0] = top[0].wrapping_sub(carry);
            while top[0] != 0 {
                carry = 0;
                for (rest, &other) in rest.iter_mut().zip(divisor) {
                    let sum = u64::from(*rest) + u64::from(other) + u64::from(carry);
                    (*rest, carry) = (sum as u32, (sum >> 32) as u32);
                }
                (top[0], digit) = (top[0].wrapping_add(carry), digit - 1);
            }
            result.memory[place] = digit;
        }
        result.trim(places);
        self.trim(len);
    }
}
