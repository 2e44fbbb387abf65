//! From the layers' moments to `F(n)`.

use super::line;
use crate::base::number::U256;
use crate::engines::recover::boundary_count;
use crate::math::arith::Triple;

/// What layers add to `F(n)`, given the sum of `μ(d)·[1, d, d²]·Z(⌊n/d⌋)` over them.
pub(super) fn placements(n: u64, Triple([zeroth, first, second]): Triple) -> U256 {
    let n = U256::from(n);
    (n * (n * zeroth - first) + second) << 2
}

/// The part of `F(n)` that is in no layer: the boundary directions, and the tilted squares.
pub(super) fn closed_part(n: u64) -> U256 {
    let ([zeroth, first, second], wide) = (line::square_moments(n), U256::from(n));
    boundary_count(n) + ((wide * (wide * zeroth - first - first) + second) << 1)
}
