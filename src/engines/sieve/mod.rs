//! The sieve engine: both kernels from one squaring and one strided sum, window by window.
//! `docs/sieve.md` proves the identities.
//!
//! ```text
//! 2h = (D − D₂)(D − 3D₂) + z·O² + 2τ − 3σ        squaring, edges
//! c  = m·h − 2(2V + edge)                        strides, edges
//! ```

mod bank;
mod baseline;
mod edges;
mod layout;
mod progressions;
mod squaring;
mod strides;
#[cfg(test)]
mod tests;
mod tiling;
mod width;

use std::ops::Range;

pub(crate) use bank::{ALIGNMENT, Bank};
pub(crate) use baseline::Terms;
pub(crate) use layout::{Layout, stretches};
pub(crate) use squaring::Squaring;
pub(crate) use strides::{Strides, split_banks, state_bytes};

use crate::base::error::Result;
use crate::engines::job::Job;
use crate::engines::recover::Kernels;

/// The kernels of a window, from its share of the squaring and from its `V`, which `strided` gives.
pub(crate) fn window_kernels(
    window: Range<u64>,
    square: &[f64],
    strided: impl FnOnce() -> Vec<u128> + Send,
) -> Kernels {
    // The edges come in small pieces, which keep busy a thread that ends its strides early.
    let (strided, edges) = rayon::join(strided, || edges::Edges::new(window));
    edges.kernels(square, strided)
}

/// Streams the kernels for `m < end`.
pub(crate) fn run(
    job: &Job,
    layout: Layout,
    end: u64,
    sink: &mut dyn FnMut(Kernels) -> Result<()>,
) -> Result<()> {
    let range = 0..end.next_multiple_of(ALIGNMENT);
    let (squaring, mut strides) = (Squaring::new(job, layout, range.end), Strides::all());
    for span in layout.spans(range) {
        let square = squaring.span(job, span.clone())?;
        for window in layout.windows(span.clone()) {
            let square = &square[(window.start - span.start) as usize..];
            let mut kernels =
                window_kernels(window.clone(), square, || strides.advance(job, window.end));
            kernels.truncate(end);
            sink(kernels)?;
            job.meter.advance(Layout::window_cost(window))?;
        }
    }
    Ok(())
}
