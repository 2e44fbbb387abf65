//! A call as data, for asking what it would need.

use std::ops::RangeInclusive;

use super::grid::ArrayPlan;
use super::kernels::KernelsPlan;
use super::options::Options;
use super::table::TablePlan;
use super::value::ValuesPlan;
use crate::base::error::Result;
use crate::base::needs::Needs;
use crate::engines::grid::sides::GridSides;
use crate::engines::job::Job;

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
    Grid {
        sides: GridSides,
        kept_bytes: u64,
    },
}

impl Call {
    /// Plans the call, and fails as it would be refused. It computes no term and writes no file.
    pub fn needs(&self, options: &Options) -> Result<Needs> {
        let job = &Job::new(options.into())?;
        let needs = match self.clone() {
            Self::Table { range, kept_bytes } => {
                TablePlan::new(job, range, options, kept_bytes)?.needs()?
            }
            Self::Kernels { range, kept_bytes } => {
                KernelsPlan::new(job, range, options, kept_bytes)?.needs()?
            }
            Self::Values(asked) => ValuesPlan::new(job, &asked, options)?.needs(job)?,
            Self::Grid { sides, kept_bytes } => {
                ArrayPlan::new(job, sides, options, kept_bytes)?.needs
            }
        };
        Ok(needs.then(Needs::in_memory(0.0, job.total_bytes(0))))
    }
}
