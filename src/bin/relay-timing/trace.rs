//! What `simulate` keeps of the nodes' words: trace files, and the first blocks for a picture.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use relay_timing::network::Network;
use relay_timing::{Alphabet, NodeId, Slot, Word};

use crate::{files, plot};

/// Bytes of text that wait before they are written.
const PENDING: usize = 4 << 20;

fn failed(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::other(format!("cannot write {}: {error}", path.display()))
}

/// One file per sender. A deep cascade has more senders than a process may have open files, so
/// each file is opened only to take what has gathered for it.
pub struct Trace {
    alphabet: Alphabet,
    files: BTreeMap<NodeId, (PathBuf, String)>,
    pending: usize,
}

impl Trace {
    pub fn create(folder: &Path, network: &Network, inputs: &[&Path]) -> Result<Self> {
        fs::create_dir_all(folder).map_err(failed(folder))?;
        let file = |node| (node, (folder.join(format!("{node}.txt")), String::new()));
        let files: BTreeMap<_, _> = network.senders().map(file).collect();
        for (path, _) in files.values() {
            files::check_distinct(path, inputs.iter().copied())?;
            File::create(path).map_err(failed(path))?;
        }
        let (alphabet, pending) = (network.alphabet(), 0);
        Ok(Self {
            alphabet,
            files,
            pending,
        })
    }

    pub fn record(&mut self, node: NodeId, word: &[Slot]) -> io::Result<()> {
        let line = Word::from(word).to_text(self.alphabet) + "\n";
        self.pending += line.len();
        self.files
            .entry(node)
            .and_modify(|(_, text)| *text += &line);
        if self.pending > PENDING {
            self.flush()?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.pending = 0;
        self.files.values_mut().try_for_each(|(path, text)| {
            let file = File::options().append(true).open(&path);
            file.and_then(|mut file| file.write_all(std::mem::take(text).as_bytes()))
                .map_err(failed(path))
        })
    }
}

/// The first blocks of the first senders.
pub struct Opening {
    rows: Vec<(NodeId, plot::Row)>,
    blocks: u64,
}

impl Opening {
    pub fn new(network: &Network) -> Self {
        let row = |node| {
            let (label, slots) = (format!("node {node}"), Vec::new());
            (node, plot::Row { label, slots })
        };
        // One row more than the picture has makes it say that it leaves some out.
        let rows: Vec<_> = network
            .senders()
            .take(plot::MAX_ROWS + 1)
            .map(row)
            .collect();
        let blocks = (rows.len() + 4).min(plot::MAX_BLOCKS) as u64;
        Self { rows, blocks }
    }

    pub fn record(&mut self, node: NodeId, block: u64, word: &[Slot]) {
        if block < self.blocks
            && let Some((_, row)) = self.rows.iter_mut().find(|row| row.0 == node)
        {
            row.slots.extend_from_slice(Slot::as_bytes(word));
        }
    }

    pub fn draw(self, path: &Path, network: &Network) -> Result<()> {
        let rows: Vec<_> = self.rows.into_iter().map(|row| row.1).collect();
        plot::timing_diagram(path, &rows, network.block(), network.alphabet().q())
    }
}
