//! The byte kernels for x86-64 with AVX-512 VBMI2: Ice Lake, Zen 4 and later.

use core::arch::x86_64::{
    __m512i, _mm512_mask_storeu_epi8, _mm512_mask_test_epi8_mask, _mm512_maskz_compress_epi8,
    _mm512_maskz_expand_epi8, _mm512_maskz_loadu_epi8,
};

cpufeatures::new!(
    features,
    "avx512f",
    "avx512bw",
    "avx512vbmi",
    "avx512vbmi2",
    "avx512ifma"
);

pub(super) fn supported() -> bool {
    features::get()
}

/// A bit for each byte of a slice, up to 64.
#[inline]
fn lanes(bytes: &[u8]) -> u64 {
    match bytes.len() {
        len @ ..64 => (1 << len) - 1,
        _ => u64::MAX,
    }
}

/// Up to 64 bytes, and zeros after them.
#[target_feature(enable = "avx512f,avx512bw")]
#[inline]
pub(super) fn load(bytes: &[u8]) -> __m512i {
    // SAFETY: the mask has only lanes inside `bytes`, and other lanes are not touched.
    unsafe { _mm512_maskz_loadu_epi8(lanes(bytes), bytes.as_ptr().cast()) }
}

/// Fills up to 64 bytes.
#[target_feature(enable = "avx512f,avx512bw")]
#[inline]
pub(super) fn store(vector: __m512i, bytes: &mut [u8]) {
    // SAFETY: the mask has only lanes inside `bytes`, and other lanes are not touched.
    unsafe { _mm512_mask_storeu_epi8(bytes.as_mut_ptr().cast(), lanes(bytes), vector) }
}

#[target_feature(enable = "avx512f,avx512bw,popcnt")]
pub(super) fn keep_nonzero(bytes: &[u8], mask: &mut [u64]) -> usize {
    let mut count = 0;
    for (bytes, mask) in bytes.chunks(64).zip(mask) {
        let vector = load(bytes);
        *mask = _mm512_mask_test_epi8_mask(*mask, vector, vector);
        count += mask.count_ones() as usize;
    }
    count
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi2,popcnt")]
pub(super) fn gather(bytes: &[u8], mask: &[u64], letters: &mut [u8]) -> usize {
    let mut count = 0;
    for (bytes, &mask) in bytes.chunks(64).zip(mask) {
        let kept = _mm512_maskz_compress_epi8(mask, load(bytes));
        store(kept, &mut letters[count..count + 64]);
        count += mask.count_ones() as usize;
    }
    count
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi2,popcnt")]
pub(super) fn scatter(letters: &[u8], mask: &[u64], bytes: &mut [u8]) {
    let mut count = 0;
    for (bytes, &mask) in bytes.chunks_mut(64).zip(mask) {
        let next = load(&letters[count..count + 64]);
        store(_mm512_maskz_expand_epi8(mask, next), bytes);
        count += mask.count_ones() as usize;
    }
}
