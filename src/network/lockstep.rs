//! Runs all nodes through the blocks of a batch on a shared medium, or on waveforms.
//!
//! A node hears its children as well as its parent, so no node can run ahead of another. Time moves in
//! *spans*: each is as long as all nodes can say what they will send, whatever they hear. That is a whole
//! block for nodes that are in step, and one slot while a port searches.

use core::ops::Range;
use std::vec::Vec;

use relay_timing_core::Slot;

use super::batch::{Batch, Note, StepContext};
use super::driver::Driver;
use super::engine::{Disturbance, IncomingLink, Runner};
use super::options::Sampling;
use super::waveform::{Oscillator, Waveforms};
use crate::error::Result;
use crate::medium::Medium;
use crate::word::{Word, channel};

/// What a disturbance sees in a slot that a neighbour has not decided on yet.
const UNDECIDED: Slot = Slot::ERASED;

/// One node's block.
pub(super) struct NodeBlock {
    /// Those that it hears beside the sender of its link. A source's link comes from its child.
    pub(super) children: Vec<usize>,
    /// Whether its parent is still active.
    has_input: bool,
    is_active: bool,
    /// What it sends, which is certain up to slot `decided`.
    pub(super) word: Word,
    decided: usize,
    arriving: Word,
    /// The slots up to which `arriving` has the link's faults, and the later ones that a disturbance has set.
    disturbed: usize,
    overrides: Vec<Option<Slot>>,
}

impl NodeBlock {
    /// What a disturbance has put in the place of a slot that was not decided.
    pub(super) fn overridden(&self, slot: usize) -> Option<Slot> {
        self.overrides.get(slot).copied().flatten()
    }

    /// The link whose channel it hears through, if it hears anything in this block.
    fn link<'a>(&self, runner: &'a mut Runner) -> Option<&'a mut IncomingLink> {
        let incoming = runner.incoming.first_mut().filter(|_| self.has_input);
        incoming.or(runner.echo.as_mut())
    }
}

pub(super) struct Lockstep {
    nodes: Vec<NodeBlock>,
    scratch: Word,
    /// The transmissions of a node and its children together.
    deafening: Word,
    waveforms: Option<Waveforms>,
}

/// What a node hears of two transmissions at once. For q = 1 it is a carrier, and otherwise a symbol that
/// says nothing of either one alone.
fn overlay(first: Slot, second: Slot, q: u32) -> Slot {
    match (first.symbol(), second.symbol()) {
        (Some(a), Some(b)) => Slot::from_byte(((u32::from(a) + u32::from(b) + 1) % q + 1) as u8),
        _ => first.max(second),
    }
}

impl Lockstep {
    /// For nodes with one parent at most, whose jobs take the whole block.
    pub(super) fn new(runners: &[Runner], block: usize, medium: Medium) -> Self {
        let node = |_| NodeBlock {
            children: Vec::new(),
            has_input: false,
            is_active: false,
            word: Word::silent(block),
            decided: 0,
            arriving: Word::silent(block),
            disturbed: 0,
            overrides: Vec::new(),
        };
        let mut nodes: Vec<NodeBlock> = runners.iter().map(node).collect();
        for runner in runners.iter().filter(|_| medium == Medium::Shared) {
            for link in runner
                .incoming
                .iter()
                .filter(|link| runners[link.parent].echo.is_none())
            {
                nodes[link.parent].children.push(runner.place);
            }
        }
        let [scratch, deafening] = [block; 2].map(Word::silent);
        Self {
            nodes,
            scratch,
            deafening,
            waveforms: None,
        }
    }

    /// The same on waveforms, with an oscillator for each node.
    pub(super) fn on_waveforms(
        self,
        runners: &[Runner],
        sampling: &Sampling,
        oscillators: &[Oscillator],
    ) -> Self {
        let waveforms = Some(Waveforms::new(sampling, oscillators, runners, &self.nodes));
        Self { waveforms, ..self }
    }

    pub(super) fn run(
        &mut self,
        runners: &mut [Runner],
        batch: &mut Batch,
        mut disturbance: Option<&mut Disturbance<'_>>,
    ) -> Result<()> {
        for (runner, node) in runners.iter_mut().zip(&mut batch.nodes) {
            runner.input_queue.append(&mut node.input_queue);
            node.words.clear();
            node.is_active.clear();
        }
        for block in (batch.first..).take(batch.blocks) {
            let mut time = Time {
                block,
                len: self.scratch.len(),
                notes: &mut batch.notes,
            };
            self.run_block(runners, &mut time, disturbance.as_deref_mut())?;
            for (node, record) in self.nodes.iter().zip(&mut batch.nodes) {
                record.words.extend_from_slice(&node.word);
                record.is_active.push(node.is_active);
            }
        }
        Ok(())
    }

    fn run_block(
        &mut self,
        runners: &mut [Runner],
        time: &mut Time<'_>,
        mut disturbance: Option<&mut Disturbance<'_>>,
    ) -> Result<()> {
        for runner in &mut *runners {
            self.begin(runner, time)?;
        }
        if let Some(disturb) = disturbance.take_if(|_| self.waveforms.is_some()) {
            for runner in &mut *runners {
                self.disturb(runner, time.block, disturb);
            }
        }
        match &mut self.waveforms {
            Some(waveforms) => waveforms.run_block(runners, &mut self.nodes, time)?,
            None => self.run_spans(runners, time, disturbance)?,
        }
        runners
            .iter_mut()
            .try_for_each(|runner| self.end(runner, time))
    }

    fn run_spans(
        &mut self,
        runners: &mut [Runner],
        time: &mut Time<'_>,
        mut disturbance: Option<&mut Disturbance<'_>>,
    ) -> Result<()> {
        let mut start = 0;
        while start < time.len {
            let mut end = time.len;
            for runner in &mut *runners {
                end = end.min(self.decide(runner, time, start)?);
            }
            for runner in &mut *runners {
                if let Some(disturb) = disturbance.as_deref_mut().filter(|_| start == 0) {
                    self.disturb(runner, time.block, disturb);
                }
                self.carry(runner, start..end);
                let (arriving, sent) = (
                    &self.nodes[runner.place].arriving[start..end],
                    &mut self.scratch[start..end],
                );
                time.drive(runner, start, |driver, context| {
                    driver.exchange(arriving, sent, context)
                })?;
            }
            start = end;
        }
        Ok(())
    }

    fn begin(&mut self, runner: &mut Runner, time: &mut Time<'_>) -> Result<()> {
        let has_input = runner
            .incoming
            .iter()
            .any(|link| self.nodes[link.parent].is_active);
        let node = &mut self.nodes[runner.place];
        (node.has_input, node.is_active) = (has_input, false);
        (node.decided, node.disturbed) = (0, 0);
        node.overrides.clear();
        node.word.fill(Slot::SILENT);
        node.arriving.fill(Slot::SILENT);
        time.drive(runner, 0, |driver, context| {
            node.is_active |= driver.begin(has_input, &mut node.word, context)?;
            Ok(())
        })
    }

    /// Has a node decide on the slot `now` at least, and gives the end of what it has decided.
    fn decide(&mut self, runner: &mut Runner, time: &mut Time<'_>, now: usize) -> Result<usize> {
        let node = &mut self.nodes[runner.place];
        if node.decided == now {
            node.decided = time.len;
            time.drive(runner, now, |driver, context| {
                let certain = driver.foresee(&mut node.word[now..], context)?;
                node.decided = node.decided.min(now + certain);
                Ok(())
            })?;
        }
        Ok(node.decided)
    }

    /// Brings what the neighbours send in these slots to a node, through the channel of its link.
    fn carry(&mut self, runner: &mut Runner, slots: Range<usize>) {
        let node = &self.nodes[runner.place];
        let slots = slots.start.max(node.disturbed).min(slots.end)..slots.end;
        let Some(link) = node.link(runner) else {
            return;
        };
        let arriving = &mut self.scratch[slots.clone()];
        arriving.copy_from_slice(&self.nodes[link.parent].word[slots.clone()]);
        for &child in &node.children {
            for (slot, &other) in arriving
                .iter_mut()
                .zip(&self.nodes[child].word[slots.clone()])
            {
                *slot = overlay(*slot, other, link.alphabet.q());
            }
        }
        let word = |&place: &usize| &self.nodes[place].word[slots.clone()];
        link.line.carry(arriving, link.distant.iter().map(word));
        for (slot, set) in arriving
            .iter_mut()
            .zip(node.overrides.iter().skip(slots.start))
        {
            *slot = set.unwrap_or(*slot);
        }
        self.nodes[runner.place].arriving[slots].copy_from_slice(arriving);
    }

    /// Shows a whole block of a node's link to the disturbance, as far as the neighbours have decided it.
    fn disturb(&mut self, runner: &mut Runner, block: u64, disturb: &mut Disturbance<'_>) {
        let node = &self.nodes[runner.place];
        let Some(link) = node.link(runner) else {
            return;
        };
        let neighbours = node.children.iter().chain([&link.parent]);
        let (audible, link) = (neighbours.chain(&link.distant), link.link);
        let decided = audible
            .map(|&place| self.nodes[place].decided)
            .min()
            .unwrap_or(0);
        self.carry(runner, 0..decided);
        let node = &mut self.nodes[runner.place];
        node.arriving[decided..].fill(UNDECIDED);
        disturb(link, block, &mut node.arriving);
        node.disturbed = decided;
        let set = node
            .arriving
            .iter()
            .map(|&slot| (slot != UNDECIDED).then_some(slot));
        node.overrides.extend(set);
    }

    fn end(&mut self, runner: &mut Runner, time: &mut Time<'_>) -> Result<()> {
        let (node, heard) = (&self.nodes[runner.place], &mut self.scratch);
        if let ([link], true) = (&runner.incoming[..], node.has_input) {
            // The parent's transmissions are lost where this node or one of its children sends.
            self.deafening.copy_from_slice(&node.word);
            for &child in &node.children {
                for (slot, &other) in self.deafening.iter_mut().zip(&*self.nodes[child].word) {
                    *slot = other.max(*slot);
                }
            }
            runner.collisions +=
                channel(&self.nodes[link.parent].word, &self.deafening, heard)? as u64;
            channel(&node.arriving, &node.word, heard)?;
        }
        let heard = node.has_input.then_some(&heard[..]);
        time.drive(runner, time.len, |driver, context| {
            driver.hear(heard, &node.word, context)
        })
    }
}

/// The block that all nodes are in, with its number of slots.
pub(super) struct Time<'a> {
    block: u64,
    pub(super) len: usize,
    notes: &'a mut Vec<(u64, Note)>,
}

impl Time<'_> {
    /// Calls each of a node's drivers at this slot.
    pub(super) fn drive(
        &mut self,
        runner: &mut Runner,
        slot: usize,
        mut call: impl FnMut(&mut dyn Driver, &mut StepContext<'_>) -> Result<()>,
    ) -> Result<()> {
        let context = &mut StepContext::new(
            runner.place,
            self.block,
            self.len,
            &mut runner.input_queue,
            self.notes,
        );
        runner.drivers.iter_mut().try_for_each(|(_, driver)| {
            context.slot = slot;
            call(&mut **driver, context)
        })
    }
}
