//! The files that `simulate` writes: the traces of the nodes' words, and a picture.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use relay_timing::network::Network;
use relay_timing::{Alphabet, NodeId, Slot, Word};

use crate::files::{self, Output, Reserved, Usage, cannot_write};

/// Bytes of text that wait before they are written.
const PENDING: usize = 4 << 20;

/// How long a named pipe in the folder may be without a reader.
const PATIENCE: Duration = Duration::from_secs(2);

/// The trace and the picture of one run, as far as they are wanted.
pub struct Recording {
    trace: Option<Trace>,
    picture: Option<Reserved>,
}

impl Recording {
    pub fn start(network: &Network, folder: Option<&Path>, svg: Option<&Path>) -> Result<Self> {
        if let Some(folder) = folder {
            ensure!(
                !files::is_standard(folder),
                "--trace needs a folder, which standard output is not; ./- names a folder called -"
            );
            // The picture may lie in it.
            fs::create_dir_all(folder).map_err(cannot_write(folder))?;
        }
        let file = svg.map(|path| Reserved::open(path, Usage::Document));
        let picture = file.transpose()?;
        let trace = folder
            .map(|folder| Trace::create(folder, network))
            .transpose()?;
        Ok(Self { trace, picture })
    }

    pub fn record(&mut self, node: NodeId, word: &[Slot]) -> io::Result<()> {
        self.trace
            .iter_mut()
            .try_for_each(|trace| trace.record(node, word))
    }

    /// Completes the trace, and saves what `draw` gives if a picture is wanted.
    pub fn finish(self, draw: impl FnOnce() -> Result<String>) -> Result<()> {
        self.trace.map_or(Ok(()), |mut trace| trace.flush())?;
        self.picture.map_or(Ok(()), |file| file.save(&draw()?))
    }
}

/// One file per sender. A deep cascade has more senders than a process may have open files, so
/// a regular file is opened only to take what has gathered for it.
struct Trace {
    alphabet: Alphabet,
    files: BTreeMap<NodeId, TraceFile>,
    pending: usize,
}

struct TraceFile {
    path: PathBuf,
    /// A pipe stays open, since closing it would send its reader away.
    pipe: Option<Output>,
    text: String,
}

fn path_of(folder: &Path, node: NodeId) -> PathBuf {
    folder.join(format!("{node}.txt"))
}

/// Nobody named this file, so a pipe that nobody reads must not stop the command for ever.
fn reserve(path: &Path) -> Result<Reserved> {
    let mut reserved = if fs::metadata(path).is_ok_and(|data| !data.is_file()) {
        let ((sender, receiver), pipe) = (mpsc::channel(), path.to_owned());
        thread::spawn(move || sender.send(Reserved::open(&pipe, Usage::Stream)).is_ok());
        let unread = |_| {
            anyhow!(
                "cannot write {}: it is a pipe that nobody reads",
                path.display()
            )
        };
        receiver.recv_timeout(PATIENCE).map_err(unread)??
    } else {
        Reserved::open(path, Usage::Stream)?
    };
    reserved.close();
    Ok(reserved)
}

/// The traces in the folder of nodes that this network lacks. Name and content must both be a
/// trace's, so that a file of the user's is safe.
fn stale_traces(folder: &Path, network: &Network) -> Result<Vec<PathBuf>> {
    let mut stale = Vec::new();
    for entry in fs::read_dir(folder).map_err(cannot_write(folder))? {
        let path = entry.map_err(cannot_write(folder))?.path();
        let node = path
            .file_stem()
            .and_then(|stem| stem.to_str()?.parse().ok());
        let is_other = node.map(NodeId).is_some_and(|node| {
            path == path_of(folder, node) && network.senders().all(|sender| sender != node)
        });
        if is_other
            && path.is_file()
            && let Ok(file) = File::open(&path)
            && holds_slots(&file).unwrap_or(false)
        {
            files::claim(&file, Usage::Stream, &path.display().to_string())?;
            stale.push(path);
        }
    }
    Ok(stale)
}

/// Whether a file starts as a trace does: with slot text that has silence in it, or with nothing.
fn holds_slots(file: &File) -> io::Result<bool> {
    let mut start = Vec::new();
    file.take(1 << 20).read_to_end(&mut start)?;
    let is_slots = start.iter().all(|byte| b"N0123456789 \n".contains(byte));
    Ok(is_slots && (start.is_empty() || start.contains(&b'N')))
}

impl Trace {
    /// Replaces the run that the folder holds. If a file is refused, the old run stays whole.
    fn create(folder: &Path, network: &Network) -> Result<Self> {
        let reserved = network
            .senders()
            .map(|node| reserve(&path_of(folder, node)));
        let reserved: Vec<Reserved> = reserved.collect::<Result<_>>()?;
        for path in stale_traces(folder, network)? {
            fs::remove_file(&path).map_err(cannot_write(&path))?;
        }
        let mut files = BTreeMap::new();
        for (node, reserved) in network.senders().zip(reserved) {
            let (path, text) = (path_of(folder, node), String::new());
            let pipe = Some(reserved.start()?).filter(|_| !path.is_file());
            files.insert(node, TraceFile { path, pipe, text });
        }
        let (alphabet, pending) = (network.alphabet(), 0);
        Ok(Self {
            alphabet,
            files,
            pending,
        })
    }

    fn record(&mut self, node: NodeId, word: &[Slot]) -> io::Result<()> {
        let line = Word::from(word).to_text(self.alphabet) + "\n";
        self.pending += line.len();
        self.files.entry(node).and_modify(|file| file.text += &line);
        if self.pending > PENDING {
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pending = 0;
        self.files.values_mut().try_for_each(TraceFile::flush)
    }
}

impl TraceFile {
    fn flush(&mut self) -> io::Result<()> {
        let text = std::mem::take(&mut self.text);
        if let Some(pipe) = &mut self.pipe {
            return pipe.write_all(text.as_bytes()).and_then(|()| pipe.flush());
        }
        let file = File::options().append(true).open(&self.path);
        file.and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(cannot_write(&self.path))
    }
}
