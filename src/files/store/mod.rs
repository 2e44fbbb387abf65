//! Tables on disk that resume, grow and answer at once. `docs/store.md` gives the format.
//!
//! Every data file appears by one rename, and the values that it stands for follow from its name
//! alone, though a checkpoint's bytes also depend on its baselines. So readers need no lock, and work
//! that is done twice does no harm.

mod bits;
mod catalog;
mod checkpoint;
mod commit;
mod doubt;
mod filler;
mod folder;
pub(crate) mod gaps;
mod grow;
mod inspect;
mod name;
pub(crate) mod partial;
mod records;
mod repair;
#[cfg(test)]
mod repair_tests;
pub(crate) mod rounds;
mod segment;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::path::Path;

pub(crate) use catalog::{Catalog, drop_checkpoints_below};
pub(crate) use doubt::withdraw;
pub(crate) use folder::{MARKER, Writer};
pub(crate) use name::Name;
pub(crate) use repair::Repairs;

use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::engines::emitter::Emitter;
use crate::engines::job::Job;

/// Measured nanoseconds to read one entry and pass its term on.
const READ_COST: f64 = 25.0;

/// Computes what the store lacks below the end of the emitter's range, and emits that range.
/// Damage that shows on the way is recomputed.
pub(crate) fn table(job: &Job, path: &Path, emitter: &mut Emitter) -> Result<()> {
    let wanted = emitter.range.clone();
    job.meter.expect(READ_COST * (wanted.end - wanted.start) as f64);
    if job.meter.forecast.is_some() {
        return grow::forecast(job, path, wanted.end).and_then(|()| job.meter.begin());
    }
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
    /// Taken only if there is something to write.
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
        catalog.read(emitter.range.clone(), |sums, block| {
            emitter.emit(sums, block)?;
            job.meter.advance(READ_COST * block.h.len() as f64)
        })
    }
}

/// `F(n)` for each `n` that the store has whole.
pub(crate) fn values(job: &Job, path: &Path, ns: &[u64]) -> Result<Vec<Option<U256>>> {
    let catalog = Catalog::open(path)?;
    let value = |n: u64| {
        let mut value = None;
        if catalog.has(n) {
            let read = catalog.read(n..n + 1, |sums, block| {
                let mut values = Vec::new();
                sums.push_values(block, &mut values);
                value = values.get((n - block.start) as usize).copied();
                Ok(())
            });
            match read {
                Err(Error::Damaged(damage)) => {
                    job.meter.notice(&format!("{damage}; computing F({n}) without it"))
                }
                read => read?,
            }
        }
        Ok(value)
    };
    ns.iter().copied().map(value).collect()
}
