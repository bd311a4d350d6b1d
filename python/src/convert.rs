//! Python's integers and NumPy's arrays, to and from the library's types.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt};
use relay_timing::network::Impairment;
use relay_timing::{BigUint, Health, Message, Pattern, Slot};

use crate::failure::Result;

/// Slots or bits from Python. The rows of several blocks follow each other.
pub type Given<'py> = PyReadonlyArray1<'py, u8>;

/// The same for Python.
pub type Array<'py> = Bound<'py, PyArray1<u8>>;

/// A natural number of any size. PyO3's own conversion is for an older `num-bigint`.
#[derive(Clone)]
pub struct Int(pub BigUint);

/// The `len` bytes of an `int`, the lowest first.
pub fn int_to_bytes<'py>(int: &Bound<'py, PyAny>, len: usize) -> PyResult<Bound<'py, PyBytes>> {
    let py = int.py();
    let bytes = int.call_method1(intern!(py, "to_bytes"), (len, intern!(py, "little")))?;
    Ok(bytes.cast_into()?)
}

/// A function that makes an `int` of its bytes, the lowest first.
pub fn int_maker<'py>(py: Python<'py>) -> PyResult<impl Fn(&[u8]) -> PyResult<Bound<'py, PyAny>>> {
    let from_bytes = py.get_type::<PyInt>().getattr(intern!(py, "from_bytes"))?;
    Ok(move |bytes: &[u8]| from_bytes.call1((PyBytes::new(py, bytes), intern!(py, "little"))))
}

impl FromPyObject<'_, '_> for Int {
    type Error = PyErr;

    fn extract(int: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let bits: usize = int
            .call_method0(intern!(int.py(), "bit_length"))?
            .extract()?;
        let bytes = int_to_bytes(&int, bits.div_ceil(8))?;
        Ok(Self(BigUint::from_bytes_le(bytes.as_bytes())))
    }
}

impl<'py> IntoPyObject<'py> for Int {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        int_maker(py)?(&self.0.to_bytes_le())
    }
}

pub fn to_message(number: Option<&Int>) -> Message {
    number.map_or(Message::IDLE, |number| Message::from(&number.0))
}

pub fn from_message(message: &Message) -> Option<Int> {
    message.to_biguint().map(Int)
}

pub fn to_slots<'a>(array: &'a Given<'_>) -> Result<&'a [Slot]> {
    Ok(Slot::from_bytes(array.as_slice()?))
}

pub fn from_slots<'py>(py: Python<'py>, slots: &[Slot]) -> Array<'py> {
    PyArray1::from_slice(py, Slot::as_bytes(slots))
}

pub fn from_pattern<'py>(py: Python<'py>, pattern: &Pattern) -> Array<'py> {
    let bits = (0..pattern.len()).map(|slot| u8::from(pattern.contains(slot)));
    PyArray1::from_iter(py, bits)
}

pub fn from_health(py: Python<'_>, health: Health) -> PyResult<Bound<'_, PyDict>> {
    Ok(dict!(py,
        "blocks": health.blocks,
        "corrected": health.corrected,
        "erased": health.erased,
        "faults": health.faults,
    ))
}

/// The channels with these descriptions.
pub fn to_channels(texts: &[String]) -> Result<impl Iterator<Item = Impairment> + use<>> {
    let channels = texts.iter().map(|text| Ok(text.parse()?));
    Ok(channels.collect::<Result<Vec<_>>>()?.into_iter())
}

/// A limit, or `None` for a channel that has none.
pub fn from_limit(rate: f64) -> Option<f64> {
    rate.is_finite().then_some(rate)
}
