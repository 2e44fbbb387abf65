//! The plans and tasks of `latrect.cluster`. Every task runs on one thread, without the GIL.

use std::ops::Range;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::convert::Int;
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
type Sizes = (u64, u64, u64);
type Span = (u64, u64);

fn layout((window, transform_len, kept_divisor_counts): Sizes) -> Layout {
    Layout { window, transform_len, kept_divisor_counts }
}

fn range((start, end): Span) -> Range<u64> {
    start..end
}

fn task<T: Send>(
    py: Python,
    memory: Option<u64>,
    work: impl FnOnce(&Job) -> Result<T> + Send,
) -> PyResult<T> {
    Ok(py.detach(|| Job::run(&Options { memory, ..Options::new().threads(1) }, work))?)
}

/// A task of a round, whose buffers come and go with each window.
fn round_task<T: Send>(py: Python, work: impl FnOnce(&Job) -> Result<T> + Send) -> PyResult<T> {
    allocator::reuse_freed_memory();
    let result = task(py, None, work);
    allocator::release_free_memory();
    result
}

/// The cut, and the costs in seconds of the tail and of the layers above it.
#[pyfunction]
fn split_value(py: Python, n: u64, workers: u64, memory: Option<u64>) -> PyResult<(u64, f64, f64)> {
    single::require_within_limit(n)?;
    let split = task(py, memory, |job| parts::split(job, n, workers))?;
    Ok((split.cut, split.tail_cost / 1e9, split.upper_cost / 1e9))
}

#[pyfunction]
fn value_tail(py: Python, n: u64, cut: u64, memory: Option<u64>) -> PyResult<Int> {
    task(py, memory, |job| parts::tail(job, n, cut)).map(Int)
}

#[pyfunction]
fn value_share(py: Python, n: u64, cut: u64, index: u64, shares: u64) -> PyResult<Int> {
    task(py, None, |job| parts::upper_share(job, n, cut, index, shares)).map(Int)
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
    fn new(py: Python, folder: PathBuf) -> PyResult<Self> {
        task(py, None, |job| Writer::open(job, &folder)).map(|writer| Self(Some(writer)))
    }

    /// The sizes to work in, and each round's span, whether it writes kernels, and its cost.
    #[allow(clippy::type_complexity)]
    fn plan(
        &mut self,
        py: Python,
        n: u64,
        memory: Option<u64>,
    ) -> PyResult<(Sizes, Vec<(Span, bool, f64)>)> {
        let (end, catalog) = (crate::api::table::checked(0..=n)?.end, self.writer()?.catalog()?);
        let legs = rounds::legs(&catalog, end, None);
        rounds::require_disk(&catalog, &legs)?;
        let layout = task(py, memory, |job| {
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
        task(py, None, |job| writer.discard(job, &damage))
    }

    fn close(&mut self) {
        self.0 = None;
    }
}

/// The ranges of banks for a round's stride tasks, and how many tasks of about their size its
/// squaring makes.
#[pyfunction]
fn split_round(sizes: Sizes, span: Span, parts: usize) -> (Vec<Span>, usize) {
    let (layout, span) = (layout(sizes), range(span));
    let banks =
        sieve::split_banks(span.clone(), parts.max(1), rounds::part_bytes(&layout, span.end));
    let part_cost = Layout::window_cost(span.clone()) / banks.len().max(1) as f64;
    let shares = Squaring::shares(layout.transform_len, span, part_cost.max(MIN_SHARE_COST));
    (banks.into_iter().map(|banks| (banks.start, banks.end)).collect(), shares)
}

#[pyfunction]
fn advance_banks(
    py: Python,
    folder: PathBuf,
    sizes: Sizes,
    span: Span,
    banks: Span,
) -> PyResult<Vec<u8>> {
    round_task(py, |job| {
        rounds::advance_banks(job, &folder, layout(sizes), range(span), range(banks))
    })
}

#[pyfunction]
fn square_share(
    py: Python,
    sizes: Sizes,
    span: Span,
    index: usize,
    shares: usize,
) -> PyResult<Vec<u8>> {
    round_task(py, |job| rounds::square_share(job, layout(sizes), range(span), index, shares))
}

#[pyfunction]
fn add_partials(
    py: Python,
    sizes: Sizes,
    span: Span,
    partials: Vec<PyBackedBytes>,
) -> PyResult<Vec<u8>> {
    Ok(py.detach(|| partial::add(layout(sizes), range(span), slices(&partials)))?)
}

#[pyfunction]
fn write_kernels(
    py: Python,
    folder: PathBuf,
    sizes: Sizes,
    span: Span,
    squares: Vec<PyBackedBytes>,
    strided: Vec<PyBackedBytes>,
) -> PyResult<()> {
    round_task(py, |job| {
        rounds::write_kernels(
            job,
            &folder,
            layout(sizes),
            range(span),
            slices(&squares),
            slices(&strided),
        )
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
