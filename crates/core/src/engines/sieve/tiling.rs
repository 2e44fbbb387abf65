//! The order in which a bank's runs are stepped: row by row for short rings, and in tiles for long
//! ones. `docs/strided-sum.md` works through both with small numbers.

use std::ops::Range;

use super::cells::Cell;
use super::pass::{FirstColumns, Pass};
use super::patches::{PatchLists, Stretch};
use crate::base::ranges::chunks;
use crate::engines::sieve::step::{Full, Grouped, Later, RINGS, Step, Wide};
use crate::math::simd::{MAX_LANES, Simd, dispatch};

/// Rings up to this long go row by row. Sixteen of them fit the second-level cache, and listing
/// their patches would cost more than streaming from it does.
const UNTILED_BYTES: usize = 16 << 10;
/// [`UNTILED_BYTES`] for double runs, which need half the cache's bandwidth. The second entry is
/// for the widest vectors, whose processors have about twice the cache.
const DOUBLE_UNTILED_BYTES: [usize; 2] = [32 << 10, 40 << 10];
/// The bytes of one ring in a strip. Sixteen of these fill half the first-level cache.
const STRIP_BYTES: usize = 1024;
/// [`STRIP_BYTES`] for double runs, which the second-level cache feeds fast enough. A row's first
/// run must not be its last, nor lean out of the row.
const DOUBLE_STRIP_BYTES: usize = 8 << 10;
const _: () =
    assert!(DOUBLE_STRIP_BYTES < UNTILED_BYTES && DOUBLE_STRIP_BYTES > 4 * RINGS * TILE_ROWS);
/// In shorter rows, the patches cost more than a double run saves.
const LEAST_DOUBLE_PERIOD: usize = 256;
pub(super) const TILE_ROWS: usize = 32;

/// Scratch memory for one tile: the patches of each run, and the first 16 columns of each row.
#[derive(Default)]
pub(super) struct TileMemory<T> {
    lists: PatchLists,
    saved_columns: Vec<FirstColumns<T>>,
}

/// Steps short rings, in the order of `m`. A cell depends only on those at least `P − 15` before
/// it, so a stretch of `P − 16` steps can go before its patches. From column 16, two stretches make
/// a double run.
#[inline(always)]
fn by_rows<S: Simd, T: Cell, W: Step<Cell = T>>(mut pass: Pass<T>, step: (S, W)) {
    let (period, len, mut patches) = (pass.period, pass.g.len(), pass.patches::<S>());
    let (mut at, mut column) = (0, (pass.range.start % period as u64) as usize);
    let (longest, doubles) = (period - RINGS, W::DOUBLES && period >= LEAST_DOUBLE_PERIOD);
    pass.refresh_wrap_copy();
    while at < len {
        let mut count = longest.min(len - at);
        // The whole upper row must lie in the pass: its patches index `sums` from the row's start.
        if doubles && column == RINGS && (RINGS..=len.saturating_sub(2 * longest)).contains(&at) {
            patches.next(Stretch::new(column, count, period), pass.before(at - RINGS));
            pass.step_double(step, at, RINGS..period, None);
            (at, column) = (at + count, 0);
        } else {
            // Stop where a double run can start.
            if doubles && column != RINGS {
                count = count.min(if column == 0 { RINGS } else { period + RINGS - column });
            }
            let before_wrap = count.min(period - column);
            for (at, columns) in
                [(at, column..column + before_wrap), (at + before_wrap, 0..count - before_wrap)]
            {
                pass.step(step, at, columns, None);
            }
        }
        patches.next(Stretch::new(column, count, period), pass.after());
        if column == 0 || column + count > period {
            pass.refresh_wrap_copy();
        }
        (at, column) = (at + count, (column + count).min((column + count).wrapping_sub(period)));
    }
}

/// Steps long rings, in tiles of [`TILE_ROWS`] rows. A tile goes strip by strip, so that a strip's
/// cells stay in a near cache for all its rows:
///
/// ```text
///          column 0                          P
/// row 0    | 0 0 0 0 1 1 1 1 2 2 2 2 3 3 3 3 |     the digit is the strip,
/// row 1    | 0 0 0 1 1 1 1 2 2 2 2 3 3 3 3 4 |     and stands for 16 columns
/// row 2    | 0 0 1 1 1 1 2 2 2 2 3 3 3 3 4 4 |
/// ```
///
/// Each row leans 16 columns further left. So a run ends 16 columns before the run above it,
/// which covers the 15 that it reads ahead, and the run below it overwrites nothing that this
/// row's next run reads.
#[inline(always)]
fn by_tiles<S: Simd, T: Cell, W: Step<Cell = T>>(
    mut pass: Pass<T>,
    step: (S, W),
    memory: &mut TileMemory<T>,
) {
    let (period, pitch, mut patches) = (pass.period, pass.pitch(), pass.patches::<S>());
    let (TileMemory { lists, saved_columns }, range) = (memory, pass.range.clone());
    let width = if W::DOUBLES { DOUBLE_STRIP_BYTES } else { STRIP_BYTES } / size_of::<T>();
    let strips = (period + RINGS * (TILE_ROWS - 1)).div_ceil(width);
    saved_columns.resize(TILE_ROWS, Default::default());
    // An earlier pass may have stepped the first columns of the first row.
    pass.save_first_columns(&mut saved_columns[0]);
    let first_row = range.start / period as u64 * period as u64;
    for top in (first_row..range.end).step_by(TILE_ROWS * period) {
        let rows = TILE_ROWS.min(((range.end - top) as usize).div_ceil(period));
        // `in_pass`: the columns of a row that lie in the pass. `at`: a cell's index in `g` and
        // `sums`.
        let row_start = |row: usize| top + (row * period) as u64;
        let in_pass = |row: usize| {
            let column = |m: u64| (m.saturating_sub(row_start(row)) as usize).min(period);
            column(range.start)..column(range.end)
        };
        let at =
            |row: usize, column: usize| (row_start(row) + column as u64 - range.start) as usize;
        // 1. File each patch of the tile under its run.
        lists.reset(rows * strips);
        for row in 0..rows {
            let Range { start, end } = in_pass(row);
            for part in chunks(start as u64..end as u64, period as u64 / 2) {
                let stretch =
                    Stretch::new(part.start as usize, (part.end - part.start) as usize, period);
                patches.next(stretch, |patch| {
                    lists.push(row * strips + (patch.column as usize + RINGS * row) / width, patch);
                });
            }
        }
        // Whole rows go in pairs, if this width has double runs.
        let whole =
            usize::from(in_pass(0).start > 0)..rows - usize::from(in_pass(rows - 1).end < period);
        let is_upper = |row: usize| {
            W::DOUBLES
                && row >= whole.start
                && (row - whole.start).is_multiple_of(2)
                && row + 1 < whole.end
        };
        for strip in 0..strips {
            for (row, first_columns) in saved_columns[..rows].iter_mut().enumerate() {
                // 2. Cut the leaning strip to the row, and to the pass.
                let edge = |strip: usize| (strip * width).saturating_sub(RINGS * row);
                let (start, end) =
                    (edge(strip).max(in_pass(row).start), edge(strip + 1).min(in_pass(row).end));
                if start >= end {
                    continue;
                }
                // 3. The row's last run reads the row's first columns, which lower rows have
                //    overwritten.
                if end == period {
                    pass.set_wrap_copy(first_columns);
                }
                // 4. Step and patch. A pair leaves single runs at its first and its last 16 columns.
                let (list, mut single) = (row * strips + strip, start..end);
                if is_upper(row) {
                    lists.for_each(list, pass.before(at(row, 0)));
                    single.end = start.max(RINGS);
                } else if row > 0 && is_upper(row - 1) {
                    single.start = end.min(period - RINGS);
                }
                // Each run prefetches one ring's part of the next strip.
                let later = |rows: usize| {
                    let in_rings = row / rows % RINGS * pitch + RINGS * row + width;
                    Some(Later { in_g_and_sums: rows * (period - RINGS), in_rings })
                };
                pass.step(step, at(row, single.start), single.clone(), later(1));
                if !is_upper(row) {
                    lists.for_each(list, pass.after());
                }
                // 5. The row's first run has computed its first columns. Save them for step 3.
                if start == 0 {
                    pass.save_first_columns(first_columns);
                }
                if is_upper(row) {
                    pass.step_double(step, at(row, single.end), single.end..end, later(2));
                }
            }
        }
    }
}

#[inline(always)]
fn advance<S: Simd, T: Cell, W: Step<Cell = T>>(
    simd: S,
    step: W,
    pass: Pass<T>,
    memory: &mut TileMemory<T>,
) {
    let for_doubles = DOUBLE_UNTILED_BYTES[usize::from(S::LANES == MAX_LANES)];
    if pass.period * size_of::<T>() <= if W::DOUBLES { for_doubles } else { UNTILED_BYTES } {
        by_rows(pass, (simd, step));
    } else {
        by_tiles(pass, (simd, step), memory);
    }
}

dispatch!(pub(super) fn grouped_16 = advance(step: Grouped<16>, pass: Pass<u32>, memory: &mut TileMemory<u32>));
dispatch!(pub(super) fn grouped_8 = advance(step: Grouped<8>, pass: Pass<u32>, memory: &mut TileMemory<u32>));
dispatch!(pub(super) fn grouped_4 = advance(step: Grouped<4>, pass: Pass<u32>, memory: &mut TileMemory<u32>));
dispatch!(pub(super) fn full = advance(step: Full, pass: Pass<u32>, memory: &mut TileMemory<u32>));
dispatch!(pub(super) fn wide = advance(step: Wide, pass: Pass<u64>, memory: &mut TileMemory<u64>));
