//! The pairs of a layer, and the two sums that each gives.
//!
//! In the layer of the divisor `d`, the pair `(y, x)` has the *triangle* of points `a > y`, `s ≥ 1`
//! whose *slack* `r = n − d·x·a − d·y·s` is positive. A point has `r·(n − 2d·ay)` placements, so
//! `Σ r` and `Σ a·r` are all that one `n` needs.

use std::ops::Range;

use crate::base::number::U256;

/// `[Σ r, Σ a·r]`.
pub(super) type SlackSums = [U256; 2];

/// The lanes and the estimate hold the sums times `2^3` and `2^5`.
pub(super) const SCALE_BITS: [usize; 2] = [3, 5];

/// The pairs of one `y`.
#[derive(Clone, Copy, Debug)]
pub(super) struct PairRow {
    pub n: u64,
    pub d: u64,
    pub y: u64,
}

impl PairRow {
    /// The `x` in `(y, 2y]` whose triangle has a corner within the layer.
    pub fn xs(self) -> Range<u64> {
        let Self { n, d, y } = self;
        y + 1..(2 * y).min((n / d - y) / (y + 1)) + 1
    }
}

/// The last `y` of the layer `size`. The diagonal's first point is at `m = y·(y + 2)`.
pub(super) fn last_y(size: u64) -> u64 {
    (size + 1).isqrt() - 1
}

/// One of the two ways to a value. Layers, and shares of them, come out the same on both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    /// The cheapest cut, and triangles in columns of equal `a`.
    First,
    /// The check: the lowest cut, and triangles in columns of equal `s`.
    Second,
}

impl Route {
    /// The routes of a run with or without the check.
    pub fn all(check: bool) -> &'static [Route] {
        if check { &[Route::First, Route::Second] } else { &[Route::First] }
    }
}
