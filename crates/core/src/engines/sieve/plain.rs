//! A bank's steps one `y` and one `m` at a time, forwards and backwards: the plain reference for
//! the vector passes.

use std::ops::Range;

use super::bank::Bank;
use super::cells::{Cell, Cells, rings_mut, with_cells};
use super::progressions::Progressions;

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
        step_ring(ring, y as usize, range.start, g.at(y, range), sums, |sum, s| add(sum, y, s));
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
    let mut column = (start % ring.len() as u64) as usize;
    for (&g, sum) in g.iter().zip(sums) {
        let s = ring[column.checked_sub(y).unwrap_or(column + ring.len() - y)];
        ring[column] = s.plus(T::wrapped(g.into()));
        add(sum, s.into());
        column = if column + 1 == ring.len() { 0 } else { column + 1 };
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
