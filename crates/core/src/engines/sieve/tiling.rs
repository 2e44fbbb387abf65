//! The order in which a bank's runs are stepped: row by row for short rings, and in tiles for long
//! ones. `docs/strided-sum.md` works through both with small numbers.

use super::cells::Cell;
use super::pass::{FirstColumns, Pass, added};
use super::patches::{Patch, PatchLists, Patches, SHORT_PERIOD, Stretch};
use crate::engines::sieve::step::{Full, Grouped, LOOKAHEAD, Later, RINGS, Step, Wide};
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
/// In shorter rows, the patches cost more than a double run saves. A double run has no room for the
/// empty patches of the rows up to [`SHORT_PERIOD`].
const LEAST_DOUBLE_PERIOD: usize = 2 * SHORT_PERIOD;
pub(super) const TILE_ROWS: usize = 32;

/// Scratch memory for one tile: the patches of each run, and the first columns of each row.
#[derive(Default)]
pub(super) struct TileMemory<T> {
    lists: PatchLists,
    saved_columns: Vec<FirstColumns<T>>,
}

/// Steps short rings, in the order of `m`. A cell depends only on those at least `P − 15` before
/// it, so a stretch of `P − 16` steps can go before its patches. Two whole rows make a double run.
#[inline(always)]
fn by_rows<S: Simd, T: Cell, W: Step<Cell = T>>(mut pass: Pass<T>, step: (S, W)) {
    let (period, len, mut patches) = (pass.period, pass.g.len(), pass.patches::<S>());
    let (mut at, mut column) = (0, (pass.range.start % period as u64) as usize);
    let doubles = W::DOUBLES && period >= LEAST_DOUBLE_PERIOD;
    pass.refresh_wrap_copy();
    while at < len {
        if doubles && column == 0 && at + 2 * period <= len {
            two_rows(&mut pass, step, &mut patches, at);
            at += 2 * period;
            continue;
        }
        // Stop where a double run can start.
        let count = (period - RINGS).min(len - at).min(if doubles { period - column } else { len });
        let before_wrap = count.min(period - column);
        for (at, columns) in
            [(at, column..column + before_wrap), (at + before_wrap, 0..count - before_wrap)]
        {
            pass.step(step, at, columns, None);
        }
        patches.next(Stretch::new(column, count, period), pass.after());
        if column == 0 || column + count > period {
            pass.refresh_wrap_copy();
        }
        (at, column) = (at + count, (column + count).min((column + count).wrapping_sub(period)));
    }
}

/// The two rows from `at` on, as one double run.
#[inline(always)]
fn two_rows<S: Simd, T: Cell>(
    pass: &mut Pass<T>,
    step: (S, impl Step<Cell = T>),
    patches: &mut Patches<S>,
    at: usize,
) {
    let period = pass.period;
    let row = Stretch::new(0, period, period);
    // The lookahead is made from patched cells, and has patches of its own.
    for ring in 0..RINGS {
        *pass.past_the_end(ring) = [T::default(); LOOKAHEAD];
    }
    patches.next(row, pass.before(at));
    for ring in 0..RINGS {
        let (lookahead, patched) = (pass.lookahead(at, ring), pass.past_the_end(ring));
        *patched = added(*patched, lookahead);
    }
    pass.step_double(step, at, 0..period, pass.part_of_next_bank(at));
    // A boundary has at most one loss and one gain in the first columns.
    let (mut wrapping, mut count) = ([Patch::default(); 2 * RINGS], 0);
    let mut after = pass.after();
    patches.next(
        row,
        #[inline(always)]
        |patch| {
            after(patch);
            if patch.wraps() {
                (wrapping[count % wrapping.len()], count) = (patch, count + 1);
            }
        },
    );
    drop(after);
    wrapping[..count].iter().for_each(|&patch| pass.pass_on::<S>(at + period, patch));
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
/// row's next run reads. A double run has the columns of its lower row.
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
        // Whole rows go in pairs, if this width has double runs.
        let whole =
            usize::from(in_pass(0).start > 0)..rows - usize::from(in_pass(rows - 1).end < period);
        let is_upper = |row: usize| {
            W::DOUBLES
                && row >= whole.start
                && (row - whole.start).is_multiple_of(2)
                && row + 1 < whole.end
        };
        let is_lower = |row: usize| row > 0 && is_upper(row - 1);
        // 1. File each patch of the tile under its run. Each row has one more list, for those that
        //    wrap.
        let list = |row: usize, strip: usize| row * (strips + 1) + strip;
        lists.reset(list(rows, 0));
        for row in 0..rows {
            let (columns, is_lower) = (in_pass(row), is_lower(row));
            patches.next(Stretch::new(columns.start, columns.len(), period), |patch| {
                lists.push(list(row, (patch.column as usize + RINGS * row) / width), patch);
                if is_lower && patch.wraps() {
                    lists.push(list(row, strips), patch);
                }
            });
        }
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
                if end == period && !is_lower(row) {
                    (0..RINGS).for_each(|ring| *pass.past_the_end(ring) = first_columns[ring]);
                }
                // 4. An upper row is only patched. Its lower row takes the steps of both.
                if is_upper(row) {
                    lists.for_each(list(row, strip), pass.before(at(row, 0)));
                    if start == 0 {
                        for (ring, cells) in first_columns.iter_mut().enumerate() {
                            *cells = pass.lookahead(at(row, 0), ring);
                        }
                    }
                    continue;
                }
                // 5. Step and patch. Each run prefetches one ring's part of the next strip.
                let later = |rows: usize| {
                    let in_rings = row / rows % RINGS * pitch + RINGS * row + width;
                    Later { in_g_and_sums: Some(rows * (period - RINGS)), in_rings }
                };
                if is_lower(row) {
                    pass.step_double(step, at(row - 1, start), start..end, later(2));
                } else {
                    pass.step(step, at(row, start), start..end, Some(later(1)));
                }
                lists.for_each(list(row, strip), pass.after());
                if end == period {
                    lists.for_each(list(row, strips), |patch| pass.pass_on::<S>(at(row, 0), patch));
                }
                // 6. The row's first run has computed its first columns. Save them for step 3.
                if start == 0 {
                    pass.save_first_columns(first_columns);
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
