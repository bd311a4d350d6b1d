//! Random faults on a link, the same for one seed on every machine.

use crate::random::SplitMix64;
use crate::{Alphabet, Slot};

/// Changes each slot, with one probability, to one of the other letters.
#[derive(Clone, Debug)]
pub(super) struct Noise {
    random: SplitMix64,
    /// `ln(1 − probability)`
    log_clean: f64,
    /// The slots that pass before the next fault.
    clean: u64,
}

impl Noise {
    /// The probability is above 0.
    pub(super) fn new(probability: f64, seed: u64) -> Self {
        let mut noise = Self {
            random: SplitMix64::new(seed),
            log_clean: libm::log1p(-probability),
            clean: 0,
        };
        noise.clean = noise.draw_run();
        noise
    }

    /// A geometric run length, so that the cost goes with the faults and not with the slots.
    fn draw_run(&mut self) -> u64 {
        let uniform = ((self.random.next() >> 11) + 1) as f64 / (1u64 << 53) as f64;
        (libm::log(uniform) / self.log_clean) as u64
    }

    pub(super) fn apply(&mut self, alphabet: Alphabet, mut slots: &mut [Slot]) {
        while self.clean < slots.len() as u64 {
            let (hit, rest) = slots.split_at_mut(self.clean as usize + 1);
            let slot = &mut hit[self.clean as usize];
            let step = 1 + self.random.next() % u64::from(alphabet.q());
            *slot = Slot::from_byte(
                ((u64::from(slot.to_byte()) + step) % u64::from(alphabet.letters())) as u8,
            );
            (slots, self.clean) = (rest, self.draw_run());
        }
        self.clean -= slots.len() as u64;
    }
}
