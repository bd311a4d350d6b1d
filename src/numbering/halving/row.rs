//! One number for each weight of a part, of which only some are kept.

use alloc::vec;
use alloc::vec::Vec;

use super::cut::Cut;
use crate::math::arith::{Natural, binomial};

/// The largest term of the cut into `left` and `right` slots, for any weight. With no right part
/// that is a row of Pascal's triangle. An entry follows from the nearest kept one by recurrence.
#[derive(Debug)]
pub(super) struct Row {
    left: usize,
    right: usize,
    /// The weights of the kept entries, rising from 0 in the row's first half. The second half
    /// mirrors it.
    weights: Vec<u16>,
    kept: Vec<Natural>,
}

impl Row {
    /// Keeps the entries at `weights`, which rise and lie in the row's first half.
    pub(super) fn new(left: usize, right: usize, weights: &[usize]) -> Self {
        /// Steps of the recurrence that cost as much as fresh binomials.
        const FAR: usize = 256;
        let (kept, mut buffer) = (vec![Natural::from(&[1][..])], Natural::ZERO);
        let mut row = Self {
            left,
            right,
            weights: vec![0],
            kept,
        };
        row.weights.reserve_exact(weights.len());
        row.kept.reserve_exact(weights.len());
        for &weight in weights.iter().filter(|&&weight| weight > 0) {
            let entry = if row.distance(weight) > FAR {
                let centre = Cut::new(left, right, weight).centre;
                Natural::from(&(binomial(left, centre) * binomial(right, weight - centre)))
            } else {
                Natural::from(row.get(weight, &mut buffer))
            };
            row.weights.push(weight as u16);
            row.kept.push(entry);
        }
        row
    }

    /// About the bytes of `C(slots, weight)`, by the entropy of its patterns.
    pub(super) fn entry_bytes(slots: usize, weight: usize) -> usize {
        let part = |count: usize| count as f64 * libm::log2(slots as f64 / count.max(1) as f64);
        (part(weight) + part(slots - weight)) as usize / 8 + 30
    }

    /// About the bytes of the entries at some weights.
    pub(super) fn bytes(slots: usize, weights: &[usize]) -> usize {
        weights
            .iter()
            .map(|&weight| Self::entry_bytes(slots, weight))
            .sum()
    }

    pub(super) fn memory(&self) -> usize {
        let numbers: usize = self.kept.iter().map(Natural::memory).sum();
        size_of::<Self>() + size_of_val(&*self.weights) + size_of_val(&*self.kept) + numbers
    }

    /// The weight's mirror image in the first half, and the nearest kept weight with its entry.
    fn nearest(&self, weight: usize) -> (usize, usize, &Natural) {
        let weight = weight.min(self.left + self.right - weight);
        if self.weights.get(weight) == Some(&(weight as u16)) {
            return (weight, weight, &self.kept[weight]);
        }
        let below = self.weights.partition_point(|&kept| kept <= weight as u16) - 1;
        let distance = |at: usize| weight.abs_diff(self.weights[at].into());
        let at =
            below + usize::from(distance((below + 1).min(self.kept.len() - 1)) < distance(below));
        (weight, self.weights[at].into(), &self.kept[at])
    }

    /// The steps from the nearest kept entry.
    pub(super) fn distance(&self, weight: usize) -> usize {
        let (weight, start, _) = self.nearest(weight);
        weight.abs_diff(start)
    }

    /// An entry over the one before. The new transmission goes to one side: `C(n, k) / C(n, k − 1)`
    /// is `(n + 1 − k) / k`.
    fn ratio(&self, weight: usize) -> (u64, u64) {
        let centre = |weight| Cut::new(self.left, self.right, weight).centre;
        let (slots, chosen) = match self.right {
            0 => (self.left, weight),
            _ if centre(weight) > centre(weight - 1) => (self.left, centre(weight)),
            _ => (self.right, weight - centre(weight)),
        };
        ((slots + 1 - chosen) as u64, chosen as u64)
    }

    /// The entry of a weight, in `buffer` unless it is kept.
    pub(super) fn get<'a>(&'a self, weight: usize, buffer: &'a mut Natural) -> &'a [u64] {
        let (weight, start, value) = self.nearest(weight);
        if start == weight {
            return value;
        }
        buffer.set(value);
        let rising = (start + 1..=weight).map(|weight| self.ratio(weight));
        let falling = (weight + 1..=start).rev().map(|weight| self.ratio(weight));
        // As many ratios as fit a limb share a pass.
        let mut open = (1u64, 1u64);
        for (p, q) in rising.chain(falling.map(|(p, q)| (q, p))) {
            let both = open.0.checked_mul(p).zip(open.1.checked_mul(q));
            open = both.unwrap_or_else(|| {
                buffer.scale(open.0, open.1);
                (p, q)
            });
        }
        buffer.scale(open.0, open.1);
        buffer
    }
}
