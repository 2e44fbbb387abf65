//! The staircase operators.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::convert::{Outcome, byte_array};
use super::settings::Keywords;
use super::watch::Watcher;
use latrect::staircase::{Atom, triangle, wedge};

/// The shift, the power, and the constant and the slope of the weight.
type AtomFields = (u64, u32, i64, i64);

/// The coefficients, in 16 bytes each with the lowest first.
#[pyfunction]
pub(super) fn staircase_sum<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Keywords,
    is_wedge: bool,
    atoms: [AtomFields; 2],
    k: u64,
    degree: u64,
) -> Outcome<Bound<'py, PyByteArray>> {
    let [u, v] = atoms
        .map(|(shift, power, constant, slope)| Atom::new(shift, power).weighted(constant, slope));
    let sum = if is_wedge { wedge } else { triangle };
    let coefficients =
        watcher.run(settings, move |settings| sum(u, v, k, degree, &settings.clone().into()))?;
    Ok(byte_array(py, &coefficients, i128::to_le_bytes)?)
}
