//! The combinatorial number system from a table: the rank is the sum of C(slot, k) over the
//! k-th transmissions. An unrank compares once per slot, and a rank adds once per transmission.

use std::hint::select_unpredictable;

use relay_timing::BigUint;
use rug::{Assign, Integer};

use crate::method::{Method, Shape};
use crate::multiply_divide::to_gmp;

/// The slots in which a pattern sends, lowest first.
fn transmissions(pattern: &[u64]) -> impl Iterator<Item = usize> {
    pattern.iter().enumerate().flat_map(|(i, &(mut limb))| {
        std::iter::from_fn(move || {
            let slot = (limb != 0).then(|| 64 * i + limb.trailing_zeros() as usize);
            limb &= limb.wrapping_sub(1);
            slot
        })
    })
}

/// Up to 64 slots, without a branch on the data or a bounds check.
pub struct PascalU64 {
    shape: Shape,
    rows: Box<[[u64; 64]; 64]>,
}

impl PascalU64 {
    pub fn new(shape: Shape) -> Self {
        let mut rows = Box::new([[0; 64]; 64]);
        for n in 0..64 {
            rows[n][0] = 1;
            for k in 1..=n {
                rows[n][k] = rows[n - 1][k - 1] + rows[n - 1][k];
            }
        }
        Self { shape, rows }
    }
}

impl Method for PascalU64 {
    type Index = u64;

    fn import(&mut self, index: &BigUint) -> u64 {
        index.try_into().unwrap()
    }

    #[inline]
    fn unrank(&mut self, &(mut index): &u64, pattern: &mut [u64]) {
        let (mut weight, mut bits) = (self.shape.weight, 0);
        for row in self.rows[..self.shape.slots].iter().rev() {
            let (rest, is_silent) = index.overflowing_sub(row[weight % 64]);
            index = select_unpredictable(is_silent, index, rest);
            weight -= usize::from(!is_silent);
            bits = bits << 1 | u64::from(!is_silent);
        }
        pattern[0] = bits;
    }

    #[inline]
    fn rank(&mut self, pattern: &[u64], index: &mut u64) {
        let (mut bits, mut sum) = (pattern[0], 0);
        for k in 1..=self.shape.weight {
            sum += self.rows[bits.trailing_zeros() as usize % 64][k % 64];
            bits &= bits - 1;
        }
        *index = sum;
    }
}

/// `C(n, k)` for all n below the length and k up to the weight.
pub struct PascalGmp {
    shape: Shape,
    table: Vec<Integer>,
    rest: Integer,
}

impl PascalGmp {
    pub fn new(shape: Shape) -> Self {
        let stride = shape.weight + 1;
        let mut table = vec![Integer::new(); shape.slots * stride];
        for n in 0..shape.slots {
            table[n * stride].assign(1);
            for k in 1..=n.min(shape.weight) {
                let above = (n - 1) * stride + k;
                table[n * stride + k] = Integer::from(&table[above - 1] + &table[above]);
            }
        }
        let rest = Integer::new();
        Self { shape, table, rest }
    }
}

impl Method for PascalGmp {
    type Index = Integer;

    fn import(&mut self, index: &BigUint) -> Integer {
        to_gmp(index)
    }

    fn unrank(&mut self, index: &Integer, pattern: &mut [u64]) {
        let mut weight = self.shape.weight;
        self.rest.assign(index);
        pattern.fill(0);
        for (slot, row) in self.table.chunks_exact(weight + 1).enumerate().rev() {
            if self.rest >= row[weight] {
                self.rest -= &row[weight];
                pattern[slot / 64] |= 1 << (slot % 64);
                weight -= 1;
            }
        }
    }

    fn rank(&mut self, pattern: &[u64], index: &mut Integer) {
        index.assign(0);
        for (slot, k) in transmissions(pattern).zip(1..) {
            *index += &self.table[slot * (self.shape.weight + 1) + k];
        }
    }
}
