//! The source and the sink of an acknowledged code, each on its port.

use std::sync::Arc;
use std::vec::Vec;

use relay_timing_core::{NodeId, Port};

use super::batch::{Note, ReceptionId, StepContext};
use super::clock::Step;
use super::clocked::PortNode;
use super::nodes::LinkCounts;
use super::{Acknowledgements, in_memory};
use crate::acknowledged::{Receiver, Sender};
use crate::code::Code;
use crate::error::Result;
use crate::stream::Feed;

/// A real source tries for ever, but a run must end. It does after so many more failures on a line that is
/// down.
const FAILURES_WHILE_DOWN: u64 = 16;

pub(super) struct AcknowledgedSource {
    sender: Sender,
    port: Port<Vec<u64>>,
    /// Its failures when the line was last up.
    failures_when_up: u64,
    is_active: bool,
}

impl AcknowledgedSource {
    pub(super) fn new(code: &Code) -> Result<Self> {
        Ok(Self {
            sender: Sender::new(code)?,
            port: code.port(NodeId::SOURCE)?,
            failures_when_up: 0,
            is_active: true,
        })
    }

    fn has_given_up(&self) -> bool {
        self.sender.failures() - self.failures_when_up > FAILURES_WHILE_DOWN
    }
}

impl PortNode for AcknowledgedSource {
    fn begin(&mut self, _: bool, context: &mut StepContext<'_>) -> Result<bool> {
        if !self.sender.is_down() {
            self.failures_when_up = self.sender.failures();
        }
        let has_work = self.sender.unconfirmed() > 0 || !context.input_queue.is_exhausted();
        self.is_active = has_work && !self.has_given_up();
        Ok(self.is_active)
    }

    fn with_port<T>(
        &mut self,
        run: impl FnOnce(&mut Port<Vec<u64>>, &mut Step<'_>) -> T,
    ) -> Option<T> {
        self.is_active.then(|| {
            run(&mut self.port, &mut |turn, context| {
                let pushed = context.push_packets(|packet| self.sender.push(packet).map(drop));
                pushed.map_err(in_memory)?;
                self.sender.step_turn(turn)
            })
        })
    }

    fn acknowledgements(&self) -> Option<Acknowledgements> {
        Some(Acknowledgements {
            confirmed: self.sender.confirmed(),
            repeated: self.sender.repeated(),
            has_given_up: self.has_given_up(),
        })
    }
}

pub(super) struct AcknowledgedSink {
    receiver: Receiver,
    port: Port<Vec<u64>>,
    reception: ReceptionId,
    counts: LinkCounts,
    is_active: bool,
}

impl AcknowledgedSink {
    pub(super) fn new(code: &Code, reception: ReceptionId) -> Result<Self> {
        Ok(Self {
            receiver: Receiver::with_queue(code, 0)?,
            port: code.port(code.sink())?,
            reception,
            counts: LinkCounts::default(),
            is_active: true,
        })
    }
}

impl PortNode for AcknowledgedSink {
    fn begin(&mut self, has_input: bool, _: &mut StepContext<'_>) -> Result<bool> {
        self.is_active = has_input;
        Ok(has_input)
    }

    fn with_port<T>(
        &mut self,
        run: impl FnOnce(&mut Port<Vec<u64>>, &mut Step<'_>) -> T,
    ) -> Option<T> {
        self.is_active.then(|| {
            run(&mut self.port, &mut |turn, context| {
                self.receiver.step_turn(turn)?;
                let (sink, missed) = (self.receiver.sink(), self.receiver.lost());
                self.counts.see(sink.health(), sink.content(), context);
                while let Some(packet) = self.receiver.receive() {
                    context.note(Note::Packet {
                        reception: self.reception,
                        missed,
                        slot: context.slot,
                        bytes: Arc::new(packet.to_vec()),
                    });
                }
                Ok(())
            })
        })
    }

    fn counts(&self) -> Option<LinkCounts> {
        Some(self.counts)
    }
}
