//! One run of a network: its inputs, its faults, and the nodes that it sets up.

use core::fmt;
use std::boxed::Box;
use std::collections::BTreeMap;
use std::format;
use std::io::{self, Read};
use std::vec::Vec;

use super::engine::{self, Air, Disturbance, Runner};
use super::ledger::{Input, Ledger};
use super::noise::Noise;
use super::roles::{Receiving, Relaying, Role, Sending};
use super::xor::{Adder, Subtracter};
use super::{Job, Network, Report};
use crate::error::{Error, Gap, Result};
use crate::limits::MAX_SIMULATION_MEMORY;
use crate::random::SplitMix64;
use crate::stream::frame::{self, Channel};
use crate::stream::{Decoder, Encoder, Forwarder};
use crate::{Code, NodeId, Slot, Word};

/// The way from one node to one that hears it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    /// The node that sends.
    pub from: NodeId,
    /// The node that hears.
    pub to: NodeId,
}

/// Something that happened in a simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A node's word, before any fault. Each block has one for each of the network's
    /// [`senders`](Network::senders), in their order.
    #[non_exhaustive]
    Sent {
        /// The node that sent it.
        node: NodeId,
        /// The block, from 0.
        block: u64,
        /// Its slots.
        word: &'a [Slot],
    },
    /// A frame that passed its check.
    #[non_exhaustive]
    Delivered {
        /// The node that has it.
        receiver: NodeId,
        /// The node whose stream it is.
        source: NodeId,
        /// The place of the bytes in that stream.
        offset: u64,
        /// The payload.
        bytes: &'a [u8],
    },
    /// Bytes that a receiver lacks.
    #[non_exhaustive]
    Lost {
        /// The node that lacks them.
        receiver: NodeId,
        /// Which they are.
        gap: Gap,
    },
}

/// A run of a [`Network`]. The [module](super) has an example.
#[must_use = "a simulation does nothing until it runs"]
pub struct Simulation<'a> {
    network: &'a Network,
    inputs: Vec<(NodeId, Input<'a>)>,
    frame: Option<usize>,
    flip: (f64, u64),
    disturbance: Option<Disturbance<'a>>,
}

impl<'a> Simulation<'a> {
    /// A run on clean links, in which every source has an empty stream.
    pub fn new(network: &'a Network) -> Self {
        Self {
            network,
            inputs: Vec::new(),
            frame: None,
            flip: (0.0, 0),
            disturbance: None,
        }
    }

    /// The bytes of a source: node 0 or a relay with a share in a cascade, the root of a tree, node 1
    /// or 2 of the butterfly.
    pub fn input(mut self, source: NodeId, bytes: impl Read + 'a) -> Self {
        self.inputs.push((source, Box::new(bytes)));
        self
    }

    /// The most payload in a frame, for all sources.
    pub fn frame(self, bytes: usize) -> Self {
        let frame = Some(bytes);
        Self { frame, ..self }
    }

    /// Makes each link change each slot, with this probability, to one of the other q letters. One
    /// seed gives the same faults on every machine.
    pub fn flip(self, probability: f64, seed: u64) -> Self {
        let flip = (probability, seed);
        Self { flip, ..self }
    }

    /// Lets you change the slots on each link in each block, after any flips.
    pub fn disturb(self, change: impl FnMut(Link, u64, &mut [Slot]) + 'a) -> Self {
        let disturbance = Some(Box::new(change) as Disturbance<'a>);
        Self {
            disturbance,
            ..self
        }
    }

    /// Runs until every node has sent its last block. Lost data is no error; the report has it.
    ///
    /// # Errors
    /// Those of the inputs. As [`io::ErrorKind::InvalidData`], before anything runs:
    /// [`Error::NoShare`] or [`Error::Unsupported`] for an input at a node that is no source or has one
    /// already, a probability outside 0 to 1 or a steady share; [`Error::Parameter`] for the frame size;
    /// [`Error::Memory`] above [`MAX_SIMULATION_MEMORY`].
    pub fn run(self) -> io::Result<Report> {
        self.run_with(|_| Ok(()))
    }

    /// [`run`](Self::run), with each event passed to `observer`.
    ///
    /// # Errors
    /// Those of [`run`](Self::run), and the observer's, which stop the run.
    pub fn run_with(
        mut self,
        mut observer: impl FnMut(Event<'_>) -> io::Result<()>,
    ) -> io::Result<Report> {
        let (network, (probability, seed)) = (self.network, self.flip);
        if !(0.0..=1.0).contains(&probability) {
            let reason =
                format!("the probability of a flip is {probability}, but must be from 0 to 1");
            return Err(Error::Unsupported(reason).into());
        }
        self.frame.map(frame::check_payload).transpose()?;
        let payloads = self.payloads()?;
        self.check_memory(&payloads)?;

        let mut ledger = Ledger::new(network.block, self.horizon(), &mut observer);
        let mut inputs = self.take_inputs(&payloads)?;
        for (&source, &payload) in &payloads {
            let input = inputs
                .remove(&source)
                .unwrap_or_else(|| Box::new(io::empty()));
            ledger.add_source(source, input, payload);
        }
        let mut seeds = SplitMix64::new(seed);
        let mut noise = || (probability > 0.0).then(|| Noise::new(probability, seeds.next()));
        let mut runners = Vec::new();
        for node in &network.nodes {
            let role = |(slots, job): &(core::ops::Range<usize>, Job)| {
                Ok((
                    slots.clone(),
                    role(
                        node.id,
                        job,
                        slots.len(),
                        payloads.get(&node.id),
                        &mut ledger,
                    )?,
                ))
            };
            runners.push(Runner {
                id: node.id,
                parents: node
                    .parents
                    .iter()
                    .map(|&parent| (parent, noise()))
                    .collect(),
                roles: node.jobs.iter().map(role).collect::<Result<_>>()?,
                sends: node.sends(),
                word: Word::silent(network.block),
                is_active: false,
            });
        }
        engine::run(
            runners,
            Air::new(network.alphabet, network.block, self.disturbance),
            ledger,
        )
    }

    fn jobs(&self) -> impl Iterator<Item = (NodeId, &'a Job)> {
        let nodes = self.network.nodes.iter();
        nodes.flat_map(|node| node.jobs.iter().map(|(_, job)| (node.id, job)))
    }

    /// A frame arrives at most one block per relay after it was sent, and a relay's own frame leaves
    /// with a later block than the one for which it was made.
    fn horizon(&self) -> u64 {
        let depth = |(_, job): (NodeId, &Job)| match job {
            Job::Receiver { place, .. } => place.0 as u64,
            _ => 0,
        };
        self.jobs().map(depth).max().unwrap_or(0) + 3
    }

    /// Each source, with the most payload of its frames.
    fn payloads(&self) -> Result<BTreeMap<NodeId, usize>> {
        let channel = |job: &Job| match job {
            Job::Source { code, .. } => Some(Ok(Channel::of_source(code))),
            Job::Relay { code, place } => code
                .shares()
                .iter()
                .find(|share| share.relay() == *place)
                .map(Channel::of_share),
            _ => None,
        };
        let payload = |channel: Channel| self.frame.unwrap_or_else(|| channel.default_payload());
        let sources = self
            .jobs()
            .filter_map(|(node, job)| Some((node, channel(job)?)));
        sources
            .map(|(node, channel)| Ok((node, payload(channel?))))
            .collect()
    }

    fn take_inputs(
        &mut self,
        sources: &BTreeMap<NodeId, usize>,
    ) -> Result<BTreeMap<NodeId, Input<'a>>> {
        let mut inputs = BTreeMap::new();
        for (node, input) in self.inputs.drain(..) {
            if !sources.contains_key(&node) {
                return Err(Error::NoShare { node });
            }
            if inputs.insert(node, input).is_some() {
                return Err(Error::Unsupported(format!("node {node} has two inputs")));
            }
        }
        Ok(inputs)
    }

    fn check_memory(&self, payloads: &BTreeMap<NodeId, usize>) -> Result<()> {
        let frames: u64 = payloads.values().map(|&payload| payload as u64).sum();
        let node = |code: &Code, place| (code.node_memory(place) + 2 * code.block()) as u64;
        let memory = |(_, job): (NodeId, &Job)| match job {
            Job::Source { code, .. } => node(code, NodeId::SOURCE) + 3 * frames,
            Job::Relay { code, place } => node(code, *place),
            Job::Receiver { code, place, .. } => node(code, *place) + frames,
            Job::Adder { .. } | Job::Subtracter { .. } => frames,
        };
        let (needed, limit) = (self.jobs().map(memory).sum(), MAX_SIMULATION_MEMORY as u64);
        // Asking for it all at once turns a cap on the process into an error, and not an abort later.
        let mut probe = Vec::<u8>::new();
        if needed > limit || probe.try_reserve_exact(needed as usize).is_err() {
            return Err(Error::Memory { needed, limit });
        }
        drop(core::hint::black_box(probe));
        Ok(())
    }
}

/// Sets up a job in `slots` slots. `payload` is that of the node's own frames, if it is a source.
fn role(
    node: NodeId,
    job: &Job,
    slots: usize,
    payload: Option<&usize>,
    ledger: &mut Ledger<'_>,
) -> Result<Box<dyn Role>> {
    let (third, is_active) = (|| Word::silent(slots / 3), true);
    Ok(match job {
        Job::Source { code, idle_blocks } => {
            let encoder = Encoder::new(code).with_idle_blocks(*idle_blocks);
            let encoder = payload
                .into_iter()
                .try_fold(encoder, |encoder, &bytes| encoder.with_frame(bytes))?;
            Box::new(Sending { node, encoder })
        }
        Job::Relay { code, place } => {
            let forwarder = Forwarder::new(code, *place)?;
            let forwarder = payload
                .into_iter()
                .try_fold(forwarder, |forwarder, &bytes| forwarder.with_frame(bytes))?;
            Box::new(Relaying {
                node,
                forwarder,
                is_active,
            })
        }
        Job::Receiver {
            code,
            place,
            source,
        } => Box::new(Receiving::new(
            node,
            Decoder::at(code, *place)?,
            *source,
            ledger,
        )),
        &Job::Adder { alphabet } => Box::new(Adder {
            alphabet,
            sum: third(),
            is_active,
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
            receiver: Receiving::new(node, Decoder::new(code)?, *source, ledger),
        }),
    })
}

impl fmt::Debug for Simulation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("frame", &self.frame)
            .field("flip", &self.flip)
            .finish_non_exhaustive()
    }
}
