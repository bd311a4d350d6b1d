//! The choices that make up a code, and the rules that they must keep under every scheme.

mod key;
mod protection;

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::vec::Vec;

use itertools::Itertools;
use num_bigint::BigUint;
use relay_timing_core::{NodeId, Share};

pub(crate) use key::{At, Key, KeyedError};
pub use protection::Protection;

use crate::codebook::{SharedCodebook, Table};
use crate::error::{Error, Result, refuse};
use crate::limits::MAX_BLOCK;
use crate::medium::Medium;
use crate::numbering::Order;
use crate::word::{Alphabet, Pattern};

/// How the nodes of a cascade work together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// The message chooses the slots in which each relay sends, and its predecessor avoids them.
    /// It approaches capacity.
    #[default]
    Timing,
    /// The source sends an erasure code in all slots, so that relay 1 can put its own data into
    /// its pattern too. It needs a share for relay 1 and no other, and q + 1 prime.
    Blind,
    /// The source never sends in two neighbouring slots, and each relay repeats a slot one slot
    /// later (Kschischang and Lutz). The rate is that of an endless cascade. On a shared medium two
    /// silent slots follow each transmission.
    Forward,
    /// Even nodes send at the start of each block and odd nodes at its end, with silence as one more
    /// letter. This is the usual way, and the one to measure a gain against. On a shared medium there
    /// are three turns.
    Fixed,
}

named!(
    Scheme,
    "scheme",
    Timing = "timing",
    Blind = "blind",
    Forward = "forward",
    Fixed = "fixed"
);

/// The values that a share takes: its messages, and "nothing" if it can say that.
pub(crate) fn share_values(share: &Share) -> BigUint {
    (BigUint::from(1u8) << share.bits()) + u8::from(!share.is_steady())
}

/// The last slots of each block, in which the relay with own data is the source of a shortened
/// cascade and the nodes before it are silent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SecondSegment {
    pub(crate) slots: usize,
    pub(crate) weights: Vec<usize>,
}

impl SecondSegment {
    /// Its length.
    #[must_use]
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// The weights of the relays after the one with own data.
    #[must_use]
    pub fn weights(&self) -> &[usize] {
        &self.weights
    }
}

/// Under time-sharing, the slots in which one relay is the source of a shortened cascade and the
/// nodes before it are silent. Such segments follow the source's, by rising relay.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RelaySegment {
    pub(crate) relay: NodeId,
    pub(crate) slots: usize,
    pub(crate) weights: Vec<usize>,
    pub(crate) carries: Vec<usize>,
}

impl RelaySegment {
    /// The relay that is its source.
    #[must_use]
    pub fn relay(&self) -> NodeId {
        self.relay
    }

    /// Its length.
    #[must_use]
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// The weights of the relays after its source.
    #[must_use]
    pub fn weights(&self) -> &[usize] {
        &self.weights
    }

    /// For each later relay with a share, the bits of that share which ride in this segment's symbols.
    #[must_use]
    pub fn carries(&self) -> &[usize] {
        &self.carries
    }
}

/// Everything about a code but the size of its message set.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spec {
    /// The source's first.
    pub(crate) links: Vec<Alphabet>,
    pub(crate) medium: Medium,
    pub(crate) is_acknowledged: bool,
    pub(crate) block: usize,
    pub(crate) scheme: Scheme,
    pub(crate) order: Order,
    pub(crate) lag: usize,
    pub(crate) weights: Vec<usize>,
    /// By rising relay.
    pub(crate) shares: Vec<Share>,
    pub(crate) second: Option<SecondSegment>,
    /// Whether the planner may give each source a segment.
    pub(crate) time_sharing: bool,
    pub(crate) segments: Vec<RelaySegment>,
    pub(crate) protection: Option<Protection>,
    pub(crate) spare: bool,
    pub(crate) tables: BTreeMap<NodeId, Table>,
    pub(crate) codebooks: BTreeMap<NodeId, SharedCodebook>,
    pub(crate) idle: BTreeMap<NodeId, Pattern>,
}

impl Spec {
    pub(crate) fn relays(&self) -> usize {
        self.links.len() - 1
    }

    /// The largest alphabet of any link.
    pub(crate) fn alphabet(&self) -> Alphabet {
        self.links
            .iter()
            .copied()
            .fold(self.links[0], Alphabet::max)
    }

    pub(crate) fn has_equal_links(&self) -> bool {
        self.links.iter().all_equal()
    }

    /// The SNR of each link, if it is a soft code.
    pub(crate) fn soft(&self) -> Option<&[f64]> {
        self.protection.as_ref()?.soft()
    }

    /// The slots of a block that the parity leaves.
    pub(crate) fn ordinary_slots(&self) -> usize {
        self.block.saturating_sub(
            self.protection
                .as_ref()
                .map_or(0, |protection| protection.slots),
        )
    }

    /// The slots of the source's segment.
    pub(crate) fn first_slots(&self) -> usize {
        let second = self.second.iter().map(|second| second.slots);
        let others = second.chain(self.segments.iter().map(|segment| segment.slots));
        others.fold(self.ordinary_slots(), usize::saturating_sub)
    }

    /// Checks what does not depend on the scheme or the weights.
    pub(crate) fn check_request(&self) -> Result<(), KeyedError> {
        Error::check("the block length", self.block, 1, MAX_BLOCK).at(Key::Block)?;
        Error::check("the lag", self.lag, 1, 2).at(Key::Lag)?;
        let mut neighbours = self.shares.iter().map(Share::relay).tuple_windows();
        if let Some((relay, _)) = neighbours.find(|(a, b)| a == b) {
            return refuse(format!("relay {relay} has two shares")).at(Key::Share(relay));
        }
        for share in &self.shares {
            let relay = share.relay();
            Error::check_node(relay, "relay", 1, self.relays()).at(Key::Share(relay))?;
            if share.bits() == 0 {
                let reason = format!("relay {relay} has a share of 0 bits, but needs at least 1");
                return refuse(reason).at(Key::Share(relay));
            }
        }
        Ok(())
    }

    /// Refuses what only the timing scheme has.
    pub(crate) fn refuse_custom(&self) -> Result<(), KeyedError> {
        let scheme = self.scheme;
        if self.time_sharing || !self.segments.is_empty() {
            let key = self
                .segments
                .first()
                .map_or(Key::Scheme, |first| Key::Segment(first.relay));
            return refuse(format!(
                "the {scheme} scheme has no time-sharing; the timing scheme has"
            ))
            .at(key);
        }
        let spare = self.spare.then_some(Key::Spare).into_iter();
        let mut keys = spare
            .chain(self.second.as_ref().map(|_| Key::SecondSegment))
            .chain(
                self.tables
                    .keys()
                    .chain(self.codebooks.keys())
                    .copied()
                    .map(Key::Table),
            )
            .chain(self.idle.keys().copied().map(Key::Idle));
        let reason =
            format!("the {scheme} scheme has no tables, idle patterns, segments or spare messages");
        keys.next().map_or(Ok(()), |key| refuse(reason).at(key))
    }

    /// Refuses parity for this reason, and with it lag 2 and unequal links.
    pub(crate) fn refuse_real_links(&self, reason: &str) -> Result<(), KeyedError> {
        let (what, key) = match self {
            Self {
                protection: Some(_),
                ..
            } => (format!("parity against noise, since {reason}"), Key::Noise),
            Self { lag: 2.., .. } => ("lag 2".into(), Key::Lag),
            _ if !self.has_equal_links() => ("unequal links".into(), Key::Links),
            _ => return Ok(()),
        };
        refuse(format!(
            "the {} scheme has no {what}; use the timing or the fixed scheme",
            self.scheme
        ))
        .at(key)
    }

    /// Refuses weights, for a scheme that has none.
    pub(crate) fn refuse_weights(&self) -> Result<(), KeyedError> {
        match self.weights.len() {
            0 => Ok(()),
            len => refuse(format!(
                "the {} scheme has no weights, but {len} are given",
                self.scheme
            ))
            .at(Key::Weights),
        }
    }

    /// Checks the shares' sizes, and the weights of the source's segment.
    pub(crate) fn check_first_segment(&self) -> Result<(), KeyedError> {
        for share in &self.shares {
            Error::check("a share's number of bits", share.bits(), 1, 8 * self.block)
                .at(Key::Share(share.relay()))?;
        }
        self.check_weights(&self.weights, self.first_slots(), NodeId::SOURCE)
            .at(Key::Weights)
    }

    /// Checks the weights of the relays after `source`, in a segment of `slots` slots.
    pub(crate) fn check_weights(
        &self,
        weights: &[usize],
        slots: usize,
        source: NodeId,
    ) -> Result<()> {
        let relays = self.relays() - source.0;
        if weights.len() != relays {
            let weights = weights.len();
            return Err(Error::WeightCount { weights, relays });
        }
        let mut listening = slots;
        for (i, &weight) in weights.iter().enumerate().rev() {
            if !(1..=listening).contains(&weight) {
                let relay = NodeId(source.0 + i + 1);
                return Err(Error::WeightDoesNotFit {
                    relay,
                    weight,
                    listening,
                });
            }
            listening = slots - self.medium.avoided(weights[i..].iter().copied());
        }
        Ok(())
    }

    /// The same code without the choices that change no word: an order by which no relay numbers
    /// its patterns, idle patterns that name the default, and the flag for time-sharing.
    pub(crate) fn in_effect(&self) -> Self {
        let mut spec = self.clone();
        let is_given = |relay| {
            self.tables.contains_key(&NodeId(relay)) || self.codebooks.contains_key(&NodeId(relay))
        };
        let second = self.second.iter().map(|second| &second.weights);
        let mut others = second.chain(self.segments.iter().map(|segment| &segment.weights));
        if (1..=self.weights.len()).all(is_given) && others.all(Vec::is_empty) {
            spec.order = Order::default();
        }
        spec.idle
            .retain(|_, pattern| !pattern.slots().eq(0..pattern.weight()));
        spec.time_sharing = false;
        spec
    }
}
