//! Timing codes for cascades of half-duplex relays.
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[macro_use]
mod named;

mod arith;
pub mod capacity;
mod code;
mod cpu;
mod error;
pub mod limits;
#[cfg(feature = "std")]
pub mod network;
mod node;
mod node_id;
mod numbering;
mod random;
pub mod stream;
#[cfg(test)]
mod testing;
#[cfg(feature = "std")]
mod unicode;
mod word;

pub use bitvec;
pub use code::{Code, CodeBuilder, Codebook, NodeCodebook, Scheme, SecondSegment, Share, Table};
pub use error::{Error, Gap, Result};
#[cfg(feature = "std")]
pub use network::round_trip;
pub use node::{Message, Relay, Repeater, Sink, Source};
pub use node_id::NodeId;
pub use num_bigint::{self, BigUint};
pub use numbering::{Numbering, Order, parse_index};
pub use word::{Alphabet, Pattern, Slot, Word, channel};
