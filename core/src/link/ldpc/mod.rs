//! A systematic, quasi-cyclic LDPC code for on-off keying, which is decoded from soft slots.
//!
//! A codeword is the letters in the covered slots and then the checks. Each part is cut into *columns* of
//! [`LANES`](record::LANES) slots. The covered slots are padded with silence, and the last checks are not sent if the run
//! ends before their column does. The parity-check matrix is cut likewise into *layers*.

mod decoder;
pub(crate) mod encoder;
pub mod min_sum;
pub(crate) mod record;

use super::code::{LinkCode, Repair};
use crate::error::Fault;
use min_sum::Portable;
use record::SoftParity;

impl LinkCode for SoftParity<'_> {
    fn encode(&self, block: &mut [u8], covered: &[u64], memory: &mut [u64]) {
        self.write_run(block, covered, bytemuck::cast_slice_mut(memory));
    }

    fn decode(
        &self,
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u64],
    ) -> Result<Option<Repair>, Fault> {
        self.decode_with::<Portable>(block, covered, memory)
    }
}
