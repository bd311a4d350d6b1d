//! The results of a sweep.

use crate::code::Code;
use crate::code::spec::Scheme;
use crate::error::Error;
use crate::network::{LinkReport, Report};

/// The standard normal distribution exceeds this with a probability of 2.5%.
const Z: f64 = 1.959_963_984_540_054;

/// A measured value, with its 95% confidence interval. That takes losses as independent, and so is too
/// narrow under fades or bursts that outlast a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// What was measured.
    pub value: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Estimate {
    /// A probability from k events in n independent trials, with Wilson's interval
    /// (k + z²/2 ± z·√(k(n − k)/n + z²/4)) / (n + z²). For 81 in 263 that is 0.2553 to 0.3662.
    fn of_share(events: u64, trials: u64) -> Self {
        let (k, n) = (events as f64, trials as f64);
        let value = k / n.max(1.0);
        let (middle, total) = (k + Z * Z / 2.0, n + Z * Z);
        let reach = Z * libm::sqrt(value * (n - k) + Z * Z / 4.0);
        Self {
            value,
            low: ((middle - reach) / total).clamp(0.0, value),
            high: ((middle + reach) / total).clamp(value, 1.0),
        }
    }
}

/// One combination of a [`Sweep`](super::Sweep).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The scheme.
    pub scheme: Scheme,
    /// The slots in a block.
    pub block: usize,
    /// The probability with which each link changed each slot, apart from the sweep's channels. With an
    /// SNR it is that of a wrong decision.
    pub flip: f64,
    /// The SNR in dB, in a sweep over that.
    pub snr: Option<f64>,
    /// The bits per slot that long blocks reach on these links; NaN where [`Report::capacity`] is.
    pub capacity: f64,
    /// The same on a fixed schedule.
    pub fixed_schedule: f64,
    /// What was measured, or why there is no code for it.
    pub outcome: Result<Measurement, Error>,
}

/// Points without limits can be equal.
impl PartialEq for Point {
    fn eq(&self, other: &Self) -> bool {
        let settings = |it: &Self| (it.scheme, it.block, it.flip, it.snr);
        let limits = |it: &Self| [it.capacity, it.fixed_schedule].map(f64::to_bits);
        (settings(self), limits(self), &self.outcome)
            == (settings(other), limits(other), &other.outcome)
    }
}

/// What one code achieved at one flip rate or SNR.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The code's bits per slot.
    pub rate: f64,
    /// The bits per slot that arrived. The interval takes each frame as one trial.
    pub goodput: Estimate,
    /// The blocks of data that the source sent.
    pub blocks: u64,
    /// The blocks whose data did not arrive. A frame is lost whole.
    pub blocks_lost: u64,
    /// The probability that a link loses a block; see [`LinkReport`].
    pub link_loss: Estimate,
    /// The blocks on which that rests. They are few if the nodes were seldom in step.
    pub link_blocks: u64,
    /// The wrong slots that parity corrected, on all links.
    pub corrected: u64,
    /// The transmissions of all nodes for each bit that arrived, or `None` if none did.
    pub pulses_per_bit: Option<f64>,
    /// With an SNR, the energy that all nodes together spend on a bit, over the noise density, in dB:
    /// SNR + 10·log₁₀(pulses per bit / 2). The pulses are counted in a run that loses nothing.
    pub eb_n0: Option<f64>,
}

impl Measurement {
    pub(super) fn new(code: &Code, report: &Report, eb_n0: Option<f64>) -> Self {
        let arrived = Estimate::of_share(report.frames - report.frames_lost, report.frames);
        let slots = report.blocks as f64 * report.block as f64;
        let (value, offered) = (report.goodput(), 8.0 * report.bytes as f64 / slots);
        let sum = |count: fn(&LinkReport) -> u64| report.links.iter().map(count).sum();
        Self {
            rate: code.rate(),
            goodput: Estimate {
                value,
                low: value.min(offered * arrived.low),
                high: value.max(offered * arrived.high),
            },
            blocks: report.frame_blocks,
            blocks_lost: report.frame_blocks_lost,
            link_loss: Estimate::of_share(sum(|link| link.blocks_lost), sum(|link| link.blocks)),
            link_blocks: sum(|link| link.blocks),
            corrected: report.corrected(),
            pulses_per_bit: report.pulses_per_bit(),
            eb_n0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are the roots p of (k/n − p)² = z²·p(1 − p)/n.
    #[test]
    fn an_interval_ends_where_the_score_test_rejects() {
        for (events, trials, expected) in [
            (81, 263, "0.2553 0.3662"),
            (15, 148, "0.0624 0.1605"),
            (0, 20, "0.0000 0.1611"),
            (1, 29, "0.0061 0.1718"),
            (0, 0, "0.0000 1.0000"),
        ] {
            let Estimate { low, high, .. } = Estimate::of_share(events, trials);
            assert_eq!(std::format!("{low:.4} {high:.4}"), expected);
        }
    }
}
