//! What passes between the calling thread and the nodes: input on the way in, and words and notes on
//! the way out. The nodes touch nothing else, so any thread can run them.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;
use std::vec::Vec;

use relay_timing_core::Slot;

use crate::error::{Gap, Result};
use crate::stream::Feed;

pub(super) type Bytes = Arc<Vec<u8>>;

/// The payload of a frame, or a packet.
pub(super) struct Chunk {
    pub(super) bytes: Bytes,
    /// The slot in which it arrives at its source.
    pub(super) due: u64,
}

impl AsRef<[u8]> for Chunk {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

/// The chunks that wait at a source. It always has more than a batch can send, until they end.
#[derive(Default)]
pub(super) struct InputQueue {
    pub(super) chunks: VecDeque<Chunk>,
    pub(super) has_ended: bool,
}

impl InputQueue {
    pub(super) fn is_exhausted(&self) -> bool {
        self.has_ended && self.chunks.is_empty()
    }

    pub(super) fn append(&mut self, more: &mut Self) {
        self.chunks.append(&mut more.chunks);
        self.has_ended |= more.has_ended;
    }
}

/// The place of a reception in the report.
#[derive(Clone, Copy, Debug)]
pub(super) struct ReceptionId(pub(super) usize);

/// Something that a node has to tell the accounting.
pub(super) enum Note {
    /// The node at this place in the network has taken its next chunk.
    Taken {
        place: usize,
    },
    Frame {
        reception: ReceptionId,
        offset: u64,
        bytes: Bytes,
    },
    Packet {
        reception: ReceptionId,
        /// The earlier packets that the receiver knows to have missed.
        missed: u64,
        /// The slots of the block that had passed.
        slot: usize,
        bytes: Bytes,
    },
    Lost {
        reception: ReceptionId,
        gap: Gap,
    },
    /// A link has lost a block while its receiver was in step.
    BlockLost,
}

/// One node's part of a batch.
#[derive(Default)]
pub(super) struct NodeBatch {
    pub(super) input_queue: InputQueue,
    /// Its words, and for each whether it is still part of the node's output.
    pub(super) words: Vec<Slot>,
    pub(super) is_active: Vec<bool>,
}

impl NodeBatch {
    /// The word of the batch's block `index`.
    pub(super) fn word(&self, index: usize, block: usize) -> &[Slot] {
        &self.words[index * block..][..block]
    }
}

/// Some blocks in a row, at all nodes.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) first: u64,
    pub(super) blocks: usize,
    pub(super) nodes: Vec<NodeBatch>,
    /// With their blocks, node after node.
    pub(super) notes: Vec<(u64, Note)>,
}

/// What a node has at hand during one block.
pub(super) struct StepContext<'a> {
    pub(super) place: usize,
    pub(super) block: u64,
    /// The time at which the block began, and its slots that have passed.
    pub(super) start: u64,
    pub(super) slot: usize,
    pub(super) input_queue: &'a mut InputQueue,
    pub(super) notes: &'a mut Vec<(u64, Note)>,
}

impl<'a> StepContext<'a> {
    /// The context at the start of a block of `slots` slots.
    pub(super) fn new(
        place: usize,
        block: u64,
        slots: usize,
        input_queue: &'a mut InputQueue,
        notes: &'a mut Vec<(u64, Note)>,
    ) -> Self {
        Self {
            place,
            block,
            start: block * slots as u64,
            slot: 0,
            input_queue,
            notes,
        }
    }

    pub(super) fn note(&mut self, note: Note) {
        self.notes.push((self.block, note));
    }

    fn take_chunk(&mut self) -> Option<Chunk> {
        self.note(Note::Taken { place: self.place });
        self.input_queue.chunks.pop_front()
    }

    /// A copy of a frame's payload. The many receivers of a tree share one.
    pub(super) fn copy(&self, payload: &[u8]) -> Bytes {
        match self.notes.last() {
            Some((_, Note::Frame { bytes, .. })) if **bytes == payload => Arc::clone(bytes),
            _ => Arc::new(payload.to_vec()),
        }
    }
}

impl Feed for StepContext<'_> {
    /// The payload of the next frame. A short one is the last.
    fn bytes(&mut self) -> impl Read {
        let chunk = self.take_chunk();
        io::Cursor::new(chunk.expect("the input is read ahead of every batch"))
    }

    fn peek_packet(&mut self) -> io::Result<Option<&[u8]>> {
        let (next, now) = (
            self.input_queue.chunks.front(),
            self.start + self.slot as u64,
        );
        Ok(next.filter(|next| next.due <= now).map(Chunk::as_ref))
    }

    fn pop_packet(&mut self, pushed: Result<()>) -> Result<()> {
        self.take_chunk();
        pushed
    }
}
