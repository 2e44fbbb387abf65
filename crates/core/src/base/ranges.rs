//! Cutting ranges.

use std::ops::Range;

/// Cuts `range` into ranges of `len`, but for the last.
pub fn chunks(range: Range<u64>, len: u64) -> impl Iterator<Item = Range<u64>> + Clone {
    let end = range.end;
    range.step_by(len as usize).map(move |start| start..end.min(start + len))
}
