//! Many simulations of one cascade, over schemes, block lengths and flip rates.

use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use core::time::Duration;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;
use std::{io, thread, vec};

use itertools::{Itertools, iproduct};
use relay_timing_core::NodeId;

use super::options::check_flip;
use super::pipeline::all_cores;
use super::{Event, Measurement, Network, Point, RandomBytes, Simulation};
use crate::capacity::Chain;
use crate::code::spec::Scheme;
use crate::code::{Code, CodeBuilder};
use crate::error::{Error, Result, refuse};
use crate::math::arith::SplitMix64;
use crate::stream::frame::{self, StreamFormat};
use crate::word::Alphabet;

/// The most combinations, and the most blocks for each.
const MAX_POINTS: usize = 100_000;
const MAX_BLOCKS: usize = u32::MAX as usize;

/// The time between two reports of progress.
const TICK: Duration = Duration::from_millis(100);

/// The blocks of one simulation between two looks at the shared state.
const STRIDE: u64 = 16;

/// Measures goodput and loss against the flip rate, for every combination of scheme, block length and
/// flip rate, on all cores.
///
/// Each combination gets a code that is planned for its flip rate, unless the builder has a noise of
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
    flips: Vec<f64>,
    blocks: usize,
    frame: Option<usize>,
    seed: u64,
    threads: Option<usize>,
}

/// What the threads of a sweep share.
#[derive(Default)]
struct SharedProgress {
    next: AtomicUsize,
    /// Not every 32-bit CPU has atomics of this width.
    blocks: Mutex<u64>,
    is_stopped: AtomicBool,
}

impl SharedProgress {
    /// Counts more blocks, and gives the total.
    fn add(&self, more: u64) -> u64 {
        let mut blocks = self.blocks.lock().unwrap_or_else(PoisonError::into_inner);
        *blocks += more;
        *blocks
    }
}

type Combination = (Scheme, usize, f64);

impl Sweep {
    /// A sweep of codes like this one over these flip rates.
    pub fn new(code: CodeBuilder, flips: impl Into<Vec<f64>>) -> Self {
        let (_, scheme, block) = code.choices();
        Self {
            code,
            schemes: vec![scheme],
            lengths: vec![block],
            flips: flips.into(),
            blocks: 20_000,
            frame: None,
            seed: 0,
            threads: None,
        }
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

    /// The seed of the data and the flips; 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The most threads that run nodes; by default one for each core.
    pub fn threads(self, threads: usize) -> Self {
        let threads = Some(threads);
        Self { threads, ..self }
    }

    /// Gives a point for each combination: by scheme, then by block length, then by flip rate. One
    /// without a code is no error; its [`outcome`](Point::outcome) has the reason.
    ///
    /// # Errors
    /// As [`io::ErrorKind::InvalidData`]: [`Error::Unsupported`] for a flip rate outside 0 to 1, and
    /// [`Error::Parameter`] for the links, the frame, or the number of blocks or of combinations.
    pub fn run(&self) -> io::Result<Vec<Point>> {
        self.run_with(|_| Ok(()))
    }

    /// [`run`](Self::run), which tells `progress` the share of its work that is done, about ten times
    /// a second and on the calling thread.
    ///
    /// # Errors
    /// Those of [`run`](Self::run), and those of `progress`, which stop the sweep.
    pub fn run_with(
        &self,
        mut progress: impl FnMut(f64) -> io::Result<()>,
    ) -> io::Result<Vec<Point>> {
        let links = self.check()?;
        let (schemes, lengths) = (self.schemes.iter().copied(), self.lengths.iter().copied());
        let all: Vec<Combination> = iproduct!(schemes, lengths, self.flips.clone()).collect();
        let cost = |&(_, block, _): &Combination| block.clamp(1, crate::limits::MAX_BLOCK) as u64;
        let total = all.iter().map(cost).sum::<u64>() as f64 * self.blocks as f64;
        // The long ones go first, so that the threads end together.
        let order = (0..all.len()).sorted_by_key(|&place| u64::MAX - cost(&all[place]));
        let order: Vec<usize> = order.collect();

        let threads = self.threads.unwrap_or_else(all_cores).max(1);
        let (workers, shared) = (threads.min(all.len()), SharedProgress::default());
        let work = |deliver: &mut dyn FnMut(_) -> bool| {
            while let Some(&place) = order.get(shared.next.fetch_add(1, Relaxed)) {
                let outcome =
                    self.measure(all[place], threads / workers, cost(&all[place]), &shared);
                if !deliver((place, outcome)) || shared.is_stopped.load(Relaxed) {
                    return;
                }
            }
        };
        let mut outcomes = Vec::new();
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            let spawn = |_: &usize| {
                let (sender, work) = (sender.clone(), &work);
                let worker = move || work(&mut |outcome| sender.send(outcome).is_ok());
                thread::Builder::new().spawn_scoped(scope, worker).is_ok()
            };
            if (0..workers).take_while(spawn).count() == 0 {
                work(&mut |outcome| sender.send(outcome).is_ok());
            }
            drop(sender);
            loop {
                match receiver.recv_timeout(TICK) {
                    Ok(outcome) => outcomes.push(outcome),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                }
                progress(shared.add(0) as f64 / total)
                    .inspect_err(|_| shared.is_stopped.store(true, Relaxed))?;
            }
        })
        .and_then(|()| {
            outcomes.sort_by_key(|(place, _)| *place);
            let point =
                |((scheme, block, flip), (_, outcome)): (Combination, (usize, io::Result<_>))| {
                    let limits = Chain::of_links(self.code.choices().0, &links, &[flip]);
                    Ok(Point {
                        scheme,
                        block,
                        flip,
                        capacity: limits.capacity(),
                        fixed_schedule: limits.fixed_schedule(),
                        outcome: match outcome {
                            Ok(measurement) => Ok(measurement),
                            Err(error) => Err(error.downcast::<Error>()?),
                        },
                    })
                };
            all.iter().copied().zip(outcomes).map(point).collect()
        })
    }

    /// Checks all that is common to the combinations, and gives the links.
    fn check(&self) -> Result<Vec<Alphabet>> {
        let counts = [self.schemes.len(), self.lengths.len(), self.flips.len()];
        let points = counts.into_iter().fold(1, usize::saturating_mul);
        Error::check("the number of combinations", points, 1, MAX_POINTS)?;
        Error::check("the number of blocks", self.blocks, 1, MAX_BLOCKS)?;
        self.flips.iter().copied().try_for_each(check_flip)?;
        self.frame.map(frame::check_payload).transpose()?;
        Ok(self.code.alphabets()?)
    }

    fn plan(&self, (scheme, block, flip): Combination) -> Result<Code> {
        let builder = self.code.clone().scheme(scheme).block(block);
        let code = match builder.has_noise() {
            true => builder.build()?,
            false => builder.noise(flip).build()?,
        };
        match code.shares() {
            [] => Ok(code),
            _ => refuse("a sweep measures one source, so its code takes no share"),
        }
    }

    /// Simulates one combination, and adds `cost` to the progress for each of its blocks.
    fn measure(
        &self,
        combination: Combination,
        threads: usize,
        cost: u64,
        shared: &SharedProgress,
    ) -> io::Result<Measurement> {
        let mut counted = 0;
        let mut count = |blocks: u64| {
            let blocks = blocks.min(self.blocks as u64);
            shared.add(cost * (blocks - counted));
            counted = blocks;
        };
        let mut run = || {
            let (code, (_, block, flip)) = (self.plan(combination)?, combination);
            let (network, channel) = (Network::cascade(&code), StreamFormat::of_source(&code));
            let payload = self.frame.unwrap_or_else(|| channel.default_payload());
            let mix = |seed: u64, part: u64| SplitMix64::new(seed).next() ^ part;
            let seed = [block as u64, flip.to_bits()]
                .into_iter()
                .fold(self.seed, mix);
            let data = RandomBytes::new(bytes_for(self.blocks, channel, payload), seed);
            let simulation = Simulation::new(&network).input(NodeId::SOURCE, data);
            let simulation = simulation.frame(payload).flip(flip, seed).threads(threads);
            let report = simulation.run_with(|event| match event {
                Event::Sent { node, block, .. } if node.0 == 0 && block % STRIDE == 0 => {
                    count(block);
                    match shared.is_stopped.load(Relaxed) {
                        true => Err(io::ErrorKind::Other.into()),
                        false => Ok(()),
                    }
                }
                _ => Ok(()),
            })?;
            Ok(Measurement::new(&code, &report))
        };
        let outcome = run();
        count(u64::MAX);
        outcome
    }
}

/// The bytes whose frames fill this many blocks, or as nearly as frames can. The last is a short one.
fn bytes_for(blocks: usize, channel: StreamFormat, payload: usize) -> u64 {
    let frames = blocks.saturating_sub(channel.blocks(0)) / channel.blocks(payload);
    let rest = blocks - frames * channel.blocks(payload);
    let last = crate::code::planner::least(1..=payload - 1, payload / 2, |len| {
        channel.blocks(len) > rest
    });
    frames as u64 * payload as u64 + last.unwrap_or(payload) as u64 - 1
}
