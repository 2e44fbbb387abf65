//! The plans and tasks of `latrect.cluster`. Every task runs on one thread, without the GIL, and
//! takes last a watcher, which hears its notices and can stop it.

use std::ops::Range;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::convert::Int;
use super::watch::Watcher;
use crate::api::options::Options;
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::base::sequence::Sequence;
use crate::engines::job::Job;
use crate::engines::sieve::{Layout, Squaring};
use crate::engines::single::parts;
use crate::engines::{sieve, single};
use crate::files::store::rounds::Round;
use crate::files::store::{Name, Writer, partial, rounds};
use crate::math::simd::allocator;

/// A shorter task would be mostly overhead.
const MIN_SHARE_COST: f64 = 5e8;

/// The window, the transform length and the kept divisor counts.
type LayoutFields = (u64, u64, u64);
/// The start and the end of a half-open range.
type Ends = (u64, u64);

fn layout((window, transform_len, kept_divisor_counts): LayoutFields) -> Layout {
    Layout { window, transform_len, kept_divisor_counts }
}

fn range((start, end): Ends) -> Range<u64> {
    start..end
}

fn one_thread(memory: Option<u64>) -> Options {
    Options { memory, ..Options::new().threads(1) }
}

fn task<T: Send + 'static>(
    py: Python,
    watcher: Option<Watcher>,
    options: Options,
    work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    match watcher {
        Some(watcher) => watcher.run(options, |options| Job::run(options, work)),
        None => Ok(py.detach(|| Job::run(&options, work))?),
    }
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

/// The cut, and the costs in seconds of the tail and of the layers above it.
#[pyfunction]
fn split_value(py: Python, n: u64, workers: u64, memory: Option<u64>) -> PyResult<(u64, f64, f64)> {
    single::require_within_limit(n)?;
    let split = task(py, None, one_thread(memory), move |job| parts::split(job, n, workers))?;
    Ok((split.cut, split.tail_cost / 1e9, split.upper_cost / 1e9))
}

#[pyfunction(signature = (n, cut, memory, watcher=None))]
fn value_tail(
    py: Python,
    n: u64,
    cut: u64,
    memory: Option<u64>,
    watcher: Option<Watcher>,
) -> PyResult<Int> {
    task(py, watcher, one_thread(memory), move |job| parts::tail(job, n, cut)).map(Int)
}

#[pyfunction(signature = (n, cut, index, shares, watcher=None))]
fn value_share(
    py: Python,
    n: u64,
    cut: u64,
    index: u64,
    shares: u64,
    watcher: Option<Watcher>,
) -> PyResult<Int> {
    task(py, watcher, one_thread(None), move |job| parts::upper_share(job, n, cut, index, shares))
        .map(Int)
}

/// Term `n` of a sequence, from the parts of `F(n)` in decimal.
#[pyfunction]
fn join_value(n: u64, sequence: &str, parts: Vec<String>) -> PyResult<Int> {
    let part =
        |digits: &String| digits.parse::<U256>().map_err(|cause| Error::Invalid(cause.to_string()));
    let rectangles = parts.iter().map(part).sum::<Result<U256>>()?;
    Ok(Int(sequence.parse::<Sequence>()?.term(n, rectangles)))
}

/// The client's hold on a store, as its one writer.
#[pyclass(module = "latrect._native")]
struct StoreWriter(Option<Writer>);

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
            .map(|writer| Self(Some(writer)))
    }

    /// The layout to work in, and each round's span, whether it writes kernels, and its cost.
    #[allow(clippy::type_complexity)]
    fn plan(
        &mut self,
        py: Python,
        n: u64,
        memory: Option<u64>,
    ) -> PyResult<(LayoutFields, Vec<(Ends, bool, f64)>)> {
        let (end, catalog) = (crate::api::table::checked(0..=n)?.end, self.writer()?.catalog()?);
        let legs = rounds::legs(&catalog, end, None);
        rounds::require_disk(&catalog, &legs)?;
        let layout = task(py, None, one_thread(memory), move |job| {
            Layout::fit(job, end, |layout| rounds::bytes(job, layout, end))
        })?;
        let planned = |Round { span, writes_kernels }| {
            let written = if writes_kernels { span.start } else { span.end }..span.end;
            ((span.start, span.end), writes_kernels, layout.leg_cost(span.start, written))
        };
        let rounds = legs.iter().flat_map(|leg| Round::all(layout, leg)).map(planned).collect();
        Ok(((layout.window, layout.transform_len, layout.kept_divisor_counts), rounds))
    }

    fn drop_checkpoints_below(&mut self, position: u64) -> PyResult<()> {
        rounds::drop_checkpoints_below(&self.writer()?.folder, position);
        Ok(())
    }

    fn keep_latest_checkpoint(&mut self) -> PyResult<()> {
        Ok(rounds::keep_latest_checkpoint(self.writer()?)?)
    }

    fn discard(&mut self, py: Python, file_name: &str) -> PyResult<()> {
        let writer = self.writer()?;
        let name = Name::damaged(file_name)?;
        let damage = name.damage(&writer.folder, name.range(), "a worker found it so");
        Ok(py.detach(|| Job::run(&one_thread(None), |job| writer.discard(job, &damage)))?)
    }

    fn close(&mut self) {
        self.0 = None;
    }
}

/// The ranges of banks for a round's stride tasks, and how many tasks of about their size its
/// squaring makes.
#[pyfunction]
fn split_round(fields: LayoutFields, span: Ends, parts: usize) -> (Vec<Ends>, usize) {
    let (layout, span) = (layout(fields), range(span));
    let banks =
        sieve::split_banks(span.clone(), parts.max(1), rounds::part_bytes(&layout, span.end));
    let part_cost = Layout::window_cost(span.clone()) / banks.len().max(1) as f64;
    let shares = Squaring::shares(layout.transform_len, span, part_cost.max(MIN_SHARE_COST));
    (banks.into_iter().map(|banks| (banks.start, banks.end)).collect(), shares)
}

#[pyfunction(signature = (folder, fields, span, banks, watcher=None))]
fn advance_banks(
    py: Python,
    folder: PathBuf,
    fields: LayoutFields,
    span: Ends,
    banks: Ends,
    watcher: Option<Watcher>,
) -> PyResult<Vec<u8>> {
    round_task(py, watcher, Some(folder.clone()), move |job| {
        rounds::advance_banks(job, &folder, layout(fields), range(span), range(banks))
    })
}

#[pyfunction(signature = (fields, span, index, shares, watcher=None))]
fn square_share(
    py: Python,
    fields: LayoutFields,
    span: Ends,
    index: usize,
    shares: usize,
    watcher: Option<Watcher>,
) -> PyResult<Vec<u8>> {
    round_task(py, watcher, None, move |job| {
        rounds::square_share(job, layout(fields), range(span), index, shares)
    })
}

#[pyfunction(signature = (fields, span, partials, watcher=None))]
fn add_partials(
    py: Python,
    fields: LayoutFields,
    span: Ends,
    partials: Vec<PyBackedBytes>,
    watcher: Option<Watcher>,
) -> PyResult<Vec<u8>> {
    round_task(py, watcher, None, move |_| {
        partial::add(layout(fields), range(span), slices(&partials))
    })
}

#[pyfunction(signature = (folder, fields, span, squares, strided, watcher=None))]
fn write_kernels(
    py: Python,
    folder: PathBuf,
    fields: LayoutFields,
    span: Ends,
    squares: Vec<PyBackedBytes>,
    strided: Vec<PyBackedBytes>,
    watcher: Option<Watcher>,
) -> PyResult<()> {
    round_task(py, watcher, Some(folder.clone()), move |job| {
        let (squares, strided) = (slices(&squares), slices(&strided));
        rounds::write_kernels(job, &folder, layout(fields), range(span), squares, strided)
    })
}

fn slices(partials: &[PyBackedBytes]) -> Vec<&[u8]> {
    partials.iter().map(|partial| &partial[..]).collect()
}

pub(super) fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("STORE_MARKER", crate::files::store::MARKER)?;
    module.add_class::<StoreWriter>()?;
    let functions = [
        wrap_pyfunction!(split_value, module),
        wrap_pyfunction!(value_tail, module),
        wrap_pyfunction!(value_share, module),
        wrap_pyfunction!(join_value, module),
        wrap_pyfunction!(split_round, module),
        wrap_pyfunction!(advance_banks, module),
        wrap_pyfunction!(square_share, module),
        wrap_pyfunction!(add_partials, module),
        wrap_pyfunction!(write_kernels, module),
    ];
    functions.into_iter().try_for_each(|function| module.add_function(function?))
}
