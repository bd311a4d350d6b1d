//! What an error means for the caller.

use alloc::string::ToString;

use relay_timing_core::{Fault, Misuse};

use super::Error;

/// The kinds of [`Error`], by what they leave behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The call asks for something that cannot be done. It has changed nothing.
    Misuse,
    /// A word is wrong, or could not be made. A node that reports this has moved on and is silent for
    /// a block: carry on, and it is back in step after the next idle block that it hears.
    Fault,
    /// A text, a file or a run of slots cannot be read.
    Input,
    /// Data of a stream was not delivered.
    Loss,
}

impl Error {
    /// Its kind.
    ///
    /// ```
    /// use relay_timing::{Code, ErrorKind, Sink, Slot};
    ///
    /// let mut sink = Sink::new(&Code::builder().block(16).build()?);
    /// let loud = [Slot::from_byte(1); 16];
    /// assert_eq!(sink.decode(&loud).unwrap_err().kind(), ErrorKind::Fault);
    /// assert_eq!(sink.decode(&loud[1..]).unwrap_err().kind(), ErrorKind::Misuse);
    /// # Ok::<(), relay_timing::Error>(())
    /// ```
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::WrongWeight { .. }
            | Self::WrongSymbol { .. }
            | Self::NotInCodebook
            | Self::OutOfSeeds { .. }
            | Self::BeyondRepair { .. }
            | Self::Late
            | Self::Fault(_)
            | Self::Codebook { .. } => ErrorKind::Fault,
            Self::Syntax(_)
            | Self::TooLarge { .. }
            | Self::NewerFormat { .. }
            | Self::Line { .. }
            | Self::Block { .. }
            | Self::CutBlock { .. }
            | Self::CutSample { .. } => ErrorKind::Input,
            Self::Lost(_) | Self::OutOfPlace { .. } | Self::Trailing { .. } => ErrorKind::Loss,
            Self::Parameter { .. }
            | Self::Probability { .. }
            | Self::TooNoisy { .. }
            | Self::Unreachable { .. }
            | Self::BlockTooShort { .. }
            | Self::WeightDoesNotFit { .. }
            | Self::WeightCount { .. }
            | Self::MessageCount { .. }
            | Self::ShareTooLarge { .. }
            | Self::NoSuchNode { .. }
            | Self::NoShare { .. }
            | Self::OfferPending { .. }
            | Self::IndexOutOfRange { .. }
            | Self::MessageOutOfRange { .. }
            | Self::BufferTooShort { .. }
            | Self::WrongLength { .. }
            | Self::SlotOutOfRange { .. }
            | Self::SharedWord { .. }
            | Self::BrokenRule { .. }
            | Self::UnderPattern { .. }
            | Self::Memory { .. }
            | Self::Unsupported(_)
            | Self::Idle
            | Self::Misuse(_)
            | Self::NotATree(_)
            | Self::Finished => ErrorKind::Misuse,
        }
    }
}

impl From<Misuse> for Error {
    #[cold]
    fn from(misuse: Misuse) -> Self {
        match misuse {
            Misuse::NoShare { node, .. } => Self::NoShare { node },
            Misuse::NoSuchNode {
                node, first, last, ..
            } => Self::NoSuchNode {
                node,
                role: "node that can do this",
                first,
                last,
            },
            Misuse::WrongLength { len, expected, .. } => Self::WrongLength { len, expected },
            misuse => Self::Misuse(misuse),
        }
    }
}

impl From<Fault> for Error {
    #[cold]
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::WrongWeight {
                weight, expected, ..
            } => Self::WrongWeight {
                weight: weight as usize,
                expected: expected as usize,
            },
            Fault::WrongSymbol { symbol, q, .. } => Self::WrongSymbol {
                symbol: symbol.into(),
                q: q.into(),
            },
            Fault::BeyondRepair { corrects, .. } => Self::BeyondRepair {
                corrects: corrects as usize,
            },
            Fault::Late => Self::Late,
            Fault::ForeignBlock => Self::Unsupported(fault.to_string()),
            Fault::NotInCodebook => Self::NotInCodebook,
            fault => Self::Fault(fault),
        }
    }
}
