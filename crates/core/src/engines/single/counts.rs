//! Single values of `e(n)` and `E(n)`, the remainders of Euclid's algorithm. `docs/euclid.md` has
//! the formulas. They need only the number of tuples in each layer, its zeroth moment.

use super::costs::{count_cost, layer_cost};
use super::row::goes_by_columns;
use super::sealed::Sealed;
use super::{layer, line};
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::math::arith::{divisors_with_totients, mobius_at};

/// Layers with their signs `μ(d)`.
pub(super) type SignedLayers = Vec<(u64, i8)>;

/// The layers `n/d` of the squarefree `divisors`.
pub(super) fn layers(n: u64, divisors: impl Iterator<Item = (u64, i8)>) -> SignedLayers {
    divisors.filter(|&(_, mu)| mu != 0).map(|(d, mu)| (n / d, mu)).collect()
}

/// The layers of the `d` that divide `n ≥ 1`.
fn layers_of_divisors(n: u64) -> SignedLayers {
    layers(n, divisors_with_totients(n).into_iter().map(|(d, _)| (d, mobius_at(d))))
}

/// The cost of [`total_of`]. Without columns, each layer takes the slacks of two sizes.
pub(super) fn total_cost(layers: &SignedLayers, by_columns: bool) -> f64 {
    let cost = |size| if by_columns { count_cost(size) } else { 2.0 * layer_cost(size) };
    layers.iter().map(|&(size, _)| cost(size)).sum()
}

/// The cost of [`remainders`], which takes two counts or the slacks of three sizes.
pub(super) fn remainders_cost(n: u64, by_columns: bool) -> f64 {
    total_cost(&layers_of_divisors(n), by_columns) * if by_columns { 2.0 } else { 1.5 }
}

/// `h(1) + … + h(size)`, the tuples of one layer.
pub fn tuples_up_to(job: &Job, size: u64) -> Result<U256> {
    Ok(total_of(job, &[(size, 1)], Route::First)? >> 1)
}

/// What `layers` add to `E(n)`.
pub(super) fn total_of(job: &Job, layers: &[(u64, i8)], route: Route) -> Result<U256> {
    Ok(layer::signed_sum(job, layers, |size| layer::count(job, size, route))? << 1)
}

/// The part of `E(n)` that is in no layer: `Σ ⌊(m − 1)/2⌋` over `m ≤ n`.
pub(super) fn closed_part(n: u64) -> U256 {
    line::square_moments(n)[0]
}

/// `e(n) = 2·Σ_{d|n} μ(d)·h(n/d) + ⌊(n − 1)/2⌋`, where `h(m)` is what the layer `m` has more than the
/// one below it.
pub(super) fn remainders(job: &Job, n: u64, route: Route) -> Result<U256> {
    let count = |m: u64| {
        if goes_by_columns(job, route) {
            return Ok(layer::count(job, m, route)? - layer::count(job, m - 1, route)?);
        }
        let moments = layer::moments(job, m - 1..m + 1, route)?;
        Ok(Sealed::new(moments[1].0[0] - moments[0].0[0]))
    };
    Ok((layer::signed_sum(job, &layers_of_divisors(n), count)? << 1) + U256::from((n - 1) / 2))
}
