//! The `latrect` command, and the arguments and exit statuses of `python -m latrect.cluster`.

use std::ffi::OsString;

use pyo3::exceptions::PySystemExit;
use pyo3::prelude::*;

use latrect::cli::cluster::{self, Request, Work};
use latrect::cli::{exit_status, status};

/// Runs the command, and returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| latrect::cli::run(arguments))
}

/// Reports to the log of `--status`, which the first call starts.
#[pyfunction]
fn log_status(fraction: f64) {
    status::gauge().set(fraction);
}

/// Prints the last line of that log, if it is running.
#[pyfunction]
fn finish_status(is_complete: bool) {
    status::finish(is_complete);
}

/// A [`Request`]. It asks for a table if it has a `table`, and otherwise for the values at `ns`.
#[derive(Default)]
#[pyclass(module = "latrect._native", frozen, get_all)]
struct ClusterRequest {
    scheduler: Option<String>,
    workers: Option<u64>,
    memory: Option<u64>,
    quiet: bool,
    status: bool,
    ns: Vec<u64>,
    sequence: String,
    check: bool,
    checkpoint: Option<OsString>,
    /// The last index, the store, and the command line that prints from it.
    table: Option<(u64, OsString, Vec<OsString>)>,
}

/// Raises `SystemExit` once it has printed the help or a mistake.
#[pyfunction]
fn parse_cluster_command(arguments: Vec<OsString>) -> PyResult<ClusterRequest> {
    let Request { scheduler, workers, memory, quiet, status, work } =
        cluster::parse(arguments).map_err(PySystemExit::new_err)?;
    let common = ClusterRequest { scheduler, workers, memory, quiet, status, ..Default::default() };
    Ok(match work {
        Work::Values { ns, sequence, check, checkpoint } => {
            let (sequence, checkpoint) = (sequence.to_string(), checkpoint.map(Into::into));
            ClusterRequest { ns, sequence, check, checkpoint, ..common }
        }
        Work::Table { last, store, printing } => {
            ClusterRequest { table: Some((last, store.into(), printing)), ..common }
        }
    })
}

pub(super) fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("EXIT_WRONG", exit_status::WRONG)?;
    module.add("EXIT_INVALID", exit_status::INVALID)?;
    module.add("EXIT_FAILED", exit_status::FAILED)?;
    module.add_class::<ClusterRequest>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(log_status, module)?)?;
    module.add_function(wrap_pyfunction!(finish_status, module)?)?;
    module.add_function(wrap_pyfunction!(parse_cluster_command, module)?)
}
