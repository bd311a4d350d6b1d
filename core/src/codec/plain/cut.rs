//! Where the halving order cuts a pattern, and the order in which the weights of its left part come.

/// The length of the left part of `slots` slots, for two or more.
pub(super) const fn left_slots(slots: usize) -> usize {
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
    centre: u32,
    /// How many left weights are possible above and below the centre.
    above: u32,
    below: u32,
}

impl Cut {
    /// The cut of `weight` transmissions into parts of `left` and `right` slots, at most 2^15 each.
    pub(super) const fn new(left: usize, right: usize, weight: usize) -> Self {
        let (left, right, weight) = (left as u32, right as u32, weight as u32);
        let centre = (weight + 1) * (left + 1) / (left + right + 2);
        Self {
            left,
            right,
            weight,
            centre,
            above: if weight < left { weight } else { left } - centre,
            below: centre - weight.saturating_sub(right),
        }
    }

    /// The mode of the hypergeometric distribution, `⌊(w + 1)(a + 1) / (a + b + 2)⌋`.
    pub(super) const fn centre(self) -> usize {
        self.centre as usize
    }

    /// The number of possible left weights.
    pub(super) const fn positions(self) -> usize {
        (self.above + self.below + 1) as usize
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

    /// The number of patterns with left weight `j`, over that with its neighbour towards the
    /// centre, as a numerator and a denominator. For `j` = 2 of 2 in 2 + 2 slots it is 1 / 4.
    pub(super) const fn ratio(self, j: usize) -> (u32, u32) {
        let is_above = j > self.centre();
        let j = j as u32 + !is_above as u32;
        let rising = (self.left + 1 - j) * (self.weight + 1 - j);
        let falling = j * (self.right + j - self.weight);
        if is_above {
            (rising, falling)
        } else {
            (falling, rising)
        }
    }
}
