//! The parts of messages that depend on their values.

use core::fmt;

use num_bigint::BigUint;

/// A number in full, or its ends and length where it would fill the screen.
pub(crate) struct Short<'a>(pub(crate) &'a BigUint);

impl fmt::Display for Short<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.0.to_str_radix(10);
        match digits.len() {
            ..=60 => f.write_str(&digits),
            len => write!(
                f,
                "{}...{} ({len} digits)",
                &digits[..12],
                &digits[len - 12..]
            ),
        }
    }
}

/// The first and the last node that would do.
pub(super) struct Choice(pub(super) usize, pub(super) usize);

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(first, last) if first > last => f.write_str("the code has none"),
            Self(first, last) => write!(f, "it must be from {first} to {last}"),
        }
    }
}

/// The bytes needed, and the limit.
pub(super) struct Budget(pub(super) u64, pub(super) u64);

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(needed, limit) if needed > limit => write!(f, "the limit is {} MB", limit >> 20),
            _ => f.write_str("the system does not grant that much"),
        }
    }
}
