//! One slot, and the alphabet that its symbol comes from.

use core::fmt;

use crate::error::{Error, Result};
use crate::limits::MAX_Q;

/// What a node does in one slot: it sends a symbol, or is silent.
///
/// A slot is one byte, 0 for silence and `s + 1` for symbol `s`, so byte buffers can be
/// [viewed as slots](Self::from_bytes) without a copy.
#[derive(
    Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::Pod, bytemuck::Zeroable,
)]
#[repr(transparent)]
pub struct Slot(u8);

impl Slot {
    /// No transmission; `N` in text.
    pub const SILENT: Self = Self(0);

    /// The slot that sends `symbol`, or `None` for 255, which no alphabet has.
    #[must_use]
    pub const fn sending(symbol: u8) -> Option<Self> {
        match symbol.checked_add(1) {
            Some(byte) => Some(Self(byte)),
            None => None,
        }
    }

    /// The symbol, or `None` for silence.
    #[must_use]
    pub const fn symbol(self) -> Option<u8> {
        self.0.checked_sub(1)
    }

    /// Whether the slot has no transmission.
    #[must_use]
    #[inline]
    pub const fn is_silent(self) -> bool {
        self.0 == 0
    }

    /// The slot whose byte form is `byte`.
    #[must_use]
    #[inline]
    pub const fn from_byte(byte: u8) -> Self {
        Self(byte)
    }

    /// The byte form.
    #[must_use]
    #[inline]
    pub const fn to_byte(self) -> u8 {
        self.0
    }

    /// Views bytes as slots.
    #[must_use]
    #[inline]
    pub fn from_bytes(bytes: &[u8]) -> &[Self] {
        bytemuck::cast_slice(bytes)
    }

    /// Views bytes as slots that can be written.
    #[inline]
    pub fn from_bytes_mut(bytes: &mut [u8]) -> &mut [Self] {
        bytemuck::cast_slice_mut(bytes)
    }

    /// Views slots as bytes.
    #[must_use]
    #[inline]
    pub fn as_bytes(slots: &[Self]) -> &[u8] {
        bytemuck::cast_slice(slots)
    }

    /// Views slots as bytes that can be written.
    #[inline]
    pub fn as_bytes_mut(slots: &mut [Self]) -> &mut [u8] {
        bytemuck::cast_slice_mut(slots)
    }

    pub(crate) fn all_silent(slots: &[Self]) -> bool {
        largest(Self::as_bytes(slots)) == 0
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.symbol() {
            Some(symbol) => symbol.fmt(f),
            None => f.pad("N"),
        }
    }
}

impl fmt::Debug for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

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

    /// The smallest alphabet that has all these slots.
    pub(crate) fn least_for(slots: &[Slot]) -> Self {
        Self(largest(Slot::as_bytes(slots)).max(1))
    }

    /// Checks that slots in their byte form are all in the alphabet.
    #[inline]
    pub(crate) fn check(self, bytes: &[u8]) -> Result<()> {
        match largest(bytes) {
            byte if byte <= self.0 => Ok(()),
            byte => Err(self.outside(u64::from(byte) - 1)),
        }
    }

    pub(crate) fn outside(self, symbol: u64) -> Error {
        let q = self.q();
        Error::WrongSymbol { symbol, q }
    }
}

/// A fold without an early exit runs on whole vectors.
#[inline]
fn largest(bytes: &[u8]) -> u8 {
    let most = |bytes: &[u8]| bytes.iter().fold(0, |most: u8, &byte| most.max(byte));
    let (Some(last), (runs, _)) = (bytes.last_chunk::<32>(), bytes.as_chunks::<32>()) else {
        return most(bytes);
    };
    let widen = |a: [u8; 32], b: &[u8; 32]| core::array::from_fn(|i| a[i].max(b[i]));
    most(&runs.iter().fold(*last, widen))
}
