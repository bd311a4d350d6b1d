//! Half-duplex relays for microcontrollers: no heap, no atomics and no floats.
//!
//! Time is cut into *blocks* of *slots*. In a [`Slot`] a node sends a symbol, or is silent and hears
//! the node before it. The message itself chooses the slots in which a relay sends, which carries
//! more than any fixed schedule.
//!
//! | to | use |
//! |---|---|
//! | get a code | a [`Layout`], from `relay-timing plan --emit rust` |
//! | send and listen from a timer's interrupt | [`Port`] |
//! | turn each block into the next, outside the interrupt | [`Source`], [`Relay`], [`Sink`] |
//! | send packets, and count the lost ones | [`PacketWriter`], [`PacketReader`] |
//!
//! All memory is yours, in 64-bit *limbs*, and the layout says at compile time how many each part
//! needs. A [`Misuse`] changes nothing; after a [`Fault`] on the link the node has moved on.
#![no_std]

mod beacon;
mod books;
mod error;
pub mod layout;
mod limbs;
mod mask;
mod node;
mod packet;
mod parity;
mod port;
mod slot;
mod station;

pub use error::{Fault, Misuse};
pub use layout::{Layout, Share};
pub use node::{Content, Heard, NodeId, Relay, Sink, Source};
pub use packet::{MAX_PACKET, PacketReader, PacketWriter};
pub use port::{Block, Port, Turn};
pub use slot::Slot;
pub use station::Health;

/// A Cortex-M0 has few registers and no wide product. Copies of a loop for its usual case then save
/// too little for their flash.
const IS_CORTEX_M0: bool = cfg!(all(target_arch = "arm", not(target_has_atomic = "ptr")));

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../tests/emitted/README.md")]
struct Examples;

/// What the `relay-timing` crate builds on. It is not part of the API, and that crate asks for one
/// exact version of this.
#[doc(hidden)]
pub mod internal {
    pub use crate::books::{Books, Load};
    pub use crate::parity::{Division, Field, Packing, Repair};
    pub use crate::station::{Kind, Sizes, Station};

    pub mod limbs {
        pub use crate::limbs::{assign, bit_len, compare, trim};
    }

    pub mod mask {
        pub use crate::mask::{contains, insert, invert, limbs, set_first, weight};
    }
}
