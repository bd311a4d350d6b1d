//! The library's errors as Python's exceptions.

use std::collections::TryReserveError;
use std::io;

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::{PyErr, import_exception};
use relay_timing::{Error, ErrorKind, capacity};

import_exception!(relay_timing, FaultError);
import_exception!(relay_timing, CodebookError);

/// An exception, which `?` makes from any of the library's errors.
pub struct Failure(PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

/// An error's message, with its row if there are several.
pub fn with_row(error: &Error, row: usize, rows: usize) -> String {
    match rows {
        1 => error.to_string(),
        _ => format!("row {row}: {error}"),
    }
}

impl Failure {
    pub fn value(message: impl ToString) -> Self {
        Self(PyValueError::new_err(message.to_string()))
    }

    /// An error in one of several blocks.
    pub fn in_row(error: &Error, row: usize, rows: usize) -> Self {
        Self::of(error, with_row(error, row, rows))
    }

    fn of(error: &Error, message: String) -> Self {
        match error {
            Error::SharedWord { .. } | Error::BrokenRule { .. } | Error::Codebook { .. } => {
                Self(CodebookError::new_err(message))
            }
            _ if error.kind() == ErrorKind::Fault => Self(FaultError::new_err(message)),
            _ => Self::value(message),
        }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<Failure> for io::Error {
    fn from(failure: Failure) -> Self {
        Self::other(failure.0)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::of(&error, error.to_string())
    }
}

impl From<capacity::Error> for Failure {
    fn from(error: capacity::Error) -> Self {
        Self::value(error)
    }
}

impl From<numpy::AsSliceError> for Failure {
    fn from(error: numpy::AsSliceError) -> Self {
        Self::value(error)
    }
}

impl From<TryReserveError> for Failure {
    fn from(error: TryReserveError) -> Self {
        Self(PyMemoryError::new_err(error.to_string()))
    }
}

/// All input is in memory here, so an I/O error carries one of the others.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.downcast::<PyErr>() {
            Ok(raised) => Self(raised),
            Err(error) => error
                .downcast::<Error>()
                .map_or_else(Self::value, Self::from),
        }
    }
}
