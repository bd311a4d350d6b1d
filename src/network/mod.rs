//! Whole networks in one process: the real nodes, joined by the channel rule.
//!
//! A [`Network`] is a cascade, a tree or the butterfly. A [`Simulation`] feeds its sources, runs it
//! in memory that does not grow with the data, and compares what arrives. Its links can flip slots, add
//! Gaussian noise, or follow any [`Channel`]. A [`Sweep`] simulates many codes at many flip rates or SNRs.
//!
//! ```
//! use relay_timing::network::{Network, Simulation};
//! use relay_timing::{Code, NodeId};
//!
//! let network = Network::cascade(&Code::builder().build()?);
//! let data = vec![7; 500_000];
//! let report = Simulation::new(&network).input(NodeId(0), &data[..]).run()?;
//! assert!(report.is_intact() && report.collisions() == 0);
//! assert!(report.goodput() > 0.98 * network.capacity());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod accounting;
mod acknowledged;
mod batch;
mod butterfly;
mod channel;
mod clock;
mod clocked;
mod delays;
mod driver;
mod engine;
mod event;
mod input;
mod lockstep;
mod nodes;
mod options;
mod pipeline;
mod random;
mod report;
mod sampled;
mod setup;
mod simulation;
mod sweep;
mod tree;
mod waveform;
mod xor;

use core::ops::Range;
use std::io;
use std::vec;
use std::vec::Vec;

use itertools::Itertools;
use relay_timing_core::NodeId;

pub use channel::{Channel, Channels, Effect, Impairment, Level};
pub use delays::Delay;
pub use event::{Event, Link};
pub use random::RandomBytes;
pub use report::{Acknowledgements, LinkReport, Reception, Report};
pub use simulation::Simulation;
pub use sweep::{Estimate, Measurement, Point, Sweep};
pub use tree::Tree;

use crate::code::Code;
use crate::error::{Error, Result};
use crate::medium::Medium;
use crate::word::Alphabet;
use report::Limits;

/// Sends bytes from the source through every relay of a code, on clean links, and gives what the sink
/// decodes.
///
/// ```
/// let code = relay_timing::Code::builder().relays(3).build()?;
/// assert_eq!(relay_timing::round_trip(&code, b"over and out")?, b"over and out");
/// # Ok::<(), relay_timing::Error>(())
/// ```
///
/// # Errors
/// Those of [`Simulation::run`], and [`Error::Lost`] if any byte does not arrive.
pub fn round_trip(code: &Code, bytes: &[u8]) -> Result<Vec<u8>> {
    let (network, mut received) = (Network::cascade(code), Vec::with_capacity(bytes.len()));
    Simulation::new(&network)
        .input(NodeId::SOURCE, bytes)
        .flip(0.0, 0)
        .run_with(|event| match event {
            Event::Delivered {
                source: NodeId::SOURCE,
                bytes,
                ..
            } => io::Write::write_all(&mut received, bytes),
            Event::Lost { gap, .. } => Err(Error::Lost(gap).into()),
            _ => Ok(()),
        })
        .map_err(in_memory)?;
    Ok(received)
}

/// The error inside that of a call whose input and output are in memory.
fn in_memory(error: io::Error) -> Error {
    error.downcast().expect("slices and vectors do not fail")
}

/// What a node does in some of the slots of a block.
#[derive(Clone, Debug)]
enum Job {
    /// Node 0 of a code, which may follow each frame by another number of idle blocks than usual.
    Source {
        code: Code,
        idle_blocks: Option<usize>,
    },
    /// A relay of a code.
    Relay { code: Code, place: NodeId },
    /// A receiver at a place of a code, whose node 0 is the network's node `source`.
    Receiver {
        code: Code,
        place: NodeId,
        source: NodeId,
    },
    /// The relay of the XOR butterfly.
    Adder { alphabet: Alphabet },
    /// A sink of the XOR butterfly, for the source that it does not hear.
    Subtracter {
        code: Code,
        heard: Range<usize>,
        source: NodeId,
    },
}

#[derive(Clone, Debug)]
struct Node {
    id: NodeId,
    /// The places in the network of the nodes that it hears, all before its own.
    parents: Vec<usize>,
    jobs: Vec<(Range<usize>, Job)>,
}

impl Node {
    fn sends(&self) -> bool {
        let sends = |job: &Job| match job {
            Job::Source { .. } | Job::Relay { .. } | Job::Adder { .. } => true,
            Job::Receiver { code, .. } => code.is_acknowledged(),
            Job::Subtracter { .. } => false,
        };
        self.jobs.iter().any(|(_, job)| sends(job))
    }
}

/// Nodes, the links between them, and the codes that they use.
#[derive(Clone, Debug)]
pub struct Network {
    alphabet: Alphabet,
    block: usize,
    nodes: Vec<Node>,
    /// The code of a cascade or a tree.
    code: Option<Code>,
    /// The limits of its longest path, at the noise that its code was planned for.
    limits: Limits,
}

impl Network {
    /// A line of nodes: the source is 0, and the sink comes after the code's relays.
    #[must_use]
    pub fn cascade(code: &Code) -> Self {
        let node = |place: usize| {
            let (id, code) = (NodeId(place), code.clone());
            let job = match id {
                NodeId::SOURCE => Job::Source {
                    code,
                    idle_blocks: None,
                },
                _ if id == code.sink() => Job::Receiver {
                    code,
                    place: id,
                    source: NodeId::SOURCE,
                },
                _ => Job::Relay { code, place: id },
            };
            (id, place.checked_sub(1), vec![job])
        };
        Self::of_one_code(code, (0..=code.sink().0).map(node))
    }

    /// Nodes with one parent at most, whose jobs take the whole block.
    fn of_one_code(
        code: &Code,
        nodes: impl Iterator<Item = (NodeId, Option<usize>, Vec<Job>)>,
    ) -> Self {
        let node = |(id, parent, jobs): (NodeId, Option<usize>, Vec<Job>)| Node {
            id,
            parents: parent.into_iter().collect(),
            jobs: jobs.into_iter().map(|job| (0..code.block(), job)).collect(),
        };
        Self {
            alphabet: code.alphabet(),
            block: code.block(),
            nodes: nodes.map(node).collect(),
            code: Some(code.clone()),
            limits: Limits::of(&code.chain()),
        }
    }

    /// The symbols that its nodes send.
    #[must_use]
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The slots in a block.
    #[must_use]
    pub fn block(&self) -> usize {
        self.block
    }

    /// The nodes that send, each after those that it hears. The sink of an acknowledged code is one.
    pub fn senders(&self) -> impl Iterator<Item = NodeId> {
        self.nodes
            .iter()
            .filter(|node| node.sends())
            .map(|node| node.id)
    }

    /// The links on the longest way from a source to a node, or `None` if it has no such node.
    #[must_use]
    pub fn depth(&self, node: NodeId) -> Option<usize> {
        let place = self.nodes.iter().position(|other| other.id == node)?;
        Some(self.depths()[place])
    }

    fn depths(&self) -> Vec<usize> {
        let mut depths: Vec<usize> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let below = node.parents.iter().map(|&parent| depths[parent] + 1);
            depths.push(below.max().unwrap_or(0));
        }
        depths
    }

    fn jobs(&self) -> impl Iterator<Item = (NodeId, &Job)> {
        let nodes = self.nodes.iter();
        nodes.flat_map(|node| node.jobs.iter().map(|(_, job)| (node.id, job)))
    }

    /// The capacity of its longest path in bits per slot, at the noise that its code was planned for;
    /// [`Report::capacity`] has it for the links of a run. Relays with own data can exceed it together
    /// with the source, since their data takes fewer hops.
    #[must_use]
    pub fn capacity(&self) -> f64 {
        self.limits.capacity
    }

    /// The bits per slot on that path if its relays kept a fixed schedule.
    #[must_use]
    pub fn fixed_schedule(&self) -> f64 {
        self.limits.fixed_schedule
    }

    /// Random bytes for one of its sources. Under an acknowledged code they are lines of 20 to 200 bytes, so
    /// that each fits a packet.
    #[must_use]
    pub fn random_input(&self, len: u64, seed: u64) -> RandomBytes {
        match self.is_acknowledged() {
            true => RandomBytes::new(len, seed).in_lines(),
            false => RandomBytes::new(len, seed),
        }
    }

    fn is_acknowledged(&self) -> bool {
        self.code.as_ref().is_some_and(Code::is_acknowledged)
    }

    /// The symbols of each link on its longest path.
    fn path(&self) -> Vec<Alphabet> {
        let code = self.code.as_ref();
        code.map_or_else(|| vec![self.alphabet; 2], |code| code.links().to_vec())
    }

    /// The places of the nodes two hops from the one at `place` that it could hear on a medium.
    fn distant(&self, place: usize, medium: Medium) -> Vec<usize> {
        let heard = |at: usize| {
            let is_child = move |other: &usize| self.nodes[*other].parents.contains(&at);
            let children = (at..self.nodes.len()).filter(is_child);
            let parents = self.nodes[at].parents.iter().copied();
            parents.chain(children.take_while(move |_| medium == Medium::Shared))
        };
        let near: Vec<usize> = heard(place).chain([place]).collect();
        let far = heard(place).flat_map(heard);
        far.filter(|other| !near.contains(other)).unique().collect()
    }
}
