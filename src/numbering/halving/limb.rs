//! Numbers parts of up to 64 slots in machine words, from tables of all that they can hold.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use bytemuck::cast_slice_mut;

use super::cut::{Cut, passed};
use super::leaves::{self, PASCAL};
use crate::math::arith::{high, wide};

/// The patterns of one weight that have one left weight.
struct Position {
    weights: [usize; 2],
    offset: u64,
    /// The next position's offset.
    end: u64,
    /// The patterns of the right part.
    count: u32,
}

/// The positions of the cut of up to `2 · half` slots after the first `half`. Where there are no
/// more than that, the right part is empty and the cut changes no rank.
fn positions(slots: usize, half: usize, weight: usize) -> impl Iterator<Item = Position> {
    let (cut, mut end) = (
        Cut::new(slots.min(half), slots.saturating_sub(half), weight),
        0,
    );
    (0..cut.positions()).map(move |position| {
        let left = cut.left_weight(position);
        let (offset, count) = (end, PASCAL[cut.right][weight - left]);
        end += u64::from(PASCAL[cut.left][left]) * u64::from(count);
        let weights = [left, weight - left];
        Position {
            weights,
            offset,
            end,
            count,
        }
    })
}

/// Divides an index of a half into the places of its two leaves.
#[derive(Clone, Copy, Debug)]
struct ToLeaves {
    /// `⌈2^46 / count⌉`, which divides exactly below `2^16 · count`.
    reciprocal: u64,
    /// The left leaf's first place times `count`, less the offset.
    bias: u32,
    count: u16,
    right_start: u16,
}

/// One weight of a half.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct HalfRow {
    /// The ends of all positions but the seventeenth.
    ends: [i32; 16],
}

/// The tables for one length of up to 32 slots.
#[derive(Debug)]
pub(super) struct HalfTable {
    /// By weight: the row, its first position, and the offset of each left weight.
    rows: Vec<HalfRow>,
    starts: [u16; 64],
    offsets: Vec<[u32; 17]>,
    positions: Vec<ToLeaves>,
    /// By right weight.
    counts: &'static [u32; 33],
}

impl HalfTable {
    pub(super) fn new(slots: usize) -> Self {
        let mut table = Self {
            rows: alloc::vec![HalfRow { ends: [i32::MAX; 16] }; slots + 1],
            starts: [0; 64],
            offsets: alloc::vec![[0; 17]; slots + 1],
            positions: Vec::new(),
            counts: &PASCAL[slots.saturating_sub(16)],
        };
        for weight in 0..=slots {
            table.starts[weight] = table.positions.len() as u16;
            for (
                i,
                Position {
                    weights,
                    offset,
                    end,
                    count,
                },
            ) in positions(slots, 16, weight).enumerate()
            {
                table.positions.push(ToLeaves {
                    reciprocal: (1u64 << 46).div_ceil(count.into()),
                    bias: (u32::from(leaves::start(weights[0])) * count)
                        .wrapping_sub(offset as u32),
                    count: count as u16,
                    right_start: leaves::start(weights[1]),
                });
                table.offsets[weight][weights[0]] = offset as u32;
                if let Some(place) = table.rows[weight].ends.get_mut(i) {
                    *place = end as i32;
                }
            }
        }
        table.positions.shrink_to_fit();
        table
    }

    pub(super) fn memory(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&*self.rows)
            + size_of_val(&*self.offsets)
            + size_of_val(&*self.positions)
    }

    /// The position of an index, counted over all weights.
    #[inline(always)]
    fn locate(&self, rows: &[HalfRow], weight: u16, index: u32) -> u16 {
        let weight = usize::from(weight);
        self.starts[weight % 64] + passed(&rows[weight].ends, index as i32) as u16
    }

    #[inline(always)]
    fn unrank(&self, weight: u16, index: u32) -> u64 {
        let places =
            self.positions[usize::from(self.locate(&self.rows, weight, index))].split(index);
        u64::from(leaves::pattern(places as u16))
            | u64::from(leaves::pattern((places >> 16) as u16)) << 16
    }

    #[inline(always)]
    fn rank(&self, pattern: u32) -> u64 {
        let (left, right) = (pattern & 0xFFFF, pattern >> 16);
        u64::from(self.offsets[pattern.count_ones() as usize][left.count_ones() as usize])
            + leaves::rank(left.into()) * u64::from(self.counts[right.count_ones() as usize])
            + leaves::rank(right.into())
    }
}

impl ToLeaves {
    /// The places of both leaves, in the halves of the result.
    #[inline(always)]
    fn split(&self, index: u32) -> u32 {
        let index = index.wrapping_add(self.bias);
        let left = ((u64::from(index) * self.reciprocal) >> 46) as u32;
        left | (index + u32::from(self.right_start) - left * u32::from(self.count)) << 16
    }
}

/// Divides an index of a limb into the ranks of its two halves.
#[derive(Clone, Copy, Debug)]
struct ToHalves {
    offset: u64,
    /// `⌈2^(63 + shift) / count⌉`, which divides exactly below 2^63.
    reciprocal: u64,
    count: u32,
    shift: u8,
    weights: [u8; 2],
}

impl ToHalves {
    /// The ranks of both halves, in the halves of a limb.
    #[inline(always)]
    fn split(&self, index: u64) -> u64 {
        let index = index - self.offset;
        let left = high(wide(2 * index, self.reciprocal)) >> self.shift;
        left | (index - left * u64::from(self.count)) << 32
    }
}

/// One weight of a limb.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct LimbRow {
    /// The 15 bits from the weight's shift on of each position's end but the last.
    keys: [i16; 32],
}

/// The tables for one length of up to 64 slots.
#[derive(Debug)]
pub(super) struct LimbTable {
    slots: usize,
    first_weight: usize,
    /// By weight: the row, its first and last position and its shift, and the offset of each left weight.
    rows: Vec<(LimbRow, [u16; 3])>,
    offsets: Vec<[u64; 33]>,
    positions: Vec<ToHalves>,
    /// By right weight.
    counts: &'static [u32; 33],
    halves: [Arc<HalfTable>; 2],
}

impl LimbTable {
    /// `half` gives the table for a length of up to 32 slots.
    pub(super) fn new(
        slots: usize,
        weights: RangeInclusive<usize>,
        half: impl FnMut(usize) -> Arc<HalfTable>,
    ) -> Self {
        let mut table = Self {
            slots,
            first_weight: *weights.start(),
            rows: Vec::with_capacity(weights.clone().count()),
            offsets: Vec::with_capacity(weights.clone().count()),
            positions: Vec::new(),
            counts: &PASCAL[slots.saturating_sub(32)],
            halves: [slots.min(32), slots.saturating_sub(32)].map(half),
        };
        for weight in weights {
            let count = positions(slots, 32, weight)
                .last()
                .map_or(1, |last| last.end);
            let (start, key_shift) = (table.positions.len(), count.ilog2().saturating_sub(14));
            let (mut keys, mut offsets) = ([i16::MAX; 32], [0; 33]);
            for (
                i,
                Position {
                    weights,
                    offset,
                    count,
                    ..
                },
            ) in positions(slots, 32, weight).enumerate()
            {
                let shift = count.next_power_of_two().ilog2();
                table.positions.push(ToHalves {
                    offset,
                    reciprocal: (1u128 << (63 + shift)).div_ceil(count.into()) as u64,
                    count,
                    shift: shift as u8,
                    weights: weights.map(|weight| weight as u8),
                });
                offsets[weights[0]] = offset;
                if i > 0 {
                    keys[i - 1] = (offset >> key_shift) as i16;
                }
            }
            let places = [start, table.positions.len() - 1, key_shift as usize];
            table
                .rows
                .push((LimbRow { keys }, places.map(|x| x as u16)));
            table.offsets.push(offsets);
        }
        table.positions.shrink_to_fit();
        table
    }

    /// The bytes of all but the halves' tables, which are shared.
    pub(super) fn memory(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&*self.rows)
            + size_of_val(&*self.offsets)
            + size_of_val(&*self.positions)
    }

    /// The position of an index, counted over all weights; or a later one with the same key.
    #[inline(always)]
    fn guess(rows: &[(LimbRow, [u16; 3])], row: usize, index: u64) -> usize {
        let (row, [start, last, shift]) = &rows[row];
        (usize::from(*start) + passed(&row.keys, (index >> shift) as i16)).min(usize::from(*last))
    }

    #[inline(always)]
    fn settle(positions: &[ToHalves], mut guess: usize, index: u64) -> &ToHalves {
        while index < positions[guess].offset {
            guess -= 1;
        }
        &positions[guess]
    }

    #[inline(always)]
    pub(super) fn unrank(&self, weight: usize, index: u64) -> u64 {
        match self.slots {
            ..=16 => return leaves::pattern(leaves::start(weight) + index as u16).into(),
            17..=32 => return self.halves[0].unrank(weight as u16, index as u32),
            _ => {}
        }
        let guess = Self::guess(&self.rows, weight - self.first_weight, index);
        let position = Self::settle(&self.positions, guess, index);
        let (ranks, [left, right]) = (position.split(index), position.weights);
        self.halves[0].unrank(left.into(), ranks as u32)
            | self.halves[1].unrank(right.into(), (ranks >> 32) as u32) << 32
    }

    /// The rank of a pattern of a weight that the tables have.
    #[inline(always)]
    pub(super) fn rank(&self, pattern: u64) -> u64 {
        let (left, right) = (pattern as u32, (pattern >> 32) as u32);
        self.offsets[pattern.count_ones() as usize - self.first_weight][left.count_ones() as usize]
            + self.halves[0].rank(left) * u64::from(self.counts[right.count_ones() as usize])
            + self.halves[1].rank(right)
    }

    /// [`unrank`](Self::unrank) in passes, since the CPU overlaps short chains of look-ups better
    /// than long ones. In between, a limb and a weight hold the values of both halves.
    #[inline(always)]
    pub(super) fn unrank_all(&self, (limbs, weights): (&mut [u64], &mut [u32])) {
        if let ([limb], [weight]) = (&mut *limbs, &*weights) {
            *limb = self.unrank(*weight as usize, *limb);
            return;
        }
        let (rows, first, positions) = (&*self.rows, self.first_weight, &*self.positions);
        for (limb, weight) in limbs.iter().zip(&mut *weights) {
            *weight = Self::guess(rows, *weight as usize - first, *limb) as u32;
        }
        for (limb, guess) in limbs.iter_mut().zip(&mut *weights) {
            let position = Self::settle(positions, *guess as usize, *limb);
            *limb = position.split(*limb);
            *guess = u32::from(position.weights[0]) | u32::from(position.weights[1]) << 16;
        }
        // Only whole limbs come in runs, and their halves share a table. In either byte order,
        // the halves of a limb and those of a weight line up.
        let half = &*self.halves[0];
        let (rows, positions) = (&*half.rows, &*half.positions);
        let (ranks, weights): (&mut [u32], &mut [u16]) =
            (cast_slice_mut(limbs), cast_slice_mut(weights));
        for (&rank, weight) in ranks.iter().zip(&mut *weights) {
            *weight = half.locate(rows, *weight, rank);
        }
        for (rank, &position) in ranks.iter_mut().zip(&*weights) {
            *rank = positions[usize::from(position)].split(*rank);
        }
        for leaves in cast_slice_mut::<u64, [u16; 4]>(limbs) {
            *leaves = leaves.map(leaves::pattern);
        }
    }

    #[inline(always)]
    pub(super) fn rank_all(&self, (limbs, weights): (&mut [u64], &mut [u32])) {
        for (limb, weight) in limbs.iter_mut().zip(weights) {
            *weight = limb.count_ones();
            *limb = self.rank(*limb);
        }
    }
}
