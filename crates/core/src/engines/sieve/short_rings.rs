//! The steps of the first two banks, ring by ring and each with its own `G`. In rows as short as
//! theirs, the patches would cost more than that.

use std::ops::Range;

use super::cells::{Cell, rings_mut};
use super::progressions::Progressions;
use super::width::LAST_SHORT_Y;
use crate::base::ranges::chunks;
use crate::engines::sieve::step::RINGS;
use crate::math::simd::{Simd, dispatch};

/// This much of `G` and of the sums stays in the first-level cache for all sixteen rings.
const SLICE_LEN: u64 = 1536;

dispatch!(
    /// Adds `Σ y·S_y[m]` over `range` to `sums`, modulo `2^64`.
    pub(super) fn advance = advance_in_lanes(cells: &mut [u64], period: usize, range: &Range<u64>, g: &mut Progressions<u64>, sums: &mut [u64])
);

#[inline(always)]
fn advance_in_lanes(
    _: impl Simd,
    cells: &mut [u64],
    period: usize,
    range: &Range<u64>,
    g: &mut Progressions<u64>,
    sums: &mut [u64],
) {
    for (slice, sums) in chunks(range.clone(), SLICE_LEN).zip(sums.chunks_mut(SLICE_LEN as usize)) {
        let mut rings = rings_mut(cells, period);
        let [first, last] = [slice.start, slice.end].map(|m| (m % period as u64) as usize);
        macro_rules! each {
            ($($y:literal)+) => {{$(
                if let Some(ring) = rings.next() {
                    ring.rotate_left(first);
                    step_ring::<$y>(ring, g.at($y, &slice), sums);
                    ring.rotate_right(last);
                }
            )+}};
        }
        if period == RINGS || LAST_SHORT_Y == 16 {
            each!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16)
        } else {
            each!(17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32)
        }
    }
}

/// In rows of `Y`, every cell has a fixed place, so the compiler keeps the ring in vectors. Here the
/// ring has its cells in the order of `m`.
#[inline(always)]
fn step_ring<const Y: usize>(ring: &mut [u64], g: &[u64], sums: &mut [u64]) {
    let period = Y.next_multiple_of(RINGS);
    let mut cells: [u64; Y] = std::array::from_fn(|column| ring[period - Y + column]);
    // The ring must end with the cells of a whole period, so the last `m` are stepped one by one.
    let in_rows = (g.len() - RINGS) / Y * Y;
    let rows = sums[..in_rows].as_chunks_mut::<Y>().0;
    for (g, sums) in g.as_chunks::<Y>().0.iter().zip(rows) {
        let (g, mut row) = (*g, *sums);
        for column in 0..Y {
            row[column] = row[column].plus(cells[column].wrapping_mul(Y as u64));
            cells[column] = cells[column].plus(g[column]);
        }
        *sums = row;
    }
    let mut line = [0; 5 * RINGS];
    line[..Y].copy_from_slice(&cells);
    for (at, (&g, sum)) in g[in_rows..].iter().zip(&mut sums[in_rows..]).enumerate() {
        *sum = sum.plus(line[at].wrapping_mul(Y as u64));
        line[at + Y] = line[at].plus(g);
    }
    ring.copy_from_slice(&line[g.len() - in_rows + Y - period..][..period]);
}
