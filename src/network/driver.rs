//! The form in which the engine drives a node, and the nodes that work block by block.

use std::collections::VecDeque;

use relay_timing_core::Slot;

use super::batch::StepContext;
use super::nodes::{LinkCounts, RelayNode, SinkNode, SourceNode};
use crate::error::Result;
use crate::word::Word;

/// A node's work in some slots. In each block it first speaks, and then hears.
pub(super) trait Driver: Send {
    /// Writes its word over silence, or returns `false` if it has sent its last. `arriving` is what
    /// reaches the node in this same block while its senders are still active, for drivers that work
    /// slot by slot.
    fn send(
        &mut self,
        _arriving: Option<&[Slot]>,
        _word: &mut [Slot],
        _: &mut StepContext<'_>,
    ) -> Result<bool> {
        Ok(false)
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

    /// The slots that its clock has dropped or repeated.
    fn slips(&self) -> u64 {
        0
    }
}

impl Driver for SourceNode {
    fn send(
        &mut self,
        _: Option<&[Slot]>,
        word: &mut [Slot],
        context: &mut StepContext<'_>,
    ) -> Result<bool> {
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

    fn advance(
        &mut self,
        heard: Option<&[Slot]>,
        word: &mut [Slot],
        context: &mut StepContext<'_>,
    ) -> Result<bool> {
        let Some(heard) = heard else {
            return self.node.drain(word.into(), context);
        };
        word.copy_from_slice(heard);
        self.node.step(word.into(), context).map(|()| true)
    }
}

impl Driver for BlockRelay {
    fn send(
        &mut self,
        arriving: Option<&[Slot]>,
        word: &mut [Slot],
        context: &mut StepContext<'_>,
    ) -> Result<bool> {
        let Some((next, is_active)) = self.queue.front() else {
            return self.advance(arriving, word, context);
        };
        word.copy_from_slice(next);
        Ok(*is_active)
    }

    fn hear(
        &mut self,
        heard: Option<&[Slot]>,
        _: &[Slot],
        context: &mut StepContext<'_>,
    ) -> Result<()> {
        if let Some((mut word, _)) = self.queue.pop_front() {
            let is_active = self.advance(heard, &mut word, context)?;
            self.queue.push_back((word, is_active));
        }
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

    /// An inner node of a tree knows its own transmissions, and takes them out.
    pub(super) fn separate(&mut self, heard: &[Slot], word: &[Slot]) {
        for ((other, &heard), own) in self.others.iter_mut().zip(heard).zip(word) {
            *other = if own.is_silent() { heard } else { Slot::SILENT };
        }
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
        self.separate(heard, word);
        self.receiver.step((&mut self.others).into(), context)
    }

    fn finish(&mut self, context: &mut StepContext<'_>) {
        self.receiver.finish(context);
    }

    fn counts(&self) -> Option<LinkCounts> {
        Some(self.receiver.counts)
    }
}
