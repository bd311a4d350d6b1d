//! A number to its digits and back, the first digit most significant.
//!
//! Digits travel in *chunks*, as many as fit a limb. A number is cut into chunks by halves, or by
//! shifts if the base is a power of two, and a chunk gives up to eight digits per multiplication.

use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigUint;

use super::chunks::read_chunks;
use crate::math::arith::{self, Divisor, LimbDivisor, Workspace, high, wide};
use crate::math::cpu::{self, window};

/// Most chunks that are split off one by one.
const SPLIT_DIRECTLY: usize = 10;

/// Most chunks that are joined one by one.
const JOIN_DIRECTLY: usize = 8;

/// The digits of one base, each stored as a byte that is `zero` for the digit 0.
#[derive(Debug)]
pub(crate) struct Digits {
    base: u64,
    zero: u8,
    /// Digits in a chunk.
    chunk: usize,
    /// The number of values that a chunk takes.
    radix: Radix,
    /// Digits in a group, the number of values that it takes, and the bytes of each.
    group: usize,
    group_radix: u64,
    groups: Vec<[u8; 8]>,
}

#[derive(Debug)]
enum Radix {
    /// A power of two, by its exponent.
    Bits(usize),
    Other {
        /// Below 2^63.
        value: u64,
        /// The value, shifted to the top of a limb.
        normal: LimbDivisor,
        /// `⌈2^128 / value⌉`.
        reciprocal: u128,
        /// `value^(2^i)`.
        powers: Vec<Divisor>,
    },
}

impl Digits {
    /// Handles up to `most` digits of a base from 1 to 256.
    pub(crate) fn new(base: u32, zero: u8, most: usize) -> Self {
        let base = u64::from(base);
        let (chunk, radix) = if base.is_power_of_two() {
            let bits = base.ilog2() as usize;
            let chunk = 64 / bits.max(1) / 8 * 8;
            (chunk, Radix::Bits(chunk * bits))
        } else {
            let chunk = (u64::MAX / 2).ilog(base);
            let value = base.pow(chunk);
            let squares =
                core::iter::successors(Some(BigUint::from(value)), |power| Some(power * power));
            let levels = most.div_ceil(chunk as usize).next_power_of_two().ilog2();
            let radix = Radix::Other {
                value,
                normal: LimbDivisor::new(value << value.leading_zeros()),
                reciprocal: u128::MAX / u128::from(value) + 1,
                powers: squares
                    .take(levels as usize)
                    .map(|power| Divisor::new(&power))
                    .collect(),
            };
            (chunk as usize, radix)
        };
        // Short words do not earn a large table.
        let group = if most > 64 { 1024u64 } else { 256 }
            .ilog(base.max(2))
            .min(8);
        let bytes = |mut value: u64| {
            let mut bytes = [zero; 8];
            for byte in bytes[..group as usize].iter_mut().rev() {
                *byte += (value % base) as u8;
                value /= base;
            }
            bytes
        };
        Self {
            base,
            zero,
            chunk,
            radix,
            group: group as usize,
            group_radix: base.pow(group),
            groups: (0..base.pow(group)).map(bytes).collect(),
        }
    }

    /// The bytes of its tables.
    pub(crate) fn memory(&self) -> usize {
        let powers = match &self.radix {
            Radix::Bits(_) => &[][..],
            Radix::Other { powers, .. } => powers,
        };
        size_of_val(&*self.groups) + powers.iter().map(Divisor::memory).sum::<usize>()
    }

    /// A buffer for the chunks of up to `most` digits of any base.
    pub(crate) fn buffer(most: usize) -> Vec<u64> {
        vec![0; most / 7 + 2]
    }

    /// Writes the `count` digits of `number`. Up to seven bytes after them are spoiled.
    pub(crate) fn to_digits(
        &self,
        number: &[u64],
        count: usize,
        bytes: &mut [u8],
        chunks: &mut [u64],
        workspace: &mut Workspace,
    ) {
        if count == 0 {
            return;
        }
        let chunks = &mut chunks[..count.div_ceil(self.chunk)];
        // Each chunk becomes a fraction of 2^64, whose digits come off its top.
        match self.radix {
            Radix::Bits(0) => return bytes[..count].fill(self.zero),
            Radix::Bits(_) if self.base == 2 => return self.to_bits(number, count, bytes),
            Radix::Bits(bits) => {
                for (i, chunk) in chunks.iter_mut().enumerate() {
                    *chunk = window(number, i * bits) << (64 - bits);
                }
            }
            Radix::Other { reciprocal, .. } => {
                arith::assign(chunks, number);
                self.split(chunks, workspace);
                for chunk in &mut *chunks {
                    *chunk = *chunk * high(reciprocal) + high(wide(*chunk, reciprocal as u64)) + 1;
                }
            }
        }
        let unused = chunks.len() * self.chunk - count;
        chunks[chunks.len() - 1] *= self.base.pow(unused as u32);
        let (mut start, mut end) = (0, self.chunk - unused);
        for &(mut fraction) in chunks.iter().rev() {
            while start < end {
                let product = wide(fraction, self.group_radix);
                bytes[start..start + 8].copy_from_slice(&self.groups[high(product) as usize]);
                (fraction, start) = (product as u64, start + self.group);
            }
            (start, end) = (end, end + self.chunk);
        }
    }

    /// [`to_digits`](Self::to_digits) in base 2, where each byte of the number is a group.
    fn to_bits(&self, number: &[u64], count: usize, bytes: &mut [u8]) {
        let groups = self
            .groups
            .first_chunk::<256>()
            .expect("a group has 8 bits");
        let limb = |i: usize| number.get(i).copied().unwrap_or(0);
        let (head, rest) = (count % 64, count / 64);
        let top = (limb(rest) << 1 << (63 - head)).to_be_bytes();
        let eights = bytes[..head.next_multiple_of(8)].as_chunks_mut::<8>().0;
        for (eight, byte) in eights.iter_mut().zip(top) {
            *eight = groups[usize::from(byte)];
        }
        for (i, run) in bytes[head..count]
            .as_chunks_mut::<64>()
            .0
            .iter_mut()
            .rev()
            .enumerate()
        {
            let limb = limb(i);
            for (j, eight) in run.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                *eight = groups[usize::from((limb >> (56 - 8 * j)) as u8)];
            }
        }
    }

    /// The number that has these digits, which are all valid.
    pub(crate) fn value<'c>(
        &self,
        bytes: &[u8],
        chunks: &'c mut [u64],
        workspace: &mut Workspace,
    ) -> &'c [u64] {
        if self.base == 1 || bytes.is_empty() {
            return &[];
        }
        let chunks = &mut chunks[..bytes.len().div_ceil(self.chunk)];
        read_chunks(bytes, self.base, self.zero, self.chunk, chunks);
        match self.radix {
            Radix::Bits(64) => {}
            Radix::Bits(bits) => pack(chunks, bits),
            Radix::Other { .. } => self.join(chunks, workspace),
        }
        chunks
    }

    /// Replaces a number by its chunks, lowest first.
    fn split(&self, limbs: &mut [u64], workspace: &mut Workspace) {
        let Radix::Other {
            value,
            normal,
            powers,
            ..
        } = &self.radix
        else {
            return;
        };
        if limbs.len() > SPLIT_DIRECTLY {
            let half = limbs.len().next_power_of_two() / 2;
            let (upper, lower) = powers[half.ilog2() as usize].split(limbs, workspace);
            arith::assign(&mut limbs[..half], lower);
            arith::assign(&mut limbs[half..], upper);
            self.split(&mut limbs[..half], workspace);
            return self.split(&mut limbs[half..], workspace);
        }
        // Each round divides what is left by the radix, which is below 2^63: one limb less
        // always holds the quotient.
        let shift = value.leading_zeros() % 64;
        for start in 0..limbs.len().saturating_sub(1) {
            let mut rest = limbs[limbs.len() - 1] << shift;
            for i in (start..limbs.len() - 1).rev() {
                let limb = u128::from(limbs[i]) << shift;
                (limbs[i + 1], rest) = normal.divide(rest | high(limb), limb as u64);
            }
            limbs[start] = rest >> shift;
        }
    }

    /// Replaces chunks, lowest first, by their number.
    fn join(&self, limbs: &mut [u64], workspace: &mut Workspace) {
        let Radix::Other { value, powers, .. } = &self.radix else {
            return;
        };
        if limbs.len() > JOIN_DIRECTLY {
            let half = limbs.len().next_power_of_two() / 2;
            let (lower, upper) = limbs.split_at_mut(half);
            self.join(lower, workspace);
            self.join(upper, workspace);
            let whole = powers[half.ilog2() as usize].join(upper, lower, workspace);
            return arith::assign(limbs, whole);
        }
        cpu::tuned(
            #[inline(always)]
            || match <&mut [u64; JOIN_DIRECTLY]>::try_from(&mut *limbs) {
                // With a known length the loops unroll.
                Ok(limbs) => join_directly(limbs, *value),
                Err(_) => join_directly(limbs, *value),
            },
        );
    }
}

/// Horner's rule in place.
#[inline(always)]
fn join_directly(limbs: &mut [u64], radix: u64) {
    for start in (0..limbs.len().saturating_sub(1)).rev() {
        let mut carry = limbs[start];
        for i in start + 1..limbs.len() {
            let sum = wide(limbs[i], radix) + u128::from(carry);
            (limbs[i - 1], carry) = (sum as u64, high(sum));
        }
        limbs[limbs.len() - 1] = carry;
    }
}

/// Closes up chunks of `bits` bits.
fn pack(chunks: &mut [u64], bits: usize) {
    for i in 0..chunks.len() {
        let (chunk, at) = (core::mem::take(&mut chunks[i]), i * bits);
        let moved = u128::from(chunk) << (at % 64);
        chunks[at / 64] |= moved as u64;
        chunks[i.min(at / 64 + 1)] |= high(moved);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::math::arith::{Natural, to_biguint};
    use crate::math::testing::{limb, seeded};

    proptest! {
        #![proptest_config(seeded(12))]

        #[test]
        fn digits_of_every_base_equal_horners_rule(
            picks in prop_oneof![proptest::collection::vec(limb(), 0..30), proptest::collection::vec(limb(), 0..1400)],
            fill in prop_oneof![Just(None), Just(None), Just(Some(0)), Just(Some(u64::MAX))],
        ) {
            for base in 1..=256u32 {
                let (count, zero) = (picks.len(), u8::from(base % 2 == 1));
                let digit = |&pick| high(wide(fill.unwrap_or(pick), base.into())) as u8;
                let number = picks.iter().fold(BigUint::ZERO, |sum, pick| sum * base + digit(pick));
                let expected: Vec<u8> = picks.iter().map(|pick| digit(pick) + zero).collect();

                let digits = Digits::new(base, zero, count);
                let (mut chunks, mut workspace) = (Digits::buffer(count), Workspace::default());
                let mut bytes = vec![9; count + 7];
                digits.to_digits(&Natural::from(&number), count, &mut bytes, &mut chunks, &mut workspace);
                prop_assert_eq!(&bytes[..count], &expected, "base {}", base);
                let value = digits.value(&expected, &mut chunks, &mut workspace);
                prop_assert_eq!(to_biguint(value), number, "base {}", base);
            }
        }
    }
}
