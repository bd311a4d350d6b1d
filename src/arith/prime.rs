//! Whether a small number is prime.

/// By trial division, for numbers from 2.
pub(crate) fn is_prime(number: u64) -> bool {
    (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor))
}
