//! Cuts a part of any length and weight: from its table where there is one, else by summing terms.

use super::cut::Cut;
use super::level::Level;
use super::offsets::Offsets;
use super::terms::Terms;
use crate::math::arith;
use crate::math::cpu::{prefetch, window};
use crate::numbering::Scratch;

/// Puts the offset of a position into `scratch.sum`, from the centre or from the tails.
fn work_out_offset(level: &Level, cut: Cut, position: usize, scratch: &mut Scratch) {
    /// Up to this many steps from the centre, summing terms always beats the tails.
    const NEAR: usize = 12;
    if position == 0 {
        return scratch.sum.clear();
    }
    let (terms, before) = (&level.terms, cut.before(position));
    let steps = Terms::steps(cut, &before);
    let route = (steps > NEAR).then(|| level.tails.route(cut, &before));
    let Some(route) = route.filter(|route| route.steps() < steps) else {
        return terms.sum_around_centre(cut, before, scratch);
    };
    route.sum(terms, scratch);
    scratch
        .term
        .set(terms.whole.get(cut.weight, &mut scratch.factors[0]));
    scratch.term.try_sub(&scratch.sum);
    core::mem::swap(&mut scratch.sum, &mut scratch.term);
}

/// Takes the offset off an index that no table reaches, and returns the left weight.
#[inline(never)]
pub(super) fn work_out_left_weight(
    level: &Level,
    weight: usize,
    index: &mut [u64],
    scratch: &mut Scratch,
) -> usize {
    let cut = Cut::of(level.slots, weight);
    scratch.index.set(index);
    let (terms, logarithms) = (&level.terms, &level.logarithms);
    let near = logarithms.position_from_start(cut, &scratch.index);
    let mut position = near.unwrap_or_else(|| {
        scratch
            .sum
            .set(terms.whole.get(cut.weight, &mut scratch.factors[0]));
        scratch.sum.try_sub(&scratch.index);
        logarithms.position_from_end(cut, &scratch.sum)
    });
    work_out_offset(level, cut, position, scratch);
    while !scratch.index.try_sub(&scratch.sum) {
        position -= 1;
        terms.load(cut, cut.left_weight(position), scratch);
        scratch.sum.try_sub(&scratch.term);
    }
    while !logarithms.is_surely_below(&scratch.index, cut, position) {
        terms.load(cut, cut.left_weight(position), scratch);
        if !scratch.index.try_sub(&scratch.term) {
            break;
        }
        position += 1;
    }
    arith::assign(index, &scratch.index);
    cut.left_weight(position)
}

/// Takes the offset off the index in `part`, and returns the left weight.
fn locate(level: &Level, weight: usize, part: &mut [u64], scratch: &mut Scratch) -> usize {
    let (lookup, index) = (
        level.offsets.lookup(),
        &mut part[..Offsets::limbs(level.slots)],
    );
    let guess = lookup.guess(weight, |shift| window(index, shift), index.len());
    let guess = guess
        .and_then(|(left_weight, place)| Some((left_weight, lookup.offset(place, index.len())?)));
    let guess = guess.filter(|(_, offset)| {
        prefetch(offset);
        !arith::is_below(index, offset)
    });
    let Some((left_weight, offset)) = guess.or_else(|| level.offsets.find(weight, index)) else {
        return work_out_left_weight(level, weight, index, scratch);
    };
    if let Some(divisor) = level.divisors.get(weight - left_weight) {
        divisor.prefetch();
    }
    arith::sub(index, offset);
    left_weight
}

/// Replaces what [`locate`] left by the ranks of the two halves.
#[inline(never)]
pub(super) fn divide(level: &Level, right_weight: usize, part: &mut [u64], scratch: &mut Scratch) {
    let divisor = level.divisors.get(right_weight).unwrap_or_else(|| {
        scratch
            .divisor
            .set(level.terms.right.get(right_weight, &mut scratch.term));
        &scratch.divisor
    });
    let (quotient, rest) = divisor.split(part, &mut scratch.workspace);
    let (left, right) = part.split_at_mut(part.len() / 2);
    arith::assign(left, quotient);
    arith::assign(right, rest);
}

/// Replaces the ranks of the two halves of a part by its own.
#[inline(never)]
pub(super) fn join(
    level: &Level,
    [left_weight, right_weight]: [usize; 2],
    part: &mut [u64],
    scratch: &mut Scratch,
) {
    let (offsets, weight) = (level.offsets.lookup(), left_weight + right_weight);
    let count = match level.divisors.get(right_weight) {
        Some(divisor) => divisor.value(),
        None => level.terms.right.get(right_weight, &mut scratch.term),
    };
    let (left, right) = part.split_at(part.len() / 2);
    let within = arith::multiply_add(left, count, right, &mut scratch.workspace);
    arith::assign(part, within);
    let kept = offsets.get(weight, left_weight, Offsets::limbs(level.slots));
    let offset = kept.unwrap_or_else(|| {
        let cut = Cut::of(level.slots, weight);
        work_out_offset(level, cut, cut.position(left_weight), scratch);
        &scratch.sum
    });
    arith::add(part, offset);
}

#[inline(never)]
pub(super) fn split_all(
    level: &Level,
    (limbs, weights): (&mut [u64], &mut [u32]),
    scratch: &mut Scratch,
) {
    let len = level.limbs();
    for (part, weights) in limbs.chunks_mut(len).zip(weights.chunks_mut(len)) {
        let weight = weights[0] as usize;
        let left = locate(level, weight, part, scratch);
        divide(level, weight - left, part, scratch);
        (weights[0], weights[len / 2]) = (left as u32, (weight - left) as u32);
    }
}

#[inline(never)]
pub(super) fn join_all(
    level: &Level,
    (limbs, weights): (&mut [u64], &mut [u32]),
    scratch: &mut Scratch,
) {
    let len = level.limbs();
    for (part, weights) in limbs.chunks_mut(len).zip(weights.chunks_mut(len)) {
        let sides = [weights[0] as usize, weights[len / 2] as usize];
        weights[0] += weights[len / 2];
        join(level, sides, part, scratch);
    }
}
