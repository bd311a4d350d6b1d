//! Writes blocks of slots, or a bare run.

use std::io::{self, Write};
use std::vec::Vec;

use relay_timing_core::Slot;

use super::format::SlotFormat;
use crate::code::Code;
use crate::error::{Error, Result};
use crate::stream::letters::Letters;
use crate::stream::waveform::{DEFAULT_SAMPLES, check_keying, slot_clock};
use crate::word::text;

/// Writes blocks. It holds nothing back, so wrap a slow writer in a
/// [`BufWriter`](io::BufWriter) and [`flush`](Self::flush) it.
#[derive(Debug)]
pub struct SlotWriter<W> {
    output: W,
    format: SlotFormat,
    letters: Letters,
    code: Code,
    samples: usize,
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

/// Replaces `bytes` by so many floats for each slot. An erased slot is a NaN.
fn write_levels<'a>(slots: &[Slot], samples: usize, bytes: &'a mut Vec<u8>) -> &'a [u8] {
    bytes.clear();
    for &slot in slots {
        let level = match slot {
            Slot::ERASED => f32::NAN,
            _ => f32::from(slot.to_byte()),
        };
        bytes.extend(core::iter::repeat_n(level.to_le_bytes(), samples).flatten());
    }
    bytes
}

impl<W: Write> SlotWriter<W> {
    /// Writes the blocks of `code` to `output`.
    pub fn new(output: W, code: &Code, format: SlotFormat) -> Self {
        Self {
            output,
            format,
            letters: Letters {
                // No other form can hold a soft slot.
                is_soft: code.soft().is_some() && format == SlotFormat::U8,
                ..Letters::of(code)
            },
            code: code.clone(),
            samples: DEFAULT_SAMPLES,
            line: Vec::new(),
            begun: (Vec::new(), 0),
        }
    }

    /// Sets the samples in a slot of [`SlotFormat::F32`], from 4 to 64.
    ///
    /// # Errors
    /// [`Error::Misuse`] for another number, and [`Error::Unsupported`] for another format, or a code that has no
    /// waveforms.
    pub fn with_samples(mut self, samples: usize) -> Result<Self> {
        self.set_samples(samples).map(|()| self)
    }

    pub(in crate::stream) fn set_samples(&mut self, samples: usize) -> Result<()> {
        self.format.check_has_samples()?;
        slot_clock(&self.code, samples)?;
        self.samples = samples;
        Ok(())
    }

    /// Writes one block.
    ///
    /// After an error of the writer, such as [`io::ErrorKind::WouldBlock`], call it again with the
    /// same block, and it goes on where it stopped. If you give it another one instead, it first
    /// completes a block that it has begun, so the output never loses its boundaries.
    ///
    /// # Errors
    /// The writer's, or [`Error::WrongLength`] or [`Error::WrongSymbol`] for a word that could not be
    /// read back. [`Error::Unsupported`] for [`SlotFormat::F32`] under a code that has no waveforms.
    pub fn write_block(&mut self, word: &[Slot]) -> io::Result<()> {
        Error::check_length(word.len(), self.code.block())?;
        let (mut bytes, alphabet) = (Slot::as_bytes(word), self.letters.alphabet);
        let rest = &bytes[self.letters.count_valid(bytes)..];
        alphabet.check(rest).map_err(Error::from)?;
        if self.format == SlotFormat::Text {
            self.line.clear();
            text::write_with_erasures(word, alphabet, &mut self.line);
            self.line.push(b'\n');
            bytes = &self.line;
        } else if self.format == SlotFormat::F32 {
            check_keying(&self.code)?;
            bytes = write_levels(word, self.samples, &mut self.line);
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

    /// Writes a bare run from byte `written` on, and counts what the output takes. In a waveform each of the
    /// `slots` lasts for one sample.
    pub(in crate::stream) fn write_run(
        &mut self,
        slots: &[Slot],
        written: &mut usize,
    ) -> io::Result<()> {
        let bytes = match self.format {
            SlotFormat::F32 => write_levels(slots, 1, &mut self.line),
            _ => Slot::as_bytes(slots),
        };
        write_rest(&mut self.output, bytes, written)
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
