//! A code as plain data.
//!
//! The planner of the `relay-timing` crate makes these records, and `relay-timing plan --emit rust`
//! writes them as constants. They are not meant to be written by hand: nodes trust them to fit
//! together. No record will gain or lose a field, so emitted files keep compiling.
//!
//! Numbers are slices of 64-bit *limbs*, the least significant first. A set of slots is a *mask*:
//! limbs with one bit for each slot, slot 0 in the lowest bit.

use core::ops::Range;

use crate::id::NodeId;
use crate::link::LinkCodes;
pub use crate::link::bch::record::Parity;
pub use crate::link::ldpc::record::SoftParity;
use crate::{echo, limbs, mask};

/// All that the nodes of one cascade must agree on.
#[derive(Clone, Copy, Debug)]
pub struct Layout<'a> {
    pub(crate) block: usize,
    pub(crate) relays: usize,
    pub(crate) lag: usize,
    pub(crate) is_shared: bool,
    pub(crate) segments: &'a [Segment<'a>],
    pub(crate) legs: &'a [Leg<'a>],
    pub(crate) shares: &'a [Share],
    pub(crate) parts: &'a [Part<'a>],
    pub(crate) link_codes: LinkCodes<'a>,
    /// The first slot of the sink's answer, and the one after its last.
    answer: [usize; 2],
    /// Only [`with_answer`](Self::with_answer) names this function, so other firmware does not link it.
    pub(crate) echo_test: Option<echo::Test>,
}

/// A cascade within the block, from one source to the sink. The nodes before its source are silent
/// in its slots.
#[derive(Clone, Copy, Debug)]
pub struct Segment<'a> {
    /// The node that starts it: 0 in the first segment, and rising from there.
    pub source: NodeId,
    /// The index of its source's leg in the layout. The legs of the later nodes follow.
    pub first_leg: usize,
    /// The size of its message set.
    pub messages: &'a [u64],
    /// What its source adds to each message, modulo `messages`, so that constant data does not give
    /// long runs of equal slots.
    pub whitening: &'a [u64],
    /// Whether it can stay silent in a block that has a message. That silence counts as one more value.
    pub rests: bool,
    /// No word of its legs has an index of more bits.
    pub most_bits: usize,
}

/// One node's words in one segment.
#[derive(Clone, Copy, Debug)]
pub struct Leg<'a> {
    /// The number of symbols of its link.
    pub q: u8,
    /// The first slot that its words may use.
    pub start: usize,
    /// The number of slots from there that its words may use.
    pub slots: usize,
    /// The number of those slots in which its successor listens for it.
    pub listening: usize,
    /// The number in which it sends, or 0 if it uses silence as one more letter.
    pub weight: usize,
    /// How its words are numbered.
    pub words: Words<'a>,
    /// The number of values that a word carries beside the message.
    pub extras: &'a [u64],
    /// With a weight, on a directed medium: the mask of the slots that its predecessor avoids while it
    /// is idle. An empty mask stands for the first `weight` slots.
    ///
    /// Without a weight: the mask of the slots that all its words leave out, if there are such slots.
    pub idle: &'a [u64],
    /// Whether each message has the same pattern here as in the leg before.
    pub repeats: bool,
}

/// The numbering of a leg's words, within the slots in which its successor listens.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Words<'a> {
    /// The digits of `1 + message · extras + extra` in base q + 1.
    Letters,
    /// A pattern in halving order, with this many symbols of the message and the extra in the others.
    Halving(usize),
    /// The same in lexicographic order.
    Lexicographic(usize),
    /// The letters of all words, end to end.
    Table(&'a [u8]),
    /// Words that only the `relay-timing` crate knows.
    Foreign,
}

/// A relay's own part of each block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Share {
    relay: NodeId,
    bits: usize,
    steady: bool,
}

impl Share {
    /// The share of a relay that adds `bits` bits to a block, or nothing.
    #[must_use]
    pub const fn new(relay: NodeId, bits: usize) -> Self {
        let steady = false;
        Self {
            relay,
            bits,
            steady,
        }
    }

    /// The same share without a way to say "nothing".
    #[must_use]
    pub const fn steady(self) -> Self {
        let steady = true;
        Self { steady, ..self }
    }

    /// The relay that has its own data.
    #[must_use]
    pub const fn relay(&self) -> NodeId {
        self.relay
    }

    /// The bits that it adds to each block.
    #[must_use]
    pub const fn bits(&self) -> usize {
        self.bits
    }

    /// Whether it has no way to say "nothing", and sends 0 in its place.
    #[must_use]
    pub const fn is_steady(&self) -> bool {
        self.steady
    }
}

/// One digit of a relay's own value, and the segment that carries it: as the message in the relay's
/// own segment, and else in the symbols. Parts come by rising relay, the least significant first.
#[derive(Clone, Copy, Debug)]
pub struct Part<'a> {
    /// The relay.
    pub relay: NodeId,
    /// The index of the segment in the layout.
    pub segment: usize,
    /// The number of values that the digit takes.
    pub values: &'a [u64],
}

impl<'a> Layout<'a> {
    /// A layout without shares or parity.
    #[must_use]
    pub const fn new(
        block: usize,
        relays: usize,
        lag: usize,
        segments: &'a [Segment<'a>],
        legs: &'a [Leg<'a>],
    ) -> Self {
        Self {
            block,
            relays,
            lag,
            is_shared: false,
            segments,
            legs,
            shares: &[],
            parts: &[],
            link_codes: LinkCodes::Unprotected,
            answer: [0; 2],
            echo_test: None,
        }
    }

    /// Adds the relays' own data, by rising relay.
    #[must_use]
    pub const fn with_shares(self, shares: &'a [Share], parts: &'a [Part<'a>]) -> Self {
        Self {
            shares,
            parts,
            ..self
        }
    }

    /// Adds the parity of each link, the source's first.
    #[must_use]
    pub const fn with_parities(self, parities: &'a [Parity<'a>]) -> Self {
        Self {
            link_codes: LinkCodes::bch(parities),
            ..self
        }
    }

    /// Makes it a soft code, with the parity of each link, the source's first.
    #[must_use]
    pub const fn with_soft_parities(self, parities: &'a [SoftParity<'a>]) -> Self {
        Self {
            link_codes: LinkCodes::ldpc(parities),
            ..self
        }
    }

    /// Makes it a code for a shared medium, on which a node hears its successor too.
    #[must_use]
    pub const fn on_shared_medium(self) -> Self {
        let is_shared = true;
        Self { is_shared, ..self }
    }

    /// Makes a protected code for a shared medium an [acknowledged](crate::acknowledged) one, whose sink
    /// answers each block in these slots. It must have its parity already.
    #[must_use]
    pub const fn with_answer(self, slots: Range<usize>) -> Self {
        Self {
            answer: [slots.start, slots.end],
            echo_test: Some(match self.is_soft() {
                true => echo::is_heard::<true>,
                false => echo::is_heard::<false>,
            }),
            ..self
        }
    }

    /// Whether each node checks that its successor has passed its blocks on.
    #[must_use]
    pub const fn is_acknowledged(&self) -> bool {
        self.echo_test.is_some()
    }

    /// The slots in which the sink answers.
    #[doc(hidden)]
    #[must_use]
    pub const fn answer(&self) -> Range<usize> {
        self.answer[0]..self.answer[1]
    }

    /// The slots in a block, parity included.
    #[must_use]
    pub const fn block(&self) -> usize {
        self.block
    }

    /// The number of relays.
    #[must_use]
    pub const fn relays(&self) -> usize {
        self.relays
    }

    /// The node after the last relay.
    #[must_use]
    pub const fn sink(&self) -> NodeId {
        NodeId(self.relays + 1)
    }

    /// The blocks between hearing a message and sending it.
    #[must_use]
    pub const fn lag(&self) -> usize {
        self.lag
    }

    /// The idle blocks in a row after which no earlier block matters: the lag, and twice that on a
    /// shared medium. So many follow each frame.
    #[must_use]
    pub const fn idle_blocks(&self) -> usize {
        if self.is_shared {
            2 * self.lag
        } else {
            self.lag
        }
    }

    /// The whole bits that the source sends per block.
    #[must_use]
    pub const fn bits(&self) -> usize {
        limbs::bit_len(self.segments[0].messages) - 1
    }

    /// Its segments.
    #[doc(hidden)]
    #[must_use]
    pub const fn segments(&self) -> &'a [Segment<'a>] {
        self.segments
    }

    /// The legs of all segments.
    #[doc(hidden)]
    #[must_use]
    pub const fn legs(&self) -> &'a [Leg<'a>] {
        self.legs
    }

    /// The relays that send their own data.
    #[must_use]
    pub const fn shares(&self) -> &'a [Share] {
        self.shares
    }

    /// Where their data travels.
    #[doc(hidden)]
    #[must_use]
    pub const fn parts(&self) -> &'a [Part<'a>] {
        self.parts
    }

    /// The BCH code of each link, or none.
    #[doc(hidden)]
    #[must_use]
    pub const fn parities(&self) -> &'a [Parity<'a>] {
        match self.link_codes {
            LinkCodes::Bch(parities, _) => parities,
            _ => &[],
        }
    }

    /// The LDPC code of each link, or none.
    #[doc(hidden)]
    #[must_use]
    pub const fn soft_parities(&self) -> &'a [SoftParity<'a>] {
        match self.link_codes {
            LinkCodes::Ldpc(parities, _) => parities,
            _ => &[],
        }
    }

    /// The share of a relay.
    #[inline]
    pub(crate) const fn share(&self, relay: NodeId) -> Option<Share> {
        let mut place = 0;
        while place < self.shares.len() {
            if self.shares[place].relay.0 == relay.0 {
                return Some(self.shares[place]);
            }
            place += 1;
        }
        None
    }

    /// Whether its links take soft slots.
    pub(crate) const fn is_soft(&self) -> bool {
        matches!(self.link_codes, LinkCodes::Ldpc(..))
    }

    /// Whether its links have parity, and its idle blocks a beacon.
    pub(crate) const fn is_protected(&self) -> bool {
        self.link_codes.beacon(0).is_some()
    }
}

impl Leg<'_> {
    /// Whether its words lie in the same slots whatever the later nodes send.
    pub(crate) const fn has_fixed_slots(&self) -> bool {
        self.listening == self.slots || self.weight == 0 && !self.idle.is_empty()
    }

    /// Writes the mask of all slots that its words may use.
    pub(crate) fn usable_slots(&self, usable: &mut [u64]) {
        if self.weight == 0 && !self.idle.is_empty() {
            limbs::assign(usable, self.idle);
            mask::invert(&mut usable[..self.idle.len()], self.slots);
        } else {
            mask::set_first(usable, self.slots);
        }
    }
}

impl Segment<'_> {
    /// The index of a node's leg in the layout.
    pub(crate) const fn leg(&self, node: usize) -> usize {
        self.first_leg + node - self.source.0
    }
}
