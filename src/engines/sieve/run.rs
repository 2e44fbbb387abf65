//! The loop over spans and windows.

use std::ops::Range;

use super::edges::Edges;
use super::layout::Layout;
use super::squaring::Squaring;
use super::strides::Strides;
use crate::base::error::Result;
use crate::engines::job::Job;
use crate::engines::recover::Kernels;

/// The kernels of a window, from its part of the squaring and from its `V`.
pub(crate) fn window_kernels(window: Range<u64>, square: &[f64], strided: Vec<u128>) -> Kernels {
    Edges::new(window).kernels(square, strided)
}

/// Takes `strides` to the end of `range`, and calls `after_window` on the way: without kernels
/// until it reaches the range, and then with them. The meter can cancel it only after such a call,
/// or with the strides as they were at the latest one.
pub(crate) fn run(
    job: &Job,
    layout: Layout,
    strides: &mut Strides,
    range: Range<u64>,
    after_window: &mut dyn FnMut(&Strides, Option<Kernels>) -> Result<()>,
) -> Result<()> {
    for window in layout.windows(strides.position..range.start) {
        strides.advance(job, window.end)?;
        after_window(strides, None)?;
        job.meter.advance(Layout::window_cost(window))?;
    }
    let squaring =
        Squaring::new(job, layout.transform_len, layout.kept_divisor_counts.min(range.end));
    for span in layout.spans(range) {
        let square = squaring.span(job, span.clone())?;
        for window in layout.windows(span.clone()) {
            let square = &square[(window.start - span.start) as usize..];
            let kernels = window_kernels(window.clone(), square, strides.advance(job, window.end)?);
            after_window(strides, Some(kernels))?;
            job.meter.advance(Layout::window_cost(window))?;
        }
    }
    Ok(())
}
