//! Tries out the weights of a blind code, where they leave relay 1's seeds little to vary.
//!
//! Relay 1 always listens where relay 2 sends, and a seed only chooses its f other listening slots.
//! If it listens in m slots more than the source's word has digits, relay 2's slots defeat every
//! seed in about one block of `(q + 1)^((f + 1)(m + 1))`. But a code may use few of relay 2's
//! patterns, and none that is bad. So that figure only tells which codes to try, and a code is
//! refused only for a block that really fails.

use alloc::format;
use alloc::vec::Vec;

use num_bigint::BigUint;

use relay_timing_core::{NodeId, Turn};

use super::worker::BlindWorker;
use crate::code::construction::Construction;
use crate::code::scheme::worker::Worker;
use crate::error::{Error, Result, refuse};
use crate::math::arith::{SplitMix64, digits_for};
use crate::word::{Message, Word};

/// The blocks between two idle ones.
const RUN: usize = 32;

/// Refuses weights, other than the planner's, that run out of seeds on ordinary data.
pub(super) fn check_seeds(code: &Construction, is_planned: impl FnOnce() -> bool) -> Result<()> {
    let (spec, letters) = (&code.spec, code.spec.alphabet().letters());
    let listening = spec.block - spec.weights[0];
    let free = listening - spec.weights.get(1).unwrap_or(&0);
    let margin = listening - digits_for(letters, &(&code.messages + 1u8)).unwrap_or(0);
    // Long blocks and large fields take longer to solve.
    let blocks = ((if letters <= 3 { 1 << 22 } else { 1 << 20 }) / spec.block).min(1 << 13);
    let odds = u64::from(letters).saturating_pow(((free + 1) * (margin + 1)) as u32);
    if odds >> 12 > blocks as u64 || is_planned() {
        return Ok(());
    }
    let Some(block) = first_failure(code, blocks)? else {
        return Ok(());
    };
    refuse(format!(
        "these weights make relay 1 run out of seeds, in block {block} of a trial on ordinary data: \
         it must listen where relay 2 sends, so a seed can choose only {free} of its {listening} \
         listening slots, too few to be sure of hearing the source; lower the weights or the \
         number of messages"
    ))
}

/// Runs relay 1 on zeros, on ones and then on random bits, with and without data of its own.
fn first_failure(code: &Construction, blocks: usize) -> Result<Option<usize>> {
    let (mut relay, mut word) = (
        BlindWorker::new(code, NodeId(1)),
        Word::silent(code.spec.block),
    );
    let (share, mut random) = (code.spec.shares[0], SplitMix64::new(2));
    for block in 0..blocks {
        let run = block / RUN;
        let mut data = |bits: usize| {
            let digit = |_| match run / 2 {
                0 => 0,
                1 => u32::MAX,
                _ => random.next() as u32,
            };
            let digits: Vec<u32> = (0..bits.div_ceil(32)).map(digit).collect();
            Message::from(BigUint::new(digits) >> (bits.next_multiple_of(32) - bits))
        };
        let message = match block % RUN {
            0 => Message::IDLE,
            _ => data(code.layout().bits()),
        };
        let own = (run.is_multiple_of(2) && !message.is_idle()).then(|| data(share.bits()));
        let own = own.as_ref().and_then(Message::limbs);
        match relay.lead(
            code,
            message.content(),
            [None, own],
            &mut Turn::from(&mut word),
        ) {
            Err(Error::OutOfSeeds { .. }) => return Ok(Some(block)),
            other => other?,
        }
    }
    Ok(None)
}
