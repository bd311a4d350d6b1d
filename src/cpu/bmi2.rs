//! The kernels for x86-64 with BMI2, ADX and AVX2: Broadwell, Zen and later.

use core::arch::asm;
use core::arch::x86_64::{
    __m256i, _mm256_cmpeq_epi8, _mm256_movemask_epi8, _mm256_setzero_si256, _pdep_u64, _pext_u64,
};

use super::{BitPacker, portable, window};

cpufeatures::new!(features, "adx", "avx2", "bmi1", "bmi2", "popcnt");

pub(super) fn supported() -> bool {
    features::get()
}

#[target_feature(enable = "adx,avx2,bmi1,bmi2,popcnt")]
pub(super) fn run<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// A byte of ones for each of the low eight bits.
#[target_feature(enable = "bmi2")]
fn byte_mask(bits: u64) -> u64 {
    _pdep_u64(bits, u64::MAX / 255) * 255
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn keep_nonzero(bytes: &[u8], mask: &mut [u64]) -> usize {
    let (chunks, rest) = bytes.as_chunks::<64>();
    let mut count = 0;
    for (&chunk, mask) in chunks.iter().zip(&mut *mask) {
        let [low, high]: [__m256i; 2] = bytemuck::cast(chunk);
        let zeros = |half| _mm256_movemask_epi8(_mm256_cmpeq_epi8(half, _mm256_setzero_si256()));
        *mask &= !(u64::from(zeros(high) as u32) << 32 | u64::from(zeros(low) as u32));
        count += mask.count_ones() as usize;
    }
    count + portable::keep_nonzero(rest, &mut mask[chunks.len()..])
}

#[target_feature(enable = "bmi2,popcnt")]
pub(super) fn gather(bytes: &[u8], mask: &[u64], letters: &mut [u8]) -> usize {
    let (chunks, rest) = bytes.as_chunks::<64>();
    let mut count = 0;
    for (chunk, &mask) in chunks.iter().zip(mask) {
        let letters = &mut letters[count..count + 64];
        for (i, &eight) in chunk.as_chunks::<8>().0.iter().enumerate() {
            let kept = _pext_u64(u64::from_le_bytes(eight), byte_mask(mask >> (8 * i)));
            let at = (mask & ((1 << (8 * i)) - 1)).count_ones() as usize;
            letters[at..at + 8].copy_from_slice(&kept.to_le_bytes());
        }
        count += mask.count_ones() as usize;
    }
    count + portable::gather(rest, &mask[chunks.len()..], &mut letters[count..])
}

#[target_feature(enable = "bmi2,popcnt")]
pub(super) fn scatter(letters: &[u8], mask: &[u64], bytes: &mut [u8]) {
    let (chunks, rest) = bytes.as_chunks_mut::<64>();
    let mut count = 0;
    for (chunk, &mask) in chunks.iter_mut().zip(mask) {
        let letters = &letters[count..count + 64];
        for (i, eight) in chunk.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let at = (mask & ((1 << (8 * i)) - 1)).count_ones() as usize;
            let next = bytemuck::pod_read_unaligned(&letters[at..at + 8]);
            *eight = _pdep_u64(next, byte_mask(mask >> (8 * i))).to_le_bytes();
        }
        count += mask.count_ones() as usize;
    }
    portable::scatter(&letters[count..], &mask[chunks.len()..], rest);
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

/// Defines a multiply-accumulate loop over four limbs at a time. ADCX and ADOX keep two carry
/// chains in flight, which the compiler does not do. `$flip` complements a limb, or is empty.
macro_rules! product_kernel {
    ($name:ident, $flip:literal) => {
        #[target_feature(enable = "adx,bmi2")]
        #[inline]
        pub(super) fn $name(total: &mut [u64], limbs: &[u64], factor: u64) -> u64 {
            let len = total.len().min(limbs.len());
            let (odd, rounds) = (len % 4, len / 4);
            let mut carry = portable::$name(&mut total[..odd], &limbs[..odd], factor);
            if rounds == 0 {
                return carry;
            }
            // SAFETY: the loop runs `rounds` times, at least once. It reads `4 · rounds` limbs of
            // both slices from `odd` on and writes those of `total`, so it ends at `len`.
            unsafe {
                asm!(
                    "xor {old:e}, {old:e}",
                    "2:",
                    product_kernel!(@limb 0, "carry", "high", $flip),
                    product_kernel!(@limb 8, "high", "carry", $flip),
                    product_kernel!(@limb 16, "carry", "high", $flip),
                    product_kernel!(@limb 24, "high", "carry", $flip),
                    "lea {limbs}, [{limbs} + 32]",
                    "lea {total}, [{total} + 32]",
                    // With the overflow chain folded into the carry limb, DEC may clear its flag.
                    "mov {old:e}, 0",
                    "adox {carry}, {old}",
                    "dec {rounds}",
                    "jnz 2b",
                    "adc {carry}, 0",
                    total = inout(reg) total[odd..].as_mut_ptr() => _,
                    limbs = inout(reg) limbs[odd..].as_ptr() => _,
                    rounds = inout(reg) rounds => _,
                    carry = inout(reg) carry,
                    high = out(reg) _,
                    low = out(reg) _,
                    old = out(reg) _,
                    in("rdx") factor,
                    options(nostack),
                );
            }
            carry
        }
    };
    (@limb $at:literal, $carry_in:literal, $carry_out:literal, $flip:literal) => {
        concat!(
            "mulx {", $carry_out, "}, {low}, [{limbs} + ", $at, "]\n",
            "mov {old}, [{total} + ", $at, "]\n",
            $flip, "\n",
            "adox {old}, {low}\n",
            "adcx {old}, {", $carry_in, "}\n",
            $flip, "\n",
            "mov [{total} + ", $at, "], {old}",
        )
    };
}

product_kernel!(add_product, "");
product_kernel!(sub_product, "not {old}");
