//! Files and standard output, for writing.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result};

use super::kind::is_regular;
use super::{Usage, claim, duplicate, is_standard};

/// Twice what a pipe holds.
const BUFFER: usize = 1 << 17;

/// Names the file in an error. Its kind is gone, so a broken pipe counts as a failure.
pub fn cannot_write(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::other(format!("cannot write {}: {error}", path.display()))
}

/// An output that is open and has passed the guard, but still holds what it held. If it is new and
/// never started, it is removed again.
pub struct Reserved {
    path: PathBuf,
    /// `None` for standard output, and while it is [closed](Self::close).
    file: Option<File>,
    /// Where the new file is, which differs from `path` behind a link.
    created: Option<PathBuf>,
}

impl Reserved {
    pub fn open(path: &Path, usage: Usage) -> Result<Self> {
        let mut reserved = Self {
            path: path.into(),
            file: None,
            created: None,
        };
        if !is_standard(path) {
            let is_new = path.try_exists().is_ok_and(|exists| !exists);
            let file = open_as_it_is(path)?;
            reserved.created = is_new.then(|| path.canonicalize().ok()).flatten();
            claim(
                reserved.file.insert(file),
                usage,
                &path.display().to_string(),
            )?;
        }
        Ok(reserved)
    }

    /// Closes the file until it is started, if it can be opened again without harm.
    pub fn close(&mut self) {
        self.file.take_if(|file| is_regular(file));
    }

    /// Empties the file.
    pub fn start(mut self) -> Result<Output> {
        if is_standard(&self.path) {
            return Output::stdout();
        }
        let file = self
            .file
            .take()
            .map_or_else(|| open_as_it_is(&self.path), Ok)?;
        if is_regular(&file) {
            file.set_len(0).map_err(cannot_write(&self.path))?;
        }
        self.created = None;
        Ok(Output::new(Some(self.path.clone()), file))
    }

    /// Replaces what the file holds.
    pub fn save(self, text: &str) -> Result<()> {
        let mut output = self.start()?;
        output.write_all(text.as_bytes())?;
        Ok(output.flush()?)
    }
}

impl Drop for Reserved {
    fn drop(&mut self) {
        self.file = None;
        // The command is already failing for another reason, and the file is empty.
        let _ = self.created.take().map(fs::remove_file);
    }
}

fn open_as_it_is(path: &Path) -> io::Result<File> {
    let file = File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .open(path);
    file.map_err(cannot_write(path))
}

/// A buffered file or standard output. Clones share the buffer. Flush it, or errors are lost.
#[derive(Clone)]
pub struct Output {
    /// `None` for standard output.
    path: Option<Rc<Path>>,
    writer: Rc<RefCell<BufWriter<Destination>>>,
}

struct Destination {
    file: File,
    /// Once its reader has gone, it drops what it is given.
    outlasts_reader: bool,
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.file.write(bytes) {
            Err(error) if self.outlasts_reader && error.kind() == io::ErrorKind::BrokenPipe => {
                Ok(bytes.len())
            }
            written => written,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Output {
    pub fn stdout() -> Result<Self> {
        let file = duplicate(io::stdout()).context("cannot write standard output")?;
        Ok(Self::new(None, file))
    }

    fn new(path: Option<PathBuf>, file: File) -> Self {
        let outlasts_reader = false;
        let writer = BufWriter::with_capacity(
            BUFFER,
            Destination {
                file,
                outlasts_reader,
            },
        );
        Self {
            path: path.map(Rc::from),
            writer: Rc::new(RefCell::new(writer)),
        }
    }

    /// Lets the command go on when this output's reader leaves, to complete its other outputs.
    pub fn outlast_reader(&self) {
        self.writer.borrow_mut().get_mut().outlasts_reader = true;
    }

    /// A reader that leaves standard output is no failure, so only that error keeps its kind.
    fn name(&self, error: io::Error) -> io::Error {
        match &self.path {
            _ if error.kind() == io::ErrorKind::Interrupted => error,
            None if error.kind() == io::ErrorKind::BrokenPipe => error,
            None => io::Error::other(format!("cannot write standard output: {error}")),
            Some(path) => cannot_write(path)(error),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.writer.borrow_mut().write(bytes);
        written.map_err(|error| self.name(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.writer.borrow_mut().flush();
        flushed.map_err(|error| self.name(error))
    }
}
