//! Chooses the blocks that `--svg` draws.
//!
//! A run's first words hold a frame's header, which is mostly zeros and looks like a fixed schedule.
//! So the picture starts where every node's word depends on payload alone.

use std::io;

use anyhow::Result;
use relay_timing::limits::MAX_FRAME;
use relay_timing::network::{Event, Network, Simulation};
use relay_timing::{Code, Medium, NodeId, Scheme, Slot};

use super::conditions::Conditions;
use crate::plot::{self, Panel, Row};

const HEADER_BITS: usize = 128;

/// A network to draw.
pub struct Subject<'a> {
    pub network: &'a Network,
    heading: String,
    sources: Vec<NodeId>,
    /// The blocks that a message takes for a hop, and the blocks before the first of payload.
    lag: usize,
    opening: usize,
    idle_blocks: usize,
    medium: Medium,
    is_acknowledged: bool,
}

impl<'a> Subject<'a> {
    pub fn of_code(network: &'a Network, code: &Code) -> Self {
        let is_shared = code.medium() == Medium::Shared;
        let (name, idea) = match code.scheme() {
            Scheme::Fixed if is_shared && code.relays() > 1 => (
                "Fixed schedule",
                "Each node sends in its third, whatever the message.",
            ),
            Scheme::Timing if is_shared => (
                "Timing code on a shared medium",
                "The message picks the slots, so their places carry data. The two nodes before keep out of them.",
            ),
            Scheme::Fixed => (
                "Fixed schedule",
                "Each node sends in its half, whatever the message.",
            ),
            Scheme::Timing => (
                "Timing code",
                "The message picks the slots, so their places carry data. The node before keeps out of them.",
            ),
            Scheme::Forward => (
                "Symbol forwarding",
                "Each relay repeats what it heard a slot later.",
            ),
            _ => ("Blind timing code", "The message picks the slots."),
        };
        let relays = code.shares().iter().map(|share| share.relay());
        let beacons = match code.is_acknowledged() {
            // The source pauses, and waits for its opening mark to be confirmed.
            true => code.lag() * (2 * code.relays() + 4) + 6,
            false => code.protection().map_or(0, |_| code.idle_blocks()),
        };
        let (bits, block) = (code.bits(), code.block());
        Self {
            network,
            heading: format!("{name}: {bits} bits in each block of {block} slots\n{idea}"),
            sources: network.senders().take(1).chain(relays).collect(),
            lag: code.lag(),
            opening: beacons + HEADER_BITS.div_ceil(bits),
            idle_blocks: code.idle_blocks(),
            medium: code.medium(),
            is_acknowledged: code.is_acknowledged(),
        }
    }

    pub fn of_butterfly(network: &'a Network, name: &str) -> Self {
        Self {
            network,
            heading: format!("{name}\nNodes 1 and 2 are the sources, and node 3 is the relay."),
            sources: vec![NodeId(1), NodeId(2)],
            lag: 1,
            // A source has about a third of a bit for each slot of the block, or more.
            opening: (3 * HEADER_BITS).div_ceil(network.block()),
            idle_blocks: 1,
            medium: Medium::Directed,
            is_acknowledged: false,
        }
    }
}

/// Some blocks in a row, at the first senders.
pub struct Window {
    nodes: Vec<NodeId>,
    panel: Panel,
    first: u64,
    /// The blocks after which the input may end.
    needed: u64,
    seen: u64,
}

impl Window {
    pub fn new(subject: &Subject<'_>) -> Self {
        let network = subject.network;
        let nodes: Vec<_> = network.senders().take(plot::MAX_ROWS).collect();
        let row = |&node: &NodeId| Row {
            label: format!("node {node}"),
            depth: network.depth(node).unwrap_or(0),
            slots: Vec::new(),
        };
        let rows: Vec<Row> = nodes.iter().map(row).collect();
        let deepest = rows.iter().map(|row| row.depth).max().unwrap_or(0);
        let blocks = (subject.lag * deepest + 1).clamp(4, plot::MAX_BLOCKS);
        let first = (subject.opening + subject.lag * deepest) as u64;
        let last = network
            .senders()
            .last()
            .and_then(|node| network.depth(node));
        Self {
            nodes,
            first,
            // The padded block and the idle ones follow, and then the relays' lag.
            needed: first
                + (blocks + 1 + subject.idle_blocks + subject.lag.max(1) * last.unwrap_or(0))
                    as u64,
            seen: 0,
            panel: Panel {
                heading: subject.heading.clone(),
                rows,
                senders: network.senders().count(),
                blocks,
                lag: subject.lag,
                is_shared: subject.medium == Medium::Shared,
            },
        }
    }

    fn end(&self) -> u64 {
        self.first + self.panel.blocks as u64
    }

    pub fn record(&mut self, event: Event<'_>) {
        let Event::Sent {
            node, block, word, ..
        } = event
        else {
            return;
        };
        self.seen = block + 1;
        if (self.first..self.end()).contains(&block)
            && let Some(row) = self.nodes.iter().position(|&other| other == node)
        {
            self.panel.rows[row].slots.extend(Slot::as_bytes(word));
        }
    }

    /// The window of a run on random data that never ends.
    fn sample(subject: &Subject<'_>, blocks: usize, conditions: &Conditions) -> Result<Self> {
        let mut window = Self::new(subject);
        window.panel.blocks = blocks;
        // One frame lasts to the window's end, even at a byte in each slot.
        let frame = (window.end() as usize * subject.network.block()).min(MAX_FRAME);
        let simulation = Simulation::new(subject.network).flip(0.0, 0);
        let mut simulation = match subject.is_acknowledged {
            true => simulation.packets(true),
            false => simulation.frame(frame).overhear(conditions.overhear),
        };
        for &node in &subject.sources {
            let seed = conditions.seed.wrapping_add(node.0 as u64);
            let bytes = subject.network.random_input(u64::MAX, seed);
            simulation = simulation.input(node, bytes);
        }
        let outcome = simulation.run_with(|event| {
            window.record(event);
            match window.seen > window.end() {
                true => Err(io::ErrorKind::Other.into()),
                false => Ok(()),
            }
        });
        match outcome {
            Err(error) if window.seen <= window.end() => Err(error.into()),
            _ => Ok(window),
        }
    }
}

/// Draws the first subject from the window of its run if that is full of payload, and all else from
/// runs on random data.
pub fn draw(
    subjects: &[Subject<'_>],
    run: Option<Window>,
    conditions: &Conditions,
) -> Result<String> {
    let (network, blocks) = (subjects[0].network, Window::new(&subjects[0]).panel.blocks);
    let (first, origin) = match run {
        Some(run) if run.seen >= run.needed => {
            let origin = format!(
                "The first panel shows blocks {} to {} of the run.",
                run.first,
                run.end() - 1
            );
            (run, origin)
        }
        run => {
            let origin = match run {
                Some(_) => {
                    "The input is too short to fill these blocks, so they carry random data."
                }
                None => "These blocks carry random data between nodes that are in step.",
            };
            (
                Window::sample(&subjects[0], blocks, conditions)?,
                origin.into(),
            )
        }
    };
    let mut panels = vec![first.panel];
    for subject in &subjects[1..] {
        panels.push(Window::sample(subject, blocks, conditions)?.panel);
    }
    plot::timing_diagram(&panels, network.block(), network.alphabet().q(), &origin)
}
