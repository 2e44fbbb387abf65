//! What floor sums cost, in nanoseconds of one core. Only plans and progress rest on these.

use std::f64::consts::LN_2;

use crate::base::limits::MAX_TABLE_N;
use crate::engines::sieve::Layout;
use crate::math::arith::Mertens;

/// A layer `L` has about this many times `L` pairs.
pub(crate) const PAIR_DENSITY: f64 = LN_2 / 2.0;
/// The share of all numbers that are squarefree, `6/π²`.
pub(crate) const SQUAREFREE_DENSITY: f64 = 0.608;
/// What one `y` costs beside its pairs.
pub(super) const ROW_COST: f64 = 400.0;

pub(super) fn pair_cost(size: u64) -> f64 {
    0.27 * (size.max(16) as f64).log2()
}

pub(super) fn layer_cost(size: u64) -> f64 {
    PAIR_DENSITY * size as f64 * pair_cost(size) + ROW_COST * (size as f64).sqrt()
}

/// The layers of `n` above `cut`. The sum of `1/d` over squarefree `d ≤ D` is near
/// `6/π²·ln D + 1.04`.
pub(super) fn upper_cost(n: u64, cut: u64) -> f64 {
    let (divisors, middle) = (n as f64 / cut as f64, n.isqrt() * cut.isqrt());
    let pairs = (SQUAREFREE_DENSITY * divisors.ln() + 1.04) * PAIR_DENSITY * n as f64;
    let rows = 2.0 * SQUAREFREE_DENSITY * (n as f64 * divisors).sqrt();
    pairs * pair_cost(middle) + rows * ROW_COST + 20_000.0
}

/// One value on its own, if memory is no limit. It plans nothing, so it is cheap to ask.
pub(crate) fn value_cost(n: u64) -> f64 {
    let cuts = (0..=n.max(1).ilog2() / 2).map(|bits| (n >> bits).clamp(1, MAX_TABLE_N));
    let cost = |cut| Layout::window_cost(0..cut) + upper_cost(n.max(1), cut);
    cuts.map(cost).fold(f64::INFINITY, f64::min) + Mertens::cost(n)
}
