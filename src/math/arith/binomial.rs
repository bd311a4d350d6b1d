//! Exact binomial coefficients.

use alloc::vec;
use alloc::vec::Vec;

use itertools::Itertools;
use num_bigint::BigUint;

/// `C(n, k)`, which is 0 for `k > n`. `C(5, 3)` is 10.
///
/// It is the product of its prime powers (Legendre), so nothing is divided.
pub(crate) fn binomial(n: usize, k: usize) -> BigUint {
    if k > n {
        return BigUint::ZERO;
    }
    let mut composite = vec![false; n + 1];
    let (mut factors, mut open) = (Vec::new(), 1u64);
    for prime in 2..=n {
        if composite[prime] {
            continue;
        }
        for multiple in (prime.saturating_mul(prime)..=n).step_by(prime) {
            composite[multiple] = true;
        }
        let (mut all, mut chosen, mut others) = (n, k, n - k);
        while all >= prime {
            (all, chosen, others) = (all / prime, chosen / prime, others / prime);
            if all > chosen + others {
                open = open.checked_mul(prime as u64).unwrap_or_else(|| {
                    factors.push(open);
                    prime as u64
                });
            }
        }
    }
    let product = factors
        .into_iter()
        .map(BigUint::from)
        .tree_reduce(|a, b| a * b);
    product.map_or(open.into(), |product| product * open)
}
