//! The limb arithmetic against `num-bigint`.

use alloc::string::ToString;
use alloc::vec;

use num_bigint::BigUint;
use proptest::prelude::*;

use super::*;
use crate::testing::{limb, number, seeded};

fn check_division(quotient: &BigUint, divisor: &BigUint, rest: &BigUint) {
    let rest = rest % divisor;
    let whole = quotient * divisor + &rest;
    let (divisor, mut workspace) = (Divisor::new(divisor), Workspace::default());
    let parts = divisor.split(&Natural::from(&whole), &mut workspace);
    assert_eq!(
        (&to_biguint(parts.0), &to_biguint(parts.1)),
        (quotient, &rest)
    );
    let joined = divisor.join(
        &Natural::from(quotient),
        &Natural::from(&rest),
        &mut workspace,
    );
    assert_eq!(to_biguint(joined), whole);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn short_divisions_undo_products(a in number(6), b in number(5), c in number(6)) {
        check_division(&a, &(b + 1u8), &c);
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
