//! Division by a number that is known ahead, after Möller and Granlund, "Improved division by
//! invariant integers" (2011).

use num_bigint::BigUint;

use super::limbs::{add, bit_len, high, sub, trim, wide};
use super::natural::Natural;
use super::product::{Workspace, multiply, multiply_add, spare_for};
use crate::cpu::{self, window};

/// Limbs in the quotient and the divisor from which division recurses on halves.
const RECURSIVE_FROM: usize = 96;

/// A divisor of one limb whose top bit is set, with its reciprocal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LimbDivisor {
    value: u64,
    reciprocal: u64,
}

impl LimbDivisor {
    pub(crate) fn new(value: u64) -> Self {
        debug_assert!(value.leading_zeros() == 0);
        let reciprocal =
            ((u128::from(!value) << 64 | u128::from(u64::MAX)) / u128::from(value)) as u64;
        Self { value, reciprocal }
    }

    /// Quotient and remainder of `upper · 2^64 + lower`, where `upper` is below the divisor.
    #[inline(always)]
    pub(crate) fn divide(self, upper: u64, lower: u64) -> (u64, u64) {
        let pair = u128::from(upper) << 64 | u128::from(lower);
        let estimate = wide(upper, self.reciprocal).wrapping_add(pair);
        let quotient = high(estimate).wrapping_add(1);
        let rest = lower.wrapping_sub(quotient.wrapping_mul(self.value));
        let over = rest > estimate as u64;
        let quotient = quotient.wrapping_sub(u64::from(over));
        let rest = core::hint::select_unpredictable(over, rest.wrapping_add(self.value), rest);
        if rest >= self.value {
            return rarely((quotient + 1, rest - self.value));
        }
        (quotient, rest)
    }
}

#[cold]
fn rarely<T>(value: T) -> T {
    value
}

/// A number above 0 that splits others into a quotient and a remainder, and joins them again.
#[derive(Clone, Debug, Default)]
pub(crate) struct Divisor {
    value: Natural,
    /// The exponent, for a power of two.
    exponent: Option<usize>,
    /// The value, shifted left by `shift` so that its top bit is set.
    normal: Natural,
    shift: usize,
    top: LimbDivisor,
}

impl Divisor {
    pub(crate) fn new(value: &BigUint) -> Self {
        let mut divisor = Self::default();
        divisor.set(&Natural::from(value));
        divisor
    }

    /// A divisor that can be [set](Self::set) to `bits` bits without growing.
    pub(crate) fn with_room(bits: usize) -> Self {
        Self {
            value: Natural::with_room(bits),
            normal: Natural::with_room(bits),
            ..Self::default()
        }
    }

    pub(crate) fn set(&mut self, value: &[u64]) {
        self.value.set(value);
        let (value, bits) = (&self.value, bit_len(value));
        let (top, rest) = (value[value.len() - 1], &value[..value.len() - 1]);
        self.exponent = (top.is_power_of_two() && trim(rest).is_empty()).then_some(bits - 1);
        if self.exponent.is_none() {
            self.shift = top.leading_zeros() as usize;
            self.normal.set_from(shifted_left(value, self.shift));
            self.top = LimbDivisor::new(self.normal[rest.len()]);
        }
    }

    pub(crate) fn value(&self) -> &Natural {
        &self.value
    }

    /// The quotient and the remainder of `number`.
    #[inline]
    pub(crate) fn split<'w>(
        &self,
        number: &[u64],
        workspace: &'w mut Workspace,
    ) -> (&'w [u64], &'w [u64]) {
        let number = trim(number);
        if let Some(exponent) = self.exponent {
            let whole = (exponent / 64).min(number.len());
            let (rest, quotient) = workspace.take(number.len() + 1).split_at_mut(whole + 1);
            rest[..whole].copy_from_slice(&number[..whole]);
            rest[whole] = window(number, 64 * whole) & ((1 << (exponent % 64)) - 1);
            for (i, limb) in quotient.iter_mut().enumerate() {
                *limb = window(number, exponent + 64 * i);
            }
            return (quotient, rest);
        }

        let len = self.normal.len();
        let total = number.len().max(len) + 1;
        let (rest, others) = workspace
            .take(2 * total + len + spare_for(len))
            .split_at_mut(total);
        let (quotient, spare) = others.split_at_mut(total - len);
        rest[number.len()..].fill(0);
        for (limb, shifted) in rest.iter_mut().zip(shifted_left(number, self.shift)) {
            *limb = shifted;
        }
        divide(rest, &self.normal, self.top, quotient, spare);
        rest[len] = 0;
        for i in 0..len {
            rest[i] = window(&rest[i..i + 2], self.shift % 64);
        }
        (quotient, &rest[..len])
    }

    /// `quotient · self + rest`, where `rest` is below the divisor.
    #[inline]
    pub(crate) fn join<'w>(
        &self,
        quotient: &[u64],
        rest: &[u64],
        workspace: &'w mut Workspace,
    ) -> &'w [u64] {
        let Some(exponent) = self.exponent else {
            return multiply_add(quotient, &self.value, rest, workspace);
        };
        let (quotient, whole) = (trim(quotient), exponent / 64);
        let result = workspace.take(whole + quotient.len() + 1);
        for (i, limb) in result[..whole].iter_mut().enumerate() {
            *limb = rest.get(i).copied().unwrap_or(0);
        }
        for (limb, shifted) in result[whole..]
            .iter_mut()
            .zip(shifted_left(quotient, exponent % 64))
        {
            *limb = shifted;
        }
        result[whole] |= rest.get(whole).copied().unwrap_or(0);
        trim(result)
    }
}

/// The limbs of `limbs · 2^shift`, one more than before. `shift` is below 64.
#[inline(always)]
fn shifted_left(limbs: &[u64], shift: usize) -> impl Iterator<Item = u64> {
    let mut below = 0;
    (0..limbs.len() + 1).map(move |i| {
        let limb = limbs.get(i).copied().unwrap_or(0);
        let pair = u128::from(limb) << 64 | u128::from(core::mem::replace(&mut below, limb));
        high(pair << (shift % 64))
    })
}

/// Divides `rest`, whose top limbs are below the normalized `divisor`, and leaves the remainder
/// in its low limbs. `rest` is as long as the divisor and the quotient together.
fn divide(
    rest: &mut [u64],
    divisor: &[u64],
    top: LimbDivisor,
    quotient: &mut [u64],
    spare: &mut [u64],
) {
    let (len, steps) = (divisor.len(), quotient.len());
    if len.min(steps) < RECURSIVE_FROM {
        for (i, digit) in quotient.iter_mut().enumerate().rev() {
            *digit = divide_step(&mut rest[i..=i + len], divisor, top);
        }
    } else if steps + 1 >= len {
        let (lower, upper) = quotient.split_at_mut(steps / 2);
        divide(&mut rest[lower.len()..], divisor, top, upper, spare);
        divide(&mut rest[..len + lower.len()], divisor, top, lower, spare);
    } else {
        // A short quotient depends on the divisor's top limbs alone, but for a correction that
        // one product pays for (Burnikel and Ziegler).
        let (tail, head) = divisor.split_at(len - steps - 1);
        if rest[len + steps - head.len()..] == *head {
            quotient[steps - 1] = divide_step(&mut rest[steps - 1..], divisor, top);
            let (rest, lower) = (&mut rest[..len + steps - 1], &mut quotient[..steps - 1]);
            return divide(rest, divisor, top, lower, spare);
        }
        divide(&mut rest[tail.len()..], head, top, quotient, spare);
        let (product, spare) = spare.split_at_mut(len - 1);
        multiply(quotient, tail, product, spare);
        let mut negative = sub(&mut rest[..len], product);
        while negative {
            sub(quotient, &[1]);
            negative = !add(&mut rest[..len], divisor);
        }
    }
}

/// One limb of the quotient (Knuth's algorithm D). `rest` is one limb longer than the divisor.
#[inline(always)]
fn divide_step(rest: &mut [u64], divisor: &[u64], top: LimbDivisor) -> u64 {
    let len = divisor.len();
    let (rest, upper) = rest.split_at_mut(len);
    let mut digit = u64::MAX;
    if upper[0] < top.value {
        let (estimate, left) = top.divide(upper[0], rest[len - 1]);
        digit = estimate;
        if len > 1 {
            let available = u128::from(left) << 64 | u128::from(rest[len - 2]);
            let needed = wide(digit, divisor[len - 2]);
            let pair = u128::from(top.value) << 64 | u128::from(divisor[len - 2]);
            digit -= u64::from(needed > available);
            digit -= u64::from(needed.saturating_sub(available) > pair);
        }
    }
    let mut deficit = cpu::sub_product(rest, divisor, digit) - upper[0];
    while deficit > 0 {
        digit -= 1;
        deficit -= u64::from(add(rest, divisor));
    }
    digit
}
