//! The steps of `y = 1..16`, whose rings are too short for the vector passes.

use std::ops::Range;

use super::cells::{Cell, rings_mut};
use super::progressions::Progressions;
use crate::math::simd::stride::RINGS;

/// Adds `Σ y·S_y[m]` over `range` to `sums`, modulo `2^64`.
pub(super) fn advance(
    cells: &mut [u64],
    range: &Range<u64>,
    g: &mut Progressions<u64>,
    sums: &mut [u64],
) {
    let mut rings = rings_mut(cells, RINGS);
    macro_rules! each {
        ($($y:literal)+) => {$(
            rings.next().into_iter().for_each(|ring| step_ring::<$y>(ring, g.at($y, range), sums));
        )+};
    }
    each!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16);
}

/// With `Y` constant every cell has a fixed place, so the ring stays in registers.
fn step_ring<const Y: usize>(ring: &mut [u64], g: &[u64], sums: &mut [u64]) {
    let mut cells: [u64; RINGS] = std::array::from_fn(|column| ring[column]);
    for (g, sums) in g.as_chunks::<RINGS>().0.iter().zip(sums.as_chunks_mut::<RINGS>().0) {
        for column in 0..RINGS {
            let s = cells[(column + RINGS - Y) % RINGS];
            cells[column] = s.plus(g[column]);
            sums[column] = sums[column].plus(s.wrapping_mul(Y as u64));
        }
    }
    ring.copy_from_slice(&cells);
}
