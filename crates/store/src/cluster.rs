//! A table on a cluster. The client is the store's one writer: it holds the lock and plans, while
//! workers run the tasks of the rounds. The Python package hands those to Dask.

use std::path::Path;

pub use crate::table::Writer;
pub use crate::table::partial::add as add_partials;
pub use crate::table::rounds::{Round, RoundLayout};
use crate::table::{Name, Repairs, gaps};
use latrect_core::Result;
use latrect_core::unstable::job::Job;
use latrect_core::unstable::storage::table_range;

pub struct ClientStore {
    pub writer: Writer,
    repairs: Repairs,
}

impl ClientStore {
    pub fn open(job: &Job, folder: &Path) -> Result<Self> {
        Ok(Self { writer: Writer::open(job, folder)?, repairs: Repairs::default() })
    }

    /// The rounds that grow the store to `n`, and their layout. `job` has the memory of one task.
    pub fn plan(&self, job: &Job, n: u64) -> Result<(RoundLayout, Vec<Round>)> {
        self.writer.confirm()?;
        let end = table_range(0..=n)?.end.max(self.repairs.lost_end);
        let gaps = gaps::below(&self.writer.catalog()?, end);
        gaps::require_disk(&self.writer.folder, gaps::disk_bytes(&gaps))?;
        let layout = RoundLayout::fit(job, end)?;
        Ok((layout, gaps.iter().flat_map(|gap| layout.rounds(gap)).collect()))
    }

    /// Mends a file in which a worker has found damage. The next plan fills what it has lost.
    pub fn mend(&mut self, job: &Job, file_name: &str) -> Result<()> {
        let name = Name::damaged(file_name)?;
        let damage = name.damage(&self.writer.folder, name.range(), "a worker found it so");
        self.repairs.mend(job, &self.writer, &damage)
    }
}
