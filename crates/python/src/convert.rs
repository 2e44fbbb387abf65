//! Wide integers and errors, on their way to Python.

use pyo3::exceptions::{
    PyArithmeticError, PyKeyboardInterrupt, PyMemoryError, PyOSError, PyRuntimeError, PyValueError,
};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use latrect_core::unstable::job::{Modulus, Typed};
use latrect_core::{Error, U256};

pyo3::import_exception!(latrect._errors, DamagedStoreError);

/// Becomes a Python `int`.
pub(super) struct Int(pub U256);

impl<'py> IntoPyObject<'py> for Int {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        // The stable ABI builds anything wider from two words.
        if let Ok(word) = u64::try_from(self.0) {
            return Ok(word.into_pyobject(py)?.into_any());
        }
        let (high, low): (u128, u128) = ((self.0 >> 128_usize).wrapping_to(), self.0.wrapping_to());
        let low = low.into_pyobject(py)?.into_any();
        if high == 0 { Ok(low) } else { high.into_pyobject(py)?.lshift(128)?.bitor(low) }
    }
}

/// Entries below `2^126` for NumPy: the low 63 bits of each, and the rest up to the last wide one.
#[derive(Default)]
pub(super) struct SplitArray {
    low: Vec<u8>,
    high: Vec<u8>,
}

impl SplitArray {
    pub fn reserve_in_all(&mut self, len: usize) {
        self.low.reserve_exact(8 * len - self.low.len());
    }

    pub fn push(&mut self, entry: u128) {
        if entry >> 63 != 0 {
            self.high.resize(self.low.len(), 0);
            self.high.extend(((entry >> 63) as i64).to_ne_bytes());
        }
        self.low.extend((entry as i64 & i64::MAX).to_ne_bytes());
    }

    pub fn into_bytes(self, py: Python<'_>) -> PyResult<[Bound<'_, PyByteArray>; 2]> {
        let copied = |bytes: Vec<u8>| {
            PyByteArray::new_with(py, bytes.len(), |room| {
                room.copy_from_slice(&bytes);
                Ok(())
            })
        };
        Ok([copied(self.low)?, copied(self.high)?])
    }
}

/// The bytes that `encode` gives for each of `values`.
pub(super) fn byte_array<'py, T: Copy, const LEN: usize>(
    py: Python<'py>,
    values: &[T],
    encode: impl Fn(T) -> [u8; LEN],
) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, LEN * values.len(), |room| {
        let slots = room.as_chunks_mut().0.iter_mut();
        slots.zip(values).for_each(|(slot, &value)| *slot = encode(value));
        Ok(())
    })
}

pub(super) fn parse_modulus(digits: Option<&str>) -> PyResult<Modulus> {
    let Some(digits) = digits else { return Ok(Modulus::default()) };
    let modulus = digits.parse::<Typed>().map_err(|cause| cause.to_string());
    modulus.and_then(Modulus::new).map_err(PyValueError::new_err)
}

/// An exception, or an error of the library that becomes one.
pub(super) struct Failure(PyErr);

pub(super) type Outcome<T> = Result<T, Failure>;

impl From<PyErr> for Failure {
    fn from(exception: PyErr) -> Self {
        Self(exception)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let (message, finished_value) = (error.to_string(), error.finished_value());
        let number = error.system_error().and_then(std::io::Error::raw_os_error);
        let exception = match error {
            Error::Invalid(_) => PyValueError::new_err(message),
            Error::Memory { .. } => PyMemoryError::new_err(message),
            // With its number, an `OSError` picks the matching subclass.
            Error::Io { .. } => match number.filter(|_| cfg!(unix)) {
                Some(number) => PyOSError::new_err((number, message)),
                None => PyOSError::new_err(message),
            },
            Error::Damaged(damage) => {
                DamagedStoreError::new_err((message, damage.file_name().to_owned()))
            }
            Error::CheckFailed { .. } | Error::Inconsistent(_) => {
                PyArithmeticError::new_err(message)
            }
            Error::Cancelled => PyKeyboardInterrupt::new_err(()),
            _ => PyRuntimeError::new_err(message),
        };
        if let Some(value) = finished_value {
            // Should this fail, the message still has the value.
            let _ = Python::attach(|py| exception.value(py).setattr("finished_value", Int(value)));
        }
        Self(exception)
    }
}
