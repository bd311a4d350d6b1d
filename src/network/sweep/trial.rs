//! One point of a sweep: its code, its runs and its measurement.

use std::io;

use relay_timing_core::NodeId;

use super::workers::Progress;
use super::{Measurement, Setting, Sweep};
use crate::code::Code;
use crate::code::spec::Scheme;
use crate::error::{Result, refuse};
use crate::limits::MAX_NOISE;
use crate::math::arith::SplitMix64;
use crate::network::{Event, Network, RandomBytes, Simulation};
use crate::stream::frame::StreamFormat;

/// The blocks between two reports of progress.
const STRIDE: u64 = 16;

/// The most blocks of the clean run that counts a code's pulses.
const PULSE_BLOCKS: usize = 2_000;

pub(super) struct Trial<'a> {
    pub(super) sweep: &'a Sweep,
    pub(super) scheme: Scheme,
    pub(super) block: usize,
    pub(super) setting: &'a Setting,
}

impl Trial<'_> {
    fn plan(&self) -> Result<Code> {
        let builder = self
            .sweep
            .builder(self.setting.snr)
            .scheme(self.scheme)
            .block(self.block);
        let code = match builder.has_parity() {
            true => builder.build()?,
            false if self.setting.snr.is_some() && self.setting.flip > MAX_NOISE => {
                return refuse("parity for hard decisions needs an SNR of at least 8.2 dB");
            }
            false => builder.noise(self.setting.flip).build()?,
        };
        match code.shares() {
            [] => Ok(code),
            _ => refuse("a sweep measures one source, so its code takes no share"),
        }
    }

    fn seed(&self) -> u64 {
        let mix = |seed: u64, part: u64| SplitMix64::new(seed).next() ^ part;
        let value = self.setting.snr.unwrap_or(self.setting.flip);
        mix(mix(self.sweep.seed, self.block as u64), value.to_bits())
    }

    pub(super) fn measure(
        &self,
        threads: usize,
        progress: &mut Progress<'_>,
    ) -> io::Result<Measurement> {
        let (code, sweep, seed) = (self.plan()?, self.sweep, self.seed());
        let (network, format) = (Network::cascade(&code), StreamFormat::of_source(&code));
        let payload = sweep.frame.unwrap_or_else(|| format.default_payload());
        let clean = |blocks| {
            let data = RandomBytes::new(bytes_for(blocks, format, payload), seed);
            let simulation = Simulation::new(&network).input(NodeId::SOURCE, data);
            simulation.frame(payload).flip(0.0, seed).threads(threads)
        };
        let mut run = |blocks, most_losses| {
            let mut simulation = clean(blocks).flip(self.setting.own_flip(), seed);
            simulation.options.channels = self.setting.channels.clone();
            simulation.options.most_losses = most_losses;
            simulation.run_with(|event| match event {
                Event::Sent { node, block, .. } if node.0 == 0 && block % STRIDE == 0 => {
                    progress.reach(block as f64 / sweep.blocks as f64)
                }
                _ => Ok(()),
            })
        };
        let mut report = run(sweep.blocks, sweep.errors)?;
        // A run that is broken off leaves frames under way, as many as its threads had read ahead. The same
        // run up to the end of that frame has the same losses, and complete counts.
        if report.is_broken_off {
            let frames = (report.blocks() as usize).div_ceil(format.blocks(payload));
            let blocks = frames * format.blocks(payload) + format.blocks(0);
            report = run(blocks.min(sweep.blocks), None)?;
        }
        // A relay that has lost a block falls silent, so only an intact run shows what a bit costs.
        let cost = match self.setting.snr {
            Some(_) if !report.is_intact() => clean(sweep.blocks.min(PULSE_BLOCKS))
                .run()?
                .pulses_per_bit(),
            _ => report.pulses_per_bit(),
        };
        // A pulse of energy 1 meets noise of variance N0/2.
        let eb_n0 = |(snr, pulses): (f64, f64)| snr + 10.0 * libm::log10(pulses / 2.0);
        let eb_n0 = self.setting.snr.zip(cost).map(eb_n0);
        Ok(Measurement::new(&code, &report, eb_n0))
    }
}

/// The bytes whose frames fill this many blocks, or as nearly as frames can. The last is a short one.
fn bytes_for(blocks: usize, format: StreamFormat, payload: usize) -> u64 {
    let frames = blocks.saturating_sub(format.blocks(0)) / format.blocks(payload);
    let rest = blocks - frames * format.blocks(payload);
    let last = crate::code::planner::least(1..=payload - 1, payload / 2, |len| {
        format.blocks(len) > rest
    });
    frames as u64 * payload as u64 + last.unwrap_or(payload) as u64 - 1
}
