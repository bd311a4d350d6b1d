//! Questions that have no answer.

use relay_timing_core::NodeId;

/// Why a capacity or a region cannot be computed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The alphabet is empty.
    #[error("q is 0, but a node needs at least 1 symbol")]
    NoSymbols,

    /// The cascade is longer than [`Cascade::MAX_RELAYS`](super::Cascade::MAX_RELAYS).
    #[error("{relays} relays are too many: the limit is {max}")]
    #[non_exhaustive]
    TooManyRelays {
        /// The number given.
        relays: usize,
        /// The largest number allowed.
        max: usize,
    },

    /// A chain has no link.
    #[error("there are 0 links, but a cascade needs at least 1")]
    NoLinks,

    /// A link's probability of changing a slot is negative, too large or not a number.
    #[error("the noise is {noise}, but must be a probability from 0 to {max}")]
    #[non_exhaustive]
    NoiseOutOfRange {
        /// The probability given.
        noise: f64,
        /// The probability at which the link carries nothing.
        max: f64,
    },

    /// An SNR is too far from 0 dB, or not a number.
    #[error("the SNR is {snr}, but must be from -{max} to {max} dB")]
    #[non_exhaustive]
    SnrOutOfRange {
        /// The decibels given.
        snr: f64,
        /// The most decibels, of either sign.
        max: f64,
    },

    /// A transition matrix is too small or too large.
    #[error(
        "the matrix is {rows} by {columns}, but must have 2 to {max_rows} rows, \
         one for each letter, and 1 to {max_columns} columns"
    )]
    #[non_exhaustive]
    MatrixSize {
        /// The number of rows given.
        rows: usize,
        /// The length of the first.
        columns: usize,
        /// The most rows.
        max_rows: usize,
        /// The most columns.
        max_columns: usize,
    },

    /// The rows of a transition matrix differ in length.
    #[error("row {row} of the matrix has {len} entries, but row 0 has {columns}")]
    #[non_exhaustive]
    RowLength {
        /// The row, from 0.
        row: usize,
        /// Its length.
        len: usize,
        /// The length of the first row.
        columns: usize,
    },

    /// An entry of a transition matrix is negative, above 1 or not a number.
    #[error("row {row} of the matrix has the entry {entry}, but a probability is from 0 to 1")]
    #[non_exhaustive]
    NotAProbability {
        /// The row, from 0.
        row: usize,
        /// The entry given.
        entry: f64,
    },

    /// A row of a transition matrix does not sum to 1.
    #[error("row {row} of the matrix sums to {sum}, but a distribution sums to 1")]
    #[non_exhaustive]
    NotADistribution {
        /// The row, from 0.
        row: usize,
        /// Its sum.
        sum: f64,
    },

    /// The search for the best distribution of a channel's symbols did not reach its accuracy.
    #[error("the best distribution of the symbols was not found: the rows are too nearly alike")]
    NoBestInput,

    /// The node is the source, the sink or outside the cascade.
    #[error("node {node} is not a relay: {}", describe_relays(*.relays))]
    #[non_exhaustive]
    NotARelay {
        /// The node given.
        node: NodeId,
        /// The number of relays in the cascade.
        relays: usize,
    },

    /// A rate is negative, infinite or not a number.
    #[error("the rate of node {node} is {rate}, but must be a finite number, at least 0")]
    #[non_exhaustive]
    InvalidRate {
        /// The node whose rate it is.
        node: NodeId,
        /// The rate given.
        rate: f64,
    },

    /// There are more rates than nodes that send.
    #[error("{rates} rates are too many: the limit is {max}, for the source and each relay")]
    #[non_exhaustive]
    TooManyRates {
        /// The number of rates given.
        rates: usize,
        /// The number of nodes that send.
        max: usize,
    },

    /// The best split into segments is too large a problem: sources² × relays may be 2²² at most,
    /// which allows 161 nodes that all have data, or 64 among 1,000 relays.
    #[error(
        "{sources} sources are too many to split a block: with {relays} relays the limit is {max}"
    )]
    #[non_exhaustive]
    TooManySources {
        /// The number of nodes that have data.
        sources: usize,
        /// The number of relays in the cascade.
        relays: usize,
        /// The most sources for that many relays.
        max: usize,
    },

    /// Rounding kept the search for the best split into segments from its promised accuracy.
    #[error("the best split into segments was not found: rounding stalled the search")]
    NoConvergence,

    /// A symbol is outside the alphabet.
    #[error("there is no symbol {symbol}: symbols must be less than q = {q}")]
    #[non_exhaustive]
    NoSuchSymbol {
        /// The symbol given.
        symbol: u32,
        /// The number of symbols.
        q: u32,
    },

    /// The blind scheme does not serve this relay or this alphabet.
    #[error(
        "the blind scheme needs relay 1 as the second source and a prime q + 1, \
         but has relay {relay} and q = {q}"
    )]
    #[non_exhaustive]
    BlindDoesNotApply {
        /// The relay given.
        relay: NodeId,
        /// The number of symbols.
        q: u32,
    },

    /// A curve cannot have this many points.
    #[error("a curve has 2 to {max} points, not {points}")]
    #[non_exhaustive]
    PointsOutOfRange {
        /// The number given.
        points: usize,
        /// The largest number allowed.
        max: usize,
    },
}

fn describe_relays(relays: usize) -> alloc::string::String {
    match relays {
        0 => "the cascade has none".into(),
        1 => "the only relay is node 1".into(),
        _ => alloc::format!("the relays are nodes 1 to {relays}"),
    }
}

/// Refuses a cascade that is too long.
pub(super) fn check_relays(relays: usize) -> Result<(), Error> {
    let max = super::Cascade::MAX_RELAYS;
    if relays > max {
        return Err(Error::TooManyRelays { relays, max });
    }
    Ok(())
}

/// Refuses a rate that is negative, infinite or not a number.
pub(super) fn check_rate(node: NodeId, rate: f64) -> Result<(), Error> {
    if rate.is_finite() && rate >= 0.0 {
        Ok(())
    } else {
        Err(Error::InvalidRate { node, rate })
    }
}
