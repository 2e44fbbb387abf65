//! `latrect._native`, the Python package's way into the library. The package checks types and gives
//! the results their shape; `python/latrect/_native.pyi` lists what is here.

mod cluster;
mod convert;
mod tally;
mod task;
mod terms;
mod watch;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use self::convert::{Int, parse_modulus};
use self::terms::TermArray;
use self::watch::Watcher;
use crate::api::options::Options;
use crate::base::number;
use crate::engines::recover::Kernel;

/// The settings that the package's functions share.
#[derive(FromPyObject)]
struct Settings {
    sequence: Option<String>,
    engine: String,
    threads: Option<usize>,
    store: Option<PathBuf>,
}

impl Settings {
    fn options(self) -> PyResult<Options> {
        let sequence = self.sequence.map(|name| name.parse()).transpose()?;
        Ok(Options {
            sequence,
            engine: self.engine.parse()?,
            threads: self.threads,
            store: self.store,
            ..Options::new()
        })
    }
}

#[pyfunction]
fn table(
    watcher: Watcher,
    settings: Settings,
    first: u64,
    last: u64,
    modulus: Option<&str>,
) -> PyResult<TermArray> {
    let modulus = modulus.map(parse_modulus).transpose()?.unwrap_or_default();
    watcher.run(settings.options()?, move |options| {
        let len = last.saturating_add(1).saturating_sub(first) as usize;
        let (mut terms, term_bytes) = (TermArray::default(), TermArray::term_bytes(last));
        crate::api::table::terms(first..=last, options, term_bytes, &mut |_, values| {
            // Only now is the memory known to be there.
            terms.extend(last, len, values.iter().map(|&value| modulus.reduce(value)));
            Ok(())
        })?;
        Ok(terms)
    })
}

#[pyfunction]
fn value(watcher: Watcher, settings: Settings, n: u64) -> PyResult<Int> {
    watcher.run(settings.options()?, move |options| crate::api::value::value(n, options)).map(Int)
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
        let mut columns: [[Vec<u8>; 2]; 4] = Default::default();
        // Past 2^28 two columns may turn into Python integers.
        let kept_bytes = if last > 1 << 28 { 200 } else { 72 };
        crate::api::table::stream_kernels(first..=last, options, kept_bytes, &mut |kernels| {
            for &Kernel { h, c, x, y, .. } in kernels {
                for ([low, high], entry) in columns.iter_mut().zip([h.into(), c, x.into(), y]) {
                    if entry >> 63 != 0 {
                        high.resize(low.len(), 0);
                        high.extend(((entry >> 63) as i64).to_ne_bytes());
                    }
                    low.extend((entry as i64 & i64::MAX).to_ne_bytes());
                }
            }
            Ok(())
        })?;
        Ok(columns)
    })?;
    let copied = |bytes: Vec<u8>| {
        PyByteArray::new_with(py, bytes.len(), |room| {
            room.copy_from_slice(&bytes);
            Ok(())
        })
    };
    columns.into_iter().map(|[low, high]| Ok([copied(low)?, copied(high)?])).collect()
}

#[pyfunction]
fn verify<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Settings,
    path: PathBuf,
) -> PyResult<Bound<'py, PyDict>> {
    let report = watcher
        .run(settings.options()?, move |options| crate::api::verify::verify(path, options))?;
    let wrong = report
        .first_wrong
        .iter()
        .map(|wrong| (wrong.line, wrong.n, Int(wrong.found), Int(wrong.expected)));
    let fields = PyDict::new(py);
    fields.set_item("ok", report.is_ok())?;
    fields.set_item("text", report.to_string())?;
    fields.set_item("sequence", report.sequence.to_string())?;
    fields.set_item("checked", report.checked)?;
    fields.set_item("wrong", report.wrong)?;
    fields.set_item("first_wrong", wrong.collect::<Vec<_>>())?;
    fields.set_item("diagnosis", report.diagnosis)?;
    fields.set_item("damage", report.damage)?;
    fields.set_item("warnings", report.warnings)?;
    Ok(fields)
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
    module.add_class::<TermArray>()?;
    module.add_function(wrap_pyfunction!(table, module)?)?;
    module.add_function(wrap_pyfunction!(value, module)?)?;
    module.add_function(wrap_pyfunction!(kernels, module)?)?;
    module.add_function(wrap_pyfunction!(verify, module)?)?;
    module.add_function(wrap_pyfunction!(first_index, module)?)?;
    module.add_function(wrap_pyfunction!(parse_number, module)?)?;
    module.add_function(wrap_pyfunction!(parse_size, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(check_arguments, module)?)?;
    module.add_class::<tally::ValueTally>()?;
    module.add_function(wrap_pyfunction!(tally::value_part, module)?)?;
    cluster::register(module)?;
    // The module is private, and exports nothing.
    module.delattr("__all__")
}
