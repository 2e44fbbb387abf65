//! Recomputing every value of a file.

mod census;
mod collect;
mod compare;
mod coverage;
mod diagnose;
mod entry;
mod grids;
mod naming;
mod report;
mod spool;
mod start;

use std::io::Read;
use std::path::Path;

pub use compare::{ReadFile, compare};
pub use report::{Mismatch, Report, printable};

use latrect_core::Result;
use latrect_core::unstable::job::{Job, Settings};

/// The verdict on one file's contents. Its `name`, if it has one, may tell the sequence.
pub fn verify_bytes(
    job: &Job,
    input: impl Read,
    name: Option<&Path>,
    settings: &Settings,
) -> Result<Report> {
    let mut file = ReadFile::new(job, input, name, settings)?;
    compare(job, std::slice::from_mut(&mut file))?;
    file.into_report(job)
}
