//! Big numbers as users type them.

use num_bigint::BigUint;

use crate::error::{Error, Result};
use crate::limits::MAX_INDEX_DIGITS;

/// Reads an index or a number of messages in decimal digits.
///
/// # Errors
/// [`Error::TooLarge`] above [`MAX_INDEX_DIGITS`] digits, [`Error::Syntax`] for anything but digits.
pub fn parse_index(text: &str) -> Result<BigUint> {
    let text = text.trim();
    if text.len() > MAX_INDEX_DIGITS {
        let (what, limit, unit) = ("the number", MAX_INDEX_DIGITS, "digits");
        return Err(Error::TooLarge { what, limit, unit });
    }
    let digits = Some(text).filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()));
    digits
        .and_then(|digits| digits.parse().ok())
        .ok_or_else(|| {
            let start: alloc::string::String = text.chars().take(40).collect();
            Error::Syntax(alloc::format!(
                "{start:?} is not a whole number in decimal digits"
            ))
        })
}
