//! The `Write` adaptor: bytes in, the source's slots out.

use std::io::{self, Write};
use std::panic::AssertUnwindSafe;

use super::{Encoder, SlotFormat, SlotWriter};
use crate::code::Code;
use crate::error::Result;

/// Encodes the bytes written to it, and writes the source's slots.
///
/// **Call [`finish`](Self::finish).** Dropping a writer writes nothing, since a failure could not be
/// reported; the sink then reports the stream as cut short.
///
/// After [`WouldBlock`](io::ErrorKind::WouldBlock), [`TimedOut`](io::ErrorKind::TimedOut) or
/// [`Interrupted`](io::ErrorKind::Interrupted), repeat the call: a `write` that fails has taken no
/// bytes, and no slot is lost or doubled. End such a stream with [`try_finish`](Self::try_finish).
/// After any other error of the output, every call fails.
///
/// ```
/// use std::io::{Read, Write};
/// use relay_timing::Code;
/// use relay_timing::stream::{Reader, SlotFormat, Writer};
///
/// let code = Code::builder().relays(0).block(64).build()?;
/// let mut writer = Writer::new(Vec::new(), &code, SlotFormat::Text);
/// writer.write_all(b"timing")?;
/// let slots = writer.finish()?;
///
/// let mut text = String::new();
/// Reader::new(&slots[..], &code, SlotFormat::Text)?.read_to_string(&mut text)?;
/// assert_eq!(text, "timing");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "a stream is whole only after `finish`"]
pub struct Writer<W> {
    encoder: Encoder,
    slots: SlotWriter<W>,
    /// The encoder's last block is not written yet.
    has_block: bool,
    /// What the next call returns, once the output has failed for good.
    failure: AssertUnwindSafe<Option<io::Error>>,
}

impl<W: Write> Writer<W> {
    /// A writer with the default frames.
    pub fn new(output: W, code: &Code, format: SlotFormat) -> Self {
        Self::from_encoder(output, Encoder::new(code), format)
    }

    /// A writer around an encoder that you have set up, for example with shorter frames.
    pub fn from_encoder(output: W, encoder: Encoder, format: SlotFormat) -> Self {
        Self {
            slots: SlotWriter::new(output, encoder.code(), format),
            encoder,
            has_block: false,
            failure: AssertUnwindSafe(None),
        }
    }

    /// Sets the samples in a slot of [`SlotFormat::F32`], before the first write.
    ///
    /// # Errors
    /// Those of [`SlotWriter::with_samples`].
    pub fn with_samples(mut self, samples: usize) -> Result<Self> {
        self.slots.set_samples(samples).map(|()| self)
    }

    /// Writes the last frame, flushes, and gives the output back.
    ///
    /// # Errors
    /// The output's.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.slots.into_inner())
    }

    /// Writes the last frame and flushes, but keeps the writer, so that you can repeat the call until
    /// it succeeds. [`finish`](Self::finish) then writes nothing more.
    ///
    /// # Errors
    /// The output's.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.encoder.finish();
        self.flush()
    }

    /// The output, for example to wait until it is ready. Bytes written to it land among the slots.
    pub fn get_mut(&mut self) -> &mut W {
        self.slots.get_mut()
    }

    fn write_blocks(&mut self) -> io::Result<()> {
        if let Some(failure) = self.failure.take() {
            return Err(self.note(failure));
        }
        while self.has_block || self.encoder.next_block().is_some() {
            let written = self.slots.write_block(self.encoder.last_block());
            self.has_block = written.is_err();
            written.map_err(|error| self.note(error))?;
        }
        Ok(())
    }

    /// Makes all later calls fail, unless the error is one that passes.
    fn note(&mut self, error: io::Error) -> io::Error {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        if !matches!(error.kind(), WouldBlock | TimedOut | Interrupted) {
            let reason = "an earlier write of this stream failed";
            *self.failure = Some(io::Error::new(error.kind(), reason));
        }
        error
    }
}

impl<W: Write> Write for Writer<W> {
    /// Writes a frame's slots as soon as it is full.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_blocks()?;
        let taken = self.encoder.push(bytes)?;
        // The bytes are taken, so an error from here on belongs to the next call.
        if let (Err(error), Some(failure)) = (self.write_blocks(), &mut *self.failure) {
            *failure = error;
        }
        Ok(taken)
    }

    /// Closes the open frame early, so that all bytes so far can be decoded.
    fn flush(&mut self) -> io::Result<()> {
        self.encoder.flush();
        self.write_blocks()?;
        self.slots.flush()
    }
}
