//! Runs a node through the blocks of a batch on a directed medium, under the channel rule and the
//! collision rule.

use core::ops::Range;
use std::boxed::Box;
use std::vec::Vec;

use relay_timing_core::Slot;

use super::batch::{Batch, InputQueue, NodeBatch, Note, StepContext};
use super::channel::Line;
use super::driver::Driver;
use super::{Link, LinkReport, Report};
use crate::error::Result;
use crate::word::{Alphabet, Word, channel};

pub(super) type Disturbance<'a> = dyn FnMut(Link, u64, &mut [Slot]) + 'a;

/// A link into a node.
pub(super) struct IncomingLink {
    pub(super) link: Link,
    /// The place of its sender in the network.
    pub(super) parent: usize,
    /// The places of the nodes two hops away, if its channel can let them in.
    pub(super) distant: Vec<usize>,
    pub(super) alphabet: Alphabet,
    pub(super) line: Line,
}

pub(super) struct Runner {
    pub(super) place: usize,
    pub(super) incoming: Vec<IncomingLink>,
    /// At the source of an acknowledged code, the way back from node 1.
    pub(super) echo: Option<IncomingLink>,
    pub(super) drivers: Vec<(Range<usize>, Box<dyn Driver>)>,
    pub(super) input_queue: InputQueue,
    /// Whether noise in a slot in which the node sends counts as a collision.
    pub(super) counts_noise: bool,
    pub(super) collisions: u64,
}

/// What reaches one node.
pub(super) struct Air<'a, 'b> {
    pub(super) disturbance: Option<&'a mut Disturbance<'b>>,
    arriving: Word,
    other: Word,
    heard: Word,
}

impl<'a, 'b> Air<'a, 'b> {
    pub(super) fn new(block: usize, disturbance: Option<&'a mut Disturbance<'b>>) -> Self {
        let [arriving, other, heard] = [block; 3].map(Word::silent);
        Self {
            disturbance,
            arriving,
            other,
            heard,
        }
    }

    /// Brings the words of a node's active parents to it, for the batch's block `index`. Two
    /// transmissions in one slot erase it, which sounds like silence; no network gives a node more
    /// than two parents. Returns whether any parent is active.
    fn carry(
        &mut self,
        earlier: &[NodeBatch],
        index: usize,
        block: u64,
        node: &mut Runner,
    ) -> bool {
        let mut has_input = false;
        for link in &mut node.incoming {
            let parent = &earlier[link.parent];
            if !parent.is_active[index] {
                continue;
            }
            let slots = if has_input {
                &mut self.other
            } else {
                &mut self.arriving
            };
            let word = |&place: &usize| earlier[place].word(index, self.heard.len());
            slots.copy_from_slice(word(&link.parent));
            link.line.carry(slots, link.distant.iter().map(word));
            if let Some(disturb) = &mut self.disturbance {
                disturb(link.link, block, slots);
            }
            if has_input {
                for (slot, &other) in self.arriving.iter_mut().zip(&*self.other) {
                    let collides = !slot.is_silent() & !other.is_silent();
                    node.collisions += u64::from(collides);
                    *slot = if collides {
                        Slot::SILENT
                    } else {
                        other.max(*slot)
                    };
                }
            }
            has_input = true;
        }
        if !has_input {
            self.arriving.fill(Slot::SILENT);
        }
        has_input
    }
}

impl Runner {
    /// Runs all blocks of a batch that the earlier nodes have been through.
    pub(super) fn run(&mut self, batch: &mut Batch, air: &mut Air<'_, '_>) -> Result<()> {
        let len = air.heard.len();
        let (earlier, later) = batch.nodes.split_at_mut(self.place);
        let NodeBatch {
            input_queue,
            words,
            is_active,
        } = &mut later[0];
        self.input_queue.append(input_queue);
        words.resize(batch.blocks * len, Slot::SILENT);
        is_active.clear();
        for ((index, word), block) in words.chunks_mut(len).enumerate().zip(batch.first..) {
            let has_input = air.carry(earlier, index, block, self);
            let context = &mut StepContext::new(
                self.place,
                block,
                len,
                &mut self.input_queue,
                &mut batch.notes,
            );
            word.fill(Slot::SILENT);
            let mut sends = false;
            for (slots, driver) in &mut self.drivers {
                let word = &mut word[slots.clone()];
                sends |= driver.begin(has_input, word, context)?;
                driver.exchange(&air.arriving[slots.clone()], word, context)?;
            }
            is_active.push(sends);
            if has_input {
                let mut collisions = channel(&air.arriving, word, &mut air.heard)?;
                if collisions > 0 && !self.counts_noise {
                    let sent = earlier[self.incoming[0].parent].word(index, len);
                    collisions = channel(sent, word, &mut air.other)?;
                }
                self.collisions += collisions as u64;
            }
            for (slots, driver) in &mut self.drivers {
                let heard = has_input.then(|| &air.heard[slots.clone()]);
                driver.hear(heard, &word[slots.clone()], context)?;
            }
        }
        Ok(())
    }

    /// Adds its counts to the report, and gives its last notes.
    pub(super) fn finish(mut self, report: &mut Report) -> impl Iterator<Item = Note> + use<> {
        let mut notes = Vec::new();
        let context = &mut StepContext::new(
            self.place,
            report.blocks,
            report.block,
            &mut self.input_queue,
            &mut notes,
        );
        self.drivers
            .iter_mut()
            .for_each(|(_, driver)| driver.finish(context));
        report.collisions += self.collisions;
        // The drivers of a node share its clock and its link.
        let (_, driver) = &self.drivers[0];
        report.slips += driver.slips();
        report.acknowledgements = report.acknowledgements.or(driver.acknowledgements());
        if let ([link], Some(counts)) = (&self.incoming[..], driver.counts()) {
            report.links.push(LinkReport {
                link: link.link,
                blocks: counts.blocks,
                blocks_lost: counts.blocks_lost,
                corrected: counts.corrected,
            });
        }
        notes.into_iter().map(|(_, note)| note)
    }
}
