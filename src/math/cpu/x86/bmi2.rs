//! The bit kernels for x86-64 with a fast PDEP and PEXT: Broadwell, Zen 3 and later.

use core::arch::x86_64::{__cpuid, _pdep_u64, _pext_u64};

use crate::math::cpu::bits::{BitPacker, window};

/// Whether this CPU, which has BMI2, runs PDEP and PEXT in hardware.
pub(super) fn is_fast() -> bool {
    #[allow(unused_unsafe, reason = "newer compilers call CPUID safe")]
    // SAFETY: every x86-64 CPU has these two leaves.
    let (maker, model) = unsafe { (__cpuid(0), __cpuid(1)) };
    !is_microcoded(bytemuck::cast([maker.ebx, maker.edx, maker.ecx]), model.eax)
}

/// AMD's designs before Zen 3, which is family 0x19, take some cycles for each bit of the mask.
pub(super) fn is_microcoded(maker: [u8; 12], signature: u32) -> bool {
    let family = (signature >> 8 & 0xF) + (signature >> 20 & 0xFF);
    matches!(&maker, b"AuthenticAMD" | b"HygonGenuine") && family < 0x19
}

#[target_feature(enable = "bmi2,popcnt")]
pub(super) fn deposit(bits: &[u64], mask: &mut [u64]) {
    let mut used = 0;
    for mask in mask {
        let next = window(bits, used);
        used += mask.count_ones() as usize;
        *mask = _pdep_u64(next, *mask);
    }
}

#[target_feature(enable = "bmi2,popcnt")]
pub(super) fn extract(bits: &[u64], mask: &[u64], packed: &mut [u64]) {
    let mut packer = BitPacker::new(packed);
    for (&bits, &mask) in bits.iter().zip(mask) {
        packer.push(_pext_u64(bits, mask), mask.count_ones() as usize);
    }
    packer.finish();
}
