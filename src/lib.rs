//! Timing codes for cascades of half-duplex relays.
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[macro_use]
mod named;

mod arith;
pub mod capacity;
mod cpu;
mod error;
pub mod limits;
mod node_id;
mod numbering;
#[cfg(test)]
mod testing;
mod word;

pub use bitvec;
pub use error::{Error, Gap, Result};
pub use node_id::NodeId;
pub use num_bigint::{self, BigUint};
pub use numbering::{Numbering, Order};
pub use word::{Alphabet, Pattern, Slot, Word, channel};
