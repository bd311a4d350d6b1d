//! The calling thread's work: it reads the sources' inputs, keeps each frame or packet while it
//! travels, compares what arrives, and tells the observer.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::sync::Arc;
use std::vec::Vec;

use relay_timing_core::NodeId;

use super::batch::{Batch, Bytes, InputQueue, Note, ReceptionId};
use super::delays::Delays;
use super::input::InputReader;
use super::{Event, Network, Reception, Report};
use crate::error::Gap;
use crate::word::weight;

pub(super) type Observer<'a> = &'a mut dyn FnMut(Event<'_>) -> io::Result<()>;

/// A frame or a packet that has been read.
struct Record {
    bytes: Bytes,
    offset: u64,
    due: u64,
    deliveries: usize,
    /// The block after which it can no longer arrive.
    expires: u64,
}

struct Stream<'a> {
    supply: InputReader<'a>,
    /// The place of its source in the network.
    place: usize,
    receivers: usize,
    read: u64,
    /// The number of the first record. The first `sent` have left their source, and the first
    /// `taken` have left its input queue.
    first: u64,
    records: VecDeque<Record>,
    sent: usize,
    taken: usize,
    /// The cost of those that are taken but perhaps not sent, the most that this can be, and the
    /// cost of those that are not taken.
    queued: u64,
    most_queued: u64,
    waiting: u64,
}

/// What a receiver has of one source's packets: how many, and the number after the last.
#[derive(Clone, Copy, Default)]
struct PacketCounts {
    delivered: u64,
    next: u64,
}

pub(super) struct Accounting<'a> {
    network: &'a Network,
    /// The places of the nodes that send.
    senders: Vec<usize>,
    streams: BTreeMap<NodeId, Stream<'a>>,
    tallies: Vec<PacketCounts>,
    delays: Delays,
    /// The most blocks from a frame's last block at its source to its arrival.
    horizon: u64,
    observer: Observer<'a>,
    /// The blocks that the links have lost, and the number of those or of lost frames that ends the run.
    blocks_lost: u64,
    pub(super) most_losses: Option<u64>,
    pub(super) report: Report,
}

impl<'a> Accounting<'a> {
    pub(super) fn new(network: &'a Network, horizon: u64, observer: Observer<'a>) -> Self {
        let places = 0..network.nodes.len();
        Self {
            network,
            senders: places.filter(|&at| network.nodes[at].sends()).collect(),
            streams: BTreeMap::new(),
            tallies: Vec::new(),
            delays: Delays::default(),
            horizon,
            observer,
            blocks_lost: 0,
            most_losses: None,
            report: Report {
                block: network.block,
                pulses: network.senders().map(|_| 0).collect(),
                ..Report::default()
            },
        }
    }

    /// A source that may hold `queue` bits before the chunk that it has taken last.
    pub(super) fn add_source(&mut self, place: usize, supply: InputReader<'a>, queue: u64) {
        let stream = Stream {
            supply,
            place,
            receivers: 0,
            read: 0,
            first: 0,
            records: VecDeque::new(),
            sent: 0,
            taken: 0,
            queued: 0,
            most_queued: queue,
            waiting: 0,
        };
        self.streams.insert(self.network.nodes[place].id, stream);
    }

    pub(super) fn add_receiver(&mut self, receiver: NodeId, source: NodeId) -> ReceptionId {
        self.streams
            .entry(source)
            .and_modify(|stream| stream.receivers += 1);
        let (bytes, is_intact) = (0, true);
        self.report.receptions.push(Reception {
            receiver,
            source,
            bytes,
            is_intact,
        });
        self.tallies.push(PacketCounts::default());
        ReceptionId(self.tallies.len() - 1)
    }

    /// Gives each source enough input for this many steps beyond the batches that have come back.
    pub(super) fn supply(&mut self, batch: &mut Batch, steps: u64) -> io::Result<()> {
        let mut streams = self.streams.values_mut();
        streams
            .try_for_each(|stream| stream.read(steps, &mut batch.nodes[stream.place].input_queue))
    }

    /// Goes through a finished batch block by block. Returns whether the run goes on after it.
    pub(super) fn enter(&mut self, batch: &mut Batch) -> io::Result<bool> {
        batch.notes.sort_by_key(|note| note.0);
        let mut notes = batch.notes.drain(..).peekable();
        for (index, block) in (batch.first..).take(batch.blocks).enumerate() {
            while let Some((_, note)) = notes.next_if(|note| note.0 == block) {
                self.record(note)?;
            }
            // A node that never gets back in step counts no more lost blocks, but the frames still go.
            let losses = self.blocks_lost.max(self.report.frames_lost);
            self.report.is_broken_off = self.most_losses.is_some_and(|most| losses >= most);
            let is_active = batch.nodes.iter().any(|node| node.is_active[index]);
            if !is_active || self.report.is_broken_off {
                return Ok(false);
            }
            for (&place, pulses) in self.senders.iter().zip(&mut self.report.pulses) {
                let node = self.network.nodes[place].id;
                let word = batch.nodes[place].word(index, self.network.block);
                *pulses += weight(word) as u64;
                (self.observer)(Event::Sent { node, block, word })?;
            }
            self.report.blocks += 1;
        }
        Ok(true)
    }

    pub(super) fn record(&mut self, note: Note) -> io::Result<()> {
        match note {
            Note::Taken { place } => {
                let (now, source) = (self.report.blocks, self.network.nodes[place].id);
                if let Some(stream) = self.streams.get_mut(&source) {
                    stream.take(now + self.horizon);
                    stream.settle(now, &mut self.report);
                }
                Ok(())
            }
            Note::Frame {
                reception,
                offset,
                bytes,
            } => self.record_frame(reception, offset, &bytes),
            Note::Packet {
                reception,
                missed,
                slot,
                bytes,
            } => self.record_packet(reception, missed, slot, &bytes),
            Note::Lost { reception, gap } => {
                let reception = &mut self.report.receptions[reception.0];
                let (receiver, source) = (reception.receiver, reception.source);
                reception.is_intact = false;
                let gap = Gap { source, ..gap };
                (self.observer)(Event::Lost { receiver, gap })
            }
            Note::BlockLost => {
                self.blocks_lost += 1;
                Ok(())
            }
        }
    }

    fn record_frame(&mut self, id: ReceptionId, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let reception = &mut self.report.receptions[id.0];
        let (receiver, source) = (reception.receiver, reception.source);
        let sent = self.streams.get_mut(&source).and_then(|stream| {
            let place = stream
                .records
                .binary_search_by_key(&offset, |sent| sent.offset);
            stream.records.get_mut(place.ok()?)
        });
        match sent.filter(|sent| *sent.bytes == bytes) {
            Some(sent) => sent.deliver(reception),
            None => reception.is_intact = false,
        }
        (self.observer)(Event::Delivered {
            receiver,
            source,
            offset,
            bytes,
        })
    }

    /// Packets may be alike, so the receiver's count has the first say. It can be short after a long
    /// loss, and the packet is then the next one with its bytes.
    fn record_packet(
        &mut self,
        id: ReceptionId,
        missed: u64,
        slot: usize,
        bytes: &[u8],
    ) -> io::Result<()> {
        let now = self.report.blocks * self.network.block as u64 + slot as u64;
        let (reception, tally) = (&mut self.report.receptions[id.0], &mut self.tallies[id.0]);
        let (receiver, source) = (reception.receiver, reception.source);
        let sent = self.streams.get_mut(&source).and_then(|stream| {
            let numbers = tally.next.max(stream.first)..stream.first + stream.taken as u64;
            let place = |number: u64| (number - stream.first) as usize;
            let counted = Some(tally.delivered + missed).filter(|at| numbers.contains(at));
            let mut candidates = counted.into_iter().chain(numbers);
            let number = candidates.find(|&at| *stream.records[place(at)].bytes == bytes)?;
            (tally.delivered, tally.next) = (tally.delivered + 1, number + 1);
            stream.records.get_mut(place(number))
        });
        match sent {
            Some(sent) => {
                sent.deliver(reception);
                self.delays.add(now.saturating_sub(sent.due));
            }
            None => reception.is_intact = false,
        }
        (self.observer)(Event::Packet {
            receiver,
            source,
            bytes,
        })
    }

    pub(super) fn close(mut self) -> io::Result<Report> {
        let has_given_up = self
            .report
            .acknowledgements
            .is_some_and(|it| it.has_given_up);
        for stream in self.streams.values_mut() {
            // The input that was never sent is lost too.
            while has_given_up && !stream.supply.has_ended() {
                stream.waiting = 0;
                stream.read(1, &mut InputQueue::default())?;
                stream.settle(u64::MAX, &mut self.report);
            }
            stream.settle(u64::MAX, &mut self.report);
        }
        if self.report.has_packets {
            for (reception, tally) in self.report.receptions.iter_mut().zip(&self.tallies) {
                reception.is_intact &= tally.delivered == self.streams[&reception.source].first;
            }
        }
        self.report.delay = self.delays.summary();
        Ok(self.report)
    }
}

impl Record {
    fn deliver(&mut self, reception: &mut Reception) {
        self.deliveries += 1;
        reception.bytes += self.bytes.len() as u64;
    }
}

impl Stream<'_> {
    fn read(&mut self, steps: u64, input_queue: &mut InputQueue) -> io::Result<()> {
        let wanted = steps * self.supply.channel().bits as u64;
        while self.waiting < wanted && !self.supply.has_ended() {
            let Some(chunk) = self.supply.next()? else {
                break;
            };
            self.records.push_back(Record {
                bytes: Arc::clone(&chunk.bytes),
                offset: self.read,
                due: chunk.due,
                deliveries: 0,
                expires: u64::MAX,
            });
            self.read += chunk.bytes.len() as u64;
            self.waiting += self.supply.cost(chunk.bytes.len());
            input_queue.chunks.push_back(chunk);
        }
        input_queue.has_ended = self.supply.has_ended();
        Ok(())
    }

    fn cost(&self, place: usize) -> u64 {
        self.supply.cost(self.records[place].bytes.len())
    }

    /// The source has taken a chunk. Those that it can no longer hold arrive by block `expires`.
    fn take(&mut self, expires: u64) {
        let cost = self.cost(self.taken);
        while self.queued > self.most_queued {
            self.queued -= self.cost(self.sent);
            self.records[self.sent].expires = expires;
            self.sent += 1;
        }
        (self.queued, self.waiting) = (self.queued + cost, self.waiting - cost);
        self.taken += 1;
    }

    /// Counts and drops the records that have expired by block `now`.
    fn settle(&mut self, now: u64, report: &mut Report) {
        let expired = self.records.partition_point(|record| record.expires <= now);
        for record in self.records.drain(..expired) {
            let len = record.bytes.len();
            let blocks = self.supply.channel().blocks(len) as u64;
            report.frames += 1;
            report.frame_blocks += blocks;
            report.bytes += len as u64;
            if record.deliveries == self.receivers {
                report.good_bytes += len as u64;
            } else {
                report.frames_lost += 1;
                report.frame_blocks_lost += blocks;
            }
        }
        self.first += expired as u64;
        self.sent = self.sent.saturating_sub(expired);
        self.taken = self.taken.saturating_sub(expired);
    }
}
