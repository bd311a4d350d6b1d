//! One relay that cannot detect silence.

use super::Error;
use super::alphabet::Alphabet;
use super::chain::taking_turns;
use super::search::largest;

/// A cascade of one relay that cannot tell a silent source from one that sends.
///
/// The source has q letters in place of q + 1. The sink still detects silence, so the relay's
/// pattern still carries data. With q = 1 the relay learns nothing, and every rate is 0.
///
/// ```
/// use relay_timing::capacity::WithoutSilenceDetection;
///
/// let cascade = WithoutSilenceDetection::new(2)?;
/// assert_eq!(format!("{:.4}", cascade.capacity()), "0.8295");
/// # Ok::<(), relay_timing::capacity::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WithoutSilenceDetection {
    alphabet: Alphabet,
    listening: f64,
}

impl WithoutSilenceDetection {
    /// Solves the cascade whose nodes send `q` symbols.
    ///
    /// # Errors
    ///
    /// If `q` is 0.
    pub fn new(q: u32) -> Result<Self, Error> {
        let alphabet = Alphabet::new(q)?;
        let listening = largest(0.0, 1.0, |listening| {
            listening * alphabet.symbol_bits <= alphabet.link_rate(1.0 - listening, 1.0)
        });
        Ok(Self {
            alphabet,
            listening,
        })
    }

    /// The maximum over p of the least of p·log q and (1−p)·log q + H(p), in bits per slot.
    /// For q = 2 it is 0.8295.
    #[must_use]
    pub fn capacity(&self) -> f64 {
        self.listening * self.alphabet.symbol_bits
    }

    /// The share of slots in which the relay listens at capacity (p).
    #[must_use]
    pub fn listening_share(&self) -> f64 {
        self.listening
    }

    /// The most bits per slot if this relay's pattern is agreed beforehand:
    /// log q · log(q+1) / (log q + log(q+1)), which is 0.6131 for q = 2.
    ///
    /// The paper compares with 0.7925, the fixed schedule of a relay that does detect silence.
    #[must_use]
    pub fn fixed_schedule(&self) -> f64 {
        taking_turns(&[self.alphabet.symbol_bits, self.alphabet.letter_bits])
    }
}
