//! Timing codes for cascades of half-duplex relays.
//!
//! A relay that cannot send and listen at once loses half of its time on a fixed schedule. Here the
//! message itself chooses the slots in which each relay sends, so the choice carries data too, and
//! the node before, which has seen that message, keeps out of those slots. Lutz, Hausl and Kötter
//! (2012) showed that this reaches the cascade's capacity.
//!
//! ```
//! use relay_timing::{Code, round_trip};
//!
//! let code = Code::builder().relays(3).build()?;
//! assert!(code.rate() > 1.3 * code.fixed_schedule());
//! assert_eq!(round_trip(&code, b"over and out")?, b"over and out");
//! # Ok::<(), relay_timing::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | choose, save or load a code | [`Code`], [`CodeBuilder`] |
//! | send bytes, with checks and reports of what was lost | [`stream`] |
//! | send packets, and count the lost ones | [`packet`] |
//! | have every packet arrive, and learn that it has | [`acknowledged`] |
//! | put all nodes on one channel, where each hears both neighbours | [`Medium`] |
//! | correct wrong slots, and drive a node from a clock | [`CodeBuilder::noise`], [`Port`] |
//! | run on a microcontroller, without a heap | [`relay_timing_core`] |
//! | send one number per block, without checks | [`Source`], [`Relay`], [`Sink`] |
//! | run a whole cascade, tree or butterfly in one process | [`network`] |
//! | list, check or fuzz the words of a node, or bring your own | [`Codebook`], [`Table`] |
//! | rank and unrank combinations | [`Numbering`] |
//! | read the paper's construction as plain code | [`reference`](mod@reference) |
//! | learn what a cascade can carry | [`capacity`] |
//!
//! # Terms
//!
//! Time is cut into *blocks* of *slots*. In a [`Slot`] a node sends one of q symbols, or is silent
//! and hears the node before it. Its slots in one block are its [`Word`]; those in which it sends
//! are the word's [`Pattern`], and their number is its *weight*. A word carries one [`Message`],
//! and the silent word means that the node is *idle*. Node 0 is the source, nodes 1 to R are the
//! relays, and node R + 1 is the sink. A *protected* code adds parity for each link, and its idle
//! block keeps a fixed word there, the *beacon*, by which nodes find the blocks.
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `std` (default) | the `std::io` adaptors, [`network`] and [`round_trip`]; the rest needs only `alloc` |
//! | `serde` | `Serialize` and `Deserialize` for [`Code`] |
//! | `toml` | code files |
//! | `cli` | the `relay-timing` command |
#![cfg_attr(not(feature = "std"), allow(rustdoc::broken_intra_doc_links))]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[macro_use]
mod text;

pub mod acknowledged;
pub mod capacity;
mod code;
mod codebook;
mod error;
pub mod limits;
mod math;
mod medium;
#[cfg(feature = "std")]
pub mod network;
mod node;
mod numbering;
pub mod packet;
pub mod reference;
pub mod stream;
mod word;

pub use bitvec;
pub use code::scheme::Repeater;
pub use code::spec::{Protection, RelaySegment, Scheme, SecondSegment};
pub use code::{Code, CodeBuilder, NodeCodebook};
pub use codebook::{Codebook, Table};
pub use error::{Error, ErrorKind, Gap, Result};
pub use medium::Medium;
#[cfg(feature = "std")]
pub use network::round_trip;
pub use node::{Relay, Sink, Source};
pub use num_bigint::{self, BigUint};
pub use numbering::{Numbering, Order};
pub use relay_timing_core::{
    self, Activity, Block, Content, Fault, Health, Layout, Misuse, NodeId, PacketReader,
    PacketWriter, Port, Share, Slot, SlotClock, Turn,
};
pub use word::{Alphabet, Message, Pattern, Word, channel};

/// The examples in the README and the manual run as tests.
#[cfg(all(doctest, feature = "toml"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
struct Manual;
