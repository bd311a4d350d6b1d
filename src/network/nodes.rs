//! The real source, relay and receiver, each with its byte streams or packets. They work a step at a
//! time, whether blocks or slots drive them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::vec::Vec;

use relay_timing_core::internal::Kind;
use relay_timing_core::{Content, Health, NodeId, Slot, Turn};

use super::batch::{Note, ReceptionId, StepContext};
use super::in_memory;
use crate::code::Code;
use crate::error::Result;
use crate::limits::MAX_PACKET;
use crate::packet;
use crate::stream::{Decoder, Encoder, Event, Feed, Forwarder};

/// How a source's data travels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Framing {
    pub(super) has_packets: bool,
    /// The most payload in a frame, if it is not the default.
    pub(super) frame: Option<usize>,
}

/// The bytes of a queue of packets. When the longest does not fit, it has more than a block carries.
pub(super) const QUEUE: usize = 2 * MAX_PACKET + 16;

/// Counts the blocks that a link loses while its receiver is in step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LinkCounts {
    is_in_step: bool,
    pub(super) blocks: u64,
    pub(super) blocks_lost: u64,
    pub(super) corrected: u64,
    faults: u64,
}

impl LinkCounts {
    pub(super) fn see(
        &mut self,
        health: Health,
        content: Content<'_>,
        context: &mut StepContext<'_>,
    ) {
        let is_lost = core::mem::replace(&mut self.faults, health.faults) != health.faults;
        // Before its first block a node has nothing to be out of step with.
        if self.is_in_step || health.blocks == 1 {
            (self.blocks, self.is_in_step) = (self.blocks + 1, true);
            if is_lost {
                self.blocks_lost += 1;
                context.note(Note::BlockLost);
            }
        }
        self.is_in_step = match content {
            Content::Message(_) => self.is_in_step,
            Content::Idle => true,
            Content::Off => false,
        };
        self.corrected = health.corrected;
    }
}

pub(super) enum SourceNode {
    Frames(Encoder),
    Packets(packet::Sender),
}

impl SourceNode {
    pub(super) fn new(code: &Code, framing: Framing, idle_blocks: Option<usize>) -> Result<Self> {
        let mut frame = framing.frame.into_iter();
        if framing.has_packets {
            let sender = packet::Sender::with_queue(code, QUEUE)?;
            return frame
                .try_fold(sender, packet::Sender::with_frame)
                .map(Self::Packets);
        }
        let encoder = idle_blocks
            .into_iter()
            .fold(Encoder::new(code), Encoder::with_idle_blocks);
        frame
            .try_fold(encoder, Encoder::with_frame)
            .map(Self::Frames)
    }

    /// Writes its next word, or silence and `false` once it has sent its last.
    pub(super) fn step(&mut self, turn: Turn<'_>, context: &mut StepContext<'_>) -> Result<bool> {
        match self {
            Self::Frames(encoder) => {
                if encoder.needs_input() {
                    encoder.fill(context.bytes()).map_err(in_memory)?;
                }
                encoder.step_in_place(turn)
            }
            Self::Packets(sender) => {
                context
                    .push_packets(|packet| sender.push(packet))
                    .map_err(in_memory)?;
                let has_more = !context.input_queue.is_exhausted();
                sender.keep_moving(has_more && !sender.code().shares().is_empty());
                Ok(sender.step_in_place(turn)? || has_more)
            }
        }
    }
}

pub(super) struct RelayNode {
    pub(super) forwarder: Forwarder,
    has_packets: bool,
    /// Whether a later relay has a share.
    has_followers: bool,
    pub(super) counts: LinkCounts,
}

impl RelayNode {
    /// `framing` is that of its own data, if it has a share.
    pub(super) fn new(code: &Code, place: NodeId, framing: Option<Framing>) -> Result<Self> {
        let mut forwarder = Forwarder::new(code, place)?;
        let has_packets = framing.is_some_and(|framing| framing.has_packets);
        if has_packets {
            forwarder = forwarder.with_own_packets(QUEUE)?;
        }
        let mut frame = framing.and_then(|framing| framing.frame).into_iter();
        Ok(Self {
            forwarder: frame.try_fold(forwarder, Forwarder::with_frame)?,
            has_packets,
            has_followers: code.shares().iter().any(|share| share.relay() > place),
            counts: LinkCounts::default(),
        })
    }

    /// Turns a block that it has heard into the one to send.
    pub(super) fn step(&mut self, turn: Turn<'_>, context: &mut StepContext<'_>) -> Result<()> {
        self.forwarder.feed_own(context).map_err(in_memory)?;
        // After a fault the word is silent, and the receivers report what that costs.
        let _ = self.forwarder.step_in_place(turn);
        let relay = self.forwarder.relay();
        self.counts.see(relay.health(), relay.content(), context);
        Ok(())
    }

    /// Writes a word after its input has ended, or silence and `false` once it has sent its last.
    pub(super) fn drain(
        &mut self,
        mut turn: Turn<'_>,
        context: &mut StepContext<'_>,
    ) -> Result<bool> {
        self.forwarder.feed_own(context).map_err(in_memory)?;
        let has_more = self.has_packets && !context.input_queue.is_exhausted();
        if self.has_packets {
            let writer = self.forwarder.own_packets()?;
            writer.keep_moving(has_more && self.has_followers);
        }
        let has_word = self.forwarder.drain().unwrap_or(true);
        match has_word {
            true => turn.slots().copy_from_slice(self.forwarder.word()),
            false => turn.slots().fill(Slot::SILENT),
        }
        turn.conclude(Kind::Message);
        Ok(has_word || has_more)
    }
}

pub(super) struct SinkNode {
    decoder: Decoder,
    has_packets: bool,
    /// Each source in the code's cascade, with its reception.
    receptions: BTreeMap<NodeId, ReceptionId>,
    pub(super) counts: LinkCounts,
}

impl SinkNode {
    /// The receiver at a place of a code. `register` gives the reception of each source there.
    pub(super) fn new(
        code: &Code,
        place: NodeId,
        has_packets: bool,
        mut register: impl FnMut(NodeId) -> ReceptionId,
    ) -> Result<Self> {
        let decoder = Decoder::at(code, place)?;
        let receptions = decoder.sources().map(|source| (source, register(source)));
        Ok(Self {
            receptions: receptions.collect(),
            decoder: if has_packets {
                decoder.with_packets()
            } else {
                decoder
            },
            has_packets,
            counts: LinkCounts::default(),
        })
    }

    /// Decodes a block, and notes what that has completed.
    pub(super) fn step(&mut self, turn: Turn<'_>, context: &mut StepContext<'_>) -> Result<()> {
        let mut packets = Vec::new();
        for event in self.decoder.step_in_place(turn)? {
            match event {
                Event::Packet { source, bytes } => packets.push((source, bytes.to_vec())),
                Event::Data {
                    source,
                    offset,
                    bytes,
                    ..
                } => context.note(Note::Frame {
                    reception: self.receptions[&source],
                    offset,
                    bytes: context.copy(bytes),
                }),
                Event::Lost(gap) => {
                    let reception = self.receptions[&gap.source()];
                    context.note(Note::Lost { reception, gap });
                }
                Event::OutOfPlace { .. } => {}
            }
        }
        for (source, bytes) in packets {
            context.note(Note::Packet {
                reception: self.receptions[&source],
                missed: self.decoder.tally(source)?.lost,
                slot: context.slot,
                bytes: Arc::new(bytes),
            });
        }
        let sink = self.decoder.sink();
        self.counts.see(sink.health(), sink.content(), context);
        Ok(())
    }

    /// Notes the ends of streams that are still missing.
    pub(super) fn finish(&self, context: &mut StepContext<'_>) {
        for gap in self.decoder.unfinished().filter(|_| !self.has_packets) {
            let reception = self.receptions[&gap.source()];
            context.note(Note::Lost { reception, gap });
        }
    }
}
