//! The choice of an engine, and the stream of kernels that comes from it.

use crate::base::engine::Engine;
use crate::base::error::Result;
use crate::base::needs::Needs;
use crate::base::sequence::Quantity;
use crate::engines::job::Job;
use crate::engines::recover::{Kernels, Mobius};
use crate::engines::{sieve, staircase};

/// A way to get the kernels for `m < end` that is known to fit the memory.
#[derive(Clone, Copy, Debug)]
pub struct KernelPlan {
    end: u64,
    /// `None` stands for the staircase.
    sieve: Option<sieve::Layout>,
    /// Whether the sieve leaves out the strided sum, and gives zeros for `c`.
    counts_only: bool,
    /// Of the whole job.
    bytes: u64,
}

impl KernelPlan {
    pub fn new(job: &Job, end: u64) -> Result<KernelPlan> {
        let staircase = || {
            staircase::require(job, end).map(|bytes| KernelPlan {
                end,
                sieve: None,
                counts_only: false,
                bytes: job.total_bytes(bytes),
            })
        };
        let sieve = || {
            sieve::Layout::fit(job, end, |layout| layout.bytes(job, end)).map(|layout| KernelPlan {
                end,
                sieve: Some(layout),
                counts_only: false,
                bytes: job.total_bytes(layout.bytes(job, end)),
            })
        };
        match job.engine {
            Engine::Staircase => staircase(),
            Engine::Sieve => sieve(),
            // The sieve needs less memory at every size, so its refusal is the one to report.
            Engine::Auto => sieve().map(|sieve| {
                staircase().ok().filter(|plan| plan.cost() < sieve.cost()).unwrap_or(sieve)
            }),
        }
    }

    /// A plan that also leaves room for the Möbius history.
    pub fn with_history(job: &Job, end: u64) -> Result<KernelPlan> {
        KernelPlan::new(&job.reserving(Mobius::bytes(end / 2)), end)
    }

    /// A plan for the table of `quantity`, with its Möbius history.
    pub(crate) fn for_table(job: &Job, quantity: Quantity, end: u64) -> Result<KernelPlan> {
        if quantity == Quantity::Rectangles || job.engine == Engine::Staircase {
            return KernelPlan::with_history(job, end);
        }
        let job = &job.reserving(Mobius::bytes(end / 2));
        let bytes =
            |layout: &sieve::Layout| layout.squaring_bytes(end) + layout.window_bytes(job, end);
        let layout = sieve::Layout::fit(job, end, bytes)?;
        Ok(KernelPlan {
            end,
            sieve: Some(layout),
            counts_only: true,
            bytes: job.total_bytes(bytes(&layout)),
        })
    }

    pub fn cost(&self) -> f64 {
        match self.sieve {
            Some(layout) if self.counts_only => layout.counting_cost(0..self.end),
            Some(layout) => layout.cost(0, 0..self.end),
            None => staircase::cost(self.end),
        }
    }

    pub fn needs(&self) -> Needs {
        Needs::in_memory(self.cost(), self.bytes)
    }

    /// Streams `h` and `c` from `m = 0` up.
    pub fn run(
        &self,
        job: &Job,
        mut sink: impl FnMut(&mut Kernels) -> Result<()> + Send,
    ) -> Result<()> {
        let mut sink = |kernels: &mut Kernels| {
            if let Some(m) = job.tuning.corrupt_kernel.filter(|m| kernels.range().contains(m)) {
                let at = (m - kernels.start) as usize;
                if self.counts_only { kernels.h[at] += 1 } else { kernels.c[at] += 1 }
            }
            sink(kernels)
        };
        let range = 0..self.end.next_multiple_of(sieve::ALIGNMENT);
        match self.sieve {
            Some(layout) if self.counts_only => {
                sieve::run_counts(job, layout, range, &mut |kernels| {
                    kernels.truncate(self.end);
                    sink(kernels)
                })
            }
            Some(layout) => sieve::stream(job, layout, range.end, &mut |kernels| {
                kernels.truncate(self.end);
                sink(kernels)
            }),
            None => staircase::run(job, self.end, &mut |mut kernels| sink(&mut kernels)),
        }
    }
}
