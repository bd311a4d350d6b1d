//! Exact numberings: an index to a pattern and back, and a number to its digits and back.

mod chunks;
mod digits;
mod halving;
mod lexicographic;
mod sparse;

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use num_bigint::BigUint;

pub(crate) use digits::Digits;
pub(crate) use sparse::SparseWords;

use crate::error::{Error, Result};
use crate::limits::{DEFAULT_TABLE_BUDGET, MAX_BLOCK};
use crate::math::arith::{self, Divisor, Natural, Series, Workspace};
use crate::math::cpu;
use crate::word::{Pattern, mask};
use halving::Halving;

/// The order in which patterns of one weight are numbered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// By the weight in the left part of the block, most likely first, and then by the ranks of
    /// both parts. Fast at every length.
    #[default]
    Halving,
    /// By the sorted list of slots, as combinations are usually listed. Quadratic in the length.
    Lexicographic,
}

named!(Order, "order", Halving = "halving", Lexicographic = "lex");

/// The length and the weight of a family of patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shape {
    pub(crate) slots: usize,
    pub(crate) weight: usize,
}

impl Shape {
    /// The limbs in which a pattern is numbered in place.
    pub(crate) fn limbs(self) -> usize {
        mask::limbs(self.slots).next_power_of_two()
    }
}

/// The buffers that a numbering works in.
#[derive(Clone, Debug)]
pub(crate) struct Scratch {
    /// The weight of the part of a pattern that starts at each limb.
    weights: Vec<u32>,
    /// An index, a sum of terms, a term, and its two factors.
    index: Natural,
    sum: Natural,
    term: Natural,
    factors: [Natural; 2],
    series: Series,
    divisor: Divisor,
    pub(crate) workspace: Workspace,
}

impl Scratch {
    /// Buffers for patterns of up to `slots` slots and numbers of up to `bits` bits.
    pub(crate) fn new(slots: usize, bits: usize) -> Self {
        // The first call chooses the kernels, and may allocate to read the environment.
        cpu::tuned(|| ());
        // Only parts above a limb are summed, and a term times a fraction has twice their bits.
        let (series, products) = match slots {
            ..=64 => (Series::default(), slots),
            _ => (Series::with_room(slots), 3 * slots / 2 + 256),
        };
        Self {
            weights: vec![0; mask::limbs(slots).next_power_of_two()],
            index: Natural::with_room(slots),
            sum: Natural::with_room(slots),
            term: Natural::with_room(slots),
            factors: [Natural::with_room(products), Natural::with_room(slots)],
            series,
            divisor: Divisor::with_room(slots / 2),
            workspace: Workspace::with_room(bits.max(products)),
        }
    }
}

/// The fixed part of a numbering, which nodes and threads share.
#[derive(Debug)]
pub(crate) struct Ranker {
    shape: Shape,
    count: Natural,
    /// `None` in lexicographic order.
    halving: Option<Halving>,
    /// Its part of the bytes that the rankers of one [`for_shapes`](Self::for_shapes) take.
    memory: usize,
}

impl Ranker {
    /// A ranker for each shape. They share their tables, which take about `budget` bytes at most.
    pub(crate) fn for_shapes(shapes: &[Shape], order: Order, budget: usize) -> Vec<Self> {
        let (halvings, memory) = match order {
            Order::Halving => Halving::for_shapes(shapes, budget),
            Order::Lexicographic => (Vec::new(), 0),
        };
        let mut halvings = halvings.into_iter();
        let ranker = |&shape: &Shape| Self {
            shape,
            count: Natural::from(&arith::binomial(shape.slots, shape.weight)),
            halving: halvings.next(),
            memory: memory / shapes.len(),
        };
        shapes.iter().map(ranker).collect()
    }

    /// A ranker for one shape that comes from a user.
    pub(crate) fn checked(shape: Shape, order: Order, budget: usize) -> Result<Self> {
        Error::check("the number of slots", shape.slots, 0, MAX_BLOCK)?;
        Error::check("the weight", shape.weight, 0, shape.slots)?;
        Ok(Self::for_shapes(&[shape], order, budget).remove(0))
    }

    /// About the bytes of its tables. Shared ones count once in the sum over all rankers.
    pub(crate) fn memory(&self) -> usize {
        self.memory + self.count.memory()
    }

    pub(crate) fn shape(&self) -> Shape {
        self.shape
    }

    pub(crate) fn count(&self) -> &Natural {
        &self.count
    }

    /// Turns an index below the count into its pattern. `limbs` has the shape's length.
    #[inline]
    pub(crate) fn unrank(&self, limbs: &mut [u64], scratch: &mut Scratch) {
        match &self.halving {
            Some(halving) => halving.unrank(self.shape.weight, limbs, scratch),
            None => lexicographic::unrank(self.shape, &self.count, limbs, scratch),
        }
    }

    /// Turns a pattern of this shape into its index.
    #[inline]
    pub(crate) fn rank(&self, limbs: &mut [u64], scratch: &mut Scratch) {
        match &self.halving {
            Some(halving) => halving.rank(limbs, scratch),
            None => lexicographic::rank(self.shape, &self.count, limbs, scratch),
        }
    }
}

/// A numbering of all patterns of one length and weight, from 0 to C(slots, weight) − 1.
///
/// A clone shares the tables, so each thread can have its own.
///
/// ```
/// use relay_timing::{Numbering, Order};
///
/// let mut numbering = Numbering::new(5, 3, Order::Lexicographic)?;
/// let pattern = numbering.unrank(&5u8.into())?;
/// assert_eq!(pattern.slots().collect::<Vec<_>>(), [0, 3, 4]);
/// assert_eq!(numbering.rank(&pattern)?, 5u8.into());
/// # Ok::<(), relay_timing::Error>(())
/// ```
#[derive(Clone)]
pub struct Numbering {
    ranker: Arc<Ranker>,
    limbs: Vec<u64>,
    scratch: Scratch,
}

impl Numbering {
    /// Numbers the patterns that send in `weight` of `slots` slots.
    ///
    /// # Errors
    /// [`Error::Parameter`] for more than 65,536 slots, or a weight above `slots`.
    pub fn new(slots: usize, weight: usize, order: Order) -> Result<Self> {
        Self::with_table_budget(slots, weight, order, DEFAULT_TABLE_BUDGET)
    }

    /// Like [`new`](Self::new), with tables of about `bytes` bytes at most. The budget changes
    /// the speed, never an index.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_table_budget(
        slots: usize,
        weight: usize,
        order: Order,
        bytes: usize,
    ) -> Result<Self> {
        let shape = Shape { slots, weight };
        Ok(Self {
            ranker: Arc::new(Ranker::checked(shape, order, bytes)?),
            limbs: vec![0; shape.limbs()],
            scratch: Scratch::new(slots, slots),
        })
    }

    /// The number of patterns.
    #[must_use]
    pub fn count(&self) -> BigUint {
        self.ranker.count.to_biguint()
    }

    /// The pattern with this index.
    ///
    /// # Errors
    /// [`Error::IndexOutOfRange`] unless the index is below [`count`](Self::count).
    pub fn unrank(&mut self, index: &BigUint) -> Result<Pattern> {
        let slots = self.ranker.shape.slots;
        let mut limbs = vec![0; mask::limbs(slots)];
        self.unrank_limbs(&index.to_u64_digits(), &mut limbs)?;
        Ok(Pattern::from_limbs(slots, &limbs))
    }

    /// The index of this pattern.
    ///
    /// # Errors
    /// [`Error::WrongLength`] or [`Error::WrongWeight`] for a pattern of another shape.
    pub fn rank(&mut self, pattern: &Pattern) -> Result<BigUint> {
        Error::check_length(pattern.len(), self.ranker.shape.slots)?;
        let mut index = vec![0; self.limbs.len()];
        self.rank_limbs(pattern.as_limbs(), &mut index)?;
        Ok(arith::to_biguint(&index))
    }

    /// [`unrank`](Self::unrank) in your buffers, without allocation. Both have their lowest limb
    /// first; slot 0 is the lowest bit.
    ///
    /// # Errors
    /// [`Error::IndexOutOfRange`], or [`Error::BufferTooShort`] if `pattern` has less than one
    /// bit per slot.
    #[inline]
    pub fn unrank_limbs(&mut self, index: &[u64], pattern: &mut [u64]) -> Result<()> {
        let ranker = &*self.ranker;
        if let (&[index], [pattern], Some(halving), 1) =
            (index, &mut *pattern, &ranker.halving, self.limbs.len())
            && index < ranker.count[0]
        {
            *pattern = halving.unrank_limb(ranker.shape.weight, index);
            return Ok(());
        }
        self.unrank_any(index, pattern)
    }

    fn unrank_any(&mut self, index: &[u64], pattern: &mut [u64]) -> Result<()> {
        Error::check_buffer(pattern.len(), mask::limbs(self.ranker.shape.slots), "limbs")?;
        if arith::compare(index, &self.ranker.count).is_ge() {
            let (index, count) = (arith::to_biguint(index), self.count());
            return Err(Error::IndexOutOfRange { index, count });
        }
        arith::assign(&mut self.limbs, index);
        self.ranker.unrank(&mut self.limbs, &mut self.scratch);
        arith::assign(pattern, &self.limbs);
        Ok(())
    }

    /// [`rank`](Self::rank) in your buffers, without allocation. Both have their lowest limb
    /// first; slot 0 is the lowest bit.
    ///
    /// # Errors
    /// [`Error::SlotOutOfRange`] or [`Error::WrongWeight`] for a pattern of another shape, or
    /// [`Error::BufferTooShort`] if `index` has fewer limbs than the count.
    #[inline]
    pub fn rank_limbs(&mut self, pattern: &[u64], index: &mut [u64]) -> Result<()> {
        let ranker = &*self.ranker;
        if let (&[pattern], [index], Some(halving), 1) =
            (pattern, &mut *index, &ranker.halving, self.limbs.len())
            && 64 - pattern.leading_zeros() as usize <= ranker.shape.slots
        {
            let weight = ranker.shape.weight;
            return (halving.rank_limb(weight, pattern).map(|rank| *index = rank))
                .or_else(|found| Error::check_weight(found, weight));
        }
        self.rank_any(pattern, index)
    }

    fn rank_any(&mut self, pattern: &[u64], index: &mut [u64]) -> Result<()> {
        let Shape { slots, weight } = self.ranker.shape;
        Error::check_buffer(index.len(), self.ranker.count.len(), "limbs")?;
        let end = arith::bit_len(pattern);
        if end > slots {
            let (slot, len) = (end - 1, slots);
            return Err(Error::SlotOutOfRange { slot, len });
        }
        let found = cpu::tuned(
            #[inline(always)]
            || mask::weight(pattern),
        );
        Error::check_weight(found, weight)?;
        arith::assign(&mut self.limbs, pattern);
        self.ranker.rank(&mut self.limbs, &mut self.scratch);
        arith::assign(index, &self.limbs);
        Ok(())
    }
}

impl fmt::Debug for Numbering {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Numbering")
            .field("slots", &self.ranker.shape.slots)
            .field("weight", &self.ranker.shape.weight)
            .finish_non_exhaustive()
    }
}
