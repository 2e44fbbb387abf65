//! The steps whose sums over the rings are in 32 bits. `docs/strided-sum.md` has a worked example
//! of the weighted sum and of a double run.
//!
//! They take two rows at a time, which halves the stores. Where a vector has 16 cells, it halves the
//! loads too: the upper row's cells stay in a register for each ring, and a shuffle gives the lower
//! row its `s`.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use super::column::{Columns, RINGS, unindexed};
use super::run::{DoubleRun, Run, Step, add_halves};
use crate::math::simd::{Halves, Simd, prefetch_near};

/// How many cells ahead each ring is prefetched.
const AHEAD: usize = 64;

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

    /// What [`Self::weigh`] may take in place of a ring's `s`, from its `cell`, which is `s + g`. A
    /// group's weights in the moment add up to that of its first ring, and its centre has none. So
    /// these two can shed the `g` of all.
    #[inline(always)]
    fn shed<H: Halves>(ring: usize, cell: H, g: H) -> H {
        let mut group_g = g;
        for _ in 0..GROUP.ilog2() {
            group_g = group_g + group_g;
        }
        match ring % GROUP {
            0 => cell - g,
            centre if centre == GROUP / 2 => cell - (group_g - g),
            _ => cell,
        }
    }

    /// The upper row's cells are never stored: the lower row makes each from the row above both.
    /// With `FEWEST_OPERATIONS` it loads the upper row's `G` for each ring, and otherwise spares loads.
    #[inline(always)]
    fn run_double_by_loads<S: Simd, const FEWEST_OPERATIONS: bool>(
        self,
        simd: S,
        run: DoubleRun<u32>,
    ) {
        const COUNT: usize = RINGS / 2;
        assert_eq!(2 * S::LANES, COUNT);
        let DoubleRun { rings, pitch, g: [upper_g, lower_g], sums, later } = run;
        let lower_g = lower_g.as_chunks::<COUNT>().0;
        let upper_g = &upper_g.as_chunks::<COUNT>().0[..lower_g.len() + 2];
        let [upper_sums, lower_sums] = sums;
        let upper_sums = &mut upper_sums.as_chunks_mut::<COUNT>().0[..lower_g.len()];
        let lower_sums = &mut lower_sums.as_chunks_mut::<COUNT>().0[..lower_g.len()];
        let mut columns = Columns::<S, _, RINGS>::new(rings, pitch, lower_g.len());
        for at in 0..lower_g.len() {
            later.fetch_row(&upper_g[at], &upper_sums[at]);
            later.fetch_row(&lower_g[at], &lower_sums[at]);
            columns.prefetch(at, later.in_rings);
            let (reached, g) =
                (unindexed(upper_g[at..at + 3].as_flattened()), simd.halves(&lower_g[at]));
            let mut near = [g; RINGS / 4 + 1];
            for quarter in 0..near.len() {
                near[quarter] = simd.halves(&reached[4 * quarter..]);
            }
            // Two vectors share a cache line, so each prefetches for half the rings.
            let (mut column, prefetched) = (columns.get(at), AHEAD + at % 2 * COUNT * pitch);
            self.weigh(
                simd,
                [&mut upper_sums[at], &mut lower_sums[at]],
                #[inline(always)]
                |ring| {
                    let (cells, ahead) = (column.ring(ring), RINGS - 1 - ring);
                    let upper = simd.halves(&cells[ahead..]);
                    if FEWEST_OPERATIONS {
                        if ring < RINGS / 2 {
                            prefetch_near(cells, prefetched);
                        }
                        let both_g = simd.pin_halves(simd.halves(&reached[ahead..]) + g);
                        let cell = simd.halves(&cells[2 * ahead..]) + both_g;
                        cell.store(cells);
                        return [upper, Self::shed(ring, cell, g)];
                    }
                    let near = [near[ahead / 4], near[ahead / 4 + 1]];
                    let lower = simd.halves(&cells[2 * ahead..])
                        + simd.halves_near(near, &reached[ahead / 4 * 4..], ahead % 4);
                    (lower + g).store(cells);
                    [upper, lower]
                },
            );
        }
    }

    /// The upper row's cells are computed one vector early, and held in a register for each ring.
    #[inline(always)]
    fn run_double_in_registers<S: Simd>(self, simd: S, run: DoubleRun<u32>) {
        let DoubleRun { rings, pitch, g: [upper_g, lower_g], sums, later } = run;
        let lower_g = lower_g.as_chunks::<RINGS>().0;
        let upper_g = &upper_g.as_chunks::<RINGS>().0[..=lower_g.len()];
        let [upper_sums, lower_sums] = sums;
        let upper_sums = &mut upper_sums.as_chunks_mut::<RINGS>().0[..lower_g.len()];
        let lower_sums = &mut lower_sums.as_chunks_mut::<RINGS>().0[..lower_g.len()];
        let mut held = [simd.halves(&upper_g[0]); RINGS];
        let mut columns = Columns::<S, _, RINGS>::new(rings, pitch, lower_g.len());
        let mut column = columns.get(0);
        for ring in 0..RINGS {
            held[ring] = held[ring] + simd.halves(&column.ring(ring)[RINGS - 1 - ring..]);
        }
        for at in 0..lower_g.len() {
            later.fetch_row(&upper_g[at], &upper_sums[at]);
            later.fetch_row(&lower_g[at], &lower_sums[at]);
            columns.prefetch(at, later.in_rings);
            let (held_g, next_g) = (simd.halves(&upper_g[at]), simd.halves(&upper_g[at + 1]));
            let (g, mut column) = (simd.halves(&lower_g[at]), columns.get(at));
            self.weigh(
                simd,
                [&mut upper_sums[at], &mut lower_sums[at]],
                #[inline(always)]
                |ring| {
                    let (cells, ahead) = (column.ring(ring), RINGS - 1 - ring);
                    prefetch_near(cells, AHEAD);
                    let next = simd.halves(&cells[RINGS + ahead..]) + next_g;
                    let upper = std::mem::replace(&mut held[ring], next);
                    let lower = simd.halves_across(upper, next, ahead);
                    (lower + g).store(cells);
                    [Self::shed(ring, upper, held_g), lower]
                },
            );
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
            self.run_double_in_registers(simd, run);
        } else if simd.has_spare_loads() {
            self.run_double_by_loads::<S, true>(simd, run);
        } else {
            self.run_double_by_loads::<S, false>(simd, run);
        }
    }
}
