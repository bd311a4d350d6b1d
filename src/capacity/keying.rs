//! On-off keying in Gaussian noise.
//!
//! Silence is level 0 and a carrier is level 1. The SNR is the carrier's, in decibels: after one slot's
//! integration the noise has the variance 10^(−SNR/10).

use core::f64::consts::SQRT_2;

use super::{Error, Transitions};
use crate::limits::MAX_SNR;

/// What a receiver makes of the level that it hears in a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Decisions {
    /// It takes a level above half the carrier's for a carrier, and any other for silence.
    Hard,
    /// It keeps the level, and so knows how sure each slot is.
    Soft,
}

/// The Gaussian noise at one SNR.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Noise {
    /// The standard deviation σ.
    pub(crate) deviation: f64,
}

impl Noise {
    pub(crate) fn at(snr: f64) -> Result<Self, Error> {
        if !(-MAX_SNR..=MAX_SNR).contains(&snr) {
            return Err(Error::SnrOutOfRange { snr, max: MAX_SNR });
        }
        Ok(Self::of(snr))
    }

    /// The noise at an SNR that is in range.
    pub(crate) fn of(snr: f64) -> Self {
        let deviation = libm::exp10(-snr / 20.0);
        Self { deviation }
    }

    /// Q(1/2σ): the probability that a hard decision is wrong. At 14 dB it is 0.0061.
    pub(crate) fn flip(self) -> f64 {
        libm::erfc(0.5 / self.deviation / SQRT_2) / 2.0
    }

    pub(crate) fn transitions(self, decisions: Decisions) -> Transitions {
        /// In units of σ: the step between two levels, how far they reach beyond silence and the
        /// carrier, and the carrier above which the two are never confused. Sums over this grid match the
        /// integrals to within 1e-12.
        const STEP: f64 = 0.125;
        const TAIL: f64 = 9.0;
        const CLEAR: f64 = 20.0;

        if decisions == Decisions::Hard {
            return Transitions::flips(1, self.flip());
        }
        let carrier = self.deviation.recip().min(CLEAR);
        let levels = ((carrier + 2.0 * TAIL) / STEP) as usize + 1;
        Transitions::from_fn(2, levels, |sent, level| {
            let offset = STEP * level as f64 - TAIL - carrier * sent as f64;
            libm::exp(-offset * offset / 2.0)
        })
    }
}

impl Transitions {
    /// On-off keying in Gaussian noise, which has q = 1. Silence is level 0, a carrier is level 1, and the
    /// noise has the variance 10^(−`snr`/10).
    ///
    /// ```
    /// use relay_timing::Medium;
    /// use relay_timing::capacity::{Chain, Decisions, Transitions};
    ///
    /// let link = Transitions::on_off_keying(10.0, Decisions::Soft)?;
    /// let chain = Chain::over(Medium::Shared, &vec![link; 3])?;
    /// assert_eq!(format!("{:.4}", chain.capacity()), "0.5074");
    /// # Ok::<(), relay_timing::capacity::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless `snr` is from −100 to 100 dB.
    pub fn on_off_keying(snr: f64, decisions: Decisions) -> Result<Self, Error> {
        Ok(Noise::at(snr)?.transitions(decisions))
    }
}
