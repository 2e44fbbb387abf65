//! What a call of the package would need.

use latrect::Plan;
use latrect::unstable::plan_call;
use pyo3::prelude::*;

use super::convert::{Failure, Outcome};
use super::settings::Keywords;
use super::terms::TermArray;
use latrect_core::Error;
use latrect_core::unstable::calls::Call;
use latrect_core::unstable::job::GridSides;

/// The memory of one `m` in the arrays of kernels. Past `2^28` two may turn into Python integers.
pub(super) fn kernel_bytes(last: u64) -> u64 {
    if last > 1 << 28 { 200 } else { 72 }
}

/// The memory of one entry of a grid's array. Up to `2^30` points every count fits 63 bits, and past
/// that they may turn into Python integers.
pub(super) fn grid_entry_bytes(n: u64, k: u64) -> u64 {
    if n.saturating_mul(k) > 1 << 30 { 160 } else { 16 }
}

/// The seconds, the memory, the disk, the threads, and the exception that would refuse the call.
type PlanFields = (f64, u64, u64, usize, Option<PyErr>);

/// The plan of the package's `function`. `numbers` are the first and the last index of a table, the
/// sides of a grid, or the `n` of a value.
#[pyfunction]
pub(super) fn plan(
    py: Python,
    settings: Keywords,
    function: &str,
    numbers: Vec<u64>,
) -> Outcome<PlanFields> {
    let settings = settings.0;
    let call = match (function, &numbers[..]) {
        ("table", &[first, last]) => {
            Call::Table { range: first..=last, kept_bytes: TermArray::term_bytes(last, &settings) }
        }
        ("iter_table", &[first, last]) => Call::Table { range: first..=last, kept_bytes: 0 },
        ("kernels", &[first, last]) => {
            Call::Kernels { range: first..=last, kept_bytes: kernel_bytes(last) }
        }
        ("grid", &[n, k]) => {
            Call::Grid { sides: GridSides::new(n, k), kept_bytes: grid_entry_bytes(n, k) }
        }
        ("value", &[n]) => Call::Values(vec![(n, settings.height)]),
        _ => return Err(Error::Invalid(format!("there is no plan of {function:?}")).into()),
    };
    let Plan { seconds, memory_bytes, disk_bytes, threads, refusal, .. } =
        py.detach(|| plan_call(&call, &settings, 0.0))?;
    Ok((
        seconds,
        memory_bytes,
        disk_bytes,
        threads,
        refusal.map(|error| Failure::from(error).into()),
    ))
}
