//! Layered min-sum on bytes, with a correction for the three weakest slots of each check.
//!
//! A *belief* is a slot's log-likelihood ratio in halves, which is positive for silence. A *message* is what one check has
//! added to it. Plain min-sum takes a check to be as sure as its weakest other slot, which overrates it. Combining the
//! three weakest as belief propagation does (λ-min with λ = 3) gains a tenth of a decibel, and lowers the error floor.

use super::record::{Edge, LANES};

/// A byte for each slot of a column, or for each check of a layer.
pub type Lanes = [i8; LANES];

/// The most that a check adds to a belief. With more, beliefs would soon fill their bytes, and lose what they must
/// give back in the next round.
pub const STRONGEST_MESSAGE: u8 = 31;

/// 2 · ln(1 + e^(−x / 2)), rounded to the values that decode best.
pub const CORRECTIONS: [u8; LANES] = [2, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// The work on one layer. [`Portable`] defines it, and the `relay-timing` crate has it on vectors.
pub trait MinSum {
    /// Whether all slots of the layer have a belief, and each check has an even number of carriers.
    fn holds(edges: &[Edge], beliefs: &[Lanes]) -> bool;

    /// Replaces the layer's messages, one for each edge, and updates the beliefs with them.
    fn update(edges: &[Edge], beliefs: &mut [Lanes], messages: &mut [Lanes]);
}

/// Min-sum for any CPU, one check after the other.
#[derive(Debug)]
pub struct Portable;

/// How sure the sum of two bits is, from how sure each one is.
fn combine(a: u8, b: u8) -> u8 {
    let correction = |x: u8| CORRECTIONS[usize::from(x).min(LANES - 1)];
    (a.min(b) + correction(a.saturating_add(b))).saturating_sub(correction(a.abs_diff(b)))
}

/// The place of a check's slot among all beliefs.
fn slot(edge: Edge, check: usize) -> usize {
    edge.column() * LANES + (check + edge.shift()) % LANES
}

impl MinSum for Portable {
    fn holds(edges: &[Edge], beliefs: &[Lanes]) -> bool {
        let beliefs = beliefs.as_flattened();
        (0..LANES).all(|check| {
            let signs = edges
                .iter()
                .map(|&edge| beliefs[slot(edge, check)].signum());
            signs.product::<i8>() > 0
        })
    }

    fn update(edges: &[Edge], beliefs: &mut [Lanes], messages: &mut [Lanes]) {
        let beliefs = beliefs.as_flattened_mut();
        for check in 0..LANES {
            // Each message makes way for its slot's belief without it.
            let ([mut first, mut second, mut third], mut signs) = ([i8::MAX as u8; 3], 0);
            for (&edge, messages) in edges.iter().zip(&mut *messages) {
                let belief = beliefs[slot(edge, check)].saturating_sub(messages[check]);
                (messages[check], signs) = (belief, signs ^ belief);
                let size = belief.unsigned_abs();
                third = third.min(second.max(size));
                second = second.min(first.max(size));
                first = first.min(size);
            }
            let others = combine(second, third);
            let [to_weakest, to_others] =
                [others, combine(first, others)].map(|size| size.min(STRONGEST_MESSAGE) as i8);
            for (&edge, messages) in edges.iter().zip(&mut *messages) {
                let belief = messages[check];
                let is_weakest = belief.unsigned_abs() == first;
                let size = if is_weakest { to_weakest } else { to_others };
                let sum = belief.saturating_add(if signs ^ belief < 0 { -size } else { size });
                // Only what the byte has taken is given back later.
                (messages[check], beliefs[slot(edge, check)]) = (sum - belief, sum);
            }
        }
    }
}
