//! Numbers parts of up to 64 slots in machine words, from complete tables.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Cut;
use super::level::{Guide, guide};
use crate::arith::{high, wide};
use crate::cpu;

/// Pascal's triangle up to 32 slots.
static PASCAL: [[u32; 33]; 33] = {
    let mut rows = [[0; 33]; 33];
    let mut n = 0;
    while n <= 32 {
        rows[n][0] = 1;
        let mut k = 1;
        while k <= n {
            rows[n][k] = rows[n - 1][k - 1] + rows[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    rows
};

/// The patterns of 16 slots. Those of one weight are ranked by their value as a binary number
/// with slot 0 lowest, so the patterns of fewer slots come first and share the table.
struct Leaves {
    /// Where each weight starts in `patterns`.
    starts: [u16; 32],
    patterns: [u16; 1 << 16],
    ranks: [u16; 1 << 16],
}

static LEAVES: Leaves = {
    let mut leaves = Leaves {
        starts: [0; 32],
        patterns: [0; 1 << 16],
        ranks: [0; 1 << 16],
    };
    let mut weight = 0;
    while weight < 16 {
        leaves.starts[weight + 1] = leaves.starts[weight] + PASCAL[16][weight] as u16;
        weight += 1;
    }
    let (mut seen, mut pattern) = ([0; 17], 0usize);
    while pattern < 1 << 16 {
        let weight = pattern.count_ones() as usize;
        leaves.patterns[(leaves.starts[weight] + seen[weight]) as usize] = pattern as u16;
        leaves.ranks[pattern] = seen[weight];
        seen[weight] += 1;
        pattern += 1;
    }
    leaves
};

/// The place of a leaf in [`Leaves::patterns`].
#[inline(always)]
fn leaf_place((weight, rank): (usize, u64)) -> u64 {
    LEAVES.starts[weight % 32].wrapping_add(rank as u16).into()
}

/// The pattern of four leaves, from their places.
#[inline(always)]
fn spell_leaves(places: u64) -> u64 {
    let leaf = |at: u32| u64::from(LEAVES.patterns[usize::from((places >> at) as u16)]) << at;
    leaf(0) | leaf(16) | leaf(32) | leaf(48)
}

/// The patterns of one weight that have one left weight.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
struct Position {
    offset: u64,
    /// The next position's offset.
    end: u64,
    /// `⌈2^(63 + shift) / count⌉`, which divides exactly below 2^63.
    reciprocal: u64,
    /// The patterns of the right part.
    count: u32,
    shift: u8,
    left_weight: u8,
}

/// Room for the 33 left weights that a part can have. An index modulo this needs no bounds check.
const POSITIONS: usize = 64;

#[derive(Debug)]
struct Row {
    guide: Guide,
    guide_shift: u32,
    /// In the order of the cut.
    positions: [Position; POSITIONS],
}

impl Row {
    /// The search for the rare index that lies more than one position beyond its guide's.
    #[cold]
    fn search(&self, index: u64) -> &Position {
        let mut positions = self.positions.iter();
        let found = positions.find(|position| index < position.end);
        found.expect("an index is below the count of its part")
    }
}

/// The cut of up to `2 · HALF` slots after the first `HALF`. Where there are no more than that,
/// the right part is empty and the cut changes no rank.
#[derive(Debug)]
pub(super) struct Split<const HALF: usize> {
    /// By weight.
    rows: Vec<Row>,
    /// By right and left weight.
    offsets: Box<[[u64; 33]; 33]>,
    /// By right weight.
    counts: &'static [u32; 33],
}

impl<const HALF: usize> Split<HALF> {
    pub(super) fn new(slots: usize) -> Self {
        let (left, right) = (slots.min(HALF), slots.saturating_sub(HALF));
        let mut offsets = Box::new([[0; 33]; 33]);
        let row = |weight: usize| {
            let cut = Cut::new(left, right, weight);
            let mut positions = [Position::default(); POSITIONS];
            let (mut keys, mut offset) = ([0; POSITIONS], 0);
            for (i, position) in positions[..cut.positions()].iter_mut().enumerate() {
                let left_weight = cut.left_weight(i);
                let count = PASCAL[right][weight - left_weight];
                let shift = count.next_power_of_two().ilog2();
                *position = Position {
                    offset,
                    end: offset + u64::from(PASCAL[left][left_weight]) * u64::from(count),
                    reciprocal: (1u128 << (63 + shift)).div_ceil(count.into()) as u64,
                    count,
                    shift: shift as u8,
                    left_weight: left_weight as u8,
                };
                offsets[weight - left_weight][left_weight] = offset;
                (offset, keys[i + 1]) = (position.end, position.end);
            }
            let guide_shift = offset.ilog2().saturating_sub(7);
            Row {
                guide: guide(&keys[..=cut.positions()], guide_shift),
                guide_shift,
                positions,
            }
        };
        Self {
            rows: (0..=slots).map(row).collect(),
            offsets,
            counts: &PASCAL[right],
        }
    }

    /// The weight and the rank of the left and the right part.
    #[inline(always)]
    fn split(&self, weight: usize, index: u64) -> [(usize, u64); 2] {
        let row = &self.rows[weight];
        let mut at = usize::from(row.guide[usize::from((index >> row.guide_shift) as u8)]);
        at += usize::from(index >= row.positions[at % POSITIONS].end);
        let mut position = &row.positions[at % POSITIONS];
        if index >= position.end {
            position = row.search(index);
        }
        let index = index - position.offset;
        let left = high(wide(2 * index, position.reciprocal)) >> position.shift;
        let left_weight = usize::from(position.left_weight);
        let right = index - left * u64::from(position.count);
        [(left_weight, left), (weight - left_weight, right)]
    }

    /// The rank of a pattern, from a way to rank each part.
    #[inline(always)]
    fn join(&self, pattern: u64, rank: impl Fn(usize, u64) -> u64) -> u64 {
        let (left, right) = (pattern & ((1 << HALF) - 1), pattern >> HALF);
        let (left_weight, right_weight) = (left.count_ones() as usize, right.count_ones() as usize);
        self.offsets[right_weight][left_weight]
            + rank(0, left) * u64::from(self.counts[right_weight])
            + rank(1, right)
    }
}

/// The tables for one length of up to 64 slots.
#[derive(Debug)]
pub(super) struct LimbTable {
    whole: Split<32>,
    halves: [Arc<Split<16>>; 2],
}

impl LimbTable {
    /// `half` gives the table for a length of up to 32 slots.
    pub(super) fn new(slots: usize, half: impl FnMut(usize) -> Arc<Split<16>>) -> Self {
        Self {
            whole: Split::new(slots),
            halves: [slots.min(32), slots.saturating_sub(32)].map(half),
        }
    }

    /// The places of the two leaves of a half.
    #[inline(always)]
    fn split_half(&self, side: usize, (weight, index): (usize, u64)) -> u64 {
        let [left, right] = self.halves[side].split(weight, index);
        (leaf_place(left) | leaf_place(right) << 16) << (32 * side)
    }

    #[inline(always)]
    pub(super) fn unrank(&self, weight: usize, index: u64) -> u64 {
        let [left, right] = self.whole.split(weight, index);
        spell_leaves(self.split_half(0, left) | self.split_half(1, right))
    }

    #[inline(always)]
    pub(super) fn rank(&self, pattern: u64) -> u64 {
        let leaf = |_, leaf: u64| u64::from(LEAVES.ranks[usize::from(leaf as u16)]);
        self.whole.join(
            pattern,
            #[inline(always)]
            |side, half| self.halves[side].join(half, leaf),
        )
    }

    /// [`unrank`](Self::unrank) in three passes, since the CPU overlaps short chains of look-ups
    /// better than long ones. A limb and a weight hold the values of both halves in between.
    pub(super) fn unrank_all(&self, limbs: &mut [u64], weights: &mut [u32]) {
        cpu::tuned(
            #[inline(always)]
            || {
                for (limb, weight) in limbs.iter_mut().zip(&mut *weights) {
                    let [left, right] = self.whole.split(*weight as usize, *limb);
                    *limb = left.1 | right.1 << 32;
                    *weight = (left.0 | right.0 << 8) as u32;
                }
                for (limb, &weights) in limbs.iter_mut().zip(&*weights) {
                    let left = (usize::from(weights as u8), *limb & 0xFFFF_FFFF);
                    let right = (weights as usize >> 8, *limb >> 32);
                    *limb = self.split_half(0, left) | self.split_half(1, right);
                }
                for limb in limbs {
                    *limb = spell_leaves(*limb);
                }
            },
        );
    }

    pub(super) fn rank_all(&self, limbs: &mut [u64], weights: &mut [u32]) {
        cpu::tuned(
            #[inline(always)]
            || {
                for (limb, weight) in limbs.iter_mut().zip(weights) {
                    *weight = limb.count_ones();
                    *limb = self.rank(*limb);
                }
            },
        );
    }
}
