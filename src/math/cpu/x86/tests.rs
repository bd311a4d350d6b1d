//! Every kernel that this CPU runs, against its portable twin.

use alloc::vec;
use alloc::vec::Vec;

use proptest::collection::vec as many;
use proptest::prelude::*;
use relay_timing_core::internal::min_sum::Lanes;
use relay_timing_core::internal::{Edge, LANES};

use super::{Kernel, bmi2};
use crate::math::cpu::{SLACK, portable};
use crate::math::testing::{limb, seeded};

fn pack(flags: impl Iterator<Item = bool>, len: usize) -> Vec<u64> {
    let mut limbs = vec![0; len.div_ceil(64)];
    for (i, flag) in flags.enumerate() {
        limbs[i / 64] |= u64::from(flag) << (i % 64);
    }
    limbs
}

/// Bytes, half of them zero, each with its bit of a mask of any density.
fn masked_bytes() -> impl Strategy<Value = Vec<(u8, bool)>> {
    prop::sample::select(&[0.0, 0.3, 0.9, 1.0][..]).prop_flat_map(|density| {
        let byte = prop_oneof![Just(0), any::<u8>()];
        many((byte, prop::bool::weighted(density)), 0..300)
    })
}

/// Often near 0 or at an end of the byte.
fn belief() -> impl Strategy<Value = i8> {
    prop_oneof![-4..=4i8, any::<i8>(), Just(i8::MIN), Just(i8::MAX)]
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn min_sum_on_vectors_equals_that_on_bytes(
        mut columns in many((many(belief(), LANES), many(-31..=31i8, LANES), 0..LANES), 1..9),
        is_codeword: bool,
    ) {
        for belief in columns.iter_mut().flat_map(|column| &mut column.0).filter(|_| is_codeword) {
            *belief = belief.saturating_abs().max(1);
        }
        let lanes = |bytes: &Vec<i8>| Lanes::try_from(&bytes[..]).unwrap();
        let edges: Vec<Edge> = columns.iter().enumerate().map(|(at, column)| Edge::new(at, column.2)).collect();
        let before: (Vec<_>, Vec<_>) = columns.iter().map(|column| (lanes(&column.0), lanes(&column.1))).unzip();
        let mut expected = before.clone();
        portable::update_layer(&edges, &mut expected.0, &mut expected.1);
        for kernel in Kernel::supported() {
            let (mut beliefs, mut messages) = before.clone();
            prop_assert_eq!(kernel.layer_holds(&edges, &beliefs), portable::layer_holds(&edges, &beliefs));
            prop_assert!(kernel.layer_holds(&edges, &beliefs) || !is_codeword);
            kernel.update_layer(&edges, &mut beliefs, &mut messages);
            prop_assert_eq!(&(beliefs, messages), &expected);
        }
    }

    #[test]
    fn mask_kernels_equal_a_filter(slots in masked_bytes()) {
        let len = slots.len();
        let bytes: Vec<u8> = slots.iter().map(|slot| slot.0).collect();
        let mask = pack(slots.iter().map(|slot| slot.1), len);
        let kept: Vec<u8> = slots.iter().filter(|slot| slot.1).map(|slot| slot.0).collect();
        let blanked: Vec<u8> = slots.iter().map(|&(byte, on)| byte * u8::from(on)).collect();
        let sent = pack(blanked.iter().map(|&byte| byte != 0), len);
        let packed = pack(kept.iter().map(|&byte| byte != 0), len);

        for kernel in Kernel::supported() {
            let mut bits = mask.clone();
            let count = kernel.keep_nonzero(&bytes, &mut bits);
            prop_assert_eq!(&bits, &sent);
            prop_assert_eq!(count, kept.iter().filter(|&&byte| byte != 0).count());

            let mut letters = vec![7; kept.len() + SLACK];
            prop_assert_eq!(kernel.gather(&bytes, &mask, &mut letters), kept.len());
            prop_assert_eq!(&letters[..kept.len()], &kept);
            let mut out = vec![7; len];
            kernel.scatter(&letters, &mask, &mut out);
            prop_assert_eq!(&out, &blanked);

            bits.fill(7);
            kernel.extract(&sent, &mask, &mut bits);
            prop_assert_eq!(&bits, &packed);
            bits.clone_from(&mask);
            kernel.deposit(&packed, &mut bits);
            prop_assert_eq!(&bits, &sent);
        }
    }

    #[test]
    fn carry_steps_equal_their_portable_twins(a in limb(), b in limb(), carry: bool) {
        prop_assert_eq!(super::carrying_add(a, b, carry), portable::carrying_add(a, b, carry));
        prop_assert_eq!(super::borrowing_sub(a, b, carry), portable::borrowing_sub(a, b, carry));
    }

    #[test]
    fn product_kernels_equal_their_portable_twins(
        pairs in many((limb(), limb()), 0..23),
        factors in many(limb(), 0..20),
        factor in limb(),
    ) {
        let (start, limbs): (Vec<u64>, Vec<u64>) = pairs.into_iter().unzip();
        let results = |kernel: Kernel| {
            let (mut sum, mut rest) = (start.clone(), start.clone());
            sum.resize(limbs.len() + factors.len(), 7);
            kernel.add_product(&mut sum, &limbs, &factors);
            let borrow = kernel.sub_product(&mut rest, &limbs, factor);
            (sum, rest, borrow)
        };
        for kernel in Kernel::supported() {
            prop_assert_eq!(results(kernel), results(Kernel::Portable));
        }
    }
}

#[test]
fn long_products_equal_their_portable_twins_with_the_longest_carries() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..3_000 {
        let most = [45, 170, 400][round % 3];
        let [a_len, b_len] = [(); 2].map(|()| random.usize(..most));
        // Mostly zeros, mostly ones, or anything.
        let [start, a, b] = [a_len, a_len, b_len].map(|len| {
            let usual = [Some(0), Some(u64::MAX), None][random.usize(..3)];
            let limb = |_| {
                usual
                    .filter(|_| random.u8(..30) > 0)
                    .unwrap_or(random.u64(..))
            };
            (0..len).map(limb).collect::<Vec<u64>>()
        });
        let result = |kernel: Kernel| {
            let mut sum = start.clone();
            sum.resize(a_len + b_len + 9, 7);
            kernel.add_product(&mut sum, &a, &b);
            sum
        };
        let expected = result(Kernel::Portable);
        assert!(
            Kernel::supported().all(|kernel| result(kernel) == expected),
            "round {round}"
        );
    }
}

#[test]
fn only_amd_designs_before_zen_3_avoid_pdep() {
    let (amd, hygon, intel) = (*b"AuthenticAMD", *b"HygonGenuine", *b"GenuineIntel");
    // Naples, Rome and Dhyana; then Milan, Turin and Skylake.
    for (maker, signature) in [(amd, 0x80_0F12), (amd, 0x83_0F10), (hygon, 0x90_0F01)] {
        assert!(bmi2::is_microcoded(maker, signature));
    }
    for (maker, signature) in [(amd, 0xA0_0F11), (amd, 0xB0_0F21), (intel, 0x5_0654)] {
        assert!(!bmi2::is_microcoded(maker, signature));
    }
}

#[test]
#[cfg(feature = "std")]
fn the_environment_can_force_the_portable_kernels() {
    let expected = match std::env::var("RELAY_TIMING_KERNEL").as_deref() {
        Ok("portable") => Some(Kernel::Portable),
        Ok("avx2") => Kernel::supported().take(2).last(),
        Ok("bmi2") => Kernel::supported().take(3).last(),
        _ => Kernel::supported().last(),
    };
    assert_eq!(Some(Kernel::current()), expected);
}
