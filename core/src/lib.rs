//! Half-duplex relays for microcontrollers: no heap and no floats.
//!
//! Time is cut into *blocks* of *slots*. In a [`Slot`] a node sends a symbol, or is silent and hears
//! its neighbours. The message itself chooses the slots in which a relay sends, which carries
//! more than any fixed schedule.
//!
//! | to | use |
//! |---|---|
//! | get a code | a [`Layout`], from `relay-timing plan --emit rust` |
//! | run a source, a relay or a sink | `whole::Node`, with the feature `whole-node` |
//!
//! That node has these parts, which need no atomics:
//!
//! | to | use |
//! |---|---|
//! | send and listen from a timer's interrupt | [`Port`] |
//! | get slots from the samples of an ADC or a comparator | [`SlotClock`] |
//! | turn each block into the next, outside the interrupt | [`Source`], [`Relay`], [`Sink`] |
//! | send packets, and count the lost ones | [`PacketWriter`], [`PacketReader`] |
//! | have every packet arrive, and learn that it has | [`acknowledged`] |
//!
//! All memory is yours, in 64-bit *limbs*, and the layout says at compile time how many each part
//! needs. A [`Misuse`] changes nothing; after a [`Fault`] on the link the node has moved on.
#![no_std]

pub mod acknowledged;
mod activity;
mod beacon;
mod codec;
mod content;
mod echo;
mod error;
mod health;
mod id;
mod idle;
pub mod layout;
mod limbs;
mod link;
mod mask;
mod memory;
mod node;
mod packet;
mod port;
mod slot;
mod slot_clock;
mod station;
mod turn;
#[cfg(feature = "whole-node")]
pub mod whole;

pub use activity::Activity;
pub use content::{Content, Heard};
pub use error::{Fault, Misuse};
pub use health::Health;
pub use id::NodeId;
pub use layout::{Layout, Share};
pub use node::{relay::Relay, sink::Sink, source::Source};
pub use packet::{format::MAX_PACKET, reader::PacketReader, writer::PacketWriter};
pub use port::Port;
pub use slot::Slot;
pub use slot_clock::SlotClock;
pub use turn::{Block, Turn};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../tests/emitted/README.md")]
struct Examples;

/// What the `relay-timing` crate builds on. It is not part of the API, and that crate asks for one
/// exact version of this.
#[doc(hidden)]
pub mod internal {
    pub use crate::codec::{Codecs, Payload};
    pub use crate::content::Kind;
    pub use crate::error::Reach;
    pub use crate::idle::IdleSchedule;
    pub use crate::link::bch::{field::Field, kernels::BchKernels, packing::Packing};
    pub use crate::link::code::{LinkCode, Repair};
    pub use crate::link::ldpc::encoder::accumulate;
    pub use crate::link::ldpc::min_sum;
    pub use crate::link::ldpc::record::{Edge, LANES, staircase};
    pub use crate::station::{Station, sizes::Sizes};

    pub mod limbs {
        pub use crate::limbs::{assign, bit_len, compare, trim};
    }

    pub mod mask {
        pub use crate::mask::{contains, insert, invert, limbs, set_first, weight};
    }
}
