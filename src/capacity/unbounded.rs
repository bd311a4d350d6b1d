//! The infinite cascade: Theorem 2.

use super::alphabet::Alphabet;
use super::cascade::fixed_schedule;
use super::{Error, Link};

/// The limit of a [`Cascade`](super::Cascade) as relays are added: what every depth can carry.
///
/// ```
/// use relay_timing::capacity::Unbounded;
///
/// assert_eq!(Unbounded::new(2)?.capacity(), 1.0);
/// # Ok::<(), relay_timing::capacity::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unbounded {
    alphabet: Alphabet,
}

impl Unbounded {
    /// The infinite cascade whose nodes send `q` symbols.
    ///
    /// # Errors
    ///
    /// If `q` is 0.
    pub fn new(q: u32) -> Result<Self, Error> {
        Alphabet::new(q).map(|alphabet| Self { alphabet })
    }

    /// log((1 + √(4q+1)) / 2) bits per slot. For q = 1 it is 0.6942, the logarithm of the golden
    /// ratio.
    #[must_use]
    pub fn capacity(&self) -> f64 {
        libm::log2(self.root().midpoint(1.0))
    }

    /// (1 + 1/√(4q+1)) / 2: the share of slots in which every relay listens. For q = 2 it is 2/3.
    #[must_use]
    pub fn listening_share(&self) -> f64 {
        self.root().recip().midpoint(1.0)
    }

    /// The most bits per slot if the relays' patterns are agreed beforehand: log(q+1)/2, which is
    /// 0.7925 for q = 2.
    #[must_use]
    pub fn fixed_schedule(&self) -> f64 {
        fixed_schedule(self.alphabet, usize::MAX)
    }

    /// The joint distribution of any two neighbours at capacity.
    #[must_use]
    pub fn link(&self) -> Link {
        let listening = self.listening_share();
        Link::new(self.alphabet.q, 1.0 - listening, listening)
    }

    fn root(&self) -> f64 {
        libm::sqrt(4.0 * f64::from(self.alphabet.q) + 1.0)
    }
}
