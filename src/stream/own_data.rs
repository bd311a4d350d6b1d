//! A relay's own data on its way out: a byte stream, or packets.

use alloc::vec;
use alloc::vec::Vec;

use relay_timing_core::{Content, NodeId, PacketWriter};

use super::frame::StreamFormat;
use super::framer::Framer;
use crate::code::Code;
use crate::error::{Error, Result};
use crate::limits::MAX_FRAME;
use crate::word::Message;

/// A node's writer of packets, with a queue of this many bytes.
pub(crate) fn packet_writer(
    code: &Code,
    node: NodeId,
    queue: usize,
) -> Result<PacketWriter<Vec<u64>>> {
    Error::check("the queue's size in bytes", queue, 0, MAX_FRAME)?;
    let layout = code.layout();
    Ok(PacketWriter::new(
        &layout,
        node,
        vec![0; layout.writer_memory(node, queue)],
    )?)
}

#[derive(Clone, Debug)]
pub(super) enum OwnQueue {
    Frames(Framer),
    Packets(PacketWriter<Vec<u64>>),
}

#[derive(Clone, Debug)]
pub(super) struct OwnData {
    pub(super) queue: OwnQueue,
    /// The next item: a message, or idle for the "nothing" after a frame.
    pub(super) item: Message,
    /// No word has carried that item yet.
    pub(super) is_waiting: bool,
}

impl OwnData {
    /// The byte stream of a relay, if it has a share.
    pub(super) fn of(code: &Code, node: NodeId) -> Result<Option<Self>> {
        let channel = code.share(node).map(StreamFormat::of_share).transpose()?;
        Ok(channel.map(|channel| Self {
            queue: OwnQueue::Frames(Framer::new(channel)),
            item: Message::with_room(channel.bits),
            is_waiting: false,
        }))
    }

    /// Fetches the next item, unless one is waiting, and says whether it did.
    pub(super) fn fetch(&mut self) -> bool {
        if self.is_waiting {
            return false;
        }
        self.is_waiting = match &mut self.queue {
            OwnQueue::Frames(framer) => framer.next(&mut self.item),
            OwnQueue::Packets(writer) => {
                let content = writer.next_content();
                self.item.set(content.message());
                content != Content::Off
            }
        };
        self.is_waiting
    }

    pub(super) fn reset(&mut self) {
        self.is_waiting = false;
        match &mut self.queue {
            OwnQueue::Frames(framer) => framer.reset(),
            OwnQueue::Packets(writer) => writer.reset(),
        }
    }
}
