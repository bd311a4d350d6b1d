//! What one link carries when it may change slots.

use alloc::vec::Vec;

use super::Error;
use super::alphabet::Alphabet;
use super::chain::Carrier;

/// One link of a [`Chain`](super::Chain): its symbols, and how often it changes a slot.
///
/// A changed slot becomes any of the other q letters, silence among them, with equal probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hop {
    pub(super) alphabet: Alphabet,
    noise: f64,
    /// H(ε) + ε·log q: the bits of each heard slot that are noise. For q = 1 and ε = 0.1 it is
    /// 0.4690.
    noise_bits: f64,
}

impl Hop {
    /// A link with `q` symbols that changes a slot with probability `noise` (ε).
    ///
    /// # Errors
    ///
    /// If `q` is 0, or `noise` is not from 0 to q/(q+1), at which the link carries nothing.
    pub fn new(q: u32, noise: f64) -> Result<Self, Error> {
        let alphabet = Alphabet::new(q)?;
        let max = alphabet.best_fill();
        if !(0.0..=max).contains(&noise) {
            return Err(Error::NoiseOutOfRange { noise, max });
        }
        Ok(Self {
            alphabet,
            noise,
            noise_bits: if noise < max {
                alphabet.link_rate(noise, 1.0)
            } else {
                alphabet.letter_bits
            },
        })
    }

    /// Link i changes a slot with probability `flips[i]`, or with the last one given. A link that is worse
    /// than useless counts as useless.
    pub(crate) fn of_links(links: &[crate::Alphabet], flips: &[f64]) -> Vec<Self> {
        let hop = |(index, link): (usize, &crate::Alphabet)| {
            let flip = flips.get(index).or(flips.last()).copied().unwrap_or(0.0);
            Self::new(link.q(), flip.min(link.fill())).expect("the flips are probabilities")
        };
        links.iter().enumerate().map(hop).collect()
    }

    pub(super) fn clean(alphabet: Alphabet) -> Self {
        Self {
            alphabet,
            noise: 0.0,
            noise_bits: 0.0,
        }
    }

    /// The number of symbols.
    #[must_use]
    pub fn q(&self) -> u32 {
        self.alphabet.q
    }

    /// The probability that a slot is changed.
    #[must_use]
    pub fn noise(&self) -> f64 {
        self.noise
    }

    /// The share of all slots in which the receiver hears a symbol.
    fn heard(self, duty: f64, listening: f64) -> f64 {
        listening * self.noise + duty * self.contrast()
    }

    /// 1 − ε − ε/q: how much likelier a symbol is heard after a symbol than after silence.
    fn contrast(self) -> f64 {
        1.0 - self.noise / self.alphabet.best_fill()
    }
}

impl Carrier for Hop {
    /// log(q+1) − H(ε) − ε·log q. For q = 1 and ε = 0.1 it is 0.5310.
    fn slot_bits(self) -> f64 {
        (self.alphabet.letter_bits - self.noise_bits).max(0.0)
    }

    /// What a clean link would carry with the symbols that are heard, less the noise.
    fn rate(self, duty: f64, listening: f64) -> f64 {
        let heard = self.heard(duty, listening);
        self.alphabet.link_rate(heard, listening) - listening * self.noise_bits
    }

    fn least_duty(self, rate: f64, listening: f64, guess: f64) -> Option<f64> {
        if rate <= 0.0 {
            return Some(0.0);
        }
        if rate > listening * self.slot_bits() {
            return None;
        }
        let with_noise = rate + listening * self.noise_bits;
        let with_noise = with_noise.min(listening * self.alphabet.letter_bits);
        let guess = self.heard(guess, listening);
        let heard = self.alphabet.least_duty(with_noise, listening, guess)?;
        Some(((heard - listening * self.noise) / self.contrast()).max(0.0))
    }
}
