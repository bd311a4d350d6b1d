//! What the images share: the code, the board, the work for one slot and the report of faults.
#![no_std]

pub mod board;

/// From `relay-timing plan --relays 2 --block 256 --noise 1e-4 --lag 2 --emit rust`.
pub mod code {
    include!(env!("CODE"));
}

#[cfg(feature = "defmt")]
use defmt_rtt as _;
use panic_halt as _;
use relay_timing_core::{Fault, Port, Slot};

/// What a timer's interrupt would do: it gives the slot to send, and says whether a block has ended.
/// This and each image's `step` are not inlined, so that a trace shows their cost.
#[inline(never)]
pub fn slot(port: &mut Port<&mut [u64]>, heard: Slot) -> (Slot, bool) {
    (port.sending(), port.hear(heard))
}

/// Logs a fault, with the feature `defmt`. The node has moved on, so there is no more to do.
pub fn report<T>(result: Result<T, Fault>) {
    #[cfg(feature = "defmt")]
    if let Err(fault) = &result {
        defmt::warn!("{}", fault);
    }
    drop(result);
}
