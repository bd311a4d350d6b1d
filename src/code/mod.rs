//! A code: its description, the planner that finds it, and the codebooks that it gives the nodes.

pub(crate) mod book;
mod builder;
pub(crate) mod cascade;
mod codebook;
mod construction;
#[cfg(feature = "serde")]
mod description;
#[cfg(feature = "toml")]
mod file;
mod planner;
mod scrambler;
mod spec;
mod table;

use alloc::sync::Arc;
use core::fmt;

use num_bigint::BigUint;

pub use builder::CodeBuilder;
pub use codebook::{Codebook, NodeCodebook};
pub(crate) use construction::Construction;
#[cfg(feature = "std")]
pub(crate) use planner::least;
pub(crate) use scrambler::Scrambler;
pub use spec::{Scheme, SecondSegment, Share};
pub use table::Table;

use crate::capacity;
use crate::error::{Error, Result};
use crate::{Alphabet, NodeId, Order};

/// A code for one cascade: all that its nodes must agree on, and the tables that they share.
///
/// Cloning is cheap, and the clones share the tables across threads. Two codes are equal if they
/// give every node the same words.
///
/// ```
/// use relay_timing::Code;
///
/// let code = Code::builder().q(2).block(1024).relays(3).build()?;
/// assert_eq!(code.weights(), [354, 312, 248]);
/// assert_eq!(code.bits(), 1060);
/// assert!(code.rate() > 0.99 * code.capacity());
/// # Ok::<(), relay_timing::Error>(())
/// ```
#[derive(Clone)]
pub struct Code(Arc<Construction>);

impl Code {
    /// Starts from the defaults: 3 relays, q = 2, blocks of 1,024 slots, the timing scheme.
    pub fn builder() -> CodeBuilder {
        CodeBuilder::default()
    }

    pub(crate) fn construction(&self) -> &Construction {
        &self.0
    }

    /// The symbols that nodes send.
    #[must_use]
    pub fn alphabet(&self) -> Alphabet {
        self.0.spec.alphabet
    }

    /// The slots in a block: the paper's n.
    #[must_use]
    pub fn block(&self) -> usize {
        self.0.spec.block
    }

    /// The number of relays.
    #[must_use]
    pub fn relays(&self) -> usize {
        self.0.spec.relays
    }

    /// The node after the last relay.
    #[must_use]
    pub fn sink(&self) -> NodeId {
        NodeId(self.relays() + 1)
    }

    /// How the nodes work together.
    #[must_use]
    pub fn scheme(&self) -> Scheme {
        self.0.spec.scheme
    }

    /// The order in which relays number their patterns.
    #[must_use]
    pub fn order(&self) -> Order {
        self.0.spec.order
    }

    /// The slots in which each relay sends, relay 1 first: the paper's n_i. With two segments
    /// they are those of the first. Empty under [`Scheme::Forward`].
    #[must_use]
    pub fn weights(&self) -> &[usize] {
        &self.0.spec.weights
    }

    /// How many of each relay's symbols carry the source's message, relay 1 first: the paper's
    /// k_v. Under [`Scheme::Timing`] the others carry the relays' own data.
    #[must_use]
    pub fn source_symbols(&self) -> &[usize] {
        &self.0.source_symbols
    }

    /// The size of the source's message set. Messages are the numbers below it.
    #[must_use]
    pub fn messages(&self) -> &BigUint {
        &self.0.messages
    }

    /// The whole bits that the source sends per block, at least 1.
    #[must_use]
    pub fn bits(&self) -> usize {
        self.messages().bits() as usize - 1
    }

    /// The source's whole bits per slot.
    #[must_use]
    pub fn rate(&self) -> f64 {
        self.bits() as f64 / self.block() as f64
    }

    /// The most bits per slot that any code carries through this cascade.
    #[must_use]
    pub fn capacity(&self) -> f64 {
        cascade_of(self.alphabet(), self.relays()).capacity()
    }

    /// The bits per slot that relays on a fixed schedule carry through this cascade.
    #[must_use]
    pub fn fixed_schedule(&self) -> f64 {
        cascade_of(self.alphabet(), self.relays()).fixed_schedule()
    }

    /// The relays that send their own data, in order.
    #[must_use]
    pub fn shares(&self) -> &[Share] {
        &self.0.spec.shares
    }

    /// The end of each block that belongs to a relay's own data, if the code shares time.
    #[must_use]
    pub fn second_segment(&self) -> Option<&SecondSegment> {
        self.0.spec.second.as_ref()
    }

    /// The number of extra messages that the source can send to relay 1 with each of its own:
    /// 1, which says nothing, unless the code was built with [`CodeBuilder::spare`].
    #[must_use]
    pub fn spare_messages(&self) -> BigUint {
        self.0.first.books[0].extras()
    }

    /// About the bytes that a node needs for its buffers and its history. The tables come on top,
    /// once for all nodes of the code.
    #[must_use]
    pub fn node_memory(&self, node: NodeId) -> usize {
        self.0.node_memory(node)
    }

    /// The codebook of the source or of a relay; with two segments, that of the first.
    ///
    /// # Errors
    /// [`Error::NoSuchNode`] for the sink, and for the relays of [`Scheme::Forward`], which have
    /// no codebook.
    pub fn codebook(&self, node: NodeId) -> Result<NodeCodebook> {
        let cascade = &self.0.first;
        Error::check_node(node, "node with a codebook", 0, cascade.relays())?;
        let book = Arc::clone(&cascade.books[node.0]);
        Ok(NodeCodebook::new(book, cascade.slots))
    }
}

pub(crate) fn cascade_of(alphabet: Alphabet, relays: usize) -> capacity::Cascade {
    capacity::Cascade::new(alphabet.q(), relays).expect("a code's limits are the narrower ones")
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        self.0.spec == other.0.spec && self.messages() == other.messages()
    }
}

impl Eq for Code {}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Code")
            .field("scheme", &self.scheme())
            .field("q", &self.alphabet().q())
            .field("block", &self.block())
            .field("relays", &self.relays())
            .field("bits", &self.bits())
            .field("shares", &self.shares())
            .finish_non_exhaustive()
    }
}
