//! Inputs and outputs whose errors name them, and that keep a pipeline moving.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, bail};
use relay_timing::NodeId;

/// What a pipe holds.
const BUFFER: usize = 1 << 16;

/// Whether a path stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A value for one relay, written `V=VALUE`.
#[derive(Clone, Debug)]
pub struct ForRelay<T>(pub NodeId, pub T);

impl<T: FromStr<Err: std::fmt::Display>> FromStr for ForRelay<T> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (relay, value) = text
            .split_once('=')
            .ok_or("the relay's number and = must come first")?;
        let relay = relay
            .trim()
            .parse()
            .map_err(|_| format!("{relay:?} is no relay's number"))?;
        Ok(Self(
            NodeId(relay),
            value
                .parse()
                .map_err(|error| format!("{value:?}: {error}"))?,
        ))
    }
}

/// A file or standard input. Before it waits for data, it flushes the outputs that it was given.
pub struct Input {
    name: String,
    reader: Box<dyn Read>,
    size: Option<u64>,
    outputs: Vec<Output>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        static STDIN_IS_TAKEN: AtomicBool = AtomicBool::new(false);
        if !is_standard(path) {
            let file =
                File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
            return Ok(Self::of_file(path.display().to_string(), file));
        }
        if STDIN_IS_TAKEN.swap(true, Ordering::Relaxed) {
            bail!("two inputs are standard input; name a file for one of them");
        }
        Ok(Self {
            name: "standard input".into(),
            reader: Box::new(io::stdin().lock()),
            size: None,
            outputs: Vec::new(),
        })
    }

    fn of_file(name: String, file: File) -> Self {
        let size = file
            .metadata()
            .ok()
            .filter(|data| data.is_file())
            .map(|data| data.len());
        Self {
            name,
            reader: Box::new(file),
            size,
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

    /// The length of a regular file.
    pub fn size(&self) -> Option<u64> {
        self.size
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.outputs.iter_mut().try_for_each(Output::flush)?;
        self.reader
            .read(buffer)
            .map_err(|error| match error.kind() {
                io::ErrorKind::Interrupted => error,
                _ => io::Error::other(format!("cannot read {}: {error}", self.name)),
            })
    }
}

/// An input that can be read more than once. A pipe goes through a temporary file.
pub struct Replayable {
    name: String,
    file: File,
}

impl Replayable {
    pub fn open(path: &Path) -> Result<Self> {
        let mut input = Input::open(path)?;
        let file = match input.size {
            Some(_) => File::open(path)?,
            None => {
                let mut file = tempfile::tempfile().context("cannot create a temporary file")?;
                io::copy(&mut input, &mut file).context("cannot keep a copy of the input")?;
                file
            }
        };
        Ok(Self {
            name: input.name,
            file,
        })
    }

    pub fn start(&self) -> Result<Input> {
        let mut file = self.file.try_clone()?;
        file.rewind()?;
        Ok(Input::of_file(self.name.clone(), file))
    }
}

/// A buffered file or standard output. Clones share the buffer. Flush it, or errors are lost.
#[derive(Clone)]
pub struct Output(Rc<Destination>);

struct Destination {
    /// `None` for standard output.
    path: Option<PathBuf>,
    writer: RefCell<BufWriter<Box<dyn Write>>>,
}

impl Output {
    pub fn stdout() -> Result<Self> {
        // `Stdout` looks for line ends in every write, which a plain descriptor does not.
        #[cfg(unix)]
        let writer = std::os::fd::AsFd::as_fd(&io::stdout())
            .try_clone_to_owned()
            .map(File::from);
        #[cfg(not(unix))]
        let writer = io::Result::Ok(io::stdout());
        Ok(Self::new(
            None,
            writer.context("cannot write standard output")?,
        ))
    }

    pub fn create(path: &Path) -> Result<Self> {
        let file =
            File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self::new(Some(path.into()), file))
    }

    fn new(path: Option<PathBuf>, writer: impl Write + 'static) -> Self {
        let writer = RefCell::new(BufWriter::with_capacity(
            2 * BUFFER,
            Box::new(writer) as Box<dyn Write>,
        ));
        Self(Rc::new(Destination { path, writer }))
    }

    /// A reader that leaves standard output is no failure, so only that error keeps its kind.
    fn name(&self, error: io::Error) -> io::Error {
        match &self.0.path {
            _ if error.kind() == io::ErrorKind::Interrupted => error,
            None if error.kind() == io::ErrorKind::BrokenPipe => error,
            None => io::Error::other(format!("cannot write standard output: {error}")),
            Some(path) => io::Error::other(format!("cannot write {}: {error}", path.display())),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .writer
            .borrow_mut()
            .write(bytes)
            .map_err(|error| self.name(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0
            .writer
            .borrow_mut()
            .flush()
            .map_err(|error| self.name(error))
    }
}

/// Refuses an output that is a file which the command also uses, before it is emptied.
pub fn check_distinct<'a>(output: &Path, others: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let identity = |path: &Path| path.canonicalize().ok().filter(|path| path.is_file());
    let mut others = others.into_iter().filter(|other| !is_standard(other));
    if identity(output)
        .is_some_and(|output| others.any(|other| identity(other).as_ref() == Some(&output)))
    {
        bail!(
            "{} is both an output and another file of this command",
            output.display()
        );
    }
    Ok(())
}
