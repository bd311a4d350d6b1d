//! Cuts a part of any length and weight: from its table where there is one, else by recurrence.

use super::level::Level;
use crate::arith;
use crate::numbering::Scratch;

/// Replaces the rank of the part that starts at limb `at` by the ranks of its two halves.
#[inline(never)]
pub(super) fn split(level: &Level, at: usize, limbs: &mut [u64], scratch: &mut Scratch) {
    let (part, half) = (&mut limbs[at..at + level.limbs()], level.limbs() / 2);
    let weight = scratch.weights[at] as usize;
    let [index, binomial, buffers @ ..] = &mut scratch.numbers;
    index.set(part);
    let left_weight = match level.offsets(weight).and_then(|table| table.find(index)) {
        Some((position, offset)) => {
            index.try_sub(offset);
            level.cut(weight).left_weight(position)
        }
        None => {
            let mut terms = level.terms(weight, buffers, &mut scratch.workspace);
            loop {
                let (left_weight, term) = terms.advance();
                if !index.try_sub(term) {
                    break left_weight;
                }
            }
        }
    };
    scratch
        .divisor
        .set(level.right.get(weight - left_weight, binomial));
    let (left, right) = scratch.divisor.split(index, &mut scratch.workspace);
    arith::assign(&mut part[..half], left);
    arith::assign(&mut part[half..], right);
    scratch.weights[at] = left_weight as u32;
    scratch.weights[at + half] = (weight - left_weight) as u32;
}

/// Replaces the ranks of the two halves of the part that starts at limb `at` by its own.
#[inline(never)]
pub(super) fn join(level: &Level, at: usize, limbs: &mut [u64], scratch: &mut Scratch) {
    let (part, half) = (&mut limbs[at..at + level.limbs()], level.limbs() / 2);
    let [left_weight, right_weight] = [at, at + half].map(|at| scratch.weights[at] as usize);
    let weight = left_weight + right_weight;
    let [index, binomial, buffers @ ..] = &mut scratch.numbers;
    let (left, right) = part.split_at(half);
    let count = level.right.get(right_weight, binomial);
    index.set(arith::multiply_add(
        left,
        count,
        right,
        &mut scratch.workspace,
    ));
    let position = level.cut(weight).position(left_weight);
    match level.offsets(weight).and_then(|table| table.get(position)) {
        Some(offset) => index.add(offset),
        None if position == 0 => {}
        None => {
            let mut terms = level.terms(weight, buffers, &mut scratch.workspace);
            for _ in 0..position {
                index.add(terms.advance().1);
            }
        }
    }
    arith::assign(part, index);
    scratch.weights[at] = weight as u32;
}
