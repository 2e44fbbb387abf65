//! The parts of the rings that are stepped at once.

use super::column::{Column, Lane};
use crate::math::simd::{Simd, Words, prefetch};

/// Where a pass works. The rings start `pitch` apart, and `g` and `sums` have one length.
pub(crate) struct Run<'a, T> {
    /// Starts at the first ring's first column.
    pub rings: &'a mut [T],
    pub pitch: usize,
    pub g: &'a [T],
    pub sums: &'a mut [u64],
    /// What to fetch on the way, if the processor cannot foresee it.
    pub later: Option<Later>,
}

/// A run, and the run of the next row that starts 16 columns further left.
pub(crate) struct DoubleRun<'a, T> {
    /// Starts at the lower run's first column.
    pub rings: &'a mut [T],
    pub pitch: usize,
    /// The upper run's comes first, and has the length of both.
    pub g: [&'a [T]; 2],
    pub sums: [&'a mut [u64]; 2],
    pub later: Option<Later>,
}

/// How far on from a run the data of later ones starts.
#[derive(Clone, Copy)]
pub(crate) struct Later {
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
        mut step: impl FnMut(Column<T>, T::Vector, &mut [u64]),
    ) where
        T: Lane<S>,
    {
        let Run { mut rings, pitch, g, sums, later } = self;
        for (g, sums) in g.chunks_exact(T::COUNT).zip(sums.chunks_exact_mut(T::COUNT)) {
            if let Some(later) = later {
                later.fetch_row(g, sums);
                prefetch(rings, later.in_rings);
            }
            step(Column::new::<S>(rings, pitch), T::load(simd, g), sums);
            rings = &mut rings[T::COUNT..];
        }
    }
}

/// One width of the inner loop.
pub(crate) trait Step: Copy {
    type Cell;

    fn run<S: Simd>(self, simd: S, run: Run<Self::Cell>);

    /// Whether [`Self::run_double`] is to be used.
    fn doubles<S: Simd>() -> bool {
        false
    }

    fn run_double<S: Simd>(self, _simd: S, _run: DoubleRun<Self::Cell>) {
        debug_assert!(false, "this step goes row by row");
    }
}

/// Narrow steps leave a vector's sums as they come: the low halves, and then the high.
#[inline(always)]
pub(super) fn add_halves<S: Simd>(simd: S, sums: &mut [u64], [low, high]: [S::Words; 2]) {
    let (first, second) = sums[..2 * S::LANES].split_at_mut(S::LANES);
    (simd.words(first) + low).store(first);
    (simd.words(second) + high).store(second);
}
