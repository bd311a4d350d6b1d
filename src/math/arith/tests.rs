//! The limb arithmetic against `num-bigint`.

use alloc::string::ToString;
use alloc::vec;

use num_bigint::BigUint;
use proptest::prelude::*;

use super::*;
use crate::math::testing::{limb, number, seeded};

fn check_division(quotient: &BigUint, divisor: &BigUint, rest: &BigUint) {
    let rest = rest % divisor;
    let whole = quotient * divisor + &rest;
    let (mut passing, mut workspace) = (Divisor::default(), Workspace::default());
    passing.set(&Natural::from(divisor));
    for divisor in [Divisor::new(divisor), passing] {
        let parts = divisor.split(&Natural::from(&whole), &mut workspace);
        assert_eq!(
            (&to_biguint(parts.0), &to_biguint(parts.1)),
            (quotient, &rest)
        );
        let mut alone = vec![7; quotient.iter_u64_digits().len() + 1];
        divisor.quotient(&Natural::from(&whole), &mut alone, &mut workspace);
        assert_eq!(&to_biguint(&alone), quotient);
        let joined = divisor.join(
            &Natural::from(quotient),
            &Natural::from(&rest),
            &mut workspace,
        );
        assert_eq!(to_biguint(joined), whole);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn short_divisions_undo_products(a in number(6), b in number(5), c in number(6)) {
        check_division(&a, &(b + 1u8), &c);
    }

    #[test]
    fn remainders_at_both_ends_are_found(a in number(70), b in number(40)) {
        check_division(&a, &(&b + 1u8), &BigUint::ZERO);
        check_division(&a, &(&b + 1u8), &b);
    }

    #[test]
    fn exact_divisions_undo_products(
        a in number(20),
        factors in proptest::collection::vec(limb().prop_map(|limb| limb.max(1)), 0..30),
    ) {
        let mut whole = factors.iter().fold(a.clone(), |whole, &factor| whole * factor).to_u64_digits();
        let mut product = exact::Factors::default();
        product.reset();
        factors.into_iter().for_each(|factor| product.push(factor));
        prop_assert_eq!(to_biguint(exact::divide_exactly(&mut whole, &mut product)), a);
    }

    #[test]
    fn a_row_of_binomials_sums_to_a_power_of_two(n in 0..3000u64) {
        let (steps, mut sum) = ((1..=n).map(|k| Step::term([[n + 1 - k, 1], [k, 1]], 1)), Natural::ZERO);
        Series::default().sum((&[1], 1), steps, &mut Workspace::default(), |piece| sum.add(piece));
        prop_assert_eq!(sum.to_biguint(), BigUint::from(1u8) << n);
    }

    #[test]
    fn long_divisions_undo_products(a in number(700), b in number(500), c in number(500)) {
        check_division(&a, &(b + 1u8), &c);
    }

    #[test]
    fn powers_of_two_split_by_shifting(a in number(6), exponent in 0..260u32, c in number(6)) {
        check_division(&a, &BigUint::from(2u8).pow(exponent), &c);
    }

    #[test]
    fn scaling_is_exact(a in number(9), numerator in limb(), denominator in limb()) {
        let denominator = denominator.max(1);
        let mut scaled = Natural::from(&(&a * denominator));
        scaled.scale(numerator, denominator);
        prop_assert_eq!(scaled, Natural::from(&(a * numerator)));
    }

    #[test]
    fn sums_and_differences_carry(a in number(11), b in number(11)) {
        let mut total = Natural::from(&a);
        prop_assert_eq!(total.clone().try_sub(&Natural::from(&b)), a >= b);
        total.add(&Natural::from(&b));
        prop_assert_eq!(total.to_biguint(), &a + &b);
        prop_assert!(total.try_sub(&Natural::from(&a)));
        prop_assert_eq!(total, Natural::from(&b));
    }
}

#[test]
fn quotients_of_all_ones_are_found() {
    let ones = |limbs: usize| (BigUint::from(1u8) << (64 * limbs)) - 1u8;
    for (quotient, divisor) in [(1, 1), (3, 2), (100, 250), (300, 300), (450, 200)] {
        for divisor in [ones(divisor), (ones(divisor) >> 1) + 2u8] {
            check_division(&ones(quotient), &divisor, &(&divisor - 1u8));
        }
    }
}

#[test]
fn binomials_equal_pascals_triangle() {
    let mut row = vec![BigUint::from(1u8)];
    for n in 0..140 {
        row.push(BigUint::ZERO);
        for (k, expected) in row.iter().enumerate() {
            assert_eq!(&binomial(n, k), expected, "C({n}, {k})");
        }
        for k in (1..row.len()).rev() {
            row[k] = &row[k] + &row[k - 1];
        }
    }
    let published = "23951146041928082866135587776380551750";
    assert_eq!(binomial(128, 64).to_string(), published);
}
