//! Recomputing every value of a file.

mod census;
mod collect;
mod compare;
mod coverage;
mod diagnose;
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
use latrect_core::Sequence;
use latrect_core::U256;
use latrect_core::unstable::Job;

/// What the user says of a file, where the file itself leaves it open.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    pub sequence: Option<Sequence>,
    pub column: Option<String>,
    pub offset: Option<u64>,
    pub height: Option<u64>,
    /// At least 2.
    pub modulus: Option<U256>,
}

/// The verdict on one file's contents. Its `name`, if it has one, may tell the sequence.
pub fn verify_bytes(
    job: &Job,
    input: impl Read,
    name: Option<&Path>,
    hints: &Hints,
) -> Result<Report> {
    let mut file = ReadFile::new(job, input, name, hints)?;
    compare(job, std::slice::from_mut(&mut file))?;
    file.into_report(job)
}
