//! One row of Pascal's triangle, of which only some entries are kept.

use alloc::vec;
use alloc::vec::Vec;

use crate::arith::{Natural, binomial};

/// `C(slots, k)` for any `k`, by recurrence from the nearest kept entry.
#[derive(Debug)]
pub(super) struct Binomials {
    slots: usize,
    /// Entries of the row's first half by rising `k`, from `k = 0`.
    kept: Vec<(usize, Natural)>,
}

impl Binomials {
    /// Keeps the entries at `weights`, which rise and lie in the row's first half.
    pub(super) fn new(slots: usize, weights: impl Iterator<Item = usize>) -> Self {
        /// Steps of the recurrence that cost as much as a fresh binomial.
        const FAR: usize = 256;
        let kept = vec![(0, Natural::from(&[1][..]))];
        let mut row = Self { slots, kept };
        let (mut last, mut value) = (0, Natural::ZERO);
        for weight in weights.filter(|&weight| weight > 0) {
            let entry = if weight - last > FAR {
                Natural::from(&binomial(slots, weight))
            } else {
                Natural::from(row.get(weight, &mut value))
            };
            row.kept.push((weight, entry));
            last = weight;
        }
        row
    }

    /// `C(slots, weight)`, in `buffer` unless it is kept.
    pub(super) fn get<'a>(&'a self, weight: usize, buffer: &'a mut Natural) -> &'a [u64] {
        let weight = weight.min(self.slots - weight);
        let after = self.kept.partition_point(|entry| entry.0 <= weight);
        let (start, value) = match (&self.kept[after - 1], self.kept.get(after)) {
            (below, Some(above)) if above.0 - weight < weight - below.0 => above,
            (below, _) => below,
        };
        if *start == weight {
            return value;
        }
        buffer.set(value);
        // C(n, k) / C(n, k − 1) = (n + 1 − k) / k. Three such ratios fit a limb.
        let (low, high) = (weight.min(*start), weight.max(*start));
        let (mut rising, mut falling) = (1, 1);
        for (done, step) in (1..=high - low).zip(0..) {
            let k = if *start < weight {
                low + done
            } else {
                high - step
            };
            rising *= (self.slots + 1 - k) as u64;
            falling *= k as u64;
            if done % 3 == 0 || low + done == high {
                if *start < weight {
                    buffer.scale(rising, falling);
                } else {
                    buffer.scale(falling, rising);
                }
                (rising, falling) = (1, 1);
            }
        }
        buffer
    }
}
