//! Slots from samples.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use relay_timing::{Slot, stream};

use crate::convert::Array;
use crate::failure::Result;
use crate::patience::aside;

#[pyfunction]
pub fn recover<'py>(
    py: Python<'py>,
    levels: PyReadonlyArray1<'py, f64>,
    samples: usize,
) -> Result<Array<'py>> {
    let levels = levels.as_slice()?.to_vec();
    let slots = aside(py, move || Ok(stream::recover(&levels, samples)?))?;
    let is_high = |slot| u8::from(slot == Slot::from(true));
    Ok(PyArray1::from_iter(py, slots.into_iter().map(is_high)))
}
