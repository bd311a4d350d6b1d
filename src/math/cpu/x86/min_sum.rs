//! Min-sum on the 16 checks of a layer at once. A circulant is one shuffle.

use core::arch::x86_64::*;

use bytemuck::cast;
use relay_timing_core::internal::min_sum::{CORRECTIONS, Lanes, STRONGEST_MESSAGE};
use relay_timing_core::internal::{Edge, LANES};

/// For each shift, the shuffle from a column's slots to its checks, and the one back.
static SHUFFLES: [[[u8; LANES]; 2]; LANES] = {
    let (mut shuffles, mut i) = ([[[0; LANES]; 2]; LANES], 0);
    while i < LANES * LANES {
        let (shift, check) = (i / LANES, i % LANES);
        let slot = (check + shift) % LANES;
        (shuffles[shift][0][check], shuffles[shift][1][slot]) = (slot as u8, check as u8);
        i += 1;
    }
    shuffles
};

/// The beliefs in the slots of an edge, in the order of its checks.
#[target_feature(enable = "avx2")]
fn gather(edge: Edge, beliefs: &[Lanes]) -> __m128i {
    _mm_shuffle_epi8(
        cast(beliefs[edge.column()]),
        cast(SHUFFLES[edge.shift()][0]),
    )
}

#[target_feature(enable = "avx2")]
fn combine(a: __m128i, b: __m128i) -> __m128i {
    let last = _mm_set1_epi8(LANES as i8 - 1);
    let correction = |x| _mm_shuffle_epi8(cast(CORRECTIONS), _mm_min_epu8(x, last));
    let (least, most) = (_mm_min_epu8(a, b), _mm_max_epu8(a, b));
    let raised = _mm_add_epi8(least, correction(_mm_adds_epu8(a, b)));
    _mm_subs_epu8(raised, correction(_mm_sub_epi8(most, least)))
}

#[target_feature(enable = "avx2")]
pub(super) fn layer_holds(edges: &[Edge], beliefs: &[Lanes]) -> bool {
    let mut signs = _mm_set1_epi8(1);
    for &edge in edges {
        signs = _mm_sign_epi8(signs, gather(edge, beliefs));
    }
    _mm_movemask_epi8(_mm_cmpgt_epi8(signs, _mm_setzero_si128())) == 0xFFFF
}

#[target_feature(enable = "avx2")]
pub(super) fn update_layer(edges: &[Edge], beliefs: &mut [Lanes], messages: &mut [Lanes]) {
    let [mut first, mut second, mut third] = [_mm_set1_epi8(i8::MAX); 3];
    let mut signs = _mm_setzero_si128();
    for (&edge, message) in edges.iter().zip(&mut *messages) {
        let belief = _mm_subs_epi8(gather(edge, beliefs), cast(*message));
        (*message, signs) = (cast(belief), _mm_xor_si128(signs, belief));
        let size = _mm_abs_epi8(belief);
        third = _mm_min_epu8(third, _mm_max_epu8(second, size));
        second = _mm_min_epu8(second, _mm_max_epu8(first, size));
        first = _mm_min_epu8(first, size);
    }
    let (others, strongest) = (
        combine(second, third),
        _mm_set1_epi8(STRONGEST_MESSAGE as i8),
    );
    let to_weakest = _mm_min_epu8(others, strongest);
    let to_others = _mm_min_epu8(combine(first, others), strongest);
    for (&edge, message) in edges.iter().zip(messages) {
        let belief = cast(*message);
        let is_weakest = _mm_cmpeq_epi8(_mm_abs_epi8(belief), first);
        let size = _mm_blendv_epi8(to_others, to_weakest, is_weakest);
        // A sign of 0 would clear the message.
        let sign = _mm_or_si128(_mm_xor_si128(signs, belief), _mm_set1_epi8(1));
        let sum = _mm_adds_epi8(belief, _mm_sign_epi8(size, sign));
        *message = cast(_mm_sub_epi8(sum, belief));
        beliefs[edge.column()] = cast(_mm_shuffle_epi8(sum, cast(SHUFFLES[edge.shift()][1])));
    }
}
