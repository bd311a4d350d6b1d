//! One source on links that may differ, and may be noisy.

use alloc::vec::Vec;

use itertools::Itertools;

use super::error::check_relays;
use super::search::largest;
use super::{Error, Hop};
use crate::word::Alphabet;

/// A cascade in which each link has its own symbols and its own noise.
///
/// Every relay decodes what it hears. On equal, clean links this is a [`Cascade`](super::Cascade).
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
    /// Solves the cascade with these links, the source's first. It has one relay fewer than links.
    ///
    /// # Errors
    ///
    /// If there is no link, or there are more than
    /// [`Cascade::MAX_RELAYS`](super::Cascade::MAX_RELAYS) relays.
    pub fn new(hops: &[Hop]) -> Result<Self, Error> {
        let (&first, later) = hops.split_first().ok_or(Error::NoLinks)?;
        check_relays(later.len())?;
        let capacity = capacity(first, later.iter().copied());

        let mut shares = alloc::vec![0.0; later.len()];
        let mut duty = 0.0;
        for (share, hop) in shares.iter_mut().zip(later).rev() {
            duty = hop
                .least_duty(capacity, 1.0 - duty, duty)
                .expect("the capacity is a rate that passed these very steps");
            *share = 1.0 - duty;
        }

        let bits = hops.iter().map(|hop| hop.slot_bits());
        let relays = bits.tuple_windows().map(|(a, b)| taking_turns(a, b));
        Ok(Self {
            capacity,
            fixed_schedule: relays.fold(first.slot_bits(), f64::min),
            shares,
        })
    }

    /// The cascade on these links, where link i changes a slot with probability `flips[i]`, or with the
    /// last one given. A link that is worse than useless counts as useless.
    pub(crate) fn of_links(links: &[Alphabet], flips: &[f64]) -> Self {
        const WITHIN: &str = "a code's limits are the narrower ones";
        let hop = |(index, link): (usize, &Alphabet)| {
            let flip = flips.get(index).or(flips.last()).copied().unwrap_or(0.0);
            let useless = f64::from(link.q()) / f64::from(link.letters());
            Hop::new(link.q(), flip.min(useless)).expect(WITHIN)
        };
        Self::new(&links.iter().enumerate().map(hop).collect_vec()).expect(WITHIN)
    }

    /// The bits per slot that the source can send to the sink, to within 1e-9. On clean links no code
    /// carries more. On noisy links it is what relays that decode can reach, which is not proved to be
    /// the most.
    #[must_use]
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    /// The share of slots in which each relay listens at capacity, relay 1 first.
    ///
    /// Where a strong link leaves a choice, the relay listens as much as it can.
    #[must_use]
    pub fn listening_shares(&self) -> &[f64] {
        &self.shares
    }

    /// The most bits per slot if the relays' patterns are agreed beforehand: the least, over the
    /// relays, of a·b/(a + b), where a and b are the bits in a slot of the relay's two links. Clean
    /// links with 1 and 2 symbols give 0.6131.
    #[must_use]
    pub fn fixed_schedule(&self) -> f64 {
        self.fixed_schedule
    }
}

/// The rate of a relay on a fixed schedule, from the bits in a slot that it hears or sends.
pub(super) fn taking_turns(heard: f64, sent: f64) -> f64 {
    if heard == sent {
        heard / 2.0
    } else {
        heard * sent / (heard + sent)
    }
}

/// The capacity of the source's link `first`, followed by the link of each relay.
pub(super) fn capacity(first: Hop, later: impl DoubleEndedIterator<Item = Hop> + Clone) -> f64 {
    largest(0.0, first.slot_bits(), |rate| {
        forwards(first, later.clone(), rate, 0.0)
    })
}

/// Whether those links carry `rate` to a node whose duty is `next`: the backward pass.
pub(super) fn forwards(
    first: Hop,
    mut later: impl DoubleEndedIterator<Item = Hop>,
    rate: f64,
    next: f64,
) -> bool {
    later
        .try_rfold(next, |next, hop| hop.least_duty(rate, 1.0 - next, next))
        .is_some_and(|duty| rate <= (1.0 - duty) * first.slot_bits())
}
