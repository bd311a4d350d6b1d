//! The `Read` adaptor: slots in, one stream's bytes out.

use std::collections::VecDeque;
use std::io::{self, Read};

use relay_timing_core::NodeId;

use super::{Decoder, Event, Listener, SlotFormat};
use crate::code::Code;
use crate::error::{Error, Gap, Result};

/// Decodes slots, and reads as the bytes of one stream, up to its end mark.
///
/// Each gap is one error with an [`Error::Lost`] inside, and the next read goes on after the gap. A
/// stream that is cut short gives [`io::ErrorKind::UnexpectedEof`] from then on, never a clean end.
/// The input is read ahead, and a read does not wait for what follows the end mark;
/// [`check_end`](Self::check_end) does. After any other error of the input, such as
/// [`io::ErrorKind::WouldBlock`], the next read goes on where that one stopped. It finds the
/// blocks as a [`Listener`] does.
///
/// ```
/// use std::io::{Read, Write};
/// use relay_timing::stream::{Encoder, Reader, SlotFormat, Writer};
/// use relay_timing::{Code, Error};
///
/// let code = Code::builder().relays(0).build()?;
/// let encoder = Encoder::new(&code).with_frame(4)?;
/// let mut writer = Writer::from_encoder(Vec::new(), encoder, SlotFormat::U8);
/// writer.write_all(b"one two three")?;
/// let mut slots = writer.finish()?;
/// slots[2 * 1024..3 * 1024].fill(0); // the second frame fades
///
/// let mut reader = Reader::new(&slots[..], &code, SlotFormat::U8)?;
/// let (mut bytes, mut gaps) = (Vec::new(), Vec::new());
/// while let Err(error) = reader.read_to_end(&mut bytes) {
///     match error.downcast::<Error>()? {
///         Error::Lost(gap) if gap.end().is_some() => gaps.push(gap.to_string()),
///         other => return Err(other.into()),
///     }
/// }
/// assert_eq!(bytes, b"one three");
/// assert_eq!(gaps, ["lost bytes 4..8"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Reader<R> {
    slots: Listener<R>,
    decoder: Decoder,
    source: NodeId,
    bytes: VecDeque<u8>,
    /// The input has ended once. What it may give later could start in the middle of a block.
    has_ended: bool,
}

impl<R: Read> Reader<R> {
    /// Reads the source's stream from the last relay's slots.
    ///
    /// # Errors
    /// Those of [`Decoder::new`].
    pub fn new(input: R, code: &Code, format: SlotFormat) -> Result<Self> {
        Self::from_decoder(input, Decoder::new(code)?, NodeId::SOURCE, format)
    }

    /// Reads the stream of `source`, which is 0 or a relay with a share, through a decoder at any
    /// node. It passes over the other streams; a [`Decoder`] gives all at once.
    ///
    /// # Errors
    /// [`Error::NoShare`] if the decoder does not have that stream.
    pub fn from_decoder(
        input: R,
        decoder: Decoder,
        source: NodeId,
        format: SlotFormat,
    ) -> Result<Self> {
        if !decoder.sources().any(|known| known == source) {
            return Err(Error::NoShare { node: source });
        }
        Ok(Self {
            slots: Listener::new(input, decoder.code(), decoder.sink().node(), format)?,
            decoder,
            source,
            bytes: VecDeque::new(),
            has_ended: false,
        })
    }

    /// Sets the samples in a slot of [`SlotFormat::F32`], before the first read.
    ///
    /// # Errors
    /// Those of [`SlotWriter::with_samples`](super::SlotWriter::with_samples).
    pub fn with_samples(mut self, samples: usize) -> Result<Self> {
        self.slots.set_samples(samples).map(|()| self)
    }

    /// The decoder inside, which knows for example whether any frame has passed its check.
    #[must_use]
    pub fn decoder(&self) -> &Decoder {
        &self.decoder
    }

    fn missing(&self) -> Option<Gap> {
        self.decoder
            .unfinished()
            .find(|gap| gap.source() == self.source)
    }

    /// Reads the input to its end, and checks that nothing follows the stream. Call it after the last
    /// byte; any bytes before that stay in memory, to be read.
    ///
    /// # Errors
    /// Those of a read; [`Error::OutOfPlace`] for a good frame of a second stream, and
    /// [`Error::Trailing`] for anything else that follows.
    pub fn check_end(&mut self) -> io::Result<()> {
        while !self.has_ended {
            self.advance()?;
        }
        match (self.missing(), self.decoder.trailing_blocks()) {
            (Some(gap), _) => Err(Error::Lost(gap).into()),
            (None, 0) => Ok(()),
            (None, blocks) => Err(Error::Trailing { blocks }.into()),
        }
    }

    /// Decodes one block, or notes the end of the input.
    fn advance(&mut self) -> io::Result<()> {
        let word = match self.slots.read_block() {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => None,
            block => block?,
        };
        let Some(word) = word else {
            self.decoder.push_cut(self.slots.cut());
            self.has_ended = true;
            return Ok(());
        };
        let mut outcome = Ok(());
        for event in self.decoder.step_in_place(word)? {
            match event {
                Event::Data { source, bytes, .. } if source == self.source => {
                    self.bytes.extend(bytes)
                }
                Event::Lost(gap) if gap.source() == self.source => outcome = Err(Error::Lost(gap)),
                Event::OutOfPlace { source } if source == self.source => {
                    outcome = Err(Error::OutOfPlace { sender: source })
                }
                _ => {}
            }
        }
        Ok(outcome?)
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(missing) = self
            .missing()
            .filter(|_| self.bytes.is_empty() && !buffer.is_empty())
        {
            if self.has_ended {
                return Err(Error::Lost(missing).into());
            }
            self.advance()?;
        }
        self.bytes.read(buffer)
    }
}
