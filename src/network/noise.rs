//! Random faults on a link, the same for one seed on every machine.

use relay_timing_core::Slot;

use super::random::Runs;
use crate::word::Alphabet;

/// Changes each slot, with one probability, to one of the other letters.
#[derive(Clone, Debug)]
pub(super) struct Noise {
    alphabet: Alphabet,
    runs: Runs,
    /// The slots that pass before the next fault.
    clean: u64,
}

impl Noise {
    /// `None` for a clean link.
    pub(super) fn new(alphabet: Alphabet, probability: f64, seed: u64) -> Option<Self> {
        let mut runs = Runs::new(probability, seed)?;
        Some(Self {
            alphabet,
            clean: runs.draw(),
            runs,
        })
    }

    pub(super) fn apply(&mut self, mut slots: &mut [Slot]) {
        let (q, letters) = (self.alphabet.q(), self.alphabet.letters());
        while self.clean < slots.len() as u64 {
            let (hit, rest) = slots.split_at_mut(self.clean as usize + 1);
            let slot = &mut hit[self.clean as usize];
            let step = 1 + self.runs.random.next() % u64::from(q);
            *slot =
                Slot::from_byte(((u64::from(slot.to_byte()) + step) % u64::from(letters)) as u8);
            (slots, self.clean) = (rest, self.runs.draw());
        }
        self.clean -= slots.len() as u64;
    }
}
