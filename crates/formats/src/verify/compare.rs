//! Reads a file whole, so that a fault in it shows before any long work, and then recomputes it.

use std::io::Read;
use std::path::Path;

use super::collect::{self, Collected, Collector};
use super::naming::FileName;
use super::report::{Report, printable};
use super::spool::Entry;
use super::start::{self, Start};
use super::{Hints, census, diagnose, grids};
use crate::read::{self, Doubt, ReadOptions};
use latrect_core::Sequence;
use latrect_core::U256;
use latrect_core::unstable::Emitter;
use latrect_core::unstable::Job;
use latrect_core::unstable::{GridSeries, Quantity, Terms, single};
use latrect_core::{Error, Result};

/// How many single values share their work at a time.
const BATCH: usize = 1 << 12;

/// A file that has been read.
pub struct ReadFile {
    entries: Collected,
    start: Start,
    report: Report,
    /// Its name in errors.
    shown: String,
    objection: Option<String>,
    doubt: Option<Doubt>,
}

/// Refuses a sequence that has no terms for the grids of a height, or of a file's rows.
fn require_any_grid(job: &Job, sequence: Sequence, has_own_grids: bool) -> Result<()> {
    let (name, height) = (sequence.oeis(), job.dialect.setting("height"));
    Err(Error::Invalid(match (sequence.terms(), has_own_grids) {
        (Terms::OnAnyGrid { .. }, _) => return Ok(()),
        (Terms::TriangleOfGrids, true) => format!(
            "the rows give grids, but {name} has one index; write the triangle's rows, or for sides \
             that count points give {}",
            job.dialect.sequence(Sequence::Rectangles)
        ),
        (Terms::OfEuclid(..), true) => format!("{name} counts on no grid, but some rows give one"),
        (_, true) => format!("{name} is for square grids only, and some rows give others"),
        (_, false) => format!("{name} takes no height; leave out {height}"),
    }))
}

impl ReadFile {
    /// The `name`, if there is one, may tell the sequence, and stands in errors.
    pub fn new(job: &Job, input: impl Read, name: Option<&Path>, hints: &Hints) -> Result<Self> {
        let shown = name.map_or("the input".into(), |path| printable(&path.display().to_string()));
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
            may_fall: hints.modulus.is_some()
                || hints.height.is_some()
                || name.guess(hints.sequence).quantity() == Quantity::Remainders,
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
            collector.settle_sides(hints.height, &mut findings)?;
            let start = start::settle(job, sequence, hints, collector.extent()?, &mut findings)?;
            let entries = collector.finish(start.n)?;
            if hints.height.is_some() || !entries.grids.is_empty() {
                require_any_grid(job, sequence, hints.height.is_none())?;
            }
            let mut report = Report::new(job.dialect, sequence, findings.warnings);
            (report.height, report.modulus, report.unchecked) =
                (hints.height, hints.modulus, findings.unchecked);
            let (objection, doubt) = (findings.objection, findings.doubt);
            Ok(Self { entries, start, report, shown: shown.clone(), objection, doubt })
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

    /// The greatest index among its rows.
    pub fn last_index(&self) -> u64 {
        self.start.last
    }

    /// What [`compare`] found, unless that leaves the file's meaning open.
    pub fn into_report(mut self, job: &Job) -> Result<Report> {
        self.report.diagnosis = diagnose::diagnosis(job, &self.report, self.start.is_stated)?;
        let Report { checked, wrong, ref diagnosis, .. } = self.report;
        // One or two values may fit a diagnosis by chance.
        let is_to_blame = |doubt: &Doubt| {
            (diagnosis.is_none() || wrong < 3) && 2 * wrong > checked.saturating_sub(doubt.place)
        };
        let doubt = self.doubt.filter(is_to_blame).map(|doubt| doubt.refusal);
        match doubt.or(self.objection.filter(|_| wrong == 0)) {
            Some(refusal) => Err(Error::Invalid(format!("{}: {refusal}", self.shown))),
            None => Ok(self.report),
        }
    }
}

/// Checks the files' values against one table, and sparse ones above it against single values.
pub fn compare(job: &Job, files: &mut [ReadFile]) -> Result<()> {
    let job = &job.reserving(collect::BYTES.max(files.iter().map(ReadFile::bytes).sum()));
    let mut on_squares = Vec::new();
    for file in files {
        let ReadFile { entries, report, .. } = file;
        let is_triangle = matches!(report.sequence.terms(), Terms::TriangleOfGrids);
        match report
            .height
            .map(GridSeries::OfHeight)
            .or(is_triangle.then_some(GridSeries::Triangle))
        {
            Some(series) => grids::compare_series(job, series, entries, report)?,
            None => on_squares.push(file),
        }
    }
    let quantity = |file: &&mut ReadFile| file.report.sequence.quantity();
    on_squares.sort_by_key(quantity);
    for alike in on_squares.chunk_by_mut(|a, b| quantity(a) == quantity(b)) {
        compare_squares(job, quantity(&alike[0]), alike)?;
    }
    on_squares
        .into_iter()
        .try_for_each(|file| grids::compare_rows(job, &mut file.entries.grids, &mut file.report))
}

fn compare_squares(job: &Job, quantity: Quantity, files: &mut [&mut ReadFile]) -> Result<()> {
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
        Emitter::of_quantity(0..table_end, quantity, &mut sink).compute(job)?;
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
        for ((place, entry), count) in
            batch.into_iter().zip(single::quantities(job, quantity, &ns)?)
        {
            files[place].report.record(entry, count);
        }
    }
}
