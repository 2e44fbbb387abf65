//! The order in which a bank's steps run.
//!
//! Lay `m` out in rows of one period `P`. The rings hold one row, and a step overwrites its column
//! in place. Ring `i` has `y = P − 15 + i`, so its step reads the row above, `15 − i` columns to the
//! right. In the last 15 columns that is past the ring's end, and means the *head*, the first 16
//! columns, of the step's own row. A copy of the head therefore stands after each ring.
//!
//! A *run* is a range of columns in one row, stepped with the shared `G` and then patched. Any
//! order of runs is right that keeps this invariant: **a run starts only when the columns that it
//! reads hold the row above, patched.**

use std::ops::Range;

use super::cells::Cell;
use super::patches::{Patch, PatchLists, Patches};
use crate::base::ranges::chunks;
use crate::math::simd::stride::{Full, Grouped, Later, RINGS, Run, Step, Wide};
use crate::math::simd::{Simd, dispatch};

/// Rings up to this long go row by row. Sixteen of them fit the second-level cache, and listing
/// their patches would cost more than streaming from it does.
const UNTILED_BYTES: usize = 16 << 10;
/// The bytes of one ring in a strip. Sixteen of these fill half the first-level cache.
const STRIP_BYTES: usize = 1024;
pub(super) const TILE_ROWS: usize = 32;

type Head<T> = [[T; RINGS]; RINGS];

/// What tiles keep between their runs.
#[derive(Default)]
pub(super) struct TileMemory<T> {
    lists: PatchLists<T>,
    heads: Vec<Head<T>>,
}

/// A bank's work on `range`, where `g` and `sums` start.
pub(super) struct Pass<'a, T> {
    pub rings: &'a mut [T],
    pub period: usize,
    pub range: Range<u64>,
    pub g: &'a [T],
    pub sums: &'a mut [u64],
}

impl<T: Cell> Pass<'_, T> {
    #[inline(always)]
    fn pitch(&self) -> usize {
        self.rings.len() / RINGS
    }

    fn patches(&self) -> Patches {
        Patches::new((self.period - RINGS + 1) as u64, self.range.start)
    }

    /// Steps `columns` of the row that starts at `row_start`.
    #[inline(always)]
    fn step<S: Simd>(
        &mut self,
        (simd, step): (S, impl Step<Cell = T>),
        row_start: u64,
        columns: Range<usize>,
        later: Option<Later>,
    ) {
        debug_assert!(columns.end <= self.period && columns.len() <= self.period - RINGS);
        debug_assert!(columns.start.is_multiple_of(RINGS) && columns.end.is_multiple_of(RINGS));
        let (at, pitch) =
            ((row_start + columns.start as u64 - self.range.start) as usize, self.pitch());
        let run = Run {
            rings: &mut self.rings[columns.start..],
            pitch,
            g: &self.g[at..][..columns.len()],
            sums: &mut self.sums[at..][..columns.len()],
            later,
        };
        step.run(simd, run);
    }

    #[inline(always)]
    fn copy_head(&self, head: &mut Head<T>) {
        for (head, ring) in head.iter_mut().zip(self.rings.chunks_exact(self.pitch())) {
            head.copy_from_slice(&ring[..RINGS]);
        }
    }

    #[inline(always)]
    fn append_head(&mut self, head: &Head<T>) {
        let pitch = self.pitch();
        for (head, ring) in head.iter().zip(self.rings.chunks_exact_mut(pitch)) {
            ring[self.period..][..RINGS].copy_from_slice(head);
        }
    }

    #[inline(always)]
    fn append_own_head(&mut self) {
        let pitch = self.pitch();
        for ring in 0..RINGS {
            let (cells, copy) = self.rings[ring * pitch..].split_at_mut(self.period);
            copy[..RINGS].copy_from_slice(&cells[..RINGS]);
        }
    }

    /// Short rings, in the order of `m`. A cell depends only on those at least `P − 15` before it,
    /// so `P − 16` steps can go before their patches.
    #[inline(always)]
    fn by_rows<S: Simd>(mut self, step: (S, impl Step<Cell = T>)) {
        let (period, pitch, mut patches) = (self.period as u64, self.pitch(), self.patches());
        let (mut m, mut row_start) = (self.range.start, self.range.start / period * period);
        self.append_own_head();
        while m < self.range.end {
            let end = self.range.end.min(m + period - RINGS as u64);
            let next_row = row_start + period;
            let passes_a_head = m == row_start || end > next_row;
            for row_start in [row_start, next_row].into_iter().take_while(|&start| start < end) {
                let column = |m: u64| m.saturating_sub(row_start).min(period) as usize;
                self.step(step, row_start, column(m)..column(end), None);
            }
            patches.until(
                end,
                #[inline(always)]
                |m, boundary, change| {
                    let column = (m - row_start).min(m.wrapping_sub(next_row));
                    Patch::new(column, boundary, change).apply(self.rings, pitch);
                },
            );
            if passes_a_head {
                self.append_own_head();
            }
            (m, row_start) = (end, if end < next_row { row_start } else { next_row });
        }
    }

    /// Long rings, in tiles of rows. A tile goes strip by strip, so that a strip's cells stay in the
    /// first-level cache for all its rows:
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
    fn by_tiles<S: Simd>(mut self, step: (S, impl Step<Cell = T>), memory: &mut TileMemory<T>) {
        let (period, pitch, mut patches) = (self.period, self.pitch(), self.patches());
        let (TileMemory { lists, heads }, range) = (memory, self.range.clone());
        let width = STRIP_BYTES / size_of::<T>();
        let strips = (period + RINGS * (TILE_ROWS - 1)).div_ceil(width);
        heads.resize(TILE_ROWS, Default::default());
        // An earlier pass may have done the head of the first row.
        self.copy_head(&mut heads[0]);
        let first_row = range.start / period as u64 * period as u64;
        for top in (first_row..range.end).step_by(TILE_ROWS * period) {
            let rows = TILE_ROWS.min(((range.end - top) as usize).div_ceil(period));
            let row_start = |row: usize| top + (row * period) as u64;
            // 1. File each patch of the tile under the run that it follows.
            lists.reset(rows * strips);
            for part in chunks(
                top.max(range.start)..range.end.min(row_start(rows)),
                (period - RINGS) as u64,
            ) {
                let upper = (part.start - top) as usize / period;
                patches.until(part.end, |m, boundary, change| {
                    let row = upper + usize::from(m >= row_start(upper + 1));
                    let column = m - row_start(row);
                    let run = row * strips + (column as usize + RINGS * row) / width;
                    lists.push(run, Patch::new(column, boundary, change));
                });
            }
            for strip in 0..strips {
                for (row, head) in heads[..rows].iter_mut().enumerate() {
                    // 2. Cut the leaning strip to the row, and to the pass.
                    let edge =
                        |strip: usize| (strip * width).saturating_sub(RINGS * row).min(period);
                    let start =
                        edge(strip).max(range.start.saturating_sub(row_start(row)) as usize);
                    let end = edge(strip + 1).min((range.end - row_start(row)) as usize);
                    if start >= end {
                        continue;
                    }
                    // 3. The row's last run needs its head, which lower rows have overwritten.
                    if end == period {
                        self.append_head(head);
                    }
                    // 4. Step and patch. Each row prefetches one ring's part of the next strip.
                    let in_rings = row % RINGS * pitch + RINGS * row + width;
                    let later = Later { in_g_and_sums: period - RINGS, in_rings };
                    self.step(step, row_start(row), start..end, Some(later));
                    lists.apply(row * strips + strip, self.rings, pitch);
                    // 5. The row's first run has made its head.
                    if start == 0 {
                        self.copy_head(head);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn advance<S: Simd, T: Cell>(
    simd: S,
    step: impl Step<Cell = T>,
    pass: Pass<T>,
    memory: &mut TileMemory<T>,
) {
    if pass.period * size_of::<T>() <= UNTILED_BYTES {
        pass.by_rows((simd, step));
    } else {
        pass.by_tiles((simd, step), memory);
    }
}

dispatch!(pub(super) fn grouped_16 = advance(step: Grouped<16>, pass: Pass<u32>, memory: &mut TileMemory<u32>));
dispatch!(pub(super) fn grouped_8 = advance(step: Grouped<8>, pass: Pass<u32>, memory: &mut TileMemory<u32>));
dispatch!(pub(super) fn full = advance(step: Full, pass: Pass<u32>, memory: &mut TileMemory<u32>));
dispatch!(pub(super) fn wide = advance(step: Wide, pass: Pass<u64>, memory: &mut TileMemory<u64>));
