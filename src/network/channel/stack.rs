//! The channels that the links of a run have together, and their joint law.

use core::fmt;
use std::sync::Arc;
use std::vec::Vec;
use std::{format, vec};

use itertools::{Itertools, izip};

use super::laws::flips;
use super::{Channel, Effect, Line, Reception};
use crate::capacity::{Chain, Decisions, Hop, Noise, Transitions};
use crate::error::{Error, Result, refuse};
use crate::medium::Medium;
use crate::network::Link;
use crate::network::random::apart_from;
use crate::word::Alphabet;

/// Channels and Gaussian noise, one after the other as in a [`Simulation`](crate::network::Simulation).
/// It gives their joint law, and so their limits.
///
/// ```
/// use relay_timing::Medium;
/// use relay_timing::capacity::{Chain, Decisions, Hop};
/// use relay_timing::network::{Channels, Impairment};
///
/// let channels = Channels::new().channel(Impairment::Erase(0.05)).link_snrs([12.0]);
/// let links = channels.transitions(&[Hop::new(1, 0.0)?; 3], Decisions::Soft)?;
/// let chain = Chain::over(Medium::Directed, &links.expect("erasures have no memory"))?;
/// assert_eq!(format!("{:.4}", chain.capacity()), "0.6328");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Channels {
    channels: Vec<Arc<dyn Channel>>,
    snrs: Option<Vec<f64>>,
}

impl Channels {
    /// No channel and no noise.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a channel after the others.
    pub fn channel(mut self, channel: impl Channel + 'static) -> Self {
        self.channels.push(Arc::new(channel));
        self
    }

    /// On-off keying in Gaussian noise, with an SNR in dB for each link, the source's first, or one for all.
    pub fn link_snrs(self, snrs: impl Into<Vec<f64>>) -> Self {
        let snrs = Some(snrs.into());
        Self { snrs, ..self }
    }

    /// The law of each of these links, whose flips come first. It is `None` if a channel has no
    /// [`transitions`](Channel::transitions).
    ///
    /// # Errors
    /// If an SNR is out of range, there are too many or too few, or a link with one has more than 1 symbol;
    /// or if a channel's matrix does not fit its link.
    pub fn transitions(
        &self,
        links: &[Hop],
        decisions: Decisions,
    ) -> Result<Option<Vec<Transitions>>> {
        let alphabets: Vec<_> = links
            .iter()
            .map(|hop| Alphabet::new(hop.q()))
            .try_collect()?;
        let noises = self.noises(&alphabets)?;
        let mut laws = Vec::new();
        for (count, (hop, alphabet, noise)) in izip!(links, alphabets, noises).dedup_with_count() {
            let mut law = Transitions::flips(hop.q(), hop.noise());
            for channel in &self.channels {
                let Some(next) = channel.transitions(alphabet) else {
                    return Ok(None);
                };
                if next.q() != hop.q() || !next.gives_slots() {
                    let letters = alphabet.letters();
                    return refuse(format!(
                        "a channel's matrix for q = {} must have {letters} rows, and {letters} columns \
                         or one more",
                        hop.q()
                    ));
                }
                law = law.then(&next);
            }
            if let Some(noise) = noise {
                law = law.then(&noise.transitions(decisions));
            }
            laws.extend(vec![law; count]);
        }
        Ok(Some(laws))
    }

    pub(in crate::network) fn is_empty(&self) -> bool {
        self.channels.is_empty() && self.snrs.is_none()
    }

    /// The same with these SNRs, unless it has its own.
    pub(in crate::network) fn or_snrs(mut self, snrs: Option<&[f64]>) -> Self {
        self.snrs = self.snrs.or_else(|| snrs.map(<[f64]>::to_vec));
        self
    }

    /// The limits of a path, if it has any.
    pub(in crate::network) fn chain(
        &self,
        medium: Medium,
        links: &[Alphabet],
        flips: &[f64],
        decisions: Decisions,
    ) -> Result<Option<Chain>> {
        if self.is_empty() {
            return Ok(Some(Chain::of_links(medium, links, flips)));
        }
        let laws = self.transitions(&Hop::of_links(links, flips), decisions)?;
        Ok(laws.and_then(|laws| Chain::over(medium, &laws).ok()))
    }

    /// The Gaussian noise on each link of a path.
    pub(in crate::network) fn noises(&self, links: &[Alphabet]) -> Result<Vec<Option<Noise>>> {
        let Some(snrs) = &self.snrs else {
            return Ok(vec![None; links.len()]);
        };
        if snrs.len() != 1 && snrs.len() != links.len() {
            return refuse(format!(
                "{} SNRs are given, but there must be one for all links or one for each of the {} on \
                 the longest path",
                snrs.len(),
                links.len()
            ));
        }
        let noise = |(link, &snr): (&Alphabet, &f64)| match link.q() {
            1 => Noise::at(snr)
                .map(Some)
                .map_err(|_| Error::outside("the SNR", snr, "from -100 to 100 dB")),
            q => refuse(format!(
                "an SNR is that of on-off keying, which needs q = 1, but q is {q}"
            )),
        };
        links.iter().zip(snrs.iter().cycle()).map(noise).collect()
    }

    /// Starts them on one link, after its flips.
    pub(in crate::network) fn open(
        &self,
        link: Link,
        alphabet: Alphabet,
        (flip, noise): (f64, Option<Noise>),
        seed: u64,
        reception: Reception,
    ) -> Result<Line> {
        // The flips take the seed as it is, so the others must not walk the same sequence.
        let mut seeds = apart_from(seed);
        let noise = noise.zip(Some(seeds.next()));
        let mut effects = vec![Effect::on_slots(flips(alphabet, flip, seed))];
        for channel in &self.channels {
            effects.push(channel.open(link, alphabet, seeds.next())?);
        }
        Line::new(effects, noise, reception)
    }
}

impl fmt::Debug for Channels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Channels")
            .field("channels", &self.channels.len())
            .field("snrs", &self.snrs)
            .finish()
    }
}
