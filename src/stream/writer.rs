//! The `Write` adaptor: bytes in, the source's slots out.

use std::io::{self, Write};

use super::{Encoder, SlotFormat, SlotWriter};
use crate::Code;

/// Encodes the bytes written to it, and writes the source's slots.
///
/// **Call [`finish`](Self::finish).** Dropping a writer writes nothing, since a failure could not be
/// reported; the sink then reports the stream as cut short. After a failed write every call fails.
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
    /// The kind of the write that failed, after which the output has part of a frame.
    failure: Option<io::ErrorKind>,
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
            failure: None,
        }
    }

    /// Writes the last frame, flushes, and gives the output back.
    ///
    /// # Errors
    /// The output's.
    pub fn finish(mut self) -> io::Result<W> {
        self.encoder.finish();
        self.flush()?;
        Ok(self.slots.into_inner())
    }

    fn write_blocks(&mut self) -> io::Result<()> {
        if let Some(kind) = self.failure {
            return Err(io::Error::new(
                kind,
                "an earlier write of this stream failed",
            ));
        }
        while let Some(word) = self.encoder.next_block() {
            let written = self.slots.write_block(word);
            written.inspect_err(|error| self.failure = Some(error.kind()))?;
        }
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    /// Writes a frame's slots as soon as it is full.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_blocks()?;
        let taken = self.encoder.push(bytes)?;
        self.write_blocks()?;
        Ok(taken)
    }

    /// Closes the open frame early, so that all bytes so far can be decoded.
    fn flush(&mut self) -> io::Result<()> {
        self.encoder.flush();
        self.write_blocks()?;
        self.slots.flush()
    }
}
