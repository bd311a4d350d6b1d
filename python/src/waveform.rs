//! Slots from samples, and from log-likelihood ratios.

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

#[pyfunction]
pub fn soft_slots<'py>(py: Python<'py>, llrs: PyReadonlyArray1<'py, f64>) -> Result<Array<'py>> {
    // A finite ratio must not become infinite as a shorter float.
    let narrow = |llr: f64| if llr.is_finite() { llr.clamp(-1e3, 1e3) } else { llr } as f32;
    let slots = llrs
        .as_slice()?
        .iter()
        .map(|&llr| Slot::from_llr(narrow(llr)).to_byte());
    Ok(PyArray1::from_iter(py, slots))
}
