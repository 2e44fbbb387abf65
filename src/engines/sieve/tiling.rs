//! The order in which a bank's steps run, so that its rings stay in the first-level cache.
//!
//! Lay `m` out in rows of one period. A cell depends on the row above, up to 15 columns to its
//! right. So a tile of rows can be done strip by strip, if each strip leans left by 16 columns a row:
//!
//! ```text
//! for each tile of rows, for each strip, for each row of the tile:
//!     step all sixteen rings over the strip's columns, with the centre y's G
//!     patch the few cells where a ring's own G differs
//! ```
//!
//! A row's last columns depend on its own first ones, so those are copied to after the ring's end.

use std::ops::Range;

use super::progressions::{Cell, for_changes};
use crate::math::simd::stride::{Full, Grouped, RINGS, Run, Step, Wide};
use crate::math::simd::{Simd, dispatch};

/// The ring whose `G` all sixteen use.
pub(super) const CENTRE: usize = RINGS / 2;
/// The bytes of one ring in a strip. Sixteen of these fill half the cache.
const STRIP_BYTES: usize = 1024;
/// Rings up to this long all fit the cache, and need no tiles.
const UNTILED_BYTES: usize = 1536;
const TILE_ROWS: usize = 32;
/// The fewest `m` whose patches are listed at once, since listing starts with thirty divisions.
const MIN_STRETCH: usize = 1 << 12;

const NO_PATCH: u32 = u32::MAX;

/// A change to one column of the rings on one side of the centre.
#[derive(Clone, Copy, Default)]
struct Patch<T> {
    column: u32,
    /// The patch before this one in its run.
    previous: u32,
    /// The change is between this ring and the next.
    ring: u32,
    change: T,
}

#[derive(Default)]
pub(super) struct Scratch<T> {
    patches: Vec<Patch<T>>,
    /// The last patch of each run, that is, of each row in each strip.
    last_patch: Vec<u32>,
    /// The first columns of each row of a tile.
    row_heads: Vec<[[T; RINGS]; RINGS]>,
}

/// A bank's work on `range`, where `g` and `sums` start.
pub(super) struct Pass<'a, T> {
    pub rings: &'a mut [T],
    pub period: usize,
    pub range: Range<u64>,
    pub g: &'a [T],
    pub sums: &'a mut [u64],
    pub scratch: &'a mut Scratch<T>,
}

struct Shape {
    period: usize,
    pitch: usize,
    /// A power of two.
    tile_rows: usize,
    /// A power of two below the period, so that no run holds both ends of a row.
    strip_width: usize,
    strips: usize,
    stretch_rows: usize,
}

impl Shape {
    fn new<T>(period: usize, pitch: usize) -> Self {
        let tile_rows = if period * size_of::<T>() <= UNTILED_BYTES { 1 } else { TILE_ROWS };
        let strip_width = (STRIP_BYTES / size_of::<T>()).min(1 << (period - RINGS).ilog2());
        let strips = (period + RINGS * (tile_rows - 1)).div_ceil(strip_width);
        Self {
            period,
            pitch,
            tile_rows,
            strip_width,
            strips,
            stretch_rows: MIN_STRETCH.div_ceil(period).next_multiple_of(tile_rows),
        }
    }

    /// How far left a row of a stretch has leant.
    #[inline(always)]
    fn lean(&self, row: usize) -> usize {
        RINGS * (row & (self.tile_rows - 1))
    }
}

impl<T: Cell> Scratch<T> {
    /// Lists the patches of `range`, which starts `skipped` columns into a stretch.
    #[inline(always)]
    fn list_patches(&mut self, shape: &Shape, range: &Range<u64>, skipped: usize) {
        self.patches.clear();
        self.last_patch.clear();
        self.last_patch.resize(shape.stretch_rows * shape.strips, NO_PATCH);
        // Exact for offset·period < 2^44, and a stretch has offset < 2^23 and period < 2^18.
        let reciprocal = (1_u64 << 44).div_ceil(shape.period as u64);
        let strip_bits = shape.strip_width.ilog2();
        for ring in 0..RINGS - 1 {
            let sign = if ring < CENTRE { -1 } else { 1 };
            for_changes((shape.period - RINGS + 1 + ring) as u64, range, |offset, change| {
                let row = (((offset + skipped) as u64 * reciprocal) >> 44) as usize;
                let column = offset + skipped - row * shape.period;
                let last = &mut self.last_patch
                    [row * shape.strips + ((column + shape.lean(row)) >> strip_bits)];
                let previous = std::mem::replace(last, self.patches.len() as u32);
                self.patches.push(Patch {
                    column: column as u32,
                    previous,
                    ring: ring as u32,
                    change: T::wrapped((sign * change).into()),
                });
            });
        }
    }

    /// Always touches one whole side, under a mask: a loop of varying length would be mispredicted.
    #[inline(always)]
    fn apply_patches(
        &self,
        run: usize,
        rings: &mut [T],
        pitch: usize,
        masks: &[[T; CENTRE]; RINGS],
    ) {
        let mut index = self.last_patch[run];
        while let Some(patch) = self.patches.get(index as usize) {
            let ring = patch.ring as usize % RINGS;
            let side = &mut rings[ring / CENTRE * CENTRE * pitch + patch.column as usize..];
            for (i, &mask) in masks[ring].iter().enumerate() {
                side[i * pitch] = side[i * pitch].plus(patch.change.masked(mask));
            }
            index = patch.previous;
        }
    }

    /// Keeps the first columns of `row` for its last ones.
    #[inline(always)]
    fn keep_head(&mut self, shape: &Shape, rings: &mut [T], row: usize) {
        let rings = rings.chunks_exact_mut(shape.pitch);
        if shape.tile_rows == 1 {
            rings.for_each(|ring| ring.copy_within(..RINGS, shape.period));
        } else {
            rings
                .zip(&mut self.row_heads[row % TILE_ROWS])
                .for_each(|(ring, head)| head.copy_from_slice(&ring[..RINGS]));
        }
    }

    #[inline(always)]
    fn restore_head(&self, shape: &Shape, rings: &mut [T], row: usize) {
        if shape.tile_rows > 1 {
            for (ring, head) in
                rings.chunks_exact_mut(shape.pitch).zip(&self.row_heads[row % TILE_ROWS])
            {
                ring[shape.period..][..RINGS].copy_from_slice(head);
            }
        }
    }
}

/// For a change between `ring` and the next, the rings of its side that lie beyond it.
fn side_masks<T: Cell>() -> [[T; CENTRE]; RINGS] {
    let is_beyond =
        |ring: usize, i: usize| if ring < CENTRE { i <= ring } else { CENTRE + i > ring };
    std::array::from_fn(|ring| std::array::from_fn(|i| T::wrapped(-i128::from(is_beyond(ring, i)))))
}

#[inline(always)]
fn advance<S: Simd, T: Cell>(simd: S, step: impl Step<Cell = T>, pass: Pass<T>) {
    let Pass { rings, period, range, g, sums, scratch } = pass;
    let (shape, masks) = (Shape::new::<T>(period, rings.len() / RINGS), side_masks());
    let Shape { pitch, tile_rows, strip_width, .. } = shape;
    scratch.row_heads.resize(TILE_ROWS, Default::default());
    scratch.keep_head(&shape, rings, 0);
    let stretch_len = shape.stretch_rows * period;
    for origin in (range.start - range.start % period as u64..range.end).step_by(stretch_len) {
        let stretch = range.start.max(origin)..range.end.min(origin + stretch_len as u64);
        let (first, last) = ((stretch.start - origin) as usize, (stretch.end - origin) as usize);
        scratch.list_patches(&shape, &stretch, first);
        let rows = last.div_ceil(period);
        for top in (0..rows).step_by(tile_rows) {
            for strip in 0..shape.strips {
                for row in top..rows.min(top + tile_rows) {
                    let column = |edge: usize| {
                        (edge * strip_width).saturating_sub(shape.lean(row)).min(period)
                    };
                    let start = column(strip).max(first.saturating_sub(row * period));
                    let end = column(strip + 1).min(last - row * period);
                    if start >= end {
                        continue;
                    }
                    if end == period {
                        scratch.restore_head(&shape, rings, row);
                    }
                    let at = (origin + (row * period + start) as u64 - range.start) as usize;
                    let (g, sums) = (&g[at..][..end - start], &mut sums[at..][..end - start]);
                    // Each row fetches one ring's part of the next strip.
                    let later_cells = row % RINGS * pitch + shape.lean(row) + strip_width;
                    step.run(
                        simd,
                        Run {
                            rings: &mut rings[start..],
                            pitch,
                            g,
                            sums,
                            next_run: period - RINGS,
                            later_cells,
                        },
                    );
                    scratch.apply_patches(row * shape.strips + strip, rings, pitch, &masks);
                    if start == 0 {
                        scratch.keep_head(&shape, rings, row);
                    }
                }
            }
        }
    }
}

dispatch!(pub(super) fn grouped_16 = advance(step: Grouped<16>, pass: Pass<u32>));
dispatch!(pub(super) fn grouped_8 = advance(step: Grouped<8>, pass: Pass<u32>));
dispatch!(pub(super) fn full = advance(step: Full, pass: Pass<u32>));
dispatch!(pub(super) fn wide = advance(step: Wide, pass: Pass<u64>));
