//! The checks that many modules make, each with its error.

use alloc::string::ToString;

use relay_timing_core::NodeId;

use super::{Error, Result};
use crate::math::arith::{compare, to_biguint};

/// Refuses options that do not go together.
pub(crate) fn refuse<T>(reason: impl ToString) -> Result<T> {
    Err(Error::Unsupported(reason.to_string()))
}

impl Error {
    /// Checks that a parameter lies in `min..=max`.
    pub(crate) fn check(name: &'static str, value: usize, min: usize, max: usize) -> Result<()> {
        if (min..=max).contains(&value) {
            return Ok(());
        }
        Err(Self::Parameter {
            name,
            value: value as u64,
            min: min as u64,
            max: max as u64,
        })
    }

    /// Checks that a real parameter is `allowed`, which `range` says in words.
    pub(crate) fn check_real(
        name: &'static str,
        value: f64,
        allowed: core::ops::RangeInclusive<f64>,
        range: &'static str,
    ) -> Result<()> {
        if allowed.contains(&value) {
            return Ok(());
        }
        Err(Self::outside(name, value, range))
    }

    /// A real parameter that is not in the `range` which these words give.
    pub(crate) fn outside(name: &'static str, value: f64, range: &'static str) -> Self {
        let value = alloc::format!("{value:?}");
        Self::Probability { name, value, range }
    }

    /// Checks that a node's number lies in `first..=last`.
    pub(crate) fn check_node(
        node: NodeId,
        role: &'static str,
        first: usize,
        last: usize,
    ) -> Result<()> {
        if (first..=last).contains(&node.0) {
            return Ok(());
        }
        Err(Self::NoSuchNode {
            node,
            role,
            first,
            last,
        })
    }

    /// Checks the number of slots in a word or pattern.
    #[inline]
    pub(crate) fn check_length(len: usize, expected: usize) -> Result<()> {
        if len == expected {
            return Ok(());
        }
        Err(Self::WrongLength { len, expected })
    }

    /// Checks that a buffer of `len` units holds `needed`.
    #[inline]
    pub(crate) fn check_buffer(len: usize, needed: usize, unit: &'static str) -> Result<()> {
        if len >= needed {
            return Ok(());
        }
        Err(Self::BufferTooShort { len, needed, unit })
    }

    /// Checks the weight of a word or pattern.
    #[inline]
    pub(crate) fn check_weight(weight: usize, expected: usize) -> Result<()> {
        if weight == expected {
            return Ok(());
        }
        Err(Self::WrongWeight { weight, expected })
    }

    /// Checks that a message, if there is one, is below `count`.
    #[inline]
    pub(crate) fn check_message(message: Option<&[u64]>, count: &[u64]) -> Result<()> {
        match message {
            Some(message) if compare(message, count).is_ge() => {
                let (message, count) = (to_biguint(message), to_biguint(count));
                Err(Self::MessageOutOfRange { message, count })
            }
            _ => Ok(()),
        }
    }

    #[cfg(feature = "std")]
    pub(crate) fn in_line(self, line: u64) -> Self {
        let cause = alloc::boxed::Box::new(self);
        Self::Line { line, cause }
    }
}
