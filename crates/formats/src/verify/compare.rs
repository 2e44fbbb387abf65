//! Reads a file whole, so that a fault in it shows before any long work, and then recomputes it.

use std::io::Read;
use std::path::Path;

use super::collect::{self, Collected, Collector};
use super::naming::FileName;
use super::report::Report;
use super::spool::Entry;
use super::start::{self, Start};
use super::{Hints, census, diagnose, triangle};
use crate::read::{self, ReadOptions};
use latrect_core::Sequence;
use latrect_core::U256;
use latrect_core::unstable::Emitter;
use latrect_core::unstable::Job;
use latrect_core::unstable::single;
use latrect_core::{Error, Result};

/// How many single values share their work at a time.
const BATCH: usize = 1 << 12;

/// A file that has been read.
pub struct ReadFile {
    entries: Collected,
    start: Start,
    report: Report,
}

impl ReadFile {
    /// The `name`, if there is one, may tell the sequence, and stands in errors.
    pub fn new(job: &Job, input: impl Read, name: Option<&Path>, hints: &Hints) -> Result<Self> {
        let shown = name.map_or("the input".into(), |path| path.display().to_string());
        let name = FileName::new(
            &name.and_then(Path::file_name).unwrap_or_default().to_string_lossy(),
            job.dialect,
        );
        job.require(collect::BYTES + (4 << 20))?;
        let read_options = ReadOptions {
            buffer_bytes: (job.spare_bytes() - collect::BYTES) / 4,
            strict_from: name.is_b_file.then(|| name.guess(hints.sequence).first_index()),
            column: hints.column.as_deref(),
            has_offset: hints.offset.is_some(),
            dialect: job.dialect,
        };
        let read = || {
            let mut collector = Collector::new(job, read_options.buffer_bytes);
            // Another sequence's file may well have negative or huge terms, and its name is the cause.
            let mut findings = read::read(input, read_options, &mut |row| collector.push(row))
                .map_err(|error| match (error, name.refusal(hints.sequence)) {
                    (Error::Invalid(cause), Some(refusal)) => {
                        Error::Invalid(format!("{refusal}; also {cause}"))
                    }
                    (error, _) => error,
                })?;
            let sequence = name.sequence(hints.sequence, &mut findings)?;
            let start =
                start::settle(job, sequence, hints.offset, collector.extent()?, &mut findings)?;
            let report = Report::new(job.dialect, sequence, findings.warnings);
            Ok(Self { entries: collector.finish(start.n)?, start, report })
        };
        read().map_err(|error| match error {
            Error::Invalid(cause) => Error::Invalid(format!("{shown}: {cause}")),
            other => other,
        })
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> u64 {
        self.entries.bytes
    }

    /// What [`compare`] found.
    pub fn into_report(mut self, job: &Job) -> Result<Report> {
        self.report.diagnosis = diagnose::diagnosis(job, &self.report, self.start.is_stated)?;
        Ok(self.report)
    }
}

/// Checks the files' values against one table, and sparse ones above it against single values.
pub fn compare(job: &Job, files: &mut [ReadFile]) -> Result<()> {
    let job = &job.reserving(collect::BYTES.max(files.iter().map(ReadFile::bytes).sum()));
    let (triangles, mut files): (Vec<_>, Vec<_>) =
        files.iter_mut().partition(|file| file.report.sequence == Sequence::Triangle);
    for ReadFile { entries, report, .. } in triangles {
        triangle::compare(job, entries, report)?;
    }
    let table_end = census::table_end(files.iter().map(|file| &file.entries.census));
    if table_end > 0 {
        let mut sink = |first_n: u64, counts: &[U256]| {
            for ReadFile { entries, report, .. } in files.iter_mut() {
                while let Some(entry) = entries.next_below(first_n + counts.len() as u64)? {
                    report.record(entry, counts[(entry.n - first_n) as usize]);
                }
            }
            Ok(())
        };
        Emitter::new(0..table_end, Sequence::Rectangles, &mut sink).compute(job)?;
    }
    loop {
        let mut batch: Vec<(usize, Entry)> = Vec::new();
        for (place, file) in files.iter_mut().enumerate() {
            while batch.len() < BATCH
                && let Some(entry) = file.entries.next_below(u64::MAX)?
            {
                batch.push((place, entry));
            }
        }
        if batch.is_empty() {
            return Ok(());
        }
        let ns: Vec<u64> = batch.iter().map(|(_, entry)| entry.n).collect();
        for ((place, entry), count) in batch.into_iter().zip(single::rectangles(job, &ns)?) {
            files[place].report.record(entry, count);
        }
    }
}
