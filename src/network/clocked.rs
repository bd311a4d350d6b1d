//! The nodes that work slot by slot, each with a port on its own clock.

use std::boxed::Box;
use std::vec::Vec;

use relay_timing_core::internal::Kind;
use relay_timing_core::{NodeId, Port, Slot, Turn};

use super::batch::StepContext;
use super::clock::Clock;
use super::driver::{BlockSink, Driver};
use super::nodes::{LinkCounts, RelayNode, SourceNode};
use crate::code::Code;
use crate::error::Result;
use crate::word::Word;

/// A port that only sends, and knows when its last word has left.
struct Transmitter {
    port: Port<Vec<u64>>,
    /// The steps after the last word that it still needs to send it.
    left: usize,
}

impl Transmitter {
    fn new(code: &Code) -> Result<Self> {
        Ok(Self {
            port: code.port(NodeId::SOURCE)?,
            left: code.layout().lag(),
        })
    }

    /// `step` says whether there was a word. So does the result, for this block of the simulation.
    fn send(
        &mut self,
        clock: &mut Clock,
        word: &mut [Slot],
        context: &mut StepContext<'_>,
        mut step: impl FnMut(Turn<'_>, &mut StepContext<'_>) -> Result<bool>,
    ) -> Result<bool> {
        let Self { port, left } = self;
        if *left == 0 {
            return Ok(false);
        }
        clock.drive(port, word, context, |turn, context| {
            *left = left.saturating_sub(usize::from(!step(turn, context)?));
            Ok(())
        })?;
        Ok(true)
    }
}

pub(super) struct ClockedSource {
    sender: SourceNode,
    transmitter: Transmitter,
    clock: Clock,
}

impl ClockedSource {
    pub(super) fn new(code: &Code, sender: SourceNode, clock: Clock) -> Result<Self> {
        Ok(Self {
            sender,
            transmitter: Transmitter::new(code)?,
            clock,
        })
    }
}

impl Driver for ClockedSource {
    fn send(
        &mut self,
        _: Option<&[Slot]>,
        word: &mut [Slot],
        context: &mut StepContext<'_>,
    ) -> Result<bool> {
        let step = |turn: Turn<'_>, context: &mut StepContext<'_>| self.sender.step(turn, context);
        self.transmitter.send(&mut self.clock, word, context, step)
    }

    fn slips(&self) -> u64 {
        self.clock.slips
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

pub(super) struct ClockedRelay {
    node: RelayNode,
    port: Port<Vec<u64>>,
    clock: Clock,
    phase: Phase,
    /// The first word with which it leads.
    first: Option<Word>,
}

impl ClockedRelay {
    pub(super) fn new(node: RelayNode, clock: Clock) -> Result<Self> {
        let relay = node.forwarder.relay();
        Ok(Self {
            port: relay.code().port(relay.node())?,
            phase: Phase::Following(relay.lag()),
            node,
            clock,
            first: None,
        })
    }

    /// What comes after following.
    fn next_phase(&mut self, context: &mut StepContext<'_>) -> Result<Phase> {
        let code = self.node.forwarder.relay().code();
        let pause = code.protection().map_or(0, |_| code.lag() + 1);
        let first = self.first.insert(Word::silent(code.block()));
        Ok(match self.node.drain(first.into(), context)? {
            true => Phase::Pausing(pause),
            false => Phase::Over,
        })
    }
}

impl Driver for ClockedRelay {
    fn send(
        &mut self,
        arriving: Option<&[Slot]>,
        word: &mut [Slot],
        context: &mut StepContext<'_>,
    ) -> Result<bool> {
        if matches!(self.phase, Phase::Following(0)) {
            self.phase = self.next_phase(context)?;
        }
        if matches!(self.phase, Phase::Pausing(0)) {
            self.phase =
                Phase::Leading(Transmitter::new(self.node.forwarder.relay().code())?.into());
        }
        let Self { node, clock, .. } = self;
        match &mut self.phase {
            Phase::Following(left) => {
                match arriving {
                    Some(arriving) => word.copy_from_slice(arriving),
                    None => *left -= 1,
                }
                let step = |turn: Turn<'_>, context: &mut StepContext<'_>| node.step(turn, context);
                clock.drive(&mut self.port, word, context, step)?;
                Ok(true)
            }
            Phase::Pausing(left) => {
                *left -= 1;
                Ok(true)
            }
            Phase::Leading(transmitter) => {
                transmitter.send(clock, word, context, |mut turn, context| {
                    let Some(first) = self.first.take() else {
                        return node.drain(turn, context);
                    };
                    turn.slots().copy_from_slice(&first);
                    turn.conclude(Kind::Message);
                    Ok(true)
                })
            }
            Phase::Over => Ok(false),
        }
    }

    fn counts(&self) -> Option<LinkCounts> {
        Some(self.node.counts)
    }

    fn slips(&self) -> u64 {
        self.clock.slips
    }
}

pub(super) struct ClockedSink {
    pub(super) receiving: BlockSink,
    pub(super) port: Port<Vec<u64>>,
    pub(super) clock: Clock,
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
        self.receiving.separate(heard, word);
        let BlockSink { receiver, others } = &mut self.receiving;
        let step = |turn: Turn<'_>, context: &mut StepContext<'_>| receiver.step(turn, context);
        self.clock.drive(&mut self.port, others, context, step)
    }

    fn finish(&mut self, context: &mut StepContext<'_>) {
        self.receiving.finish(context);
    }

    fn counts(&self) -> Option<LinkCounts> {
        self.receiving.counts()
    }

    fn slips(&self) -> u64 {
        self.clock.slips
    }
}
