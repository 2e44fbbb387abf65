//! The loop over spans and windows.

use std::ops::Range;

use super::edges::complete_kernels;
use super::layout::Layout;
use super::strides::Strides;
use crate::base::error::Result;
use crate::engines::job::Job;
use crate::engines::recover::Kernels;

/// Takes `strides` to the end of `range`, and calls `after_window` on the way: without kernels
/// until it reaches the range, and then with them.
pub fn run(
    job: &Job,
    layout: Layout,
    strides: &mut Strides,
    range: Range<u64>,
    after_window: &mut dyn FnMut(&Strides, Option<&mut Kernels>) -> Result<()>,
) -> Result<()> {
    // One buffer serves all windows: the allocator would map a long one afresh each time.
    let mut kernels = Kernels::default();
    for window in layout.windows(strides.position..range.start) {
        strides.advance_into(job, window.end, &mut kernels.c)?;
        after_window(strides, None)?;
        job.meter.advance(Layout::window_cost(window))?;
    }
    let mut squaring = layout.squaring(job, range.end);
    for span in layout.spans(range.clone()) {
        squaring.compute(job, span.clone())?;
        if span.end == range.end {
            squaring.shed();
        }
        for window in layout.windows(span) {
            kernels.start = window.start;
            strides.advance_into(job, window.end, &mut kernels.c)?;
            complete_kernels(squaring.window(job, &window)?, &mut kernels);
            after_window(strides, Some(&mut kernels))?;
            job.meter.advance(Layout::window_cost(window))?;
        }
    }
    Ok(())
}
