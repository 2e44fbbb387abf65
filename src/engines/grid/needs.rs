//! What a piece of work on grids needs, known before it starts.

use crate::base::error::Result;
use crate::engines::job::Job;

#[derive(Clone, Copy, Default)]
pub(crate) struct GridNeeds {
    /// Nanoseconds of one core.
    pub cost: f64,
    pub least_bytes: u64,
    /// What it takes of the memory that the job has.
    pub peak_bytes: u64,
}

impl GridNeeds {
    /// Those of this work and then `other`.
    pub fn then(self, other: Self) -> Self {
        Self {
            cost: self.cost + other.cost,
            least_bytes: self.least_bytes.max(other.least_bytes),
            peak_bytes: self.peak_bytes.max(other.peak_bytes),
        }
    }

    /// Refuses the work, or tells the meter what to expect.
    pub fn announce(self, job: &Job) -> Result<()> {
        job.require(self.least_bytes)?;
        job.meter.expect(self.cost);
        job.meter.expect_memory(job.total_bytes(self.peak_bytes));
        Ok(())
    }
}
