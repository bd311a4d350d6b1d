//! Blocks of slots in a file or a pipe.

use std::boxed::Box;
use std::format;
use std::io::{self, BufReader, Read, Write};
use std::vec::Vec;

use super::lines::{BUFFER, LineReader};
use crate::error::Error;
use crate::word::text;
use crate::{Alphabet, Code, Slot};

/// The form of slots in a file or a pipe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SlotFormat {
    /// One block per line, with `N` for silence. Above q = 10 spaces separate the slots.
    #[default]
    Text,
    /// One byte per slot: 0 for silence, `s + 1` for symbol `s`.
    U8,
}

named!(SlotFormat, "slot format", Text = "text", U8 = "u8");

#[derive(Debug)]
enum Input<R> {
    Text(LineReader<R>),
    U8 {
        input: BufReader<R>,
        filled: usize,
        blocks: u64,
    },
}

/// Reads blocks. It has its own buffer, and waits for no more input than the next block needs.
///
/// Text may be UTF-8 or UTF-16 and have a byte-order mark, CRLF, blank lines, `#` comments, `n` for
/// `N`, and spaces, tabs, commas or semicolons between slots.
#[derive(Debug)]
pub struct SlotReader<R> {
    input: Input<R>,
    alphabet: Alphabet,
    block: usize,
    word: Vec<Slot>,
}

impl<R: Read> SlotReader<R> {
    /// Reads the blocks of `code` from `input`.
    pub fn new(input: R, code: &Code, format: SlotFormat) -> Self {
        Self {
            input: match format {
                SlotFormat::Text => Input::Text(LineReader::new(input)),
                SlotFormat::U8 => Input::U8 {
                    input: BufReader::with_capacity(BUFFER, input),
                    filled: 0,
                    blocks: 0,
                },
            },
            alphabet: code.alphabet(),
            block: code.block(),
            word: std::vec![Slot::SILENT; code.block()],
        }
    }

    /// The next block, or `None` at the end of the input.
    ///
    /// # Errors
    /// The reader's; [`Error::CutBlock`] if the input ends inside a block; and an [`Error::Line`] or
    /// [`Error::Block`] around what is unreadable.
    pub fn read_block(&mut self) -> io::Result<Option<&[Slot]>> {
        let len = match self.input {
            Input::Text(_) => self.read_line()?,
            Input::U8 { .. } => self.read_bytes()?,
        };
        match (len, self.block) {
            (0, _) => Ok(None),
            (len, expected) if len < expected => Err(Error::CutBlock { len, expected }.into()),
            _ => Ok(Some(&self.word)),
        }
    }

    /// Returns the slots read, which are less than a block only at the end of the input.
    fn read_line(&mut self) -> io::Result<usize> {
        let Input::Text(lines) = &mut self.input else {
            return Ok(0);
        };
        while let Some(line) = lines.next_line()? {
            let parsed = text::parse(line, self.alphabet, &mut self.word);
            let len = self.word.len();
            let may_be_short = len == 0 || !lines.is_terminated();
            let expected = if may_be_short {
                len.min(self.block)
            } else {
                self.block
            };
            let checked = parsed.and_then(|()| Error::check_length(len, expected));
            checked.map_err(|error| error.in_line(lines.line_number()))?;
            if len > 0 {
                return Ok(len);
            }
        }
        Ok(0)
    }

    fn read_bytes(&mut self) -> io::Result<usize> {
        let Input::U8 {
            input,
            filled,
            blocks,
        } = &mut self.input
        else {
            return Ok(0);
        };
        let bytes = Slot::as_bytes_mut(&mut self.word);
        while *filled < bytes.len() {
            match input.read(&mut bytes[*filled..]) {
                Ok(0) => break,
                Ok(len) => *filled += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        let bytes = &bytes[..core::mem::take(filled)];
        *blocks += 1;
        if let Err(error) = self.alphabet.check(bytes) {
            let (block, cause) = (
                *blocks - 1,
                Box::new(suspect_text(bytes, self.alphabet).unwrap_or(error)),
            );
            return Err(Error::Block { block, cause }.into());
        }
        Ok(bytes.len())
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

/// Writes blocks, each with one `write_all`. It holds nothing back, so wrap a slow writer in a
/// [`BufWriter`](io::BufWriter) and [`flush`](Self::flush) it.
#[derive(Debug)]
pub struct SlotWriter<W> {
    output: W,
    format: SlotFormat,
    alphabet: Alphabet,
    block: usize,
    line: Vec<u8>,
}

impl<W: Write> SlotWriter<W> {
    /// Writes the blocks of `code` to `output`.
    pub fn new(output: W, code: &Code, format: SlotFormat) -> Self {
        Self {
            output,
            format,
            alphabet: code.alphabet(),
            block: code.block(),
            line: Vec::new(),
        }
    }

    /// Writes one block.
    ///
    /// # Errors
    /// The writer's, or [`Error::WrongLength`] or [`Error::WrongSymbol`] for a word that could not be
    /// read back.
    pub fn write_block(&mut self, word: &[Slot]) -> io::Result<()> {
        Error::check_length(word.len(), self.block)?;
        self.alphabet.check(Slot::as_bytes(word))?;
        if self.format == SlotFormat::U8 {
            return self.output.write_all(Slot::as_bytes(word));
        }
        self.line.clear();
        text::write(word, self.alphabet, &mut self.line);
        self.line.push(b'\n');
        self.output.write_all(&self.line)
    }

    /// Flushes the writer.
    ///
    /// # Errors
    /// The writer's.
    pub fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    /// The writer.
    pub fn into_inner(self) -> W {
        self.output
    }
}
