//! Recomputing values on grids that need not be square.

use super::collect::Collected;
use super::entry::{Entry, GridEntry};
use super::report::Report;
use latrect_core::unstable::job::Job;
use latrect_core::unstable::recompute::{GridSeries, GridValues};
use latrect_core::{Result, U256};

/// How many entries are held at a time, if the memory allows.
const BATCH: u64 = 1 << 21;
/// With its grid and its count.
const ENTRY_BYTES: u64 = 4 * size_of::<Entry>() as u64;

/// Checks entries whose indices stand for the grids of `series`.
pub(super) fn compare_series(
    job: &Job,
    series: GridSeries,
    entries: &mut Collected,
    report: &mut Report,
) -> Result<()> {
    let len = (job.spare_bytes() / 2 / ENTRY_BYTES).clamp(1, BATCH);
    let job = &job.reserving(len * ENTRY_BYTES);
    loop {
        let batch = std::iter::from_fn(|| entries.next_below(u64::MAX).transpose());
        let batch: Vec<Entry> = batch.take(len as usize).collect::<Result<_>>()?;
        if batch.is_empty() {
            return Ok(());
        }
        count(job, series, &batch, |entry| entry.n, |&entry, count| report.record(entry, count))?;
    }
}

/// Checks rows that give their own grids. Those with the same shorter side share their work.
pub(super) fn compare_rows(job: &Job, rows: &mut [GridEntry], report: &mut Report) -> Result<()> {
    rows.sort_unstable_by_key(|row| (row.lying().k, row.lying().n));
    rows.chunk_by(|a, b| a.lying().k == b.lying().k).try_for_each(|rows| {
        let series = GridSeries::OfHeight(rows[0].lying().k);
        count(job, series, rows, |row| row.lying().n, |&row, count| report.record_grid(row, count))
    })
}

/// Hands `record` the rectangles for each of `items`, whose indices in `series` must not fall.
fn count<T: Sync>(
    job: &Job,
    series: GridSeries,
    items: &[T],
    index: fn(&T) -> u64,
    mut record: impl FnMut(&T, U256) + Send,
) -> Result<()> {
    // Starting anew at the triangle's row r takes about as long as r^1.5 terms do.
    let is_near =
        |a: &T, b: &T| (index(b) - index(a)) as f64 <= 4.0 * (index(a) as f64).powf(0.75) + 16.0;
    for mut near in items.chunk_by(is_near) {
        let indices = index(&near[0])..index(&near[near.len() - 1]) + 1;
        if series.is_better_together(job, &indices, near.len() as u64) {
            series.together(job, indices)?.run(job, &mut |first, counts: &[U256]| {
                let end = first + counts.len() as u64;
                let (due, later) = near.split_at(near.partition_point(|item| index(item) < end));
                due.iter().for_each(|item| record(item, counts[(index(item) - first) as usize]));
                near = later;
                Ok(())
            })?;
        } else {
            let grids: Vec<_> = near.iter().map(|item| series.grid_at(index(item))).collect();
            let counts = GridValues::new(job, &grids, false)?.run(job)?;
            near.iter().zip(counts).for_each(|(item, count)| record(item, count));
        }
    }
    Ok(())
}
