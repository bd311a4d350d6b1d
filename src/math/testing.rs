//! What the unit tests share.

use num_bigint::BigUint;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::math::arith::to_biguint;

/// A property test that takes the same cases in every run.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2012),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A limb that is often at the edge of a carry.
pub(crate) fn limb() -> impl Strategy<Value = u64> {
    let edges = prop::sample::select(&[0, 1, 1 << 63, u64::MAX - 1, u64::MAX][..]);
    prop_oneof![edges, any::<u64>()]
}

/// A number of fewer than `limbs` limbs.
pub(crate) fn number(limbs: usize) -> impl Strategy<Value = BigUint> {
    proptest::collection::vec(limb(), 0..limbs).prop_map(|limbs| to_biguint(&limbs))
}
