//! Long multiplication.

use alloc::vec::Vec;

use super::limbs::{add, assign, compare, sub, trim};
use crate::math::cpu;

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

/// `a · b`, which the caller may spoil.
#[inline]
pub(super) fn product_in<'w>(a: &[u64], b: &[u64], workspace: &'w mut Workspace) -> &'w mut [u64] {
    let len = a.len() + b.len();
    let (product, spare) = workspace.take(len + spare_for(len)).split_at_mut(len);
    multiply(a, b, product, spare);
    product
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
    if term.len() <= b.len() && a.len().min(b.len()) < cpu::karatsuba_from() {
        let result = workspace.take(len);
        assign(&mut result[..b.len()], term);
        cpu::add_product(result, b, a);
        return trim(result);
    }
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
    if short.len() < cpu::karatsuba_from() {
        product[..long.len()].fill(0);
        return cpu::add_product(product, long, short);
    }

    // The kernel takes eight limbs at a time.
    let half = long.len().div_ceil(2).next_multiple_of(8);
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
    // The middle term is `lower + upper − (long_low − long_high) · (short_low − short_high)`.
    let (differences, spare) = spare.split_at_mut(2 * half);
    let (middle, spare) = spare.split_at_mut(2 * half);
    let (long_difference, short_difference) = differences.split_at_mut(half);
    let is_negative = distance(long_difference, long_low, long_high)
        != distance(short_difference, short_low, short_high);
    multiply(long_difference, short_difference, middle, spare);
    let outer = differences;
    outer.copy_from_slice(lower);
    let carry = u64::from(add(outer, upper));
    let carry = match is_negative {
        true => carry + u64::from(add(outer, middle)),
        false => carry - u64::from(sub(outer, middle)),
    };
    add(&mut product[half..], trim(outer));
    if carry > 0 {
        add(&mut product[3 * half..], &[carry]);
    }
}

/// `target = |a − b|`, where `b` is no longer than `a`. Says whether `b` is the larger.
#[inline]
fn distance(target: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    let is_negative = compare(a, b).is_lt();
    let (larger, smaller) = if is_negative { (b, a) } else { (a, b) };
    assign(target, larger);
    sub(target, smaller);
    is_negative
}
