//! Sets up the nodes and the accounting of a simulation.

use std::boxed::Box;
use std::collections::BTreeMap;
use std::vec::Vec;
use std::{format, io};

use relay_timing_core::{NodeId, SlotClock};

use super::accounting::{Accounting, Observer};
use super::acknowledged::{AcknowledgedSink, AcknowledgedSource};
use super::batch::InputQueue;
use super::channel::Reception;
use super::clock::Clock;
use super::clocked::{Clocked, ClockedSink, PortNode, PortRelay, PortSink, PortSource, SlotRelay};
use super::driver::{BlockRelay, BlockSink, Driver};
use super::engine::{IncomingLink, Runner};
use super::input::{Arrivals, Input, InputReader};
use super::lockstep::Lockstep;
use super::nodes::{Framing, QUEUE, RelayNode, SinkNode, SourceNode};
use super::options::{Flips, Options, Sampling};
use super::report::Limits;
use super::sampled::Sampled;
use super::waveform::Oscillator;
use super::xor::{Adder, Subtracter};
use super::{Channels, Job, Link, Network};
use crate::acknowledged;
use crate::capacity::Decisions;
use crate::code::Code;
use crate::error::{Error, Result, refuse};
use crate::limits::{MAX_PACKET, MAX_SIMULATION_MEMORY};
use crate::math::arith::SplitMix64;
use crate::medium::Medium;
use crate::stream::PacketLines;
use crate::stream::frame::StreamFormat;
use crate::word::Word;

/// On waveforms, the slots for which the other nodes have been on before the source.
const HEAD_START: f64 = 64.0;

/// The slot in which a node starts, and the seed of its clock.
#[derive(Clone, Copy)]
struct Start {
    slot: u64,
    seed: u64,
}

/// What drives a node's port.
#[derive(Clone)]
enum Pace {
    Slots(Clock),
    Samples(Box<SlotClock>),
}

impl Pace {
    fn drive(self, node: impl PortNode + 'static) -> Box<dyn Driver> {
        match self {
            Self::Slots(clock) => Box::new(Clocked { node, clock }),
            Self::Samples(clock) => Box::new(Sampled {
                node,
                clock: *clock,
            }),
        }
    }
}

/// A request that has passed its checks.
pub(super) struct Setup<'a> {
    network: &'a Network,
    options: &'a Options,
    flips: Vec<f64>,
    channels: Channels,
    sampling: Option<Sampling>,
    sources: BTreeMap<NodeId, StreamFormat>,
}

impl<'a> Setup<'a> {
    pub(super) fn new(network: &'a Network, options: &'a Options) -> Result<Self> {
        let flips = options.flips(network.code.as_ref())?;
        let sampling = options.sampling(network.code.as_ref())?;
        options.check(network.code.as_ref())?;
        let channel = |(node, job): (NodeId, &Job)| match job {
            Job::Source { code, .. } => Some(Ok((node, StreamFormat::of_source(code)))),
            Job::Relay { code, place } => {
                let share = code.share(*place)?;
                Some(StreamFormat::of_share(share).map(|channel| (node, channel)))
            }
            _ => None,
        };
        let setup = Self {
            network,
            options,
            flips,
            channels: options.channels(network.code.as_ref()),
            sampling,
            sources: network.jobs().filter_map(channel).collect::<Result<_>>()?,
        };
        setup.check_memory()?;
        Ok(setup)
    }

    fn payload(&self, channel: StreamFormat) -> usize {
        self.options
            .frame
            .unwrap_or_else(|| channel.default_payload())
    }

    fn check_memory(&self) -> Result<()> {
        let held = |&channel: &StreamFormat| match self.options.has_packets {
            true => QUEUE as u64,
            false => self.payload(channel) as u64,
        };
        let frames: u64 = self.sources.values().map(held).sum();
        let node = |code: &Code, place| (code.node_memory(place) + 2 * code.block()) as u64;
        // Each job's bytes for its node, and for frames.
        let memory = |(_, job): (NodeId, &Job)| match job {
            Job::Source { code, .. } => (node(code, NodeId::SOURCE), 3 * frames),
            Job::Relay { code, place } => (node(code, *place), 0),
            Job::Receiver { code, place, .. } => (node(code, *place), frames),
            Job::Adder { .. } | Job::Subtracter { .. } => (0, frames),
        };
        let add = |sum: (u64, u64), job: (u64, u64)| (sum.0 + job.0, sum.1 + job.1);
        let (for_nodes, for_frames) = self.network.jobs().map(memory).fold((0, 0), add);
        let (needed, limit) = (for_nodes + for_frames, MAX_SIMULATION_MEMORY as u64);
        // Asking for it all at once turns a cap on the process into an error, and not an abort later.
        let mut probe = Vec::<u8>::new();
        if needed > limit || probe.try_reserve_exact(needed as usize).is_err() {
            let advice = match for_frames > for_nodes && !self.options.has_packets {
                true => "most of it holds frames, so use a smaller frame",
                false => "use fewer relays or a shorter block",
            };
            return Err(Error::Memory {
                needed,
                limit,
                advice,
            });
        }
        drop(core::hint::black_box(probe));
        Ok(())
    }

    /// A frame arrives at most `lag` blocks per relay after it was sent. A relay's own frame leaves
    /// with a later block than the one for which it was made, a port holds blocks back, and a slow
    /// clock stretches all this.
    fn horizon(&self) -> u64 {
        let depth = |(_, job): (NodeId, &Job)| match job {
            Job::Receiver { code, place, .. } => (place.0 * code.lag().max(1)) as u64,
            _ => 0,
        };
        let horizon = self.network.jobs().map(depth).max().unwrap_or(0) + 3;
        match self.options.is_clocked() {
            true => 2 * horizon + 8,
            false => horizon,
        }
    }

    pub(super) fn build<'b>(
        &self,
        inputs: Vec<(NodeId, Input<'b>)>,
        observer: Observer<'b>,
    ) -> Result<(Vec<Runner>, Option<Lockstep>, Accounting<'b>)>
    where
        'a: 'b,
    {
        let (network, options) = (self.network, self.options);
        // The links draw their seeds first, so that no other option moves their flips.
        let mut seeds = SplitMix64::new(options.seed);
        let (incoming, mut echo) = self.incoming(&mut seeds)?;
        let starts = self.starts(&mut seeds);
        let mut accounting = Accounting::new(network, self.horizon(), observer);
        accounting.report.has_packets = options.has_packets;
        accounting.report.limits = self.limits()?;
        accounting.most_losses = options.most_losses;
        self.add_sources(inputs, &mut seeds, &mut accounting)?;

        let counts_noise = options.counts_noise(network.code.as_ref());
        let mut runners = Vec::new();
        for ((node, incoming), &start) in network.nodes.iter().zip(incoming).zip(&starts) {
            let (pace, mut drivers) = (self.pace(start)?, Vec::new());
            for (slots, job) in &node.jobs {
                let driver =
                    self.driver(node.id, job, slots.len(), pace.clone(), &mut accounting)?;
                drivers.push((slots.clone(), driver));
            }
            runners.push(Runner {
                place: runners.len(),
                incoming,
                echo: echo.take(),
                drivers,
                input_queue: InputQueue::default(),
                counts_noise,
                collisions: 0,
            });
        }
        let lockstep = self.lockstep(&runners, &starts);
        Ok((runners, lockstep, accounting))
    }

    /// The engine for nodes that cannot run ahead of each other.
    fn lockstep(&self, runners: &[Runner], starts: &[Start]) -> Option<Lockstep> {
        let lockstep = || Lockstep::new(runners, self.network.block, self.medium());
        let Some(sampling) = &self.sampling else {
            return (self.medium() == Medium::Shared).then(lockstep);
        };
        let oscillator = |(start, depth): (&Start, usize)| {
            // The source's slots are the simulation's. The others are at any phase, and have heard the quiet line.
            let earlier = HEAD_START + (start.seed >> 32) as f64 / 2f64.powi(32);
            let slots = start.slot as f64 - if depth == 0 { 0.0 } else { earlier };
            Oscillator {
                start: slots * sampling.samples as f64,
                period: (1.0 + (depth % 2) as f64 * sampling.drift / 1e6).recip(),
            }
        };
        let oscillators: Vec<_> = (starts.iter().zip(self.network.depths()))
            .map(oscillator)
            .collect();
        Some(lockstep().on_waveforms(runners, sampling, &oscillators))
    }

    fn medium(&self) -> Medium {
        self.options.medium(self.network.code.as_ref())
    }

    fn decisions(&self) -> Decisions {
        match self.network.code.as_ref().and_then(Code::soft) {
            Some(_) => Decisions::Soft,
            None => Decisions::Hard,
        }
    }

    fn limits(&self) -> Result<Option<Limits>> {
        let (network, options) = (self.network, self.options);
        let is_as_planned = matches!(options.flips, Flips::Planned) && options.channels.is_empty();
        if is_as_planned && !options.overhears {
            return Ok(Some(network.limits));
        }
        let (path, decisions) = (network.path(), self.decisions());
        let chain = (self.channels).chain(self.medium(), &path, &self.flips, decisions)?;
        Ok(chain.as_ref().map(Limits::of))
    }

    /// The links into each node, and the one on which an acknowledged source hears its echoes. That has the
    /// channel of link 0.
    fn incoming(
        &self,
        seeds: &mut SplitMix64,
    ) -> Result<(Vec<Vec<IncomingLink>>, Option<IncomingLink>)> {
        let (network, channels) = (self.network, &self.channels);
        let reception = match (self.sampling, self.decisions()) {
            (Some(_), _) => Reception::Samples,
            (None, Decisions::Soft) => Reception::SoftSlots,
            (None, Decisions::Hard) => Reception::HardSlots,
        };
        let (path, depths) = (network.path(), network.depths());
        let noises = channels.noises(&path)?;
        let mut link = |parent: usize, place: usize| {
            let (from, to) = (network.nodes[parent].id, network.nodes[place].id);
            let (link, depth) = (Link { from, to }, depths[parent.min(place)]);
            let noise = (self.flips[depth.min(self.flips.len() - 1)], noises[depth]);
            let line = channels.open(link, path[depth], noise, seeds.next(), reception)?;
            // A node with two parents would hear a leak twice.
            let is_first = network.nodes[place]
                .parents
                .first()
                .is_none_or(|&it| it == parent);
            let distant = match line.has_levels() && is_first {
                true => network.distant(place, self.medium()),
                false => Vec::new(),
            };
            Ok(IncomingLink {
                link,
                parent,
                distant,
                alphabet: path[depth],
                line,
            })
        };
        let nodes = network.nodes.iter().enumerate();
        let incoming = nodes
            .map(|(place, node)| node.parents.iter().map(|&at| link(at, place)).collect())
            .collect::<Result<_>>()?;
        let echo = network.is_acknowledged().then(|| link(1, 0));
        Ok((incoming, echo.transpose()?))
    }

    /// Each node's start. A node that started after the source would miss the first frame, so the source
    /// starts last.
    fn starts(&self, seeds: &mut SplitMix64) -> Vec<Start> {
        let options = self.options;
        let spread = if options.is_unaligned {
            self.network.block
        } else {
            1
        };
        let last = seeds.next() % spread as u64;
        let start = |place| {
            let slot = if place == 0 {
                last
            } else {
                seeds.next() % (last + 1)
            };
            let seed = seeds.next();
            Start { slot, seed }
        };
        (0..self.network.nodes.len()).map(start).collect()
    }

    /// What drives a node, unless it works block by block.
    fn pace(&self, start: Start) -> Result<Option<Pace>> {
        if let Some(sampling) = &self.sampling {
            return Ok(Some(Pace::Samples(sampling.clock()?.into())));
        }
        let clock = Clock::new(start.slot, self.options.slip.unwrap_or(0.0), start.seed);
        Ok(self.options.is_clocked().then_some(Pace::Slots(clock)))
    }

    fn add_sources<'b>(
        &self,
        given: Vec<(NodeId, Input<'b>)>,
        seeds: &mut SplitMix64,
        accounting: &mut Accounting<'b>,
    ) -> Result<()> {
        let mut inputs = BTreeMap::new();
        for (node, input) in given {
            if !self.sources.contains_key(&node) {
                return Err(Error::NoShare { node });
            }
            if inputs.insert(node, input).is_some() {
                return refuse(format!("node {node} has two inputs"));
            }
        }
        for (place, node) in self.network.nodes.iter().enumerate() {
            let Some(&channel) = self.sources.get(&node.id) else {
                continue;
            };
            let input = inputs.remove(&node.id);
            let input = input.unwrap_or_else(|| Box::new(io::empty()));
            if self.options.has_packets {
                let rate = channel.bits as f64 / self.network.block as f64;
                let load = self.options.load;
                let arrivals = load.map(|load| Arrivals::new(load * rate, seeds.next()));
                let (limit, queue) = self.packet_queue();
                let lines = PacketLines::with_limit(input, limit);
                accounting.add_source(place, InputReader::lines(lines, channel, arrivals), queue);
            } else {
                let supply = InputReader::frames(input, channel, self.payload(channel));
                accounting.add_source(place, supply, 0);
            }
        }
        Ok(())
    }

    /// The most bytes in a packet, and the most bits that the packets in a source's queue cost.
    fn packet_queue(&self) -> (usize, u64) {
        match &self.network.code {
            // An empty packet costs six times what it takes in the queue, which is rounded up to limbs.
            Some(code) if code.is_acknowledged() => (
                acknowledged::MAX_PACKET,
                8 * 7 * code.layout().outbox_bytes() as u64,
            ),
            // An empty packet takes a third as much in the queue as on the air. One packet has
            // partly left the queue, and one message may wait for its block.
            _ => (MAX_PACKET, 8 * 4 * QUEUE as u64),
        }
    }

    /// Sets up a job in `slots` slots.
    fn driver(
        &self,
        node: NodeId,
        job: &Job,
        slots: usize,
        pace: Option<Pace>,
        accounting: &mut Accounting<'_>,
    ) -> Result<Box<dyn Driver>> {
        match (job, pace.clone()) {
            (Job::Source { code, .. }, Some(pace)) if code.is_acknowledged() => {
                return Ok(pace.drive(AcknowledgedSource::new(code)?));
            }
            (Job::Receiver { code, source, .. }, Some(pace)) if code.is_acknowledged() => {
                let node = AcknowledgedSink::new(code, accounting.add_receiver(node, *source))?;
                return Ok(pace.drive(node));
            }
            _ => {}
        }
        let (has_packets, frame) = (self.options.has_packets, self.options.frame);
        let framing = Framing { has_packets, frame };
        let third = || Word::silent(slots / 3);
        // The code's node 0 is the network's node `source`.
        let mut receiving = |code: &Code, place, source| {
            let name = |sender| {
                if sender == NodeId::SOURCE {
                    source
                } else {
                    sender
                }
            };
            let register = |sender| accounting.add_receiver(node, name(sender));
            SinkNode::new(code, place, has_packets, register)
        };
        Ok(match job {
            Job::Source { code, idle_blocks } => {
                let sender = SourceNode::new(code, framing, *idle_blocks)?;
                match pace {
                    Some(pace) => pace.drive(PortSource::new(code, sender)?),
                    None => Box::new(sender),
                }
            }
            Job::Relay { code, .. } if code.lag() == 0 => Box::new(SlotRelay::new(code)),
            Job::Relay { code, place } => {
                let framing = self.sources.contains_key(&node).then_some(framing);
                let node = RelayNode::new(code, *place, framing)?;
                match pace {
                    Some(pace) => pace.drive(PortRelay::new(node)?),
                    None => Box::new(BlockRelay::new(node)),
                }
            }
            Job::Receiver {
                code,
                place,
                source,
            } => {
                let node = receiving(code, *place, *source)?;
                match pace {
                    Some(Pace::Slots(clock)) => Box::new(ClockedSink {
                        sink: PortSink::new(code, *place, node),
                        clock,
                        others: Word::silent(code.block()),
                    }),
                    Some(pace) => pace.drive(PortSink::new(code, *place, node)),
                    None => Box::new(BlockSink::new(node, code.block())),
                }
            }
            &Job::Adder { alphabet } => Box::new(Adder {
                alphabet,
                sum: third(),
                is_active: true,
            }),
            Job::Subtracter {
                code,
                heard,
                source,
            } => Box::new(Subtracter {
                alphabet: code.alphabet(),
                direct: heard.clone(),
                previous: third(),
                difference: third(),
                receiver: BlockSink::new(receiving(code, code.sink(), *source)?, code.block()),
            }),
        })
    }
}
