//! The halving order, with no tables but a few binomial coefficients.
//!
//! A part of more than 16 slots is cut into `a` slots on the left and `b` on the right. With `j` of
//! its `w` transmissions on the left, `rank = offset(j) + rank_left · C(b, w − j) + rank_right`,
//! where `offset(j)` counts the patterns whose `j` comes earlier in the order of a [`Cut`].
//!
//! A part's rank fits the bits of its own slots, so an index turns into its pattern in place.

use core::ops::Sub;

use super::binomial::{self, LEAF, PASCAL, ROW_16, ROW_32};
use super::cut::{Cut, left_slots};
use super::digit::{pair, product, quotient};
use super::number::Number;

/// The numbers that one cut works with.
pub(super) const NUMBERS: usize = 3;

/// The most cuts above a part of 32 slots, in a block of 2^16.
const DEPTH: usize = 11;

/// A left weight that no cut has.
const NONE: usize = usize::MAX;

fn unrank_leaf(mut index: u32, weight: usize) -> u32 {
    let (mut pattern, mut slot) = (0, LEAF);
    for row in PASCAL[1..weight + 1].iter().rev() {
        slot = (slot - 1) % LEAF;
        while u32::from(row[slot]) > index {
            slot = (slot - 1) % LEAF;
        }
        index -= u32::from(row[slot]);
        pattern |= 1 << slot;
    }
    pattern
}

/// The rank and the weight.
fn rank_leaf(pattern: u32) -> (u32, usize) {
    let (mut rank, mut weight) = (0, 0);
    for slot in (0..LEAF).filter(|slot| pattern >> slot & 1 == 1) {
        weight += 1;
        rank += binomial::small(slot, weight);
    }
    (rank, weight)
}

/// A *walk* goes through the left weights in their order, and subtracts the number of patterns of each
/// from `rest`. It stops at the left weight `last`, or at the first whose patterns outnumber `rest`, and
/// gives that left weight with the remaining `rest`.
///
/// This walk is for any cut of up to 32 slots.
fn walk_digit(slots: usize, weight: usize, mut rest: u32, last: usize) -> (usize, u64) {
    let cut = Cut::new(LEAF, slots - LEAF, weight);
    let mut j = cut.centre();
    for position in 1..cut.positions() {
        let term = binomial::small(LEAF, j) * binomial::small(slots - LEAF, weight - j);
        if j == last || rest < term {
            break;
        }
        (j, rest) = (cut.left_weight(position), rest - term);
    }
    (j, rest.into())
}

/// The walk for a cut into equal halves. There the left weights `j` and `w − j` have as many
/// patterns, so each `term` serves twice. It is 0 for a left weight that is too large.
fn walk_halves<T: Copy + Ord + Sub<Output = T>>(
    weight: usize,
    mut rest: T,
    last: usize,
    term: impl Fn(usize, usize) -> T,
) -> (usize, T) {
    let centre = weight.div_ceil(2);
    let mut before = term(centre, weight - centre);
    if centre == last || rest < before {
        return (centre, rest);
    }
    rest = rest - before;
    for lower in (0..centre).rev() {
        let upper = 2 * centre - lower;
        let above = term(upper, weight.wrapping_sub(upper));
        if upper == last || rest < above {
            return (upper, rest);
        }
        rest = rest - above;
        let below = if weight.is_multiple_of(2) {
            above
        } else {
            before
        };
        if lower == last || rest < below {
            return (lower, rest);
        }
        (rest, before) = (rest - below, above);
    }
    (centre, rest)
}

/// For 32 or 64 slots, given the row of a half.
fn walk_short(row: &[u32], weight: usize, rest: u64, last: usize) -> (usize, u64) {
    let term = |j: usize, others: usize| match (row.get(j), row.get(others)) {
        (Some(&lefts), Some(&rights)) => product(lefts, rights),
        _ => 0,
    };
    walk_halves(weight, rest, last, term)
}

/// For 128 slots, in place.
fn walk_128(weight: usize, rest: &mut [u32; 4], last: usize) -> usize {
    let join = |[a, b, c, d]: [u32; 4]| u128::from(pair(d, c)) << 64 | u128::from(pair(b, a));
    let term = |j, others| u128::from(binomial::of_64(j)) * u128::from(binomial::of_64(others));
    let (j, left) = walk_halves(weight, join(*rest), last, term);
    *rest = binomial::digits(left);
    j
}

/// The walk for any cut, on which each number `C(a, j) · C(b, w − j)` follows from its neighbour's.
/// Without a `last` it takes them off `index`, and else it adds them.
fn walk(slots: usize, weight: usize, numbers: &mut [Number<'_>; NUMBERS], last: usize) -> usize {
    let ([index, upper, lower], a) = (numbers, left_slots(slots));
    let cut = Cut::new(a, slots - a, weight);
    upper.set_binomial(a, cut.centre());
    upper.times_binomial(slots - a, weight - cut.centre());
    lower.set(upper.digits());
    for position in 0..cut.positions() {
        let j = cut.left_weight(position);
        if j == last {
            break;
        }
        let term = if j < cut.centre() {
            &mut *lower
        } else {
            &mut *upper
        };
        if position > 0 {
            let (numerator, denominator) = cut.ratio(j);
            term.scale(numerator, denominator);
        }
        if last != NONE {
            index.add(term.digits());
        } else if !index.try_sub(term.digits()) {
            return j;
        }
    }
    cut.centre()
}

fn unrank_digit(index: u32, slots: usize, weight: usize) -> u32 {
    if slots <= LEAF {
        return unrank_leaf(index, weight);
    }
    let (j, index) = match slots {
        32 => walk_short(&ROW_16, weight, index.into(), NONE),
        _ => walk_digit(slots, weight, index, NONE),
    };
    let index = index as u32;
    let rights = binomial::small(slots - LEAF, weight - j);
    unrank_leaf(index / rights, j) | unrank_leaf(index % rights, weight - j) << LEAF
}

fn rank_digit(pattern: u32, slots: usize) -> (u32, usize) {
    let ((left, j), (right, others)) = (rank_leaf(pattern), rank_leaf(pattern >> LEAF));
    if slots <= LEAF {
        return (left, j);
    }
    let offset = u32::MAX - walk_digit(slots, j + others, u32::MAX, j).1 as u32;
    (
        offset + left * binomial::small(slots - LEAF, others) + right,
        j + others,
    )
}

/// Turns a part's rank into the ranks of its halves, and gives the left weight.
fn split(
    part: &mut [u32],
    slots: usize,
    weight: usize,
    numbers: &mut [Number<'_>; NUMBERS],
) -> usize {
    if let (64, [low, high]) = (slots, &mut *part) {
        let (j, index) = walk_short(&ROW_32, weight, pair(*high, *low), NONE);
        let rights = ROW_32[weight - j];
        *low = quotient((index >> 32) as u32, index as u32, rights);
        *high = (index as u32).wrapping_sub(low.wrapping_mul(rights));
        return j;
    }
    let listed = match (slots, part.first_chunk_mut()) {
        (128, Some(rest)) => Some(walk_128(weight, rest, NONE)),
        _ => None,
    };
    numbers[0].set(part);
    let j = listed.unwrap_or_else(|| walk(slots, weight, numbers, NONE));
    let ([index, rights, left_rank], a) = (numbers, left_slots(slots));
    rights.set_binomial(slots - a, weight - j);
    index.divide(rights, left_rank);
    let (left, right) = part.split_at_mut(a / 32);
    left_rank.store(left);
    index.store(right);
    j
}

/// Turns the ranks of a part's halves, which have these weights, into its own.
fn join(
    part: &mut [u32],
    slots: usize,
    [j, others]: [usize; 2],
    numbers: &mut [Number<'_>; NUMBERS],
) {
    let ([index, left_rank, rights], a) = (&mut *numbers, left_slots(slots));
    let (left, right) = part.split_at(a / 32);
    index.set(right);
    left_rank.set(left);
    rights.set_binomial(slots - a, others);
    index.add_product(left_rank, rights);
    // A walk from MAX leaves MAX − offset, and !(MAX − offset) = offset.
    match slots {
        64 => {
            let offset = !walk_short(&ROW_32, j + others, u64::MAX, j).1;
            index.add(&[offset as u32, (offset >> 32) as u32]);
        }
        128 => {
            let mut rest = [u32::MAX; 4];
            walk_128(j + others, &mut rest, j);
            index.add(&[!rest[0], !rest[1], !rest[2], !rest[3]]);
        }
        _ => _ = walk(slots, j + others, numbers, j),
    }
    numbers[0].store(part);
}

/// Turns an index into its pattern. `part` has a digit for each 32 slots.
///
/// It goes from left to right with a list of the right parts' weights, since recursion would take
/// several times the stack.
pub(super) fn unrank(
    part: &mut [u32],
    slots: usize,
    mut weight: usize,
    numbers: &mut [Number<'_>; NUMBERS],
) {
    let (mut rights, mut depth, mut start, mut len) = ([0u16; DEPTH], 0, 0, slots);
    loop {
        while len > 32 {
            let j = split(
                &mut part[start / 32..][..len.div_ceil(32)],
                len,
                weight,
                numbers,
            );
            rights[depth] = (weight - j) as u16;
            (depth, len, weight) = (depth + 1, left_slots(len), j);
        }
        part[start / 32] = unrank_digit(part[start / 32], len, weight);
        if depth == 0 {
            return;
        }
        // A right part is as long as its left one, unless the pattern ends first.
        (depth, start) = (depth - 1, start + len);
        (len, weight) = (
            (start & start.wrapping_neg()).min(slots - start),
            rights[depth].into(),
        );
    }
}

/// Turns a pattern into its index, and gives its weight.
pub(super) fn rank(part: &mut [u32], slots: usize, numbers: &mut [Number<'_>; NUMBERS]) -> usize {
    if let [digit] = part {
        let weight;
        (*digit, weight) = rank_digit(*digit, slots);
        return weight;
    }
    let a = left_slots(slots);
    let (left, right) = part.split_at_mut(a / 32);
    let weights = [rank(left, a, numbers), rank(right, slots - a, numbers)];
    join(part, slots, weights, numbers);
    weights[0] + weights[1]
}
