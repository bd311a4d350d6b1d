//! The terms of a cut, and sums of neighbouring ones.

use alloc::sync::Arc;
use core::ops::Range;

use super::cut::Cut;
use super::row::Row;
use crate::math::arith::{Step, multiply_add};
use crate::numbering::Scratch;

/// The binomials of a part and of its two sides.
#[derive(Debug)]
pub(super) struct Terms {
    pub(super) whole: Arc<Row>,
    pub(super) left: Arc<Row>,
    pub(super) right: Arc<Row>,
    /// The centre's term at the likely weights, which saves a product.
    pub(super) peaks: Row,
}

impl Terms {
    /// Most steps from a kept peak that are cheaper than a product.
    pub(super) const NEAR: usize = 4;

    /// Puts the term of a left weight into `scratch.term`.
    pub(super) fn load(&self, cut: Cut, left_weight: usize, scratch: &mut Scratch) {
        let [left, right] = &mut scratch.factors;
        if left_weight == cut.centre && self.peaks.distance(cut.weight) <= Self::NEAR {
            return scratch.term.set(self.peaks.get(cut.weight, left));
        }
        let left = self.left.get(left_weight, left);
        let right = self.right.get(cut.weight - left_weight, right);
        let term = multiply_add(left, right, &[], &mut scratch.workspace);
        scratch.term.set(term);
    }

    /// The steps that [`sum_around_centre`](Self::sum_around_centre) takes.
    pub(super) fn steps(cut: Cut, weights: &Range<usize>) -> usize {
        weights.len() / if cut.left == cut.right { 2 } else { 1 }
    }

    /// Puts the sum of the terms of left weights that include the centre into `scratch.sum`.
    pub(super) fn sum_around_centre(&self, cut: Cut, weights: Range<usize>, scratch: &mut Scratch) {
        let centre = cut.centre;
        self.load(cut, centre, scratch);
        scratch.sum.clear();
        if cut.left == cut.right {
            // The terms below the centre equal some above it.
            let mirrored = cut.weight + 1 - centre..cut.weight + 1 - weights.start;
            let times = |j| u64::from(j < weights.end) + u64::from(mirrored.contains(&j));
            let end = weights.end.max(mirrored.end);
            return sum_upward(cut, centre..end, times, Sign::Plus, scratch);
        }
        sum_upward(cut, centre..weights.end, |_| 1, Sign::Plus, scratch);
        add_downward(cut, weights.start..centre, |_| 1, scratch);
    }
}

#[derive(Clone, Copy)]
pub(super) enum Sign {
    Plus,
    Minus,
}

/// Adds to `scratch.sum`, or takes from it, the term of each left weight `j`, `times(j)` times.
/// `scratch.term` is that of the first.
#[inline]
pub(super) fn sum_upward(
    cut: Cut,
    weights: Range<usize>,
    times: impl Fn(usize) -> u64,
    sign: Sign,
    scratch: &mut Scratch,
) {
    if weights.is_empty() {
        return;
    }
    let step = |j| Step::term(cut.rise(j - 1), times(j));
    let first = (&*scratch.term, times(weights.start));
    let take = |piece: &[u64]| match sign {
        Sign::Plus => scratch.sum.add(piece),
        Sign::Minus => _ = scratch.sum.try_sub(piece),
    };
    let steps = (weights.start + 1..weights.end).map(step);
    scratch
        .series
        .sum(first, steps, &mut scratch.workspace, take);
}

/// Like [`sum_upward`], where `scratch.term` is that of the left weight after the last.
#[inline]
pub(super) fn add_downward(
    cut: Cut,
    weights: Range<usize>,
    times: impl Fn(usize) -> u64,
    scratch: &mut Scratch,
) {
    if weights.is_empty() {
        return;
    }
    let step = |j| Step::term(cut.fall(j + 1), times(j));
    let (steps, take) = (weights.rev().map(step), |piece: &[u64]| {
        scratch.sum.add(piece)
    });
    scratch
        .series
        .sum((&scratch.term, 0), steps, &mut scratch.workspace, take);
}
