//! Tables of the kernels behind `F`.

use std::ops::{Range, RangeInclusive};

use super::options::Options;
use super::table::{TableCheck, table_range};
use crate::base::error::Result;
use crate::base::needs::Needs;
use crate::engines::job::Job;
use crate::engines::planner::KernelPlan;
use crate::engines::recover::{BLOCK_LEN, Block, Kernel, Mobius, Sums, threshold_weights};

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
        let job = &job.reserving(kept_bytes * (range.end - range.start));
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

    fn run(self, job: &Job, sink: &mut KernelSink) -> Result<()> {
        let Some(engine) = &self.engine else { return Ok(()) };
        job.meter.expect(self.needs().cost);
        let (mut left, end) = (self.range.clone(), self.range.end);
        let sums = job.with_second_try(|| {
            let (mut mobius, mut sums) = (Mobius::new(job, end / 2), Sums::default());
            engine.run(job, |all| {
                let mut primitive = all.clone();
                mobius.make_primitive(job, &mut primitive)?;
                if self.check.is_some() {
                    primitive.blocks(BLOCK_LEN).for_each(|block| sums.advance(block));
                }
                for block in all.blocks(BLOCK_LEN) {
                    let wanted = block.start.max(left.start)..block.end();
                    if !wanted.is_empty() {
                        left.start = wanted.end;
                        sink(&paired(all.block(wanted.clone()), primitive.block(wanted)))?;
                    }
                }
                Ok(())
            })?;
            Ok(sums)
        })?;
        self.check.map_or(Ok(()), |check| check.run(job, sums.value(end)))
    }
}

fn paired(all: Block, primitive: Block) -> Vec<Kernel> {
    let kernel = |((m, h, c), (_, primitive_h, primitive_c))| {
        let (x, y) = threshold_weights(m, primitive_h, primitive_c);
        Kernel { m, h, c, x, y }
    };
    all.entries().zip(primitive.entries()).map(kernel).collect()
}
