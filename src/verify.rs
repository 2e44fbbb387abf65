//! Recomputing every value of a file or a store.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use latrect_formats::{ReadFile, Report, compare, printable, verify_bytes};
use latrect_store::StoreFolder;

use crate::options::{Options, on_this_machine};
use latrect_core::unstable::job::{Job, Settings};
use latrect_core::{Error, MAX_VALUE_N, Result};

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
/// If a line with an integer does not fit the file's shape, a column that is not checked looks like
/// terms, the file holds no values, or the run does not fit the memory or is cancelled. Wrong values
/// are no error: see [`Report::is_ok`].
pub fn verify(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    verify_path(path.as_ref(), &options.0)
}

/// [`verify`], for settings from any interface.
pub fn verify_path(path: &Path, settings: &Settings) -> Result<Report> {
    if path.is_dir() {
        return run(settings, |job| verify_store(job, path, settings));
    }
    run(settings, |job| verify_bytes(job, open(path)?, Some(path), settings))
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
    verify_input(input, &options.0)
}

/// [`verify_reader`], for settings from any interface.
pub fn verify_input(input: impl Read + Send, settings: &Settings) -> Result<Report> {
    run(settings, |job| verify_bytes(job, input, None, settings))
}

/// The result for each path, of which `-` is standard input. The files share the computing, so a
/// failure of that is the whole call's.
pub fn verify_each(paths: &[PathBuf], settings: &Settings) -> Result<Vec<Result<Report>>> {
    run(settings, |job| {
        let mut results: Vec<(usize, Result<Report>)> = Vec::new();
        let (mut places, mut files) = (Vec::new(), Vec::<ReadFile>::new());
        for (place, path) in paths.iter().enumerate() {
            let held = files.iter().map(ReadFile::bytes).sum();
            let rest = &job.reserving(held);
            if path.is_dir() && path != "-" {
                results.push((place, verify_store(rest, path, settings)));
            } else {
                let read = match path == "-" {
                    true => ReadFile::new(rest, std::io::stdin(), None, settings),
                    false => {
                        open(path).and_then(|file| ReadFile::new(rest, file, Some(path), settings))
                    }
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

/// Checks what the settings say of the files, and runs `work`.
fn run<T: Send>(settings: &Settings, work: impl FnOnce(&Job) -> Result<T> + Send) -> Result<T> {
    if let Some(height) = settings.height.filter(|&height| height > MAX_VALUE_N) {
        return Err(Error::Invalid(format!("a height is at most 2^48, not {height}")));
    }
    if settings.modulus.is_some_and(|modulus| modulus < 2) {
        return Err(Error::Invalid("the modulus must be at least 2".into()));
    }
    Job::run(&on_this_machine(&Settings { modulus: None, ..settings.clone() })?, work)
}

fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|cause| {
        Error::Invalid(printable(&format!("cannot read {}: {cause}", path.display())))
    })
}

fn verify_store(job: &Job, folder: &Path, settings: &Settings) -> Result<Report> {
    let shown = printable(&folder.display().to_string());
    if settings.column.is_some() || settings.offset.is_some() {
        let [column, offset] = ["column", "offset"].map(|name| job.dialect.setting(name));
        return Err(Error::Invalid(format!(
            "{shown} is a folder; {column} and {offset} are for files"
        )));
    }
    if settings.height.is_some() || settings.modulus.is_some() {
        return Err(Error::Invalid(format!(
            "{shown} is a folder, and a store has whole terms on square grids; a height and a \
             modulus are for files"
        )));
    }
    let sequence = settings.sequence.unwrap_or_default().on_squares("a store")?;
    let mut report = Report::new(job.dialect, sequence, Vec::new());
    let record = |n, term, rectangles| report.record_stored(n, term, rectangles);
    let damage =
        StoreFolder(folder.into()).verify(job, sequence, record).map_err(|error| match error {
            Error::Invalid(cause) => Error::Invalid(printable(&cause)),
            other => other,
        })?;
    report.damage = damage.iter().map(|damage| printable(damage)).collect();
    Ok(report)
}
