//! Recomputing the values of A289832.

use super::collect::Collected;
use super::report::Report;
use super::spool::Entry;
use latrect_core::Result;
use latrect_core::U256;
use latrect_core::unstable::Job;
use latrect_core::unstable::grid_at;
use latrect_core::unstable::{GridSeries, GridValues};

/// How many entries are held at a time, if the memory allows.
const BATCH: u64 = 1 << 21;
/// With its grid and its count.
const ENTRY_BYTES: u64 = 4 * size_of::<Entry>() as u64;

pub(super) fn compare(job: &Job, entries: &mut Collected, report: &mut Report) -> Result<()> {
    let len = (job.spare_bytes() / 2 / ENTRY_BYTES).clamp(1, BATCH);
    let job = &job.reserving(len * ENTRY_BYTES);
    loop {
        let batch = std::iter::from_fn(|| entries.next_below(u64::MAX).transpose());
        let batch: Vec<Entry> = batch.take(len as usize).collect::<Result<_>>()?;
        if batch.is_empty() {
            return Ok(());
        }
        // Starting anew at the row r takes about as long as r^1.5 terms do.
        let is_near =
            |a: &Entry, b: &Entry| (b.n - a.n) as f64 <= 4.0 * (a.n as f64).powf(0.75) + 16.0;
        batch.chunk_by(is_near).try_for_each(|near| compare_near(job, near, report))?;
    }
}

fn compare_near(job: &Job, mut entries: &[Entry], report: &mut Report) -> Result<()> {
    let indices = entries[0].n..entries[entries.len() - 1].n + 1;
    if GridSeries::Triangle.is_better_together(job, &indices, entries.len() as u64) {
        return GridSeries::Triangle.together(job, indices)?.run(
            job,
            &mut |first, counts: &[U256]| {
                let end = first + counts.len() as u64;
                let (due, later) = entries.split_at(entries.partition_point(|entry| entry.n < end));
                due.iter()
                    .for_each(|&entry| report.record(entry, counts[(entry.n - first) as usize]));
                entries = later;
                Ok(())
            },
        );
    }
    let grids: Vec<_> = entries.iter().map(|entry| grid_at(entry.n)).collect();
    for (&entry, count) in entries.iter().zip(GridValues::new(job, &grids, false)?.run(job)?) {
        report.record(entry, count);
    }
    Ok(())
}
