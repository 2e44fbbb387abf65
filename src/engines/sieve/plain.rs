//! A bank's steps one `y` and one `m` at a time, forwards and backwards: the plain twin of the
//! vector passes.

use std::ops::Range;

use super::bank::Bank;
use super::cells::{Cell, Cells, rings_mut, with_cells};
use super::progressions::Progressions;
use crate::math::simd::stride::RINGS;

/// Steps `bank` over `range`, and calls `add(sums[m − range.start], y, S_y[m])` on the way.
pub(super) fn advance<Sum>(
    bank: &mut Bank,
    range: &Range<u64>,
    g: &mut Progressions<u64>,
    sums: &mut [Sum],
    add: impl Fn(&mut Sum, u64, u128),
) {
    let (first_y, period) = (bank.first_y(), bank.period());
    with_cells!(&mut bank.cells, cells => for (y, ring) in (first_y..).zip(rings_mut(cells, period)) {
        let (g, add) = (g.at(y, range), |sum: &mut Sum, s| add(sum, y, s));
        // The first bank always comes here, and gains much from a constant period.
        if period == RINGS {
            step_ring(&mut ring[..RINGS], y as usize, 0, g, sums, add);
        } else {
            step_ring(ring, y as usize, range.start, g, sums, add);
        }
    });
}

#[inline(always)]
fn step_ring<T: Cell, Sum>(
    ring: &mut [T],
    y: usize,
    start: u64,
    g: &[u64],
    sums: &mut [Sum],
    add: impl Fn(&mut Sum, u128),
) {
    let period = ring.len();
    let mut column = (start % period as u64) as usize;
    let wrapped = |cell: usize| {
        if period == RINGS { cell % RINGS } else { cell.min(cell.wrapping_sub(period)) }
    };
    // Sixteen at a time, which never pass the ring's end.
    for (g, sums) in g.as_chunks::<RINGS>().0.iter().zip(sums.as_chunks_mut::<RINGS>().0) {
        for i in 0..RINGS {
            let s = ring[wrapped(column + i + period - y)];
            ring[column + i] = s.plus(T::wrapped(g[i].into()));
            add(&mut sums[i], s.into());
        }
        column = wrapped(column + RINGS);
    }
}

/// Takes `bank` from the end of `range` back to its start. Each step is undone modulo the word, so
/// this also undoes any wrapping.
pub(super) fn rewind(bank: &mut Bank, range: &Range<u64>, g: &mut Progressions<u64>) {
    let (first_y, period) = (bank.first_y(), bank.period());
    with_cells!(&mut bank.cells, cells => for (y, ring) in (first_y..).zip(rings_mut(cells, period)) {
        let mut column = (range.end % period as u64) as usize;
        for &g in g.at(y, range).iter().rev() {
            column = column.checked_sub(1).unwrap_or(period - 1);
            let before = column + period - y as usize;
            ring[before.min(before.wrapping_sub(period))] = ring[column].plus(Cell::wrapped(-i128::from(g)));
        }
    });
}
