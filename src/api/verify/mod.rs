//! Recomputing every value of a file or a store.

mod collect;
mod diagnose;
mod report;
mod spool;
mod stored;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use report::{Mismatch, Report};

use self::collect::{Collected, Collector, Entry};
use crate::api::options::Options;
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::base::sequence::Sequence;
use crate::engines::emitter::Emitter;
use crate::engines::job::Job;
use crate::engines::single;
use crate::files::format;
use crate::files::format::ReadOptions;

/// How many single values share their work at a time.
const BATCH: usize = 1 << 12;

/// Recomputes every value in a file, or in a store's folder.
///
/// It reads b-files, CSV, JSON lines, lists and packed `.absbp.xz` tables, with gzip or xz around
/// them. Unless the options name a sequence, it is the one whose number is in the file's name.
///
/// # Errors
///
/// If any part of the file cannot be read, it holds no values, or the run does not fit the memory
/// or is cancelled. Wrong values are no error: see [`Report::is_ok`].
pub fn verify(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let path = path.as_ref();
    if path.is_dir() {
        return Job::run(options, |job| stored::verify(job, path));
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let named = Sequence::ALL.into_iter().find(|sequence| name.contains(&sequence.oeis()[1..]));
    let is_b_file = name
        .strip_prefix('b')
        .and_then(|rest| rest.get(..6))
        .is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()));
    let file = File::open(path)
        .map_err(|cause| Error::Invalid(format!("cannot read {}: {cause}", path.display())))?;
    let sequence = options.sequence.or(named).unwrap_or_default();
    Job::run(options, |job| rows(job, file, &path.display().to_string(), sequence, is_b_file))
}

/// Like [`verify`], for the contents of a file.
///
/// ```
/// let report = latrect::verify_reader("0, 1, 10, 45, 130".as_bytes(), &latrect::Options::new())?;
/// assert_eq!((report.checked, report.wrong), (5, 1));
/// assert_eq!(report.first_wrong[0].n, 4);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// As for [`verify`].
pub fn verify_reader(input: impl Read + Send, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        rows(job, input, "the input", options.sequence.unwrap_or_default(), false)
    })
}

/// The whole file is read before any long work, so that a fault in it shows at once.
fn rows(
    job: &Job,
    input: impl Read,
    name: &str,
    sequence: Sequence,
    is_b_file: bool,
) -> Result<Report> {
    job.require(collect::BYTES + (4 << 20))?;
    let read_options = ReadOptions {
        buffer_bytes: (job.spare_bytes() - collect::BYTES) / 4,
        strict_from: is_b_file.then(|| sequence.first_index()),
    };
    let mut collector = Collector::new(job, sequence, read_options.buffer_bytes);
    let read = format::read(input, read_options, &mut |row| collector.push(row))
        .and_then(|warnings| Ok((warnings, collector.finish()?)));
    let (mut warnings, collected) = read.map_err(|error| match error {
        Error::Invalid(cause) => Error::Invalid(format!("{name}: {cause}")),
        other => other,
    })?;
    warnings.extend(collected.warning.clone());
    let mut report = Report::new(sequence, warnings);
    let has_indices = collected.has_indices;
    compare(
        &job.reserving(collect::BYTES + size_of_val(&collected.strays[..]) as u64),
        collected,
        &mut report,
    )?;
    report.diagnosis = diagnose::diagnosis(job, &report, has_indices)?;
    Ok(report)
}

fn compare(job: &Job, collected: Collected, report: &mut Report) -> Result<()> {
    let Collected { mut ascending, mut strays, table_end, .. } = collected;
    strays.sort_unstable_by_key(|entry| entry.n);
    let mut strays = strays.into_iter().peekable();
    let mut next = ascending.next()?;
    // Every entry below `end`, from either source.
    let mut next_below = |end: u64| -> Result<Option<Entry>> {
        match next {
            Some(entry) if entry.n < end => Ok(std::mem::replace(&mut next, ascending.next()?)),
            _ => Ok(strays.next_if(|entry| entry.n < end)),
        }
    };
    if table_end > 0 {
        let mut sink = |first_n: u64, counts: &[U256]| {
            while let Some(entry) = next_below(first_n + counts.len() as u64)? {
                report.record(entry, counts[(entry.n - first_n) as usize]);
            }
            Ok(())
        };
        Emitter::new(0..table_end, Sequence::Rectangles, &mut sink).compute(job)?;
    }
    loop {
        let batch: Vec<Entry> = std::iter::from_fn(|| next_below(u64::MAX).transpose())
            .take(BATCH)
            .collect::<Result<_>>()?;
        if batch.is_empty() {
            return Ok(());
        }
        let counts =
            single::rectangles(job, &batch.iter().map(|entry| entry.n).collect::<Vec<_>>())?;
        batch.into_iter().zip(counts).for_each(|(entry, count)| report.record(entry, count));
    }
}
