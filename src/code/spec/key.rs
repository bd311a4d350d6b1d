//! The parts of a code's description, so that an error can say which one is at fault.

use relay_timing_core::NodeId;

use crate::error::Error;

/// A key of a code file, or one entry of a list of tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "serde"), allow(dead_code))]
pub(crate) enum Key {
    Format,
    Medium,
    Acknowledged,
    Scheme,
    Order,
    Q,
    Block,
    Relays,
    Links,
    Lag,
    /// Under a soft code these two stand for `soft` and `checks`.
    Noise,
    Corrects,
    Soft,
    Loss,
    ParitySlots,
    Weights,
    Messages,
    Spare,
    SecondSegment,
    /// The last entry for this relay.
    Share(NodeId),
    /// The last entry for this relay.
    Segment(NodeId),
    /// The last entry for this node.
    Table(NodeId),
    /// The last entry for this relay.
    Idle(NodeId),
}

/// An error with the key that it is about.
#[derive(Debug)]
pub(crate) struct KeyedError {
    #[cfg_attr(not(feature = "toml"), allow(dead_code))]
    pub(crate) key: Key,
    pub(crate) error: Error,
}

impl From<KeyedError> for Error {
    fn from(keyed: KeyedError) -> Self {
        keyed.error
    }
}

/// Gives the error of a result its key.
pub(crate) trait At<T> {
    fn at(self, key: Key) -> Result<T, KeyedError>;
}

impl<T> At<T> for Result<T, Error> {
    fn at(self, key: Key) -> Result<T, KeyedError> {
        self.map_err(|error| KeyedError { key, error })
    }
}
