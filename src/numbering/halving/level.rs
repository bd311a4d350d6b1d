//! The tables for parts of one length above 64 slots.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::cut::left_slots;
use super::guess::Logarithms;
use super::offsets::Offsets;
use super::reciprocals::Reciprocals;
use super::row::Row;
use super::tails::Tails;
use super::terms::Terms;
use crate::math::arith::{self, Divisor, Natural};

/// The counts of a long right part at its likely weights, each prepared for many divisions.
#[derive(Debug, Default)]
pub(super) struct Divisors {
    slots: usize,
    /// The divisor for each weight from `first` on. Weights above half of the slots mirror these.
    divisors: Vec<Option<Box<Divisor>>>,
    first: usize,
}

impl Divisors {
    /// About the bytes of one divisor.
    pub(super) fn bytes(slots: usize) -> usize {
        size_of::<Divisor>() + slots / 4 + 80
    }

    /// `weights` rise and lie in the row's first half.
    pub(super) fn new(row: &Row, slots: usize, weights: &[usize]) -> Self {
        let (first, mut buffer) = (weights.first().copied().unwrap_or(0), Natural::ZERO);
        let mut divisors = Vec::with_capacity(weights.last().map_or(0, |last| last + 1 - first));
        for &weight in weights {
            divisors.resize(weight - first, None);
            let count = arith::to_biguint(row.get(weight, &mut buffer));
            divisors.push(Some(Box::new(Divisor::new(&count))));
        }
        Self {
            slots,
            divisors,
            first,
        }
    }

    fn memory(&self) -> usize {
        let each = self
            .divisors
            .iter()
            .flatten()
            .map(|divisor| size_of::<Divisor>() + divisor.memory());
        size_of_val(&*self.divisors) + each.sum::<usize>()
    }

    #[inline]
    pub(super) fn get(&self, weight: usize) -> Option<&Divisor> {
        let weight = weight.min(self.slots.wrapping_sub(weight));
        self.divisors
            .get(weight.wrapping_sub(self.first))?
            .as_deref()
    }
}

/// All that is needed to cut parts of one length. The budget may leave any table empty.
#[derive(Debug)]
pub(super) struct Level {
    pub(super) slots: usize,
    pub(super) terms: Terms,
    pub(super) logarithms: Arc<Logarithms>,
    pub(super) offsets: Offsets,
    pub(super) tails: Tails,
    pub(super) reciprocals: Reciprocals,
    pub(super) divisors: Divisors,
}

impl Level {
    /// The limbs of a part, padded to twice those of its left half.
    #[inline]
    pub(super) fn limbs(&self) -> usize {
        left_slots(self.slots) / 32
    }

    /// The bytes of all but the binomials and logarithms, which are shared.
    pub(super) fn memory(&self) -> usize {
        size_of::<Self>()
            + self.terms.peaks.memory()
            + self.offsets.memory()
            + self.tails.memory()
            + self.reciprocals.memory()
            + self.divisors.memory()
    }
}
