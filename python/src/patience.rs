//! Work without the GIL that stops on Ctrl-C, and from which no panic escapes.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::failure::Result;

/// The time between two looks at Python's signals. Each may wait 5 ms for the GIL.
const INTERVAL: Duration = Duration::from_millis(50);

thread_local! {
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Keeps an exception from Python code that the library called, since the library cannot pass it
/// on. The first one ends the [`stepwise`] work on this thread.
pub fn raise_later(error: PyErr) {
    RAISED.set(RAISED.take().or(Some(error)));
}

fn raised() -> Result<()> {
    RAISED.take().map_or(Ok(()), |error| Err(error.into()))
}

/// Tells a loop when to stop.
pub struct Interrupts {
    due: Instant,
}

impl Interrupts {
    pub fn check(&mut self) -> Result<()> {
        raised()?;
        if Instant::now() >= self.due {
            Python::attach(|py| py.check_signals())?;
            self.due = Instant::now() + INTERVAL;
        }
        Ok(())
    }
}

fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        let message = format!("a bug in relay_timing: {}", text.unwrap_or("unknown"));
        Err(PyRuntimeError::new_err(message).into())
    })
}

/// Runs a loop that asks its [`Interrupts`] between steps.
pub fn stepwise<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&mut Interrupts) -> Result<T> + Send,
) -> Result<T> {
    py.detach(|| {
        let due = Instant::now() + INTERVAL;
        let outcome = contain(|| work(&mut Interrupts { due }));
        raised().and(outcome)
    })
}

/// Runs work that has no steps on a thread of its own. After Ctrl-C it finishes there, unheard.
pub fn aside<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    aside_with(py, work, || Ok(()))
}

/// [`aside`], while this thread calls `meanwhile` about twenty times a second.
pub fn aside_with<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
    meanwhile: impl Fn() -> Result<()> + Send,
) -> Result<T> {
    stepwise(py, move |interrupts| {
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new()
            .spawn(move || drop(sender.send(contain(work))))
            .map_err(PyErr::from)?;
        loop {
            match receiver.recv_timeout(INTERVAL) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => interrupts.check().and_then(|()| meanwhile())?,
                Err(error) => return Err(PyRuntimeError::new_err(error.to_string()).into()),
            }
        }
    })
}
