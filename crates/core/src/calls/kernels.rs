//! Tables of the kernels behind `F`.

use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

use super::call::Call;
use super::options::Options;
use super::storage::TableStore;
use super::table::{TableCheck, TablePlan, table_range};
use crate::base::error::Result;
use crate::base::limits::MAX_TABLE_N;
use crate::base::needs::Needs;
use crate::base::ranges::chunks;
use crate::engines::job::Job;
use crate::engines::pipeline::{self, BLOCK_ROWS, Pipeline, Sink};
use crate::engines::planner::KernelPlan;
use crate::engines::recover::{Block, DivisorSums, Kernel, Kernels, Recovery, threshold_weights};

/// Estimated nanoseconds to rebuild one entry from a store.
const REBUILD_COST: f64 = 60.0;

/// Takes blocks of kernels, in order.
type KernelSink<'a> = dyn FnMut(&[Kernel]) -> Result<()> + Send + 'a;

/// The kernels for each `m` in `range`.
pub fn kernels(range: RangeInclusive<u64>, options: &Options) -> Result<Vec<Kernel>> {
    let (mut kernels, last) = (Vec::new(), *range.end());
    stream_kernels(range, options, size_of::<Kernel>() as u64, &mut |block| {
        // Only now is the memory known to be there.
        kernels.reserve_exact((last + 1 - block[0].m) as usize);
        kernels.extend_from_slice(block);
        Ok(())
    })?;
    Ok(kernels)
}

/// Streams kernels to a sink that keeps `kept_bytes` of each.
pub fn stream_kernels(
    range: RangeInclusive<u64>,
    options: &Options,
    kept_bytes: u64,
    sink: &mut KernelSink,
) -> Result<()> {
    kernels_into(range, options, kept_bytes, Sink::Rows(&mut |_, kernels| sink(kernels)))
}

/// Like [`stream_kernels`], for any kind of sink.
pub fn kernels_into(
    range: RangeInclusive<u64>,
    options: &Options,
    kept_bytes: u64,
    sink: Sink<Kernel>,
) -> Result<()> {
    Call::Kernels { range: range.clone(), kept_bytes }.run(options, |job| {
        let plan = KernelsPlan::new(job, range, options, kept_bytes)?;
        options.warn_of_idle_checkpoint(job, "kernels");
        plan.run(sink)
    })
}

/// A range of kernels that is known to fit the memory, but for the part that a store plans itself.
pub(super) struct KernelsPlan<'a> {
    job: Job,
    range: Range<u64>,
    source: Source<'a>,
}

/// Where the kernels come from, and how they are checked. Those up to `m` give `F(m + 1)`.
enum Source<'a> {
    Empty,
    Engine(KernelPlan, Option<TableCheck>),
    /// The options are those of a table of that one term, which checks the store.
    Store(&'a dyn TableStore, Option<Options>),
}

impl<'a> KernelsPlan<'a> {
    pub fn new(
        job: &Job,
        range: RangeInclusive<u64>,
        options: &'a Options,
        kept_bytes: u64,
    ) -> Result<Self> {
        let range = table_range(range)?;
        let len = range.end - range.start;
        let job = job.reserving(kept_bytes * len + pipeline::bytes(job.threads, len));
        let source = match &options.store {
            _ if range.is_empty() => Source::Empty,
            Some(store) => {
                job.require(rebuild_bytes(&job, &range))?;
                let mut checking = options.of_squares();
                checking.checkpoint = None;
                Source::Store(&**store, options.check.then_some(checking))
            }
            None => Source::Engine(
                KernelPlan::with_history(&job, range.end)?,
                options.check.then(|| TableCheck::new(&job, range.end)).transpose()?,
            ),
        };
        Ok(Self { job, range, source })
    }

    pub fn needs(&self) -> Result<Needs> {
        let Self { job, range, source } = self;
        Ok(match source {
            Source::Empty => Needs::default(),
            Source::Engine(plan, check) => {
                plan.needs().then(check.iter().map(TableCheck::needs).sum())
            }
            Source::Store(store, checking) => {
                let filling = match checking {
                    Some(options) => self.checking_table(options)?.needs()?,
                    None => store.needs(job, range.end..range.end)?,
                };
                let bytes = job.total_bytes(rebuild_bytes(job, range));
                filling.then(Needs::in_memory(rebuild_cost(range), bytes))
            }
        })
    }

    fn checking_table<'b>(&self, options: &'b Options) -> Result<TablePlan<'b>> {
        let n = self.range.end.min(MAX_TABLE_N);
        TablePlan::new(&self.job, n..=n, options, 0)
    }

    fn run(self, sink: Sink<Kernel>) -> Result<()> {
        let (job, end) = (&self.job, self.range.end);
        let mut outlet = Outlet { pipeline: Pipeline::new(sink), next: self.range.start };
        match &self.source {
            Source::Empty => Ok(()),
            Source::Engine(plan, check) => {
                job.meter.expect(self.needs()?.cost);
                // A second try starts from `m = 0` again.
                let sums = job.with_second_try(|| {
                    let (mut recovery, mut primitive) =
                        (Recovery::new(job, end), Kernels::default());
                    plan.run(job, |all| {
                        primitive.copy_from(all);
                        recovery.push(job, &mut primitive, BLOCK_ROWS)?;
                        outlet.deliver(all, &primitive)
                    })?;
                    Ok(recovery.sums())
                })?;
                check.as_ref().map_or(Ok(()), |check| check.run(job, sums.value(end)))
            }
            Source::Store(store, checking) => {
                job.meter.expect(rebuild_cost(&self.range));
                if let Some(options) = checking {
                    self.checking_table(options)?.run(Sink::Rows(&mut |_, _| Ok(())))?;
                }
                store.lend_kernels(job, end, &mut |read| {
                    let (sums, len) = (DivisorSums::new(read, end)?, DivisorSums::chunk_len(end));
                    chunks(outlet.next..end, len * job.threads as u64).try_for_each(|batch| {
                        let parts = Vec::from_iter(chunks(batch.clone(), len)).into_par_iter();
                        let rebuilt: Result<Vec<_>> = parts.map(|part| sums.chunk(part)).collect();
                        rebuilt?
                            .iter()
                            .try_for_each(|[all, primitive]| outlet.deliver(all, primitive))?;
                        job.meter.advance(rebuild_cost(&batch))
                    })
                })
            }
        }
    }
}

fn rebuild_cost(range: &Range<u64>) -> f64 {
    REBUILD_COST * (range.end - range.start) as f64
}

/// Each thread rebuilds one chunk at a time.
fn rebuild_bytes(job: &Job, range: &Range<u64>) -> u64 {
    let batch = DivisorSums::chunk_len(range.end) * job.threads as u64;
    DivisorSums::bytes(range.end, batch.min(range.end - range.start))
}

/// Hands on each `m` once, though a run that recovers from a fault may offer it again.
struct Outlet<'a> {
    pipeline: Pipeline<'a, Kernel>,
    next: u64,
}

impl Outlet<'_> {
    fn deliver(&mut self, all: &Kernels, primitive: &Kernels) -> Result<()> {
        let wanted = all.start.max(self.next)..all.range().end;
        let blocks: Vec<_> = chunks(wanted, BLOCK_ROWS as u64).collect();
        let make = |block: &Range<u64>, rows: &mut Vec<Kernel>| {
            rows.extend(paired(all.block(block.clone()), primitive.block(block.clone())));
            Ok((block.start, block.end))
        };
        self.pipeline.deliver(&blocks, make, |handed| {
            self.next = handed;
            Ok(())
        })
    }
}

fn paired<'a>(all: Block<'a>, primitive: Block<'a>) -> impl Iterator<Item = Kernel> + 'a {
    let kernel = |((m, h, c), (_, primitive_h, primitive_c))| {
        let (x, y) = threshold_weights(m, primitive_h, primitive_c);
        Kernel { m, h, c, x, y }
    };
    all.entries().zip(primitive.entries()).map(kernel)
}
