//! The order in which the weights of a left part come, and the number of patterns with each.

use crate::arith::Natural;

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
    left: u32,
    right: u32,
    weight: u32,
    /// The mode of the hypergeometric distribution, `⌊(w + 1)(a + 1) / (a + b + 2)⌋`.
    centre: u32,
    /// How many left weights are possible above and below the centre.
    above: u32,
    below: u32,
}

impl Cut {
    pub(super) fn new(left: usize, right: usize, weight: usize) -> Self {
        let (left, right, weight) = (left as u32, right as u32, weight as u32);
        let centre = u64::from(weight + 1) * u64::from(left + 1) / u64::from(left + right + 2);
        let centre = centre as u32;
        Self {
            left,
            right,
            weight,
            centre,
            above: weight.min(left) - centre,
            below: centre - weight.saturating_sub(right),
        }
    }

    pub(super) fn centre(self) -> usize {
        self.centre as usize
    }

    /// The number of possible left weights.
    pub(super) fn positions(self) -> usize {
        (self.above + self.below + 1) as usize
    }

    /// The place of a possible left weight in the order.
    #[inline(always)]
    pub(super) fn position(self, left_weight: usize) -> usize {
        let distance = left_weight.abs_diff(self.centre());
        let alternating = 2 * distance - usize::from(left_weight > self.centre());
        alternating.min(distance + self.above.min(self.below) as usize)
    }

    /// The left weight at a place in the order.
    pub(super) fn left_weight(self, position: usize) -> usize {
        let both = self.above.min(self.below) as usize;
        let (distance, upward) = if position <= 2 * both {
            (position.div_ceil(2), position % 2 == 1)
        } else {
            (position - both, self.above > self.below)
        };
        if upward {
            self.centre() + distance
        } else {
            self.centre() - distance
        }
    }
}

/// The numbers of patterns `C(a, j) · C(b, w − j)`, for each left weight `j` in the order of a
/// [`Cut`]. Each follows from its neighbour by a ratio of two small numbers.
pub(super) struct Terms<'a> {
    cut: Cut,
    position: usize,
    upper: &'a mut Natural,
    lower: &'a mut Natural,
}

impl<'a> Terms<'a> {
    /// Starts from the term of the centre, with two buffers.
    pub(super) fn new(cut: Cut, first: &[u64], [upper, lower]: &'a mut [Natural; 2]) -> Self {
        upper.set(first);
        lower.set(first);
        Self {
            cut,
            position: 0,
            upper,
            lower,
        }
    }

    /// The next left weight and its term. There are [`Cut::positions`] of them.
    #[inline]
    pub(super) fn advance(&mut self) -> (usize, &Natural) {
        let left_weight = self.cut.left_weight(self.position);
        self.position += 1;
        let [a, b, w, centre] = [
            self.cut.left,
            self.cut.right,
            self.cut.weight,
            self.cut.centre,
        ]
        .map(u64::from);
        // term(j) / term(j − 1), as a numerator and a denominator.
        let ratio = |j: u64| ((a + 1 - j) * (w + 1 - j), j * (b + j - w));
        let j = left_weight as u64;
        if j < centre {
            let (numerator, denominator) = ratio(j + 1);
            self.lower.scale(denominator, numerator);
            return (left_weight, self.lower);
        }
        if j > centre {
            let (numerator, denominator) = ratio(j);
            self.upper.scale(numerator, denominator);
        }
        (left_weight, self.upper)
    }
}
