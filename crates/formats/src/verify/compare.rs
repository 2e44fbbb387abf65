//! Reads a file whole, so that a fault in it shows before any long work, and then recomputes it.

use std::io::Read;
use std::path::Path;

use super::collect::{self, Collected, Collector};
use super::entry::Entry;
use super::naming::FileName;
use super::report::{Mismatch, Report, printable};
use super::start::{self, Start};
use super::{census, diagnose, grids};
use crate::read::{self, ReadOptions};
use latrect_core::unstable::job::{Job, Quantity, SequenceKind, Settings};
use latrect_core::unstable::recompute::{GridSeries, single};
use latrect_core::unstable::storage::Emitter;
use latrect_core::{Error, Result, Sequence, U256};

/// How many single values share their work at a time.
const BATCH: usize = 1 << 12;

/// A file that has been read.
pub struct ReadFile {
    entries: Collected,
    start: Start,
    report: Report,
    /// Its name in errors.
    shown: String,
    has_indices: bool,
}

/// Refuses a sequence that has no terms for the grids of a height, or of a file's rows.
fn require_any_grid(job: &Job, sequence: Sequence, has_own_grids: bool) -> Result<()> {
    let (name, height) = (sequence.oeis(), job.dialect.setting("height"));
    Err(Error::Invalid(match (sequence.kind(), has_own_grids) {
        (SequenceKind::OnAnyGrid { .. }, _) => return Ok(()),
        (SequenceKind::TriangleOfGrids, true) => format!(
            "the rows give grids, but {name} has one index; write the triangle's rows, or for sides \
             that count points give {}",
            job.dialect.sequence(Sequence::Rectangles)
        ),
        (SequenceKind::OfEuclid(..), true) => {
            format!("{name} counts on no grid, but some rows give one")
        }
        (_, true) => format!("{name} is for square grids only, and some rows give others"),
        (_, false) => format!("{name} takes no height; leave out {height}"),
    }))
}

impl ReadFile {
    /// The `name`, if there is one, may tell the sequence, and stands in errors.
    pub fn new(
        job: &Job,
        input: impl Read,
        name: Option<&Path>,
        settings: &Settings,
    ) -> Result<Self> {
        let shown = name.map_or("the input".into(), |path| printable(&path.display().to_string()));
        let name = FileName::new(
            &name.and_then(Path::file_name).unwrap_or_default().to_string_lossy(),
            job.dialect,
        );
        job.require(collect::BYTES + read::BYTES + (1 << 20))?;
        let quarter = (job.spare_bytes() - collect::BYTES - read::BYTES) / 4;
        let read_options = ReadOptions {
            decoder_bytes: 3 * quarter,
            strict_from: name.is_b_file.then(|| name.guess(settings.sequence).first_index()),
            column: settings.column.as_deref(),
            has_offset: settings.offset.is_some(),
            dialect: job.dialect,
        };
        let read = || {
            let mut collector = Collector::new(job, quarter, settings.height);
            // Another sequence's file may well have negative or huge terms, and its name is the cause.
            let mut findings = read::read(input, read_options, &mut |row| collector.push(row))
                .map_err(|error| match (error, name.refusal(settings.sequence)) {
                    (Error::Invalid(cause), Some(refusal)) => {
                        Error::Invalid(format!("{refusal}; also {cause}"))
                    }
                    (error, _) => error,
                })?;
            let sequence = name.sequence(settings.sequence, &mut findings)?;
            let (has_sides, has_indices) = (collector.has_sides, collector.extent()?.has_indices);
            let start = start::settle(job, sequence, settings, collector.extent()?, &mut findings)?;
            let entries = collector.finish(start.n)?;
            let is_on_squares = matches!(sequence.kind(), SequenceKind::OnSquares(_));
            if settings.height.is_some() || !entries.grids.is_empty() || has_sides && !is_on_squares
            {
                require_any_grid(job, sequence, settings.height.is_none())?;
            }
            let mut report = Report::new(job.dialect, sequence, findings.warnings);
            (report.height, report.modulus, report.unchecked) =
                (settings.height, settings.modulus, findings.unchecked);
            Ok(Self { entries, start, report, shown: shown.clone(), has_indices })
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
        let (report, start) = (&mut self.report, self.start);
        report.diagnosis = diagnose::diagnosis(job, report, start.is_stated)?;
        let is_far = |it: &&Mismatch| it.found >> 1 > it.expected || it.expected >> 1 > it.found;
        if report.has_own_grids
            && !report.has_telling_match
            && report.diagnosis.is_none()
            && report.modulus.is_none()
            && let Some(Mismatch { line, .. }) = report.first_wrong.iter().find(is_far)
        {
            return Err(Error::Invalid(format!(
                "{}: line {line}: {}, but the values are far from those grids' counts; if a column \
                 is no side, name the columns in a header without k, or give {}",
                self.shown,
                start.reading,
                job.dialect.setting("column")
            )));
        }
        let is_mostly_wrong = 2 * report.wrong > report.checked;
        report.reading = match is_mostly_wrong && !self.has_indices {
            true => Some(format!(
                "{}, and go on in steps of one; if not, give {}, or write n before each",
                start.reading,
                job.dialect.setting("offset")
            )),
            false => (is_mostly_wrong || start.is_by_size).then_some(start.reading),
        };
        Ok(self.report)
    }
}

/// Checks the files' values against one table, and sparse ones above it against single values.
pub fn compare(job: &Job, files: &mut [ReadFile]) -> Result<()> {
    let job = &job.reserving(collect::BYTES.max(files.iter().map(ReadFile::bytes).sum()));
    let mut on_squares = Vec::new();
    for file in files {
        let ReadFile { entries, report, .. } = file;
        let is_triangle = matches!(report.sequence.kind(), SequenceKind::TriangleOfGrids);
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
