//! What acknowledgements need of a code: a shared medium, parity, slots for the sink's answer, and echoes
//! that stand out from the noise.
//!
//! The answer is placed like the run of one more link. From two relays on, that room is mostly free.

use alloc::format;

use super::rules;
use crate::code::Code;
use crate::code::parity::{ample_letters, loses_at_most};
use crate::code::spec::Spec;
use crate::error::{Result, refuse};
use crate::medium::Medium;

/// The fewest slots of an answer. Half of them are silent, and a quarter may be wrong.
const LEAST_SLOTS: usize = 8;

/// The least that the echo of a message must have: slots in a pattern, or bits in a word of a fixed schedule.
const LEAST_WEIGHT: usize = 4;
const LEAST_BITS: usize = 12;

/// The most probability with which noise may fake an echo, and may spoil one unless the loss is higher.
const FAKED: f64 = 1e-4;
const SPOILED: f64 = 2e-2;

pub(in crate::code) fn check(spec: &Spec) -> Result<()> {
    let scheme = spec.scheme;
    match spec {
        _ if !spec.is_acknowledged => Ok(()),
        _ if !rules(scheme).runs_on_core() => refuse(format!(
            "the {scheme} scheme has no acknowledgements; use the timing or the fixed scheme"
        )),
        Spec {
            medium: Medium::Directed,
            ..
        } => refuse(
            "acknowledgements need a shared medium, on which a node hears its successor, \
             but the medium is directed",
        ),
        Spec {
            protection: None, ..
        } => refuse("acknowledgements need a protected code; plan it for a noise, which may be 0"),
        _ if !spec.shares.is_empty() => {
            refuse("an acknowledged code takes no share, since only the source can repeat its data")
        }
        _ => Ok(()),
    }
}

/// The slots of the sink's answer, if the code has one. They hold 32 bits in the letters that the last relay
/// hears, and its noise spoils more than a quarter of them no more often than a link loses a block.
pub(super) fn slots(spec: &Spec) -> Option<usize> {
    let protection = spec.protection.as_ref().filter(|_| spec.is_acknowledged)?;
    let link = spec.relays().saturating_sub(1);
    let ample = ample_letters(spec.links[link].q());
    let suffices =
        |&slots: &usize| loses_at_most(slots, slots / 4, protection.noise[link], protection.loss);
    (ample.max(LEAST_SLOTS)..).find(suffices)
}

/// Refuses an acknowledged code in which some relay's echo is too short for the noise at the node that tests it.
pub(in crate::code) fn check_echoes(code: &Code) -> Result<()> {
    let Some(protection) = code.protection().filter(|_| code.is_acknowledged()) else {
        return Ok(());
    };
    let (runs, most_spoiled) = (protection.parity(), protection.loss.max(SPOILED));
    for (relay, leg) in code.layout().legs().iter().enumerate().skip(1) {
        let noise = protection.noise[relay.saturating_sub(2)];
        let (word, is_plain) = match leg.weight {
            0 => (leg.listening, code.bits() >= LEAST_BITS),
            // Any symbol is right in a pattern, so noise alone can make one.
            weight => (
                weight,
                weight >= LEAST_WEIGHT
                    && loses_at_most(weight, weight - weight / 4 - 1, noise, FAKED),
            ),
        };
        let quiet = runs.get(2).filter(|_| relay == 1);
        let mut tested = [word, runs[relay]].into_iter().chain(quiet.copied());
        if !is_plain || !tested.all(|slots| loses_at_most(slots, slots / 4, noise, most_spoiled)) {
            return refuse(format!(
                "relay {relay}'s echo, with a word of {word} slots and a beacon of {}, is too short for node {} \
                 to tell from bursts and a noise of {noise:e}; use a longer block, and one noise for all links",
                runs[relay],
                relay - 1
            ));
        }
    }
    Ok(())
}
