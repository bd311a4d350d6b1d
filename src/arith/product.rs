//! Long multiplication.

use alloc::vec::Vec;

use super::limbs::{add, assign, sub, trim};
use crate::cpu;

/// Limbs in the shorter factor from which Karatsuba's three half products beat four.
const KARATSUBA_FROM: usize = 48;

/// The buffer that holds the result of a product or a division, and their intermediates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace(Vec<u64>);

impl Workspace {
    /// A workspace that does not grow for results of up to `bits` bits.
    pub(crate) fn with_room(bits: usize) -> Self {
        Self(alloc::vec![0; 6 * (bits / 64) + 80])
    }

    /// `len` limbs with any contents.
    #[inline]
    pub(super) fn take(&mut self, len: usize) -> &mut [u64] {
        if self.0.len() < len {
            self.0.resize(len, 0);
        }
        &mut self.0[..len]
    }
}

/// Limbs that [`multiply`] may need beside a product of `len` limbs.
#[inline]
pub(super) fn spare_for(len: usize) -> usize {
    3 * len + 64
}

/// `a · b + term`.
#[inline]
pub(crate) fn multiply_add<'w>(
    a: &[u64],
    b: &[u64],
    term: &[u64],
    workspace: &'w mut Workspace,
) -> &'w [u64] {
    let (a, b, term) = (trim(a), trim(b), trim(term));
    let len = a.len() + b.len();
    let total = len.max(term.len()) + 1;
    let (result, spare) = workspace.take(total + spare_for(len)).split_at_mut(total);
    multiply(a, b, &mut result[..len], spare);
    result[len..].fill(0);
    add(result, term);
    trim(result)
}

/// `product = a · b`, where `product` is as long as both factors together.
pub(super) fn multiply(a: &[u64], b: &[u64], product: &mut [u64], spare: &mut [u64]) {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    if short.len() < KARATSUBA_FROM {
        product[..long.len()].fill(0);
        for (i, &factor) in short.iter().enumerate() {
            product[i + long.len()] =
                cpu::add_product(&mut product[i..][..long.len()], long, factor);
        }
        return;
    }

    let half = long.len().div_ceil(2);
    let (long_low, long_high) = long.split_at(half);
    if short.len() <= half {
        let (upper, spare) = spare.split_at_mut(long_high.len() + short.len());
        let (lower, rest) = product.split_at_mut(half + short.len());
        multiply(long_low, short, lower, spare);
        rest.fill(0);
        multiply(long_high, short, upper, spare);
        add(&mut product[half..], upper);
        return;
    }

    let (short_low, short_high) = short.split_at(half);
    let (lower, upper) = product.split_at_mut(2 * half);
    multiply(long_low, short_low, lower, spare);
    multiply(long_high, short_high, upper, spare);
    let (sums, spare) = spare.split_at_mut(2 * half + 2);
    let (middle, spare) = spare.split_at_mut(2 * half + 2);
    let (long_sum, short_sum) = sums.split_at_mut(half + 1);
    assign(long_sum, long_low);
    add(long_sum, long_high);
    assign(short_sum, short_low);
    add(short_sum, short_high);
    multiply(long_sum, short_sum, middle, spare);
    sub(middle, lower);
    sub(middle, upper);
    add(&mut product[half..], trim(middle));
}
