//! A station's buffers, and their lengths at each node.

use crate::id::NodeId;
use crate::layout::{Layout, Words};
use crate::memory::{buffers, max};
use crate::{limbs, mask};

buffers! {
    /// All that lies in a station's memory.
    pub(super) struct Buffers {
        /// For each segment, a message and an extra.
        payloads,
        /// For each segment, a limb that says whether it has a payload in this block.
        is_busy,
        /// Two numbers as long as a relay's own value.
        own,
        /// The source's spare message, at relay 1.
        spare,
        /// A lane for each segment, in each of the `lag` cascades.
        lanes,
        /// The slots of one segment in which the successor listens.
        open,
        /// A relative pattern.
        pattern,
        /// Under a protected code, the slots of the whole block that a link's parity covers.
        covered,
        /// What the link's code works in.
        link,
    }
}

buffers! {
    /// All that a [`Lane`](super::lane::Lane) keeps from block to block.
    pub(super) struct LaneBuffers {
        /// The two counters of the ring.
        counters,
        /// The slots in which this node listens next.
        listening,
        /// On a shared medium, the slots in which its successor sends meanwhile.
        successor,
        /// A ring with an entry for each later relay: a message, and its pattern if some leg repeats it.
        /// Under an acknowledged fixed schedule, the successor's next two words.
        history,
        /// On a shared medium, the mask of the ring's entries that stand for idle blocks.
        idle_entries,
    }
}

/// The counts and lengths at one node. Lengths are in limbs.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    pub(super) buffers: Buffers<usize>,
    pub(super) lane: LaneBuffers<usize>,
    pub(super) message: usize,
    pub(super) extra: usize,
    /// An entry of a lane's history.
    pub(super) entry: usize,
    /// The nodes, from this one on, whose words it must know.
    pub(super) depth: usize,
    /// The segments that reach it, and those of them that start before it.
    pub(super) segments: usize,
    pub(super) heard: usize,
}

/// The limbs of the longest extra. Symbols can hold up to one symbol more than the extras need.
const fn longest_extra(layout: &Layout<'_>) -> usize {
    let (mut longest, mut legs) = (0, layout.legs);
    while let [leg, rest @ ..] = legs {
        let has_free_symbols = match leg.words {
            Words::Halving(symbols) | Words::Lexicographic(symbols) => symbols < leg.weight,
            _ => false,
        };
        if has_free_symbols || limbs::bit_len(leg.extras) > 1 {
            longest = max(longest, mask::limbs(limbs::bit_len(leg.extras) + 8));
        }
        legs = rest;
    }
    longest
}

/// The limbs of the longest value that a relay's parts can add up to.
const fn longest_own(layout: &Layout<'_>) -> usize {
    let (mut longest, mut bits, mut relay, mut parts) = (0, 0, 0, layout.parts);
    while let [part, rest @ ..] = parts {
        bits = limbs::bit_len(part.values) + if part.relay.0 == relay { bits } else { 0 };
        (longest, relay, parts) = (max(longest, mask::limbs(bits + 8)), part.relay.0, rest);
    }
    longest
}

const fn has_repeats(layout: &Layout<'_>) -> bool {
    let mut legs = layout.legs;
    while let [leg, rest @ ..] = legs {
        if leg.repeats {
            return true;
        }
        legs = rest;
    }
    false
}

impl Sizes {
    /// The sizes at a node, which is at most the sink.
    #[must_use]
    pub const fn new(layout: &Layout<'_>, NodeId(node): NodeId) -> Self {
        let (mut segments, mut bits) = (0, 0);
        while segments < layout.segments.len() && layout.segments[segments].source.0 <= node {
            bits = max(bits, layout.segments[segments].most_bits);
            segments += 1;
        }
        let depth = match layout.relays + 1 - node {
            0 => 0,
            _ if layout.legs[node].has_fixed_slots() => 1,
            nodes => nodes,
        };
        let (message, extra, mask) = (
            mask::limbs(bits),
            longest_extra(layout),
            mask::limbs(layout.block),
        );
        let pattern = mask.next_power_of_two();
        let entry = message + if has_repeats(layout) { pattern } else { 0 };
        let lane = LaneBuffers {
            counters: 1,
            listening: mask,
            successor: if layout.is_shared { mask } else { 0 },
            history: if depth == 1 && node < layout.relays && layout.is_acknowledged() {
                2 * layout.legs[node + 1].slots.div_ceil(8)
            } else {
                depth.saturating_sub(1) * entry
            },
            idle_entries: if layout.is_shared {
                mask::limbs(depth)
            } else {
                0
            },
        };
        let has_spare = node == 1 && limbs::bit_len(layout.legs[0].extras) > 1;
        let codes = &layout.link_codes;
        Self {
            buffers: Buffers {
                payloads: segments * (message + extra),
                is_busy: segments,
                own: 2 * longest_own(layout),
                spare: if has_spare { extra } else { 0 },
                lanes: layout.lag * segments * lane.total(),
                open: mask,
                pattern,
                covered: if layout.is_protected() { mask } else { 0 },
                link: max(codes.memory(node.wrapping_sub(1)), codes.memory(node)),
            },
            lane,
            message,
            extra,
            entry,
            depth,
            segments,
            heard: segments - (layout.segments[segments - 1].source.0 == node) as usize,
        }
    }

    /// Where a segment's lane starts among the lanes, in one of the `lag` cascades.
    #[inline]
    pub(super) const fn lane_start(&self, phase: usize, segment: usize) -> usize {
        (phase * self.segments + segment) * self.lane.total()
    }

    /// The limbs of the longest number.
    pub(crate) const fn number(&self) -> usize {
        max(self.message, max(self.extra, self.buffers.own / 2))
    }

    /// The limbs of a station's memory.
    #[must_use]
    pub const fn total(&self) -> usize {
        self.buffers.total()
    }
}
