//! The host's side of the probe image, whose source describes the exchange.

use std::io::{BufReader, Read, Write};
use std::path::Path;
use std::process::ChildStdout;

use anyhow::{Context, Result, bail};
use relay_timing::{BigUint, Content, NodeId, Slot};

use crate::qemu::{Cpu, Running};

/// What a block holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Held {
    Message(BigUint),
    Idle,
    Off,
    Fault,
}

impl From<Content<'_>> for Held {
    fn from(content: Content<'_>) -> Self {
        match content {
            Content::Message(limbs) => Self::Message(BigUint::from_bytes_le(&bytes(limbs))),
            Content::Idle => Self::Idle,
            Content::Off => Self::Off,
        }
    }
}

fn bytes(limbs: &[u64]) -> Vec<u8> {
    limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    Sender,
    Listener,
}

/// The outcome of a step.
pub struct Answer {
    /// The own content of each earlier relay with a share, the latest first, and then the source's.
    pub held: Vec<Held>,
    pub slots: Vec<Slot>,
    /// The ticks of the CPU's clock, which advances by a fixed time for each instruction.
    pub ticks: u32,
}

pub struct Probe {
    qemu: Running,
    answers: BufReader<ChildStdout>,
    request: Vec<u8>,
    has_node: bool,
}

impl Probe {
    pub fn start(cpu: Cpu, images: &Path) -> Result<Self> {
        let mut qemu = cpu.semihosted(&cpu.image(images, "probe"));
        let mut qemu = Running(qemu.spawn().context("qemu-system-arm")?);
        let answers = BufReader::new(qemu.0.stdout.take().context("no output")?);
        Ok(Self {
            qemu,
            answers,
            request: Vec::new(),
            has_node: false,
        })
    }

    fn put(&mut self, field: &[u8]) {
        self.request.extend((field.len() as u32).to_le_bytes());
        self.request.extend(field);
    }

    fn get(&mut self) -> Result<Vec<u8>> {
        let mut len = [0; 4];
        self.answers
            .read_exact(&mut len)
            .context("the probe has stopped")?;
        let mut field = vec![0; u32::from_le_bytes(len) as usize];
        self.answers
            .read_exact(&mut field)
            .context("the probe has stopped")?;
        Ok(field)
    }

    /// Goes on with a new node, of an emitted code.
    pub fn open(&mut self, code: &str, node: NodeId, kind: NodeKind) {
        if std::mem::replace(&mut self.has_node, true) {
            (0..3).for_each(|_| self.put(&[]));
        }
        self.put(code.as_bytes());
        let kind = [node.0 as u32, (kind == NodeKind::Listener).into()];
        self.put(kind.map(u32::to_le_bytes).as_flattened());
    }

    /// Steps the node. What it is to `send` is the source's content, or a relay's own.
    pub fn step(&mut self, send: &Held, heard: &[Slot]) -> Result<Answer> {
        let (kind, limbs) = match send {
            Held::Message(message) => ("message", message.to_u64_digits()),
            Held::Idle => ("idle", Vec::new()),
            Held::Off | Held::Fault => ("off", Vec::new()),
        };
        for field in [kind.as_bytes(), &bytes(&limbs), Slot::as_bytes(heard)] {
            self.put(field);
        }
        let mut input = self.qemu.0.stdin.as_ref().context("no input")?;
        input.write_all(&std::mem::take(&mut self.request))?;
        let mut held = Vec::new();
        loop {
            let (kind, bytes) = (self.get()?, self.get()?);
            held.push(match &kind[..] {
                b"message" => Held::Message(BigUint::from_bytes_le(&bytes)),
                b"idle" => Held::Idle,
                b"off" => Held::Off,
                b"fault" => Held::Fault,
                b"slots" => {
                    let ticks = u32::from_le_bytes(self.get()?[..].try_into()?);
                    let slots = Slot::from_bytes(&bytes).to_vec();
                    return Ok(Answer { held, slots, ticks });
                }
                _ => bail!("the probe answered {kind:?}"),
            });
        }
    }
}
