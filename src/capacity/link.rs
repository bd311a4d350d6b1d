//! The joint distribution of two neighbours: the paper's Table III.

use super::Error;

/// How often two neighbours send each pair of letters in one slot, at capacity.
///
/// They never send together, and each uses its symbols equally often.
///
/// ```
/// use relay_timing::capacity::Unbounded;
///
/// let link = Unbounded::new(2)?.link();
/// assert_eq!(link.probability(Some(0), Some(1))?, 0.0);
/// assert_eq!(format!("{:.4}", link.probability(None, None)?), "0.3333");
/// # Ok::<(), relay_timing::capacity::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    q: u32,
    /// The share of slots in which the earlier node sends.
    duty: f64,
    /// The share of slots in which the later node listens.
    listening: f64,
}

impl Link {
    pub(super) fn new(q: u32, duty: f64, listening: f64) -> Self {
        Self { q, duty, listening }
    }

    /// The share of slots in which the earlier node sends `from` while the later one sends `to`.
    /// `None` is silence, and `Some(s)` is symbol s.
    ///
    /// # Errors
    ///
    /// If a symbol is not less than q.
    pub fn probability(&self, from: Option<u32>, to: Option<u32>) -> Result<f64, Error> {
        let q = self.q;
        if let Some(symbol) = from.max(to).filter(|&symbol| symbol >= q) {
            return Err(Error::NoSuchSymbol { symbol, q });
        }
        Ok(match (from, to) {
            (Some(_), Some(_)) => 0.0,
            (Some(_), None) => self.duty / f64::from(q),
            (None, Some(_)) => (1.0 - self.listening) / f64::from(q),
            (None, None) => self.listening - self.duty,
        })
    }
}
