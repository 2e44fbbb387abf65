//! The parts of the rings that are stepped at once.

use super::column::{Column, Columns, RINGS, unindexed_mut};
use crate::math::simd::{Lane, Simd, Words, prefetch};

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

/// A range of columns in two consecutive rows. It reads the rings up to [`LOOKAHEAD`] columns past its
/// end.
pub struct DoubleRun<'a, T> {
    pub rings: &'a mut [T],
    pub pitch: usize,
    /// `G` for the upper row, with 16 more entries, and for the lower.
    pub g: [&'a [T]; 2],
    pub sums: [&'a mut [u64]; 2],
    pub later: Later,
}

/// Each of the two steps of a double run reads up to 15 columns further right.
pub const LOOKAHEAD: usize = 2 * RINGS;

/// Prefetch distances: how many entries past a run's data that of a later run starts.
#[derive(Clone, Copy)]
pub struct Later {
    /// `None` where the run's rows are followed by the next, as the processor foresees.
    pub in_g_and_sums: Option<usize>,
    pub in_rings: usize,
}

impl Later {
    #[inline(always)]
    pub(super) fn fetch_row<T>(self, g: &[T], sums: &[u64]) {
        let Some(distance) = self.in_g_and_sums else { return };
        prefetch(g, distance);
        for line in 0..sums.len().div_ceil(8) {
            prefetch(sums, 8 * line + distance);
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
        // The vectors go by index: a zip of chunks keeps their length in memory, and multiplies by it.
        let Run { rings, pitch, g, sums, later } = self;
        let (vectors, sums) = (g.len() / T::COUNT, &mut sums[..g.len()]);
        let mut columns = Columns::<S, _>::new(rings, pitch, vectors);
        for vector in 0..vectors {
            let at = vector * T::COUNT..(vector + 1) * T::COUNT;
            let (g, sums) = (&g[at.clone()], &mut sums[at]);
            if let Some(later) = later {
                later.fetch_row(g, sums);
                columns.prefetch(vector, later.in_rings);
            }
            step(columns.get(vector), T::load(simd, g), sums);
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
    let (first, second) = unindexed_mut(&mut sums[..2 * S::LANES]).split_at_mut(S::LANES);
    (simd.words(first) + low).store(first);
    (simd.words(second) + high).store(second);
}
