//! The halving order as its definition reads, and the tests of the tuned form against it.

use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigUint;
use proptest::prelude::*;

use crate::arith::binomial;
use crate::limits::DEFAULT_TABLE_BUDGET;
use crate::testing::seeded;
use crate::{Numbering, Order, Pattern};

fn rank(sends: &[bool]) -> BigUint {
    let weight = |part: &[bool]| part.iter().filter(|&&sends| sends).count();
    if sends.len() <= 16 {
        let slots = (0..sends.len()).filter(|&slot| sends[slot]);
        return slots.zip(1..).map(|(slot, k)| binomial(slot, k)).sum();
    }
    let (left, right) = sends.split_at(sends.len().next_power_of_two() / 2);
    let (a, b, w) = (left.len(), right.len(), weight(sends));
    let centre = (w + 1) * (a + 1) / (a + b + 2);
    let mut order: Vec<usize> = (0..=w).collect();
    order.sort_by_key(|&j| (j.abs_diff(centre), j < centre));
    let earlier = order.into_iter().take_while(|&j| j != weight(left));
    let offset: BigUint = earlier.map(|j| binomial(a, j) * binomial(b, w - j)).sum();
    offset + rank(left) * binomial(b, weight(right)) + rank(right)
}

fn check(sends: &[bool]) {
    let slots = (0..sends.len()).filter(|&slot| sends[slot]);
    let pattern = Pattern::from_slots(sends.len(), slots).unwrap();
    let index = rank(sends);
    for budget in [0, 60_000, DEFAULT_TABLE_BUDGET] {
        let mut numbering =
            Numbering::with_table_budget(sends.len(), pattern.weight(), Order::Halving, budget)
                .unwrap();
        assert_eq!(numbering.rank(&pattern).unwrap(), index, "budget {budget}");
        assert_eq!(
            numbering.unrank(&index).unwrap(),
            pattern,
            "budget {budget}"
        );
    }
}

/// Up to `most` slots of one density.
fn stretch(most: usize) -> impl Strategy<Value = Vec<bool>> {
    prop::sample::select(&[0.0, 0.03, 0.28, 0.5, 0.9, 1.0][..]).prop_flat_map(move |density| {
        proptest::collection::vec(prop::bool::weighted(density), 0..most)
    })
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn likely_patterns_have_the_defined_rank(sends in prop_oneof![stretch(140), stretch(2300)]) {
        check(&sends);
    }

    #[test]
    fn lopsided_patterns_have_the_defined_rank(
        stretches in proptest::collection::vec(stretch(400), 1..5),
    ) {
        check(&stretches.concat());
    }
}

#[test]
fn lengths_around_each_tier_have_the_defined_rank() {
    for len in [16, 32, 64, 128, 256, 512, 1024, 2048] {
        for len in len - 1..=len + 1 {
            let mut sends = vec![false; len];
            (0..len).for_each(|slot| sends[slot] = (slot * slot + slot / 5) % 7 < 2);
            check(&sends);
        }
    }
}
