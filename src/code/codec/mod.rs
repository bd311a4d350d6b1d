//! Codebooks in their tuned form, which nodes use block by block.
//!
//! A codec knows its words within the *open* slots, in which its successor listens. It describes a
//! word by a *relative pattern* over those slots and a letter for each slot of that pattern. A codec
//! without a weight has a letter for every open slot.

mod cache;
mod constraints;
mod foreign;
mod relay;
mod scratch;
mod source;
mod table;

use alloc::boxed::Box;
use core::fmt::Debug;

use num_bigint::BigUint;
pub(crate) use relay_timing_core::internal::Payload;
use relay_timing_core::{Fault, layout::Words};

use crate::error::Error;
use crate::word::Alphabet;
pub(crate) use cache::{CodecCache, shapes};
pub(crate) use constraints::WordConstraints;
pub(crate) use foreign::ForeignCodec;
pub(crate) use relay::RelayCodec;
pub(crate) use scratch::{Equations, Scratch};
pub(crate) use source::SourceCodec;
pub(crate) use table::TableCodec;

/// Whether a codec had a word to give. Only a user's codebook can fail, so the error is boxed to keep the
/// result in a register.
pub(crate) type Encoded = Result<(), Box<Error>>;

/// The words of one node.
pub(crate) trait WordCodec: Debug + Send + Sync + core::panic::RefUnwindSafe {
    /// The listening slots of the successor.
    fn slots(&self) -> usize;

    /// The number of words. The silent one is not among them.
    fn words(&self) -> BigUint;

    /// The number of words per message.
    fn extras(&self) -> BigUint {
        1u8.into()
    }

    /// The mean number of transmissions in the words of the first `messages`, if it has no weight.
    fn mean_weight(&self, alphabet: Alphabet, _messages: &BigUint) -> f64 {
        self.slots() as f64 * alphabet.fill()
    }

    /// The bytes of the tables that it shares with no other codec.
    fn memory(&self) -> usize {
        0
    }

    /// How the core numbers the same words.
    fn plain(&self) -> Words<'_> {
        Words::Foreign
    }

    /// Whether a receiver that hears only these of its slots can still tell all words apart.
    fn survives(&self, _heard: &[u64], _scratch: &mut Scratch) -> bool {
        false
    }

    /// Writes the relative pattern of a message, if it has a weight.
    fn pattern(
        &self,
        _message: &[u64],
        _open: &[u64],
        _pattern: &mut [u64],
        _: &mut Scratch,
    ) -> Encoded {
        Ok(())
    }

    /// Writes the relative pattern, and the letters into `scratch.letters`.
    fn encode(
        &self,
        payload: &Payload<'_>,
        open: &[u64],
        pattern: &mut [u64],
        scratch: &mut Scratch,
    ) -> Encoded;

    /// Reads the `open` slots of `heard`, and says whether any has a transmission.
    fn decode(
        &self,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
        scratch: &mut Scratch,
    ) -> Result<bool, Fault>;
}

fn check_weight(weight: usize, expected: usize) -> Result<(), Fault> {
    let (weight, expected) = (weight as u32, expected as u32);
    (weight == expected)
        .then_some(())
        .ok_or(Fault::wrong_weight(weight, expected))
}
