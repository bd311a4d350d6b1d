//! Cuts a part of any length and weight: from its table where there is one, else by recurrence.

use super::Run;
use super::level::Level;
use crate::arith;
use crate::numbering::Scratch;

/// Takes the offset off the index in `part`, and returns the left weight.
#[inline(never)]
pub(super) fn locate(
    level: &Level,
    weight: usize,
    part: &mut [u64],
    scratch: &mut Scratch,
) -> usize {
    if let Some((position, offset)) = level.offsets(weight).and_then(|table| table.find(part)) {
        arith::sub(part, offset);
        return level.cut(weight).left_weight(position);
    }
    let [index, _, buffers @ ..] = &mut scratch.numbers;
    index.set(part);
    let mut terms = level.terms(weight, buffers, &mut scratch.workspace);
    loop {
        let (left_weight, term) = terms.advance();
        if !index.try_sub(term) {
            arith::assign(part, index);
            return left_weight;
        }
    }
}

/// Replaces what [`locate`] left by the ranks of the two halves.
#[inline(never)]
pub(super) fn divide(level: &Level, right_weight: usize, part: &mut [u64], scratch: &mut Scratch) {
    let count = level.right.get(right_weight, &mut scratch.numbers[0]);
    scratch.divisor.set(count);
    let (quotient, rest) = scratch.divisor.split(part, &mut scratch.workspace);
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
    let weight = left_weight + right_weight;
    let [binomial, _, buffers @ ..] = &mut scratch.numbers;
    let (left, right) = part.split_at(part.len() / 2);
    let count = level.right.get(right_weight, binomial);
    let within = arith::multiply_add(left, count, right, &mut scratch.workspace);
    arith::assign(part, within);
    let position = level.cut(weight).position(left_weight);
    if let Some(offset) = level.offsets(weight).and_then(|table| table.get(position)) {
        arith::add(part, offset);
    } else if position > 0 {
        let mut terms = level.terms(weight, buffers, &mut scratch.workspace);
        for _ in 0..position {
            arith::add(part, terms.advance().1);
        }
    }
}

pub(super) fn split_all(run: &Run<Level>, limbs: &mut [u64], scratch: &mut Scratch) {
    let (level, len) = (&*run.table, run.table.limbs());
    for at in run.limbs.clone().step_by(len) {
        let (part, weight) = (&mut limbs[at..at + len], scratch.weights[at] as usize);
        let left = locate(level, weight, part, scratch);
        divide(level, weight - left, part, scratch);
        scratch.weights[at] = left as u32;
        scratch.weights[at + len / 2] = (weight - left) as u32;
    }
}

pub(super) fn join_all(run: &Run<Level>, limbs: &mut [u64], scratch: &mut Scratch) {
    let (level, len) = (&*run.table, run.table.limbs());
    for at in run.limbs.clone().step_by(len) {
        let sides = [at, at + len / 2].map(|at| scratch.weights[at] as usize);
        scratch.weights[at] = (sides[0] + sides[1]) as u32;
        join(level, sides, &mut limbs[at..at + len], scratch);
    }
}
