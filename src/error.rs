//! Everything that can go wrong, with the value given and the limit.

use alloc::boxed::Box;
use alloc::string::String;
use core::fmt;

use num_bigint::BigUint;

use crate::NodeId;

/// The result of a call into this crate.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Why a call failed.
///
/// The `std::io` adaptors wrap it in an [`io::Error`](https://doc.rust-lang.org/std/io/struct.Error.html);
/// `error.downcast::<relay_timing::Error>()` takes it out again.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    /// A parameter lies outside its range.
    #[error("{name} is {value}, but must be from {min} to {max}")]
    Parameter {
        name: &'static str,
        value: u64,
        min: u64,
        max: u64,
    },
    /// No block is long enough for the messages or the fraction of capacity that is wanted.
    #[error("no block of up to {max_block} slots reaches {wanted}")]
    Unreachable { wanted: String, max_block: usize },
    /// The block is too short to give the source one bit.
    #[error(
        "a block of {block} slots with q = {q} leaves the source less than one bit; \
         use a longer block"
    )]
    BlockTooShort { block: usize, q: u32 },
    /// A relay's weight is 0, or more than its successor's listening slots.
    #[error(
        "the weights do not fit the block: relay {relay} has weight {weight}, but must have \
         from 1 to {listening}, the slots in which its successor listens"
    )]
    WeightDoesNotFit {
        relay: NodeId,
        weight: usize,
        listening: usize,
    },
    /// The number of weights is not the number of relays.
    #[error("{weights} weights are given for {relays} relays")]
    WeightCount { weights: usize, relays: usize },
    /// The code cannot carry that many messages.
    #[error("the code must carry {} messages, but can carry from 2 to {}", Short(.wanted), Short(.most))]
    MessageCount { wanted: BigUint, most: BigUint },
    /// A relay's own bits leave the source less than one bit.
    #[error("relay {relay} cannot add {bits} bits to each block: at most {most} would fit")]
    ShareTooLarge {
        relay: NodeId,
        bits: usize,
        most: usize,
    },
    /// Options that exclude each other, or an option that the scheme does not have.
    #[error("{0}")]
    Unsupported(String),
    /// A node number that does not exist, or cannot play the part asked of it.
    #[error("node {node} is not a {role}: {}", Choice(*.first, *.last))]
    NoSuchNode {
        node: NodeId,
        role: &'static str,
        first: usize,
        last: usize,
    },
    /// Own or spare data at a node for which the code has no room.
    #[error("the code gives node {node} no share for extra data")]
    NoShare { node: NodeId },
    /// A relay was offered a message before it had sent the last one.
    #[error("relay {relay} has not yet sent the message that it was offered before")]
    OfferPending { relay: NodeId },

    /// An index at or above the number of patterns or words.
    #[error("index {} is out of range: it must be below {}", Short(.index), Short(.count))]
    IndexOutOfRange { index: BigUint, count: BigUint },
    /// A message at or above the size of its message set.
    #[error("message {} is out of range: it must be below {}", Short(.message), Short(.count))]
    MessageOutOfRange { message: BigUint, count: BigUint },
    /// An idle message where a number is needed.
    #[error("the message is idle, but a number is needed")]
    Idle,
    /// A buffer that is too short for what must go into it.
    #[error("the buffer holds {len} {unit}, but {needed} are needed")]
    BufferTooShort {
        len: usize,
        needed: usize,
        unit: &'static str,
    },
    /// A word or pattern with the wrong number of slots.
    #[error("the word has {len} slots, but must have {expected}")]
    WrongLength { len: usize, expected: usize },
    /// A word or pattern with the wrong number of transmissions.
    #[error("the word has weight {weight}, but must have weight {expected}")]
    WrongWeight { weight: usize, expected: usize },
    /// A symbol that the alphabet does not have.
    #[error("symbol {symbol} is outside the alphabet: q is {q}, so symbols go up to {}", .q - 1)]
    WrongSymbol { symbol: u64, q: u32 },
    /// A slot number at or beyond the end of the block.
    #[error("slot {slot} is out of range: it must be below {len}")]
    SlotOutOfRange { slot: usize, len: usize },
    /// A word that is well formed, but carries no message of the code.
    #[error("the word is not in the codebook")]
    NotInCodebook,
    /// Under the blind scheme, no seed leaves relay 1 enough slots to hear the source.
    #[error("none of the {seeds} seeds leaves open slots that determine the source's word")]
    OutOfSeeds { seeds: usize },

    /// Two messages of a codebook have the same word.
    #[error("messages {} and {} share the word {word}", Short(.first), Short(.second))]
    SharedWord {
        first: BigUint,
        second: BigUint,
        word: String,
    },
    /// A word of a codebook breaks a rule of the construction.
    #[error("the word {word} of message {} {rule}", Short(.message))]
    BrokenRule {
        message: BigUint,
        word: String,
        rule: String,
    },
    /// Text that is not a word, a number or a name.
    #[error("{0}")]
    Syntax(String),
    /// An input above one of the [`limits`](crate::limits).
    #[error("{what} is too large: the limit is {limit} {unit}")]
    TooLarge {
        what: &'static str,
        limit: usize,
        unit: &'static str,
    },
    /// A simulation whose nodes would not fit the memory budget, or the machine.
    #[error(
        "the nodes would need about {} MB, but {}; use fewer relays or a shorter block",
        .needed >> 20,
        Budget(*.needed, *.limit)
    )]
    Memory { needed: u64, limit: u64 },
    /// A code description from a later release.
    #[error("the code has format version {version}, but this release reads up to {newest}")]
    NewerFormat { version: u64, newest: u64 },
    /// Links that do not make a rooted tree.
    #[error("the links are not a tree: {0}")]
    NotATree(String),
    /// Another error, in a line of a text.
    #[error("line {line}: {cause}")]
    Line { line: u64, cause: Box<Error> },
    /// Another error, in a block of binary slots. Blocks count from 1, like lines.
    #[error("block {block}: {cause}")]
    Block { block: u64, cause: Box<Error> },

    /// Slots that end in the middle of a block.
    #[error("the input is cut short: its last block has {len} of {expected} slots")]
    CutBlock { len: usize, expected: usize },
    /// Bytes of a stream that did not arrive.
    #[error("{0}")]
    Lost(Gap),
    /// A good frame that belongs before bytes already delivered, or after the stream's end.
    #[error("frames of node {node} are out of place and not delivered; were two streams joined?")]
    OutOfPlace { node: NodeId },
}

impl Error {
    /// Checks that a parameter lies in `min..=max`.
    pub(crate) fn check(name: &'static str, value: usize, min: usize, max: usize) -> Result<()> {
        if (min..=max).contains(&value) {
            return Ok(());
        }
        Err(Self::Parameter {
            name,
            value: value as u64,
            min: min as u64,
            max: max as u64,
        })
    }

    /// Checks that a node's number lies in `first..=last`.
    pub(crate) fn check_node(
        node: NodeId,
        role: &'static str,
        first: usize,
        last: usize,
    ) -> Result<()> {
        if (first..=last).contains(&node.0) {
            return Ok(());
        }
        Err(Self::NoSuchNode {
            node,
            role,
            first,
            last,
        })
    }

    /// Checks the number of slots in a word or pattern.
    #[inline]
    pub(crate) fn check_length(len: usize, expected: usize) -> Result<()> {
        if len == expected {
            return Ok(());
        }
        Err(Self::WrongLength { len, expected })
    }

    /// Checks the weight of a word or pattern.
    #[inline]
    pub(crate) fn check_weight(weight: usize, expected: usize) -> Result<()> {
        if weight == expected {
            return Ok(());
        }
        Err(Self::WrongWeight { weight, expected })
    }

    #[cfg(feature = "std")]
    pub(crate) fn in_line(self, line: u64) -> Self {
        let cause = Box::new(self);
        Self::Line { line, cause }
    }
}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        use std::io::ErrorKind;
        let kind = match &error {
            Error::CutBlock { .. } => ErrorKind::UnexpectedEof,
            Error::Lost(gap) if gap.end().is_none() => ErrorKind::UnexpectedEof,
            _ => ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

/// A run of bytes that a stream lost. It prints as `lost bytes 100..200`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Gap {
    pub(crate) source: NodeId,
    pub(crate) start: u64,
    pub(crate) end: Option<u64>,
}

impl Gap {
    /// The node whose stream it is.
    #[must_use]
    pub fn source(&self) -> NodeId {
        self.source
    }

    /// The first lost byte, counted from 0.
    #[must_use]
    pub fn start(&self) -> u64 {
        self.start
    }

    /// The first byte that arrived after the gap, or `None` if the stream's end is missing.
    #[must_use]
    pub fn end(&self) -> Option<u64> {
        self.end
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "lost bytes {}..", self.start)?;
        self.end.map_or(Ok(()), |end| write!(f, "{end}"))
    }
}

/// A number in full, or its ends and length where it would fill the screen.
pub(crate) struct Short<'a>(pub(crate) &'a BigUint);

impl fmt::Display for Short<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.0.to_str_radix(10);
        match digits.len() {
            ..=60 => f.write_str(&digits),
            len => write!(
                f,
                "{}...{} ({len} digits)",
                &digits[..12],
                &digits[len - 12..]
            ),
        }
    }
}

struct Choice(usize, usize);

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(first, last) if first > last => f.write_str("the code has none"),
            Self(first, last) => write!(f, "it must be from {first} to {last}"),
        }
    }
}

struct Budget(u64, u64);

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(needed, limit) if needed > limit => write!(f, "the limit is {} MB", limit >> 20),
            _ => f.write_str("the system does not grant that much"),
        }
    }
}
