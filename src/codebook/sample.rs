//! Turns a fuzzer's bytes into a message and a pattern. Any bytes will do, and each pair has some.

use alloc::vec::Vec;

use num_bigint::BigUint;

use crate::error::Result;
use crate::word::Pattern;

/// A number below `count`, which is not 0. The first byte lets a short input reach the last numbers
/// too, and those with many digits.
pub(super) fn message(bytes: &[u8], count: &BigUint) -> BigUint {
    let (&kind, digits) = bytes.split_first().unwrap_or((&0, &[]));
    let len = match kind & 2 {
        0 => digits.len(),
        _ => count.bits() as usize / 8 + 1,
    };
    let digits: Vec<u8> = digits.iter().cycle().take(len).copied().collect();
    let number = BigUint::from_bytes_le(&digits) % count;
    if kind & 1 == 0 {
        number
    } else {
        count - 1u8 - number
    }
}

/// The first `weight` slots of a Fisher-Yates shuffle, which takes two bytes for each draw.
pub(super) fn pattern(bytes: &[u8], slots: usize, weight: usize) -> Result<Pattern> {
    let (mut order, mut bytes) = ((0..slots).collect::<Vec<_>>(), bytes.iter().cycle());
    let mut byte = || bytes.next().map_or(0, |&byte| usize::from(byte));
    for i in 0..weight {
        order.swap(i, i + (byte() + 256 * byte()) % (slots - i));
    }
    Pattern::from_slots(slots, order.into_iter().take(weight))
}
