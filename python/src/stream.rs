//! Bytes and packets through whole arrays of blocks, which are in step from the start.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::iter::zip;

use numpy::{PyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;
use relay_timing::packet::{DEFAULT_QUEUE, Sender};
use relay_timing::stream::{DataKind, Decoder, Encoder, Event, Feed, Forwarder};
use relay_timing::{Error, ErrorKind, NodeId, Slot, Word};

use crate::code::Code;
use crate::convert::{Array, Given, from_health, to_slots};
use crate::failure::Result;
use crate::patience::stepwise;

fn append(slots: &mut Vec<u8>, word: &[Slot]) -> Result<()> {
    slots.try_reserve(word.len())?;
    slots.extend_from_slice(Slot::as_bytes(word));
    Ok(())
}

#[pyfunction]
pub fn encode<'py>(
    py: Python<'py>,
    code: &Code,
    mut data: &[u8],
    frame: Option<usize>,
) -> Result<Array<'py>> {
    let slots = stepwise(py, |interrupts| {
        let mut frame = frame.into_iter();
        code.0.check_one_way()?;
        let mut encoder = frame.try_fold(Encoder::new(&code.0), Encoder::with_frame)?;
        let (mut slots, mut word) = (Vec::new(), Word::silent(code.0.block()));
        loop {
            interrupts.check()?;
            if encoder.needs_input() {
                encoder.fill(&mut data)?;
            }
            if !encoder.step_in_place(&mut word)? {
                return Ok(slots);
            }
            append(&mut slots, &word)?;
        }
    })?;
    Ok(PyArray1::from_vec(py, slots))
}

/// A node's bytes or packets, as far as it has not taken them.
#[derive(Default)]
struct Waiting<'a> {
    bytes: &'a [u8],
    packets: &'a [PyBackedBytes],
}

impl Feed for Waiting<'_> {
    fn bytes(&mut self) -> impl Read {
        &mut self.bytes
    }

    fn peek_packet(&mut self) -> io::Result<Option<&[u8]>> {
        Ok(self.packets.first().map(|packet| &packet[..]))
    }

    fn pop_packet(&mut self, pushed: relay_timing::Result<()>) -> relay_timing::Result<()> {
        self.packets.split_off_first();
        pushed
    }
}

#[pyfunction]
pub fn encode_packets<'py>(
    py: Python<'py>,
    code: &Code,
    packets: Vec<PyBackedBytes>,
    frame: Option<usize>,
) -> Result<Array<'py>> {
    let slots = stepwise(py, |interrupts| {
        let mut frame = frame.into_iter();
        code.0.check_one_way()?;
        let mut sender = frame.try_fold(Sender::new(&code.0), Sender::with_frame)?;
        let mut waiting = Waiting {
            bytes: &[],
            packets: &packets,
        };
        let (mut slots, mut word) = (Vec::new(), Word::silent(code.0.block()));
        loop {
            interrupts.check()?;
            waiting.push_packets(|packet| sender.push(packet))?;
            if !sender.step_in_place(&mut word)? {
                return Ok(slots);
            }
            append(&mut slots, &word)?;
        }
    })?;
    Ok(PyArray1::from_vec(py, slots))
}

/// A relay's own data.
#[derive(FromPyObject)]
pub enum Own {
    Bytes(PyBackedBytes),
    Packets(Vec<PyBackedBytes>),
}

/// After a fault on its link a relay is silent and carries on; the sink tells what that cost.
fn carry_on(error: Error) -> Result<()> {
    match error {
        Error::Codebook { .. } => Err(error.into()),
        _ if error.kind() == ErrorKind::Fault => Ok(()),
        _ => Err(error.into()),
    }
}

/// Writes the word that follows each block `heard` into `words`, and gives those after the last.
#[pyfunction]
pub fn forward<'py>(
    code: &Code,
    node: usize,
    heard: Given<'py>,
    own: Option<Own>,
    frame: Option<usize>,
    mut words: PyReadwriteArray1<'_, u8>,
) -> Result<Array<'py>> {
    let (py, block) = (heard.py(), code.0.block());
    // One long copy streams from memory, where a copy for each block would wait for it.
    let run = block * 65_536usize.div_ceil(block);
    let words = Slot::from_bytes_mut(words.as_slice_mut()?).chunks_mut(run);
    let heard = to_slots(&heard)?.chunks(run);
    let mut waiting = Waiting::default();
    match &own {
        None => {}
        Some(Own::Bytes(bytes)) => waiting.bytes = bytes,
        Some(Own::Packets(packets)) => waiting.packets = packets,
    }
    let rest = stepwise(py, |interrupts| {
        code.0.check_one_way()?;
        let mut relay = Forwarder::new(&code.0, NodeId(node))?;
        if !waiting.packets.is_empty() {
            relay = relay.with_own_packets(DEFAULT_QUEUE)?;
        } else if own.is_some() {
            // A relay without a share refuses this.
            relay.push_own(&[])?;
        }
        relay = frame.into_iter().try_fold(relay, Forwarder::with_frame)?;
        let mut supply = |relay: &mut Forwarder| {
            relay.feed_own(&mut waiting)?;
            interrupts.check()
        };
        for (heard, words) in zip(heard, words) {
            words.copy_from_slice(heard);
            for word in words.chunks_mut(block) {
                supply(&mut relay)?;
                relay.step_in_place(word).or_else(carry_on)?;
            }
        }
        let mut rest = Vec::new();
        loop {
            supply(&mut relay)?;
            if !relay
                .drain()
                .or_else(|error| carry_on(error).map(|()| true))?
            {
                return Ok(rest);
            }
            append(&mut rest, relay.word())?;
        }
    })?;
    Ok(PyArray1::from_vec(py, rest))
}

/// What has come of one node's data.
#[derive(Default)]
struct Stream {
    data: Vec<u8>,
    gaps: Vec<(u64, Option<u64>)>,
    packets: Vec<Vec<u8>>,
    frames_out_of_place: u64,
}

/// Whether the blocks that a decoder has taken are what an empty list of packets becomes: no data of the
/// source, and fewer blocks before the relays' filler than any byte stream would fill.
fn is_empty_list(decoder: &Decoder, blocks_without_message: usize) -> bool {
    let (code, relays) = (decoder.code(), decoder.sink().node().0 - 1);
    let lag = code.lag().max(1);
    let beacons = code.protection().map_or(0, |_| code.idle_blocks());
    blocks_without_message <= 1 + lag * relays + beacons
        && decoder.clone().expecting(DataKind::Packets).is_intact()
}

#[pyfunction]
pub fn decode<'py>(
    code: &Code,
    node: usize,
    heard: Given<'py>,
    packets: Option<bool>,
) -> Result<Bound<'py, PyDict>> {
    let (py, heard) = (heard.py(), to_slots(&heard)?.chunks(code.0.block()));
    let (decoder, mut streams) = stepwise(py, |interrupts| {
        let mut decoder = Decoder::at(&code.0, NodeId(node))?.with_packets();
        let mut streams = BTreeMap::<NodeId, Stream>::new();
        let mut note = |event: Event<'_>| match event {
            Event::Data { source, bytes, .. } => {
                streams.entry(source).or_default().data.extend(bytes);
            }
            Event::Packet { source, bytes, .. } => {
                streams
                    .entry(source)
                    .or_default()
                    .packets
                    .push(bytes.into());
            }
            Event::Lost(gap) => {
                let stream = streams.entry(gap.source()).or_default();
                stream.gaps.push((gap.start(), gap.end()));
            }
            Event::OutOfPlace { source, .. } => {
                streams.entry(source).or_default().frames_out_of_place += 1;
            }
            _ => {}
        };
        let (blocks, mut first_message) = (heard.len(), None);
        for (block, heard) in heard.enumerate() {
            decoder.push(heard)?.for_each(&mut note);
            if !decoder.sink().message().is_idle() {
                first_message.get_or_insert(block);
            }
            interrupts.check()?;
        }
        decoder = match packets {
            Some(false) => decoder.expecting(DataKind::Bytes),
            None if !is_empty_list(&decoder, first_message.unwrap_or(blocks)) => decoder,
            _ => decoder.expecting(DataKind::Packets),
        };
        decoder.unfinished().map(Event::Lost).for_each(note);
        Ok((decoder, streams))
    })?;
    let describe = |source: NodeId| {
        let stream = streams.remove(&source).unwrap_or_default();
        let stream = dict!(py,
            "data": stream.data,
            "gaps": stream.gaps,
            "packets": stream.packets,
            "packets_lost": decoder.missing_packets(source)?,
            "frames_out_of_place": stream.frames_out_of_place,
        );
        Ok((source.0, stream))
    };
    Ok(dict!(py,
        "streams": decoder.sources().map(describe).collect::<Result<BTreeMap<_, _>>>()?,
        "intact": decoder.is_clean(),
        "trailing_blocks": decoder.trailing_blocks(),
        "health": from_health(py, decoder.sink().health())?,
    ))
}
