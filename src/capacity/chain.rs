//! One source on links that may differ, and may be noisy.

use alloc::vec::Vec;
use core::iter;

use itertools::Itertools;

use super::curve::Curve;
use super::error::check_relays;
use super::search::largest;
use super::{Decisions, Error, Hop, Noise, Transitions};
use crate::medium::Medium;
use crate::word::Alphabet;

/// A cascade in which each link has its own symbols and its own noise.
///
/// Every relay decodes what it hears. On equal, clean links of a directed medium this is a [`Cascade`](super::Cascade).
///
/// ```
/// use relay_timing::capacity::{Chain, Hop};
///
/// // Three relays and two symbols, with one wrong slot in a thousand.
/// let chain = Chain::new(&[Hop::new(2, 1e-3)?; 4])?;
/// assert_eq!(format!("{:.4}", chain.capacity()), "1.0314");
/// assert_eq!(format!("{:.4}", chain.fixed_schedule()), "0.7863");
/// # Ok::<(), relay_timing::capacity::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    capacity: f64,
    fixed_schedule: f64,
    shares: Vec<f64>,
}

impl Chain {
    /// Solves the cascade with these links, the source's first, on a directed medium. It has one relay
    /// fewer than links.
    ///
    /// # Errors
    ///
    /// If there is no link, or there are more than
    /// [`Cascade::MAX_RELAYS`](super::Cascade::MAX_RELAYS) relays.
    pub fn new(hops: &[Hop]) -> Result<Self, Error> {
        Self::on(Medium::Directed, hops)
    }

    /// The same on either medium.
    ///
    /// ```
    /// use relay_timing::Medium;
    /// use relay_timing::capacity::{Chain, Hop};
    ///
    /// let chain = Chain::on(Medium::Shared, &[Hop::new(1, 0.0)?; 4])?;
    /// assert_eq!(format!("{:.4}", chain.capacity()), "0.6133");
    /// assert_eq!(format!("{:.4}", chain.fixed_schedule()), "0.3333");
    /// # Ok::<(), relay_timing::capacity::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new).
    pub fn on(medium: Medium, hops: &[Hop]) -> Result<Self, Error> {
        Self::solve(medium, hops)
    }

    /// Solves the cascade whose links are these memoryless channels, the source's first. Its rates are
    /// right to within 1e-6. [`Transitions`] has an example.
    ///
    /// The time goes with the entries of the matrices that differ: milliseconds for a few symbols, seconds
    /// for hundreds, and up to a minute for dozens that sound nearly alike.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new), and [`Error::NoBestInput`].
    pub fn over(medium: Medium, links: &[Transitions]) -> Result<Self, Error> {
        let runs = links.iter().dedup_with_count();
        let curves = runs.map(|(count, link)| Ok((Curve::new(link)?, count)));
        let curves: Vec<_> = curves.try_collect::<_, _, Error>()?;
        let links = curves
            .iter()
            .flat_map(|(curve, count)| iter::repeat_n(curve, *count));
        Self::solve(medium, &links.collect_vec())
    }

    fn solve(medium: Medium, hops: &[impl Carrier]) -> Result<Self, Error> {
        let (&first, later) = hops.split_first().ok_or(Error::NoLinks)?;
        check_relays(later.len())?;
        let capacity = capacity(medium, first, later.iter().copied());

        let mut shares = alloc::vec![0.0; later.len()];
        let mut duties = Duties::after(medium, 0.0);
        for (share, &hop) in shares.iter_mut().zip(later).rev() {
            duties = duties
                .prepend(hop, capacity)
                .expect("the capacity is a rate that passed these very steps");
            *share = duties.listening();
        }
        let bits = hops.iter().map(|hop| hop.slot_bits()).collect_vec();
        let turns = bits.windows(bits.len().min(medium.reach() + 1));
        Ok(Self {
            capacity,
            fixed_schedule: turns.map(taking_turns).fold(f64::INFINITY, f64::min),
            shares,
        })
    }

    /// The cascade on the links of a code; see [`Hop::of_links`].
    pub(crate) fn of_links(medium: Medium, links: &[Alphabet], flips: &[f64]) -> Self {
        Self::on(medium, &Hop::of_links(links, flips)).expect("a code has fewer relays")
    }

    /// The cascade on the links of a soft code.
    pub(crate) fn of_snrs(medium: Medium, snrs: &[f64]) -> Self {
        let links = snrs
            .iter()
            .map(|&snr| Noise::of(snr).transitions(Decisions::Soft));
        Self::over(medium, &links.collect_vec()).expect("two letters always have a best input")
    }

    /// The bits per slot that the source can send to the sink, to within 1e-9. On clean links no code
    /// carries more. On noisy links it is what relays that decode can reach, which is not proved to be
    /// the most.
    #[must_use]
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    /// The share of slots in which each relay listens to its predecessor at capacity, relay 1 first.
    ///
    /// Where a strong link leaves a choice, the relay listens as much as it can.
    #[must_use]
    pub fn listening_shares(&self) -> &[f64] {
        &self.shares
    }

    /// The most bits per slot if the relays' patterns are agreed beforehand: the least, over the
    /// relays, of a·b/(a + b), where a and b are the bits in a slot of the relay's two links. Clean
    /// links with 1 and 2 symbols give 0.6131. On a shared medium three links in a row take turns, and
    /// give 1/(1/a + 1/b + 1/c).
    #[must_use]
    pub fn fixed_schedule(&self) -> f64 {
        self.fixed_schedule
    }
}

/// A link as the backward pass sees it. A node's duty is the share of all slots in which it sends.
pub(super) trait Carrier: Copy {
    /// The most bits in a slot in which the receiver listens.
    fn slot_bits(self) -> f64;

    /// The rate of a node with this `duty` whose successor has the share `listening`.
    fn rate(self, duty: f64, listening: f64) -> f64;

    /// The least duty whose [`rate`](Self::rate) is `rate`, if there is one. `guess` affects only the time
    /// taken.
    fn least_duty(self, rate: f64, listening: f64, guess: f64) -> Option<f64>;
}

/// The rate of links that take turns, from the bits in a slot of each.
pub(super) fn taking_turns(bits: &[f64]) -> f64 {
    let pair = |a: f64, &b: &f64| if a == b { a / 2.0 } else { a * b / (a + b) };
    match bits.iter().all_equal() {
        true => bits[0] / bits.len() as f64,
        false => bits[1..].iter().fold(bits[0], pair),
    }
}

/// The state of the backward pass: the duties of the two nodes after the current one.
#[derive(Clone, Copy)]
pub(super) struct Duties {
    medium: Medium,
    next: [f64; 2],
}

impl Duties {
    /// The state before a node with this duty, after which no node sends.
    pub(super) fn after(medium: Medium, duty: f64) -> Self {
        let next = [duty, 0.0];
        Self { medium, next }
    }

    /// The share of slots in which the next node hears the current one.
    fn listening(self) -> f64 {
        1.0 - self.medium.avoided(self.next)
    }

    /// Moves back over a relay, which takes the least duty that carries `rate` on its link.
    fn prepend(self, hop: impl Carrier, rate: f64) -> Option<Self> {
        let duty = hop.least_duty(rate, self.listening(), self.next[0])?;
        let next = [duty, self.next[0]];
        Some(Self { next, ..self })
    }
}

/// The capacity of the source's link `first`, followed by the link of each relay.
pub(super) fn capacity<C: Carrier>(
    medium: Medium,
    first: C,
    later: impl DoubleEndedIterator<Item = C> + Clone,
) -> f64 {
    largest(0.0, first.slot_bits(), |rate| {
        forwards(first, later.clone(), rate, Duties::after(medium, 0.0))
    })
}

/// Whether those links carry `rate` to nodes with these duties: the backward pass.
pub(super) fn forwards<C: Carrier>(
    first: C,
    mut later: impl DoubleEndedIterator<Item = C>,
    rate: f64,
    duties: Duties,
) -> bool {
    later
        .try_rfold(duties, |duties, hop| duties.prepend(hop, rate))
        .is_some_and(|duties| rate <= duties.listening() * first.slot_bits())
}
