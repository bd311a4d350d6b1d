//! On-off keying in Gaussian noise.

use relay_timing::Slot;

/// The log-likelihood ratio of a slot at an SNR in dB. The noise is by Box and Muller.
pub fn llr(random: &mut fastrand::Rng, slot: Slot, snr: f64) -> f64 {
    let variance = 10f64.powf(-snr / 10.0);
    let radius = (-2.0 * variance * (1.0 - random.f64()).ln()).sqrt();
    let level = f64::from(slot.to_byte()) + radius * (std::f64::consts::TAU * random.f64()).cos();
    (0.5 - level) / variance
}
