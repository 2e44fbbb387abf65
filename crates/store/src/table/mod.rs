//! Tables on disk that resume, grow and answer at once. `docs/store.md` gives the format.
//!
//! Every data file appears by one rename, and the values that it stands for follow from its name
//! alone, though a checkpoint's bytes also depend on its baselines. So readers need no lock, and work
//! that is done twice does no harm.

mod access;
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
mod verify;

use std::ops::Range;
use std::path::{Path, PathBuf};

pub use access::Writer;
use catalog::Catalog;
pub use folder::MARKER;
pub(crate) use name::Name;
pub(crate) use repair::Repairs;

use latrect_core::unstable::job::{Job, Needs, Quantity};
use latrect_core::unstable::storage::{Emitter, PrimitiveReader, TableStore};
use latrect_core::{Error, NoticeKind, Result, U256};
use rayon::prelude::*;

/// Measured nanoseconds to read one entry and pass its term on.
const READ_COST: f64 = 10.0;

/// The store in a folder, which need not exist yet.
pub struct StoreFolder(pub PathBuf);

impl StoreFolder {
    /// Fails unless the store's disk has room for `bytes` more.
    pub fn require_disk(&self, bytes: u64) -> Result<()> {
        gaps::require_disk(&self.0, bytes)
    }
}

impl TableStore for StoreFolder {
    fn lend_kernels(
        &self,
        job: &Job,
        end: u64,
        work: &mut dyn FnMut(&PrimitiveReader) -> Result<()>,
    ) -> Result<()> {
        fill_and_read(job, &self.0, end..end, |catalog| {
            work(&|range, visit| catalog.read_kernels(range, visit))
        })
    }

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

/// Fills the store and emits the range.
fn emit(job: &Job, path: &Path, emitter: &mut Emitter) -> Result<()> {
    let wanted = emitter.range.clone();
    job.meter.expect(read_cost(&wanted));
    fill_and_read(job, path, wanted, |catalog| {
        catalog.emit(emitter, |count| job.meter.advance(READ_COST * count as f64))
    })
}

/// Fills the store to the end of `wanted`, and calls `read`. Damage that shows on the way is
/// recomputed, and `read` is called again.
fn fill_and_read(
    job: &Job,
    path: &Path,
    wanted: Range<u64>,
    mut read: impl FnMut(&Catalog) -> Result<()>,
) -> Result<()> {
    let mut run = TableRun { job, path, wanted, writer: None, repairs: Repairs::default() };
    loop {
        match run.filled().and_then(|catalog| read(&catalog)) {
            Err(Error::Damaged(damage)) => {
                let writer = run.writer()?.clone();
                run.repairs.mend(job, &writer, &damage)?;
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

    fn filled(&mut self) -> Result<Catalog> {
        let (job, end) = (self.job, self.wanted.end);
        let filled_end = end.max(self.repairs.lost_end);
        let catalog = match Catalog::open_if_sound(self.path)? {
            Some(catalog) if catalog.gaps(filled_end).is_empty() => catalog,
            _ => grow::fill(job, self.writer()?, filled_end)?,
        };
        // A run that reads most of the store can afford to look at its checkpoint too.
        if 2 * (end - self.wanted.start) >= catalog.end() {
            let names: Vec<_> = catalog.names().filter(|name| name.position().is_some()).collect();
            let checks: Vec<_> =
                names.into_par_iter().map(|name| catalog.check(job, name)).collect();
            checks.into_iter().collect::<Result<()>>()?;
        }
        Ok(catalog)
    }
}

/// `quantity` for each `n` that the store has whole.
fn values(job: &Job, path: &Path, quantity: Quantity, ns: &[u64]) -> Result<Vec<Option<U256>>> {
    let catalog = Catalog::open(path, job.dialect)?;
    let gaps = catalog.gaps(u64::MAX);
    let gaps_below = |n: u64| gaps.partition_point(|gap| gap.end <= n);
    let mut held: Vec<usize> = (0..ns.len()).filter(|&at| catalog.has(ns[at])).collect();
    held.sort_unstable_by_key(|&at| ns[at]);
    // Neighbours share one read, since a block is unpacked whole.
    let group = |at: usize| (ns[at] / segment::BLOCK_ENTRIES as u64, gaps_below(ns[at]));
    let (mut found, mut values) = (vec![None; ns.len()], Vec::new());
    for near in held.chunk_by(|&a, &b| group(a) == group(b)) {
        job.meter.check()?;
        let read = catalog.read(ns[near[0]]..ns[near[near.len() - 1]] + 1, |sums, block| {
            values.clear();
            sums.push(quantity, block, &mut values);
            for &at in near.iter().filter(|&&at| (block.start..block.end()).contains(&ns[at])) {
                found[at] = values.get((ns[at] - block.start) as usize).copied();
            }
            Ok(())
        });
        match (read, near.iter().find(|&&at| found[at].is_none())) {
            (Err(Error::Damaged(damage)), Some(&at)) => job.meter.notice(
                NoticeKind::Damage,
                format!("{damage}; computing {}({}) without it", quantity.symbol(), ns[at]),
            ),
            (read, _) => read?,
        }
    }
    Ok(found)
}
