//! The core's link codes on this crate's kernels. Tests hold them against the core's own nodes.

use relay_timing_core::Fault;
use relay_timing_core::internal::min_sum::{Lanes, MinSum};
use relay_timing_core::internal::{BchKernels, Edge, LinkCode, Repair};

use super::Bch;
use crate::code::construction::{Run, RunCode};
use crate::math::cpu;

/// A link's code with room for a block's letters, and for [`cpu::SLACK`] more.
pub(crate) struct Tuned<'a> {
    pub(crate) run: &'a Run,
    pub(crate) letters: &'a mut [u8],
}

impl Tuned<'_> {
    /// See [`LinkCode::encode`].
    pub(crate) fn encode(self, block: &mut [u8], covered: &[u64], memory: &mut [u64]) {
        let Self { run, letters } = self;
        match &run.code {
            RunCode::Bch(code) => {
                let parity = code.parity(&run.mask, run.covered, run.start);
                parity.encode_with(&mut Tables { code, letters }, block, covered, memory);
            }
            RunCode::Ldpc(code) => {
                let parity = code.parity(&run.mask, run.covered, run.start);
                parity.encode(block, covered, memory);
            }
        }
    }

    /// See [`LinkCode::decode`].
    pub(crate) fn decode(
        self,
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u64],
    ) -> Result<Option<Repair>, Fault> {
        let Self { run, letters } = self;
        match &run.code {
            RunCode::Bch(code) => {
                let parity = code.parity(&run.mask, run.covered, run.start);
                parity.decode_with(&mut Tables { code, letters }, block, covered, memory)
            }
            RunCode::Ldpc(code) => {
                let parity = code.parity(&run.mask, run.covered, run.start);
                cpu::tuned(
                    #[inline(always)]
                    || parity.decode_with::<Vectors>(block, covered, memory),
                )
            }
        }
    }
}

struct Vectors;

impl MinSum for Vectors {
    #[inline]
    fn holds(edges: &[Edge], beliefs: &[Lanes]) -> bool {
        cpu::layer_holds(edges, beliefs)
    }

    #[inline]
    fn update(edges: &[Edge], beliefs: &mut [Lanes], messages: &mut [Lanes]) {
        cpu::update_layer(edges, beliefs, messages);
    }
}

struct Tables<'a> {
    code: &'a Bch,
    letters: &'a mut [u8],
}

impl BchKernels for Tables<'_> {
    fn divide(&mut self, block: &[u8], covered: &[u64], remainder: &mut [u32]) -> bool {
        let Some(sliced) = &self.code.sliced else {
            return false;
        };
        let len = cpu::gather(block, covered, self.letters);
        let letters = &self.letters[..len];
        let is_whole = letters.iter().fold(0, |most, &letter| letter.max(most)) <= self.code.q();
        if is_whole {
            sliced.divide(letters, remainder);
        }
        is_whole
    }

    fn letter(&self, logs: &[u32], log: u32) -> Option<u8> {
        let letter = self.code.field.letters[log as usize];
        (logs[usize::from(letter)] == log).then_some(letter)
    }

    fn find_roots(&mut self, coefficients: &[u32], places: &mut [u32], len: u32) -> Option<bool> {
        // The last root needs no search.
        let chien = self.code.chien.as_ref().filter(|_| !places.is_empty())?;
        Some(chien.find_roots(coefficients, places, len))
    }
}
