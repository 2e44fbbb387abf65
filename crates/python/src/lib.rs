//! `latrect._native`, the Python package's way into the library. The package checks types and gives
//! the results their shape; `python/latrect/_native.pyi` lists what is here.

mod cluster;
mod command;
mod convert;
mod pictures;
mod plan;
mod remainder;
mod settings;
mod staircase;
mod stream;
mod tally;
mod task;
mod terms;
mod verify;
mod watch;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use self::convert::{Int, Outcome, SplitArray, parse_modulus};
use self::settings::Keywords;
use self::terms::TermArray;
use self::watch::Watcher;
use latrect::unstable::Workload;
use latrect_core::unstable::calls::{stream_grid, stream_kernels};
use latrect_core::unstable::job::{GridSides, number};
use latrect_core::{Error, Kernel, MAX_TABLE_N, MAX_VALUE_N, Sequence};

#[pyfunction]
fn table(
    watcher: Watcher,
    settings: Keywords,
    first: u64,
    last: u64,
    modulus: Option<&str>,
) -> Outcome<TermArray> {
    let modulus = parse_modulus(modulus)?;
    watcher.run_sized(settings, Workload::entries(last), move |options| {
        let len = last.saturating_add(1).saturating_sub(first) as usize;
        let (mut terms, term_bytes) = (TermArray::default(), TermArray::term_bytes(last, options));
        latrect_core::unstable::calls::terms(
            first..=last,
            options,
            term_bytes,
            &mut |_, values| {
                // The array is reserved at the first block, once the call has passed its memory check.
                terms.extend(term_bytes, len, values.iter().map(|&value| modulus.reduce(value)));
                Ok(())
            },
        )?;
        Ok(terms)
    })
}

#[pyfunction]
fn values(watcher: Watcher, settings: Keywords, ns: Vec<u64>) -> Outcome<Vec<Int>> {
    let workload = Workload::values(&ns);
    let terms =
        watcher.run_sized(settings, workload, move |options| latrect_core::values(&ns, options))?;
    Ok(terms.into_iter().map(Int).collect())
}

/// The term for each index, which may have a height of its own.
#[pyfunction]
fn values_on_grids(
    watcher: Watcher,
    settings: Keywords,
    asked: Vec<(u64, Option<u64>)>,
) -> Outcome<Vec<Int>> {
    let sides: Vec<u64> = asked.iter().map(|&(n, k)| n.max(k.unwrap_or(0))).collect();
    let work = move |options: &_| latrect_core::unstable::calls::values_on_grids(&asked, options);
    let terms = watcher.run_sized(settings, Workload::values(&sides), work)?;
    Ok(terms.into_iter().map(Int).collect())
}

/// The columns `h`, `c`, `X` and `Y`, each as its low 63 bits and, if it has more, the rest.
#[pyfunction]
fn kernels<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Keywords,
    first: u64,
    last: u64,
) -> Outcome<Vec<[Bound<'py, PyByteArray>; 2]>> {
    let columns = watcher.run_sized(settings, Workload::entries(last), move |options| {
        let mut columns: [SplitArray; 4] = Default::default();
        let kept_bytes = plan::kernel_bytes(last);
        stream_kernels(first..=last, options, kept_bytes, &mut |kernels| {
            for &Kernel { h, c, x, y, .. } in kernels {
                for (column, entry) in columns.iter_mut().zip([h.into(), c, x.into(), y]) {
                    column.push(entry);
                }
            }
            Ok(())
        })?;
        Ok(columns)
    })?;
    columns.into_iter().map(|column| Ok(column.into_bytes(py)?)).collect()
}

/// The entries of the `n×k` array, split as a column of kernels is.
#[pyfunction]
fn grid<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Keywords,
    n: u64,
    k: u64,
) -> Outcome<[Bound<'py, PyByteArray>; 2]> {
    let entries =
        watcher.run_sized(settings, Workload::entries(n.saturating_mul(k)), move |options| {
            let mut entries = SplitArray::default();
            let kept_bytes = plan::grid_entry_bytes(n, k);
            stream_grid(GridSides::new(n, k), options, kept_bytes, &mut |line| {
                entries.reserve_in_all((n * k) as usize);
                line.iter().for_each(|&entry| entries.push(entry));
            })?;
            Ok(entries)
        })?;
    Ok(entries.into_bytes(py)?)
}

/// Refuses a sequence whose single values a cluster cannot compute.
#[pyfunction]
fn require_squares(sequence: &str) -> Outcome<()> {
    Ok(sequence
        .parse::<Sequence>()?
        .on_squares("a cluster")?
        .of_rectangles("a cluster's values")
        .map(drop)?)
}

#[pyfunction]
fn first_index(sequence: &str) -> Outcome<u64> {
    Ok(sequence.parse::<Sequence>()?.first_index())
}

#[pyfunction]
fn parse_size(text: &str) -> Outcome<u64> {
    Ok(number::parse_size(text).map_err(Error::Invalid)?)
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module
        .add("SEQUENCES", Sequence::ALL.map(|sequence| (sequence.to_string(), sequence.oeis())))?;
    module.add("MAX_TABLE_N", MAX_TABLE_N)?;
    module.add("MAX_VALUE_N", MAX_VALUE_N)?;
    module.add("MAX_DRAWING_N", latrect_pictures::shapes::MAX_N)?;
    module.add("A", latrect::remainder::A)?;
    module.add("B", latrect::remainder::B)?;
    module.add_class::<TermArray>()?;
    module.add_class::<stream::TermStream>()?;
    module.add_class::<tally::ValueTally>()?;
    let functions = [
        wrap_pyfunction!(table, module),
        wrap_pyfunction!(values, module),
        wrap_pyfunction!(values_on_grids, module),
        wrap_pyfunction!(remainder::remainder_range, module),
        wrap_pyfunction!(remainder::remainder_at, module),
        wrap_pyfunction!(remainder::remainder_of, module),
        wrap_pyfunction!(remainder::remainder_of_table, module),
        wrap_pyfunction!(remainder::spectrum, module),
        wrap_pyfunction!(staircase::staircase_sum, module),
        wrap_pyfunction!(kernels, module),
        wrap_pyfunction!(grid, module),
        wrap_pyfunction!(plan::plan, module),
        wrap_pyfunction!(require_squares, module),
        wrap_pyfunction!(verify::verify_path, module),
        wrap_pyfunction!(verify::verify_table, module),
        wrap_pyfunction!(verify::verify_bytes, module),
        wrap_pyfunction!(pictures::plot, module),
        wrap_pyfunction!(pictures::draw, module),
        wrap_pyfunction!(pictures::png, module),
        wrap_pyfunction!(pictures::save, module),
        wrap_pyfunction!(tally::value_part, module),
        wrap_pyfunction!(first_index, module),
        wrap_pyfunction!(parse_size, module),
    ];
    functions.into_iter().try_for_each(|function| module.add_function(function?))?;
    cluster::register(module)?;
    command::register(module)?;
    // The module is private, and exports nothing.
    module.delattr("__all__")
}
