//! What a piece of work on grids needs, known before it starts.

use crate::base::error::Result;
use crate::base::needs::Needs;
use crate::engines::job::Job;

#[derive(Clone, Copy, Default)]
pub struct GridNeeds {
    /// Nanoseconds of one core.
    pub cost: f64,
    pub least_bytes: u64,
    /// The memory that the work takes, given what the job has to spare.
    pub peak_bytes: u64,
}

impl GridNeeds {
    /// The needs of this work followed by `other`.
    pub fn then(self, other: Self) -> Self {
        Self {
            cost: self.cost + other.cost,
            least_bytes: self.least_bytes.max(other.least_bytes),
            peak_bytes: self.peak_bytes.max(other.peak_bytes),
        }
    }

    /// Refuses work that does not fit the job's memory.
    pub fn fit(self, job: &Job) -> Result<Needs> {
        job.require(self.least_bytes)?;
        Ok(Needs::in_memory(self.cost, job.total_bytes(self.peak_bytes)))
    }
}
