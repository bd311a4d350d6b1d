//! The kernels in plain Rust: the definition, and what every other CPU runs.

use super::{BitPacker, window};

#[inline(never)]
pub(super) fn run<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// The places of the set bits, lowest first.
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

pub(super) fn keep_nonzero(bytes: &[u8], mask: &mut [u64]) -> usize {
    let mut count = 0;
    for (bytes, mask) in bytes.chunks(64).zip(mask) {
        let flags = bytes.iter().rev().map(|&byte| u64::from(byte != 0));
        *mask &= flags.fold(0, |bits, flag| bits << 1 | flag);
        count += mask.count_ones() as usize;
    }
    count
}

pub(super) fn gather(bytes: &[u8], mask: &[u64], letters: &mut [u8]) -> usize {
    let mut count = 0;
    for (bytes, &mask) in bytes.chunks(64).zip(mask) {
        for place in ones(mask) {
            letters[count] = bytes[place];
            count += 1;
        }
    }
    count
}

pub(super) fn scatter(letters: &[u8], mask: &[u64], bytes: &mut [u8]) {
    bytes.fill(0);
    let mut count = 0;
    for (bytes, &mask) in bytes.chunks_mut(64).zip(mask) {
        for place in ones(mask) {
            bytes[place] = letters[count];
            count += 1;
        }
    }
}

pub(super) fn deposit(bits: &[u64], mask: &mut [u64]) {
    let mut used = 0;
    for mask in mask {
        let next = window(bits, used);
        used += mask.count_ones() as usize;
        let places = ones(*mask).enumerate();
        *mask = places.fold(0, |out, (i, place)| out | (next >> i & 1) << place);
    }
}

pub(super) fn extract(bits: &[u64], mask: &[u64], packed: &mut [u64]) {
    let mut packer = BitPacker::new(packed);
    for (&bits, &mask) in bits.iter().zip(mask) {
        let places = ones(mask).enumerate();
        let next = places.fold(0, |out, (i, place)| out | (bits >> place & 1) << i);
        packer.push(next, mask.count_ones() as usize);
    }
    packer.finish();
}

#[inline]
pub(super) fn add_product(sum: &mut [u64], limbs: &[u64], factor: u64) -> u64 {
    let mut carry = 0;
    for (sum, &limb) in sum.iter_mut().zip(limbs) {
        let wide = u128::from(limb) * u128::from(factor) + u128::from(*sum) + u128::from(carry);
        (*sum, carry) = (wide as u64, (wide >> 64) as u64);
    }
    carry
}

#[inline]
pub(super) fn sub_product(rest: &mut [u64], limbs: &[u64], factor: u64) -> u64 {
    let mut borrow = 0;
    for (rest, &limb) in rest.iter_mut().zip(limbs) {
        // rest − x = !(!rest + x), so the carry of the sum is the borrow.
        let wide = u128::from(limb) * u128::from(factor) + u128::from(!*rest) + u128::from(borrow);
        (*rest, borrow) = (!(wide as u64), (wide >> 64) as u64);
    }
    borrow
}
