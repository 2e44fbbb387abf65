//! The loop over spans and windows.

use std::ops::Range;

use super::edges::{complete_counts, complete_kernels};
use super::layout::{COUNT_COST, FINISHING_COST, Layout, THREADS_TO_OVERLAP};
use super::squaring::Squaring;
use super::strides::{OtherWork, StrideState};
use crate::base::error::Result;
use crate::engines::job::Job;
use crate::engines::recover::Kernels;

/// Takes `strides` to the end of `range`, and calls `after_window` on the way: without kernels
/// until it reaches the range, and then with them.
pub fn run(
    job: &Job,
    layout: Layout,
    strides: &mut StrideState,
    range: Range<u64>,
    after_window: &mut dyn FnMut(&StrideState, Option<&mut Kernels>) -> Result<()>,
) -> Result<()> {
    // One buffer serves all windows: the allocator would map a long one afresh each time.
    let mut kernels = Kernels::default();
    for window in layout.windows(strides.position..range.start) {
        strides.advance_into(job, window.end, &mut kernels.c)?;
        after_window(strides, None)?;
        job.meter.advance(Layout::window_cost(window))?;
    }
    for_windows(job, layout, range, &mut |window, squaring| {
        kernels.start = window.start;
        strides.advance_into(job, window.end, &mut kernels.c)?;
        complete_kernels(squaring.window(job, &window)?, &mut kernels);
        after_window(strides, Some(&mut kernels))?;
        job.meter.advance(Layout::window_cost(window))
    })
}

/// Streams the kernels below `end`. With many threads the strides are a window ahead, so that the short
/// passes which finish a window keep only a few threads waiting.
pub fn stream(
    job: &Job,
    layout: Layout,
    end: u64,
    sink: &mut (dyn FnMut(&mut Kernels) -> Result<()> + Send),
) -> Result<()> {
    let mut strides = StrideState::all();
    if job.threads < THREADS_TO_OVERLAP {
        return run(job, layout, &mut strides, 0..end, &mut |_, kernels| {
            kernels.map_or(Ok(()), &mut *sink)
        });
    }
    let (mut kernels, mut ahead) = (Kernels::default(), Vec::new());
    let mut ends =
        layout.spans(0..end).flat_map(|span| layout.windows(span)).map(|window| window.end);
    ends.next().map_or(Ok(()), |end| strides.advance_into(job, end, &mut ahead))?;
    for_windows(job, layout, 0..end, &mut |window, squaring| {
        kernels.start = window.start;
        std::mem::swap(&mut kernels.c, &mut ahead);
        let (cost, mut finished) = (FINISHING_COST * kernels.c.len() as f64, Ok(()));
        let run = &mut || {
            finished = squaring.window(job, &window).and_then(|squares| {
                complete_kernels(squares, &mut kernels);
                sink(&mut kernels)
            });
        };
        match ends.next() {
            Some(end) => {
                strides.advance_beside(job, end, &mut ahead, Some(OtherWork { cost, run }))?
            }
            None => run(),
        }
        finished.and_then(|()| job.meter.advance(Layout::window_cost(window)))
    })
}

/// Streams the count kernel alone, which needs no strides. The gap kernel is left zero.
pub fn run_counts(
    job: &Job,
    layout: Layout,
    range: Range<u64>,
    sink: &mut dyn FnMut(&mut Kernels) -> Result<()>,
) -> Result<()> {
    let mut kernels = Kernels::default();
    for_windows(job, layout, range, &mut |window, squaring| {
        let squares = squaring.window(job, &window)?;
        kernels.start = window.start;
        kernels.c.resize(squares.len(), 0);
        complete_counts(squares, &mut kernels);
        sink(&mut kernels)?;
        job.meter.advance(COUNT_COST * squares.len() as f64)
    })
}

/// Squares each span of `range`, and visits its windows.
fn for_windows(
    job: &Job,
    layout: Layout,
    range: Range<u64>,
    visit: &mut dyn FnMut(Range<u64>, &mut Squaring) -> Result<()>,
) -> Result<()> {
    let mut squaring = layout.squaring(job, range.end);
    for span in layout.spans(range.clone()) {
        squaring.compute(job, span.clone())?;
        if span.end == range.end {
            squaring.shed();
        }
        layout.windows(span).try_for_each(|window| visit(window, &mut squaring))?;
    }
    Ok(())
}
