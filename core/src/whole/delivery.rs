//! The sink's packets under a code without acknowledgements: a reader for each sender, and one queue for all.

use super::status::Status;
use crate::content::Heard;
use crate::error::Misuse;
use crate::id::NodeId;
use crate::layout::Layout;
use crate::memory::Limbs;
use crate::node::sink::Sink;
use crate::packet::format::MAX_PACKET;
use crate::packet::queue::Queue;
use crate::packet::reader::PacketReader;
use crate::turn::Block;

/// A packet that [`Node::receive`](super::Node::receive) has copied out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Received {
    /// Its bytes.
    pub len: usize,
    /// The source, or a relay with a share.
    pub sender: NodeId,
}

/// The bytes of a packet's length in the queue, and those of its sender's number, which come first in its payload.
const LENGTH: usize = 3;
const SENDER: usize = 2;

type Reader<'a> = PacketReader<&'a mut [u64]>;

#[derive(Debug)]
pub(super) struct Delivery<'a, const SHARES: usize> {
    source: Reader<'a>,
    relays: [Option<Reader<'a>>; SHARES],
    arrivals: Arrivals<'a>,
}

#[derive(Debug)]
struct Arrivals<'a> {
    queue: Queue<LENGTH>,
    bytes: &'a mut [u8],
    dropped: u64,
}

/// The limbs of a reader, beside a queue of so many bytes.
const fn reader_memory(bytes: usize) -> usize {
    if bytes < MAX_PACKET {
        bytes
    } else {
        MAX_PACKET
    }
    .div_ceil(8)
}

/// The limbs for a queue of so many bytes, and for a packet as long from each sender.
pub(super) const fn memory(layout: &Layout<'_>, bytes: usize) -> usize {
    // A sender's queue of that size is rounded up by less than a limb. One more holds a packet's length and sender.
    let bytes = bytes.saturating_add(8);
    (layout.shares.len() + 1) * reader_memory(bytes) + bytes.div_ceil(8) + 1
}

impl<'a, const SHARES: usize> Delivery<'a, SHARES> {
    pub(super) fn new(layout: &Layout<'_>, mut limbs: &'a mut [u64]) -> Result<Self, Misuse> {
        let shares = layout.shares.len();
        let each = ((limbs.len() - 1) / (shares + 2)).min(reader_memory(MAX_PACKET));
        let mut reader = |sender| PacketReader::new(layout, sender, limbs.take(each));
        Ok(Self {
            source: reader(NodeId::SOURCE)?,
            // A steady share has no packets.
            relays: core::array::from_fn(|index| reader(layout.shares.get(index)?.relay()).ok()),
            arrivals: Arrivals {
                queue: Queue::default(),
                bytes: bytemuck::cast_slice_mut(limbs),
                dropped: 0,
            },
        })
    }

    pub(super) fn step<'s>(
        &mut self,
        sink: &'s mut Sink<'_>,
        block: &mut Block<&mut [u64]>,
    ) -> Result<Heard<'s>, Misuse> {
        let heard = sink.step_with_own(block, |relay, content| {
            let mut readers = self.relays.iter_mut().flatten();
            if let Some(reader) = readers.find(|reader| reader.sender() == relay) {
                self.arrivals.read(reader, Ok(content));
            }
        })?;
        self.arrivals.read(&mut self.source, heard);
        Ok(heard)
    }

    /// The oldest packet, with its sender.
    pub(super) fn peek(&self) -> Option<(NodeId, &[u8])> {
        let Arrivals { queue, bytes, .. } = &self.arrivals;
        let (&sender, packet) = queue.at(bytes, 0)?.split_first_chunk::<SENDER>()?;
        Some((NodeId(u16::from_le_bytes(sender).into()), packet))
    }

    pub(super) fn pop(&mut self) {
        self.arrivals.queue.pop(self.arrivals.bytes);
    }

    pub(super) fn report(&self, status: &mut Status) {
        (status.lost, status.overflows) = (self.arrivals.dropped, self.arrivals.dropped);
        for reader in self.relays.iter().flatten().chain([&self.source]) {
            status.lost += reader.lost();
            status.is_cut |= reader.is_cut();
        }
    }
}

impl Arrivals<'_> {
    fn read(&mut self, reader: &mut Reader<'_>, heard: Heard<'_>) {
        let sender = (reader.sender().0 as u16).to_le_bytes();
        reader.read(heard, |packet| {
            if self.queue.room(self.bytes) < Some(SENDER + packet.len()) {
                self.dropped += 1;
                return;
            }
            self.queue.reserve(self.bytes, SENDER + packet.len());
            let (head, rest) = self.queue.reserved(self.bytes).split_at_mut(SENDER);
            head.copy_from_slice(&sender);
            rest.copy_from_slice(packet);
            self.queue.commit(self.bytes);
        });
    }
}
