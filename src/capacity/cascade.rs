//! A cascade of finite length: Theorem 1, and the rates of many sources.

use alloc::vec::Vec;
use core::iter;

use relay_timing_core::NodeId;

use super::alphabet::Alphabet;
use super::conditions::many_sources;
use super::error::{check_rate, check_relays};
use super::search::largest;
use super::{Conditions, Error, Hop, Link, chain};
use crate::medium::Medium;

/// Keeps rounding from deciding about a point on the boundary.
pub(super) const SHRINK: f64 = 1.0 - 1e-12;

/// A source, a line of half-duplex relays and a sink on a directed medium, at their best.
///
/// ```
/// use relay_timing::capacity::Cascade;
///
/// let cascade = Cascade::new(2, 1)?;
/// assert_eq!(format!("{:.4}", cascade.capacity()), "1.1389");
/// assert_eq!(format!("{:.4?}", cascade.listening_shares()), "[0.7185]");
/// # Ok::<(), relay_timing::capacity::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Cascade {
    alphabet: Alphabet,
    capacity: f64,
    shares: Vec<f64>,
}

impl Cascade {
    /// The most relays in a cascade. At this length the capacity is within 1e-9 of that of an
    /// [`Unbounded`](super::Unbounded) cascade.
    pub const MAX_RELAYS: usize = 100_000;

    /// Solves the cascade of `relays` relays, perhaps none, that send `q` symbols.
    ///
    /// The time taken is proportional to `relays`: some milliseconds for a thousand.
    ///
    /// # Errors
    ///
    /// If `q` is 0, or `relays` exceeds [`MAX_RELAYS`](Self::MAX_RELAYS).
    pub fn new(q: u32, relays: usize) -> Result<Self, Error> {
        let alphabet = Alphabet::new(q)?;
        check_relays(relays)?;
        let capacity = capacity(alphabet, relays);
        Ok(Self {
            alphabet,
            capacity,
            shares: listening_shares(alphabet, relays, capacity),
        })
    }

    /// The number of symbols.
    #[must_use]
    pub fn q(&self) -> u32 {
        self.alphabet.q
    }

    /// The number of relays.
    #[must_use]
    pub fn relays(&self) -> usize {
        self.shares.len()
    }

    /// The most bits per slot that the source can send to the sink, to within 1e-9 (Theorem 1).
    ///
    /// This is the maximum, over the listening shares p_i, of the least of p_1·log(q+1) and
    /// (1−p_i)·log q + p_(i+1)·H((1−p_i)/p_(i+1)) for each relay i. Two relays with q = 1 give
    /// 0.7324.
    #[must_use]
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    /// The share of slots in which each relay listens at capacity (p_i), relay 1 first.
    #[must_use]
    pub fn listening_shares(&self) -> &[f64] {
        &self.shares
    }

    /// The most bits per slot if the relays' patterns are agreed beforehand: log(q+1)/2, which is
    /// 0.7925 for q = 2. With no relay it is log(q+1).
    #[must_use]
    pub fn fixed_schedule(&self) -> f64 {
        fixed_schedule(self.alphabet, self.relays())
    }

    /// The joint distribution of each pair of neighbours at capacity. Item i is the link from
    /// node i to node i + 1, so there is one link more than there are relays.
    #[must_use]
    pub fn links(&self) -> impl ExactSizeIterator<Item = Link> + DoubleEndedIterator {
        (0..self.relays() + 1).map(|sender| {
            let listening = self.shares.get(sender).copied().unwrap_or(1.0);
            let duty = match sender {
                0 => listening * self.alphabet.best_fill(),
                _ => 1.0 - self.shares[sender - 1],
            };
            Link::new(self.q(), duty, listening)
        })
    }

    /// Whether the nodes can send their own data at `rates` under `conditions`, without
    /// time-sharing.
    ///
    /// To learn whether a cascade can carry the rates at all, use [`reaches`](Self::reaches). Without
    /// time-sharing, [0, 0.7, 0] fits two relays with q = 2 but [1e-9, 0.7, 0] does not, since the
    /// slightest data from the source takes the patterns from relay 1.
    ///
    /// `rates[i]` is the rate of node i, in bits per slot, and nodes past the end of the slice
    /// have no data. The first node whose rate is positive is the source of the cascade that
    /// starts there. Rates on the boundary are admitted, with a relative tolerance of 1e-12.
    ///
    /// ```
    /// use relay_timing::capacity::{Cascade, Conditions};
    ///
    /// let cascade = Cascade::new(2, 3)?;
    /// assert!(cascade.admits(Conditions::Timing, &[0.7, 0.1, 0.0, 0.1])?);
    /// assert!(!cascade.admits(Conditions::CutSet, &[0.7, 0.5])?);
    /// # Ok::<(), relay_timing::capacity::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a rate is negative, infinite or NaN, or there are more rates than nodes that send.
    pub fn admits(&self, conditions: Conditions, rates: &[f64]) -> Result<bool, Error> {
        self.check_rates(rates)?;
        let senders = self.relays() + 1;
        let mut rates = rates
            .iter()
            .map(|rate| rate * SHRINK)
            .chain(iter::repeat_n(0.0, senders - rates.len()));
        let source = rates.find(|&rate| rate > 0.0);
        Ok(source.is_none_or(|source| many_sources(self.alphabet, conditions, source, rates)))
    }

    pub(super) fn check_rates(&self, rates: &[f64]) -> Result<(), Error> {
        let max = self.relays() + 1;
        if rates.len() > max {
            let rates = rates.len();
            return Err(Error::TooManyRates { rates, max });
        }
        let mut rates = rates.iter().enumerate();
        rates.try_for_each(|(node, &rate)| check_rate(NodeId(node), rate))
    }

    pub(super) fn check_relay(&self, node: NodeId) -> Result<(), Error> {
        let relays = self.relays();
        if !(1..=relays).contains(&node.0) {
            return Err(Error::NotARelay { node, relays });
        }
        Ok(())
    }

    /// Refuses a second source or an alphabet that the blind scheme does not serve.
    pub(super) fn check_blind(&self, relay: NodeId) -> Result<(), Error> {
        if relay != NodeId(1) || !self.alphabet.has_prime_letters() {
            return Err(Error::BlindDoesNotApply { relay, q: self.q() });
        }
        Ok(())
    }

    pub(super) fn alphabet(&self) -> Alphabet {
        self.alphabet
    }
}

pub(super) fn capacity(alphabet: Alphabet, relays: usize) -> f64 {
    let hop = Hop::clean(alphabet);
    chain::capacity(Medium::Directed, hop, iter::repeat_n(hop, relays))
}

pub(super) fn fixed_schedule(alphabet: Alphabet, relays: usize) -> f64 {
    match relays {
        0 => alphabet.letter_bits,
        _ => alphabet.letter_bits / 2.0,
    }
}

/// The shares at which every link carries exactly `capacity`.
///
/// Rounding errors shrink on the way to the middle of a long cascade and grow beyond it, by a
/// factor of about `relays`³. So each half is solved from its own end.
fn listening_shares(alphabet: Alphabet, relays: usize, capacity: f64) -> Vec<f64> {
    let mut shares = alloc::vec![0.0; relays];
    let (front, back) = shares.split_at_mut(relays / 2);

    let mut duty = 1.0 - capacity / alphabet.letter_bits;
    for share in front {
        *share = 1.0 - duty;
        duty = largest(0.0, *share, |next| {
            alphabet.link_rate(duty, 1.0 - next) >= capacity
        });
    }

    let mut duty = 0.0;
    for share in back.iter_mut().rev() {
        duty = alphabet
            .least_duty(capacity, 1.0 - duty, duty)
            .expect("the capacity is a rate that passed these very steps");
        *share = 1.0 - duty;
    }
    shares
}
