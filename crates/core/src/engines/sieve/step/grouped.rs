//! The steps whose sums over the rings are in 32 bits. `docs/strided-sum.md` has a worked example
//! of the weighted sum and of a double run.
//!
//! They take two rows at a time, which halves the stores. Where a vector has 16 cells, it halves the
//! loads too: the upper row's cells stay in a register for each ring, and a shuffle gives the lower
//! row its `s`.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use super::column::{Column, RINGS};
use super::run::{DoubleRun, Run, Step, add_halves};
use crate::math::simd::{Halves, Simd, prefetch};

/// 32-bit cells, summed in 32 bits over each `GROUP` rings. For each group, `Σ s` and
/// `Σ (GROUP/2 − i)·s` must each fit a signed word.
#[derive(Clone, Copy)]
pub struct Grouped<const GROUP: usize> {
    pub first_y: u32,
}

impl<const GROUP: usize> Grouped<GROUP> {
    /// Adds `Σ y·s` to each row's `sums`, where `step(ring)` gives each row's `s`.
    ///
    /// A group's rings are taken from either end towards its centre, so that the running sums add
    /// up to the centred moment `Σ (GROUP/2 − i)·s`. Everything is spelt out, since a shuffle needs
    /// its ring as a constant.
    #[inline(always)]
    fn weigh<S: Simd, const ROWS: usize>(
        self,
        simd: S,
        sums: [&mut [u64]; ROWS],
        mut step: impl FnMut(usize) -> [S::Halves; ROWS],
    ) {
        let zero = simd.half(0);
        let mut totals = [[zero.pairs(); 2]; ROWS];
        let (mut below, mut above, mut moments) = ([zero; ROWS], [zero; ROWS], [zero; ROWS]);
        macro_rules! turns {
            ($($turn:literal)+) => {$(
                let (first, turn) = ($turn / GROUP * GROUP, $turn % GROUP);
                let is_below = turn < GROUP / 2;
                let s = step(first + if is_below { turn } else { GROUP / 2 * 3 - 1 - turn });
                for row in 0..ROWS {
                    let (below, above, moment) = (&mut below[row], &mut above[row], &mut moments[row]);
                    // Unpinned, the moment's additions would sink below all the steps, and spill.
                    if turn == 0 {
                        (*below, *above, *moment) = (s[row], zero, s[row]);
                    } else if is_below {
                        *below = *below + s[row];
                        *moment = simd.pin_halves(*moment + *below);
                    } else if turn < GROUP - 1 {
                        *above = *above + s[row];
                        *moment = simd.pin_halves(*moment - *above);
                    } else {
                        let centre = self.first_y + (first + GROUP / 2) as u32;
                        let [low, high] = (*below + *above + s[row]).times_minus(centre, *moment);
                        totals[row] = [totals[row][0] + low, totals[row][1] + high];
                    }
                }
            )+};
        }
        turns!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
        for row in 0..ROWS {
            add_halves(simd, sums[row], totals[row]);
        }
    }

    #[inline(always)]
    fn run_double_in_registers<S: Simd>(self, simd: S, run: DoubleRun<u32>) {
        let DoubleRun { mut rings, pitch, g, sums, later } = run;
        let count = g[1].len() / RINGS;
        let g = [&g[0].as_chunks::<RINGS>().0[1..=count], &g[1].as_chunks().0[..count]];
        let [upper_sums, lower_sums] = sums;
        let upper_sums = &mut upper_sums.as_chunks_mut::<RINGS>().0[..count];
        let lower_sums = &mut lower_sums.as_chunks_mut::<RINGS>().0[..count];
        let mut held = [simd.half(0); RINGS];
        let mut column = Column::<S, _>::new(rings, pitch);
        for ring in 0..RINGS {
            held[ring] = simd.halves(column.ring(ring));
        }
        for at in 0..count {
            if let Some(later) = later {
                later.fetch_row(&g[0][at], &upper_sums[at]);
                later.fetch_row(&g[1][at], &lower_sums[at]);
                prefetch(rings, later.in_rings);
            }
            let g = [simd.halves(&g[0][at]), simd.halves(&g[1][at])];
            let mut column = Column::<S, _, RINGS>::new(rings, pitch);
            self.weigh(
                simd,
                [&mut upper_sums[at], &mut lower_sums[at]],
                #[inline(always)]
                |ring| {
                    let (cells, ahead) = (column.ring(ring), RINGS - 1 - ring);
                    let upper = simd.halves(&cells[RINGS + ahead..]);
                    let before = std::mem::replace(&mut held[ring], upper + g[0]);
                    let lower = simd.halves_across(before, held[ring], ahead);
                    (lower + g[1]).store(cells);
                    [upper, lower]
                },
            );
            rings = &mut rings[RINGS..];
        }
        let mut column = Column::<S, _>::new(rings, pitch);
        for ring in 0..RINGS {
            held[ring].store(column.ring(ring));
        }
    }
}

impl<const GROUP: usize> Step for Grouped<GROUP> {
    type Cell = u32;
    const DOUBLES: bool = true;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, run: Run<u32>) {
        run.for_columns(
            simd,
            #[inline(always)]
            |mut column, g, sums| {
                self.weigh(
                    simd,
                    [sums],
                    #[inline(always)]
                    |ring| [column.step(simd, ring, g)],
                );
            },
        );
    }

    #[inline(always)]
    fn run_double<S: Simd>(self, simd: S, run: DoubleRun<u32>) {
        if 2 * S::LANES == RINGS {
            return self.run_double_in_registers(simd, run);
        }
        run.for_columns(
            simd,
            #[inline(always)]
            |mut column, g, sums| {
                self.weigh(
                    simd,
                    sums,
                    #[inline(always)]
                    |ring| column.step(simd, ring, g),
                );
            },
        );
    }
}
