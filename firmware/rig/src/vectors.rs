//! The format vectors, on the core and from emitted code.
//!
//! A listener on the chip decodes each node's stored slots, and must find what the library finds.
//! From that, the chip's source and relays must write the stored slots again.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use relay_timing::stream::{SlotFormat, SlotReader};
use relay_timing::{Code, NodeId, Scheme, Sink, Slot};

use crate::probe::{Held, NodeKind, Probe};
use crate::qemu::Cpu;

pub struct Vector {
    pub name: String,
    pub code: Code,
    folder: PathBuf,
}

/// The names of the folders in one.
fn folders(parent: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(parent)? {
        let entry = entry?;
        if entry.path().is_dir() {
            names.push(entry.file_name().to_string_lossy().into_owned());
        }
    }
    Ok(names)
}

/// The vectors of every version whose scheme the core runs.
pub fn all() -> Result<Vec<Vector>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/vectors");
    let mut vectors = Vec::new();
    for version in folders(&root)? {
        for name in folders(&root.join(&version))? {
            let folder = root.join(&version).join(&name);
            let code = Code::read_toml(File::open(folder.join("code.toml"))?)?;
            if matches!(code.scheme(), Scheme::Timing | Scheme::Fixed) {
                let name = format!("vector-{version}-{name}");
                vectors.push(Vector { name, code, folder });
            }
        }
    }
    ensure!(!vectors.is_empty(), "there are no vectors");
    Ok(vectors)
}

pub fn run(cpu: Cpu, images: &Path) -> Result<()> {
    let (mut probe, vectors, mut blocks) = (Probe::start(cpu, images)?, all()?, 0);
    for vector in &vectors {
        // A relay of an acknowledged code needs its echoes, which the stored slots of one link lack.
        let last = if vector.code.is_acknowledged() {
            0
        } else {
            vector.code.relays()
        };
        for node in 0..=last {
            blocks += vector.check(&mut probe, NodeId(node))?;
        }
    }
    println!("{cpu}: {blocks} blocks of {} vectors agree", vectors.len());
    Ok(())
}

impl Vector {
    /// Checks a node's stored blocks, and counts them.
    fn check(&self, probe: &mut Probe, sender: NodeId) -> Result<usize> {
        let (Self { name, code, folder }, listener) = (self, NodeId(sender.0 + 1));
        let file = File::open(folder.join(format!("{sender}.txt")))?;
        let mut reader = SlotReader::new(file, code, SlotFormat::Text);
        let sharers = code.shares().iter().rev().map(|share| share.relay());
        let sharers: Vec<NodeId> = sharers.filter(|&relay| relay <= sender).collect();

        let (mut sink, mut stored, mut contents) = (Sink::at(code, listener)?, vec![], vec![]);
        probe.open(name, listener, NodeKind::Listener);
        while let Some(block) = reader.read_block()? {
            let mut held = Vec::new();
            if !sink.decode(block)?.is_idle() {
                for &relay in &sharers {
                    held.push(sink.own(relay)?.content().into());
                }
            }
            held.push(sink.content().into());
            let (found, at) = (probe.step(&Held::Off, block)?.held, stored.len());
            ensure!(found == held, "{name}: node {listener} misreads block {at}");
            stored.push(block.to_vec());
            contents.push(held);
        }

        let mut blocks = vec![vec![Slot::SILENT; code.block()]; stored.len()];
        for node in (0..=sender.0).map(NodeId) {
            probe.open(name, node, NodeKind::Sender);
            let share = sharers.iter().position(|&relay| relay == node);
            for (block, held) in blocks.iter_mut().zip(&contents) {
                let send = match (node, share) {
                    (NodeId::SOURCE, _) => held.last(),
                    (_, share) => share.and_then(|share| held.get(share)),
                };
                *block = probe.step(send.unwrap_or(&Held::Idle), block)?.slots;
            }
        }
        ensure!(blocks == stored, "{name}: node {sender} writes other slots");
        Ok(stored.len())
    }
}
