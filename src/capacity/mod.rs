//! What a cascade can carry when its blocks are long.
//!
//! These are the limits that codes approach, after Lutz, Hausl and Kötter, *Bits Through
//! Deterministic Relay Cascades with Half-Duplex Constraint* (2012), and beyond that paper for noisy
//! and unequal links. Every rate is in bits per slot, and every logarithm is to base 2.
//!
//! | question | answer |
//! |---|---|
//! | How much can the source send? | [`Cascade::capacity`] |
//! | With any number of relays? | [`Unbounded`] |
//! | On noisy or unequal links? | [`Chain`] |
//! | Over any memoryless channel, or in Gaussian noise? | [`Chain::over`], [`Transitions`] |
//! | On a shared medium? | [`Chain::on`], [`Unbounded::on`] |
//! | If the relay cannot detect silence? | [`WithoutSilenceDetection`] |
//! | How much can one relay add of its own? | [`Region`] |
//! | Do the rates of many sources fit? | [`Cascade::reaches`] |
//! | How much can one of them send beside the others? | [`Cascade::largest_rate`] |
//!
//! ```
//! use relay_timing::capacity::Cascade;
//!
//! // Two symbols and three relays: timing gains 31% over a fixed schedule.
//! let cascade = Cascade::new(2, 3)?;
//! assert_eq!(format!("{:.4}", cascade.capacity()), "1.0400");
//! assert_eq!(format!("{:.4}", cascade.fixed_schedule()), "0.7925");
//! # Ok::<(), relay_timing::capacity::Error>(())
//! ```

mod alphabet;
mod cascade;
mod chain;
mod conditions;
mod curve;
mod error;
mod hop;
mod information;
mod keying;
mod link;
mod region;
mod search;
mod sharing;
mod silence;
mod transitions;
mod unbounded;

pub use cascade::Cascade;
pub use chain::Chain;
pub use conditions::Conditions;
pub use error::Error;
pub use hop::Hop;
pub use keying::Decisions;
pub(crate) use keying::Noise;
pub use link::Link;
pub use region::{RatePair, Region, RegionKind};
pub use silence::WithoutSilenceDetection;
pub use transitions::Transitions;
pub use unbounded::Unbounded;
