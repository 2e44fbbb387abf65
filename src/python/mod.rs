//! `latrect._native`, the Python package's way into the library. The package checks types and gives
//! the results their shape; `python/latrect/_native.pyi` lists what is here.

mod cluster;
mod convert;
mod pictures;
mod settings;
mod stream;
mod tally;
mod task;
mod terms;
mod verify;
mod watch;

use std::ffi::OsString;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use self::convert::{Int, SplitArray, parse_modulus};
use self::settings::Settings;
use self::terms::TermArray;
use self::watch::Watcher;
use crate::base::number;
use crate::engines::grid::sides::GridSides;
use crate::engines::recover::Kernel;

#[pyfunction]
fn table(
    watcher: Watcher,
    settings: Settings,
    first: u64,
    last: u64,
    modulus: Option<&str>,
) -> PyResult<TermArray> {
    let modulus = parse_modulus(modulus)?;
    watcher.run(settings.options()?, move |options| {
        let len = last.saturating_add(1).saturating_sub(first) as usize;
        let (mut terms, term_bytes) = (TermArray::default(), TermArray::term_bytes(last, options));
        crate::api::table::terms(first..=last, options, term_bytes, &mut |_, values| {
            // Only now is the memory known to be there.
            terms.extend(term_bytes, len, values.iter().map(|&value| modulus.reduce(value)));
            Ok(())
        })?;
        Ok(terms)
    })
}

#[pyfunction]
fn values(watcher: Watcher, settings: Settings, ns: Vec<u64>) -> PyResult<Vec<Int>> {
    let terms =
        watcher.run(settings.options()?, move |options| crate::api::value::values(&ns, options))?;
    Ok(terms.into_iter().map(Int).collect())
}

/// The columns `h`, `c`, `X` and `Y`, each as its low 63 bits and, if it has more, the rest.
#[pyfunction]
fn kernels<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Settings,
    first: u64,
    last: u64,
) -> PyResult<Vec<[Bound<'py, PyByteArray>; 2]>> {
    let columns = watcher.run(settings.options()?, move |options| {
        let mut columns: [SplitArray; 4] = Default::default();
        // Past 2^28 two columns may turn into Python integers.
        let kept_bytes = if last > 1 << 28 { 200 } else { 72 };
        crate::api::table::stream_kernels(first..=last, options, kept_bytes, &mut |kernels| {
            for &Kernel { h, c, x, y, .. } in kernels {
                for (column, entry) in columns.iter_mut().zip([h.into(), c, x.into(), y]) {
                    column.push(entry);
                }
            }
            Ok(())
        })?;
        Ok(columns)
    })?;
    columns.into_iter().map(|column| column.into_bytes(py)).collect()
}

/// The entries of the `n×k` array, split as a column of kernels is.
#[pyfunction]
fn grid<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Settings,
    n: u64,
    k: u64,
) -> PyResult<[Bound<'py, PyByteArray>; 2]> {
    let entries = watcher.run(settings.options()?, move |options| {
        let mut entries = SplitArray::default();
        // Up to 2^30 points every count fits 63 bits. Past that they may turn into Python integers.
        let kept_bytes = if n.saturating_mul(k) > 1 << 30 { 160 } else { 16 };
        crate::api::grid::stream_grid(GridSides::new(n, k), options, kept_bytes, &mut |line| {
            entries.reserve_in_all((n * k) as usize);
            line.iter().for_each(|&entry| entries.push(entry));
        })?;
        Ok(entries)
    })?;
    entries.into_bytes(py)
}

/// Refuses a sequence that a cluster cannot compute.
#[pyfunction]
fn require_squares(sequence: &str) -> PyResult<()> {
    Ok(sequence.parse::<crate::base::sequence::Sequence>()?.on_squares("a cluster").map(drop)?)
}

#[pyfunction]
fn first_index(sequence: &str) -> PyResult<u64> {
    Ok(sequence.parse::<crate::base::sequence::Sequence>()?.first_index())
}

#[pyfunction]
fn parse_number(text: &str) -> PyResult<u64> {
    let number = number::parse(text)
        .and_then(|number| u64::try_from(number).map_err(|_| number::TOO_LARGE.into()));
    Ok(number.map_err(crate::base::error::Error::Invalid)?)
}

#[pyfunction]
fn parse_size(text: &str) -> PyResult<u64> {
    Ok(number::parse_size(text).map_err(crate::base::error::Error::Invalid)?)
}

/// Runs the command, and returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::run(arguments))
}

/// Reports, as the command would, arguments that it cannot parse, and returns the exit status.
#[pyfunction]
fn check_arguments(arguments: Vec<OsString>) -> u8 {
    crate::cli::check(arguments)
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_TABLE_N", crate::base::limits::MAX_TABLE_N)?;
    module.add("MAX_VALUE_N", crate::base::limits::MAX_VALUE_N)?;
    module.add("MAX_DRAWING_N", crate::cli::pictures::shapes::MAX_N)?;
    module.add_class::<TermArray>()?;
    module.add_class::<stream::TermStream>()?;
    module.add_class::<tally::ValueTally>()?;
    let functions = [
        wrap_pyfunction!(table, module),
        wrap_pyfunction!(values, module),
        wrap_pyfunction!(kernels, module),
        wrap_pyfunction!(grid, module),
        wrap_pyfunction!(require_squares, module),
        wrap_pyfunction!(verify::verify_path, module),
        wrap_pyfunction!(verify::verify_bytes, module),
        wrap_pyfunction!(pictures::plot, module),
        wrap_pyfunction!(pictures::draw, module),
        wrap_pyfunction!(tally::value_part, module),
        wrap_pyfunction!(first_index, module),
        wrap_pyfunction!(parse_number, module),
        wrap_pyfunction!(parse_size, module),
        wrap_pyfunction!(main, module),
        wrap_pyfunction!(check_arguments, module),
    ];
    functions.into_iter().try_for_each(|function| module.add_function(function?))?;
    cluster::register(module)?;
    // The module is private, and exports nothing.
    module.delattr("__all__")
}
