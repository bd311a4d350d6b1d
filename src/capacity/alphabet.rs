//! What one link carries with q symbols, and the least duty that carries a given rate.
//!
//! A node's *duty* is the share of all slots in which it sends: 1 − p in the paper.

use libm::log2;

use super::Error;
use crate::math::arith::is_prime;

/// The binary entropy H(p) = −p·log p − (1−p)·log(1−p). H(1/3) = 0.9183.
pub(super) fn entropy(p: f64) -> f64 {
    if p <= 0.0 || p >= 1.0 {
        return 0.0;
    }
    -p * log2(p) - (1.0 - p) * log2(1.0 - p)
}

/// At least one symbol, and silence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Alphabet {
    pub q: u32,
    /// log q: the bits in a slot that is known to hold a symbol.
    pub symbol_bits: f64,
    /// log(q+1): the bits in a slot that may also be silent.
    pub letter_bits: f64,
}

impl Alphabet {
    pub fn new(q: u32) -> Result<Self, Error> {
        if q == 0 {
            return Err(Error::NoSymbols);
        }
        Ok(Self {
            q,
            symbol_bits: log2(f64::from(q)),
            letter_bits: log2(f64::from(q) + 1.0),
        })
    }

    /// q/(q+1): the share of its successor's listening slots that a node fills to carry most.
    pub fn best_fill(self) -> f64 {
        f64::from(self.q) / (f64::from(self.q) + 1.0)
    }

    /// duty·log q + listening·H(duty/listening): the rate of a node whose successor has the share
    /// `listening`, at least `duty`. With q = 2, duty 1/3 and listening 2/3 it is 1.
    pub fn link_rate(self, duty: f64, listening: f64) -> f64 {
        duty * self.symbol_bits + listening * entropy(duty / listening)
    }

    /// The least duty whose [`link_rate`](Self::link_rate) is `rate`, if there is one.
    ///
    /// `guess` affects only the time taken.
    pub fn least_duty(self, rate: f64, listening: f64, guess: f64) -> Option<f64> {
        /// At worst a step halves the distance to the root, so this exhausts an `f64`.
        const MAX_STEPS: usize = 64;

        if rate <= 0.0 {
            return Some(0.0);
        }
        if rate > listening * self.letter_bits {
            return None;
        }

        // Newton's method on fill·log q + H(fill), which is concave and rises up to the best fill.
        let (target, best) = (rate / listening, self.best_fill());
        let mut fill = guess / listening;
        if !(fill > 0.0 && fill < best) {
            fill = best / 2.0;
        }
        for _ in 0..MAX_STEPS {
            let log_silent = log2(1.0 - fill);
            let slope = self.symbol_bits + log_silent - log2(fill);
            let missing = target - (fill * slope - log_silent);
            if slope <= 0.0 || missing.abs() <= f64::EPSILON * target {
                break;
            }
            let step = missing / slope;
            fill = (fill + step).max(fill / 4.0).min(fill.midpoint(best));
            // A step leaves an error of about step² / (fill·(1 − fill)) bits.
            if step * step <= 1e-17 * fill * (1.0 - fill) {
                break;
            }
        }
        Some(fill * listening)
    }

    /// Whether q + 1 is prime.
    pub fn has_prime_letters(self) -> bool {
        is_prime(u64::from(self.q) + 1)
    }
}
