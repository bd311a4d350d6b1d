//! Reads the sources' inputs, keeps each frame while it travels, and compares what arrives.

use std::boxed::Box;
use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Read};
use std::vec::Vec;

use super::{Event, Reception, Report};
use crate::{Gap, NodeId, stream};

pub(super) type Input<'a> = Box<dyn Read + 'a>;
pub(super) type Observer<'a> = &'a mut dyn FnMut(Event<'_>) -> io::Result<()>;

struct Frame {
    offset: u64,
    bytes: Vec<u8>,
    deliveries: usize,
    /// The block after which it can no longer arrive.
    expires: u64,
}

struct Stream<'a> {
    input: Input<'a>,
    payload: usize,
    receivers: usize,
    read: u64,
    travelling: VecDeque<Frame>,
}

pub(super) struct Ledger<'a> {
    streams: BTreeMap<NodeId, Stream<'a>>,
    /// The most blocks from a frame's last block at its source to its arrival.
    horizon: u64,
    observer: Observer<'a>,
    pub(super) report: Report,
}

impl<'a> Ledger<'a> {
    pub(super) fn new(block: usize, horizon: u64, observer: Observer<'a>) -> Self {
        Self {
            streams: BTreeMap::new(),
            horizon,
            observer,
            report: Report {
                block,
                ..Report::default()
            },
        }
    }

    pub(super) fn add_source(&mut self, source: NodeId, input: Input<'a>, payload: usize) {
        let (receivers, read, travelling) = (0, 0, VecDeque::new());
        self.streams.insert(
            source,
            Stream {
                input,
                payload,
                receivers,
                read,
                travelling,
            },
        );
    }

    /// Returns the number by which the receiver reports on that stream.
    pub(super) fn add_receiver(&mut self, receiver: NodeId, source: NodeId) -> usize {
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
        self.report.receptions.len() - 1
    }

    pub(super) fn tell(&mut self, event: Event<'_>) -> io::Result<()> {
        (self.observer)(event)
    }

    /// The payload of a source's next frame; a short one is the last. The one before has been sent.
    pub(super) fn next_frame(&mut self, source: NodeId) -> io::Result<&[u8]> {
        let stream = self
            .streams
            .get_mut(&source)
            .ok_or(crate::Error::NoShare { node: source })?;
        if let Some(sent) = stream.travelling.back_mut() {
            sent.expires = self.report.blocks + self.horizon;
        }
        stream.settle(self.report.blocks, &mut self.report);
        let mut bytes = Vec::new();
        (&mut stream.input)
            .take(stream.payload as u64)
            .read_to_end(&mut bytes)?;
        let (offset, deliveries, expires) = (stream.read, 0, u64::MAX);
        stream.read += bytes.len() as u64;
        stream.travelling.push_back(Frame {
            offset,
            bytes,
            deliveries,
            expires,
        });
        Ok(stream.travelling.back().map_or(&[], |frame| &frame.bytes))
    }

    pub(super) fn record(&mut self, reception: usize, event: stream::Event<'_>) -> io::Result<()> {
        let reception = &mut self.report.receptions[reception];
        let Reception {
            receiver, source, ..
        } = *reception;
        match event {
            stream::Event::Data { offset, bytes, .. } => {
                let sent = self
                    .streams
                    .get_mut(&source)
                    .and_then(|stream| stream.frame_at(offset));
                match sent.filter(|sent| sent.bytes == bytes) {
                    Some(sent) => {
                        sent.deliveries += 1;
                        reception.bytes += bytes.len() as u64;
                    }
                    None => reception.is_intact = false,
                }
                self.tell(Event::Delivered {
                    receiver,
                    source,
                    offset,
                    bytes,
                })
            }
            stream::Event::Lost(gap) => {
                reception.is_intact = false;
                self.tell(Event::Lost {
                    receiver,
                    gap: Gap { source, ..gap },
                })
            }
            stream::Event::OutOfPlace { .. } => Ok(()),
        }
    }

    pub(super) fn close(mut self) -> Report {
        for stream in self.streams.values_mut() {
            stream.settle(u64::MAX, &mut self.report);
        }
        self.report
    }
}

impl Stream<'_> {
    fn frame_at(&mut self, offset: u64) -> Option<&mut Frame> {
        let place = self
            .travelling
            .binary_search_by_key(&offset, |frame| frame.offset);
        self.travelling.get_mut(place.ok()?)
    }

    /// Counts and drops the frames that have expired by block `now`.
    fn settle(&mut self, now: u64, report: &mut Report) {
        let expired = self
            .travelling
            .partition_point(|frame| frame.expires <= now);
        for frame in self.travelling.drain(..expired) {
            let len = frame.bytes.len() as u64;
            report.frames += 1;
            report.bytes += len;
            match frame.deliveries == self.receivers {
                true => report.good_bytes += len,
                false => report.frames_lost += 1,
            }
        }
    }
}
