//! Code files: a code's description in TOML.

use std::io::{self, Read};
use std::string::String;
use std::vec::Vec;

use serde::Deserialize;
use toml::de::{DeTable, Deserializer, ValueDeserializer};

use super::description::{Description, check_format};
use super::record::{self, Lenient};
use crate::code::spec::KeyedError;
use crate::code::{Code, CodeBuilder};
use crate::error::{Error, Result};
use crate::limits::{MAX_CODE_FILE, MAX_CODE_FILE_NESTING};
use crate::text::unicode::Utf8Reader;

const TOO_LARGE: Error = Error::TooLarge {
    what: "the code file",
    limit: MAX_CODE_FILE,
    unit: "bytes",
};

impl Code {
    /// The text of a code file. Needs the feature `toml`.
    ///
    /// Hundreds of time-shared segments can make it longer than [`MAX_CODE_FILE`], which no reader
    /// takes. Give such a code's nodes the same requests, or use serde.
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
        parse(text, Description::code)
    }

    /// Reads a code file in UTF-8 or UTF-16, and stops at the limit on its size. Needs the
    /// feature `toml`.
    ///
    /// # Errors
    /// The reader's, and those of [`from_toml`](Self::from_toml) as [`io::ErrorKind::InvalidData`].
    pub fn read_toml(reader: impl Read) -> io::Result<Self> {
        Ok(Self::from_toml(&read_text(reader)?)?)
    }
}

impl CodeBuilder {
    /// Like [`Code::from_toml`], but leaves the code unbuilt, so that you can set its
    /// [`table_budget`](Self::table_budget). Needs the feature `toml`.
    ///
    /// ```
    /// use relay_timing::{Code, CodeBuilder};
    ///
    /// let code = Code::builder().build()?;
    /// let lean = CodeBuilder::from_toml(&code.to_toml())?.table_budget(0).build()?;
    /// assert_eq!(lean, code);
    /// # Ok::<(), relay_timing::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Code::from_toml`].
    pub fn from_toml(text: &str) -> Result<Self> {
        parse(text, Description::builder)
    }

    /// Like [`Code::read_toml`], but leaves the code unbuilt. Needs the feature `toml`.
    ///
    /// # Errors
    /// Those of [`Code::read_toml`].
    pub fn read_toml(reader: impl Read) -> io::Result<Self> {
        Ok(Self::from_toml(&read_text(reader)?)?)
    }
}

fn read_text(reader: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    Utf8Reader::new(reader)
        .take(MAX_CODE_FILE as u64 + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() > MAX_CODE_FILE {
        return Err(TOO_LARGE.into());
    }
    // What is not UTF-8 counts as Latin-1. That is right for a no-break space, and any other such
    // character can only stand in a comment.
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    Ok(text)
}

/// Undoes what editors and word processors do to a text, and TOML does not take.
fn plain(text: &str) -> String {
    let plain = |character: char| match character {
        '\r' => Some('\n'),
        '\u{feff}' | '\u{200b}' => None,
        '“' | '”' | '„' => Some('"'),
        '‘' | '’' => Some('\''),
        space if space.is_whitespace() && !space.is_control() => Some(' '),
        other => Some(other),
    };
    let text = text.replace("\r\n", "\n");
    text.chars().filter_map(plain).collect()
}

/// Reads a description and makes something of it. An error gets the line of its key.
fn parse<T>(text: &str, make: fn(&Description) -> Result<T, KeyedError>) -> Result<T> {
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
    let text = plain(text);
    let locate = |error: Error, at: Option<usize>| match at {
        Some(at) => {
            error.in_line(1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count() as u64)
        }
        None => error,
    };
    let syntax = |error: toml::de::Error, at| {
        locate(Error::Syntax(error.message().replace("field", "key")), at)
    };
    let table = DeTable::parse(&text).map_err(|error| {
        let at = error.span().map(|span| span.start);
        syntax(error, at)
    })?;
    let (whole, places) = (table.span(), Places::of(table.get_ref()));

    // A later version may have other keys, so the version is checked before them.
    let version = table.get_ref().get("format").cloned();
    if let Some(Ok(Lenient(version))) =
        version.map(|value| Lenient::deserialize(ValueDeserializer::from(value)))
    {
        check_format(version)
            .map_err(|keyed| locate(keyed.error, places.find(("format", None))))?;
    }
    let description: Description = record::read(Deserializer::from(table)).map_err(|error| {
        // A missing key has the span of the whole file, which is no line's fault.
        let at = error.span().filter(|span| *span != whole);
        syntax(error, at.map(|span| span.start))
    })?;
    make(&description)
        .map_err(|keyed| locate(keyed.error, places.find(description.place(keyed.key))))
}

/// Where each top-level key starts in the text, and each entry of its list.
struct Places(Vec<(String, usize, Vec<usize>)>);

impl Places {
    fn of(table: &DeTable<'_>) -> Self {
        let places = table.iter().map(|(key, value)| {
            let entries = value.get_ref().as_array().into_iter().flatten();
            let starts = entries.map(|entry| entry.span().start).collect();
            (key.get_ref().as_ref().into(), key.span().start, starts)
        });
        Self(places.collect())
    }

    fn find(&self, (name, entry): (&str, Option<usize>)) -> Option<usize> {
        let (_, start, entries) = self.0.iter().find(|place| place.0 == name)?;
        entry
            .map_or(Some(start), |entry| entries.get(entry))
            .copied()
    }
}
