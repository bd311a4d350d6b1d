//! Blocks of slots in a file or a pipe.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::vec::Vec;

use relay_timing_core::Slot;

use super::letters::Letters;
use super::lines::{BUFFER, LineReader};
use crate::code::Code;
use crate::error::Error;
use crate::word::{Alphabet, text};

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

impl SlotFormat {
    /// Whether a code's slots are a bare run in this form, with no promise of where blocks start.
    #[must_use]
    pub fn is_bare(self, code: &Code) -> bool {
        self == Self::U8 && code.protection().is_some()
    }
}

#[derive(Debug)]
enum Input<R> {
    Text(LineReader<R>),
    U8 {
        input: BufReader<R>,
        filled: usize,
        /// The bytes that it has taken.
        taken: u64,
    },
}

/// Reads blocks. It has its own buffer, and waits for no more input than the next block needs.
///
/// Text may be UTF-8 or UTF-16 and have a byte-order mark, CRLF, blank lines, `#` comments, `n` for
/// `N`, and spaces, tabs, commas or semicolons between slots. Under a protected code `?` in text and
/// 255 in `u8` are [`Slot::ERASED`].
#[derive(Debug)]
pub struct SlotReader<R> {
    input: Input<R>,
    letters: Letters,
    block: usize,
    word: Vec<Slot>,
    /// The slots of `word` that the last read gave.
    len: usize,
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
                    taken: 0,
                },
            },
            letters: Letters::of(code),
            block: code.block(),
            word: std::vec![Slot::SILENT; code.block()],
            len: 0,
        }
    }

    /// The next block, or `None` at the end of the input.
    ///
    /// # Errors
    /// The reader's, after which the next call goes on where this one stopped; [`Error::CutBlock`] if
    /// the input ends inside a block; and an [`Error::Line`] or [`Error::Block`] around what is
    /// unreadable.
    pub fn read_block(&mut self) -> io::Result<Option<&[Slot]>> {
        self.len = 0;
        self.len = match self.input {
            Input::Text(_) => self.read_line()?,
            Input::U8 { .. } => self.read_bytes()?,
        };
        match (self.len, self.block) {
            (0, _) => Ok(None),
            (len, expected) if len < expected => Err(Error::CutBlock { len, expected }.into()),
            _ => Ok(Some(&self.word)),
        }
    }

    /// The slots that the last [`read_block`](Self::read_block) found: its block, or those that
    /// came before an [`Error::CutBlock`].
    #[must_use]
    pub(super) fn last_read(&self) -> &[Slot] {
        &self.word[..self.len]
    }

    /// Tells it the alphabet of the link that it reads.
    pub(super) fn on_link(mut self, link: Alphabet) -> Self {
        self.letters.erasure = self.letters.erasure.map(|_| Letters::erasure_on(link));
        self
    }

    /// Up to `most` slots of a bare run, and none only at its end. They stay until they are
    /// [consumed](Self::consume).
    pub(super) fn peek_run(&mut self, most: usize) -> io::Result<&[Slot]> {
        let Input::U8 { input, taken, .. } = &mut self.input else {
            return Ok(&[]);
        };
        while let Err(error) = input.fill_buf() {
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        let bytes = &input.buffer()[..most.min(input.buffer().len())];
        let len = self.letters.count_valid(bytes);
        if len == 0
            && let Err(error) = self.letters.check(bytes, *taken / self.block as u64)
        {
            input.consume(1);
            *taken += 1;
            return Err(error.into());
        }
        Ok(Slot::from_bytes(&input.buffer()[..len]))
    }

    pub(super) fn consume(&mut self, slots: usize) {
        if let Input::U8 { input, taken, .. } = &mut self.input {
            input.consume(slots);
            *taken += slots as u64;
        }
    }

    pub(super) fn get_mut(&mut self) -> &mut R {
        match &mut self.input {
            Input::Text(lines) => lines.get_mut(),
            Input::U8 { input, .. } => input.get_mut(),
        }
    }

    pub(super) fn into_inner(self) -> R {
        match self.input {
            Input::Text(lines) => lines.into_inner(),
            Input::U8 { input, .. } => input.into_inner(),
        }
    }

    /// Returns the slots read, which are less than a block only at the end of the input.
    fn read_line(&mut self) -> io::Result<usize> {
        let Input::Text(lines) = &mut self.input else {
            return Ok(0);
        };
        while let Some(line) = lines.next_line()? {
            let Letters { alphabet, erasure } = self.letters;
            let parsed = text::parse(line, alphabet, erasure, &mut self.word);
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
            taken,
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
        let block = *taken / self.block as u64;
        *taken += bytes.len() as u64;
        self.letters.check(bytes, block)?;
        Ok(bytes.len())
    }
}

/// Writes blocks. It holds nothing back, so wrap a slow writer in a
/// [`BufWriter`](io::BufWriter) and [`flush`](Self::flush) it.
#[derive(Debug)]
pub struct SlotWriter<W> {
    output: W,
    format: SlotFormat,
    letters: Letters,
    block: usize,
    line: Vec<u8>,
    /// The bytes of a block whose write failed halfway, or none; and how many of them are out.
    begun: (Vec<u8>, usize),
}

/// Writes `bytes` from `written` on, and counts what the output takes.
fn write_rest(output: &mut impl Write, bytes: &[u8], written: &mut usize) -> io::Result<()> {
    while *written < bytes.len() {
        match output.write(&bytes[*written..]) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(len) => *written += len,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

impl<W: Write> SlotWriter<W> {
    /// Writes the blocks of `code` to `output`.
    pub fn new(output: W, code: &Code, format: SlotFormat) -> Self {
        Self {
            output,
            format,
            letters: Letters::of(code),
            block: code.block(),
            line: Vec::new(),
            begun: (Vec::new(), 0),
        }
    }

    /// Writes one block.
    ///
    /// After an error of the writer, such as [`io::ErrorKind::WouldBlock`], call it again with the
    /// same block, and it goes on where it stopped. If you give it another one instead, it first
    /// completes a block that it has begun, so the output never loses its boundaries.
    ///
    /// # Errors
    /// The writer's, or [`Error::WrongLength`] or [`Error::WrongSymbol`] for a word that could not be
    /// read back.
    pub fn write_block(&mut self, word: &[Slot]) -> io::Result<()> {
        Error::check_length(word.len(), self.block)?;
        let (mut bytes, alphabet) = (Slot::as_bytes(word), self.letters.alphabet);
        let rest = &bytes[self.letters.count_valid(bytes)..];
        alphabet.check(rest).map_err(Error::from)?;
        if self.format == SlotFormat::Text {
            self.line.clear();
            text::write_with_erasures(word, alphabet, &mut self.line);
            self.line.push(b'\n');
            bytes = &self.line;
        }
        let (begun, written) = &mut self.begun;
        if !begun.is_empty() {
            write_rest(&mut self.output, begun, written)?;
            if core::mem::take(begun) == bytes {
                return Ok(());
            }
        }
        *written = 0;
        write_rest(&mut self.output, bytes, written).inspect_err(|_| {
            if *written > 0 {
                begun.extend_from_slice(bytes);
            }
        })
    }

    /// Writes a bare run from slot `written` on, and counts what the output takes.
    pub(super) fn write_run(&mut self, slots: &[Slot], written: &mut usize) -> io::Result<()> {
        write_rest(&mut self.output, Slot::as_bytes(slots), written)
    }

    /// Flushes the writer.
    ///
    /// # Errors
    /// The writer's.
    pub fn flush(&mut self) -> io::Result<()> {
        write_rest(&mut self.output, &self.begun.0, &mut self.begun.1)?;
        self.output.flush()
    }

    /// The writer, for example to wait until it is ready. Bytes written to it land among the slots.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.output
    }

    /// The writer.
    pub fn into_inner(self) -> W {
        self.output
    }
}
