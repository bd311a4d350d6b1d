//! Finds the position of an index in floating point, so that only one offset is worked out exactly.
//! The caller checks each guess, and a wrong one costs only time.

use alloc::vec::Vec;
use core::f64::consts::LN_2;

use super::cut::Cut;
use crate::math::arith;
use crate::math::cpu::window;

/// A difference of logarithms that no rounding explains: `ln 65,536!` is good to 10^−9.
const SURE: f64 = 1e-6;

/// The natural logarithm of a number.
fn ln(number: &[u64]) -> f64 {
    let shift = arith::bit_len(number).saturating_sub(63);
    libm::log(window(number, shift) as i64 as f64) + shift as f64 * LN_2
}

/// `ln k!` for each `k` up to the slots of the longest part.
#[derive(Debug)]
pub(super) struct Logarithms(Vec<f64>);

impl Logarithms {
    pub(super) fn new(slots: usize) -> Self {
        Self((0..=slots).map(|k| libm::lgamma(k as f64 + 1.0)).collect())
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&*self.0)
    }

    #[inline]
    fn binomial(&self, n: usize, k: usize) -> f64 {
        self.0[n] - self.0[k] - self.0[n - k]
    }

    #[inline]
    fn term(&self, cut: Cut, position: usize) -> f64 {
        let j = cut.left_weight(position);
        self.binomial(cut.left, j) + self.binomial(cut.right, cut.weight - j)
    }

    /// Whether a number is below the term at a position by more than rounding could hide.
    pub(super) fn is_surely_below(&self, number: &[u64], cut: Cut, position: usize) -> bool {
        ln(number) < self.term(cut, position) - SURE
    }

    /// The position of an index, unless that is too close to the count for this precision.
    pub(super) fn position_from_start(&self, cut: Cut, index: &[u64]) -> Option<usize> {
        let count = self.binomial(cut.slots(), cut.weight);
        let mut share = libm::exp(ln(index) - count);
        if share > 1.0 - 1e-4 {
            return None;
        }
        let mut sides = [libm::exp(self.term(cut, 0) - count); 2];
        share -= sides[0];
        let mut position = 0;
        while share >= 0.0 && position + 1 < cut.positions() {
            position += 1;
            let j = cut.left_weight(position);
            let ((p, q), side) = (cut.outward(j), &mut sides[usize::from(j > cut.centre)]);
            *side *= p as i64 as f64 / q as i64 as f64;
            share -= *side;
        }
        Some(position)
    }

    /// The position of the index that is `rest` below the count.
    pub(super) fn position_from_end(&self, cut: Cut, rest: &[u64]) -> usize {
        let (rest, positions) = (ln(rest), cut.positions());
        // Terms below this add up to a small part of the term that is sought.
        let negligible = rest - f64::from(cut.slots().ilog2() - 1) * LN_2;
        let counts = |position| position < positions && self.term(cut, position) > negligible;
        let (mut low, mut end) = (0, positions);
        while low < end {
            // The two sides take turns, and each falls at its own pace.
            let middle = (low + end) / 2;
            if counts(middle) || counts(middle + 1) {
                low = middle + 1;
            } else {
                end = middle;
            }
        }
        let mut share = 0.0;
        let covers = |&position: &usize| {
            share += libm::exp(self.term(cut, position) - rest);
            share > 1.0 - SURE
        };
        (0..end).rev().find(covers).unwrap_or(0)
    }
}
