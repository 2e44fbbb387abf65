//! Grids that are not square: rows of one height, the triangle A289832, and whole arrays.

use std::ops::Range;

use super::call::Call;
use super::options::Options;
use crate::base::engine::Engine;
use crate::base::error::{Error, Result};
use crate::base::limits::{MAX_TABLE_N, MAX_VALUE_N};
use crate::base::needs::Needs;
use crate::base::notice::NoticeKind;
use crate::base::number::U256;
use crate::base::sequence::{Sequence, SequenceKind};
use crate::engines::emitter::TermSink;
use crate::engines::euclid::Route;
use crate::engines::grid::series::{GridSeries, SeriesPlan};
use crate::engines::grid::sheet::GridSheet;
use crate::engines::grid::sides::GridSides;
use crate::engines::grid::value;
use crate::engines::job::Job;

/// Takes the rows of an array, in order.
type RowSink<'a> = dyn FnMut(&[u128]) + Send + 'a;

/// The counts on every grid up to `n×k`, row by row: entry `i·k + j` is `R(i + 1, j + 1)`.
///
/// # Errors
///
/// If `n·k` passes [`MAX_TABLE_N`], the run does not fit the memory or is cancelled, or a check
/// fails. If the options name a height, an engine, or a sequence other than the rectangles or the
/// oblique ones.
pub fn grid(n: u64, k: u64, options: &Options) -> Result<Vec<u128>> {
    let mut counts = Vec::new();
    stream_grid(GridSides::new(n, k), options, size_of::<u128>() as u64, &mut |line| {
        // Only now is the memory known to be there.
        counts.reserve_exact((n * k) as usize - counts.len());
        counts.extend_from_slice(line);
    })?;
    Ok(counts)
}

/// Streams the entries of [`grid`] to a sink that keeps `kept_bytes` of each.
pub fn stream_grid(
    sides: GridSides,
    options: &Options,
    kept_bytes: u64,
    sink: &mut RowSink,
) -> Result<()> {
    let call = Call::Grid { sides, kept_bytes };
    call.run(options, |job| ArrayPlan::new(job, sides, options, kept_bytes)?.run(sink))
}

/// An array of counts that is known to fit the memory.
pub(super) struct ArrayPlan {
    job: Job,
    sheet: GridSheet,
    with_aligned: bool,
    check: bool,
    pub needs: Needs,
}

impl ArrayPlan {
    pub fn new(job: &Job, sides: GridSides, options: &Options, kept_bytes: u64) -> Result<Self> {
        let GridSides { n, k } = sides;
        if n.saturating_mul(k).max(n).max(k) > MAX_TABLE_N {
            return Err(Error::Invalid(format!("a grid has at most 2^35 entries, not {n}×{k}")));
        }
        let subject = "an array of grids";
        let with_aligned = match (options.sequence_or_default().kind(), options.height) {
            (SequenceKind::OfEuclid(..), _) => {
                return Err(options.sequence_or_default().refusal_of_euclid(subject));
            }
            (_, Some(_)) | (SequenceKind::TriangleOfGrids, _) => {
                return Err(Error::Invalid(
                    "a grid has every height up to k, so neither a height nor A289832 applies to it"
                        .into(),
                ));
            }
            (SequenceKind::OnSquares(_), None) => {
                return Err(squares_only(options.sequence_or_default(), subject));
            }
            (SequenceKind::OnAnyGrid { with_aligned }, None) => with_aligned,
        };
        require_support(options, subject)?;
        let (job, sheet) =
            (job.reserving(kept_bytes * n * k + 16 * k), GridSheet { ns: 1..n + 1, height: k });
        let needs = match n * k {
            0 => Needs::default(),
            _ => sheet.needs(&job).fit(&job)?.then(check_needs(&job, sides, options)),
        };
        Ok(Self { job, sheet, with_aligned, check: options.check, needs })
    }

    fn run(self, sink: &mut RowSink) -> Result<()> {
        let Self { ref job, sheet, with_aligned, check, needs } = self;
        if sheet.ns.is_empty() || sheet.height == 0 {
            return Ok(());
        }
        job.meter.expect(needs.cost);
        let (mut line, mut last_tilted) = (Vec::new(), 0);
        sheet.run(job, &mut |n, tilted| {
            let term = |(k, &tilted): (u64, &u128)| match with_aligned {
                true => tilted + GridSides::new(n, k).aligned().wrapping_to::<u128>(),
                false => tilted,
            };
            line.clear();
            line.extend((1..).zip(&tilted[1..]).map(term));
            last_tilted = tilted[tilted.len() - 1];
            sink(&line);
            Ok(())
        })?;
        if check { check_last(job, sheet.last(), U256::from(last_tilted)) } else { Ok(()) }
    }
}

/// Which grid an index stands for, unless that is a square one.
pub(super) fn series(height: Option<u64>, options: &Options) -> Result<Option<GridSeries>> {
    match (options.sequence_or_default().kind(), height) {
        (SequenceKind::OfEuclid(..), Some(_)) => {
            Err(options.sequence_or_default().refusal_of_euclid("a height"))
        }
        (SequenceKind::OfEuclid(..), None) => Ok(None),
        (SequenceKind::TriangleOfGrids, Some(_)) => Err(Error::Invalid(
            "A289832 runs through every height, so it takes an index and no height".into(),
        )),
        (SequenceKind::TriangleOfGrids, None) => {
            require_support(options, "A289832").map(|()| Some(GridSeries::Triangle))
        }
        (SequenceKind::OnAnyGrid { .. } | SequenceKind::OnSquares(_), Some(height))
            if height > MAX_VALUE_N =>
        {
            Err(Error::Invalid(format!("a height is at most 2^48, not {height}")))
        }
        (SequenceKind::OnAnyGrid { .. } | SequenceKind::OnSquares(_), _) => {
            Ok(height.map(GridSeries::OfHeight))
        }
    }
}

fn squares_only(sequence: Sequence, subject: &str) -> Error {
    refusal(&format!("{sequence} ({})", sequence.oeis()), subject)
}

fn refusal(what: &str, subject: &str) -> Error {
    Error::Invalid(format!("{what} is for square grids only, and cannot be used with {subject}"))
}

/// Refuses the settings that only square grids have. `subject` names what is not square.
pub(super) fn require_support(options: &Options, subject: &str) -> Result<()> {
    let settings = [
        (options.store.is_some(), "a store"),
        (options.checkpoint.is_some(), "a checkpoint"),
        (options.engine != Engine::default(), "the choice of an engine"),
    ];
    if let Some((_, what)) = settings.into_iter().find(|&(is_asked, _)| is_asked) {
        return Err(refusal(what, subject));
    }
    match options.sequence_or_default().kind() {
        SequenceKind::OnAnyGrid { .. } | SequenceKind::TriangleOfGrids => Ok(()),
        SequenceKind::OnSquares(_) => Err(squares_only(options.sequence_or_default(), subject)),
        SequenceKind::OfEuclid(..) => Err(options.sequence_or_default().refusal_of_euclid(subject)),
    }
}

/// A table of grids that are not square, which is known to fit the memory.
pub(super) struct GridTermsPlan {
    series: GridSeries,
    counts: SeriesPlan,
    last: GridSides,
    sequence: Sequence,
    check: bool,
    pub needs: Needs,
}

impl GridTermsPlan {
    /// `indices` must not be empty.
    pub fn new(
        job: &Job,
        series: GridSeries,
        indices: Range<u64>,
        options: &Options,
    ) -> Result<Self> {
        let (last, counts) = (series.grid_at(indices.end - 1), series.plan(job, indices)?);
        let needs = counts.needs.then(check_needs(job, last, options));
        Ok(Self {
            series,
            counts,
            last,
            sequence: options.sequence_or_default(),
            check: options.check,
            needs,
        })
    }

    pub fn run(self, job: &Job, sink: &mut TermSink) -> Result<()> {
        job.meter.expect(self.needs.cost - self.counts.needs.cost);
        let (mut last_count, mut terms) = (U256::ZERO, Vec::new());
        self.counts.run(job, &mut |first, counts| {
            last_count = counts.last().copied().unwrap_or(last_count);
            if self.sequence.counts_every_rectangle() {
                return sink(first, counts);
            }
            let term = |(index, &count): (u64, &U256)| {
                let GridSides { n, k } = self.series.grid_at(index);
                self.sequence.term_on(n, k, count)
            };
            terms.clear();
            terms.extend((first..).zip(counts).map(term));
            sink(first, &terms)
        })?;
        if self.check {
            check_last(job, self.last, last_count - self.last.aligned())
        } else {
            Ok(())
        }
    }
}

fn check_needs(job: &Job, sides: GridSides, options: &Options) -> Needs {
    let cost = if options.check { value::needs(job, sides, &[Route::Second], 1).cost } else { 0.0 };
    Needs::in_memory(cost, 0)
}

/// Fails unless the second route finds the same `tilted` rectangles on the last grid.
fn check_last(job: &Job, sides: GridSides, tilted: U256) -> Result<()> {
    value::confirm(job, sides, tilted, Route::Second)?;
    let message = format!("check passed: floor sums give the same {sides}");
    job.meter.notice(NoticeKind::CheckPassed, message);
    Ok(())
}
