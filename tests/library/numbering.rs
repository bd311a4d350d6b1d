//! Ranks and unranks, in both orders.

use std::collections::HashSet;

use proptest::prelude::*;
use relay_timing::{BigUint, Error, Numbering, Order, Pattern};

use crate::common::{all_patterns, assert_error, below, binomial};
use crate::properties::seeded;

const ORDERS: [Order; 2] = [Order::Halving, Order::Lexicographic];

fn assert_inverse(numbering: &mut Numbering, weight: usize, index: &BigUint) -> Pattern {
    let pattern = numbering.unrank(index).unwrap();
    assert_eq!(pattern.weight(), weight);
    assert_eq!(&numbering.rank(&pattern).unwrap(), index);
    pattern
}

#[test]
fn lexicographic_order_is_that_of_itertools() {
    let small = (0..=10).flat_map(|slots| (0..=slots).map(move |weight| (slots, weight)));
    for (slots, weight) in small.chain([(70, 2), (70, 68), (130, 1)]) {
        let mut numbering = Numbering::new(slots, weight, Order::Lexicographic).unwrap();
        for (index, pattern) in all_patterns(slots, weight).enumerate() {
            assert_eq!(
                assert_inverse(&mut numbering, weight, &index.into()),
                pattern
            );
        }
    }
}

#[test]
fn halving_gives_every_pattern_exactly_one_index() {
    for (slots, weight) in [
        (0, 0),
        (9, 4),
        (17, 8),
        (20, 5),
        (33, 3),
        (66, 3),
        (129, 2),
        (131, 129),
    ] {
        let mut numbering = Numbering::new(slots, weight, Order::Halving).unwrap();
        let count = usize::try_from(numbering.count()).unwrap();
        let unrank = |index: usize| assert_inverse(&mut numbering, weight, &index.into());
        let found: HashSet<Pattern> = (0..count).map(unrank).collect();
        assert_eq!(found.len(), count);
        assert!(found == all_patterns(slots, weight).collect());
    }
}

/// From the documentation of SageMath, more-itertools and js-combinatorics.
#[test]
fn lexicographic_ranks_match_other_libraries() {
    let upper_half: Vec<usize> = (50..100).collect();
    for (slots, rank, sending) in [
        (3, "0", &[][..]),
        (3, "0", &[0, 1, 2]),
        (3, "2", &[1, 2]),
        (5, "5", &[0, 3, 4]),
        (180, "2000000", &[2, 12, 35, 126]),
        (100, "100891344545564193334812497255", &upper_half),
    ] {
        let mut numbering = Numbering::new(slots, sending.len(), Order::Lexicographic).unwrap();
        let pattern = assert_inverse(&mut numbering, sending.len(), &rank.parse().unwrap());
        assert_eq!(pattern.slots().collect::<Vec<_>>(), sending);
    }
}

#[test]
fn counts_and_indices_are_exact_around_machine_sizes() {
    for (bits, last_below) in [(53, 56), (64, 67), (128, 131)] {
        let edge = BigUint::from(1u8) << bits;
        for (slots, order) in itertools::iproduct!([last_below, last_below + 1], ORDERS) {
            let mut numbering = Numbering::new(slots, slots / 2, order).unwrap();
            let count = numbering.count();
            assert_eq!(count, binomial(slots, slots / 2));
            assert_eq!(count < edge, slots == last_below);
            let indices = [&edge - 1u8, edge.clone(), &edge + 1u8, &count - 1u8];
            for index in indices.iter().filter(|&index| *index < count) {
                assert_inverse(&mut numbering, slots / 2, index);
            }
        }
    }
}

#[test]
fn the_longest_blocks_are_numbered_at_both_ends_and_for_lopsided_patterns() {
    for (slots, weight) in [(16_384, 4_612), (65_536, 18_448), (45_001, 22_500)] {
        let mut numbering = Numbering::new(slots, weight, Order::Halving).unwrap();
        for seed in 0..4 {
            let index = below(&numbering.count(), seed);
            assert_inverse(&mut numbering, weight, &index);
        }
        let packed = Pattern::from_slots(slots, 0..weight).unwrap();
        let index = numbering.rank(&packed).unwrap();
        assert_eq!(numbering.unrank(&index).unwrap(), packed);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn rank_and_unrank_are_inverse_and_injective(
        (slots, weight) in prop_oneof![0..140usize, 0..3000usize].prop_flat_map(|n| (Just(n), 0..=n)),
        order in prop::sample::select(&ORDERS[..]),
        seed in 0..40u64,
    ) {
        let mut numbering = Numbering::with_table_budget(slots, weight, order, 1 << 20).unwrap();
        let count = numbering.count();
        let (index, next) = (below(&count, seed), (below(&count, seed) + 1u8) % &count);
        let [a, b] = [&index, &next].map(|index| assert_inverse(&mut numbering, weight, index));
        prop_assert_eq!(a == b, index == next);
    }
}

#[test]
fn each_wrong_argument_has_its_own_error() {
    for (slots, order) in itertools::iproduct!([5, 70], ORDERS) {
        let mut numbering = Numbering::new(slots, 3, order).unwrap();
        let (index, count) = (numbering.count(), numbering.count());
        assert_eq!(
            numbering.unrank(&index),
            Err(Error::IndexOutOfRange { index, count })
        );
        let (light, long) = (Pattern::silent(slots), Pattern::silent(slots + 1));
        assert_error(
            numbering.rank(&light),
            "has weight 0, but must have weight 3",
        );
        assert_error(numbering.rank(&long), &format!("must have {slots}"));
        assert_error(numbering.unrank_limbs(&[0], &mut []), "holds 0 limbs");
        assert_error(numbering.rank_limbs(&[7], &mut []), "holds 0 limbs");
        assert_error(
            numbering.rank_limbs(&[3, 1 << 63], &mut [0]),
            "slot 127 is out of range",
        );
    }
    assert_error(
        Numbering::new(3, 4, Order::Halving),
        "weight is 4, but must be from 0 to 3",
    );
    assert_error(Numbering::new(65_537, 1, Order::Halving), "from 0 to 65536");
    assert_error(Pattern::from_slots(usize::MAX, []), "from 0 to 65536");
    assert_error(Pattern::from_slots(4, [4]), "slot 4 is out of range");
}
