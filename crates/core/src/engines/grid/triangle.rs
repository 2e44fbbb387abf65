//! A289832, the triangular array `T(r, c) = R(r + 1, c + 1)` for `1 ≤ c ≤ r`, read by rows from
//! index 1.

use std::ops::Range;

use super::row::HANDED_LEN;
use super::sheet::GridSheet;
use super::sides::GridSides;
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::emitter::TermSink;
use crate::engines::job::Job;

/// The grid that the term `index` counts. Index 0 stands for a single point.
pub fn grid_at(index: u64) -> GridSides {
    let row = (8 * index).isqrt().div_ceil(2);
    GridSides::new(row + 1, index - row * row.saturating_sub(1) / 2 + 1)
}

/// The sheet that holds the terms `indices`. The range must not be empty.
pub fn sheet(indices: &Range<u64>) -> GridSheet {
    let (first, last) = (grid_at(indices.start), grid_at(indices.end - 1));
    let height = if first.n == last.n { last.k } else { last.k.max(last.n - 1) };
    GridSheet { ns: first.n..last.n + 1, height }
}

/// Hands on the terms `indices`, by their [`sheet`].
pub fn run(job: &Job, indices: Range<u64>, sink: &mut TermSink) -> Result<()> {
    let (mut handed, mut terms) = (indices.start, Vec::new());
    sheet(&indices).run(job, &mut |n, tilted| {
        let next = handed + terms.len() as u64;
        for (index, k) in (next..indices.end).zip(grid_at(next).k..=n) {
            terms.push(U256::from(tilted[k as usize]) + GridSides::new(n, k).aligned());
            if terms.len() as u64 == HANDED_LEN || index + 1 == indices.end {
                sink(std::mem::replace(&mut handed, index + 1), &terms)?;
                terms.clear();
            }
        }
        Ok(())
    })
}
