//! What acknowledgements need of a code: a shared medium, parity, and slots for the sink's answer.
//!
//! The answer is placed like the run of one more link. From two relays on, that room is mostly free.

use alloc::format;

use super::rules;
use crate::code::parity::loses_at_most;
use crate::code::spec::Spec;
use crate::error::{Result, refuse};
use crate::medium::Medium;

/// The fewest slots of an answer. Half of them are silent, and a quarter may be wrong.
const LEAST_SLOTS: usize = 8;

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
    let ample = u32::MAX.ilog(spec.links[link].letters()) as usize + 1;
    let suffices =
        |&slots: &usize| loses_at_most(slots, slots / 4, protection.noise[link], protection.loss);
    (ample.max(LEAST_SLOTS)..).find(suffices)
}
