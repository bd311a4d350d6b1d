//! Code files: a code's description in TOML.

use std::borrow::ToOwned;
use std::io::{self, Read};
use std::string::String;
use std::vec::Vec;

use serde::Deserialize;
use toml::de::{DeTable, Deserializer};

use super::Code;
use super::description::{Description, check_format};
use crate::error::{Error, Result};
use crate::limits::{MAX_CODE_FILE, MAX_CODE_FILE_NESTING};
use crate::unicode::Utf8Reader;

const TOO_LARGE: Error = Error::TooLarge {
    what: "the code file",
    limit: MAX_CODE_FILE,
    unit: "bytes",
};

impl Code {
    /// The text of a code file. Needs the feature `toml`.
    ///
    /// ```
    /// use relay_timing::Code;
    ///
    /// let code = Code::builder().block(16).build()?;
    /// assert!(code.to_toml().contains("weights = [6, 5, 4]"));
    /// assert_eq!(Code::from_toml(&code.to_toml())?, code);
    /// # Ok::<(), relay_timing::Error>(())
    /// ```
    #[must_use]
    pub fn to_toml(&self) -> String {
        toml::to_string(&Description::of(self)).expect("a description has only TOML's types")
    }

    /// The code that the text of a code file describes. Needs the feature `toml`.
    ///
    /// # Errors
    /// [`Error::TooLarge`], or else [`Error::Line`] where a line is at fault, around the cause:
    /// [`Error::Syntax`] for bad TOML and unknown keys, [`Error::NewerFormat`], or an error of
    /// [`CodeBuilder::build`](crate::CodeBuilder::build).
    pub fn from_toml(text: &str) -> Result<Self> {
        if text.len() > MAX_CODE_FILE {
            return Err(TOO_LARGE);
        }
        if text.matches(['[', '{', '.']).count() > MAX_CODE_FILE_NESTING {
            return Err(Error::TooLarge {
                what: "the code file",
                limit: MAX_CODE_FILE_NESTING,
                unit: "brackets, braces and dots",
            });
        }
        // TOML itself takes CRLF, but not the lone CR of old editors.
        let text = text
            .trim_start_matches('\u{feff}')
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let locate = |error: Error, at: Option<usize>| match at {
            Some(at) => error
                .in_line(1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count() as u64),
            None => error,
        };
        let syntax = |error: toml::de::Error| {
            // A missing key has the span of the whole table, which is no line's fault.
            let span = error
                .span()
                .filter(|span| span.start > 0 || !error.message().starts_with("missing"));
            let message = error.message().replace("field", "key");
            locate(Error::Syntax(message), span.map(|span| span.start))
        };
        let table = DeTable::parse(&text).map_err(syntax)?;
        let keys: Vec<(String, usize)> = (table.get_ref().keys())
            .map(|key| (key.get_ref().as_ref().to_owned(), key.span().start))
            .collect();
        let blame = |(name, error)| {
            locate(
                error,
                keys.iter().find(|key| key.0 == name).map(|key| key.1),
            )
        };

        // A later version may have other keys, so the version is checked before them.
        let version = table
            .get_ref()
            .get("format")
            .and_then(|value| value.get_ref().as_integer());
        if let Some(version) =
            version.and_then(|version| u64::from_str_radix(version.as_str(), version.radix()).ok())
        {
            check_format(version).map_err(|error| blame(("format", error)))?;
        }
        let description = Description::deserialize(Deserializer::from(table)).map_err(syntax)?;
        description.build().map_err(blame)
    }

    /// Reads a code file in UTF-8 or UTF-16, and stops at the limit on its size. Needs the
    /// feature `toml`.
    ///
    /// # Errors
    /// The reader's, and those of [`from_toml`](Self::from_toml) as [`io::ErrorKind::InvalidData`].
    pub fn read_toml(reader: impl Read) -> io::Result<Self> {
        let mut bytes = Vec::new();
        Utf8Reader::new(reader)
            .take(MAX_CODE_FILE as u64 + 1)
            .read_to_end(&mut bytes)?;
        if bytes.len() > MAX_CODE_FILE {
            return Err(TOO_LARGE.into());
        }
        // Only a comment can hold anything but ASCII, so another encoding does no harm there.
        Ok(Self::from_toml(&String::from_utf8_lossy(&bytes))?)
    }
}
