//! How many checks a link needs.
//!
//! No formula gives an LDPC code's loss. The normal approximation (Polyanskiy, Poor and Verdú) gives about that of the best
//! code of each length, and these codes need a *gap* more of SNR, which is fitted to counted losses. The functions come
//! from `libm`, so they are the same on every platform.

use core::f64::consts::{LN_2, SQRT_2};

use crate::code::planner;
use crate::limits::MAX_PROTECTED_BLOCK;

/// The mean and the variance of −ln P(letter | level), which is what the noise takes from one slot, in nats.
#[derive(Default)]
struct Equivocation {
    mean: f64,
    variance: f64,
}

impl Equivocation {
    /// That of slots with this share of carriers, at an SNR in dB. A word's weight is fixed, so it adds no variance.
    fn new(snr: f64, density: f64) -> Self {
        let (power, prior) = (libm::exp10(snr / 10.0), libm::log(density.recip() - 1.0));
        let mut sum = Self::default();
        for (share, prior) in [(1.0 - density, prior), (density, -prior)] {
            let [mut all, mut mean, mut square] = [0.0; 3];
            for noise in (-32..=32).map(|step| f64::from(step) / 4.0) {
                let llr = power / 2.0 + libm::sqrt(power) * noise + prior;
                let (weight, lost) = (
                    libm::exp(-noise * noise / 2.0),
                    libm::log1p(libm::exp(-llr)),
                );
                all += weight;
                mean += weight * lost;
                square += weight * lost * lost;
            }
            sum.mean += share * mean / all;
            sum.variance += share * (square / all - (mean / all) * (mean / all));
        }
        sum
    }
}

/// The decibels by which a code falls short of the normal approximation. This is an upper bound on what was counted for some
/// hundred codes, and `benches/losses.rs` checks it.
fn gap(checks: f64, density: f64, snr: f64, loss: f64) -> f64 {
    let (digits, below) = (-libm::log10(loss), 12.0 - snr);
    // Below 9.8 dB the long codes have a low rate, and so other degrees.
    let low_rate = 0.12 * (9.8 - snr).clamp(0.0, 0.5);
    let longest = 0.135 + 0.033 * below.max(1.0) + 0.039 * (18.0 - snr) + low_rate;
    let shorter = (7.8 + 3.8 * digits) * (1.18 - 0.36 * density) * (1.0 + 0.2 * below).max(0.85);
    // A short code's floor depends on the luck of its graph, most of all at a low SNR, where it covers few slots.
    let shortest = 2.3 + 0.8 * below.max(0.0) + 1.4 * (9.0 - snr).max(0.0);
    let floor = 0.327 * digits - 0.82 + shortest * digits * digits * digits / checks;
    floor.max(longest + shorter / libm::pow(checks, 0.75))
}

/// The fewest checks from `fewest` on that bring the loss down, for `covered` slots with this share of carriers.
pub(super) fn least(
    covered: usize,
    density: f64,
    snr: f64,
    loss: f64,
    fewest: usize,
) -> Option<usize> {
    let suffices = |checks: usize| {
        let (covered, checks) = (covered as f64, checks as f64);
        let snr = snr - gap(checks, density, snr, loss);
        let [word, run] = [density, 0.5].map(|density| Equivocation::new(snr, density));
        let spare = checks * (LN_2 - run.mean) - covered * word.mean;
        let deviation = libm::sqrt(covered * word.variance + checks * run.variance);
        libm::erfc(spare / deviation / SQRT_2) / 2.0 <= loss
    };
    planner::least(fewest..=MAX_PROTECTED_BLOCK, fewest, suffices)
}
