//! What a block holds, as it is sent and as it is heard.

use crate::error::Fault;

/// The three kinds of block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A word, with its parity.
    Message,
    /// Silence, but for the beacon if the link is protected.
    Idle,
    /// Silence.
    Off,
}

/// What a source puts into a block. A number is 64-bit limbs, the least significant first.
///
/// The format has these three kinds of block and no other, so a `match` needs no wildcard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Content<'a> {
    /// A message.
    Message(&'a [u64]),
    /// No message. It puts the later nodes back in step, and under a protected code it has the beacon.
    Idle,
    /// Silence.
    Off,
}

/// What a node found in a block, or the fault that it met. Without parity, silence is an idle block.
pub type Heard<'a> = Result<Content<'a>, Fault>;

impl<'a> Content<'a> {
    /// The message, if there is one.
    #[must_use]
    pub const fn message(self) -> Option<&'a [u64]> {
        match self {
            Self::Message(message) => Some(message),
            Self::Idle | Self::Off => None,
        }
    }

    /// The kind of its block.
    #[doc(hidden)]
    #[must_use]
    pub const fn kind(self) -> Kind {
        match self {
            Self::Message(_) => Kind::Message,
            Self::Idle => Kind::Idle,
            Self::Off => Kind::Off,
        }
    }
}

impl Kind {
    /// The content of a block of this kind, which may have this message.
    #[must_use]
    pub const fn with(self, message: &[u64]) -> Content<'_> {
        match self {
            Self::Message => Content::Message(message),
            Self::Idle => Content::Idle,
            Self::Off => Content::Off,
        }
    }
}
