//! On-off keying as 32-bit floats.

use std::format;

use relay_timing_core::SlotClock;

use crate::code::Code;
use crate::error::{Result, refuse};

/// Checks that a code can run on waveforms with so many samples in a slot.
pub(crate) fn check_waveform(code: &Code, samples: usize) -> Result<()> {
    SlotClock::new(samples)?;
    if let Some(link) = code.links().iter().find(|link| link.q() != 1) {
        return refuse(format!(
            "waveforms are on-off keying, which needs q = 1, but q is {}",
            link.q()
        ));
    }
    match code.protection() {
        Some(_) => Ok(()),
        None => refuse(
            "nodes find their blocks in a waveform by the beacon of a protected code; plan it for a \
             noise, which may be 0",
        ),
    }
}
