//! The byte kernels for x86-64 with AVX2, ADX and BMI2: Broadwell, Zen and later.

use core::arch::x86_64::{
    __m256i, _mm_cvtsi64_si128, _mm_cvtsi128_si64, _mm_shuffle_epi8, _mm256_cmpeq_epi8,
    _mm256_movemask_epi8, _mm256_setzero_si256,
};

use crate::math::cpu::portable;

cpufeatures::new!(features, "adx", "avx2", "bmi1", "bmi2", "popcnt");

pub(super) fn supported() -> bool {
    features::get()
}

#[target_feature(enable = "adx,avx2,bmi1,bmi2,popcnt")]
pub(super) fn tuned<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// For each mask of eight bytes, the shuffle that closes them up, and the one that spreads them.
static SHUFFLES: [[[u8; 8]; 256]; 2] = {
    // An index with its top bit set gives 0.
    let mut shuffles = [[[0x80; 8]; 256]; 2];
    let mut i = 0usize;
    while i < 256 * 8 {
        let (mask, place) = (i / 8, i % 8);
        if mask >> place & 1 == 1 {
            let before = (mask & ((1 << place) - 1)).count_ones() as usize;
            shuffles[0][mask][before] = place as u8;
            shuffles[1][mask][place] = before as u8;
        }
        i += 1;
    }
    shuffles
};

#[target_feature(enable = "avx2")]
fn shuffle(bytes: [u8; 8], indices: [u8; 8]) -> [u8; 8] {
    let vector = |bytes| _mm_cvtsi64_si128(i64::from_le_bytes(bytes));
    _mm_cvtsi128_si64(_mm_shuffle_epi8(vector(bytes), vector(indices))).to_le_bytes()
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

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn gather(bytes: &[u8], mask: &[u64], letters: &mut [u8]) -> usize {
    let (chunks, rest) = bytes.as_chunks::<64>();
    let mut count = 0;
    for (chunk, mask) in chunks.iter().zip(mask) {
        let (letters, mut at) = (&mut letters[count..count + 64], 0);
        let masks: &[u8; 8] = bytemuck::cast_ref(mask);
        for (&eight, &mask) in chunk.as_chunks::<8>().0.iter().zip(masks) {
            letters[at..at + 8].copy_from_slice(&shuffle(eight, SHUFFLES[0][usize::from(mask)]));
            at += mask.count_ones() as usize;
        }
        count += at;
    }
    count + portable::gather(rest, &mask[chunks.len()..], &mut letters[count..])
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn scatter(letters: &[u8], mask: &[u64], bytes: &mut [u8]) {
    let (chunks, rest) = bytes.as_chunks_mut::<64>();
    let mut count = 0;
    for (chunk, mask) in chunks.iter_mut().zip(mask) {
        let (letters, mut at) = (&letters[count..count + 64], 0);
        let masks: &[u8; 8] = bytemuck::cast_ref(mask);
        for (eight, &mask) in chunk.as_chunks_mut::<8>().0.iter_mut().zip(masks) {
            let next = bytemuck::pod_read_unaligned(&letters[at..at + 8]);
            *eight = shuffle(next, SHUFFLES[1][usize::from(mask)]);
            at += mask.count_ones() as usize;
        }
        count += at;
    }
    portable::scatter(&letters[count..], &mask[chunks.len()..], rest);
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub(super) fn deposit(bits: &[u64], mask: &mut [u64]) {
    portable::deposit(bits, mask);
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub(super) fn extract(bits: &[u64], mask: &[u64], packed: &mut [u64]) {
    portable::extract(bits, mask, packed);
}
