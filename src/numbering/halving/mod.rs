//! The halving order.
//!
//! A part of more than 16 slots is cut into a left part of `a` slots, the largest power of two
//! below its length, and a right part of `b`. With `j` of its `w` transmissions on the left,
//!
//! `rank = offset(j) + rank_left · C(b, w − j) + rank_right`,
//!
//! where `offset(j)` counts the patterns whose `j` comes earlier in the order of [`cut`].
//! [`plain`] is that formula and no more. The rest is its tuned form, in three tiers by length:
//! [`limb`] up to 64 slots, [`fixed`] up to 1,024 and [`wide`] for any.
//!
//! The rank of a part fits the limbs of its own slots, so an index turns into its pattern in
//! place, one level of parts at a time. The parts of a level do not depend on each other, which
//! lets the CPU overlap them. Because left parts are powers of two, all shapes share the tables
//! of those lengths, and each has at most one more length per level.

mod budget;
mod cut;
mod fixed;
mod guess;
mod leaves;
mod level;
mod limb;
mod needs;
mod offsets;
#[cfg(test)]
mod plain;
mod reciprocals;
mod row;
mod tables;
mod tails;
mod terms;
mod wide;

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Scratch, Shape};
use crate::math::cpu;
use level::Level;
use limb::LimbTable;

/// Parts of one length that lie side by side.
#[derive(Debug)]
struct Run<T> {
    table: Arc<T>,
    /// The limbs that they cover.
    limbs: core::ops::Range<usize>,
}

impl<T> Run<T> {
    /// The limbs of a pattern that these parts cover, and the weight of the part that starts at each.
    #[inline(always)]
    fn of<'a>(
        &self,
        limbs: &'a mut [u64],
        weights: &'a mut [u32],
    ) -> (&'a mut [u64], &'a mut [u32]) {
        (
            &mut limbs[self.limbs.clone()],
            &mut weights[self.limbs.clone()],
        )
    }
}

/// The parts of a pattern of one length, with their tables.
#[derive(Debug)]
pub(super) struct Halving {
    /// The parts above 64 slots, longest first.
    cuts: Vec<Run<Level>>,
    /// The whole limbs, and then the last if it is shorter.
    limbs: Vec<Run<LimbTable>>,
}

impl Halving {
    /// A numbering for each shape, and the bytes of the tables that they share.
    pub(super) fn for_shapes(shapes: &[Shape], budget: usize) -> (Vec<Self>, usize) {
        tables::build(shapes, budget)
    }

    pub(super) fn unrank(&self, weight: usize, limbs: &mut [u64], scratch: &mut Scratch) {
        let mut buffer = core::mem::take(&mut scratch.weights);
        let weights = &mut *buffer;
        weights[0] = weight as u32;
        cpu::tuned(
            #[inline(always)]
            || {
                for run in &self.cuts {
                    let (level, parts) = (&*run.table, run.of(limbs, weights));
                    match level.slots {
                        ..=128 => fixed::split_all::<1, 2>(level, parts, scratch),
                        129..=256 => fixed::split_all::<2, 4>(level, parts, scratch),
                        257..=512 => fixed::split_all::<4, 8>(level, parts, scratch),
                        513..=1024 => fixed::split_all::<8, 16>(level, parts, scratch),
                        _ => wide::split_all(level, parts, scratch),
                    }
                }
                for run in &self.limbs {
                    run.table.unrank_all(run.of(limbs, weights));
                }
            },
        );
        scratch.weights = buffer;
    }

    pub(super) fn rank(&self, limbs: &mut [u64], scratch: &mut Scratch) {
        let mut buffer = core::mem::take(&mut scratch.weights);
        let weights = &mut *buffer;
        cpu::tuned(
            #[inline(always)]
            || {
                for run in &self.limbs {
                    run.table.rank_all(run.of(limbs, weights));
                }
                for run in self.cuts.iter().rev() {
                    let (level, parts) = (&*run.table, run.of(limbs, weights));
                    match level.slots {
                        ..=128 => fixed::join_all::<1, 2>(level, parts, scratch),
                        129..=256 => fixed::join_all::<2, 4>(level, parts, scratch),
                        257..=512 => fixed::join_all::<4, 8>(level, parts, scratch),
                        513..=1024 => fixed::join_all::<8, 16>(level, parts, scratch),
                        _ => wide::join_all(level, parts, scratch),
                    }
                }
            },
        );
        scratch.weights = buffer;
    }

    /// The pattern of an index, for a shape of at most 64 slots.
    #[inline]
    pub(super) fn unrank_limb(&self, weight: usize, index: u64) -> u64 {
        cpu::tuned(
            #[inline(always)]
            || self.limbs[0].table.unrank(weight, index),
        )
    }

    /// The index of a pattern, for a shape of at most 64 slots. The error is a pattern's wrong weight.
    #[inline]
    pub(super) fn rank_limb(&self, weight: usize, pattern: u64) -> Result<u64, usize> {
        cpu::tuned(
            #[inline(always)]
            || match pattern.count_ones() as usize {
                found if found == weight => Ok(self.limbs[0].table.rank(pattern)),
                found => Err(found),
            },
        )
    }
}
