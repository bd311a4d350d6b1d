//! Small primes, and powers.

use num_bigint::BigUint;
use num_traits::One;

pub(crate) fn is_prime(number: u64) -> bool {
    number > 1 && (2..=number.isqrt()).all(|factor| !number.is_multiple_of(factor))
}

/// The prime and the exponent of a number that is a prime's power: 3 and 2 for 9.
pub(crate) fn prime_power(number: u32) -> Option<(u32, u32)> {
    let prime = (2..=number).find(|&factor| number.is_multiple_of(factor))?;
    let exponent = number.ilog(prime);
    (prime.pow(exponent) == number).then_some((prime, exponent))
}

/// The least number of digits of a base that take `values` values; `None` in base 1.
pub(crate) fn digits_for(base: u32, values: &BigUint) -> Option<usize> {
    if base == 1 {
        return values.is_one().then_some(0);
    }
    let estimate = (values.bits().saturating_sub(2) as f64 / libm::log2(base.into())) as usize;
    let (mut digits, mut power) = (estimate, BigUint::from(base).pow(estimate as u32));
    while power < *values {
        (digits, power) = (digits + 1, power * base);
    }
    Some(digits)
}
