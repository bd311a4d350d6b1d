//! What a cascade can carry when its blocks are long.
//!
//! These are the limits that codes approach, after Lutz, Hausl and Kötter, *Bits Through
//! Deterministic Relay Cascades with Half-Duplex Constraint* (2012). Every rate is in bits per
//! slot, and every logarithm is to base 2.
//!
//! | question | answer |
//! |---|---|
//! | How much can the source send? | [`Cascade::capacity`] |
//! | With any number of relays? | [`Unbounded`] |
//! | If the relay cannot detect silence? | [`WithoutSilenceDetection`] |
//! | How much can one relay add of its own? | [`Region`] |
//! | Do the rates of many sources fit? | [`Cascade::admits`] |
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
mod conditions;
mod error;
mod link;
mod region;
mod search;
mod silence;
mod unbounded;

pub use cascade::Cascade;
pub use conditions::Conditions;
pub use error::Error;
pub use link::Link;
pub use region::{RatePair, Region, RegionKind};
pub use silence::WithoutSilenceDetection;
pub use unbounded::Unbounded;
