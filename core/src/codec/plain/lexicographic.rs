//! Lexicographic order: of the C(n, w) patterns that are left, the first C(n, w) · w / n send in the
//! next slot.

use super::number::Number;

/// Visits the slots in order, with the number of remaining patterns that send in each. `sends`
/// says whether this pattern does.
fn walk(
    slots: usize,
    mut weight: usize,
    sending: &mut Number<'_>,
    sends: &mut dyn FnMut(usize, &[u32]) -> bool,
) {
    sending.set_binomial(slots, weight);
    let mut factor = weight;
    for slot in 0..slots {
        if weight == 0 {
            break;
        }
        sending.scale(factor as u32, (slots - slot) as u32);
        if sends(slot, sending.digits()) {
            weight -= 1;
            factor = weight;
        } else {
            factor = slots - slot - weight;
        }
    }
}

/// Turns an index into its pattern.
pub(super) fn unrank(part: &mut [u32], slots: usize, weight: usize, numbers: &mut [Number<'_>; 3]) {
    let [index, sending, _] = numbers;
    index.set(part);
    part.fill(0);
    walk(slots, weight, sending, &mut |slot, sending| {
        let sends = !index.try_sub(sending);
        part[slot / 32] |= u32::from(sends) << (slot % 32);
        sends
    });
}

/// Turns a pattern into its index.
pub(super) fn rank(part: &mut [u32], slots: usize, weight: usize, numbers: &mut [Number<'_>; 3]) {
    let [index, sending, _] = numbers;
    index.set(&[]);
    walk(slots, weight, sending, &mut |slot, sending| {
        let sends = part[slot / 32] >> (slot % 32) & 1 == 1;
        if !sends {
            index.add(sending);
        }
        sends
    });
    index.store(part);
}
