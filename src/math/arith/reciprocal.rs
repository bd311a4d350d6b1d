//! Division by two half products with a stored reciprocal (Barrett). No limb of the quotient
//! waits for another, and nothing is shifted.

use alloc::vec::Vec;

use num_bigint::BigUint;

use super::limbs::{add, compare, sub, trim};
use crate::math::cpu;

/// Limbs by which a block of the quotient may be longer than the divisor.
const EXCESS: usize = 3;

/// `⌊2^(64 (len + block + 1)) / divisor⌋`, for a divisor of `len` limbs that is no power of two,
/// and blocks of `len + EXCESS` limbs of the quotient.
#[derive(Clone, Debug)]
pub(super) struct Reciprocal(Vec<u64>);

impl Reciprocal {
    pub(super) fn new(divisor: &BigUint) -> Self {
        let len = divisor.iter_u64_digits().len();
        let scale = BigUint::from(1u8) << (64 * (2 * len + EXCESS + 1));
        Self((scale / divisor).to_u64_digits())
    }

    pub(super) fn limbs(&self) -> &[u64] {
        &self.0
    }

    /// The limbs of `spare` for a divisor of `len` limbs.
    pub(super) fn spare_for(len: usize) -> usize {
        2 * (len + EXCESS + 2) + band_for(len)
    }

    /// Divides `rest`, whose top limbs are below the divisor, and leaves the remainder in its low
    /// limbs. `rest` is as long as the divisor and the quotient together.
    pub(super) fn divide(
        &self,
        rest: &mut [u64],
        divisor: &[u64],
        quotient: &mut [u64],
        spare: &mut [u64],
    ) {
        let (len, mut end) = (divisor.len(), quotient.len());
        while end > 0 {
            let start = end.saturating_sub(len + EXCESS);
            let (rest, block) = (&mut rest[start..end + len], &mut quotient[start..end]);
            self.estimate(trim(&rest[len - 2..]), len, block, spare);
            let rest = &mut rest[..=len];
            sub(rest, low_product(trim(block), divisor, spare));
            if compare(rest, divisor).is_ge() {
                sub(rest, divisor);
                add(block, &[1]);
            }
            end = start;
        }
    }

    /// The quotient or one less, from the dividend without its lowest `len − 2` limbs. Each of
    /// the three truncations, of both factors and of the low columns, costs under 2^−56.
    #[inline]
    fn estimate(&self, top: &[u64], len: usize, block: &mut [u64], spare: &mut [u64]) {
        let reciprocal = &self.0[len + EXCESS - block.len()..];
        let (first_column, point) = (block.len() + 1, block.len() + 3);
        let product = &mut spare[..point + block.len() + 1];
        product.fill(0);
        let width = band_for(len);
        for (i, band) in reciprocal.chunks(width).enumerate() {
            let skipped = (first_column + 1).saturating_sub(width * i + band.len());
            if let Some(top) = top.get(skipped..) {
                cpu::add_product(&mut product[width * i + skipped..], top, band);
            }
        }
        block.copy_from_slice(&product[point..point + block.len()]);
    }
}

/// The limbs of a factor that a half product takes in one go. A wide band is faster for each
/// limb, but leaves out fewer of the columns that are not needed.
#[inline]
fn band_for(len: usize) -> usize {
    if len < 20 { 8 } else { cpu::band() }
}

/// The lowest limbs of `quotient · divisor`, one more than the divisor has.
#[inline]
fn low_product<'s>(quotient: &[u64], divisor: &[u64], spare: &'s mut [u64]) -> &'s [u64] {
    let (len, width) = (divisor.len() + 1, band_for(divisor.len()));
    spare[..len].fill(0);
    for (i, band) in quotient[..quotient.len().min(len)]
        .chunks(width)
        .enumerate()
    {
        let needed = &divisor[..divisor.len().min(len - width * i)];
        cpu::add_product(&mut spare[width * i..], needed, band);
    }
    &spare[..len]
}
