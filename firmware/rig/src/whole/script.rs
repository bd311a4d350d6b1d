//! The calls that a whole node gets, and the host's answers to them.

#[path = "../../../../tests/library/wave.rs"]
#[allow(dead_code)]
mod wave;

use std::iter::repeat_n;

use anyhow::Result;
use fastrand::Rng;
use relay_timing::{Code, NodeId, Slot};
use relay_timing_core::whole::{self, Action, Node, Samples, Status};
use wave::Wave;

pub const SAMPLES: usize = 4;
pub const QUEUE: usize = 512;

pub enum Call {
    /// A tick, and then a call to `work`.
    Tick(Option<u16>),
    Send(Vec<u8>),
    Receive,
}

/// The result of a call in C, with the packet that it has received.
#[derive(Debug, PartialEq, Eq)]
pub struct Answer {
    pub result: i32,
    pub packet: Vec<u8>,
}

pub struct Script {
    pub node: NodeId,
    pub calls: Vec<Call>,
}

/// The samples of an ADC for these slots. Those of an erased slot say nothing.
fn sampled(slots: &[Slot], wave: Wave, gain: f32) -> impl Iterator<Item = Call> {
    let level = |&slot: &Slot| {
        if slot == Slot::ERASED {
            1e6
        } else {
            f64::from(slot.to_byte())
        }
    };
    let levels = wave.of(&slots.iter().map(level).collect::<Vec<_>>());
    levels
        .into_iter()
        .map(move |level| Call::Tick((level < 5e5).then_some((8_000.0 + gain * level) as u16)))
}

impl Script {
    /// A node that hears these slots through some noise. A source sends the packet, and a sink looks for one after
    /// each block.
    pub fn of_run(node: NodeId, packet: &[u8], heard: &[Slot], block: usize) -> Self {
        // A source's echoes follow its own clock.
        let (ppm, mut calls) = match node {
            NodeId::SOURCE => (0.0, vec![Call::Send(packet.into())]),
            _ => (200.0, Vec::new()),
        };
        let wave = Wave {
            samples: SAMPLES,
            ppm,
            snr: 26.0,
            seed: 5,
        };
        for (index, tick) in sampled(heard, wave, 4_000.0).enumerate() {
            calls.push(tick);
            calls.extend((index % (SAMPLES * block) == 0).then_some(Call::Receive));
        }
        Self { node, calls }
    }

    /// Goes on with pieces of those slots at any gain, noise and drift, between quiet spells, spikes and stuck carriers.
    pub fn with_junk(mut self, heard: &[Slot]) -> Self {
        let mut rng = Rng::with_seed(2012);
        for _ in 0..60 {
            let len = 1 << rng.u32(..=11);
            let slots = match rng.u8(..6) {
                0 => repeat_n(Slot::from(rng.bool()), len.min(200)).collect(),
                1 => (0..len.min(400)).map(|_| Slot::from(rng.bool())).collect(),
                _ => heard[rng.usize(..heard.len() - len)..][..len].to_vec(),
            };
            let (ppm, snr) = (rng.i32(-8_000..8_000).into(), rng.u8(8..40).into());
            let wave = Wave {
                samples: SAMPLES,
                ppm,
                snr,
                seed: rng.u64(..),
            };
            self.calls
                .extend(sampled(&slots, wave, (1 << rng.u8(4..15)) as f32));
        }
        self
    }

    /// The answers of a node on the host, and its health at the end.
    pub fn run(&self, code: &Code) -> Result<(Vec<Answer>, Status)> {
        let layout = code.layout();
        let (mut limbs, node) = (
            vec![0; whole::memory(&layout, self.node, QUEUE)],
            Node::<Samples>::new(),
        );
        node.start(&layout, self.node, &mut limbs, Samples::new(SAMPLES))?;
        let answer = |call: &Call| {
            let mut packet = Vec::new();
            let result = match call {
                &Call::Tick(heard) => {
                    let action = node.tick(heard);
                    node.work();
                    match action {
                        Action::Send(slot) => slot.to_byte().into(),
                        Action::Listen => 0,
                        _ => -1,
                    }
                }
                Call::Send(packet) => node.send(packet).map(|_| 0)?,
                Call::Receive => {
                    packet.resize(QUEUE, 0);
                    let len = node.receive(&mut packet)?.map(|received| received.len);
                    packet.truncate(len.unwrap_or(0));
                    len.map_or(-1, |len| len as i32)
                }
            };
            Ok(Answer { result, packet })
        };
        Ok((
            self.calls.iter().map(answer).collect::<Result<_>>()?,
            node.health()?,
        ))
    }
}
