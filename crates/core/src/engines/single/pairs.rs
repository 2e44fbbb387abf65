//! The pairs of a layer, and the two sums that each gives.
//!
//! In the layer of the divisor `d`, the pair `(y, x)` has the *triangle* of points `a > y`, `s ≥ 1`
//! whose *slack* `r = n − d·x·a − d·y·s` is positive. A point has `r·(n − 2d·ay)` placements, so
//! `Σ r` and `Σ a·r` are all that one `n` needs.

use std::fmt;
use std::ops::Range;

use crate::base::number::U256;

/// `[Σ r, Σ a·r]`.
pub(super) type SlackSums = [U256; 2];

/// The lanes and the estimate hold the sums times `2^3` and `2^5`.
pub(super) const SCALE_BITS: [usize; 2] = [3, 5];

/// A *row*, the pairs of one `y` in the layer of `d`: every `x`, or with a `step` of 2 the odd
/// ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct PairRow {
    pub n: u64,
    pub d: u64,
    pub y: u64,
    pub step: u64,
}

impl PairRow {
    pub fn new(n: u64, d: u64, y: u64) -> Self {
        Self { n, d, y, step: 1 }
    }

    /// The `x` at a *place*. Consecutive places hold consecutive `x` of the row, whatever its step.
    #[inline(always)]
    pub fn x(self, place: u64) -> u64 {
        self.step * (place + 1) - 1
    }

    /// What the places of a pair and of its mirror image `3y − x` add up to, if the row has both.
    pub fn mirror_total(self) -> Option<u64> {
        let both = 3 * self.y + 2;
        both.is_multiple_of(self.step).then(|| both / self.step - 2)
    }

    /// The places of the mirror images of `places`, if the row has them.
    pub fn images(self, places: &Range<u64>) -> Option<Range<u64>> {
        let end = self.mirror_total()? + 1;
        Some(end.checked_sub(places.end)?..end - places.start)
    }

    /// The places of the `x` in `(y, 2y]` whose triangle has a corner within the layer.
    pub fn places(self) -> Range<u64> {
        let Self { n, d, y, step } = self;
        (y + 1) / step..((2 * y).min((n / d - y) / (y + 1)) + 1) / step
    }

    /// If the row is symmetric in `x` and `a`, the places whose triangle has the column `a = x`.
    pub fn folded_places(self) -> Option<Range<u64>> {
        let Self { n, d, y, step } = self;
        (step == 1 && 2 * y * y > n / d).then(|| y + 1..(n / d - y).isqrt() + 1)
    }
}

impl fmt::Display for PairRow {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "the row {} of the layer {}", self.y, self.n / self.d)
    }
}

/// The last `y` of the layer `size`. The diagonal's first point is at `m = y·(y + 2)`.
pub(super) fn last_y(size: u64) -> u64 {
    (size + 1).isqrt() - 1
}

/// The second route's cut is this many bits below the first's.
pub(super) const SECOND_CUT_BITS: u32 = 2;
