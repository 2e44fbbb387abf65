//! The parts of the rings that are stepped at once.

use super::column::{Column, Lane, RINGS};
use crate::math::simd::{Simd, Words, prefetch};

/// One run: a range of columns in one row. The rings start `pitch` apart, and `g` and `sums` have
/// one length.
pub struct Run<'a, T> {
    /// Starts at the first ring's first column.
    pub rings: &'a mut [T],
    pub pitch: usize,
    pub g: &'a [T],
    pub sums: &'a mut [u64],
    /// What to prefetch during the run, where the processor cannot foresee it.
    pub later: Option<Later>,
}

/// A run, and the run of the next row that starts 16 columns further left.
pub struct DoubleRun<'a, T> {
    /// Starts at the lower run's first column.
    pub rings: &'a mut [T],
    pub pitch: usize,
    /// `G` for the upper row and for the lower, from that column to the end of each one's run.
    pub g: [&'a [T]; 2],
    pub sums: [&'a mut [u64]; 2],
    pub later: Option<Later>,
}

/// Prefetch distances: how many entries past a run's data that of a later run starts.
#[derive(Clone, Copy)]
pub struct Later {
    pub in_g_and_sums: usize,
    pub in_rings: usize,
}

impl Later {
    #[inline(always)]
    pub(super) fn fetch_row<T>(self, g: &[T], sums: &[u64]) {
        prefetch(g, self.in_g_and_sums);
        for line in 0..sums.len().div_ceil(8) {
            prefetch(sums, 8 * line + self.in_g_and_sums);
        }
    }
}

impl<T> Run<'_, T> {
    /// Calls `step` with each vector of columns, its `g` and its sums.
    #[inline(always)]
    pub(super) fn for_columns<S: Simd>(
        self,
        simd: S,
        mut step: impl FnMut(Column<S, T>, T::Vector, &mut [u64]),
    ) where
        T: Lane<S>,
    {
        let Run { mut rings, pitch, g, sums, later } = self;
        for (g, sums) in g.chunks_exact(T::COUNT).zip(sums.chunks_exact_mut(T::COUNT)) {
            if let Some(later) = later {
                later.fetch_row(g, sums);
                prefetch(rings, later.in_rings);
            }
            step(Column::<S, _>::new(rings, pitch), T::load(simd, g), sums);
            rings = &mut rings[T::COUNT..];
        }
    }
}

/// A [`Column`] of a double run, with the upper row's `G`.
pub(super) struct DoubleColumn<'a, S, T> {
    column: Column<'a, S, T, RINGS>,
    upper_g: &'a [T],
}

impl<S: Simd, T: Lane<S>> DoubleColumn<'_, S, T> {
    /// Both steps of one ring, with the lower row's `g`. Returns each row's `s`.
    #[inline(always)]
    pub fn step(&mut self, simd: S, ring: usize, g: T::Vector) -> [T::Vector; 2] {
        let (cells, ahead) = (self.column.ring(ring), RINGS - 1 - ring);
        let upper = T::load(simd, &cells[RINGS + ahead..]);
        let lower = T::load(simd, &cells[2 * ahead..]) + T::load(simd, &self.upper_g[ahead..]);
        T::store(lower + g, cells);
        [upper, lower]
    }
}

impl<T> DoubleRun<'_, T> {
    /// Calls `step` with each vector of columns, the lower row's `g` and both rows' sums. The upper
    /// row's cells are never stored: the lower row makes each from the row above both.
    #[inline(always)]
    pub(super) fn for_columns<S: Simd>(
        self,
        simd: S,
        mut step: impl FnMut(DoubleColumn<S, T>, T::Vector, [&mut [u64]; 2]),
    ) where
        T: Lane<S>,
    {
        let DoubleRun { mut rings, pitch, g: [mut upper_g, lower_g], sums, later } = self;
        // The upper row has stepped its 16 columns before the run. Undo that step, so that the loop
        // below can compute these columns from the row above, as it does all others.
        let mut column = Column::<S, _, RINGS>::new(rings, pitch);
        for ring in 0..RINGS {
            let (cells, ahead) = (column.ring(ring), RINGS - 1 - ring);
            for at in (0..RINGS / T::COUNT).rev().map(|vector| vector * T::COUNT) {
                let above = T::load(simd, &cells[at..]) - T::load(simd, &upper_g[at..]);
                T::store(above, &mut cells[at + ahead..]);
            }
        }
        let len = lower_g.len() / T::COUNT * T::COUNT;
        let [upper_sums, lower_sums] = sums.map(|sums| &mut sums[..len]);
        for at in (0..len / T::COUNT).map(|vector| vector * T::COUNT) {
            let g = &lower_g[at..at + T::COUNT];
            let sums = [&mut upper_sums[at..at + T::COUNT], &mut lower_sums[at..at + T::COUNT]];
            if let Some(later) = later {
                later.fetch_row(upper_g, sums[0]);
                later.fetch_row(g, sums[1]);
                prefetch(rings, later.in_rings);
            }
            let column = DoubleColumn {
                column: Column::new(rings, pitch),
                upper_g: &upper_g[..T::COUNT + RINGS],
            };
            step(column, T::load(simd, g), sums);
            (rings, upper_g) = (&mut rings[T::COUNT..], &upper_g[T::COUNT..]);
        }
        // The upper run's last 16 columns have no lower row yet, so they are stored.
        for at in (0..RINGS / T::COUNT).map(|vector| vector * T::COUNT) {
            let (mut column, g) =
                (Column::<S, _>::new(&mut rings[at..], pitch), T::load(simd, &upper_g[at..]));
            for ring in 0..RINGS {
                column.step(simd, ring, g);
            }
        }
    }
}

/// One width of the inner loop.
pub trait Step: Copy {
    type Cell;
    /// Whether [`Self::run_double`] is to be used.
    const DOUBLES: bool = false;

    fn run<S: Simd>(self, simd: S, run: Run<Self::Cell>);

    fn run_double<S: Simd>(self, _simd: S, _run: DoubleRun<Self::Cell>) {
        debug_assert!(false, "this step goes row by row");
    }
}

/// Adds the sums of one vector of 32-bit cells in the order that needs no shuffle: those of the low
/// halves, and then those of the high.
#[inline(always)]
pub(super) fn add_halves<S: Simd>(simd: S, sums: &mut [u64], [low, high]: [S::Words; 2]) {
    let (first, second) = sums[..2 * S::LANES].split_at_mut(S::LANES);
    (simd.words(first) + low).store(first);
    (simd.words(second) + high).store(second);
}
