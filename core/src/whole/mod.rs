//! A whole node in one value, which a timer's interrupt and the main loop share: a source, a relay or a sink,
//! with its slot clock, its port and its queue of packets. It needs the feature `whole-node`.
//!
//! This is a relay for on-off keying, with four samples a slot:
//!
//! ```no_run
//! # mod code { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/emitted/code.rs")); }
//! # fn read_level() -> u16 { 0 }
//! # fn set_carrier(_: bool) {}
//! use relay_timing_core::whole::{Action, Node, Samples, memory};
//! use relay_timing_core::{Misuse, NodeId};
//!
//! static NODE: Node<Samples<4>> = Node::new();
//!
//! fn on_timer() {
//!     set_carrier(matches!(NODE.tick(read_level()), Action::Send(_)));
//! }
//!
//! fn run(limbs: &'static mut [u64; memory(&code::LAYOUT, NodeId(1), 0)]) -> Result<(), Misuse> {
//!     NODE.start(&code::LAYOUT, NodeId(1), limbs, Samples::new(4))?;
//!     loop {
//!         NODE.work();
//!     }
//! }
//! ```

mod delivery;
mod handover;
mod input;
mod maybe;
mod node;
mod role;
mod status;
mod ticker;
mod worker;

pub use delivery::Received;
pub use input::{Action, Input, Samples, Slots};
pub use node::Node;
pub use status::Status;
pub use worker::{check, memory};
