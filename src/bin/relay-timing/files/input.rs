//! Files and standard input, for reading.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};

use super::kind::is_regular;
use super::{Output, Usage, claim, duplicate, is_standard};

/// A file or standard input. Before it waits for data, it flushes the outputs that it was given.
pub struct Input {
    name: String,
    file: File,
    size: Option<u64>,
    outputs: Vec<Output>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        static STDIN_IS_TAKEN: AtomicBool = AtomicBool::new(false);
        let (name, file) = if is_standard(path) {
            ensure!(
                !STDIN_IS_TAKEN.swap(true, Ordering::Relaxed),
                "two inputs are standard input; name a file for one of them"
            );
            ("standard input".into(), duplicate(io::stdin()))
        } else {
            (path.display().to_string(), File::open(path))
        };
        // Reading nothing finds a folder, or a stream that is open for writing, before any output
        // is emptied.
        #[cfg(unix)]
        let file = file.and_then(|mut file| file.read(&mut []).map(|_| file));
        let file = file.with_context(|| format!("cannot read {name}"))?;
        claim(&file, Usage::Input, &name)?;
        let mut input = Self::of_file(name, file);
        // Standard input may stand anywhere in its file.
        input.size = input.size.filter(|_| !is_standard(path));
        Ok(input)
    }

    fn of_file(name: String, file: File) -> Self {
        let regular = file.metadata().ok().filter(|_| is_regular(&file));
        Self {
            name,
            file,
            size: regular.map(|data| data.len()),
            outputs: Vec::new(),
        }
    }

    pub fn flushing<'a>(mut self, outputs: impl IntoIterator<Item = &'a Output>) -> Self {
        self.outputs.extend(outputs.into_iter().cloned());
        self
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is a regular file, for which no read waits.
    pub fn is_stored(&self) -> bool {
        is_regular(&self.file)
    }

    /// The input without its outputs, for another thread.
    pub fn into_reader(self) -> impl Read + Send {
        Named(self.file, self.name)
    }

    /// The length of a regular file.
    pub fn size(&self) -> Option<u64> {
        self.size
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.outputs.iter_mut().try_for_each(Output::flush)?;
        Named(&self.file, &self.name).read(buffer)
    }
}

/// A reader whose errors have its name.
struct Named<R, N>(R, N);

impl<R: Read, N: Display> Read for Named<R, N> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => io::Error::other(format!("cannot read {}: {error}", self.1)),
        })
    }
}

/// An input that can be read more than once. A pipe goes through a temporary file.
pub struct Replayable(Input);

impl Replayable {
    pub fn open(path: &Path) -> Result<Self> {
        let mut input = Input::open(path)?;
        if input.size.is_none() {
            let mut copy = tempfile::tempfile().context("cannot create a temporary file")?;
            io::copy(&mut input, &mut copy).context("cannot keep a copy of the input")?;
            input.file = copy;
        }
        Ok(Self(input))
    }

    pub fn start(&self) -> Result<Input> {
        let mut file = self.0.file.try_clone()?;
        file.rewind()?;
        Ok(Input::of_file(self.0.name.clone(), file))
    }
}
