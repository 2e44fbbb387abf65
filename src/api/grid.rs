//! Grids that are not square: single ones, rows of one height, the triangle, and whole arrays.

use std::ops::Range;

use crate::api::options::Options;
use crate::base::engine::Engine;
use crate::base::error::{Error, Result};
use crate::base::limits::{MAX_TABLE_N, MAX_VALUE_N};
use crate::base::number::U256;
use crate::base::sequence::Sequence;
use crate::engines::emitter::TermSink;
use crate::engines::grid::series::{self, GridSeries};
use crate::engines::grid::sheet::GridSheet;
use crate::engines::grid::sides::GridSides;
use crate::engines::grid::value;
use crate::engines::job::Job;
use crate::engines::single::pairs::Route;

/// The counts on every grid up to `n×k`, row by row: entry `i·k + j` is `R(i + 1, j + 1)`.
///
/// ```
/// assert_eq!(latrect::grid(3, 4, &latrect::Options::new())?[8..], [0, 3, 10, 20]);
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// # Errors
///
/// If `n·k` passes [`MAX_TABLE_N`], the run does not fit the memory or is cancelled, or a check
/// fails. If the options name a height, a store, a checkpoint, an engine, or a sequence other than
/// the rectangles or the oblique ones.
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
pub(crate) fn stream_grid(
    sides: GridSides,
    options: &Options,
    kept_bytes: u64,
    sink: &mut (dyn FnMut(&[u128]) + Send),
) -> Result<()> {
    let GridSides { n, k } = sides;
    if n.saturating_mul(k).max(n).max(k) > MAX_TABLE_N {
        return Err(Error::Invalid(format!("a grid has at most 2^35 entries, not {n}×{k}")));
    }
    if options.height.is_some() || options.sequence == Some(Sequence::Triangle) {
        return Err(Error::Invalid(
            "a grid has every height up to k, so neither a height nor A289832 applies to it".into(),
        ));
    }
    require_support(options, "an array of grids")?;
    Job::run(options, |job| {
        if n * k == 0 {
            return Ok(());
        }
        let (job, sheet) =
            (&job.reserving(kept_bytes * n * k + 16 * k), GridSheet { ns: 1..n + 1, height: k });
        sheet.needs(job).announce(job)?;
        expect_check(job, sides, options);
        let (is_oblique, mut line) = (options.sequence == Some(Sequence::Oblique), Vec::new());
        sheet.run(job, &mut |n, tilted| {
            let term = |(k, &tilted): (u64, &u128)| match is_oblique {
                true => tilted,
                false => tilted + GridSides::new(n, k).aligned().wrapping_to::<u128>(),
            };
            line.clear();
            line.extend((1..).zip(&tilted[1..]).map(term));
            sink(&line);
            Ok(())
        })?;
        check_last(job, sides, U256::from(line[line.len() - 1]), options)
    })
}

/// What an index stands for, unless that is a square grid.
pub(crate) fn series(height: Option<u64>, options: &Options) -> Result<Option<GridSeries>> {
    match (height, options.sequence == Some(Sequence::Triangle)) {
        (Some(_), true) => Err(Error::Invalid(
            "A289832 runs through every height, so it takes an index and no height".into(),
        )),
        (Some(height), _) if height > MAX_VALUE_N => {
            Err(Error::Invalid(format!("a height is at most 2^48, not {height}")))
        }
        (Some(height), _) => Ok(Some(GridSeries::OfHeight(height))),
        (None, true) => require_support(options, "A289832").map(|()| Some(GridSeries::Triangle)),
        (None, false) => Ok(None),
    }
}

/// Refuses what only square grids have.
pub(crate) fn require_support(options: &Options, subject: &str) -> Result<()> {
    let lacking = [
        (options.store.is_some(), "a store"),
        (options.checkpoint.is_some(), "a checkpoint"),
        (options.engine != Engine::default(), "the choice of an engine"),
        (options.sequence == Some(Sequence::NonsquareQuarter), "nonsquare-quarter (A122225)"),
    ];
    match lacking.into_iter().find(|&(is_asked, _)| is_asked) {
        Some((_, what)) => Err(Error::Invalid(format!(
            "{what} is for square grids only, and cannot be used with {subject}"
        ))),
        None => Ok(()),
    }
}

/// The term of each grid, in their order.
pub(crate) fn values(grids: &[GridSides], options: &Options) -> Result<Vec<U256>> {
    require_support(options, "a width and a height that differ")?;
    Job::run(options, |job| {
        let counts = series::rectangles(job, grids, options.check)?;
        if options.check {
            let what = if let [sides] = grids { sides.to_string() } else { "values".into() };
            job.meter.notice(&format!("check passed: a second route gives the same {what}"));
        }
        Ok(grids
            .iter()
            .zip(counts)
            .map(|(&sides, count)| count - left_out(sides, options))
            .collect())
    })
}

/// Streams the terms `indices` to a sink that keeps `kept_bytes` of each.
pub(crate) fn terms(
    series: GridSeries,
    indices: Range<u64>,
    options: &Options,
    kept_bytes: u64,
    sink: &mut TermSink,
) -> Result<()> {
    require_support(options, "a height")?;
    Job::run(options, |job| {
        if indices.is_empty() {
            return Ok(());
        }
        let job = &job.reserving(kept_bytes * (indices.end - indices.start));
        let (sides, mut last, mut terms) =
            (series.grid_at(indices.end - 1), U256::ZERO, Vec::new());
        expect_check(job, sides, options);
        series.stream(job, indices, &mut |first, counts| {
            let term =
                |(index, &count): (u64, &U256)| count - left_out(series.grid_at(index), options);
            terms.clear();
            match options.sequence {
                Some(Sequence::Oblique) => terms.extend((first..).zip(counts).map(term)),
                _ => terms.extend_from_slice(counts),
            }
            last = terms.last().copied().unwrap_or(last);
            sink(first, &terms)
        })?;
        check_last(job, sides, last, options)
    })
}

/// The rectangles that the options' sequence does not count.
fn left_out(sides: GridSides, options: &Options) -> U256 {
    if options.sequence == Some(Sequence::Oblique) { sides.aligned() } else { U256::ZERO }
}

fn expect_check(job: &Job, sides: GridSides, options: &Options) {
    if options.check {
        job.meter.expect(value::needs(job, sides, &[Route::Second]).cost);
    }
}

/// If the options ask for it, holds the last term that was handed on to the second route.
fn check_last(job: &Job, sides: GridSides, term: U256, options: &Options) -> Result<()> {
    if options.check {
        value::confirm(
            job,
            sides,
            term + left_out(sides, options) - sides.aligned(),
            Route::Second,
        )?;
        job.meter.notice(&format!("check passed: floor sums give the same {sides}"));
    }
    Ok(())
}
