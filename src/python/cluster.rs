//! The plans and tasks of a table on a cluster.

use std::ops::Range;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::task::{one_thread, task};
use super::watch::Watcher;
use crate::api::options::Options;
use crate::base::error::{Error, Result};
use crate::engines::job::Job;
use crate::engines::sieve::Layout;
use crate::files::store::rounds::{Round, RoundLayout};
use crate::files::store::{Name, Repairs, Writer, drop_checkpoints_below, gaps, partial};
use crate::math::simd::allocator;

/// The window, the transform length, the kept divisor counts and the length of a round.
type LayoutFields = (u64, u64, u64, u64);
/// The start and the end of a half-open range.
type Ends = (u64, u64);

fn layout((window, transform_len, kept_divisor_counts, round_len): LayoutFields) -> RoundLayout {
    RoundLayout { layout: Layout { window, transform_len, kept_divisor_counts }, round_len }
}

fn ends(range: &Range<u64>) -> Ends {
    (range.start, range.end)
}

fn range((start, end): Ends) -> Range<u64> {
    start..end
}

/// A task of a round, whose buffers come and go with each window. One that writes to a `store`
/// does not return while it may still write.
fn round_task<T: Send + 'static>(
    py: Python,
    watcher: Option<Watcher>,
    store: Option<PathBuf>,
    work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    allocator::reuse_freed_memory();
    task(py, watcher, Options { store, ..one_thread(None) }, work)
}

/// The client's hold on a store, as its one writer.
#[pyclass(module = "latrect._native")]
struct StoreWriter(Option<Writer>, Repairs);

impl StoreWriter {
    fn writer(&mut self) -> Result<&mut Writer> {
        self.0.as_mut().ok_or_else(|| Error::Invalid("the store is closed".into()))
    }
}

#[pymethods]
impl StoreWriter {
    #[new]
    #[pyo3(signature = (folder, watcher=None))]
    fn new(py: Python, folder: PathBuf, watcher: Option<Watcher>) -> PyResult<Self> {
        let options = one_thread(None).store(&folder);
        task(py, watcher, options, move |job| Writer::open(job, &folder))
            .map(|writer| Self(Some(writer), Repairs::default()))
    }

    /// The layout to work in, and the rounds. Each has its range, its cost, and, if it writes
    /// kernels, their span and its own number in that span.
    #[allow(clippy::type_complexity)]
    fn plan(
        &mut self,
        py: Python,
        n: u64,
        memory: Option<u64>,
    ) -> PyResult<(LayoutFields, Vec<(Ends, f64, Option<(Ends, usize)>)>)> {
        let end = crate::api::table::checked(0..=n)?.end.max(self.1.lost_end);
        let catalog = self.writer()?.catalog()?;
        let gaps = gaps::below(&catalog, end);
        gaps::require_disk(&catalog, &gaps)?;
        let fitted = task(py, None, one_thread(memory), move |job| RoundLayout::fit(job, end))?;
        let planned = |Round { range, span }| {
            (
                ends(&range),
                Layout::window_cost(range),
                span.map(|(span, number)| (ends(&span), number)),
            )
        };
        let rounds = gaps.iter().flat_map(|gap| fitted.rounds(gap)).map(planned).collect();
        let RoundLayout { layout, round_len } = fitted;
        Ok(((layout.window, layout.transform_len, layout.kept_divisor_counts, round_len), rounds))
    }

    fn drop_checkpoints_below(&mut self, position: u64) -> PyResult<()> {
        drop_checkpoints_below(&self.writer()?.folder, position);
        Ok(())
    }

    fn drop_spare_checkpoints(&mut self) -> PyResult<()> {
        self.writer()?.catalog()?.drop_spare_checkpoints();
        Ok(())
    }

    /// Mends a file in which a worker has found damage. The next plan fills what it has lost.
    fn mend(&mut self, py: Python, file_name: &str, watcher: Watcher) -> PyResult<()> {
        let (name, folder) = (Name::damaged(file_name)?, self.writer()?.folder.clone());
        let (damage, mut repairs) =
            (name.damage(&folder, name.range(), "a worker found it so"), self.1.clone());
        self.1 = task(py, Some(watcher), Options::new().store(folder), move |job| {
            repairs.mend(job, &damage).map(|()| repairs)
        })?;
        Ok(())
    }

    fn close(&mut self) {
        self.0 = None;
    }
}

/// The ranges of banks for a round's stride tasks.
#[pyfunction]
fn split_round(fields: LayoutFields, round: Ends, parts: usize) -> Vec<Ends> {
    layout(fields).split_banks(range(round), parts.max(1)).iter().map(ends).collect()
}

#[pyfunction(signature = (folder, fields, round, banks, watcher=None))]
fn advance_banks(
    py: Python,
    folder: PathBuf,
    fields: LayoutFields,
    round: Ends,
    banks: Ends,
    watcher: Option<Watcher>,
) -> PyResult<Vec<u8>> {
    round_task(py, watcher, Some(folder.clone()), move |job| {
        layout(fields).advance_banks(job, &folder, range(round), range(banks))
    })
}

#[pyfunction(signature = (fields, span, watcher=None))]
fn square_span(
    py: Python,
    fields: LayoutFields,
    span: Ends,
    watcher: Option<Watcher>,
) -> PyResult<Vec<Vec<u8>>> {
    round_task(py, watcher, None, move |job| layout(fields).square_span(job, range(span)))
}

#[pyfunction(signature = (fields, round, partials, watcher=None))]
fn add_partials(
    py: Python,
    fields: LayoutFields,
    round: Ends,
    partials: Vec<PyBackedBytes>,
    watcher: Option<Watcher>,
) -> PyResult<Vec<u8>> {
    round_task(py, watcher, None, move |_| {
        partial::add(layout(fields).layout, range(round), slices(&partials))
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
) -> PyResult<()> {
    round_task(py, watcher, Some(folder.clone()), move |job| {
        layout(fields).write_kernels(job, &folder, range(round), &square, slices(&strided))
    })
}

fn slices(partials: &[PyBackedBytes]) -> Vec<&[u8]> {
    partials.iter().map(|partial| &partial[..]).collect()
}

pub(super) fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("STORE_MARKER", crate::files::store::MARKER)?;
    module.add_class::<StoreWriter>()?;
    let functions = [
        wrap_pyfunction!(split_round, module),
        wrap_pyfunction!(advance_banks, module),
        wrap_pyfunction!(square_span, module),
        wrap_pyfunction!(add_partials, module),
        wrap_pyfunction!(write_kernels, module),
    ];
    functions.into_iter().try_for_each(|function| module.add_function(function?))
}
