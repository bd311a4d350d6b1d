//! Big-integer arithmetic on slices of 64-bit limbs, lowest first, that does not allocate once
//! its buffers have grown. `num-bigint` does the work that happens once per code.

mod binomial;
mod divisor;
mod exact;
mod limbs;
mod natural;
mod prime;
mod product;
mod random;
mod reciprocal;
mod series;
#[cfg(test)]
mod tests;

pub(crate) use binomial::binomial;
pub(crate) use divisor::{Divisor, LimbDivisor};
pub(crate) use limbs::{add, assign, bit_len, compare, high, is_below, sub, to_biguint, wide};
pub(crate) use natural::Natural;
pub(crate) use prime::{digits_for, is_prime, prime_power};
pub(crate) use product::{Workspace, multiply_add};
pub(crate) use random::SplitMix64;
pub(crate) use series::{Series, Step};
