//! The bytes of a waveform, to the slots of a port.

use std::io::{self, Read};
use std::vec::Vec;

use relay_timing_core::{Port, Slot};

use super::converter::Converter;
use super::slot_clock;
use crate::code::Code;
use crate::error::{Error, Result};
use crate::stream::SlotReader;

#[derive(Debug)]
pub(in crate::stream) struct Demodulator {
    converter: Converter,
    /// The first bytes of a sample that a read has cut.
    begun: Vec<u8>,
    /// Whether the port's slot has had no sample yet.
    is_between_slots: bool,
}

/// How far a demodulator has got.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::stream) struct Passed {
    pub(in crate::stream) samples: usize,
    pub(in crate::stream) slots: usize,
}

impl Demodulator {
    pub(in crate::stream) fn new(code: &Code, samples: usize) -> Result<Self> {
        Ok(Self {
            converter: Converter::new(slot_clock(code, samples)?, samples),
            begun: Vec::new(),
            is_between_slots: true,
        })
    }

    /// Gives a port the samples that have arrived, up to the end of a block, and writes what it sends during
    /// each. It gives `None` at the end of the input.
    pub(in crate::stream) fn read(
        &mut self,
        input: &mut SlotReader<impl Read>,
        port: &mut Port<Vec<u64>>,
        sent: &mut [Slot],
    ) -> io::Result<Option<Passed>> {
        let arrived = input.peek_bytes()?;
        if arrived.is_empty() {
            return Ok(None);
        }
        let mut rest = arrived;
        let passed = self.run(port, sent, |this, port| {
            let level = this.next_level(&mut rest)?;
            Some(this.converter.hear(port, level))
        });
        let taken = arrived.len() - rest.len();
        input.consume(taken);
        Ok(Some(passed))
    }

    /// The same for the silence after the input.
    pub(in crate::stream) fn coast(
        &mut self,
        port: &mut Port<Vec<u64>>,
        sent: &mut [Slot],
    ) -> Passed {
        self.run(port, sent, |this, port| {
            let clock = &mut this.converter.clock;
            Some(clock.hear(port, clock.silence()))
        })
    }

    pub(in crate::stream) fn is_between_slots(&self) -> bool {
        self.is_between_slots
    }

    /// The error for an input that has ended within a sample, once.
    pub(in crate::stream) fn take_cut(&mut self) -> Option<Error> {
        let len = core::mem::take(&mut self.begun).len();
        (len > 0).then_some(Error::CutSample { len })
    }

    fn next_level(&mut self, bytes: &mut &[u8]) -> Option<f32> {
        let missing = size_of::<f32>() - self.begun.len();
        self.begun
            .extend(bytes.split_off(..missing.min(bytes.len()))?);
        let level = f32::from_le_bytes(self.begun[..].try_into().ok()?);
        self.begun.clear();
        Some(level)
    }

    /// `hear` gives the port a sample if there is one, and says whether that has ended a slot.
    fn run(
        &mut self,
        port: &mut Port<Vec<u64>>,
        sent: &mut [Slot],
        mut hear: impl FnMut(&mut Self, &mut Port<Vec<u64>>) -> Option<bool>,
    ) -> Passed {
        let mut passed = Passed::default();
        for slot in sent {
            *slot = port.sending();
            let Some(has_ended) = hear(self, port) else {
                break;
            };
            self.is_between_slots = has_ended;
            passed.samples += 1;
            passed.slots += usize::from(has_ended);
            if has_ended && port.position() == 0 {
                break;
            }
        }
        passed
    }
}
