//! One slot, and the half-duplex channel rule.

use core::fmt;

/// What a node does in one slot: it sends a symbol, or is silent.
///
/// A slot is one byte, 0 for silence and `s + 1` for symbol `s`, so byte buffers can be
/// [viewed as slots](Self::from_bytes) without a copy.
#[derive(
    Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::Pod, bytemuck::Zeroable,
)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(transparent)]
pub struct Slot(u8);

impl Slot {
    /// No transmission; `N` in text.
    pub const SILENT: Self = Self(0);

    /// What a receiver hands in when it is unsure. Parity repairs twice as many erased slots as
    /// wrong ones. Slot files have `?` for it. Its byte is that of symbol 254, as which it displays,
    /// so with q = 255 there are no erasures.
    pub const ERASED: Self = Self(u8::MAX);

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
    pub const fn is_silent(self) -> bool {
        self.0 == 0
    }

    /// The slot whose byte form is `byte`.
    #[must_use]
    pub const fn from_byte(byte: u8) -> Self {
        Self(byte)
    }

    /// The byte form.
    #[must_use]
    pub const fn to_byte(self) -> u8 {
        self.0
    }

    /// Views bytes as slots.
    #[must_use]
    pub fn from_bytes(bytes: &[u8]) -> &[Self] {
        bytemuck::cast_slice(bytes)
    }

    /// Views bytes as slots that can be written.
    pub fn from_bytes_mut(bytes: &mut [u8]) -> &mut [Self] {
        bytemuck::cast_slice_mut(bytes)
    }

    /// Views slots as bytes.
    #[must_use]
    pub fn as_bytes(slots: &[Self]) -> &[u8] {
        bytemuck::cast_slice(slots)
    }

    /// Views slots as bytes that can be written.
    pub fn as_bytes_mut(slots: &mut [Self]) -> &mut [u8] {
        bytemuck::cast_slice_mut(slots)
    }

    /// The channel rule: a node with this slot hears what is `arriving` if it is silent, and only
    /// itself if it sends.
    #[must_use]
    pub const fn hears(self, arriving: Self) -> Self {
        if self.is_silent() { arriving } else { self }
    }
}

/// On-off keying: `true` is a carrier, which is symbol 0.
impl From<bool> for Slot {
    fn from(is_on: bool) -> Self {
        Self(is_on.into())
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
