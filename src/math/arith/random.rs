//! The pseudo-random numbers that are part of the format, and so cannot come from a dependency.

use num_bigint::BigUint;

use super::limbs::to_biguint;

/// SplitMix64, by Steele, Lea and Flood. From state 0 its first output is `0xE220A8397B1DCDAF`.
#[derive(Clone, Debug)]
pub(crate) struct SplitMix64(u64);

impl SplitMix64 {
    pub(crate) fn new(state: u64) -> Self {
        Self(state)
    }

    pub(crate) fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mix = |z: u64, shift: u32, factor: u64| (z ^ z >> shift).wrapping_mul(factor);
        let z = mix(self.0, 30, 0xBF58_476D_1CE4_E5B9);
        mix(mix(z, 27, 0x94D0_49BB_1331_11EB), 31, 1)
    }

    /// A number below `limit`: one output more than it has limbs, the first least significant,
    /// modulo the limit.
    pub(crate) fn below(&mut self, limit: &BigUint) -> BigUint {
        let limbs = (0..=limit.bits().div_ceil(64)).map(|_| self.next());
        to_biguint(&limbs.collect::<alloc::vec::Vec<_>>()) % limit
    }
}
