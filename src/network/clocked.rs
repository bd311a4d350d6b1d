//! The nodes that work slot by slot, each with a port on its own clock.

use std::boxed::Box;
use std::vec::Vec;

use relay_timing_core::internal::Kind;

use super::batch::Desk;
use super::clock::Clock;
use super::ends::{Relayer, Sender, Watch};
use super::roles::{Receiving, Role};
use crate::error::Result;
use crate::{Code, NodeId, Port, Slot, Turn, Word};

/// A port that only sends, and knows when its last word has left.
struct Mouth {
    port: Port<Vec<u64>>,
    /// The steps after the last word that it still needs to send it.
    left: usize,
}

impl Mouth {
    fn new(code: &Code) -> Result<Self> {
        Ok(Self {
            port: code.port(NodeId::SOURCE)?,
            left: code.layout().lag(),
        })
    }

    /// `step` says whether there was a word. So does the result, for this block of the simulation.
    fn speak(
        &mut self,
        clock: &mut Clock,
        word: &mut [Slot],
        desk: &mut Desk<'_>,
        mut step: impl FnMut(Turn<'_>, &mut Desk<'_>) -> Result<bool>,
    ) -> Result<bool> {
        let Self { port, left } = self;
        if *left == 0 {
            return Ok(false);
        }
        clock.drive(port, word, desk, |turn, desk| {
            *left = left.saturating_sub(usize::from(!step(turn, desk)?));
            Ok(())
        })?;
        Ok(true)
    }
}

pub(super) struct ClockedSource {
    sender: Sender,
    mouth: Mouth,
    clock: Clock,
}

impl ClockedSource {
    pub(super) fn new(code: &Code, sender: Sender, clock: Clock) -> Result<Self> {
        Ok(Self {
            sender,
            mouth: Mouth::new(code)?,
            clock,
        })
    }
}

impl Role for ClockedSource {
    fn speak(
        &mut self,
        _: Option<&[Slot]>,
        word: &mut [Slot],
        desk: &mut Desk<'_>,
    ) -> Result<bool> {
        let step = |turn: Turn<'_>, desk: &mut Desk<'_>| self.sender.step(turn, desk);
        self.mouth.speak(&mut self.clock, word, desk, step)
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
    Leading(Box<Mouth>),
    Over,
}

pub(super) struct ClockedRelay {
    relayer: Relayer,
    port: Port<Vec<u64>>,
    clock: Clock,
    phase: Phase,
    /// The first word with which it leads.
    first: Option<Word>,
}

impl ClockedRelay {
    pub(super) fn new(relayer: Relayer, clock: Clock) -> Result<Self> {
        let relay = relayer.forwarder.relay();
        Ok(Self {
            port: relay.code().port(relay.node())?,
            phase: Phase::Following(relay.lag()),
            relayer,
            clock,
            first: None,
        })
    }

    /// What comes after following.
    fn next_phase(&mut self, desk: &mut Desk<'_>) -> Result<Phase> {
        let code = self.relayer.forwarder.relay().code();
        let pause = code.protection().map_or(0, |_| code.lag() + 1);
        let first = self.first.insert(Word::silent(code.block()));
        Ok(match self.relayer.drain(first.into(), desk)? {
            true => Phase::Pausing(pause),
            false => Phase::Over,
        })
    }
}

impl Role for ClockedRelay {
    fn speak(
        &mut self,
        arriving: Option<&[Slot]>,
        word: &mut [Slot],
        desk: &mut Desk<'_>,
    ) -> Result<bool> {
        if matches!(self.phase, Phase::Following(0)) {
            self.phase = self.next_phase(desk)?;
        }
        if matches!(self.phase, Phase::Pausing(0)) {
            self.phase = Phase::Leading(Mouth::new(self.relayer.forwarder.relay().code())?.into());
        }
        let Self { relayer, clock, .. } = self;
        match &mut self.phase {
            Phase::Following(left) => {
                match arriving {
                    Some(arriving) => word.copy_from_slice(arriving),
                    None => *left -= 1,
                }
                let step = |turn: Turn<'_>, desk: &mut Desk<'_>| relayer.step(turn, desk);
                clock.drive(&mut self.port, word, desk, step)?;
                Ok(true)
            }
            Phase::Pausing(left) => {
                *left -= 1;
                Ok(true)
            }
            Phase::Leading(mouth) => mouth.speak(clock, word, desk, |mut turn, desk| {
                let Some(first) = self.first.take() else {
                    return relayer.drain(turn, desk);
                };
                turn.slots().copy_from_slice(&first);
                turn.conclude(Kind::Message);
                Ok(true)
            }),
            Phase::Over => Ok(false),
        }
    }

    fn watch(&self) -> Option<Watch> {
        Some(self.relayer.watch)
    }

    fn slips(&self) -> u64 {
        self.clock.slips
    }
}

pub(super) struct ClockedReceiver {
    pub(super) receiving: Receiving,
    pub(super) port: Port<Vec<u64>>,
    pub(super) clock: Clock,
}

impl Role for ClockedReceiver {
    fn hear(&mut self, heard: Option<&[Slot]>, word: &[Slot], desk: &mut Desk<'_>) -> Result<()> {
        let Some(heard) = heard else {
            return Ok(());
        };
        self.receiving.separate(heard, word);
        let Receiving { receiver, others } = &mut self.receiving;
        let step = |turn: Turn<'_>, desk: &mut Desk<'_>| receiver.step(turn, desk);
        self.clock.drive(&mut self.port, others, desk, step)
    }

    fn finish(&mut self, desk: &mut Desk<'_>) {
        self.receiving.finish(desk);
    }

    fn watch(&self) -> Option<Watch> {
        self.receiving.watch()
    }

    fn slips(&self) -> u64 {
        self.clock.slips
    }
}
