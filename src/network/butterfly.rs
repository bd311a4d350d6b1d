//! The half-duplex butterfly: sources 1 and 2, relay 3, sinks 4 and 5, with the links 1–3, 1–4,
//! 2–3, 2–5, 3–4 and 3–5.

use core::ops::Range;
use std::vec;
use std::vec::Vec;

use relay_timing_core::NodeId;

use super::report::Limits;
use super::{Job, Network, Node};
use crate::capacity::Chain;
use crate::code::planner::least;
use crate::code::{Code, CodeBuilder};
use crate::error::{Error, Result};
use crate::limits::MAX_BLOCK;
use crate::medium::Medium;
use crate::stream::frame::StreamFormat;
use crate::word::Alphabet;

const SOURCES: [NodeId; 2] = [NodeId(1), NodeId(2)];

/// A sink that is out of step hears the relay's last word in the first idle block, and can only
/// recognise the second.
const IDLE_BLOCKS: usize = 2;

/// The shortest segment in which a one-relay code carries a bit.
fn shortest_segment(alphabet: Alphabet) -> usize {
    if alphabet.q() == 1 { 3 } else { 2 }
}

fn check_block(block: usize, shortest: usize) -> Result<()> {
    Error::check(
        "the block length of the butterfly",
        block,
        shortest,
        MAX_BLOCK,
    )
}

fn segment_code(alphabet: Alphabet, slots: usize, relays: usize) -> CodeBuilder {
    Code::builder().q(alphabet.q()).block(slots).relays(relays)
}

impl Network {
    /// The butterfly with timing codes. Source 1 has the first `first_slots` of each block and source
    /// 2 the others, each with a one-relay code. A sink that hears a source and the relay at once
    /// foresees the relay's pattern and ignores those slots.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless both parts have 2 slots or more (3 for q = 1).
    pub fn butterfly(alphabet: Alphabet, block: usize, first_slots: usize) -> Result<Self> {
        let shortest = shortest_segment(alphabet);
        check_block(block, 2 * shortest)?;
        Error::check(
            "the first source's number of slots",
            first_slots,
            shortest,
            block - shortest,
        )?;
        let mut jobs: [Jobs; 5] = Default::default();
        for (side, slots) in [0..first_slots, first_slots..block].into_iter().enumerate() {
            let (code, source) = (
                segment_code(alphabet, slots.len(), 1).build()?,
                SOURCES[side],
            );
            let mut assign = |node: usize, job| jobs[node].push((slots.clone(), job));
            let receiver = |place| Job::Receiver {
                code: code.clone(),
                place: NodeId(place),
                source,
            };
            assign(
                side,
                Job::Source {
                    code: code.clone(),
                    idle_blocks: Some(IDLE_BLOCKS),
                },
            );
            assign(
                2,
                Job::Relay {
                    code: code.clone(),
                    place: NodeId(1),
                },
            );
            assign(3 + side, receiver(1));
            assign(4 - side, receiver(2));
        }
        Ok(Self::of_butterfly(alphabet, block, jobs))
    }

    /// The [`butterfly`](Self::butterfly) whose time share lets two inputs of these sizes, in bytes,
    /// end together.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a block that is too short or too long.
    pub fn butterfly_for_sizes(alphabet: Alphabet, block: usize, sizes: [u64; 2]) -> Result<Self> {
        let shortest = shortest_segment(alphabet);
        check_block(block, 2 * shortest)?;
        let duration = |side: usize, slots: usize| {
            let code = segment_code(alphabet, slots, 1).table_budget(0).build();
            code.map_or(u128::MAX, |code| blocks_for(&code, sizes[side]))
        };
        let durations = |cut: usize| [duration(0, cut), duration(1, block - cut)];
        let cuts = shortest..=block - shortest;
        let crossing =
            least(cuts, block / 2, |cut| durations(cut).is_sorted()).unwrap_or(block - shortest);
        let longer = |&cut: &usize| durations(cut).into_iter().max();
        let cut = [crossing, (crossing - 1).max(shortest)]
            .into_iter()
            .min_by_key(longer);
        Self::butterfly(alphabet, block, cut.unwrap_or(crossing))
    }

    /// The butterfly with XOR coding, as a baseline. Each source has a third of the block, and in the
    /// last third the relay sends the sum of their letters modulo q + 1, one block later.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a block that is too short or too long.
    pub fn xor_butterfly(alphabet: Alphabet, block: usize) -> Result<Self> {
        check_block(block, 3 * (shortest_segment(alphabet) - 1))?;
        let third = block / 3;
        let code = segment_code(alphabet, third, 0).build()?;
        let mut jobs: [Jobs; 5] = Default::default();
        jobs[2].push((0..3 * third, Job::Adder { alphabet }));
        for side in 0..2 {
            let (slots, place) = (side * third..(side + 1) * third, code.sink());
            let (source, other) = (SOURCES[side], SOURCES[1 - side]);
            jobs[side].push((
                slots.clone(),
                Job::Source {
                    code: code.clone(),
                    idle_blocks: None,
                },
            ));
            jobs[3 + side] = vec![
                (
                    slots.clone(),
                    Job::Receiver {
                        code: code.clone(),
                        place,
                        source,
                    },
                ),
                (
                    0..3 * third,
                    Job::Subtracter {
                        code: code.clone(),
                        heard: slots,
                        source: other,
                    },
                ),
            ];
        }
        Ok(Self::of_butterfly(alphabet, block, jobs))
    }

    fn of_butterfly(alphabet: Alphabet, block: usize, jobs: [Jobs; 5]) -> Self {
        let parents = [vec![], vec![], vec![0, 1], vec![0, 2], vec![1, 2]];
        let nodes = (1..).map(NodeId).zip(parents).zip(jobs);
        Self {
            alphabet,
            block,
            nodes: nodes
                .map(|((id, parents), jobs)| Node { id, parents, jobs })
                .collect(),
            code: None,
            limits: Limits::of(&Chain::of_links(Medium::Directed, &[alphabet; 2], &[])),
        }
    }
}

type Jobs = Vec<(Range<usize>, Job)>;

/// The blocks that a source needs for `bytes` bytes in default frames.
fn blocks_for(code: &Code, bytes: u64) -> u128 {
    let channel = StreamFormat::of_source(code);
    let payload = channel.default_payload() as u64;
    let frame = |len: u64| (channel.blocks(len as usize) + IDLE_BLOCKS) as u128;
    u128::from(bytes / payload) * frame(payload) + frame(bytes % payload)
}
