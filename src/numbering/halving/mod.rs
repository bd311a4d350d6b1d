//! The halving order.
//!
//! A part of more than 16 slots is cut into a left part of `a` slots, the largest power of two
//! below its length, and a right part of `b`. With `j` of its `w` transmissions on the left,
//!
//! `rank = offset(j) + rank_left · C(b, w − j) + rank_right`,
//!
//! where `offset(j)` counts the patterns whose `j` comes earlier in the order of [`Cut`].
//! [`plain`] is that formula and no more. The rest is its tuned form, in three tiers by length:
//! [`limb`] up to 64 slots, [`fixed`] up to 1,024 and [`wide`] for any.
//!
//! The rank of a part fits the limbs of its own slots, so an index turns into its pattern in
//! place, one level of parts at a time. The parts of a level do not depend on each other, which
//! lets the CPU overlap them. Because left parts are powers of two, all shapes share the tables
//! of those lengths, and each has at most one more length per level.

mod binomials;
mod cut;
mod fixed;
mod level;
mod limb;
#[cfg(test)]
mod plain;
mod tables;
mod wide;

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Scratch, Shape};
use crate::cpu;
use cut::Cut;
use level::Level;
use limb::LimbTable;

/// Parts of one length that lie side by side.
#[derive(Debug)]
struct Run<T> {
    table: Arc<T>,
    /// The limbs that they cover.
    limbs: core::ops::Range<usize>,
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
    pub(super) fn for_shapes(shapes: &[Shape], budget: usize) -> Vec<Self> {
        tables::build(shapes, budget)
    }

    pub(super) fn unrank(&self, weight: usize, limbs: &mut [u64], scratch: &mut Scratch) {
        scratch.weights[0] = weight as u32;
        for run in &self.cuts {
            match run.table.limbs() {
                2 => fixed::split_all::<1, 2>(run, limbs, scratch),
                4 => fixed::split_all::<2, 4>(run, limbs, scratch),
                8 => fixed::split_all::<4, 8>(run, limbs, scratch),
                16 => fixed::split_all::<8, 16>(run, limbs, scratch),
                _ => wide::split_all(run, limbs, scratch),
            }
        }
        for run in &self.limbs {
            let range = run.limbs.clone();
            let (limbs, weights) = (&mut limbs[range.clone()], &mut scratch.weights[range]);
            run.table.unrank_all(limbs, weights);
        }
    }

    pub(super) fn rank(&self, limbs: &mut [u64], scratch: &mut Scratch) {
        for run in &self.limbs {
            let range = run.limbs.clone();
            let (limbs, weights) = (&mut limbs[range.clone()], &mut scratch.weights[range]);
            run.table.rank_all(limbs, weights);
        }
        for run in self.cuts.iter().rev() {
            match run.table.limbs() {
                2 => fixed::join_all::<1, 2>(run, limbs, scratch),
                4 => fixed::join_all::<2, 4>(run, limbs, scratch),
                8 => fixed::join_all::<4, 8>(run, limbs, scratch),
                16 => fixed::join_all::<8, 16>(run, limbs, scratch),
                _ => wide::join_all(run, limbs, scratch),
            }
        }
    }

    /// The pattern of an index, for a shape of at most 64 slots.
    #[inline]
    pub(super) fn unrank_limb(&self, weight: usize, index: u64) -> u64 {
        cpu::tuned(
            #[inline(always)]
            || self.limbs[0].table.unrank(weight, index),
        )
    }

    /// The index and the weight of a pattern, for a shape of at most 64 slots.
    #[inline]
    pub(super) fn rank_limb(&self, pattern: u64) -> (u64, usize) {
        cpu::tuned(
            #[inline(always)]
            || {
                (
                    self.limbs[0].table.rank(pattern),
                    pattern.count_ones() as usize,
                )
            },
        )
    }
}
