//! The tables for parts of one length above 64 slots.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::binomials::Binomials;
use super::cut::{Cut, Terms, left_slots};
use super::fixed::{self, Reciprocals};
use crate::arith::{self, Natural, Workspace};
use crate::cpu::window;
use crate::word::mask;

/// A guess at the position of an index, from the top eight bits of its key.
pub(super) type Guide = [u8; 256];

/// For each value of the top eight bits, the last position whose key is not above it. The last
/// key ends the last position.
pub(super) fn guide(keys: &[u64], shift: u32) -> Guide {
    let mut position = 0;
    core::array::from_fn(|top| {
        while position + 2 < keys.len() && keys[position + 1] <= (top as u64) << shift {
            position += 1;
        }
        position as u8
    })
}

/// The offsets of the most likely left weights, for one length and weight.
#[derive(Debug)]
pub(super) struct Offsets {
    pub(super) cut: Cut,
    /// One offset per position, and the end of the last, each of `stride` limbs.
    pub(super) limbs: Vec<u64>,
    stride: usize,
    pub(super) left_weights: Vec<u16>,
    /// The 64 bits of each offset from `key_shift` on, which are the top bits of the count.
    pub(super) keys: Vec<u64>,
    pub(super) key_shift: usize,
    pub(super) guide: Guide,
    pub(super) guide_shift: u32,
}

impl Offsets {
    /// Most positions in one table, so that a byte names one.
    pub(super) const MOST: usize = 255;

    /// About the bytes of a table.
    pub(super) fn bytes(slots: usize, positions: usize) -> usize {
        size_of::<Self>() + (positions + 1) * (8 * Self::stride(slots) + 10)
    }

    fn stride(slots: usize) -> usize {
        match mask::limbs(slots) {
            limbs @ ..=fixed::MOST_LIMBS => limbs.next_power_of_two(),
            limbs => limbs,
        }
    }

    fn new(level: &Level, weight: usize, positions: usize) -> Self {
        let (cut, stride) = (level.cut(weight), Self::stride(level.slots));
        let (mut buffers, mut workspace) = (Default::default(), Workspace::default());
        let mut terms = level.terms(weight, &mut buffers, &mut workspace);
        let mut limbs = alloc::vec![0; (positions + 1) * stride];
        for position in 0..positions {
            let (before, after) = limbs[position * stride..].split_at_mut(stride);
            arith::assign(&mut after[..stride], terms.advance().1);
            arith::add(&mut after[..stride], before);
        }
        // One spare bit covers the patterns that lie beyond the table.
        let bits =
            arith::bit_len(&limbs[positions * stride..]) + usize::from(positions < cut.positions());
        let key_shift = bits.saturating_sub(64);
        let keys: Vec<u64> = limbs
            .chunks(stride)
            .map(|offset| window(offset, key_shift))
            .collect();
        let guide_shift = bits.clamp(8, 64) as u32 - 8;
        Self {
            cut,
            stride,
            left_weights: (0..positions)
                .map(|position| cut.left_weight(position) as u16)
                .collect(),
            guide: guide(&keys, guide_shift),
            limbs,
            keys,
            key_shift,
            guide_shift,
        }
    }

    /// The offset at a position, if the table has it.
    pub(super) fn get(&self, position: usize) -> Option<&[u64]> {
        self.limbs.chunks_exact(self.stride).nth(position)
    }

    /// The position of an index and its offset, if the table has them.
    pub(super) fn find(&self, index: &[u64]) -> Option<(usize, &[u64])> {
        let key = window(index, self.key_shift);
        let mut position = self.keys.partition_point(|&offset| offset <= key) - 1;
        while arith::compare(self.get(position)?, index).is_gt() {
            position -= 1;
        }
        (position < self.left_weights.len()).then_some((position, self.get(position)?))
    }
}

/// All that is needed to cut parts of one length.
#[derive(Debug)]
pub(super) struct Level {
    slots: usize,
    left: Arc<Binomials>,
    pub(super) right: Arc<Binomials>,
    /// The tables by weight, from `first_weight` on.
    offsets: Vec<Option<Box<Offsets>>>,
    first_weight: usize,
    pub(super) reciprocals: Reciprocals,
}

impl Level {
    /// A level with a table for each (weight, positions) of `tables`, which rise by weight.
    pub(super) fn new(
        slots: usize,
        [left, right]: [Arc<Binomials>; 2],
        tables: &[(usize, usize)],
    ) -> Self {
        let mut level = Self {
            slots,
            left,
            right,
            offsets: Vec::new(),
            first_weight: tables.first().map_or(0, |table| table.0),
            reciprocals: Reciprocals::default(),
        };
        let (mut least, mut most) = (usize::MAX, 0);
        for &(weight, positions) in tables {
            let table = Offsets::new(&level, weight, positions);
            for &left_weight in &table.left_weights {
                let right_weight = weight - usize::from(left_weight);
                (least, most) = (least.min(right_weight), most.max(right_weight));
            }
            level
                .offsets
                .resize_with(weight - level.first_weight, || None);
            level.offsets.push(Some(Box::new(table)));
        }
        if level.limbs() <= fixed::MOST_LIMBS {
            level.reciprocals = Reciprocals::new(&level.right, least..=most, level.limbs() / 2);
        }
        level
    }

    /// The limbs of a part, padded to twice those of its left half.
    #[inline]
    pub(super) fn limbs(&self) -> usize {
        left_slots(self.slots) / 32
    }

    pub(super) fn cut(&self, weight: usize) -> Cut {
        let left = left_slots(self.slots);
        Cut::new(left, self.slots - left, weight)
    }

    #[inline(always)]
    pub(super) fn offsets(&self, weight: usize) -> Option<&Offsets> {
        self.offsets
            .get(weight.wrapping_sub(self.first_weight))?
            .as_deref()
    }

    /// The terms of the offsets, for where no table has them.
    pub(super) fn terms<'a>(
        &self,
        weight: usize,
        buffers: &'a mut [Natural; 2],
        workspace: &mut Workspace,
    ) -> Terms<'a> {
        let cut = self.cut(weight);
        let [left, right] = buffers;
        let left = self.left.get(cut.centre(), left);
        let right = self.right.get(weight - cut.centre(), right);
        Terms::new(
            cut,
            arith::multiply_add(left, right, &[], workspace),
            buffers,
        )
    }
}
