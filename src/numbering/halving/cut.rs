//! The order in which the weights of a left part come, and the number of patterns with each.

use core::ops::Range;

/// The length of the left part of `slots` slots, for two or more.
pub(super) fn left_slots(slots: usize) -> usize {
    slots.next_power_of_two() / 2
}

/// The ways to share a weight between a left and a right part.
///
/// The left weights come from the most likely outward: `centre`, one more, one less, two more,
/// and so on, leaving out those that are impossible. For 2 transmissions in 2 + 2 slots that is
/// 1, 2, 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    pub(super) left: usize,
    pub(super) right: usize,
    pub(super) weight: usize,
    /// The mode of the hypergeometric distribution, `⌊(w + 1)(a + 1) / (a + b + 2)⌋`.
    pub(super) centre: usize,
    /// How many left weights are possible above and below the centre.
    above: usize,
    below: usize,
}

/// The place of a left weight in the order of a [`Cut`] that has room for `both` on each side.
#[inline(always)]
pub(super) fn position(left_weight: usize, centre: usize, both: usize) -> usize {
    let distance = left_weight.abs_diff(centre);
    (2 * distance - usize::from(left_weight > centre)).min(distance + both)
}

/// How many of the positions' `ends` are not above `key`. This compiles to vector comparisons.
#[inline(always)]
pub(super) fn passed<T: Copy + Ord, const N: usize>(ends: &[T; N], key: T) -> usize {
    N - ends.iter().map(|&end| u32::from(end > key)).sum::<u32>() as usize
}

impl Cut {
    pub(super) fn new(left: usize, right: usize, weight: usize) -> Self {
        let centre = (weight as u64 + 1) * (left as u64 + 1) / (left + right + 2) as u64;
        let centre = centre as usize;
        Self {
            left,
            right,
            weight,
            centre,
            above: weight.min(left) - centre,
            below: centre - weight.saturating_sub(right),
        }
    }

    /// The cut of a part of `slots` slots.
    pub(super) fn of(slots: usize, weight: usize) -> Self {
        Self::new(left_slots(slots), slots - left_slots(slots), weight)
    }

    pub(super) fn slots(self) -> usize {
        self.left + self.right
    }

    /// The number of possible left weights.
    pub(super) fn positions(self) -> usize {
        self.above + self.below + 1
    }

    /// The largest possible left weight.
    pub(super) fn heaviest(self) -> usize {
        self.centre + self.above
    }

    /// How far from the centre the left weights are possible on both sides.
    pub(super) fn both(self) -> usize {
        self.above.min(self.below)
    }

    /// The place of a possible left weight in the order.
    pub(super) fn position(self, left_weight: usize) -> usize {
        position(left_weight, self.centre, self.both())
    }

    /// The left weight at a place in the order.
    #[inline]
    pub(super) fn left_weight(self, position: usize) -> usize {
        let (distance, upward) = if position <= 2 * self.both() {
            (position.div_ceil(2), position % 2 == 1)
        } else {
            (position - self.both(), self.above > self.below)
        };
        if upward {
            self.centre + distance
        } else {
            self.centre - distance
        }
    }

    /// The left weights that come before a place above 0.
    pub(super) fn before(self, position: usize) -> Range<usize> {
        let others = position - 1;
        let above = (others - self.below.min(others / 2)).min(self.above);
        self.centre + above - others..self.centre + above + 1
    }

    /// `term(j + 1) / term(j)`, as two factors over two. The *term* of a left weight `j` is its
    /// number of patterns, `C(a, j) · C(b, w − j)`. For 2 in 2 + 2 slots they are 1, 4, 1.
    #[inline(always)]
    pub(super) fn rise(self, j: usize) -> [[u64; 2]; 2] {
        let [a, b, j, k] = [self.left, self.right, j, self.weight - j].map(|x| x as u64);
        [[a - j, k], [j + 1, b + 1 - k]]
    }

    /// `term(j − 1) / term(j)`.
    #[inline(always)]
    pub(super) fn fall(self, j: usize) -> [[u64; 2]; 2] {
        let [numerator, denominator] = self.rise(j - 1);
        [denominator, numerator]
    }

    /// `term(j) / term(i)`, where `i` is the neighbour of `j` on the side of the centre.
    #[inline(always)]
    pub(super) fn outward(self, j: usize) -> (u64, u64) {
        let [p, q] = if j > self.centre {
            self.rise(j - 1)
        } else {
            self.fall(j + 1)
        };
        (p[0] * p[1], q[0] * q[1])
    }
}
