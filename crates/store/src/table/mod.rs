//! Tables on disk that resume, grow and answer at once. `docs/store.md` gives the format.
//!
//! Every data file appears by one rename, and the values that it stands for follow from its name
//! alone, though a checkpoint's bytes also depend on its baselines. So readers need no lock, and work
//! that is done twice does no harm.

pub(crate) mod bits;
mod catalog;
pub(crate) mod checkpoint;
pub(crate) mod commit;
mod doubt;
pub(crate) mod filler;
mod folder;
pub(crate) mod gaps;
mod grow;
mod inspect;
mod name;
mod records;
mod repair;
#[cfg(test)]
mod repair_tests;
mod segment;
#[cfg(test)]
mod tests;
mod verify;

use std::ops::Range;
use std::path::{Path, PathBuf};

pub(crate) use catalog::{Catalog, drop_checkpoints_below};
pub use folder::MARKER;
pub(crate) use folder::Writer;
pub(crate) use name::Name;
pub(crate) use repair::Repairs;

use latrect_core::unstable::{Emitter, Job, Needs, Quantity, TableStore};
use latrect_core::{Error, NoticeKind, Result, U256};

/// Measured nanoseconds to read one entry and pass its term on.
const READ_COST: f64 = 25.0;

/// The store in a folder, which need not exist yet.
pub struct StoreFolder(pub PathBuf);

impl StoreFolder {
    /// Fails unless the store's disk has room for `bytes` more.
    pub fn require_disk(&self, bytes: u64) -> Result<()> {
        gaps::require_disk(&self.0, bytes)
    }
}

impl TableStore for StoreFolder {
    fn needs(&self, job: &Job, range: Range<u64>) -> Result<Needs> {
        let reading = Needs::in_memory(read_cost(&range), 0);
        Ok(grow::needs(job, &self.0, range.end)?.then(reading))
    }

    fn emit(&self, job: &Job, emitter: &mut Emitter) -> Result<()> {
        emit(job, &self.0, emitter)
    }

    fn values(&self, job: &Job, quantity: Quantity, ns: &[u64]) -> Result<Vec<Option<U256>>> {
        values(job, &self.0, quantity, ns)
    }

    fn withdraw(&self, job: &Job, n: u64, truth: &dyn Fn(u64) -> Result<U256>) -> Result<()> {
        doubt::withdraw(job, &self.0, n, truth)
    }
}

fn read_cost(range: &Range<u64>) -> f64 {
    READ_COST * (range.end - range.start) as f64
}

/// Fills the store and emits the range. Damage that shows on the way is recomputed.
fn emit(job: &Job, path: &Path, emitter: &mut Emitter) -> Result<()> {
    let wanted = emitter.range.clone();
    job.meter.expect(read_cost(&wanted));
    let mut run = TableRun { job, path, wanted, writer: None, repairs: Repairs::default() };
    loop {
        match run.attempt(emitter) {
            Err(Error::Damaged(damage)) => {
                run.writer()?;
                run.repairs.mend(job, &damage)?;
            }
            result => return result,
        }
    }
}

struct TableRun<'a> {
    job: &'a Job,
    path: &'a Path,
    wanted: Range<u64>,
    /// The store's lock, which is taken only if there is something to write.
    writer: Option<Writer>,
    repairs: Repairs,
}

impl TableRun<'_> {
    fn writer(&mut self) -> Result<&mut Writer> {
        let writer = self.writer.take().map_or_else(|| Writer::open(self.job, self.path), Ok)?;
        Ok(self.writer.insert(writer))
    }

    fn attempt(&mut self, emitter: &mut Emitter) -> Result<()> {
        let (job, end) = (self.job, self.wanted.end);
        let filled_end = end.max(self.repairs.lost_end);
        let catalog = match Catalog::open_if_sound(self.path)? {
            Some(catalog) if catalog.gaps(filled_end).is_empty() => catalog,
            _ => grow::fill(job, self.writer()?, filled_end)?,
        };
        // A run that reads most of the store can afford to look at its checkpoint too.
        if 2 * (end - self.wanted.start) >= catalog.end() {
            catalog
                .names()
                .filter(|name| name.position().is_some())
                .try_for_each(|name| catalog.check(job, name))?;
        }
        catalog.emit(emitter, |count| job.meter.advance(READ_COST * count as f64))
    }
}

/// `quantity` for each `n` that the store has whole.
fn values(job: &Job, path: &Path, quantity: Quantity, ns: &[u64]) -> Result<Vec<Option<U256>>> {
    let catalog = Catalog::open(path, job.dialect)?;
    let value = |n: u64| {
        let mut value = None;
        if catalog.has(n) {
            let read = catalog.read(n..n + 1, |sums, block| {
                let mut values = Vec::new();
                sums.push(quantity, block, &mut values);
                value = values.get((n - block.start) as usize).copied();
                Ok(())
            });
            match read {
                Err(Error::Damaged(damage)) => job.meter.notice(
                    NoticeKind::Damage,
                    format!("{damage}; computing {}({n}) without it", quantity.symbol()),
                ),
                read => read?,
            }
        }
        Ok(value)
    };
    ns.iter().copied().map(value).collect()
}
