//! Codebooks in the form that nodes use block by block.
//!
//! A book knows its words only within the slots in which its successor listens. It describes a
//! word by a *relative pattern* over those slots and a letter for each slot of that pattern.

mod elimination;
mod field;
mod linear;
mod relay;
mod source;
mod sparse;
mod table;

use alloc::vec;
use alloc::vec::Vec;
use core::fmt::Debug;

use num_bigint::BigUint;

pub(crate) use linear::{LinearBook, UNHEARD_MARGIN};
pub(super) use relay::RelayBook;
pub(super) use source::SourceBook;
pub(super) use sparse::SparseBook;
pub(super) use table::TableBook;

use crate::Alphabet;
use crate::arith::Natural;
use crate::cpu::{self, SLACK};
use crate::error::Result;
use crate::numbering::{self, Digits};
use crate::word::mask;

/// What one word carries. Its index in the codebook is `message · extras + extra`.
#[derive(Clone, Debug)]
pub(crate) struct Load {
    /// The source's message, which alone decides a relay's pattern.
    pub(crate) message: Natural,
    /// Relays' own data, or the source's spare message.
    pub(crate) extra: Natural,
}

impl Load {
    pub(crate) fn with_room(bits: usize) -> Self {
        let [message, extra] = [bits; 2].map(Natural::with_room);
        Self { message, extra }
    }
}

/// Whether a block holds a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Heard {
    Idle,
    Message,
}

pub(crate) trait Book: Debug + Send + Sync + core::panic::RefUnwindSafe {
    /// The listening slots of the successor.
    fn slots(&self) -> usize;

    /// The number of words. The silent one is not among them.
    fn words(&self) -> BigUint;

    /// The number of words per message.
    fn extras(&self) -> BigUint {
        1u8.into()
    }

    /// Writes the relative pattern of a message. A source's is all slots, since it sends silence
    /// as a letter.
    fn pattern(&self, _message: &[u64], pattern: &mut [u64], _scratch: &mut Scratch) {
        mask::set_first(pattern, self.slots());
    }

    /// Writes the relative pattern, and the letters into `scratch.letters`.
    fn spell(&self, message: &[u64], extra: &[u64], pattern: &mut [u64], scratch: &mut Scratch);

    /// Reads the slots of `heard` that are in `listening`.
    fn read(
        &self,
        heard: &[u8],
        listening: &[u64],
        load: &mut Load,
        scratch: &mut Scratch,
    ) -> Result<Heard>;
}

/// The buffers that books work in.
#[derive(Clone, Debug)]
pub(crate) struct Scratch {
    pub(crate) letters: Vec<u8>,
    sent: Vec<u64>,
    pattern: Vec<u64>,
    chunks: Vec<u64>,
    number: Natural,
    pub(crate) numbering: numbering::Scratch,
    /// These two grow at their first use, since most books have none.
    stack: Vec<Natural>,
    equations: linear::Equations,
}

impl Scratch {
    /// Buffers for blocks of `slots` slots and numbers of `bits` bits.
    pub(crate) fn new(slots: usize, bits: usize) -> Self {
        Self {
            letters: vec![0; slots + SLACK],
            sent: vec![0; mask::limbs(slots)],
            pattern: Self::pattern(slots),
            chunks: Digits::buffer(slots),
            number: Natural::with_room(bits),
            numbering: numbering::Scratch::new(slots, bits),
            stack: Vec::new(),
            equations: linear::Equations::default(),
        }
    }

    /// A buffer for a relative pattern in a block of `slots` slots.
    pub(crate) fn pattern(slots: usize) -> Vec<u64> {
        vec![0; mask::limbs(slots).next_power_of_two()]
    }

    /// The letters in the listening slots, checked against the alphabet; `None` if all are silent.
    fn listen(
        &mut self,
        alphabet: Alphabet,
        heard: &[u8],
        listening: &[u64],
    ) -> Result<Option<&[u8]>> {
        let count = cpu::gather(heard, listening, &mut self.letters);
        let letters = &self.letters[..count];
        alphabet.check(letters)?;
        Ok(letters.iter().any(|&letter| letter != 0).then_some(letters))
    }
}
