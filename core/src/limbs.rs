//! The linear operations on numbers as limbs, lowest first. A slice may have zeros at its high end.

use core::cmp::Ordering;

/// The slice without its high zeros.
#[must_use]
#[inline]
pub const fn trim(mut limbs: &[u64]) -> &[u64] {
    while let [rest @ .., 0] = limbs {
        limbs = rest;
    }
    limbs
}

/// The bits up to the highest that is set.
#[must_use]
#[inline]
pub const fn bit_len(limbs: &[u64]) -> usize {
    match trim(limbs) {
        [] => 0,
        [lower @ .., top] => 64 * (lower.len() + 1) - top.leading_zeros() as usize,
    }
}

/// Compares two numbers of any lengths.
#[must_use]
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline)]
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    let (a, b) = (trim(a), trim(b));
    let by_limbs = || a.iter().rev().cmp(b.iter().rev());
    a.len().cmp(&b.len()).then_with(by_limbs)
}

/// `target = value`, which fits.
#[inline]
pub fn assign(target: &mut [u64], value: &[u64]) {
    let len = value.len().min(target.len());
    debug_assert!(trim(value).len() <= len);
    let (low, high) = target.split_at_mut(len);
    // Most numbers fill their place or are empty, and a call for nothing shows in short blocks.
    if !low.is_empty() {
        low.copy_from_slice(&value[..len]);
    }
    if !high.is_empty() {
        high.fill(0);
    }
}

/// Applies `operation`, which gives a limb and its carry, to each pair of limbs and to their carries.
fn ripple(target: &mut [u64], other: &[u64], operation: impl Fn(u64, u64) -> (u64, bool)) -> bool {
    let others = other.iter().chain(core::iter::repeat(&0));
    target
        .iter_mut()
        .zip(others)
        .fold(false, |carry, (limb, &other)| {
            let (partial, first) = operation(*limb, other);
            let second;
            (*limb, second) = operation(partial, carry.into());
            first | second
        })
}

/// `sum += term`, modulo the width of `sum`. Returns the carry.
pub(crate) fn add(sum: &mut [u64], term: &[u64]) -> bool {
    ripple(sum, term, u64::overflowing_add)
}

/// `rest -= term`, modulo the width of `rest`. Returns the borrow.
pub(crate) fn sub(rest: &mut [u64], term: &[u64]) -> bool {
    ripple(rest, term, u64::overflowing_sub)
}

/// `sum = (sum + term) mod modulus`, where both are below it.
pub(crate) fn add_modulo(sum: &mut [u64], term: &[u64], modulus: &[u64]) {
    if add(sum, term) || compare(sum, modulus).is_ge() {
        sub(sum, modulus);
    }
}

/// `rest = (rest − term) mod modulus`, where both are below it.
pub(crate) fn sub_modulo(rest: &mut [u64], term: &[u64], modulus: &[u64]) {
    if sub(rest, term) {
        add(rest, modulus);
    }
}
