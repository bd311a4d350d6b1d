//! A shortened BCH code over GF(q + 1), in which silence is 0.
//!
//! A codeword is the letters in the covered slots and then the checks, with the first letter as the
//! highest coefficient. A letter's *place* is its degree. Reed-Solomon is the case in which the
//! letters' own field holds the roots.

mod decoder;
mod division;
pub(crate) mod field;
pub(crate) mod kernels;
mod locator;
pub(crate) mod packing;
pub(crate) mod record;

use super::code::{LinkCode, Repair};
use crate::error::Fault;
use division::Division;
use kernels::{BchKernels, Plain};
use record::Parity;

impl Parity<'_> {
    /// [`LinkCode::encode`] with some kernels.
    #[doc(hidden)]
    #[inline]
    pub fn encode_with(
        &self,
        kernels: &mut impl BchKernels,
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u64],
    ) {
        let memory = bytemuck::cast_slice_mut(memory);
        Division::of(self, kernels, block, covered, memory, &mut []).write_run(block);
    }

    /// [`LinkCode::decode`] with some kernels.
    #[doc(hidden)]
    #[inline]
    pub fn decode_with(
        &self,
        kernels: &mut impl BchKernels,
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u64],
    ) -> Result<Option<Repair>, Fault> {
        // This test comes first, since the decoder could make a message of noise.
        if self.is_off(block, covered) {
            return Ok(None);
        }
        self.correct(kernels, block, covered, bytemuck::cast_slice_mut(memory))
            .map(Some)
    }
}

impl LinkCode for Parity<'_> {
    fn encode(&self, block: &mut [u8], covered: &[u64], memory: &mut [u64]) {
        self.encode_with(&mut Plain, block, covered, memory);
    }

    fn decode(
        &self,
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u64],
    ) -> Result<Option<Repair>, Fault> {
        self.decode_with(&mut Plain, block, covered, memory)
    }
}
