//! What floor sums cost, in nanoseconds of one core. Plans and progress use these estimates, and no
//! result depends on them.

use std::f64::consts::LN_2;

use crate::base::limits::MAX_TABLE_N;
use crate::base::sequence::Quantity;
use crate::engines::euclid::Route;
use crate::engines::sieve::Layout;
use crate::math::arith::Mertens;

/// A layer `L` has about this many times `L` pairs.
const PAIR_DENSITY: f64 = LN_2 / 2.0;
/// The fraction of the odd numbers that are squarefree, `8/π²`.
pub(super) const SQUAREFREE_DENSITY: f64 = 0.8106;
/// The overhead of one row, apart from its pairs.
pub(super) const ROW_COST: f64 = 400.0;

/// Trapezoids cost this many times what columns do.
const TRAPEZOID_FACTOR: f64 = 2.2;
/// Counting a layer's points costs this many times what summing their slacks does.
const COUNT_FACTOR: f64 = 0.45;

/// On the first route.
pub(super) fn pair_cost(size: u64) -> f64 {
    0.5 * f64::from(size.max(16).ilog2())
}

pub(super) fn layer_cost(size: u64) -> f64 {
    PAIR_DENSITY * size as f64 * pair_cost(size) + ROW_COST * size.isqrt() as f64
}

/// The cost of the number of tuples in a layer, on the first route.
pub(super) fn count_cost(size: u64) -> f64 {
    COUNT_FACTOR * layer_cost(size)
}

/// How many pairs go through Euclid's algorithm in the layers of an odd `d` and its double, as a
/// multiple of `L = ⌊n/d⌋`.
pub fn pair_density(route: Route) -> f64 {
    1.5 * PAIR_DENSITY - if route == Route::First { 0.125 } else { 0.0 }
}

pub fn layer_and_double_cost(size: u64, route: Route) -> f64 {
    let factor = if route == Route::First { 1.0 } else { TRAPEZOID_FACTOR };
    factor * layer_cost(size) * pair_density(route) / PAIR_DENSITY
}

/// The cost of the layers of `n` above `cut`, on the first route. The sum of `1/d` over odd
/// squarefree `d ≤ D` is near `4/π²·ln D + 0.79`.
pub(super) fn upper_cost(quantity: Quantity, n: u64, cut: u64) -> f64 {
    let (divisors, middle) = (n as f64 / cut as f64, n.isqrt() * cut.isqrt());
    let sizes = (SQUAREFREE_DENSITY / 2.0 * divisors.ln() + 0.79) * n as f64;
    let rows = 1.4 * SQUAREFREE_DENSITY * (n as f64 * divisors).sqrt();
    // Counts cancel no pairs between d and 2d, which leaves a third more.
    let factor = if quantity == Quantity::Rectangles { 1.0 } else { COUNT_FACTOR * 4.0 / 3.0 };
    factor * (sizes * pair_density(Route::First) * pair_cost(middle) + rows * ROW_COST) + 20_000.0
}

/// How many times [`upper_cost`] a back end takes, next to its table.
pub(super) fn slowdown(quantity: Quantity, has_columns: bool) -> f64 {
    match quantity {
        _ if has_columns => 1.0,
        Quantity::Rectangles => TRAPEZOID_FACTOR,
        _ => TRAPEZOID_FACTOR * 2.0 / COUNT_FACTOR,
    }
}

/// The cost of `F(n)` on its own, if memory is no limit. It plans nothing, so it is cheap to ask.
pub fn value_cost(n: u64) -> f64 {
    let cuts = (0..=n.max(1).ilog2() / 2).map(|bits| (n >> bits).clamp(1, MAX_TABLE_N));
    let cost = |cut| Layout::window_cost(0..cut) + upper_cost(Quantity::Rectangles, n.max(1), cut);
    cuts.map(cost).fold(f64::INFINITY, f64::min) + Mertens::cost(n)
}
