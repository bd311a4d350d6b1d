//! The symbols of a link.

use relay_timing_core::{Fault, Slot};

use crate::error::{Error, Result};
use crate::limits::MAX_Q;

/// The symbols 0 to q − 1 that a node can send. With silence they make q + 1 *letters*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Alphabet(u8);

impl Alphabet {
    /// The symbols 0 and 1.
    pub const BINARY: Self = Self(2);

    /// The alphabet of `q` symbols.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `q` is from 1 to 255.
    pub fn new(q: u32) -> Result<Self> {
        Error::check("q", q as usize, 1, MAX_Q as usize)?;
        Ok(Self(q as u8))
    }

    /// The number of symbols.
    #[must_use]
    pub const fn q(self) -> u32 {
        self.0 as u32
    }

    /// The number of symbols, and one for silence.
    pub(crate) const fn letters(self) -> u32 {
        self.q() + 1
    }

    /// The share of its letters that are transmissions.
    pub(crate) fn fill(self) -> f64 {
        f64::from(self.q()) / f64::from(self.letters())
    }

    /// The smallest alphabet that has all these slots.
    pub(crate) fn least_for(slots: &[Slot]) -> Self {
        Self(largest(Slot::as_bytes(slots)).max(1))
    }

    /// Checks that slots in their byte form are all in the alphabet.
    #[inline]
    pub(crate) fn check(self, bytes: &[u8]) -> Result<(), Fault> {
        match largest(bytes) {
            byte if byte <= self.0 => Ok(()),
            byte => Err(Fault::wrong_symbol(byte - 1, self.0)),
        }
    }

    pub(crate) fn outside(self, symbol: u64) -> Error {
        let q = self.q();
        Error::WrongSymbol { symbol, q }
    }
}

/// A fold without an early exit runs on whole vectors.
#[inline]
pub(super) fn largest(bytes: &[u8]) -> u8 {
    let most = |bytes: &[u8]| bytes.iter().fold(0, |most: u8, &byte| most.max(byte));
    let (Some(last), (runs, _)) = (bytes.last_chunk::<32>(), bytes.as_chunks::<32>()) else {
        return most(bytes);
    };
    let widen = |a: [u8; 32], b: &[u8; 32]| core::array::from_fn(|i| a[i].max(b[i]));
    most(&runs.iter().fold(*last, widen))
}
