//! Searches for the block that takes a node longest, by climbing on the probe's clock.
//!
//! A step corrects a block, and ranks or unranks the patterns of up to two relays. Patterns cost most
//! when they are lopsided, so the search changes the patterns themselves, along with the wrong and
//! erased slots.

use anyhow::{Result, ensure};
use fastrand::Rng;
use relay_timing::{BigUint, Code, Message, NodeId, Numbering, Pattern, Relay, Slot};

use crate::library;
use crate::probe::{Held, NodeKind, Probe};

/// The trials of each climb.
const ROUNDS: usize = 400;

/// An index among the slots that a node hears, and what is added to that slot's letter. 0 erases it.
pub type Damage = (usize, u8);

/// The slowest input found.
#[derive(Default)]
pub struct Worst {
    ticks: u32,
    /// Messages that follow each other in one of the two cascades of lag 2. They are chosen for the
    /// patterns of relay 2, relay 1 and relay 2, so that each node has its worst patterns in one step.
    pub messages: Vec<Message>,
    pub damage: Vec<Damage>,
}

impl Worst {
    /// The messages among the idle blocks that start the run and fill the other cascade.
    pub fn run(&self) -> Vec<Message> {
        let blocks = [Message::IDLE].into_iter().chain(self.messages.clone());
        blocks
            .flat_map(|message| [message, Message::IDLE])
            .collect()
    }

    /// The payload of a packet that has the messages in every other block from its second on, if it starts a frame
    /// with a header of so many bytes.
    pub fn payload(&self, code: &Code, header: usize, len: usize) -> Vec<u8> {
        let bits = 8 * (header + len);
        let mut frame = BigUint::from(1u8) << (bits - 1);
        for (index, message) in self.messages.iter().enumerate() {
            frame +=
                message.to_biguint().unwrap_or_default() << (bits - 2 * (index + 1) * code.bits());
        }
        frame.to_bytes_be().split_off(header)
    }
}

/// The blocks that reach a relay or the sink, with the same damage in each that has a message.
pub fn arriving(
    code: &Code,
    node: NodeId,
    messages: &[Message],
    damage: &[Damage],
) -> Result<Vec<Vec<Slot>>> {
    let mut blocks = library::words(code, NodeId(node.0 - 1), messages)?;
    let (listening, q) = (
        library::listening(code, node, &blocks)?,
        code.alphabet().q(),
    );
    for turn in (code.lag()..blocks.len()).filter(|&turn| !messages[turn].is_idle()) {
        for &(place, change) in damage {
            let slot = &mut blocks[turn][listening[turn][place]];
            *slot = damaged(*slot, change, q);
        }
    }
    Ok(blocks)
}

pub fn damaged(slot: Slot, change: u8, q: u32) -> Slot {
    match change {
        0 => Slot::ERASED,
        _ => Slot::from_byte(slot.to_byte().wrapping_add(change) % (q as u8 + 1)),
    }
}

#[derive(Clone)]
struct Trial {
    /// Those of relay 1 and relay 2.
    patterns: [Vec<bool>; 2],
    symbols: u64,
    damage: Vec<Damage>,
}

struct Search<'a> {
    code: &'a Code,
    node: NodeId,
    probe: &'a mut Probe,
    numberings: Vec<Numbering>,
    /// The library's relay, which the probe's must agree with.
    relay: Option<Relay>,
    /// Whether the node meets only packets, whose messages are whole bits.
    has_packets: bool,
    rng: Rng,
}

/// The worst input of a node, under a code with two relays and lag 2.
pub fn find(
    code: &Code,
    name: &str,
    node: NodeId,
    has_packets: bool,
    probe: &mut Probe,
) -> Result<Worst> {
    let layout = code.layout();
    let legs = layout.legs()[1..].iter();
    let numberings = legs.map(|leg| Numbering::new(leg.listening, leg.weight, code.order()));
    probe.open(
        name,
        node,
        if node == code.sink() {
            NodeKind::Listener
        } else {
            NodeKind::Sender
        },
    );
    let mut search = Search {
        code,
        node,
        probe,
        numberings: numberings.collect::<Result<_, _>>()?,
        relay: Relay::new(code, node).ok(),
        has_packets,
        rng: Rng::with_seed(2012),
    };
    // Roots are sought from a word's end, so damage at its start is found last.
    let (corrects, mut found) = (
        layout.parities()[node.0.saturating_sub(1)].corrects,
        Vec::new(),
    );
    for (erased, eighths) in [
        (0, 8u8),
        (2 * corrects, 8),
        (0, 5),
        (corrects & !1, 7),
        (2 * corrects, 2),
    ] {
        let damage = (0..erased + corrects - erased / 2).map(|i| (i, u8::from(i >= erased)));
        let mut start = code.messages() * eighths / 8u8 - 1u8;
        while search.unwhitened(&start).is_none() {
            start = (start + code.messages() * 63u8 / 64u8) % code.messages();
        }
        found.push(search.climb(&start, damage.collect())?);
    }
    Ok(found
        .into_iter()
        .max_by_key(|worst| worst.ticks)
        .unwrap_or_default())
}

impl Search<'_> {
    fn climb(&mut self, start: &BigUint, damage: Vec<Damage>) -> Result<Worst> {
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
        let (mut worst, mut trial, mut rounds) = (Worst::default(), best.clone(), 0);
        while rounds < ROUNDS {
            if let [Some(first), Some(second)] =
                [self.message(&trial, 0)?, self.message(&trial, 1)?]
            {
                let (messages, damage) =
                    (vec![second.clone(), first, second], trial.damage.clone());
                let mut found = Worst {
                    ticks: 0,
                    messages,
                    damage,
                };
                found.ticks = self.time(&found.run(), &found.damage)?;
                if found.ticks >= worst.ticks {
                    (worst, best) = (found, trial);
                }
                rounds += 1;
            }
            trial = best.clone();
            self.change(&mut trial);
        }
        Ok(worst)
    }

    /// The message that travels as `sent`, if the node can meet it.
    fn unwhitened(&self, sent: &BigUint) -> Option<Message> {
        let whitening = self.code.layout().segments()[0].whitening.iter().rev();
        let whitening = whitening.fold(BigUint::ZERO, |high, &limb| (high << 64) + limb);
        let count = self.code.messages();
        let message = (sent + count - whitening) % count;
        let fits = !self.has_packets || message.bits() <= self.code.bits() as u64;
        (sent < count && fits).then(|| message.into())
    }

    fn symbol_values(&self, relay: usize) -> BigUint {
        BigUint::from(self.code.alphabet().q()).pow(self.code.weights()[relay] as u32)
    }

    /// The message that has one of a trial's patterns, if the node can meet it.
    fn message(&mut self, trial: &Trial, relay: usize) -> Result<Option<Message>> {
        let (pattern, values) = (&trial.patterns[relay], self.symbol_values(relay));
        let sending = (0..pattern.len()).filter(|&slot| pattern[slot]);
        let index = self.numberings[relay].rank(&Pattern::from_slots(pattern.len(), sending)?)?;
        let symbols = BigUint::from(trial.symbols).modpow(&self.code.block().into(), &values);
        Ok(self.unwhitened(&(index * values + symbols)))
    }

    fn change(&mut self, trial: &mut Trial) {
        let parity = self.code.layout().parities()[self.node.0.saturating_sub(1)];
        let rng = &mut self.rng;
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

    /// The ticks of the longest step in a run. The sink's image shows its work only by a packet, so a
    /// run that it cannot repair counts for nothing.
    fn time(&mut self, run: &[Message], damage: &[Damage]) -> Result<u32> {
        let blocks = match self.node {
            NodeId::SOURCE => vec![vec![Slot::SILENT; self.code.block()]; run.len()],
            node => arriving(self.code, node, run, damage)?,
        };
        let (mut ticks, mut is_repaired) = (0, true);
        for (message, mut block) in run.iter().zip(blocks) {
            let content = Held::from(message.content());
            let send = if self.node == NodeId::SOURCE {
                &content
            } else {
                &Held::Idle
            };
            let answer = self.probe.step(send, &block)?;
            match &mut self.relay {
                Some(relay) => {
                    // A block may be beyond repair.
                    _ = relay.step_in_place(&mut block[..]);
                    ensure!(
                        answer.slots == block,
                        "the chip's relay differs on {run:?} with {damage:?}"
                    );
                }
                None => is_repaired &= answer.held == [content],
            }
            ticks = ticks.max(answer.ticks);
        }
        Ok(if is_repaired { ticks } else { 0 })
    }
}
