//! Tables of the kernels behind `F`.

use std::ops::{Range, RangeInclusive};

use super::options::Options;
use super::table::{TableCheck, table_range};
use crate::base::error::Result;
use crate::base::needs::Needs;
use crate::base::ranges::chunks;
use crate::engines::job::Job;
use crate::engines::pipeline::{self, BLOCK_ROWS, Pipeline, Sink};
use crate::engines::planner::KernelPlan;
use crate::engines::recover::{Block, Kernel, Kernels, Recovery, threshold_weights};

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
    Job::run(options, |job| {
        let plan = KernelsPlan::new(job, range, options, kept_bytes)?;
        options.warn_of_idle_checkpoint(job, "kernels");
        plan.run(job, sink)
    })
}

/// A range of kernels that is known to fit the memory.
pub(super) struct KernelsPlan {
    range: Range<u64>,
    /// `None` for an empty range.
    engine: Option<KernelPlan>,
    check: Option<TableCheck>,
}

impl KernelsPlan {
    pub fn new(
        job: &Job,
        range: RangeInclusive<u64>,
        options: &Options,
        kept_bytes: u64,
    ) -> Result<Self> {
        let range = table_range(range)?;
        if range.is_empty() {
            return Ok(Self { range, engine: None, check: None });
        }
        let len = range.end - range.start;
        let job = &job.reserving(kept_bytes * len + pipeline::bytes(job.threads, len));
        Ok(Self {
            engine: Some(KernelPlan::with_history(job, range.end)?),
            // The kernels up to m give F(m + 1).
            check: options.check.then(|| TableCheck::new(job, range.end)).transpose()?,
            range,
        })
    }

    pub fn needs(&self) -> Needs {
        let engine = self.engine.iter().map(KernelPlan::needs);
        engine.chain(self.check.iter().map(TableCheck::needs)).sum()
    }

    fn run(self, job: &Job, sink: Sink<Kernel>) -> Result<()> {
        let Some(engine) = &self.engine else { return Ok(()) };
        job.meter.expect(self.needs().cost);
        let (Range { start: mut next, end }, mut pipeline) =
            (self.range.clone(), Pipeline::new(sink));
        // A second try starts from `m = 0` again, and hands on only what is left.
        let sums = job.with_second_try(|| {
            let (mut recovery, mut primitive) = (Recovery::new(job, end), Kernels::default());
            engine.run(job, |all| {
                primitive.copy_from(all);
                recovery.push(job, &mut primitive, BLOCK_ROWS)?;
                let wanted = all.start.max(next)..all.range().end;
                let blocks: Vec<_> = chunks(wanted, BLOCK_ROWS as u64).collect();
                let make = |block: &Range<u64>, rows: &mut Vec<Kernel>| {
                    rows.extend(paired(all.block(block.clone()), primitive.block(block.clone())));
                    Ok((block.start, block.end))
                };
                pipeline.deliver(&blocks, make, |handed| {
                    next = handed;
                    Ok(())
                })
            })?;
            Ok(recovery.sums())
        })?;
        self.check.map_or(Ok(()), |check| check.run(job, sums.value(end)))
    }
}

fn paired<'a>(all: Block<'a>, primitive: Block<'a>) -> impl Iterator<Item = Kernel> + 'a {
    let kernel = |((m, h, c), (_, primitive_h, primitive_c))| {
        let (x, y) = threshold_weights(m, primitive_h, primitive_c);
        Kernel { m, h, c, x, y }
    };
    all.entries().zip(primitive.entries()).map(kernel)
}
