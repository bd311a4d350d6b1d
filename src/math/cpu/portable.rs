//! The kernels in plain Rust: the definition, and what every other CPU runs.

use relay_timing_core::internal::Edge;
use relay_timing_core::internal::min_sum::{Lanes, MinSum, Portable};

use super::bits::{BitPacker, window};

/// Runs portable code, which x86-64 compiles a second time for POPCNT, MULX and AVX2. The closure
/// and all that it calls must be `#[inline(always)]` to gain from that.
#[inline(never)]
pub(crate) fn tuned<R>(work: impl FnOnce() -> R) -> R {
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

/// Clears the bits of `mask` whose byte is 0, and counts the bits that stay.
pub(crate) fn keep_nonzero(bytes: &[u8], mask: &mut [u64]) -> usize {
    let mut count = 0;
    for (bytes, mask) in bytes.chunks(64).zip(mask) {
        let flags = bytes.iter().rev().map(|&byte| u64::from(byte != 0));
        *mask &= flags.fold(0, |bits, flag| bits << 1 | flag);
        count += mask.count_ones() as usize;
    }
    count
}

/// Copies the bytes under `mask` to the front of `letters`, which has [slack](super::SLACK), and
/// counts them.
pub(crate) fn gather(bytes: &[u8], mask: &[u64], letters: &mut [u8]) -> usize {
    let mut count = 0;
    for (bytes, &mask) in bytes.chunks(64).zip(mask) {
        for place in ones(mask) {
            letters[count] = bytes[place];
            count += 1;
        }
    }
    count
}

/// Puts `letters`, which has [slack](super::SLACK), into the bytes under `mask`, and 0 into the
/// others.
pub(crate) fn scatter(letters: &[u8], mask: &[u64], bytes: &mut [u8]) {
    bytes.fill(0);
    let mut count = 0;
    for (bytes, &mask) in bytes.chunks_mut(64).zip(mask) {
        for place in ones(mask) {
            bytes[place] = letters[count];
            count += 1;
        }
    }
}

/// The bits that move down by 1, 2, 4, 8, 16 and 32 places in turn, when those of `mask` close up.
/// A bit moves by the number of gaps below it, and each round finds one binary digit of that.
#[inline(always)]
fn moves(mut mask: u64) -> [u64; 6] {
    let mut gaps = !mask << 1;
    core::array::from_fn(|round| {
        let odd = (0..6).fold(gaps, |parity, i| parity ^ parity << (1 << i));
        let moving = mask & odd;
        mask = mask ^ moving | moving >> (1 << round);
        gaps &= !odd;
        moving
    })
}

/// Replaces the set bits of `mask`, in order, by the bits of `bits`.
#[inline]
pub(crate) fn deposit(bits: &[u64], mask: &mut [u64]) {
    let mut used = 0;
    for mask in mask {
        let mut next = window(bits, used);
        used += mask.count_ones() as usize;
        for (round, moving) in moves(*mask).into_iter().enumerate().rev() {
            next = next & !moving | next << (1 << round) & moving;
        }
        *mask &= next;
    }
}

/// Packs the bits of `bits` under `mask` into `packed`, and clears the rest of it.
#[inline]
pub(crate) fn extract(bits: &[u64], mask: &[u64], packed: &mut [u64]) {
    let mut packer = BitPacker::new(packed);
    for (&bits, &mask) in bits.iter().zip(mask) {
        let mut next = bits & mask;
        for (round, moving) in moves(mask).into_iter().enumerate() {
            next = next & !moving | (next & moving) >> (1 << round);
        }
        packer.push(next, mask.count_ones() as usize);
    }
    packer.finish();
}

/// Hints that these values will be read soon.
#[inline(always)]
#[allow(dead_code, reason = "x86-64 has its own")]
pub(crate) fn prefetch<T>(_values: &[T]) {}

/// `a + b + carry`, and the next carry.
#[inline(always)]
#[allow(dead_code, reason = "x86-64 needs it only as the tests' twin")]
pub(crate) fn carrying_add(a: u64, b: u64, carry: bool) -> (u64, bool) {
    let (sum, first) = a.overflowing_add(b);
    let (sum, second) = sum.overflowing_add(carry.into());
    (sum, first | second)
}

/// `a − b − borrow`, and the next borrow.
#[inline(always)]
#[allow(dead_code, reason = "x86-64 needs it only as the tests' twin")]
pub(crate) fn borrowing_sub(a: u64, b: u64, borrow: bool) -> (u64, bool) {
    let (rest, first) = a.overflowing_sub(b);
    let (rest, second) = rest.overflowing_sub(borrow.into());
    (rest, first | second)
}

/// `sum = sum[..a.len()] + a · b`, where `sum` is as long as both factors together.
#[inline]
pub(crate) fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    for (i, &factor) in b.iter().enumerate() {
        let mut carry = 0;
        for (sum, &limb) in sum[i..].iter_mut().zip(a) {
            let wide = u128::from(limb) * u128::from(factor) + u128::from(*sum) + u128::from(carry);
            (*sum, carry) = (wide as u64, (wide >> 64) as u64);
        }
        sum[i + a.len()] = carry;
    }
}

/// `rest -= limbs · factor` over slices of one length. Returns the borrow.
#[inline]
pub(crate) fn sub_product(rest: &mut [u64], limbs: &[u64], factor: u64) -> u64 {
    let mut borrow = 0;
    for (rest, &limb) in rest.iter_mut().zip(limbs) {
        // rest − x = !(!rest + x), so the carry of the sum is the borrow.
        let wide = u128::from(limb) * u128::from(factor) + u128::from(!*rest) + u128::from(borrow);
        (*rest, borrow) = (!(wide as u64), (wide >> 64) as u64);
    }
    borrow
}

/// Limbs in the shorter factor from which Karatsuba's three half products beat [`add_product`].
#[inline]
pub(crate) const fn karatsuba_from() -> usize {
    41
}

/// The fewest limbs of the second factor at which [`add_product`] is at its best.
#[inline]
pub(crate) const fn band() -> usize {
    8
}

/// See [`MinSum::holds`].
pub(crate) fn layer_holds(edges: &[Edge], beliefs: &[Lanes]) -> bool {
    Portable::holds(edges, beliefs)
}

/// See [`MinSum::update`].
pub(crate) fn update_layer(edges: &[Edge], beliefs: &mut [Lanes], messages: &mut [Lanes]) {
    Portable::update(edges, beliefs, messages);
}
