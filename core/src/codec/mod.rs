//! From messages to words and back. This is the one thing that has two forms: the [`plain`] one here,
//! which needs no tables, and the tuned one of the `relay-timing` crate, which also gives the link codes its kernels.

pub(crate) mod plain;

use crate::error::Fault;
use crate::link::code::{LinkCode, Repair};

/// What one word carries.
#[derive(Debug)]
pub struct Payload<'a> {
    /// The segment's message, which alone decides a relay's pattern.
    pub message: &'a mut [u64],
    /// Relays' own data, or the source's spare message.
    pub extra: &'a mut [u64],
}

/// The codebooks of a layout's legs, and arithmetic in the radices of its parts.
///
/// A leg's word lies in the slots in which its successor listens, the `open` ones. It is described
/// by a *relative pattern* over those slots, and a letter for each slot of that pattern. A leg
/// without a weight has a letter for every open slot. `leg` and `part` are indices in the layout.
pub trait Codecs {
    /// Why a codebook has no word to give.
    type Error;

    /// Writes the relative pattern of a message, for a leg with a weight.
    ///
    /// # Errors
    /// If the codebook has no word to give.
    fn pattern(
        &mut self,
        leg: usize,
        message: &[u64],
        open: &[u64],
        pattern: &mut [u64],
    ) -> Result<(), Self::Error>;

    /// Writes the relative pattern, and prepares the letters for [`scatter`](Self::scatter). It may
    /// keep them in `word`.
    ///
    /// # Errors
    /// If the codebook has no word to give.
    fn encode(
        &mut self,
        leg: usize,
        payload: &Payload<'_>,
        open: &[u64],
        pattern: &mut [u64],
        word: &mut [u8],
    ) -> Result<(), Self::Error>;

    /// Puts those letters into the slots of `sending`, and silence into the others.
    fn scatter(&mut self, sending: &[u64], word: &mut [u8]);

    /// Replaces the set bits of `mask`, in order, by the bits of `bits`.
    fn deposit(&self, bits: &[u64], mask: &mut [u64]);

    /// Reads the slots of `heard` that are `open`, and says whether any has a transmission.
    ///
    /// # Errors
    /// The fault of a word that is not in the codebook.
    fn decode(
        &mut self,
        leg: usize,
        heard: &[u8],
        open: &[u64],
        payload: &mut Payload<'_>,
    ) -> Result<bool, Fault>;

    /// `number = number · values + digit`.
    fn push_digit(&mut self, part: usize, number: &mut [u64], digit: &[u64]);

    /// `(number, digit) = (⌊number / values⌋, number mod values)`.
    fn pop_digit(&mut self, part: usize, number: &mut [u64], digit: &mut [u64]);

    /// [`LinkCode::encode`] for the `code` of a link.
    #[inline(always)]
    fn protect(
        &mut self,
        (_link, code): (usize, &dyn LinkCode),
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u64],
    ) {
        code.encode(block, covered, memory);
    }

    /// [`LinkCode::decode`] for the `code` of a link.
    ///
    /// # Errors
    /// [`Fault::BeyondRepair`].
    #[inline(always)]
    fn correct(
        &mut self,
        (_link, code): (usize, &dyn LinkCode),
        block: &mut [u8],
        covered: &[u64],
        memory: &mut [u64],
    ) -> Result<Option<Repair>, Fault> {
        code.decode(block, covered, memory)
    }
}
