//! Which bytes are slots of a code, and which of them is an erasure.

use std::boxed::Box;
use std::format;

use relay_timing_core::Slot;

use crate::code::Code;
use crate::error::Error;
use crate::word::Alphabet;

/// The letters that a file or a pipe may hold.
#[derive(Clone, Copy, Debug)]
pub(super) struct Letters {
    pub(super) alphabet: Alphabet,
    /// What `?` stands for, under a protected code.
    pub(super) erasure: Option<Slot>,
    /// Whether every byte is a slot, as under a soft code.
    pub(super) is_soft: bool,
}

impl Letters {
    pub(super) fn of(code: &Code) -> Self {
        let alphabet = code.alphabet();
        let erasure = code.protection().map(|_| Self::erasure_on(alphabet));
        Self {
            alphabet,
            erasure,
            is_soft: code.soft().is_some(),
        }
    }

    /// With 255 symbols no byte is left for an erasure, so silence is the guess.
    pub(super) fn erasure_on(link: Alphabet) -> Slot {
        match link.check(&[Slot::ERASED.to_byte()]) {
            Ok(()) => Slot::SILENT,
            Err(_) => Slot::ERASED,
        }
    }

    /// The number of bytes before the first that is no letter.
    pub(super) fn count_valid(self, bytes: &[u8]) -> usize {
        if self.is_soft {
            return bytes.len();
        }
        let is_valid = |&&byte: &&u8| {
            u32::from(byte) <= self.alphabet.q() || self.erasure == Some(Slot::from_byte(byte))
        };
        match self.alphabet.check(bytes) {
            Ok(()) => bytes.len(),
            Err(_) => bytes.iter().take_while(is_valid).count(),
        }
    }

    /// Checks a block of the `u8` form, whose number is `block`.
    pub(super) fn check(self, bytes: &[u8], block: u64) -> Result<(), Error> {
        let rest = &bytes[self.count_valid(bytes)..];
        let rest = &rest[..if self.erasure.is_some() {
            rest.len().min(1)
        } else {
            rest.len()
        }];
        self.alphabet.check(rest).map_err(|error| {
            let cause = Box::new(suspect_text(rest, self.alphabet).unwrap_or(error.into()));
            Error::Block { block, cause }
        })
    }
}

/// The better message where the first byte outside the alphabet is one that slot text starts with.
fn suspect_text(bytes: &[u8], alphabet: Alphabet) -> Option<Error> {
    let byte = *bytes.iter().find(|&&byte| u32::from(byte) > alphabet.q())?;
    let is_textual = byte.is_ascii_digit() || b"Nn# \r\n\xEF\xFE\xFF".contains(&byte);
    let cause = alphabet.outside(u64::from(byte) - 1);
    is_textual.then(|| {
        Error::Syntax(format!(
            "byte {byte:#04x} is no slot ({cause}); is the input in the text format?"
        ))
    })
}
