//! The bytes that a stream lost.

use core::fmt;

use relay_timing_core::NodeId;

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
