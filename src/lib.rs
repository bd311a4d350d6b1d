//! Timing codes for cascades of half-duplex relays.
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod capacity;
mod node_id;

pub use node_id::NodeId;
