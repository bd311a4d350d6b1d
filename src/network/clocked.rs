//! The nodes that work slot by slot: those with a port on its own clock, and the repeater.

use std::boxed::Box;
use std::vec;
use std::vec::Vec;

use relay_timing_core::internal::Kind;
use relay_timing_core::{NodeId, Port, Slot, Turn};

use super::Acknowledgements;
use super::batch::StepContext;
use super::clock::{Clock, Step};
use super::driver::{Driver, separate};
use super::nodes::{LinkCounts, RelayNode, SinkNode, SourceNode};
use crate::code::Code;
use crate::code::scheme::Repeater;
use crate::error::Result;
use crate::word::{Alphabet, Word};

/// A node that sends through a port.
pub(super) trait PortNode: Send {
    /// Starts a block of the simulation, as [`Driver::begin`] does.
    fn begin(&mut self, has_input: bool, context: &mut StepContext<'_>) -> Result<bool>;

    /// Shows `run` its port and its step, unless it is silent for this whole block.
    fn with_port<T>(
        &mut self,
        run: impl FnOnce(&mut Port<Vec<u64>>, &mut Step<'_>) -> T,
    ) -> Option<T>;

    fn finish(&mut self, _: &mut StepContext<'_>) {}

    fn counts(&self) -> Option<LinkCounts> {
        None
    }

    fn acknowledgements(&self) -> Option<Acknowledgements> {
        None
    }
}

/// Such a node on its clock.
pub(super) struct Clocked<N> {
    pub(super) node: N,
    pub(super) clock: Clock,
}

impl<N: PortNode> Driver for Clocked<N> {
    fn begin(
        &mut self,
        has_input: bool,
        _: &mut [Slot],
        context: &mut StepContext<'_>,
    ) -> Result<bool> {
        self.node.begin(has_input, context)
    }

    fn foresee(&mut self, rest: &mut [Slot], context: &mut StepContext<'_>) -> Result<usize> {
        let certain = self
            .node
            .with_port(|port, step| self.clock.foresee(port, rest, context, step));
        certain.unwrap_or(Ok(rest.len()))
    }

    fn exchange(
        &mut self,
        arriving: &[Slot],
        sent: &mut [Slot],
        context: &mut StepContext<'_>,
    ) -> Result<()> {
        let driven = self.node.with_port(|port, step| {
            sent.copy_from_slice(arriving);
            self.clock.drive(port, sent, context, step)
        });
        driven.unwrap_or(Ok(()))
    }

    fn counts(&self) -> Option<LinkCounts> {
        self.node.counts()
    }

    fn acknowledgements(&self) -> Option<Acknowledgements> {
        self.node.acknowledgements()
    }

    fn slips(&self) -> u64 {
        self.clock.slips
    }
}

/// A port that only sends, and knows when its last word has left.
struct Transmitter {
    port: Port<Vec<u64>>,
    /// The steps after the last word that it still needs to send it.
    left: usize,
    /// Whether any were left when this block of the simulation began.
    is_active: bool,
}

impl Transmitter {
    fn new(code: &Code) -> Result<Self> {
        Ok(Self {
            port: code.port(NodeId::SOURCE)?,
            left: code.layout().lag(),
            is_active: true,
        })
    }

    fn begin(&mut self) -> bool {
        self.is_active = self.left > 0;
        self.is_active
    }

    /// [`PortNode::with_port`] for a `step` that says whether there was a word.
    fn with_port<T>(
        &mut self,
        mut step: impl FnMut(Turn<'_>, &mut StepContext<'_>) -> Result<bool>,
        run: impl FnOnce(&mut Port<Vec<u64>>, &mut Step<'_>) -> T,
    ) -> Option<T> {
        self.is_active.then(|| {
            run(&mut self.port, &mut |turn, context| {
                self.left = self.left.saturating_sub(usize::from(!step(turn, context)?));
                Ok(())
            })
        })
    }
}

pub(super) struct PortSource {
    sender: SourceNode,
    transmitter: Transmitter,
}

impl PortSource {
    pub(super) fn new(code: &Code, sender: SourceNode) -> Result<Self> {
        let transmitter = Transmitter::new(code)?;
        Ok(Self {
            sender,
            transmitter,
        })
    }
}

impl PortNode for PortSource {
    fn begin(&mut self, _: bool, _: &mut StepContext<'_>) -> Result<bool> {
        Ok(self.transmitter.begin())
    }

    fn with_port<T>(
        &mut self,
        run: impl FnOnce(&mut Port<Vec<u64>>, &mut Step<'_>) -> T,
    ) -> Option<T> {
        self.transmitter
            .with_port(|turn, context| self.sender.step(turn, context), run)
    }
}

/// What a relay is doing.
enum Phase {
    /// It follows its input, and for this many blocks after that has ended.
    Following(usize),
    /// It has own data left, and is silent for this many blocks so that the next node searches.
    Pausing(usize),
    /// It has taken the source's place.
    Leading(Box<Transmitter>),
    Over,
}

pub(super) struct PortRelay {
    node: RelayNode,
    port: Port<Vec<u64>>,
    phase: Phase,
    /// The first word with which it leads.
    first: Option<Word>,
}

impl PortRelay {
    pub(super) fn new(node: RelayNode) -> Result<Self> {
        let relay = node.forwarder.relay();
        Ok(Self {
            port: relay.code().port(relay.node())?,
            phase: Phase::Following(relay.lag()),
            node,
            first: None,
        })
    }

    /// What comes after following.
    fn next_phase(&mut self, context: &mut StepContext<'_>) -> Result<Phase> {
        let code = self.node.forwarder.relay().code();
        let pause = code.protection().map_or(0, |_| code.idle_blocks() + 1);
        let first = self.first.insert(Word::silent(code.block()));
        Ok(match self.node.drain(first.into(), context)? {
            true => Phase::Pausing(pause),
            false => Phase::Over,
        })
    }
}

impl PortNode for PortRelay {
    fn begin(&mut self, has_input: bool, context: &mut StepContext<'_>) -> Result<bool> {
        if matches!(self.phase, Phase::Following(0)) {
            self.phase = self.next_phase(context)?;
        }
        if matches!(self.phase, Phase::Pausing(0)) {
            self.phase =
                Phase::Leading(Transmitter::new(self.node.forwarder.relay().code())?.into());
        }
        match &mut self.phase {
            Phase::Following(left) => *left -= usize::from(!has_input),
            Phase::Pausing(left) => *left -= 1,
            Phase::Leading(transmitter) => return Ok(transmitter.begin()),
            Phase::Over => return Ok(false),
        }
        Ok(true)
    }

    fn with_port<T>(
        &mut self,
        run: impl FnOnce(&mut Port<Vec<u64>>, &mut Step<'_>) -> T,
    ) -> Option<T> {
        match &mut self.phase {
            Phase::Following(_) => Some(run(&mut self.port, &mut |turn, context| {
                self.node.step(turn, context)
            })),
            Phase::Leading(transmitter) => {
                let step = |mut turn: Turn<'_>, context: &mut StepContext<'_>| {
                    let Some(first) = self.first.take() else {
                        return self.node.drain(turn, context);
                    };
                    turn.slots().copy_from_slice(&first);
                    turn.conclude(Kind::Message);
                    Ok(true)
                };
                transmitter.with_port(step, run)
            }
            Phase::Pausing(_) | Phase::Over => None,
        }
    }

    fn counts(&self) -> Option<LinkCounts> {
        Some(self.node.counts)
    }
}

pub(super) struct PortSink {
    node: SinkNode,
    port: Port<Vec<u64>>,
    has_input: bool,
}

impl PortSink {
    pub(super) fn new(code: &Code, place: NodeId, node: SinkNode) -> Self {
        Self {
            node,
            // `Code::port` refuses a forwarding relay's place, where a tree may have a receiver.
            port: Port::with(&code.layout(), place, |limbs| vec![0; limbs]),
            has_input: true,
        }
    }
}

impl PortNode for PortSink {
    fn begin(&mut self, has_input: bool, _: &mut StepContext<'_>) -> Result<bool> {
        self.has_input = has_input;
        Ok(false)
    }

    fn with_port<T>(
        &mut self,
        run: impl FnOnce(&mut Port<Vec<u64>>, &mut Step<'_>) -> T,
    ) -> Option<T> {
        self.has_input.then(|| {
            run(&mut self.port, &mut |turn, context| {
                self.node.step(turn, context)
            })
        })
    }

    fn finish(&mut self, context: &mut StepContext<'_>) {
        self.node.finish(context);
    }

    fn counts(&self) -> Option<LinkCounts> {
        Some(self.node.counts)
    }
}

/// A receiver sends nothing, so it can take a whole block of the simulation at once.
pub(super) struct ClockedSink {
    pub(super) sink: PortSink,
    pub(super) clock: Clock,
    pub(super) others: Word,
}

impl Driver for ClockedSink {
    fn hear(
        &mut self,
        heard: Option<&[Slot]>,
        word: &[Slot],
        context: &mut StepContext<'_>,
    ) -> Result<()> {
        let Some(heard) = heard else {
            return Ok(());
        };
        separate(heard, word, &mut self.others);
        context.slot = 0;
        let driven = (self.sink)
            .with_port(|port, step| self.clock.drive(port, &mut self.others, context, step));
        driven.unwrap_or(Ok(()))
    }

    fn finish(&mut self, context: &mut StepContext<'_>) {
        self.sink.finish(context);
    }

    fn counts(&self) -> Option<LinkCounts> {
        self.sink.counts()
    }

    fn slips(&self) -> u64 {
        self.clock.slips
    }
}

/// A relay of the forward scheme. It has no blocks, and so needs no clock.
pub(super) struct SlotRelay {
    repeater: Repeater,
    alphabet: Alphabet,
    /// Whether its input was active in the last block. The last slot of that is still to be repeated.
    had_input: bool,
    has_fault: bool,
    counts: LinkCounts,
}

impl SlotRelay {
    pub(super) fn new(code: &Code) -> Self {
        Self {
            repeater: Repeater::on(code.medium()),
            alphabet: code.alphabet(),
            had_input: true,
            has_fault: false,
            counts: LinkCounts::default(),
        }
    }
}

impl Driver for SlotRelay {
    fn begin(&mut self, has_input: bool, _: &mut [Slot], _: &mut StepContext<'_>) -> Result<bool> {
        Ok(core::mem::replace(&mut self.had_input, has_input) || has_input)
    }

    fn foresee(&mut self, rest: &mut [Slot], _: &mut StepContext<'_>) -> Result<usize> {
        rest[0] = self.repeater.sending();
        Ok(1)
    }

    fn exchange(
        &mut self,
        arriving: &[Slot],
        sent: &mut [Slot],
        _: &mut StepContext<'_>,
    ) -> Result<()> {
        self.has_fault |= self.repeater.repeat(self.alphabet, arriving, sent).is_err();
        Ok(())
    }

    fn hear(&mut self, heard: Option<&[Slot]>, _: &[Slot], _: &mut StepContext<'_>) -> Result<()> {
        self.counts.blocks += u64::from(heard.is_some());
        self.counts.blocks_lost += u64::from(core::mem::take(&mut self.has_fault));
        Ok(())
    }

    fn counts(&self) -> Option<LinkCounts> {
        Some(self.counts)
    }
}
