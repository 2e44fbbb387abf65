//! A call as data, for asking what it would need.

use std::ops::RangeInclusive;

use super::grid::ArrayPlan;
use super::kernels::KernelsPlan;
use super::options::Options;
use super::table::TablePlan;
use super::value::{FEW_INDICES, ValuesPlan, has_grids};
use crate::base::error::Result;
use crate::base::needs::Needs;
use crate::engines::grid::sides::GridSides;
use crate::engines::job::Job;
use crate::engines::settings::Settings;

/// `kept_bytes` is the memory that the caller keeps of each entry of the result.
#[derive(Clone, Debug)]
pub enum Call {
    Table {
        range: RangeInclusive<u64>,
        kept_bytes: u64,
    },
    Kernels {
        range: RangeInclusive<u64>,
        kept_bytes: u64,
    },
    /// Each index may have a height of its own.
    Values(Vec<(u64, Option<u64>)>),
    /// A long list of `count` square grids. Each `n` of the sample stands for itself and for those
    /// just below it, `repeats` in all, so the needs are bounded from above.
    SampledValues {
        sample: Vec<u64>,
        repeats: u64,
        count: u64,
    },
    Grid {
        sides: GridSides,
        kept_bytes: u64,
    },
    /// Work of the caller's own, such as a picture. Its memory is spoken for during the `inner` call.
    Own {
        needs: Needs,
        inner: Option<Box<Call>>,
    },
}

impl Call {
    /// The call for some single terms.
    pub fn values(asked: &[(u64, Option<u64>)], settings: &Settings) -> Self {
        if asked.len() as u64 <= FEW_INDICES || has_grids(asked, settings) {
            return Self::Values(asked.to_vec());
        }
        let mut ns: Vec<u64> = asked.iter().map(|&(n, _)| n).collect();
        ns.sort_unstable();
        ns.dedup();
        Self::sampled(asked.len() as u64, ns.len() as u64, |place| ns[place as usize])
    }

    /// The call for `count` square grids, of which `distinct` differ. `nth` gives those in ascending order.
    pub fn sampled(count: u64, distinct: u64, nth: impl Fn(u64) -> u64) -> Self {
        let repeats = distinct.div_ceil(FEW_INDICES).max(1);
        let places =
            (0..distinct.div_ceil(repeats)).rev().map(|back| distinct - 1 - back * repeats);
        Self::SampledValues { sample: places.map(nth).collect(), repeats, count }
    }

    /// This call, for a caller who has `needs` of its own.
    pub fn with_own(self, needs: Needs) -> Self {
        Self::Own { needs, inner: Some(Box::new(self)) }
    }

    /// The call without its caller's own work.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::Own { inner: Some(inner), .. } => inner.innermost(),
            _ => self,
        }
    }

    /// Plans the call, and fails as it would be refused. It computes no term and writes no file.
    pub fn needs(&self, options: &Options) -> Result<Needs> {
        self.needs_in(&Job::new(options)?, options)
    }

    fn needs_in(&self, job: &Job, options: &Options) -> Result<Needs> {
        let needs = match self.clone() {
            Self::Table { range, kept_bytes } => {
                TablePlan::new(job, range, options, kept_bytes)?.needs()?
            }
            Self::Kernels { range, kept_bytes } => {
                KernelsPlan::new(job, range, options, kept_bytes)?.needs()?
            }
            Self::Values(asked) => ValuesPlan::new(job, &asked, options)?.needs(job)?,
            Self::SampledValues { sample, repeats, count } => {
                ValuesPlan::sampled_needs(job, &sample, repeats, count, options)?
            }
            Self::Grid { sides, kept_bytes } => {
                ArrayPlan::new(job, sides, options, kept_bytes)?.needs
            }
            Self::Own { needs, inner } => {
                job.require(needs.memory_bytes)?;
                let job = &job.reserving(needs.memory_bytes);
                let inner = inner.map(|call| call.needs_in(job, options)).transpose()?;
                inner.unwrap_or_default().then(Needs { memory_bytes: job.total_bytes(0), ..needs })
            }
        };
        Ok(needs.then(Needs::in_memory(0.0, job.total_bytes(0))))
    }
}
