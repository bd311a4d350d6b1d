//! The flags that say how data travels, and what the links and clocks do to it.

use std::num::NonZero;

use relay_timing::network::{Impairment, Network, Simulation};

use crate::lists::{self, PerLink};

#[derive(Clone, clap::Args)]
pub struct Conditions {
    /// Most payload in a frame [default: 0.4% overhead; 32 blocks of packets]
    #[arg(long, value_name = "BYTES")]
    frame: Option<usize>,

    /// Each line of each input is a packet
    #[arg(long)]
    pub packets: bool,

    /// Packets arrive at random times, at X of the code's rate [default: all at once]
    #[arg(
        long,
        value_name = "X",
        requires = "packets",
        allow_negative_numbers = true
    )]
    pub load: Option<f64>,

    /// Each link changes each slot with probability P; or a P for each link [default: --noise, or 0 with --snr or --channel]
    #[arg(long, value_name = "P[,P...]", value_parser = flips, allow_negative_numbers = true)]
    flip: Option<PerLink<f64>>,

    /// On-off keying in Gaussian noise at this SNR, or one for each link; needs q = 1, which is then the default [default: --soft, unless there is --flip]
    #[arg(long, value_name = "DB[,DB...]", value_parser = lists::snrs, allow_hyphen_values = true)]
    pub snr: Option<PerLink<f64>>,

    /// erase:P, z:P or burst:P,SLOTS, and with --snr fade:SLOTS or leak:A, on each link; may repeat
    #[arg(long, value_name = "KIND:VALUES")]
    channel: Vec<Impairment>,

    /// Each node starts at a random slot; needs --soft, or --noise, which may be 0
    #[arg(long)]
    unaligned: bool,

    /// Each node's clock drops or repeats a slot with probability P; needs --noise or --soft
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub slip: Option<f64>,

    /// Each node recovers its slots from N samples a slot, 4 to 64; needs --noise or --soft, and q = 1, which is then the default
    #[arg(long, value_name = "N", conflicts_with = "slip")]
    pub samples: Option<usize>,

    /// The nodes' clocks are fast and slow in turn, and neighbours' differ by PPM
    #[arg(
        long,
        value_name = "PPM",
        requires = "samples",
        allow_negative_numbers = true
    )]
    drift: Option<f64>,

    /// A node is deaf for X slots after it sends, 0 to 1
    #[arg(
        long,
        value_name = "X",
        requires = "samples",
        allow_negative_numbers = true
    )]
    turnaround: Option<f64>,

    /// On a shared medium, a node hears its successor with A times its predecessor's amplitude [default: 1]
    #[arg(
        long,
        value_name = "A",
        requires = "samples",
        allow_negative_numbers = true
    )]
    successor_level: Option<f64>,

    /// Each node hears its successor too, even under a code for a directed medium
    #[arg(long)]
    pub overhear: bool,

    /// Seed of all that is random
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,

    /// Most threads that run nodes [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
}

fn flips(text: &str) -> Result<PerLink<f64>, String> {
    PerLink::parse(text, |value| lists::probability(value, 1.0))
}

impl Conditions {
    /// Whether the nodes are driven slot by slot.
    pub fn is_clocked(&self) -> bool {
        self.packets || self.unaligned || self.slip.is_some() || self.samples.is_some()
    }

    /// The conditions under which a code of rate `other` gets the same packets at the same times as
    /// one of `rate`.
    pub fn at_rate(&self, rate: f64, other: f64) -> Self {
        Self {
            load: self.load.map(|load| load * rate / other),
            ..self.clone()
        }
    }

    pub fn simulation<'a>(&self, network: &'a Network) -> Simulation<'a> {
        let mut run = Simulation::new(network)
            .seed(self.seed)
            .overhear(self.overhear);
        run = run.packets(self.packets).unaligned(self.unaligned);
        run = self.frame.into_iter().fold(run, Simulation::frame);
        run = self.load.into_iter().fold(run, Simulation::load);
        run = self.slip.into_iter().fold(run, Simulation::slip);
        run = self.samples.into_iter().fold(run, Simulation::samples);
        run = self.drift.into_iter().fold(run, Simulation::drift);
        run = self
            .turnaround
            .into_iter()
            .fold(run, Simulation::turnaround);
        run = (self.successor_level.into_iter()).fold(run, Simulation::successor_level);
        let threads = self.threads.map(NonZero::get);
        run = threads.into_iter().fold(run, Simulation::threads);
        run = self.channel.iter().copied().fold(run, Simulation::channel);
        let snrs = self.snr.iter().map(PerLink::values);
        run = snrs.fold(run, Simulation::link_snrs);
        let flips = self.flip.iter().map(PerLink::values);
        flips.fold(run, Simulation::link_flips)
    }
}
