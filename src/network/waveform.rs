//! Runs all nodes through a block on waveforms, each on its own oscillator.
//!
//! Time counts in the source's samples. A node holds its carrier on or off for each of its own samples, and
//! hears the mean of its neighbours' carriers over that time. The samples of all nodes are worked off in the
//! order in which they end, so every neighbour has always decided far enough.

use std::collections::VecDeque;
use std::vec::Vec;

use relay_timing_core::Slot;

use super::channel::Distortion;
use super::driver::Keying;
use super::engine::Runner;
use super::lockstep::{NodeBlock, Time};
use super::options::Sampling;
use crate::error::Result;

/// Every node's converter: the number for silence, and what a predecessor's carrier adds to it.
const ZERO: f64 = 16_384.0;
const UNIT: f64 = 4_096.0;

/// What a node hears while it is deaf: its own carrier overloads the converter.
const BLINDED: u16 = u16::MAX;

/// When a node's first sample begins, and how long each takes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Oscillator {
    pub(super) start: f64,
    pub(super) period: f64,
}

struct Radio {
    period: f64,
    /// The end of its current sample, and the start of its current slot.
    until: f64,
    since: f64,
    keying: Keying,
    /// The time for which it has sent, up to `until`.
    airtime: f64,
    /// The samples for which it is still deaf.
    deaf: usize,
    /// Those that it hears, each with its amplitude, and the sum of their airtimes at its last sample.
    neighbours: Vec<(usize, f64)>,
    heard: f64,
    /// The nodes whose links have this one as their sender.
    listeners: Vec<usize>,
    /// What its link does during the sender's current slot.
    distortion: Distortion,
    /// The slots of the simulation's block for which its word is written.
    written: usize,
}

impl Radio {
    fn airtime_at(&self, time: f64) -> f64 {
        self.airtime - f64::from(self.keying.now) * (self.until - time)
    }

    /// Whether it sends in most of the slot's time that starts now.
    fn sends_from(&self, time: f64, samples: f64) -> bool {
        match time - self.since < samples / 2.0 {
            true => self.keying.now,
            false => self.keying.next,
        }
    }
}

pub(super) struct Waveforms {
    samples: f64,
    turnaround: usize,
    radios: Vec<Radio>,
    /// The nodes, by the end of their current sample.
    order: VecDeque<usize>,
}

impl Waveforms {
    pub(super) fn new(
        sampling: &Sampling,
        oscillators: &[Oscillator],
        runners: &[Runner],
        nodes: &[NodeBlock],
    ) -> Self {
        let radio = |((runner, node), oscillator): ((&Runner, &NodeBlock), &Oscillator)| {
            let parents = runner.incoming.iter().map(|link| (link.parent, 1.0));
            let echoing = runner.echo.iter().map(|link| &link.parent);
            let children = node.children.iter().chain(echoing);
            Radio {
                period: oscillator.period,
                until: oscillator.start,
                since: oscillator.start,
                keying: Keying::default(),
                airtime: 0.0,
                deaf: 0,
                neighbours: parents
                    .chain(children.map(|&child| (child, sampling.successor)))
                    .collect(),
                heard: 0.0,
                listeners: Vec::new(),
                distortion: Distortion::NONE,
                written: 0,
            }
        };
        let mut radios: Vec<_> = runners
            .iter()
            .zip(nodes)
            .zip(oscillators)
            .map(radio)
            .collect();
        for runner in runners {
            for link in runner.incoming.iter().chain(&runner.echo) {
                radios[link.parent].listeners.push(runner.place);
            }
        }
        let mut order: Vec<usize> = (0..radios.len()).collect();
        order.sort_by(|&a, &b| radios[a].until.total_cmp(&radios[b].until));
        Self {
            samples: sampling.samples as f64,
            turnaround: sampling.deaf_samples(),
            radios,
            order: order.into(),
        }
    }

    /// Runs all samples that end within a block, and writes each node's word: its carrier in the middle of each slot.
    pub(super) fn run_block(
        &mut self,
        runners: &mut [Runner],
        nodes: &mut [NodeBlock],
        time: &mut Time<'_>,
    ) -> Result<()> {
        let end = time.len as f64 * self.samples;
        while self.radios[self.order[0]].until < end {
            let place = self.order.pop_front().expect("a network has nodes");
            self.sample(place, runners, &mut nodes[place], time)?;
            let until = self.radios[place].until;
            let earlier = |&other: &usize| self.radios[other].until <= until;
            match self.order.iter().rposition(earlier) {
                Some(last) if last + 1 == self.order.len() => self.order.push_back(place),
                last => self.order.insert(last.map_or(0, |last| last + 1), place),
            }
        }
        for radio in &mut self.radios {
            (radio.until, radio.since, radio.written) = (radio.until - end, radio.since - end, 0);
        }
        Ok(())
    }

    /// Ends a node's current sample, and begins the next.
    fn sample(
        &mut self,
        place: usize,
        runners: &mut [Runner],
        node: &mut NodeBlock,
        time: &mut Time<'_>,
    ) -> Result<()> {
        let now = self.radios[place].until;
        let slot = (now / self.samples) as usize;
        let heard = self.hear(place, &mut runners[place], node.overridden(slot));
        let (is_deaf, mut keying, mut is_first) = (self.radios[place].deaf > 0, None, true);
        time.drive(&mut runners[place], slot, |driver, context| {
            // The receiver of a tree's inner node knows when that node's relay sends.
            let blinded = is_first.then_some(BLINDED);
            let keyed = driver.sample(if is_deaf { blinded } else { heard }, context)?;
            keying = if is_first { keyed } else { keying };
            is_first = false;
            Ok(())
        })?;

        let radio = &mut self.radios[place];
        if let Some(keying) = keying {
            (radio.keying, radio.since) = (keying, now);
        }
        radio.until += radio.period;
        radio.deaf = radio.deaf.saturating_sub(1);
        if radio.keying.now {
            (radio.airtime, radio.deaf) = (radio.airtime + radio.period, 1 + self.turnaround);
        }
        while radio.written < time.len && (radio.written as f64 + 0.5) * self.samples < radio.until
        {
            node.word[radio.written] = radio.keying.now.into();
            radio.written += 1;
        }
        if keying.is_some() {
            self.distort_links_of(place, runners, now);
        }
        Ok(())
    }

    /// What the converter of a node gives for its current sample.
    fn hear(&mut self, place: usize, runner: &mut Runner, set: Option<Slot>) -> Option<u16> {
        let radio = &self.radios[place];
        let airtime = |&(other, amplitude): &(usize, f64)| {
            amplitude * self.radios[other].airtime_at(radio.until)
        };
        let total = radio.neighbours.iter().map(airtime).sum();
        let radio = &mut self.radios[place];
        let arriving = (total - core::mem::replace(&mut radio.heard, total)) / radio.period;
        let link = runner.incoming.first_mut().or(runner.echo.as_mut())?;
        let distortion = set.map_or(radio.distortion, Distortion::to);
        let level = distortion.apply(arriving)? + link.line.sample_noise(self.samples);
        Some((ZERO + UNIT * level) as u16)
    }

    /// Lets the channels act on the slot that a node has just begun, on each link from that node.
    fn distort_links_of(&mut self, place: usize, runners: &mut [Runner], now: f64) {
        for index in 0..self.radios[place].listeners.len() {
            let listener = self.radios[place].listeners[index];
            let sends = |other: usize| self.radios[other].sends_from(now, self.samples);
            let mut neighbours = self.radios[listener].neighbours.iter();
            let arriving = neighbours.any(|&(other, _)| sends(other));
            let Runner { incoming, echo, .. } = &mut runners[listener];
            if let Some(link) = incoming.first_mut().or(echo.as_mut()) {
                let distant = link.distant.iter().filter(|&&other| sends(other)).count();
                self.radios[listener].distortion = link.line.distort(arriving, distant);
            }
        }
    }
}
