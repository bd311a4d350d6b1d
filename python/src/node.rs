//! The nodes that take one message for each block. Each call steps through any number of rows.

use std::iter::zip;

use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use relay_timing::{self as rt, Error, ErrorKind, NodeId, Slot};

use crate::code::Code;
use crate::convert::{Given, Int, from_health, from_message, to_message, to_slots};
use crate::failure::{Failure, Result};
use crate::patience::stepwise;

/// Passes over a fault on the link if the caller `is_lenient`.
fn judge(error: &Error, is_lenient: bool, row: usize, rows: usize) -> Result<()> {
    if is_lenient && error.kind() == ErrorKind::Fault {
        return Ok(());
    }
    Err(Failure::in_row(error, row, rows))
}

#[pyclass(module = "relay_timing._native")]
pub struct Source(rt::Source);

#[pymethods]
impl Source {
    #[new]
    fn new(py: Python<'_>, code: &Code) -> Result<Self> {
        stepwise(py, |_| Ok(Self(rt::Source::new(&code.0))))
    }

    fn encode(
        &mut self,
        py: Python<'_>,
        messages: Vec<Option<Int>>,
        spare: Option<Int>,
        mut words: PyReadwriteArray1<'_, u8>,
    ) -> Result<()> {
        let words = Slot::from_bytes_mut(words.as_slice_mut()?);
        let (words, source) = (words.chunks_mut(self.0.code().block()), &mut self.0);
        stepwise(py, |interrupts| {
            for (row, (message, word)) in zip(&messages, words).enumerate() {
                let message = to_message(message.as_ref());
                let encoded = match &spare {
                    None => source.encode_into(&message, word),
                    spare => source.encode_with_spare(&message, &to_message(spare.as_ref()), word),
                };
                encoded.map_err(|error| Failure::in_row(&error, row, messages.len()))?;
                interrupts.check()?;
            }
            Ok(())
        })
    }

    fn copy(&self) -> Self {
        Self(self.0.clone())
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

#[pyclass(module = "relay_timing._native")]
pub struct Relay(rt::Relay);

#[pymethods]
impl Relay {
    #[new]
    fn new(py: Python<'_>, code: &Code, node: usize) -> Result<Self> {
        stepwise(py, |_| Ok(Self(rt::Relay::new(&code.0, NodeId(node))?)))
    }

    fn step(
        &mut self,
        py: Python<'_>,
        heard: Given<'_>,
        is_lenient: bool,
        mut words: PyReadwriteArray1<'_, u8>,
    ) -> Result<()> {
        let (block, relay) = (self.0.code().block(), &mut self.0);
        let words = Slot::from_bytes_mut(words.as_slice_mut()?).chunks_mut(block);
        let (rows, heard) = (words.len(), to_slots(&heard)?.chunks(block));
        stepwise(py, |interrupts| {
            for (row, (heard, word)) in zip(heard, words).enumerate() {
                let stepped = relay.step_into(heard, word);
                stepped.or_else(|error| judge(&error, is_lenient, row, rows))?;
                interrupts.check()?;
            }
            Ok(())
        })
    }

    fn offer(&mut self, message: Int) -> Result<()> {
        Ok(self.0.offer(&message.0.into())?)
    }

    fn has_offer(&self) -> bool {
        self.0.has_offer()
    }

    fn message(&self) -> Option<Int> {
        from_message(self.0.message())
    }

    fn spare(&self) -> Option<Int> {
        from_message(self.0.spare())
    }

    fn health<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        from_health(py, self.0.health())
    }

    fn copy(&self) -> Self {
        Self(self.0.clone())
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

#[pyclass(module = "relay_timing._native")]
pub struct Sink(rt::Sink);

#[pymethods]
impl Sink {
    #[new]
    fn new(py: Python<'_>, code: &Code, node: usize) -> Result<Self> {
        stepwise(py, |_| Ok(Self(rt::Sink::at(&code.0, NodeId(node))?)))
    }

    fn decode(
        &mut self,
        py: Python<'_>,
        heard: Given<'_>,
        is_lenient: bool,
    ) -> Result<Vec<Option<Int>>> {
        let (heard, sink) = (to_slots(&heard)?.chunks(self.0.code().block()), &mut self.0);
        let rows = heard.len();
        stepwise(py, |interrupts| {
            let decode = |(row, heard)| {
                interrupts.check()?;
                match sink.decode(heard) {
                    Ok(message) => Ok(from_message(message)),
                    Err(error) => judge(&error, is_lenient, row, rows).map(|()| None),
                }
            };
            heard.enumerate().map(decode).collect()
        })
    }

    fn own(&self, relay: usize) -> Result<Option<Int>> {
        Ok(from_message(self.0.own(NodeId(relay))?))
    }

    fn spare(&self) -> Option<Int> {
        from_message(self.0.spare())
    }

    fn health<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        from_health(py, self.0.health())
    }

    fn copy(&self) -> Self {
        Self(self.0.clone())
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}
