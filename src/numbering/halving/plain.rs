//! The halving order as its definition reads, and the tests of the tuned form against it.

use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigUint;
use proptest::prelude::*;

use crate::limits::DEFAULT_TABLE_BUDGET;
use crate::math::arith::binomial;
use crate::math::testing::seeded;
use crate::numbering::{Numbering, Order};
use crate::word::Pattern;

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

/// A pattern with `left` transmissions in its left part and `right` in the rest, at their starts
/// or their ends.
fn runs(slots: usize, [left, right]: [usize; 2], are_last: bool) -> Vec<bool> {
    let half = slots.next_power_of_two() / 2;
    let run =
        |len: usize, weight| (0..len).map(move |i| if are_last { len - 1 - i } else { i } < weight);
    run(half, left).chain(run(slots - half, right)).collect()
}

#[test]
fn every_share_of_the_weight_has_the_defined_rank_in_an_inner_part() {
    // The right part can have any weight. It has complete offsets, or tails of either kind.
    for (slots, weight, budget) in [
        (512, 512, 4 << 20),
        (512, 512, 2 << 20),
        (450, 480, 4 << 20),
    ] {
        let mut numbering =
            Numbering::with_table_budget(512 + slots, weight, Order::Halving, budget).unwrap();
        let shares =
            itertools::iproduct!((0..=256).step_by(11), (0..=slots - 256).rev().step_by(13));
        for (left, right) in shares.chain([(256, 0), (256, slots - 256), (255, 1)]) {
            let others = (0..512).map(|slot| slot < weight - left - right);
            let sends: Vec<bool> = others
                .chain(runs(slots, [left, right], left % 2 == 1))
                .collect();
            let pattern =
                Pattern::from_slots(sends.len(), (0..sends.len()).filter(|&slot| sends[slot]))
                    .unwrap();
            let index = numbering.rank(&pattern).unwrap();
            assert_eq!(index, rank(&sends), "{left} + {right}");
            assert_eq!(numbering.unrank(&index).unwrap(), pattern);
        }
    }
}

#[test]
fn indices_on_both_sides_of_an_offset_come_back() {
    for (slots, weight, budget) in [(700, 350, 0), (4096, 1153, 400_000), (2900, 2000, 1 << 20)] {
        let mut numbering =
            Numbering::with_table_budget(slots, weight, Order::Halving, budget).unwrap();
        let (cut, mut offset) = (super::cut::Cut::of(slots, weight), BigUint::ZERO);
        for position in 0..cut.positions() {
            let j = cut.left_weight(position);
            let end = &offset + binomial(cut.left, j) * binomial(cut.right, weight - j);
            for index in [offset, &end - 1u8]
                .into_iter()
                .filter(|_| position % 7 < 2)
            {
                let pattern = numbering.unrank(&index).unwrap();
                assert_eq!(pattern.slots().filter(|&slot| slot < cut.left).count(), j);
                assert_eq!(numbering.rank(&pattern).unwrap(), index);
            }
            offset = end;
        }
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
