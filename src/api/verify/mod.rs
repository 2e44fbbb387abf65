//! Recomputing every value of a file or a store.

mod census;
mod collect;
mod compare;
mod coverage;
mod diagnose;
mod naming;
mod report;
mod spool;
mod start;
mod stored;
mod triangle;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use report::{Mismatch, Report};

use self::compare::{ReadFile, compare};
use self::naming::FileName;
use crate::api::options::Options;
use crate::base::error::{Error, Result};
use crate::engines::job::Job;

/// How many files share one table, since each may keep a scratch file open.
const MAX_SHARING: usize = 128;

/// Recomputes every value in a file, or in a store's folder.
///
/// It reads tables, lists, records, JSON, the OEIS's formats and packed `.absbp.xz` tables, with
/// gzip or xz around them. Unless the options name a sequence, it is the one that a label in the
/// file names, or else the file's name.
///
/// # Errors
///
/// If a number in the file is neither checked nor recognised as something else than a term,
/// it holds no values, or the run does not fit the memory
/// or is cancelled. Wrong values are no error: see [`Report::is_ok`].
pub fn verify(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let path = path.as_ref();
    if path.is_dir() {
        return Job::run(options, |job| stored::verify(job, path, options));
    }
    Job::run(options, |job| alone(job, read_path(job, path, options)?))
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
    Job::run(options, |job| alone(job, read_unnamed(job, input, options)?))
}

/// The result for each path, of which `-` is standard input. The files share the computing, so a
/// failure of that is the whole call's.
pub(crate) fn verify_each(paths: &[PathBuf], options: &Options) -> Result<Vec<Result<Report>>> {
    Job::run(options, |job| {
        let mut results: Vec<(usize, Result<Report>)> = Vec::new();
        let (mut places, mut files) = (Vec::new(), Vec::<ReadFile>::new());
        for (place, path) in paths.iter().enumerate() {
            let held = files.iter().map(ReadFile::bytes).sum();
            let rest = &job.reserving(held);
            if path.is_dir() && path != "-" {
                results.push((place, stored::verify(rest, path, options)));
            } else {
                let read = match path == "-" {
                    true => read_unnamed(rest, std::io::stdin(), options),
                    false => read_path(rest, path, options),
                };
                match read {
                    Ok(file) => {
                        places.push(place);
                        files.push(file);
                    }
                    Err(error) => results.push((place, Err(error))),
                }
            }
            job.meter.check()?;
            let is_full = files.len() == MAX_SHARING || held > job.spare_bytes() / 8;
            if is_full || place + 1 == paths.len() {
                compare(job, &mut files)?;
                results.extend(
                    places.drain(..).zip(files.drain(..).map(|file| file.into_report(job))),
                );
            }
        }
        results.sort_by_key(|&(place, _)| place);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    })
}

fn read_path(job: &Job, path: &Path, options: &Options) -> Result<ReadFile> {
    let name = FileName::new(&path.file_name().unwrap_or_default().to_string_lossy());
    let file = File::open(path)
        .map_err(|cause| Error::Invalid(format!("cannot read {}: {cause}", path.display())))?;
    ReadFile::new(job, file, &path.display().to_string(), &name, options)
}

fn read_unnamed(job: &Job, input: impl Read, options: &Options) -> Result<ReadFile> {
    ReadFile::new(job, input, "the input", &FileName::default(), options)
}

fn alone(job: &Job, mut file: ReadFile) -> Result<Report> {
    compare(job, std::slice::from_mut(&mut file))?;
    file.into_report(job)
}
