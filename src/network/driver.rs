//! The form in which the engine drives a node, and the nodes that work block by block.

use std::collections::VecDeque;

use relay_timing_core::Slot;

use super::Acknowledgements;
use super::batch::StepContext;
use super::nodes::{LinkCounts, RelayNode, SinkNode, SourceNode};
use crate::error::Result;
use crate::word::Word;

/// Whether a node sends in the slot that it has just begun, and in the next as far as it knows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Keying {
    pub(super) now: bool,
    pub(super) next: bool,
}

/// A node's work in its part of each block: [`begin`](Self::begin), then [`exchange`](Self::exchange) for
/// all its slots, perhaps a few at a time, and last [`hear`](Self::hear).
pub(super) trait Driver: Send {
    /// Starts a block, or returns `false` if it has sent its last. `has_input` says whether its senders are
    /// still active. A driver that works block by block writes its word over the silence.
    fn begin(
        &mut self,
        _has_input: bool,
        _word: &mut [Slot],
        _: &mut StepContext<'_>,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Writes the rest of its word from the context's slot on, as far as nothing that it hears can change
    /// that, and gives the number of those slots.
    fn foresee(&mut self, rest: &mut [Slot], _: &mut StepContext<'_>) -> Result<usize> {
        Ok(rest.len())
    }

    /// A driver that works slot by slot takes the slots that are `arriving`, and writes those that it sends
    /// in the same instants.
    fn exchange(
        &mut self,
        _arriving: &[Slot],
        _sent: &mut [Slot],
        _: &mut StepContext<'_>,
    ) -> Result<()> {
        Ok(())
    }

    /// A driver that works on waveforms takes its next sample, in place of [`exchange`](Self::exchange). It
    /// says what it sends if a slot begins.
    fn sample(&mut self, _: Option<u16>, _: &mut StepContext<'_>) -> Result<Option<Keying>> {
        Ok(None)
    }

    /// Takes what the node heard while it sent `word`; `None` once its senders have stopped.
    fn hear(
        &mut self,
        _heard: Option<&[Slot]>,
        _word: &[Slot],
        _: &mut StepContext<'_>,
    ) -> Result<()> {
        Ok(())
    }

    /// Reports what is still missing at the end.
    fn finish(&mut self, _: &mut StepContext<'_>) {}

    /// What it has seen of the link that it listens to.
    fn counts(&self) -> Option<LinkCounts> {
        None
    }

    /// What has come of its packets, if it is the source of an acknowledged code.
    fn acknowledgements(&self) -> Option<Acknowledgements> {
        None
    }

    /// The slots that its clock has dropped or repeated.
    fn slips(&self) -> u64 {
        0
    }
}

impl Driver for SourceNode {
    fn begin(&mut self, _: bool, word: &mut [Slot], context: &mut StepContext<'_>) -> Result<bool> {
        self.step(word.into(), context)
    }
}

pub(super) struct BlockRelay {
    node: RelayNode,
    /// The words of the next `lag` blocks, and whether each is still part of its output.
    queue: VecDeque<(Word, bool)>,
}

impl BlockRelay {
    pub(super) fn new(node: RelayNode) -> Self {
        let relay = node.forwarder.relay();
        let silence = |_| (Word::silent(relay.code().block()), true);
        Self {
            queue: (0..relay.lag()).map(silence).collect(),
            node,
        }
    }
}

impl Driver for BlockRelay {
    fn begin(&mut self, _: bool, word: &mut [Slot], _: &mut StepContext<'_>) -> Result<bool> {
        let (next, is_active) = &self.queue[0];
        word.copy_from_slice(next);
        Ok(*is_active)
    }

    fn hear(
        &mut self,
        heard: Option<&[Slot]>,
        _: &[Slot],
        context: &mut StepContext<'_>,
    ) -> Result<()> {
        let (word, is_active) = &mut self.queue[0];
        *is_active = match heard {
            Some(heard) => {
                word.copy_from_slice(heard);
                self.node.step(word.into(), context).map(|()| true)?
            }
            None => self.node.drain(word.into(), context)?,
        };
        self.queue.rotate_left(1);
        Ok(())
    }

    fn counts(&self) -> Option<LinkCounts> {
        Some(self.node.counts)
    }
}

pub(super) struct BlockSink {
    pub(super) receiver: SinkNode,
    pub(super) others: Word,
}

impl BlockSink {
    pub(super) fn new(receiver: SinkNode, block: usize) -> Self {
        let others = Word::silent(block);
        Self { receiver, others }
    }
}

/// An inner node of a tree knows its own transmissions, and takes them out of what it has heard.
pub(super) fn separate(heard: &[Slot], word: &[Slot], others: &mut [Slot]) {
    for ((other, &heard), own) in others.iter_mut().zip(heard).zip(word) {
        *other = if own.is_silent() { heard } else { Slot::SILENT };
    }
}

impl Driver for BlockSink {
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
        self.receiver.step((&mut self.others).into(), context)
    }

    fn finish(&mut self, context: &mut StepContext<'_>) {
        self.receiver.finish(context);
    }

    fn counts(&self) -> Option<LinkCounts> {
        Some(self.receiver.counts)
    }
}
