//! The set of slots in which a word sends.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use bitvec::prelude::{BitOrder, BitSlice, BitStore, BitVec};

use super::{Slot, mask};
use crate::error::{Error, Result};
use crate::limits::MAX_BLOCK;
use crate::math::cpu;

/// The slots of a block in which a node sends. It prints as `0110`, slot 0 first.
///
/// ```
/// use relay_timing::Pattern;
///
/// let pattern = Pattern::from_slots(4, [1, 2])?;
/// assert_eq!((pattern.len(), pattern.weight()), (4, 2));
/// assert_eq!(pattern.to_string(), "0110");
/// # Ok::<(), relay_timing::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Pattern {
    len: usize,
    limbs: Vec<u64>,
}

impl Pattern {
    /// The pattern of a node that listens in all `len` slots, as the sink does.
    #[must_use]
    pub fn silent(len: usize) -> Self {
        let limbs = vec![0; mask::limbs(len)];
        Self { len, limbs }
    }

    /// The pattern of `len` slots that sends in the given ones, counted from 0.
    ///
    /// # Errors
    /// [`Error::SlotOutOfRange`] for a slot at or above `len`, [`Error::Parameter`] for more than
    /// 65,536 slots.
    pub fn from_slots(len: usize, slots: impl IntoIterator<Item = usize>) -> Result<Self> {
        Error::check("the number of slots", len, 0, MAX_BLOCK)?;
        let mut pattern = Self::silent(len);
        for slot in slots {
            if slot >= len {
                return Err(Error::SlotOutOfRange { slot, len });
            }
            mask::insert(&mut pattern.limbs, slot);
        }
        Ok(pattern)
    }

    /// The pattern of a word.
    #[must_use]
    pub fn of(word: &[Slot]) -> Self {
        let mut pattern = Self::first(word.len(), word.len());
        cpu::keep_nonzero(Slot::as_bytes(word), &mut pattern.limbs);
        pattern
    }

    /// The first `weight` of `len` slots.
    pub(crate) fn first(len: usize, weight: usize) -> Self {
        let mut pattern = Self::silent(len);
        mask::set_first(&mut pattern.limbs, weight);
        pattern
    }

    pub(crate) fn from_limbs(len: usize, limbs: &[u64]) -> Self {
        let limbs = limbs[..mask::limbs(len)].to_vec();
        Self { len, limbs }
    }

    /// The number of slots in the block.
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the block has no slots at all.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of slots in which the node sends.
    #[must_use]
    pub fn weight(&self) -> usize {
        mask::weight(&self.limbs)
    }

    /// Whether the node sends in `slot`.
    #[must_use]
    pub fn contains(&self, slot: usize) -> bool {
        slot < self.len && mask::contains(&self.limbs, slot)
    }

    /// The slots in which the node sends, in rising order.
    pub fn slots(&self) -> impl Iterator<Item = usize> {
        (0..self.len).filter(|&slot| self.contains(slot))
    }

    /// The slots in which the node listens.
    #[must_use]
    pub fn complement(&self) -> Self {
        let mut other = self.clone();
        mask::invert(&mut other.limbs, self.len);
        other
    }

    /// One bit per slot, slot 0 in the lowest bit of the first limb.
    #[must_use]
    pub fn as_limbs(&self) -> &[u64] {
        &self.limbs
    }

    /// One bit per slot, set where the node sends.
    #[must_use]
    pub fn to_bitvec(&self) -> BitVec {
        (0..self.len).map(|slot| self.contains(slot)).collect()
    }
}

impl<T: BitStore, O: BitOrder> From<&BitSlice<T, O>> for Pattern {
    fn from(bits: &BitSlice<T, O>) -> Self {
        let mut pattern = Self::silent(bits.len());
        for slot in bits.iter_ones() {
            mask::insert(&mut pattern.limbs, slot);
        }
        pattern
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.len).try_for_each(|slot| f.write_str(if self.contains(slot) { "1" } else { "0" }))
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pattern({self})")
    }
}
