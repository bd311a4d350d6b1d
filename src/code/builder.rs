//! The way to ask for a code.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

use num_bigint::BigUint;

use super::planner::{self, Planner};
use super::spec::{Spec, refuse};
use super::{Code, Construction, Scheme, SecondSegment, Share, Table, cascade_of};
use crate::error::{Error, Result, Short};
use crate::limits::{DEFAULT_TABLE_BUDGET, MAX_BLIND_BLOCK, MAX_BLOCK};
use crate::{Alphabet, NodeId, Order, Pattern};

/// Collects what you know of a code; the planner chooses the rest.
///
/// The same requests give the same code on every machine and in every release.
///
/// ```
/// use relay_timing::{Code, NodeId};
///
/// // Relay 1 adds 400 bits of its own to each block, and the source gets what is left.
/// let shared = Code::builder().relays(1).share(NodeId(1), 400).build()?;
/// assert_eq!(shared.shares()[0].bits(), 400);
///
/// // The shortest block that comes within 2% of capacity.
/// let short = Code::builder().relays(1).shortest_for_capacity(0.98)?;
/// assert!(short.rate() >= 0.98 * short.capacity());
/// # Ok::<(), relay_timing::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a builder does nothing until it builds"]
pub struct CodeBuilder {
    q: u32,
    block: usize,
    relays: Option<usize>,
    scheme: Scheme,
    order: Order,
    weights: Option<Vec<usize>>,
    messages: Option<BigUint>,
    shares: Vec<Share>,
    pub(super) second: Option<SecondSegment>,
    spare: bool,
    tables: BTreeMap<NodeId, Table>,
    idle: BTreeMap<NodeId, Pattern>,
    table_budget: usize,
}

impl Default for CodeBuilder {
    fn default() -> Self {
        Self {
            q: 2,
            block: 1024,
            relays: None,
            scheme: Scheme::default(),
            order: Order::default(),
            weights: None,
            messages: None,
            shares: Vec::new(),
            second: None,
            spare: false,
            tables: BTreeMap::new(),
            idle: BTreeMap::new(),
            table_budget: DEFAULT_TABLE_BUDGET,
        }
    }
}

impl CodeBuilder {
    /// The number of symbols, from 1 to 255; 2 by default.
    pub fn q(self, q: u32) -> Self {
        Self { q, ..self }
    }

    /// The slots in a block, up to 65,536; 1,024 by default.
    pub fn block(self, block: usize) -> Self {
        Self { block, ..self }
    }

    /// The number of relays, from 0 to 1,000; by default as many as there are weights, or 3.
    pub fn relays(self, relays: usize) -> Self {
        let relays = Some(relays);
        Self { relays, ..self }
    }

    /// The scheme; timing by default.
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// The order of the relays' patterns; halving by default.
    pub fn order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// The relays' weights, relay 1 first, in place of the planner's. The block is then one segment.
    pub fn weights(self, weights: impl Into<Vec<usize>>) -> Self {
        let weights = Some(weights.into());
        Self { weights, ..self }
    }

    /// The size of the message set, in place of the largest. The planner then chooses the least
    /// weights that carry it.
    pub fn messages(self, messages: impl Into<BigUint>) -> Self {
        let messages = Some(messages.into());
        Self { messages, ..self }
    }

    /// Lets a relay add `bits` bits of its own to each block that carries a message, or nothing.
    pub fn share(mut self, relay: NodeId, bits: usize) -> Self {
        let steady = false;
        self.shares.push(Share {
            relay,
            bits,
            steady,
        });
        self
    }

    /// Like [`share`](Self::share), but without the value "nothing", as in the paper: a relay
    /// that was offered no message sends 0. That saves up to one symbol, and rules out byte streams.
    pub fn steady_share(mut self, relay: NodeId, bits: usize) -> Self {
        let steady = true;
        self.shares.push(Share {
            relay,
            bits,
            steady,
        });
        self
    }

    /// Lets the source send extra messages to relay 1 in the words that the cascade does not need.
    /// There are [`Code::spare_messages`] of them.
    pub fn spare(self, spare: bool) -> Self {
        Self { spare, ..self }
    }

    /// Gives a node its codebook as a table. It needs [`weights`](Self::weights).
    pub fn table(mut self, node: NodeId, table: Table) -> Self {
        self.tables.insert(node, table);
        self
    }

    /// The slots that a relay's predecessor avoids while the relay is idle; by default the first.
    pub fn idle_pattern(mut self, relay: NodeId, pattern: Pattern) -> Self {
        self.idle.insert(relay, pattern);
        self
    }

    /// About the most bytes to spend on numbering tables; 16 MiB by default. It changes the speed,
    /// never a word.
    pub fn table_budget(self, table_budget: usize) -> Self {
        Self {
            table_budget,
            ..self
        }
    }

    /// Builds the code with the largest message set that fits the requests.
    ///
    /// # Errors
    /// - [`Error::Parameter`], [`Error::NoSuchNode`] or [`Error::Unsupported`] for a request
    ///   outside the limits, or one that the scheme does not have;
    /// - [`Error::BlockTooShort`], [`Error::ShareTooLarge`] or [`Error::MessageCount`] if the
    ///   block cannot carry what is asked;
    /// - [`Error::WeightCount`], [`Error::WeightDoesNotFit`] or [`Error::BrokenRule`] for weights
    ///   or tables that break the construction's rules.
    pub fn build(&self) -> Result<Code> {
        let mut spec = self.spec()?;
        if self.weights.is_none() && spec.scheme != Scheme::Forward {
            if !spec.tables.is_empty() {
                return refuse("a code with a table needs its weights given");
            }
            (spec.weights, spec.second) = planner::plan(&spec, self.messages.as_ref())?;
        }
        let construction = Construction::new(spec, self.messages.as_ref(), self.table_budget)?;
        Ok(Code(Arc::new(construction)))
    }

    /// Builds the code with the shortest block that has this many messages. The block length
    /// that was set does not count.
    ///
    /// # Errors
    /// [`Error::Unreachable`] if the longest block is too short, [`Error::Unsupported`] if weights
    /// are set, and those of [`build`](Self::build).
    pub fn shortest_for_messages(&self, messages: impl Into<BigUint>) -> Result<Code> {
        let messages = messages.into();
        let spec = self.spec_for_search()?;
        let max_block = match spec.scheme {
            Scheme::Blind => MAX_BLIND_BLOCK,
            _ => MAX_BLOCK,
        };
        let wanted = (&messages).max(&BigUint::from(2u8)).clone();
        let fits = |block| {
            planner::most_messages(&Spec {
                block,
                ..spec.clone()
            }) >= wanted
        };
        let Some(block) = planner::least(1..=max_block, 1, fits) else {
            let wanted = format!("{} messages", Short(&messages));
            return Err(Error::Unreachable { wanted, max_block });
        };
        self.clone().block(block).messages(messages).build()
    }

    /// Builds the timing code with the shortest block whose whole bits reach `fraction` of the
    /// cascade's capacity. The block length that was set does not count.
    ///
    /// # Errors
    /// [`Error::Unreachable`] unless the fraction is above 0 and the longest block reaches it,
    /// [`Error::Unsupported`] for another scheme, shares, weights or a number of messages, and
    /// those of [`build`](Self::build).
    pub fn shortest_for_capacity(&self, fraction: f64) -> Result<Code> {
        let spec = self.spec_for_search()?;
        if spec.scheme != Scheme::Timing || !spec.shares.is_empty() || self.messages.is_some() {
            return refuse(
                "a fraction of capacity is planned for the timing scheme, without shares or a number of messages",
            );
        }
        let rate = fraction * cascade_of(spec.alphabet, spec.relays).capacity();
        let planner = Planner::new(spec.alphabet, MAX_BLOCK);
        let reaches = |&block: &usize| {
            let bits = libm::ceil(rate * block as f64) as usize;
            planner.carries_bits(block, spec.relays, bits)
        };
        // Rounding to whole bits makes the rate wobble, so every length is tried.
        let is_fraction = fraction > 0.0 && fraction < 1.0;
        let Some(block) = (1..=MAX_BLOCK).take_while(|_| is_fraction).find(reaches) else {
            let wanted = format!("{fraction} of capacity (a fraction lies above 0 and below 1)");
            let max_block = MAX_BLOCK;
            return Err(Error::Unreachable { wanted, max_block });
        };
        self.clone().block(block).build()
    }

    pub(super) fn spec(&self) -> Result<Spec> {
        let mut shares = self.shares.clone();
        shares.sort_by_key(Share::relay);
        let weighed = self.weights.as_ref().map(Vec::len);
        let spec = Spec {
            alphabet: Alphabet::new(self.q)?,
            block: self.block,
            relays: self.relays.or(weighed).unwrap_or(3),
            scheme: self.scheme,
            order: self.order,
            weights: self.weights.clone().unwrap_or_default(),
            shares,
            second: self.second.clone(),
            spare: self.spare,
            tables: self.tables.clone(),
            idle: self.idle.clone(),
        };
        spec.check_request()?;
        Ok(spec)
    }

    fn spec_for_search(&self) -> Result<Spec> {
        if self.weights.is_some() {
            return refuse(
                "the search for the shortest block chooses the weights, but they are given",
            );
        }
        self.clone().block(1).spec()
    }
}
