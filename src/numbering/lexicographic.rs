//! Lexicographic order, by the usual method: one big-integer step per slot.
//!
//! Of the C(n, w) patterns that are left, the first C(n − 1, w − 1) = C(n, w) · w / n send in the
//! next slot.

use super::{Scratch, Shape};
use crate::math::arith::{self, Natural};
use crate::word::mask;

/// Visits the slots in order, with the number of remaining patterns that send in each. `sends`
/// says whether this pattern does.
fn walk(
    shape: Shape,
    count: &Natural,
    sending: &mut Natural,
    mut sends: impl FnMut(usize, &Natural) -> bool,
) {
    let mut weight = shape.weight as u64;
    let mut factor = weight;
    sending.set(count);
    for slot in 0..shape.slots {
        if weight == 0 {
            break;
        }
        let left = (shape.slots - slot) as u64;
        sending.scale(factor, left);
        if sends(slot, sending) {
            weight -= 1;
            factor = weight;
        } else {
            factor = left - weight;
        }
    }
}

pub(super) fn unrank(shape: Shape, count: &Natural, limbs: &mut [u64], scratch: &mut Scratch) {
    let (index, sending) = (&mut scratch.index, &mut scratch.term);
    index.set(limbs);
    limbs.fill(0);
    walk(shape, count, sending, |slot, sending| {
        let sends = !index.try_sub(sending);
        if sends {
            mask::insert(limbs, slot);
        }
        sends
    });
}

pub(super) fn rank(shape: Shape, count: &Natural, limbs: &mut [u64], scratch: &mut Scratch) {
    let (index, sending) = (&mut scratch.index, &mut scratch.term);
    index.clear();
    walk(shape, count, sending, |slot, sending| {
        let sends = mask::contains(limbs, slot);
        if !sends {
            index.add(sending);
        }
        sends
    });
    arith::assign(limbs, index);
}
