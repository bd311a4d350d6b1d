//! The choices that make up a code, and the rules that they must keep.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::ToString;
use alloc::vec::Vec;

use itertools::Itertools;
use num_bigint::BigUint;

use super::Table;
use crate::arith::is_prime;
use crate::error::{Error, Result};
use crate::limits::{MAX_BLIND_BLOCK, MAX_BLOCK, MAX_RELAYS};
use crate::{Alphabet, NodeId, Order, Pattern};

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
    /// later (Kschischang and Lutz). The rate is that of an endless cascade.
    Forward,
}

named!(
    Scheme,
    "scheme",
    Timing = "timing",
    Blind = "blind",
    Forward = "forward"
);

/// A relay's own part of each block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Share {
    pub(super) relay: NodeId,
    pub(super) bits: usize,
    pub(super) steady: bool,
}

impl Share {
    /// The relay that has its own data.
    #[must_use]
    pub fn relay(&self) -> NodeId {
        self.relay
    }

    /// The bits that it adds to each block.
    #[must_use]
    pub fn bits(&self) -> usize {
        self.bits
    }

    /// Whether it has no way to say "nothing"; see
    /// [`CodeBuilder::steady_share`](crate::CodeBuilder::steady_share).
    #[must_use]
    pub fn is_steady(&self) -> bool {
        self.steady
    }

    /// Its messages, and "nothing" if it can say that.
    pub(super) fn values(&self) -> BigUint {
        (BigUint::from(1u8) << self.bits) + u8::from(!self.steady)
    }
}

/// The last slots of each block, in which the relay with own data is the source of a shortened
/// cascade and the nodes before it are silent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SecondSegment {
    pub(super) slots: usize,
    pub(super) weights: Vec<usize>,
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

/// Everything about a code but the size of its message set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spec {
    pub(crate) alphabet: Alphabet,
    pub(crate) block: usize,
    pub(crate) relays: usize,
    pub(crate) scheme: Scheme,
    pub(super) order: Order,
    pub(super) weights: Vec<usize>,
    /// By rising relay.
    pub(crate) shares: Vec<Share>,
    pub(super) second: Option<SecondSegment>,
    pub(crate) spare: bool,
    pub(super) tables: BTreeMap<NodeId, Table>,
    pub(super) idle: BTreeMap<NodeId, Pattern>,
}

pub(super) fn refuse<T>(reason: impl ToString) -> Result<T> {
    Err(Error::Unsupported(reason.to_string()))
}

impl Spec {
    /// Checks all that does not depend on the weights.
    pub(super) fn check_request(&self) -> Result<()> {
        Error::check("the number of relays", self.relays, 0, MAX_RELAYS)?;
        Error::check("the block length", self.block, 1, MAX_BLOCK)?;
        for share in &self.shares {
            Error::check_node(share.relay, "relay", 1, self.relays)?;
            if share.bits == 0 {
                let relay = share.relay;
                return refuse(format!(
                    "relay {relay} has a share of 0 bits, but needs at least 1"
                ));
            }
        }
        let mut neighbours = self.shares.iter().map(Share::relay).tuple_windows();
        if let Some((relay, _)) = neighbours.find(|(a, b)| a == b) {
            return refuse(format!("relay {relay} has two shares"));
        }
        let is_custom = self.spare || !self.tables.is_empty() || !self.idle.is_empty();
        if self.scheme != Scheme::Timing && (is_custom || self.second.is_some()) {
            return refuse(format!(
                "the {} scheme has no tables, idle patterns, segments or spare messages",
                self.scheme
            ));
        }
        let q = self.alphabet.q();
        match self.scheme {
            Scheme::Timing if q == 1 && self.shares.len() > 1 => refuse(format!(
                "{} relays have shares, but with q = 1 symbols carry nothing, so only one can",
                self.shares.len()
            )),
            Scheme::Forward if !self.shares.is_empty() => {
                refuse("the forward scheme takes no share: its relays only repeat slots")
            }
            Scheme::Blind
                if !matches!(
                    self.shares[..],
                    [Share {
                        relay: NodeId(1),
                        ..
                    }]
                ) =>
            {
                refuse("the blind scheme needs exactly one share, for relay 1")
            }
            Scheme::Blind if !is_prime(self.alphabet.letters().into()) => refuse(format!(
                "the blind scheme needs q + 1 to be prime (q = 1, 2, 4, 6, 10, ...), but q is {q}"
            )),
            Scheme::Blind => Error::check(
                "the block length of the blind scheme",
                self.block,
                1,
                MAX_BLIND_BLOCK,
            ),
            _ => Ok(()),
        }
    }

    /// Checks the weights, and what depends on them.
    pub(super) fn check_layout(&self) -> Result<()> {
        if self.scheme == Scheme::Forward {
            return match self.weights.len() {
                0 => Ok(()),
                len => refuse(format!(
                    "the forward scheme has no weights, but {len} are given"
                )),
            };
        }
        for share in &self.shares {
            Error::check("a share's number of bits", share.bits, 1, 8 * self.block)?;
        }
        if let Some(second) = &self.second {
            let [share] = self.shares[..] else {
                return refuse("a second segment needs exactly one share");
            };
            Error::check(
                "the length of the second segment",
                second.slots,
                1,
                self.block - 1,
            )?;
            check_weights(&second.weights, second.slots, share.relay, self.relays)?;
        }
        let slots = self.first_slots();
        check_weights(&self.weights, slots, NodeId::SOURCE, self.relays)?;

        for (&relay, pattern) in &self.idle {
            Error::check_node(relay, "relay", 1, self.relays)?;
            let weight = self.weights[relay.0 - 1];
            if (pattern.len(), pattern.weight()) != (slots, weight) {
                return refuse(format!(
                    "the idle pattern of relay {relay} has {} of {} slots, but must have {weight} of {slots}",
                    pattern.weight(),
                    pattern.len(),
                ));
            }
        }
        for &node in self.tables.keys() {
            Error::check_node(node, "node with a codebook", 0, self.relays)?;
        }
        let listed: usize = self.tables.values().map(Table::slots).sum();
        Table::check_size(listed + self.idle.len() * slots)
    }

    /// The slots of the first segment, which is the whole block unless there is a second.
    pub(super) fn first_slots(&self) -> usize {
        self.block - self.second.as_ref().map_or(0, |second| second.slots)
    }
}

/// Checks the weights of the relays after `source`, in a segment of `slots` slots.
fn check_weights(weights: &[usize], slots: usize, source: NodeId, last: usize) -> Result<()> {
    let relays = last - source.0;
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
        listening = slots - weight;
    }
    Ok(())
}
