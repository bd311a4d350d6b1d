//! What a relay in a pipe warns of, and when.

use core::fmt;
use std::vec::Vec;

use relay_timing_core::Content;

use crate::error::Error;

/// Something that a [`Pump`](super::Pump) met and carried on after. Only the sink can tell what it cost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// A block could not be forwarded, so the relay was silent in its place.
    #[non_exhaustive]
    Fault {
        /// The block, from 0.
        block: u64,
        /// What was wrong with it.
        cause: Error,
    },
    /// The input had no slots.
    Empty,
    /// The input ended inside a block. It holds an [`Error::CutBlock`].
    CutBlock(Error),
    /// The input ended inside a frame.
    CutFrame,
    /// The input had transmissions, but no message of this code.
    NoMessage,
    /// A waveform ended inside a sample. It holds an [`Error::CutSample`].
    CutSample(Error),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fault { block, cause } => write!(
                f,
                "block {block} cannot be forwarded, so it is silent in its place: {cause}"
            ),
            Self::Empty => f.write_str("the input is empty"),
            Self::CutBlock(cause) | Self::CutSample(cause) => cause.fmt(f),
            Self::CutFrame => f.write_str("the input is cut short: it ends inside a frame"),
            Self::NoMessage => f.write_str(
                "the input has transmissions, but no message; the likely cause is a different code \
                 at the node before, a wrong node number, or an inverted polarity",
            ),
        }
    }
}

/// The most faults outside a frame that are kept for later.
const HELD: usize = 64;

/// Tells a protected link's faults from the noise on a quiet line. A fault outside a frame counts
/// only if good blocks come both before and after it.
#[derive(Debug, Default)]
pub(super) struct FaultFilter {
    has_begun: bool,
    pub(super) has_message: bool,
    pub(super) is_within_frame: bool,
    held: Vec<Warning>,
}

impl FaultFilter {
    pub(super) fn hear(&mut self, content: Content<'_>, warn: impl FnMut(Warning)) {
        if content != Content::Off {
            (self.has_begun, self.is_within_frame) = (true, content != Content::Idle);
            self.has_message |= self.is_within_frame;
            self.held.drain(..).for_each(warn);
        }
    }

    pub(super) fn fail(&mut self, fault: Warning, mut warn: impl FnMut(Warning)) {
        if self.is_within_frame {
            warn(fault);
        } else if self.has_begun && self.held.len() < HELD {
            self.held.push(fault);
        }
    }
}
