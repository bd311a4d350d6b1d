//! The tuned form of the numbering and of the link codes, as the core's stations call it.

use alloc::boxed::Box;

use relay_timing_core::Fault;
use relay_timing_core::internal::{Codecs, LinkCode, Repair};

use super::draft::{PartDraft, Run};
use crate::code::codec::{Encoded, Payload, Scratch, WordCodec};
use crate::code::parity::tuned::Tuned;
use crate::error::Error;
use crate::math::{arith, cpu};

pub(crate) struct TunedCodecs<'a> {
    pub(crate) codecs: &'a [&'a dyn WordCodec],
    pub(super) parts: &'a [PartDraft],
    pub(super) runs: &'a [Run],
    pub(crate) scratch: &'a mut Scratch,
}

impl TunedCodecs<'_> {
    fn link(&mut self, link: usize) -> Tuned<'_> {
        Tuned {
            run: &self.runs[link],
            letters: &mut self.scratch.letters,
        }
    }
}

impl Codecs for TunedCodecs<'_> {
    type Error = Box<Error>;

    #[inline]
    fn pattern(
        &mut self,
        leg: usize,
        message: &[u64],
        open: &[u64],
        pattern: &mut [u64],
    ) -> Encoded {
        self.codecs[leg].pattern(message, open, pattern, self.scratch)
    }

    #[inline]
    fn encode(
        &mut self,
        leg: usize,
        payload: &Payload<'_>,
        open: &[u64],
        pattern: &mut [u64],
        _: &mut [u8],
    ) -> Encoded {
        self.codecs[leg].encode(payload, open, pattern, self.scratch)
    }

    #[inline]
    fn scatter(&mut self, sending: &[u64], word: &mut [u8]) {
        cpu::scatter(&self.scratch.letters, sending, word);
    }

    #[inline]
    fn deposit(&self, bits: &[u64], mask: &mut [u64]) {
        cpu::deposit(bits, mask);
    }

    #[inline]
    fn decode(
        &mut self,
        leg: usize,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
    ) -> Result<bool, Fault> {
        self.codecs[leg].decode(heard, open, payload, self.scratch)
    }

    fn push_digit(&mut self, part: usize, number: &mut [u64], digit: &[u64]) {
        let joined =
            self.parts[part]
                .values
                .join(number, digit, &mut self.scratch.numbering.workspace);
        arith::assign(number, joined);
    }

    fn pop_digit(&mut self, part: usize, number: &mut [u64], digit: &mut [u64]) {
        let (high, low) = self.parts[part]
            .values
            .split(number, &mut self.scratch.numbering.workspace);
        arith::assign(number, high);
        arith::assign(digit, low);
    }

    fn protect(
        &mut self,
        (link, _): (usize, &dyn LinkCode),
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u64],
    ) {
        self.link(link).encode(block, covered, memory);
    }

    fn correct(
        &mut self,
        (link, _): (usize, &dyn LinkCode),
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u64],
    ) -> Result<Option<Repair>, Fault> {
        self.link(link).decode(block, covered, memory)
    }
}
