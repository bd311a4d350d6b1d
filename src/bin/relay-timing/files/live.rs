//! An input that says when it has nothing at hand, in place of waiting.

use std::cell::RefCell;
use std::io::{self, Cursor, Read};
use std::rc::Rc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::Input;

/// What a pipe holds, and how many such reads are kept ahead.
const CHUNK: usize = 1 << 16;
const AHEAD: usize = 4;

/// A read gives [`io::ErrorKind::WouldBlock`] where it would wait. Clones share the input.
#[derive(Clone)]
pub struct Live(Rc<RefCell<Origin>>);

enum Origin {
    /// A stored file is always at hand.
    Stored(Input),
    Fetched(Fetched),
}

/// What a thread reads from a pipe or a terminal.
struct Fetched {
    chunks: mpsc::Receiver<io::Result<Vec<u8>>>,
    /// What has been taken from the thread, and not yet read. The end is an empty chunk.
    next: Option<io::Result<Cursor<Vec<u8>>>>,
}

impl Fetched {
    fn start(mut input: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, chunks) = mpsc::sync_channel(AHEAD);
        thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; CHUNK];
            loop {
                let chunk = match input.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|len| buffer[..len].to_vec()),
                };
                let has_failed = chunk.is_err();
                if sender.send(chunk).is_err() || has_failed {
                    return;
                }
            }
        })?;
        Ok(Self { chunks, next: None })
    }

    fn wait(&mut self, most: Duration) -> bool {
        if self.next.is_none() {
            self.next = match self.chunks.recv_timeout(most) {
                Ok(chunk) => Some(chunk.map(Cursor::new)),
                Err(RecvTimeoutError::Disconnected) => Some(Ok(Cursor::default())),
                Err(RecvTimeoutError::Timeout) => None,
            };
        }
        self.next.is_some()
    }
}

impl Read for Fetched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.wait(Duration::ZERO);
        let mut chunk = self.next.take().ok_or(io::ErrorKind::WouldBlock)??;
        let len = chunk.read(buffer)?;
        if chunk.position() < chunk.get_ref().len() as u64 {
            self.next = Some(Ok(chunk));
        }
        Ok(len)
    }
}

impl Live {
    pub fn new(input: Input) -> io::Result<Self> {
        let origin = match input.is_stored() {
            true => Origin::Stored(input),
            false => Origin::Fetched(Fetched::start(input.into_reader())?),
        };
        Ok(Self(Rc::new(RefCell::new(origin))))
    }

    /// Waits at most this long, and says whether a read now has an answer.
    pub fn wait(&self, most: Duration) -> bool {
        match &mut *self.0.borrow_mut() {
            Origin::Stored(_) => true,
            Origin::Fetched(fetched) => fetched.wait(most),
        }
    }
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut *self.0.borrow_mut() {
            Origin::Stored(input) => input.read(buffer),
            Origin::Fetched(fetched) => fetched.read(buffer),
        }
    }
}
