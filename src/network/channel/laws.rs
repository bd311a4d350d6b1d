//! The random processes behind the built-in channels.

use relay_timing_core::Slot;

use super::Level;
use crate::limits::MAX_Q;
use crate::math::arith::SplitMix64;
use crate::network::random::{Runs, log_uniform};
use crate::word::Alphabet;

/// With this probability each slot starts `length` slots that go through `change`. A start during such a
/// run makes it begin again.
pub(super) fn hits(
    probability: f64,
    length: u64,
    seed: u64,
    change: impl Fn(Slot, &mut SplitMix64) -> Slot,
) -> impl FnMut(&mut [Slot]) {
    let mut runs = Runs::new(probability, seed);
    // The slots before the next start, and those that the last one still covers.
    let (mut clean, mut left) = (runs.as_mut().map_or(0, Runs::draw), 0);
    move |mut slots| {
        while let Some(runs) = &mut runs {
            if left == 0 {
                let skipped = clean.min(slots.len() as u64);
                (clean, slots) = (clean - skipped, &mut slots[skipped as usize..]);
            }
            let Some(slot) = slots.split_off_first_mut() else {
                return;
            };
            *slot = change(*slot, &mut runs.random);
            (clean, left) = match clean {
                0 => (runs.draw(), length - 1),
                _ => (clean - 1, left - 1),
            };
        }
    }
}

/// Whether a slot is not erased. With q = 255 none is.
pub(super) fn is_letter(slot: Slot, alphabet: Alphabet) -> bool {
    slot != Slot::ERASED || alphabet.q() == MAX_Q
}

/// Changes each letter, with this probability, to one of the others.
pub(super) fn flips(alphabet: Alphabet, probability: f64, seed: u64) -> impl FnMut(&mut [Slot]) {
    hits(probability, 1, seed, move |slot, random| {
        let step = 1 + random.next() % u64::from(alphabet.q());
        let other = (u64::from(slot.to_byte()) + step) % u64::from(alphabet.letters());
        match is_letter(slot, alphabet) {
            true => Slot::from_byte(other as u8),
            false => slot,
        }
    })
}

/// Scales all that arrives by a Rayleigh gain with mean square 1, which the receiver knows. Each slot
/// draws a new gain with probability 1/`slots`.
pub(super) fn fades(slots: f64, seed: u64) -> impl FnMut(&mut [Level]) {
    let mut runs = Runs::new(slots.recip(), seed).expect("the slots are finite");
    let (mut gain, mut left) = (0.0, 0);
    move |levels| {
        for level in levels {
            (gain, left) = match left {
                0 => (libm::sqrt(-log_uniform(&mut runs.random)), runs.draw()),
                _ => (gain, left - 1),
            };
            level.heard *= gain;
            level.carrier *= gain;
            level.distant *= gain;
        }
    }
}
