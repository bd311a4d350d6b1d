//! Runs the nodes of a network block by block, under the channel rule and the collision rule.

use core::ops::Range;
use std::boxed::Box;
use std::io;
use std::vec::Vec;

use super::ledger::Ledger;
use super::noise::Noise;
use super::roles::Role;
use super::{Event, Link, Report};
use crate::{Alphabet, NodeId, Slot, Word, channel};

pub(super) type Disturbance<'a> = Box<dyn FnMut(Link, u64, &mut [Slot]) + 'a>;

pub(super) struct Runner {
    pub(super) id: NodeId,
    /// The places of the nodes that it hears, each with the noise of that link.
    pub(super) parents: Vec<(usize, Option<Noise>)>,
    pub(super) roles: Vec<(Range<usize>, Box<dyn Role>)>,
    pub(super) sends: bool,
    /// Its word in the current block, and whether that is still part of its output.
    pub(super) word: Word,
    pub(super) is_active: bool,
}

/// What reaches one node.
pub(super) struct Air<'a> {
    alphabet: Alphabet,
    disturbance: Option<Disturbance<'a>>,
    arriving: Word,
    other: Word,
    heard: Word,
}

impl<'a> Air<'a> {
    pub(super) fn new(
        alphabet: Alphabet,
        block: usize,
        disturbance: Option<Disturbance<'a>>,
    ) -> Self {
        let [arriving, other, heard] = [block; 3].map(Word::silent);
        Self {
            alphabet,
            disturbance,
            arriving,
            other,
            heard,
        }
    }

    /// Brings the words of a node's active parents to it. Two transmissions in one slot erase it,
    /// which sounds like silence; no network gives a node more than two parents. Returns whether
    /// any parent is active.
    fn carry(&mut self, earlier: &[Runner], node: &mut Runner, report: &mut Report) -> bool {
        let mut has_input = false;
        for (parent, noise) in &mut node.parents {
            let parent = &earlier[*parent];
            if !parent.is_active {
                continue;
            }
            let slots = if has_input {
                &mut self.other
            } else {
                &mut self.arriving
            };
            slots.copy_from_slice(&parent.word);
            if let Some(noise) = noise {
                noise.apply(self.alphabet, slots);
            }
            if let Some(disturb) = &mut self.disturbance {
                let (from, to) = (parent.id, node.id);
                disturb(Link { from, to }, report.blocks, slots);
            }
            if has_input {
                for (slot, &other) in self.arriving.iter_mut().zip(&*self.other) {
                    let collides = !slot.is_silent() & !other.is_silent();
                    report.collisions += u64::from(collides);
                    *slot = if collides {
                        Slot::SILENT
                    } else {
                        other.max(*slot)
                    };
                }
            }
            has_input = true;
        }
        has_input
    }
}

impl Runner {
    fn run_block(
        &mut self,
        earlier: &[Self],
        air: &mut Air<'_>,
        ledger: &mut Ledger<'_>,
    ) -> io::Result<()> {
        let has_input = air.carry(earlier, self, &mut ledger.report);
        self.word.fill(Slot::SILENT);
        self.is_active = false;
        for (slots, role) in &mut self.roles {
            let arriving = has_input.then(|| &air.arriving[slots.clone()]);
            self.is_active |= role.speak(arriving, &mut self.word[slots.clone()], ledger)?;
        }
        if has_input {
            ledger.report.collisions += channel(&air.arriving, &self.word, &mut air.heard)? as u64;
        }
        for (slots, role) in &mut self.roles {
            let heard = has_input.then(|| &air.heard[slots.clone()]);
            role.hear(heard, &self.word[slots.clone()], ledger)?;
        }
        Ok(())
    }
}

pub(super) fn run(
    mut nodes: Vec<Runner>,
    mut air: Air<'_>,
    mut ledger: Ledger<'_>,
) -> io::Result<Report> {
    loop {
        for place in 0..nodes.len() {
            let (earlier, later) = nodes.split_at_mut(place);
            later[0].run_block(earlier, &mut air, &mut ledger)?;
        }
        if !nodes.iter().any(|node| node.is_active) {
            break;
        }
        let block = ledger.report.blocks;
        for Runner { id, word, .. } in nodes.iter().filter(|node| node.sends) {
            ledger.tell(Event::Sent {
                node: *id,
                block,
                word,
            })?;
        }
        ledger.report.blocks += 1;
    }
    for (_, role) in nodes.iter_mut().flat_map(|node| &mut node.roles) {
        role.finish(&mut ledger)?;
    }
    Ok(ledger.close())
}
