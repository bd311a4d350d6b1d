//! The infinite cascade: Theorem 2.

use super::chain::Carrier;
use super::curve::Curve;
use super::search::summit;
use super::{Error, Hop, Link, Transitions};
use crate::medium::Medium;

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
    medium: Medium,
    q: u32,
    slot_bits: f64,
    capacity: f64,
    listening: f64,
}

impl Unbounded {
    /// The infinite cascade whose nodes send `q` symbols.
    ///
    /// # Errors
    ///
    /// If `q` is 0.
    pub fn new(q: u32) -> Result<Self, Error> {
        Hop::new(q, 0.0).map(Self::repeating)
    }

    /// The infinite cascade in which every link is `hop`, which may be noisy.
    #[must_use]
    pub fn repeating(hop: Hop) -> Self {
        Self::on(Medium::Directed, hop)
    }

    /// The same on either medium.
    #[must_use]
    pub fn on(medium: Medium, hop: Hop) -> Self {
        if hop.noise() > 0.0 || medium != Medium::Directed {
            return Self::solve(medium, hop.q(), hop);
        }
        let root = libm::sqrt(4.0 * f64::from(hop.q()) + 1.0);
        Self {
            medium,
            q: hop.q(),
            slot_bits: hop.slot_bits(),
            capacity: libm::log2(root.midpoint(1.0)),
            listening: root.recip().midpoint(1.0),
        }
    }

    /// The infinite cascade in which every link is this memoryless channel.
    ///
    /// # Errors
    ///
    /// [`Error::NoBestInput`].
    pub fn over(medium: Medium, link: &Transitions) -> Result<Self, Error> {
        Ok(Self::solve(medium, link.q(), &Curve::new(link)?))
    }

    /// Far from both ends, all relays listen equally often.
    fn solve(medium: Medium, q: u32, link: impl Carrier) -> Self {
        let (reach, slot_bits) = (medium.reach() as f64, link.slot_bits());
        let rate = |listening: f64| link.rate((1.0 - listening) / reach, listening);
        let listening = summit(1.0 / (reach + 1.0), 1.0, rate);
        Self {
            medium,
            q,
            slot_bits,
            capacity: rate(listening).clamp(0.0, slot_bits),
            listening,
        }
    }

    /// The most bits per slot: log((1 + √(4q+1)) / 2) on clean links. For q = 1 it is 0.6942, the
    /// logarithm of the golden ratio. On a shared medium it is log λ, where λ³ = λ² + q.
    #[must_use]
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    /// The share of slots in which every relay listens to its predecessor: (1 + 1/√(4q+1)) / 2 on
    /// clean links of a directed medium. For q = 2 it is 2/3.
    #[must_use]
    pub fn listening_share(&self) -> f64 {
        self.listening
    }

    /// The most bits per slot if the relays' patterns are agreed beforehand: log(q+1)/2 on clean
    /// links, which is 0.7925 for q = 2. On a shared medium it is log(q+1)/3.
    #[must_use]
    pub fn fixed_schedule(&self) -> f64 {
        self.slot_bits / (self.medium.reach() + 1) as f64
    }

    /// The joint distribution of any two neighbours at capacity. It spreads the transmissions evenly over
    /// the symbols, which a channel that favours some of them does not.
    #[must_use]
    pub fn link(&self) -> Link {
        let beyond_next = (self.medium.reach() - 1) as f64;
        let duty = (1.0 - self.listening) / (1.0 + beyond_next);
        Link::new(self.q, duty, self.listening + beyond_next * duty)
    }
}
