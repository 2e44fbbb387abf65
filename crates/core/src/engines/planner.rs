//! The choice of an engine, and the stream of kernels that comes from it.

use crate::base::engine::Engine;
use crate::base::error::Result;
use crate::base::needs::Needs;
use crate::engines::job::Job;
use crate::engines::recover::{Kernels, Mobius};
use crate::engines::{sieve, staircase};

/// A way to get the kernels for `m < end` that is known to fit the memory.
#[derive(Clone, Copy, Debug)]
pub struct KernelPlan {
    end: u64,
    /// `None` stands for the staircase.
    sieve: Option<sieve::Layout>,
    /// Of the whole job.
    bytes: u64,
}

impl KernelPlan {
    pub fn new(job: &Job, end: u64) -> Result<KernelPlan> {
        let staircase = || {
            staircase::require(job, end).map(|bytes| KernelPlan {
                end,
                sieve: None,
                bytes: job.total_bytes(bytes),
            })
        };
        let sieve = || {
            sieve::Layout::fit(job, end, |layout| layout.bytes(job, end)).map(|layout| KernelPlan {
                end,
                sieve: Some(layout),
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

    pub fn cost(&self) -> f64 {
        self.sieve.map_or_else(|| staircase::cost(self.end), |layout| layout.cost(0, 0..self.end))
    }

    pub fn needs(&self) -> Needs {
        Needs::in_memory(self.cost(), self.bytes)
    }

    /// Streams `h` and `c` from `m = 0` up.
    pub fn run(&self, job: &Job, mut sink: impl FnMut(&mut Kernels) -> Result<()>) -> Result<()> {
        let mut sink = |kernels: &mut Kernels| {
            if let Some(m) = job.tuning.corrupt_kernel.filter(|m| kernels.range().contains(m)) {
                kernels.c[(m - kernels.start) as usize] += 1;
            }
            sink(kernels)
        };
        match self.sieve {
            Some(layout) => {
                let range = 0..self.end.next_multiple_of(sieve::ALIGNMENT);
                sieve::run(job, layout, &mut sieve::Strides::all(), range, &mut |_, kernels| {
                    kernels.map_or(Ok(()), |kernels| {
                        kernels.truncate(self.end);
                        sink(kernels)
                    })
                })
            }
            None => staircase::run(job, self.end, &mut |mut kernels| sink(&mut kernels)),
        }
    }
}
