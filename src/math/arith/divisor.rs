//! Division by a number that is known ahead, after Möller and Granlund, "Improved division by
//! invariant integers" (2011).

use num_bigint::BigUint;

use super::limbs::{
    add, assign, bit_len, high, shift_down, shift_down_in_place, shift_up, sub, trim, wide,
};
use super::natural::Natural;
use super::product::{Workspace, multiply, multiply_add, spare_for};
use super::reciprocal::Reciprocal;
use crate::math::cpu;

/// The limbs of a divisor for which a stored reciprocal is the fastest way.
const RECIPROCAL_FOR: core::ops::RangeInclusive<usize> = 5..=160;

/// Limbs in the divisor from which the quotient is found in blocks.
const BLOCKS_FROM: usize = 28;

/// Limbs in a block of the quotient, unless it is long enough for Karatsuba's products.
const BLOCK: usize = 8;
const LONG_BLOCK: usize = 56;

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

#[derive(Clone, Debug, Default)]
enum Method {
    /// A power of two, by its exponent.
    Shift(usize),
    Reciprocal(Reciprocal),
    #[default]
    Long,
}

/// A number above 0 that splits others into a quotient and a remainder, and joins them again.
#[derive(Clone, Debug, Default)]
pub(crate) struct Divisor {
    value: Natural,
    method: Method,
    /// For long division: the value, shifted left by `shift` so that its top bit is set.
    normal: Natural,
    shift: usize,
    top: LimbDivisor,
}

impl Divisor {
    /// A divisor that is prepared for many uses.
    pub(crate) fn new(value: &BigUint) -> Self {
        let mut divisor = Self::default();
        divisor.set(&Natural::from(value));
        if matches!(divisor.method, Method::Long) && Self::gains_from_new(divisor.value.len()) {
            divisor.method = Method::Reciprocal(Reciprocal::new(value));
            divisor.normal = Natural::ZERO;
        }
        divisor
    }

    /// Whether [`new`](Self::new) gives a faster divisor of this many limbs than [`set`](Self::set).
    pub(crate) fn gains_from_new(limbs: usize) -> bool {
        RECIPROCAL_FOR.contains(&limbs)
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
        let value = &self.value;
        let (top, rest) = (value[value.len() - 1], &value[..value.len() - 1]);
        if top.is_power_of_two() && trim(rest).is_empty() {
            self.method = Method::Shift(bit_len(value) - 1);
            return;
        }
        (self.method, self.shift) = (Method::Long, top.leading_zeros() as usize);
        let shifted = |normal: &mut [u64]| shift_up(normal, value, self.shift);
        self.normal.set_with(value.len() + 1, shifted);
        self.top = LimbDivisor::new(self.normal[rest.len()]);
    }

    /// The bytes of its buffers.
    pub(crate) fn memory(&self) -> usize {
        let reciprocal = match &self.method {
            Method::Reciprocal(reciprocal) => size_of_val(reciprocal.limbs()),
            _ => 0,
        };
        self.value.memory() + self.normal.memory() + reciprocal
    }

    /// Hints that a division follows.
    #[inline]
    pub(crate) fn prefetch(&self) {
        if let Method::Reciprocal(reciprocal) = &self.method {
            cpu::prefetch(reciprocal.limbs());
            cpu::prefetch(&self.value);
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
        let Method::Shift(exponent) = self.method else {
            return self.divide(trim(number), workspace);
        };
        let (lower, upper) = number.split_at((exponent / 64).min(number.len()));
        let (rest, quotient) = workspace
            .take(number.len() + 1)
            .split_at_mut(lower.len() + 1);
        rest[..lower.len()].copy_from_slice(lower);
        rest[lower.len()] = upper
            .first()
            .map_or(0, |limb| limb & ((1 << (exponent % 64)) - 1));
        shift_down(quotient, upper, exponent % 64);
        (quotient, rest)
    }

    /// Writes the quotient of `number` alone, which fits.
    #[inline]
    pub(crate) fn quotient(&self, number: &[u64], quotient: &mut [u64], workspace: &mut Workspace) {
        match self.method {
            Method::Shift(exponent) if number.len() <= exponent / 64 + quotient.len() => {
                let upper = number.get(exponent / 64..).unwrap_or(&[]);
                quotient[upper.len()..].fill(0);
                shift_down(quotient, upper, exponent % 64);
            }
            _ => assign(quotient, self.split(number, workspace).0),
        }
    }

    fn divide<'w>(&self, number: &[u64], workspace: &'w mut Workspace) -> (&'w [u64], &'w [u64]) {
        let len = self.value.len();
        let total = number.len().max(len) + 1;
        let spare = spare_for(len).max(Reciprocal::spare_for(len));
        let (rest, others) = workspace.take(2 * total + len + spare).split_at_mut(total);
        let (quotient, spare) = others.split_at_mut(total - len);
        if let Method::Reciprocal(reciprocal) = &self.method {
            assign(rest, number);
            reciprocal.divide(rest, &self.value, quotient, spare);
        } else {
            rest[number.len()..].fill(0);
            shift_up(rest, number, self.shift);
            divide(rest, &self.normal, self.top, quotient, spare);
            shift_down_in_place(&mut rest[..len], self.shift);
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
        let Method::Shift(exponent) = self.method else {
            return multiply_add(quotient, &self.value, rest, workspace);
        };
        let (quotient, whole) = (trim(quotient), exponent / 64);
        let result = workspace.take(whole + quotient.len() + 1);
        assign(&mut result[..whole], &rest[..whole.min(rest.len())]);
        shift_up(&mut result[whole..], quotient, exponent % 64);
        result[whole] |= rest.get(whole).copied().unwrap_or(0);
        trim(result)
    }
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
    if len < BLOCKS_FROM || steps < BLOCK / 2 {
        cpu::tuned(
            #[inline(always)]
            || {
                for (i, digit) in quotient.iter_mut().enumerate().rev() {
                    *digit = divide_step(&mut rest[i..=i + len], divisor, top);
                }
            },
        );
    } else if steps + 1 >= len || (cpu::band() + 1..LONG_BLOCK).contains(&steps) {
        let (lower, upper) = quotient.split_at_mut((steps / 2).next_multiple_of(BLOCK));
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
