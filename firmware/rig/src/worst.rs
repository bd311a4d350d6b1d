//! Searches for the block that takes relay 1 longest, by climbing on the probe's clock.
//!
//! A step corrects a block, and places the patterns of two messages: the new one as the relay's own,
//! and the one before as its successor's. Patterns cost most when they are lopsided, so the search
//! changes the patterns themselves, along with the wrong and erased slots.

use anyhow::{Result, ensure};
use fastrand::Rng;
use relay_timing::{BigUint, Code, Message, NodeId, Numbering, Pattern, Relay, Slot, Source};

use crate::probe::{Held, Probe, NodeKind};

/// The trials of each climb.
const ROUNDS: usize = 600;

#[derive(Clone)]
struct Trial {
    /// The relay's pattern, and its successor's.
    patterns: [Vec<bool>; 2],
    symbols: u64,
    /// Places among the slots that the relay hears, each with what is added to it. 0 erases it.
    damage: Vec<(usize, u8)>,
}

struct Search<'a> {
    code: &'a Code,
    probe: &'a mut Probe,
    numberings: Vec<Numbering>,
    source: Source,
    /// The library's relay, which the probe's must agree with.
    relay: Relay,
    rng: Rng,
}

/// Blocks for a relay with lag 2, from an idle one on, of which one is the worst found.
pub fn find(code: &Code, name: &str, probe: &mut Probe) -> Result<Vec<Slot>> {
    let layout = code.layout();
    let legs = layout.legs()[1..].iter();
    let numberings = legs.map(|leg| Numbering::new(leg.listening, leg.weight, code.order()));
    probe.open(name, NodeId(1), NodeKind::Sender);
    let mut search = Search {
        code,
        probe,
        numberings: numberings.collect::<Result<_, _>>()?,
        source: Source::new(code),
        relay: Relay::new(code, NodeId(1))?,
        rng: Rng::with_seed(2012),
    };
    // Roots are sought from a word's end, so damage at its start is found last.
    let (corrects, mut worst) = (layout.parities()[0].corrects, (0, Vec::new()));
    for (erased, eighths) in [
        (0, 8u8),
        (2 * corrects, 8),
        (0, 5),
        (corrects & !1, 7),
        (2 * corrects, 2),
    ] {
        let damage = (0..erased + corrects - erased / 2).map(|i| (i, u8::from(i >= erased)));
        let message = code.messages() * eighths / 8u8 - 1u8;
        worst = worst.max(search.climb(&message, damage.collect())?);
    }
    Ok(worst.1)
}

impl Search<'_> {
    fn climb(&mut self, start: &BigUint, damage: Vec<(usize, u8)>) -> Result<(u32, Vec<Slot>)> {
        let mut best = Trial {
            patterns: Default::default(),
            symbols: 0,
            damage,
        };
        for (relay, pattern) in best.patterns.iter_mut().enumerate() {
            let index = start / self.symbol_values(relay);
            let slots = self.numberings[relay].unrank(&index)?;
            pattern.extend((0..slots.len()).map(|slot| slots.contains(slot)));
        }
        let (mut worst, mut trial, mut rounds) = ((0, Vec::new()), best.clone(), 0);
        while rounds < ROUNDS {
            if let [Some(new), Some(old)] = [self.message(&trial, 0)?, self.message(&trial, 1)?] {
                let found = self.time(&old, &new, &trial.damage)?;
                if found.0 >= worst.0 {
                    (worst, best) = (found, trial);
                }
                rounds += 1;
            }
            trial = best.clone();
            self.change(&mut trial);
        }
        Ok(worst)
    }

    fn symbol_values(&self, relay: usize) -> BigUint {
        BigUint::from(self.code.alphabet().q()).pow(self.code.weights()[relay] as u32)
    }

    /// The message that has one of a trial's patterns, if the code has it.
    fn message(&mut self, trial: &Trial, relay: usize) -> Result<Option<Message>> {
        let (pattern, values) = (&trial.patterns[relay], self.symbol_values(relay));
        let sending = (0..pattern.len()).filter(|&slot| pattern[slot]);
        let index = self.numberings[relay].rank(&Pattern::from_slots(pattern.len(), sending)?)?;
        let symbols = BigUint::from(trial.symbols).modpow(&self.code.block().into(), &values);
        let (sent, count) = (index * values + symbols, self.code.messages());
        let whitening = self.code.layout().segments()[0].whitening.iter().rev();
        let whitening = whitening.fold(BigUint::ZERO, |high, &limb| (high << 64) + limb);
        Ok((sent < *count).then(|| ((sent + count - whitening) % count).into()))
    }

    fn change(&mut self, trial: &mut Trial) {
        let (rng, parity) = (&mut self.rng, self.code.layout().parities()[0]);
        let (places, letters) = (parity.covered + parity.checks, parity.logs.len() as u8);
        let hit = rng.usize(..trial.damage.len());
        match rng.u8(..12) {
            0 => trial.symbols = rng.u64(..),
            1 => trial.damage[hit] = (rng.usize(..places), rng.u8(..letters)),
            2 => trial.damage[hit].0 = rng.usize(..16),
            3 => trial.damage[hit].0 = rng.usize(..places),
            4 if trial.damage.len() <= 2 * parity.corrects => {
                trial.damage.push((rng.usize(..places), rng.u8(..letters)));
            }
            // A part of the halving order gets more lopsided, or is drawn anew.
            kind => {
                let pattern = &mut trial.patterns[rng.usize(..2)];
                let size = 1 << rng.u32(4..=pattern.len().next_power_of_two().ilog2());
                let start = rng.usize(..pattern.len()) / size * size;
                let end = pattern.len().min(start + size);
                let part = &mut pattern[start..end];
                match kind {
                    4 | 5 => part.sort_unstable(),
                    6 => part.sort_unstable_by(|a, b| b.cmp(a)),
                    7 => rng.shuffle(part),
                    _ => {
                        let (len, rightward) = (part.len(), rng.bool());
                        for _ in 0..1 << rng.u32(..6) {
                            let (a, b) = (rng.usize(..len), rng.usize(..len));
                            if part[a.min(b)] == rightward {
                                part.swap(a, b);
                            }
                        }
                    }
                }
            }
        }
    }

    /// The ticks of the longest step for two messages, the second damaged, and the slots of the run.
    fn time(
        &mut self,
        old: &Message,
        new: &Message,
        damage: &[(usize, u8)],
    ) -> Result<(u32, Vec<Slot>)> {
        let (layout, idle) = (self.code.layout(), &Message::IDLE);
        let (parity, mut sent) = (layout.parities()[0], Vec::<Vec<Slot>>::new());
        let (mut ticks, mut slots) = (0, Vec::new());
        for (turn, message) in [idle, idle, old, idle, new, idle].into_iter().enumerate() {
            let mut block = self.source.encode(message)?.to_vec();
            if turn == 4 {
                let listening =
                    (0..layout.legs()[0].slots).filter(|&slot| sent[2][slot].is_silent());
                let heard: Vec<_> = listening
                    .chain(parity.start..parity.start + parity.checks)
                    .collect();
                for &(place, change) in damage {
                    let slot = &mut block[heard[place]];
                    *slot = match change {
                        0 => Slot::ERASED,
                        _ => Slot::from_byte(
                            slot.to_byte().wrapping_add(change) % parity.logs.len() as u8,
                        ),
                    };
                }
            }
            let answer = self.probe.step(&Held::Idle, &block)?;
            slots.extend_from_slice(&block);
            // A block may be beyond repair.
            _ = self.relay.step_in_place(&mut block[..]);
            ensure!(
                answer.slots == block,
                "the chip's relay differs on {slots:?}"
            );
            ticks = ticks.max(answer.ticks);
            sent.push(block);
        }
        Ok((ticks, slots))
    }
}
