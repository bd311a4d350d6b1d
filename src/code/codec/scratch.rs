//! The buffers that codecs work in.

use alloc::vec;
use alloc::vec::Vec;

use relay_timing_core::Fault;

use crate::math::arith::Natural;
use crate::math::cpu::{self, SLACK};
use crate::math::matrix::Matrix;
use crate::numbering::{self, Digits};
use crate::word::{Alphabet, mask};

/// The buffers in which the blind scheme solves for the source's digits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Equations {
    pub(crate) matrix: Matrix,
    pub(crate) row: Vec<u8>,
    /// The digits that are unknown.
    pub(crate) erased: Vec<u64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Scratch {
    pub(crate) letters: Vec<u8>,
    pub(super) sent: Vec<u64>,
    pub(super) pattern: Vec<u64>,
    pub(super) chunks: Vec<u64>,
    pub(super) number: Natural,
    pub(crate) numbering: numbering::Scratch,
    /// The rest stays empty unless a scheme needs it: the forward scheme's numbers for each level of its
    /// recursion, and the blind scheme's equations with the word and the solution.
    pub(crate) stack: Vec<Natural>,
    pub(crate) equations: Equations,
    pub(crate) known: Vec<u8>,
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
            equations: Equations::default(),
            known: Vec::new(),
        }
    }

    /// A buffer for a relative pattern in a block of `slots` slots.
    pub(crate) fn pattern(slots: usize) -> Vec<u64> {
        vec![0; mask::limbs(slots).next_power_of_two()]
    }

    /// The letters in the open slots, checked against the alphabet; `None` if all are silent.
    pub(crate) fn listen(
        &mut self,
        alphabet: Alphabet,
        heard: &[u8],
        open: &[u64],
    ) -> Result<Option<&[u8]>, Fault> {
        let count = cpu::gather(heard, open, &mut self.letters);
        let letters = &self.letters[..count];
        alphabet.check(letters)?;
        Ok(letters.iter().any(|&letter| letter != 0).then_some(letters))
    }
}
