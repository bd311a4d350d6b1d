//! Reads blocks of slots, or a bare run.

use std::io::{self, BufRead, BufReader, Read};
use std::vec::Vec;

use relay_timing_core::Slot;

use super::format::SlotFormat;
use crate::code::Code;
use crate::error::{Error, refuse};
use crate::stream::letters::Letters;
use crate::stream::lines::{BUFFER, LineReader};
use crate::word::{Alphabet, text};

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
/// 255 in `u8` are [`Slot::ERASED`]. Under a soft code `u8` may have [soft slots](Slot::from_llr) too.
#[derive(Debug)]
pub struct SlotReader<R> {
    input: Input<R>,
    pub(in crate::stream) format: SlotFormat,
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
                SlotFormat::U8 | SlotFormat::F32 => Input::U8 {
                    input: BufReader::with_capacity(BUFFER, input),
                    filled: 0,
                    taken: 0,
                },
            },
            format,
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
    /// unreadable. [`Error::Unsupported`] for [`SlotFormat::F32`], whose blocks only a
    /// [`Listener`](crate::stream::Listener) can find.
    pub fn read_block(&mut self) -> io::Result<Option<&[Slot]>> {
        self.len = 0;
        self.len = match self.format {
            SlotFormat::Text => self.read_line()?,
            SlotFormat::U8 => self.read_bytes()?,
            SlotFormat::F32 => {
                refuse("a waveform has no boundaries of blocks; read it with a `Listener`")?
            }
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
    pub(in crate::stream) fn last_read(&self) -> &[Slot] {
        &self.word[..self.len]
    }

    /// Tells it the alphabet of the link that it reads.
    pub(in crate::stream) fn on_link(mut self, link: Alphabet) -> Self {
        self.letters.erasure = self.letters.erasure.map(|_| Letters::erasure_on(link));
        self
    }

    /// The bytes that have arrived, and none only at the end. They stay until they are [consumed](Self::consume).
    pub(in crate::stream) fn peek_bytes(&mut self) -> io::Result<&[u8]> {
        let Input::U8 { input, .. } = &mut self.input else {
            return Ok(&[]);
        };
        while let Err(error) = input.fill_buf() {
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        Ok(input.buffer())
    }

    /// Up to `most` slots of a bare run, and none only at its end. They stay until they are
    /// [consumed](Self::consume).
    pub(in crate::stream) fn peek_run(&mut self, most: usize) -> io::Result<&[Slot]> {
        self.peek_bytes()?;
        let Input::U8 { input, taken, .. } = &mut self.input else {
            return Ok(&[]);
        };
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

    pub(in crate::stream) fn consume(&mut self, slots: usize) {
        if let Input::U8 { input, taken, .. } = &mut self.input {
            input.consume(slots);
            *taken += slots as u64;
        }
    }

    pub(in crate::stream) fn get_mut(&mut self) -> &mut R {
        match &mut self.input {
            Input::Text(lines) => lines.get_mut(),
            Input::U8 { input, .. } => input.get_mut(),
        }
    }

    pub(in crate::stream) fn into_inner(self) -> R {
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
            let Letters {
                alphabet, erasure, ..
            } = self.letters;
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
