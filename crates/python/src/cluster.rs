//! The plans and tasks of a table on a cluster.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use latrect::unstable::{allocator, on_this_machine, shared_limits};
use latrect_store::cluster::{self, ClientStore, Round, RoundLayout, Writer};

use super::convert::Outcome;
use super::task::TaskSetup;
use super::watch::{BackgroundCall, Watcher};
use latrect_core::unstable::job::Job;
use latrect_core::unstable::storage::Layout;
use latrect_core::{Error, Result};

/// The window, the transform length, the kept divisor counts and the length of a round.
type LayoutFields = (u64, u64, u64, u64);
/// The start and the end of a half-open range.
type Ends = (u64, u64);

fn layout((window, transform_len, kept_divisor_counts, round_len): LayoutFields) -> RoundLayout {
    RoundLayout {
        layout: Layout { window, transform_len, kept_divisor_counts, factors_at_once: 1 },
        round_len,
    }
}

fn ends(range: &Range<u64>) -> Ends {
    (range.start, range.end)
}

fn range((start, end): Ends) -> Range<u64> {
    start..end
}

/// A task of a round, whose buffers come and go with each window. One that `saves` to the store
/// does not return while it may still write.
fn round_task<T: Send + 'static>(
    py: Python,
    watcher: Option<Watcher>,
    saves: bool,
    work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
) -> Outcome<T> {
    allocator::reuse_freed_memory();
    TaskSetup { memory: None, saves }.run_watched(py, watcher, work)
}

/// A store that the client has locked, as its only writer.
#[pyclass(module = "latrect._native")]
struct StoreWriter(Option<Arc<Mutex<ClientStore>>>);

fn held(store: &Mutex<ClientStore>) -> MutexGuard<'_, ClientStore> {
    store.lock().unwrap_or_else(PoisonError::into_inner)
}

impl StoreWriter {
    /// A handle that a task can take to its own thread.
    fn store(&self) -> Result<Arc<Mutex<ClientStore>>> {
        self.0.clone().ok_or_else(|| Error::Invalid("the store is closed".into()))
    }
}

#[pymethods]
impl StoreWriter {
    #[new]
    #[pyo3(signature = (folder, watcher=None))]
    fn new(py: Python, folder: PathBuf, watcher: Option<Watcher>) -> Outcome<Self> {
        let open = move |job: &Job| ClientStore::open(job, &folder);
        Ok(Self(Some(Arc::new(Mutex::new(TaskSetup::SAVING.run_watched(py, watcher, open)?)))))
    }

    /// The layout to work in, and the rounds. Each has its range, its cost, and, if it writes
    /// kernels, their span and its own number in that span.
    #[allow(clippy::type_complexity)]
    fn plan(
        &mut self,
        py: Python,
        n: u64,
        memory: Option<u64>,
    ) -> Outcome<(LayoutFields, Vec<(Ends, f64, Option<(Ends, usize)>)>)> {
        let store = self.store()?;
        let (fitted, rounds) = TaskSetup::plan(py, memory, |job| held(&store).plan(job, n))?;
        let planned = |Round { range, span }| {
            (
                ends(&range),
                Layout::window_cost(range),
                span.map(|(span, number)| (ends(&span), number)),
            )
        };
        let rounds = rounds.into_iter().map(planned).collect();
        let RoundLayout { layout, round_len } = fitted;
        Ok(((layout.window, layout.transform_len, layout.kept_divisor_counts, round_len), rounds))
    }

    fn drop_checkpoints_below(&mut self, position: u64) -> Outcome<()> {
        Ok(held(&*self.store()?).writer.drop_checkpoints_below(position)?)
    }

    fn drop_spare_checkpoints(&mut self) -> Outcome<()> {
        Ok(held(&*self.store()?).writer.drop_spare_checkpoints()?)
    }

    /// Mends a file in which a worker has found damage. The next plan fills what it has lost.
    fn mend(&mut self, file_name: String, watcher: Watcher) -> Outcome<()> {
        let (store, options) = (self.store()?, super::settings::defaults());
        let mend = move |options: &_, _: &_| {
            Job::run(&on_this_machine(options)?, |job| held(&store).mend(job, &file_name))
        };
        BackgroundCall::start(options, true, mend)?.next(&watcher)
    }

    fn close(&mut self) {
        self.0 = None;
    }
}

/// The bytes of each limit on this process's memory, by a name that all who share it know.
#[pyfunction]
fn memory_limits(threads: usize) -> Vec<(String, u64)> {
    shared_limits(threads).into_iter().map(|limit| (limit.name, limit.bytes)).collect()
}

/// The ranges of banks for a round's stride tasks.
#[pyfunction]
fn split_round(fields: LayoutFields, round: Ends, parts: usize) -> Vec<Ends> {
    layout(fields).split_banks(range(round), parts.max(1)).iter().map(ends).collect()
}

#[pyfunction(signature = (folder, fields, round, banks, is_last=false, watcher=None))]
fn advance_banks(
    py: Python,
    folder: PathBuf,
    fields: LayoutFields,
    round: Ends,
    banks: Ends,
    is_last: bool,
    watcher: Option<Watcher>,
) -> Outcome<Vec<u8>> {
    round_task(py, watcher, true, move |job| {
        layout(fields).advance_banks(
            job,
            &Writer::delegated(&folder),
            range(round),
            range(banks),
            is_last,
        )
    })
}

#[pyfunction(signature = (fields, span, watcher=None))]
fn square_span(
    py: Python,
    fields: LayoutFields,
    span: Ends,
    watcher: Option<Watcher>,
) -> Outcome<Vec<Vec<u8>>> {
    round_task(py, watcher, false, move |job| layout(fields).square_span(job, range(span)))
}

#[pyfunction(signature = (fields, round, partials, watcher=None))]
fn add_partials(
    py: Python,
    fields: LayoutFields,
    round: Ends,
    partials: Vec<PyBackedBytes>,
    watcher: Option<Watcher>,
) -> Outcome<Vec<u8>> {
    round_task(py, watcher, false, move |_| {
        cluster::add_partials(layout(fields).layout, range(round), slices(&partials))
    })
}

#[pyfunction(signature = (folder, fields, round, square, strided, watcher=None))]
fn write_kernels(
    py: Python,
    folder: PathBuf,
    fields: LayoutFields,
    round: Ends,
    square: PyBackedBytes,
    strided: Vec<PyBackedBytes>,
    watcher: Option<Watcher>,
) -> Outcome<()> {
    round_task(py, watcher, true, move |job| {
        layout(fields).write_kernels(
            job,
            &Writer::delegated(&folder),
            range(round),
            &square,
            slices(&strided),
        )
    })
}

fn slices(partials: &[PyBackedBytes]) -> Vec<&[u8]> {
    partials.iter().map(|partial| &partial[..]).collect()
}

pub(super) fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("STORE_MARKER", latrect_store::MARKER)?;
    module.add_class::<StoreWriter>()?;
    let functions = [
        wrap_pyfunction!(memory_limits, module),
        wrap_pyfunction!(split_round, module),
        wrap_pyfunction!(advance_banks, module),
        wrap_pyfunction!(square_span, module),
        wrap_pyfunction!(add_partials, module),
        wrap_pyfunction!(write_kernels, module),
    ];
    functions.into_iter().try_for_each(|function| module.add_function(function?))
}
