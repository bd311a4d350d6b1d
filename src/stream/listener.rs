//! The blocks that a node hears in a file or a pipe, wherever they start.

use std::boxed::Box;
use std::io::{self, Read};
use std::vec::Vec;

use relay_timing_core::{Block, NodeId, Port, Slot, Turn};

use super::waveform::{DEFAULT_SAMPLES, Demodulator};
use super::{SlotFormat, SlotReader};
use crate::code::Code;
use crate::error::{Error, Result};
use crate::word::Word;

/// Reads the blocks that one node hears, for the `step_in_place` of a sink or a decoder.
///
/// Under a protected code [`SlotFormat::U8`] is a *bare run* of slots, in which it finds the blocks
/// as a [`Port`] does, and silence follows the input's end. So is [`SlotFormat::F32`], once its slots are
/// recovered. All other input is in step from the start, and it reads that as a [`SlotReader`] does.
///
/// ```
/// use relay_timing::stream::{Decoder, Listener, SlotFormat, Writer};
/// use relay_timing::Code;
///
/// let code = Code::builder().relays(0).noise(1e-4).build()?;
/// let slots = Writer::new(vec![0, 2, 1], &code, SlotFormat::U8).finish()?; // three slots late
/// let mut listener = Listener::new(&slots[..], &code, code.sink(), SlotFormat::U8)?;
/// let mut decoder = Decoder::new(&code)?;
/// while let Some(block) = listener.read_block()? {
///     decoder.step_in_place(block)?.for_each(|event| println!("{event:?}"));
/// }
/// assert!(decoder.is_intact());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Listener<R> {
    input: SlotReader<R>,
    code: Code,
    /// Only a waveform has one.
    demodulator: Option<Box<Demodulator>>,
    /// Only a bare run has one.
    port: Option<Port<Vec<u64>>>,
    /// The block that is out for its step. It goes back before the next slot.
    block: Option<Block<Vec<u64>>>,
    /// In a bare run, what the node sent during the last slots or samples; else the last block.
    word: Word,
    slots: u64,
    has_ended: bool,
    has_told_missed: bool,
}

/// What a listener has got through.
#[derive(Clone, Copy, Debug)]
pub(super) struct Progress {
    /// The slots of a bare run, or the samples of a waveform, that the node has sent meanwhile.
    pub(super) sent: usize,
    /// Whether a block now waits for its step.
    pub(super) has_block: bool,
}

impl<R: Read> Listener<R> {
    /// Listens in the place of `node`, to the node before it.
    ///
    /// # Errors
    /// [`Error::NoSuchNode`] unless `node` is a relay or the sink, and [`Error::Unsupported`] for
    /// [`SlotFormat::F32`] under a code that has no waveforms.
    pub fn new(input: R, code: &Code, node: NodeId, format: SlotFormat) -> Result<Self> {
        let listener = Self::unchecked(input, code, node, format)?;
        match format {
            SlotFormat::F32 => listener.with_samples(DEFAULT_SAMPLES),
            _ => Ok(listener),
        }
    }

    /// Sets the samples in a slot of [`SlotFormat::F32`], before the first read.
    ///
    /// # Errors
    /// Those of [`SlotWriter::with_samples`](super::SlotWriter::with_samples).
    pub fn with_samples(mut self, samples: usize) -> Result<Self> {
        self.set_samples(samples).map(|()| self)
    }

    pub(super) fn set_samples(&mut self, samples: usize) -> Result<()> {
        self.input.format.check_has_samples()?;
        self.demodulator = Some(Demodulator::new(&self.code, samples)?.into());
        Ok(())
    }

    /// A listener that looks at a waveform's code only when it first reads.
    pub(super) fn unchecked(
        input: R,
        code: &Code,
        node: NodeId,
        format: SlotFormat,
    ) -> Result<Self> {
        Error::check_node(node, "receiver", 1, code.sink().0)?;
        Ok(Self {
            input: SlotReader::new(input, code, format).on_link(code.links()[node.0 - 1]),
            code: code.clone(),
            demodulator: None,
            port: format.is_bare(code).then(|| code.port(node)).transpose()?,
            block: None,
            word: Word::silent(code.block()),
            slots: 0,
            has_ended: false,
            has_told_missed: false,
        })
    }

    /// The next block, or `None` at the end of the input. Step every block, since that tells it
    /// whether the boundaries still hold.
    ///
    /// # Errors
    /// Those of [`SlotReader::read_block`]. A bare run has no [`Error::CutBlock`], and a waveform can end with
    /// an [`Error::CutSample`].
    pub fn read_block(&mut self) -> io::Result<Option<Turn<'_>>> {
        while let Some(progress) = self.advance()? {
            if progress.has_block {
                return Ok(Some(self.turn()));
            }
        }
        // No block has followed the last search, so a silent one tells the node what passed in it.
        let missed = self.missed();
        if missed == 0 || core::mem::replace(&mut self.has_told_missed, true) {
            return self
                .take_cut_sample()
                .map_or(Ok(None), |cut| Err(cut.into()));
        }
        self.word.fill(Slot::SILENT);
        Ok(Some(Turn::from(&mut self.word).after_missing(missed)))
    }

    /// What has passed in the current search; see [`Port::missed`].
    pub(super) fn missed(&self) -> u32 {
        self.port.as_ref().map_or(0, Port::missed)
    }

    /// The error for a waveform that has ended within a sample, once.
    pub(super) fn take_cut_sample(&mut self) -> Option<Error> {
        self.demodulator.as_mut()?.take_cut()
    }

    /// The slots that it has read, without those of a block that was cut.
    #[must_use]
    pub fn slots(&self) -> u64 {
        self.slots
    }

    /// The slots that came before an [`Error::CutBlock`].
    #[must_use]
    #[doc(hidden)]
    pub fn cut(&self) -> &[Slot] {
        match self.input.last_read() {
            slots if slots.len() < self.word.len() => slots,
            _ => &[],
        }
    }

    /// Reads a block, or what has arrived of a bare run up to the end of one.
    pub(super) fn advance(&mut self) -> io::Result<Option<Progress>> {
        if self.input.format == SlotFormat::F32 && self.demodulator.is_none() {
            self.set_samples(DEFAULT_SAMPLES)?;
        }
        let Some(port) = &mut self.port else {
            let Some(block) = self.input.read_block()? else {
                return Ok(None);
            };
            self.word.copy_from_slice(block);
            self.slots += block.len() as u64;
            let (sent, has_block) = (0, true);
            return Ok(Some(Progress { sent, has_block }));
        };
        if let Some(block) = self.block.take() {
            port.give(block).map_err(Error::from)?;
        }
        let is_over = |port: &Port<_>| port.is_searching() && port.position() == 0;
        let (sent, slots) = if let Some(demodulator) = &mut self.demodulator {
            let read = match self.has_ended {
                false => demodulator.read(&mut self.input, port, &mut self.word)?,
                true => None,
            };
            self.has_ended = read.is_none();
            if self.has_ended && is_over(port) && demodulator.is_between_slots() {
                return Ok(None);
            }
            let passed = read.unwrap_or_else(|| demodulator.coast(port, &mut self.word));
            (passed.samples, passed.slots)
        } else {
            let mut len = self.word.len() - port.position();
            if !self.has_ended {
                let run = self.input.peek_run(len)?;
                self.word[..run.len()].copy_from_slice(run);
                self.has_ended = run.is_empty();
                len = if self.has_ended { len } else { run.len() };
            }
            if self.has_ended {
                if is_over(port) {
                    return Ok(None);
                }
                self.word.fill(Slot::SILENT);
            }
            let sent = port.exchange(&mut self.word[..len]);
            if !self.has_ended {
                self.input.consume(sent);
            }
            (sent, sent)
        };
        if !self.has_ended {
            self.slots += slots as u64;
        }
        self.block = port.take();
        let has_block = self.block.is_some();
        Ok(Some(Progress { sent, has_block }))
    }

    /// The block that waits for its step.
    pub(super) fn turn(&mut self) -> Turn<'_> {
        match &mut self.block {
            Some(block) => block.into(),
            None => (&mut self.word).into(),
        }
    }

    pub(super) fn is_bare(&self) -> bool {
        self.port.is_some()
    }

    /// Whether a bare run has ended, so that it hears silence.
    pub(super) fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// The input, and the slots to send: those of a bare run, or the block after its step.
    pub(super) fn parts(&mut self) -> (&mut R, &mut [Slot]) {
        (self.input.get_mut(), &mut self.word)
    }

    pub(super) fn into_inner(self) -> R {
        self.input.into_inner()
    }
}
