//! Tables of offsets for parts of one length above 64 slots: for some weights, those of the first
//! positions.
//!
//! The *key* of a number is its 15 bits at the top of the part's count. Keys tell almost every
//! index from the offsets, and those of the likely positions share a cache line. The other
//! offsets crowd towards the end of their table, so they are told by their [`gap`] to it.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::cut::{self, Cut};
use super::reciprocals::MOST_LIMBS;
use super::terms::Terms;
use crate::math::arith::{self, Natural};
use crate::math::cpu::{borrowing_sub, prefetch, window};
use crate::numbering::Scratch;
use crate::word::mask;

/// The positions whose keys are compared at once.
const LIKELY: usize = 32;

/// The table of one weight. A weight without one has no positions.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
struct Table {
    /// The key of each position's end.
    keys: [i16; LIKELY],
    /// Each position's left weight less the centre.
    leans: [i8; LIKELY],
    /// The first limb of its offsets, and the first of its gaps.
    start: u32,
    gap_start: u32,
    positions: u32,
    key_shift: u32,
    centre: u32,
    both: u32,
}

#[derive(Debug, Default)]
pub(super) struct Offsets {
    slots: usize,
    /// The table of each [owner](Self::owner) weight, from `first` on.
    tables: Vec<Table>,
    first: usize,
    /// The gap of each position's offset.
    gaps: Vec<u32>,
    /// The offset of each position of a table, and the end of the last.
    limbs: Vec<u64>,
}

/// The sum of two weights that share a table.
fn mirror(slots: usize) -> usize {
    if slots.is_power_of_two() {
        slots
    } else {
        usize::MAX
    }
}

/// `end − number` in floating point, which keeps the order, or 0 if that is not above 0.
#[inline(always)]
fn gap(number: &[u64], end: &[u64]) -> u32 {
    let (mut top, mut below, mut borrow) = ((0, 0, 0), 0, false);
    for (i, (&end, &number)) in end.iter().zip(number).enumerate() {
        let limb;
        (limb, borrow) = borrowing_sub(end, number, borrow);
        top = select_unpredictable(limb != 0, (i as u32, limb, below), top);
        below = limb;
    }
    let (i, limb, below) = top;
    if borrow || limb == 0 {
        return 0;
    }
    let digits = (u128::from(limb) << 64 | u128::from(below)) << limb.leading_zeros();
    (64 * i + limb.ilog2()) << 16 | (digits >> 112) as u32
}

impl Offsets {
    /// The bytes for each weight between the least and the most that have a table.
    pub(super) const WEIGHT_BYTES: usize = size_of::<Table>();

    /// The limbs of an offset.
    pub(super) fn limbs(slots: usize) -> usize {
        match mask::limbs(slots) {
            limbs @ ..=MOST_LIMBS => limbs.next_power_of_two(),
            limbs => limbs,
        }
    }

    /// The weight whose table serves this one. Between equal sides, the inverted patterns have
    /// the same terms in the same order.
    pub(super) fn owner(slots: usize, weight: usize) -> usize {
        weight.min(mirror(slots) - weight)
    }

    /// The bytes of a table's positions.
    pub(super) fn bytes(slots: usize, positions: usize) -> usize {
        (positions + 1) * (8 * Self::limbs(slots) + 4)
    }

    /// Makes a table for each [owner](Self::owner) in `wanted`, with so many positions.
    pub(super) fn new(
        slots: usize,
        wanted: &BTreeMap<usize, usize>,
        terms: &Terms,
        scratch: &mut Scratch,
    ) -> Self {
        let (Some(&first), Some(last)) = (wanted.keys().next(), wanted.keys().next_back()) else {
            return Self::default();
        };
        let positions: usize = wanted.values().sum();
        let mut offsets = Self {
            slots,
            tables: vec![Table::default(); last + 1 - first],
            first,
            gaps: Vec::with_capacity(positions),
            limbs: Vec::with_capacity((positions + wanted.len()) * Self::limbs(slots) + 7),
        };
        // No offset lies across more cache lines than it must.
        let padding = offsets.limbs.as_ptr().addr().wrapping_neg() % 64 / 8;
        offsets.limbs.resize(padding, 0);
        for (&weight, &positions) in wanted {
            let cut = Cut::of(slots, weight);
            let bits = arith::bit_len(terms.whole.get(weight, &mut scratch.sum));
            terms.load(cut, cut.centre, scratch);
            scratch.sum.set(&scratch.term);
            offsets.push(
                cut,
                positions,
                bits.saturating_sub(15),
                [&mut scratch.term, &mut scratch.sum],
            );
        }
        offsets
    }

    /// Both `sides` start as the centre's term.
    fn push(&mut self, cut: Cut, positions: usize, key_shift: usize, sides: [&mut Natural; 2]) {
        let (start, gap_start, len) = (self.limbs.len(), self.gaps.len(), Self::limbs(self.slots));
        let (mut keys, mut leans) = ([i16::MAX; LIKELY], [0; LIKELY]);
        self.limbs.resize(start + len, 0);
        for position in 0..positions {
            let (j, end) = (cut.left_weight(position), self.limbs.len());
            let term = &mut *sides[usize::from(j > cut.centre)];
            if position > 0 {
                let (p, q) = cut.outward(j);
                term.scale(p, q);
            }
            self.limbs.extend_from_within(end - len..);
            arith::add(&mut self.limbs[end..], term);
            if position < LIKELY {
                let key = window(&self.limbs[end..], key_shift) as i16;
                (keys[position], leans[position]) = (key, j.wrapping_sub(cut.centre) as i8);
            }
        }
        let (offsets, end) = self.limbs[start..].split_at(positions * len);
        self.gaps
            .extend(offsets.chunks_exact(len).map(|offset| gap(offset, end)));
        let [start, gap_start, positions, key_shift, centre, both] = [
            start,
            gap_start,
            positions,
            key_shift,
            cut.centre,
            cut.both(),
        ]
        .map(|x| x as u32);
        self.tables[cut.weight - self.first] = Table {
            keys,
            leans,
            start,
            gap_start,
            positions,
            key_shift,
            centre,
            both,
        };
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&*self.tables) + size_of_val(&*self.gaps) + size_of_val(&*self.limbs)
    }

    #[inline(always)]
    pub(super) fn lookup(&self) -> Lookup<'_> {
        Lookup {
            mirror: mirror(self.slots),
            tables: &self.tables,
            first: self.first,
            limbs: &self.limbs,
        }
    }

    /// The left weight and the offset of an index, if a table reaches that far.
    #[inline(always)]
    pub(super) fn find(&self, weight: usize, index: &[u64]) -> Option<(usize, &[u64])> {
        let (table, _) = self.lookup().table(weight)?;
        let gaps = &self.gaps[table.gap_start as usize..][..table.positions as usize];
        prefetch(gaps);
        let offset = |position: usize| {
            &self.limbs[table.start as usize + position * index.len()..][..index.len()]
        };
        let own = if gaps.is_empty() {
            0
        } else {
            gap(index, offset(gaps.len()))
        };
        if own == 0 {
            return None;
        }
        let mut position = gaps.partition_point(|&gap| gap >= own) - 1;
        while gaps[position] == own && arith::is_below(index, offset(position)) {
            position -= 1;
        }
        Some((
            Cut::of(self.slots, weight).left_weight(position),
            offset(position),
        ))
    }
}

/// [`Offsets`] in a form that a loop keeps in registers.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a> {
    mirror: usize,
    tables: &'a [Table],
    first: usize,
    limbs: &'a [u64],
}

impl<'a> Lookup<'a> {
    /// The table of a weight, and its centre.
    #[inline(always)]
    fn table(self, weight: usize) -> Option<(&'a Table, usize)> {
        let owner = weight.min(self.mirror - weight);
        let table = self.tables.get(owner.wrapping_sub(self.first))?;
        Some((table, table.centre as usize + (weight - owner) / 2))
    }

    /// The `len` limbs of the offset at a place.
    #[inline(always)]
    pub(super) fn offset(self, place: usize, len: usize) -> Option<&'a [u64]> {
        self.limbs.get(place..place.checked_add(len)?)
    }

    /// The offset of a left weight, which has `len` limbs.
    #[inline(always)]
    pub(super) fn get(self, weight: usize, left_weight: usize, len: usize) -> Option<&'a [u64]> {
        let (table, centre) = self.table(weight)?;
        let position = cut::position(left_weight, centre, table.both as usize);
        self.offset(table.place(position, len)?, len)
    }

    /// The left weight of a likely index and the place of its offset, from the index's `bits` at
    /// some shift alone. An offset with the index's own key may be too high.
    #[inline(always)]
    pub(super) fn guess(
        self,
        weight: usize,
        bits: impl FnOnce(usize) -> u64,
        len: usize,
    ) -> Option<(usize, usize)> {
        let (table, centre) = self.table(weight)?;
        let position = cut::passed(&table.keys, bits(table.key_shift as usize) as i16);
        let left_weight = centre.wrapping_add_signed((*table.leans.get(position)?).into());
        Some((left_weight, table.place(position, len)?))
    }
}

impl Table {
    /// Where the offset of a position starts.
    #[inline(always)]
    fn place(&self, position: usize, len: usize) -> Option<usize> {
        (position < self.positions as usize).then_some(self.start as usize + position * len)
    }
}
