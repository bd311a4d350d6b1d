//! Every kernel that this CPU runs, against its portable twin.

use alloc::vec;
use alloc::vec::Vec;

use proptest::collection::vec as many;
use proptest::prelude::*;

use super::{Kernel, SLACK};
use crate::testing::{limb, seeded};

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

proptest! {
    #![proptest_config(seeded(200))]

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
    fn product_kernels_equal_their_portable_twins(
        pairs in many((limb(), limb()), 0..23),
        factor in limb(),
    ) {
        let (start, limbs): (Vec<u64>, Vec<u64>) = pairs.into_iter().unzip();
        for operation in [Kernel::add_product, Kernel::sub_product] {
            let mut expected = start.clone();
            let carry = operation(Kernel::Portable, &mut expected, &limbs, factor);
            for kernel in Kernel::supported() {
                let mut total = start.clone();
                prop_assert_eq!(operation(kernel, &mut total, &limbs, factor), carry);
                prop_assert_eq!(&total, &expected);
            }
        }
    }
}

#[test]
#[cfg(feature = "std")]
fn the_environment_can_force_the_portable_kernels() {
    let expected = match std::env::var("RELAY_TIMING_KERNEL").as_deref() {
        Ok("portable") => Some(Kernel::Portable),
        Ok("bmi2") => Kernel::supported().take(2).last(),
        _ => Kernel::supported().last(),
    };
    assert_eq!(Some(Kernel::current()), expected);
}
