//! Many simulations of one cascade, over schemes, block lengths, and flip rates or SNRs.

mod point;
mod trial;
mod workers;

use std::vec::Vec;
use std::{io, vec};

use itertools::{Itertools, iproduct};
use relay_timing_core::NodeId;

pub use point::{Estimate, Measurement, Point};

use super::channel::Reception;
use super::options::check_flip;
use super::pipeline::all_cores;
use super::{Channel, Channels, Link};
use crate::capacity::{Chain, Decisions, Noise};
use crate::code::CodeBuilder;
use crate::code::spec::Scheme;
use crate::error::{Error, Result};
use crate::limits::MAX_SOFT_SNR;
use crate::stream::frame;
use trial::Trial;
use workers::Progress;

/// The most combinations, and the most blocks for each.
const MAX_POINTS: usize = 100_000;
const MAX_BLOCKS: usize = u32::MAX as usize;

/// Measures goodput and loss against the flip rate or the SNR, for every combination of that with a scheme
/// and a block length, on all cores.
///
/// Each combination gets a code that is planned for its flip rate or SNR, unless the builder has parity of
/// its own. Its figures depend on the seed, but not on the cores or the other combinations.
///
/// ```
/// use relay_timing::network::Sweep;
/// use relay_timing::{Code, Scheme};
///
/// let sweep = Sweep::new(Code::builder(), [1e-3]).schemes([Scheme::Timing, Scheme::Fixed]);
/// let points = sweep.blocks(500).run()?;
/// let (timing, fixed) = (points[0].outcome.clone()?, points[1].outcome.clone()?);
/// assert!(timing.goodput.value > 1.2 * fixed.goodput.value);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a sweep does nothing until it runs"]
pub struct Sweep {
    code: CodeBuilder,
    schemes: Vec<Scheme>,
    lengths: Vec<usize>,
    /// Flip rates, or SNRs if there are decisions.
    values: Vec<f64>,
    decisions: Option<Decisions>,
    channels: Channels,
    blocks: usize,
    errors: Option<u64>,
    frame: Option<usize>,
    seed: u64,
    threads: Option<usize>,
}

/// The links at one value of the axis.
struct Setting {
    snr: Option<f64>,
    /// The probability of a wrong slot, before any channel.
    flip: f64,
    channels: Channels,
    limits: Option<Chain>,
}

impl Setting {
    /// The flips that do not come from the Gaussian noise.
    fn own_flip(&self) -> f64 {
        self.snr.map_or(self.flip, |_| 0.0)
    }
}

impl Sweep {
    /// A sweep of codes like this one over these flip rates.
    pub fn new(code: CodeBuilder, flips: impl Into<Vec<f64>>) -> Self {
        let (_, scheme, block) = code.choices();
        Self {
            code,
            schemes: vec![scheme],
            lengths: vec![block],
            values: flips.into(),
            decisions: None,
            channels: Channels::new(),
            blocks: 20_000,
            errors: None,
            frame: None,
            seed: 0,
            threads: None,
        }
    }

    /// A sweep of codes like this one, which needs q = 1, over these [SNRs](super::Simulation::snr) in dB.
    /// Each SNR gets a [soft](CodeBuilder::soft) code for [`Decisions::Soft`], and a BCH code for hard ones. Above
    /// 18 dB the soft code is that for 18. If the builder has parity of its own, the decisions are those which that takes.
    ///
    /// ```
    /// use relay_timing::Code;
    /// use relay_timing::capacity::Decisions;
    /// use relay_timing::network::Sweep;
    ///
    /// let code = Code::builder().q(1).loss(1e-3);
    /// let points = Sweep::over_snr(code, [12.0, 16.0], Decisions::Hard).blocks(200).run()?;
    /// let [weak, strong] = [0, 1].map(|at| points[at].outcome.as_ref().unwrap().rate);
    /// assert!(weak < strong && strong < points[1].capacity);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn over_snr(code: CodeBuilder, snrs: impl Into<Vec<f64>>, decisions: Decisions) -> Self {
        let decisions = match (code.is_soft(), code.has_parity()) {
            (true, _) => Decisions::Soft,
            (false, true) => Decisions::Hard,
            (false, false) => decisions,
        };
        Self {
            decisions: Some(decisions),
            ..Self::new(code, snrs)
        }
    }

    /// Adds a [channel](super::Simulation::channel) to every link. It comes on top of the flips or the
    /// Gaussian noise, and the codes are not planned for it.
    pub fn channel(self, channel: impl Channel + 'static) -> Self {
        let channels = self.channels.channel(channel);
        Self { channels, ..self }
    }

    /// Ends a combination early, with the frame in which its links have lost this many blocks.
    pub fn errors(self, blocks: u64) -> Self {
        let errors = Some(blocks);
        Self { errors, ..self }
    }

    /// The schemes, in place of the builder's.
    pub fn schemes(self, schemes: impl Into<Vec<Scheme>>) -> Self {
        let schemes = schemes.into();
        Self { schemes, ..self }
    }

    /// The slots in a block, in place of the builder's.
    pub fn block_lengths(self, lengths: impl Into<Vec<usize>>) -> Self {
        let lengths = lengths.into();
        Self { lengths, ..self }
    }

    /// The blocks of random data that the source sends in each combination; 20,000 by default.
    pub fn blocks(self, blocks: usize) -> Self {
        Self { blocks, ..self }
    }

    /// The most payload in a frame.
    pub fn frame(self, bytes: usize) -> Self {
        let frame = Some(bytes);
        Self { frame, ..self }
    }

    /// The seed of the data and the channels; 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The most threads that run nodes; by default one for each core.
    pub fn threads(self, threads: usize) -> Self {
        let threads = Some(threads);
        Self { threads, ..self }
    }

    /// Gives a point for each combination: by scheme, then by block length, then by flip rate or SNR. One
    /// without a code is no error; its [`outcome`](Point::outcome) has the reason.
    ///
    /// # Errors
    /// As [`io::ErrorKind::InvalidData`]: [`Error::Unsupported`] for a flip rate outside 0 to 1, or an SNR or a
    /// channel that does not suit the links; [`Error::Probability`] for an SNR out of range; and
    /// [`Error::Parameter`] for the links, the frame, or the number of blocks, errors or combinations.
    pub fn run(&self) -> io::Result<Vec<Point>> {
        self.run_with(|_| Ok(()))
    }

    /// [`run`](Self::run), which tells `progress` the share of its work that is done, about ten times
    /// a second and on the calling thread.
    ///
    /// # Errors
    /// Those of [`run`](Self::run), and those of `progress`, which stop the sweep.
    pub fn run_with(&self, progress: impl FnMut(f64) -> io::Result<()>) -> io::Result<Vec<Point>> {
        self.check()?;
        let settings = self.values.iter().map(|&value| self.setting(value));
        let settings: Vec<Setting> = settings.try_collect()?;
        let trial = |(&scheme, &block, setting)| Trial {
            sweep: self,
            scheme,
            block,
            setting,
        };
        let trials = iproduct!(&self.schemes, &self.lengths, &settings).map(trial);
        let trials = trials.collect_vec();
        let cost = |trial: &Trial<'_>| trial.block.clamp(1, crate::limits::MAX_PROTECTED_BLOCK);
        let threads = self.threads.unwrap_or_else(all_cores).max(1);
        let workers = threads.min(trials.len());
        let measure = |place: usize, progress: &mut Progress<'_>| {
            trials[place].measure(threads / workers, progress)
        };
        let costs = trials.iter().map(cost).collect_vec();
        let outcomes = workers::run(&costs, workers, measure, progress)?;
        let point = |(trial, outcome): (&Trial<'_>, io::Result<Measurement>)| {
            let limits = trial.setting.limits.as_ref();
            Ok(Point {
                scheme: trial.scheme,
                block: trial.block,
                flip: trial.setting.flip,
                snr: trial.setting.snr,
                capacity: limits.map_or(f64::NAN, Chain::capacity),
                fixed_schedule: limits.map_or(f64::NAN, Chain::fixed_schedule),
                outcome: match outcome {
                    Ok(measurement) => Ok(measurement),
                    Err(error) => Err(error.downcast::<Error>()?),
                },
            })
        };
        trials.iter().zip(outcomes).map(point).collect()
    }

    /// The limits of its links at any flip rate or SNR, whichever it goes over. They are `None` if a
    /// channel has no [`transitions`](Channel::transitions).
    ///
    /// # Errors
    /// Those of [`run`](Self::run) for that value, the links and the channels.
    pub fn limits_at(&self, value: f64) -> Result<Option<Chain>> {
        Ok(self.setting(value)?.limits)
    }

    fn check(&self) -> Result<()> {
        let counts = [self.schemes.len(), self.lengths.len(), self.values.len()];
        let points = counts.into_iter().fold(1, usize::saturating_mul);
        Error::check("the number of combinations", points, 1, MAX_POINTS)?;
        Error::check("the number of blocks", self.blocks, 1, MAX_BLOCKS)?;
        if self.errors == Some(0) {
            Error::check("the number of errors", 0, 1, usize::MAX)?;
        }
        self.frame.map(frame::check_payload).transpose().map(drop)
    }

    /// Its builder, which asks for a soft code at this SNR if the sweep plans such codes.
    fn builder(&self, snr: Option<f64>) -> CodeBuilder {
        let is_planned = self.decisions == Some(Decisions::Soft) && !self.code.has_parity();
        let planned = snr.filter(|_| is_planned).map(|snr| snr.min(MAX_SOFT_SNR));
        planned
            .into_iter()
            .fold(self.code.clone(), CodeBuilder::soft)
    }

    fn setting(&self, value: f64) -> Result<Setting> {
        let (snr, flip, channels) = match self.decisions {
            None => (None, value, self.channels.clone()),
            Some(_) => (Some(value), 0.0, self.channels.clone().link_snrs([value])),
        };
        check_flip(flip)?;
        let links = self.builder(snr).alphabets()?;
        let noise = channels.noises(&links)?[0];
        // A channel that suits no link is a mistake in the sweep, and not in each of its points.
        let [from, to] = [0, 1].map(NodeId);
        let (link, reception) = (Link { from, to }, Reception::HardSlots);
        channels.open(link, links[0], (flip, noise), self.seed, reception)?;
        let decisions = self.decisions.unwrap_or(Decisions::Hard);
        Ok(Setting {
            snr,
            flip: noise.map_or(flip, Noise::flip),
            limits: channels.chain(self.code.choices().0, &links, &[flip], decisions)?,
            channels,
        })
    }
}
