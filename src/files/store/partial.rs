//! One task's share of a span's sums, packed to travel: a column for each window.

use std::ops::Range;

use super::bits::{push_column, take_column};
use crate::base::error::{Error, Result};
use crate::engines::sieve::Layout;

pub(super) fn push(partial: &mut Vec<u8>, window: &[u128]) {
    push_column(partial, window);
}

/// Takes the next window, of `len` entries, off each of `partials`, and adds them.
pub(super) fn take_sum(partials: &mut [&[u8]], len: usize) -> Result<Vec<u128>> {
    let (mut sum, mut column) = (vec![0; len], Vec::new());
    for (index, partial) in partials.iter_mut().enumerate() {
        column.resize(if index == 0 { 0 } else { len }, 0);
        take_column(partial, if index == 0 { &mut sum } else { &mut column })
            .ok_or_else(|| Error::Invalid("a partial sum does not fit its span".into()))?;
        sum.iter_mut().zip(&column).for_each(|(sum, part)| *sum += part);
    }
    Ok(sum)
}

pub(crate) fn add(layout: Layout, span: Range<u64>, mut partials: Vec<&[u8]>) -> Result<Vec<u8>> {
    let mut sum =
        Vec::with_capacity(partials.iter().map(|partial| partial.len() / 8 * 9).max().unwrap_or(0));
    for window in layout.windows(span) {
        push(&mut sum, &take_sum(&mut partials, (window.end - window.start) as usize)?);
    }
    Ok(sum)
}
