//! Cuts a source's input into frames or packets, and says when they arrive.

use std::boxed::Box;
use std::io::{self, Read};
use std::sync::Arc;
use std::vec::Vec;

use super::batch::Chunk;
use super::random::log_uniform;
use crate::math::arith::SplitMix64;
use crate::stream::PacketLines;
use crate::stream::frame::StreamFormat;

pub(super) type Input<'a> = Box<dyn Read + 'a>;

/// The least bytes that a packet takes beside its payload.
const PACKET_OVERHEAD: u64 = 6;

/// Packets that arrive independently of each other.
pub(super) struct Arrivals {
    random: SplitMix64,
    slots_per_byte: f64,
    time: f64,
}

impl Arrivals {
    /// Payload arrives at `rate` bits per slot.
    pub(super) fn new(rate: f64, seed: u64) -> Self {
        Self {
            random: SplitMix64::new(seed),
            slots_per_byte: 8.0 / rate,
            time: 0.0,
        }
    }

    /// The wait for a packet is exponential, with a mean that goes with its length. So the load is
    /// right without a look at the rest of the input.
    fn next(&mut self, len: usize) -> u64 {
        self.time -= len.max(1) as f64 * self.slots_per_byte * log_uniform(&mut self.random);
        self.time as u64
    }
}

enum Cutter<'a> {
    Frames {
        input: Input<'a>,
        payload: usize,
    },
    Lines {
        input: PacketLines<Input<'a>>,
        arrivals: Option<Arrivals>,
    },
}

pub(super) struct InputReader<'a> {
    cutter: Cutter<'a>,
    channel: StreamFormat,
    has_ended: bool,
}

impl<'a> InputReader<'a> {
    pub(super) fn frames(input: Input<'a>, channel: StreamFormat, payload: usize) -> Self {
        Self::new(Cutter::Frames { input, payload }, channel)
    }

    /// Without `arrivals` all packets are there from the start.
    pub(super) fn lines(
        input: PacketLines<Input<'a>>,
        channel: StreamFormat,
        arrivals: Option<Arrivals>,
    ) -> Self {
        Self::new(Cutter::Lines { input, arrivals }, channel)
    }

    fn new(cutter: Cutter<'a>, channel: StreamFormat) -> Self {
        Self {
            cutter,
            channel,
            has_ended: false,
        }
    }

    pub(super) fn channel(&self) -> StreamFormat {
        self.channel
    }

    /// The least bits of the channel that a chunk of this length takes.
    pub(super) fn cost(&self, len: usize) -> u64 {
        match self.cutter {
            Cutter::Frames { .. } => self.channel.blocks(len) as u64 * self.channel.bits as u64,
            Cutter::Lines { .. } => 8 * (len as u64 + PACKET_OVERHEAD),
        }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// The next chunk. There is none if the input turns out to have ended.
    pub(super) fn next(&mut self) -> io::Result<Option<Chunk>> {
        let (mut bytes, mut due) = (Vec::new(), 0);
        match &mut self.cutter {
            Cutter::Frames { input, payload } => {
                bytes.reserve_exact((*payload).min(1 << 16));
                input.take(*payload as u64).read_to_end(&mut bytes)?;
                self.has_ended = bytes.len() < *payload;
            }
            Cutter::Lines { input, arrivals } => {
                let Some(line) = input.next_packet()? else {
                    self.has_ended = true;
                    return Ok(None);
                };
                bytes = line;
                due = arrivals.as_mut().map_or(0, |times| times.next(bytes.len()));
            }
        }
        let bytes = Arc::new(bytes);
        Ok(Some(Chunk { bytes, due }))
    }
}
