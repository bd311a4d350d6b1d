//! What the property tests share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A property test that takes the same cases in every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2012),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}
