//! The size of a grid.

use std::fmt;

use crate::base::number::U256;
use crate::base::sequence::aligned;

/// The fraction of numbers that are squarefree, `6/π²`.
pub(super) const SQUAREFREE_SHARE: f64 = 0.608;

/// An `n×k` grid of points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GridSides {
    pub n: u64,
    pub k: u64,
}

impl GridSides {
    pub fn new(n: u64, k: u64) -> Self {
        Self { n, k }
    }

    pub fn is_square(self) -> bool {
        self.n == self.k
    }

    pub(super) fn turned(self) -> Self {
        Self::new(self.k, self.n)
    }

    /// The same grid, turned so that `n ≥ k`.
    pub fn lying(self) -> Self {
        Self::new(self.n.max(self.k), self.n.min(self.k))
    }

    /// The rectangles that are parallel to the axes.
    pub fn aligned(self) -> U256 {
        aligned(self.n, self.k)
    }

    /// The greatest width and height in the layer of `d`. A quadruple has `ax·by = bx·ay`, so
    /// neither side of its box passes a quarter of the other's square, plus one.
    pub(super) fn layer(self, d: u64) -> [u64; 2] {
        let [width, height] = [self.n, self.k].map(|side| side.saturating_sub(1) / d);
        let reach = |other: u64| other.checked_mul(other).map_or(u64::MAX, |square| square / 4 + 1);
        [width.min(reach(height)), height.min(reach(width))]
    }

    /// The largest `d` whose layer has a quadruple. The smallest box is 2 by 2.
    pub(super) fn last_divisor(self) -> u64 {
        self.n.min(self.k).saturating_sub(1) / 2
    }
}

impl fmt::Display for GridSides {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "R({}, {})", self.n, self.k)
    }
}

/// About the sum of a smooth `cost` over the squarefree `d ≤ last`.
pub(super) fn over_divisors(last: u64, cost: impl Fn(u64) -> f64) -> f64 {
    let (mut first, mut sum) = (1, 0.0);
    while first <= last {
        let end = (first + first.div_ceil(3)).min(last + 1);
        let share = if first < 4 { 1.0 } else { SQUAREFREE_SHARE };
        sum += share * (end - first) as f64 * cost(first.midpoint(end - 1));
        first = end;
    }
    sum
}
