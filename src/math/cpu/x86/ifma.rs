//! Long products with AVX-512 IFMA, which multiplies eight digits of 52 bits at once.

use core::arch::x86_64::*;

use bytemuck::{cast_slice, cast_slice_mut};

use super::adx;
use super::avx512::{load, store};

/// The most limbs of the second factor in one pass: 192 digits.
pub(super) const BAND: usize = 156;

/// The most for which the small buffers suffice: 48 digits.
pub(super) const SHORT_BAND: usize = 39;

/// The bytes that make one vector of digits.
const BYTES: usize = 52;
const DIGIT: i64 = (1 << 52) - 1;

/// The vectors of columns that are summed together. Their eight sums keep both multipliers busy.
const GROUP: usize = 4;

#[repr(align(64))]
struct Digits<const N: usize>([u64; N]);

/// For each byte of eight digits, the byte of the number that it starts from. An odd digit starts
/// in the middle of a byte.
const SPREAD: [u8; 64] = {
    let (mut places, mut i) = ([0; 64], 0);
    while i < 64 {
        places[i] = (13 * (i / 8) / 2 + i % 8) as u8;
        i += 1;
    }
    places
};

/// For each byte of the number, that of an even digit and that of an odd one. The top byte of a
/// digit is 0, and serves where it has no part.
const JOIN: [[u8; 64]; 2] = {
    let (mut places, mut i) = ([[7; 64]; 2], 0);
    while i < BYTES {
        let (pair, byte) = (16 * (i / 13) as u8, (i % 13) as u8);
        if byte <= 6 {
            places[0][i] = pair + byte;
        }
        if byte >= 6 {
            places[1][i] = pair + 8 + (byte - 6);
        }
        i += 1;
    }
    places
};

#[target_feature(enable = "avx512f")]
fn odd_shifts() -> __m512i {
    _mm512_set_epi64(4, 0, 4, 0, 4, 0, 4, 0)
}

/// Eight digits of a number, from digit `first`, a multiple of 8.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn digits_at(limbs: &[u64], first: usize) -> __m512i {
    let Some(bytes @ [_, ..]) = cast_slice(limbs).get(first / 8 * BYTES..) else {
        return _mm512_setzero_si512();
    };
    let spread = _mm512_permutexvar_epi8(load(&SPREAD), load(bytes));
    let digits = _mm512_srlv_epi64(spread, odd_shifts());
    _mm512_and_si512(digits, _mm512_set1_epi64(DIGIT))
}

/// Fills `digits` with those of a number, from digit `first`.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn cut(limbs: &[u64], first: usize, digits: &mut [u64]) {
    for (i, eight) in digits.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        store(digits_at(limbs, first + 8 * i), cast_slice_mut(eight));
    }
}

/// What passes from one vector of columns to the next.
struct Carries {
    highs: __m512i,
    excess: __m512i,
    bit: u32,
}

impl Carries {
    /// The bytes of eight columns, given the sums of their products' low and high halves.
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn settle(&mut self, lows: __m512i, highs: __m512i) -> __m512i {
        let digit = _mm512_set1_epi64(DIGIT);
        let columns = _mm512_add_epi64(lows, _mm512_alignr_epi64::<7>(highs, self.highs));
        let excess = _mm512_srli_epi64::<52>(columns);
        let columns = _mm512_add_epi64(
            _mm512_and_si512(columns, digit),
            _mm512_alignr_epi64::<7>(excess, self.excess),
        );
        // Each column now carries at most 1, and one addition runs those through the full digits.
        let over = u32::from(_mm512_cmpgt_epu64_mask(columns, digit));
        let full = u32::from(_mm512_cmpeq_epu64_mask(columns, digit));
        let raised = ((over << 1 | self.bit) + full) ^ full;
        (self.highs, self.excess, self.bit) = (highs, excess, raised >> 8);
        let columns = _mm512_mask_add_epi64(columns, raised as u8, columns, _mm512_set1_epi64(1));
        let digits = _mm512_sllv_epi64(_mm512_and_si512(columns, digit), odd_shifts());
        _mm512_or_si512(
            _mm512_permutexvar_epi8(load(&JOIN[0]), digits),
            _mm512_permutexvar_epi8(load(&JOIN[1]), digits),
        )
    }
}

/// [`add_product`] for a `b` of at most `B` digits. It cuts `a` into digits for a stretch of
/// `A − B` columns at a time, which must be whole groups, and no fewer than `B`.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512ifma")]
fn add_band<const A: usize, const B: usize>(sum: &mut [u64], a: &[u64], b: &[u64]) {
    let count = |limbs: &[u64]| (64 * limbs.len()).div_ceil(52);
    let sum = &mut sum[..a.len() + b.len()];
    let (a_count, b_count, columns) = (count(a), count(b), count(sum));
    let reach = b_count.next_multiple_of(8);
    let (mut a_digits, mut b_digits) = (Digits([0; A]), Digits([0; B]));
    cut(b, 0, &mut b_digits.0[..reach]);

    let zero = _mm512_setzero_si512();
    let (highs, excess, bit) = (zero, zero, 0);
    let mut carries = Carries { highs, excess, bit };
    for start in (0..columns).step_by(A - B) {
        // The digit of `a` in column `start` lies at `reach`, behind the earlier ones.
        let len = (columns - start).min(A - B).next_multiple_of(8 * GROUP);
        let missing = reach.saturating_sub(start);
        cut(
            a,
            start + missing - reach,
            &mut a_digits.0[missing..reach + len],
        );

        for first in (start..start + len).step_by(8 * GROUP) {
            let (mut lows, mut highs) = ([zero; GROUP], [zero; GROUP]);
            let used = (first + 1).saturating_sub(a_count)..b_count.min(first + 8 * GROUP);
            let digits = &a_digits.0[..reach + first - start + 8 * GROUP - used.start.min(reach)];
            let factors = b_digits.0.get(used).unwrap_or_default();
            for (window, &factor) in digits.windows(8 * GROUP).rev().zip(factors) {
                let factor = _mm512_set1_epi64(factor as i64);
                for i in 0..GROUP {
                    let digits = load(cast_slice(&window[8 * i..][..8]));
                    lows[i] = _mm512_madd52lo_epu64(lows[i], digits, factor);
                    highs[i] = _mm512_madd52hi_epu64(highs[i], digits, factor);
                }
            }
            for (i, lows) in lows.iter_mut().enumerate() {
                *lows = _mm512_add_epi64(*lows, digits_at(&sum[..a.len()], first + 8 * i));
            }
            let bytes = cast_slice_mut(sum)[first / 8 * BYTES..].chunks_mut(BYTES);
            for (i, bytes) in (0..GROUP).zip(bytes) {
                store(carries.settle(lows[i], highs[i]), bytes);
            }
        }
    }
}

#[target_feature(enable = "adx,bmi2,avx512f,avx512bw,avx512vbmi,avx512ifma")]
#[inline]
pub(super) fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    // For short factors, cutting them into digits and back costs more than it saves.
    if b.len() < 12 || a.len() * b.len() < 200 {
        return adx::add_product(sum, a, b);
    }
    // Smaller buffers are cleared sooner.
    if b.len() <= SHORT_BAND {
        return add_band::<176, 48>(sum, a, b);
    }
    for (i, band) in b.chunks(BAND).enumerate() {
        add_band::<384, 192>(&mut sum[BAND * i..], a, band);
    }
}
