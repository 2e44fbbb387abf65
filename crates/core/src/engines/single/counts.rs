//! Single values of `e(n)` and `E(n)`, the remainders of Euclid's algorithm. `docs/euclid.md` has
//! the formulas. They need only the number of tuples in each layer, its zeroth moment.

use rayon::prelude::*;

use super::costs::layer_cost;
use super::{layer, line};
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::math::arith::{divisors_with_totients, mobius_at, signed};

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

/// The cost of [`total_of`], which takes the sums of two consecutive sizes for each layer.
pub(super) fn total_cost(layers: &SignedLayers) -> f64 {
    2.0 * layers.iter().map(|&(size, _)| layer_cost(size)).sum::<f64>()
}

/// The cost of [`remainders`], which takes three.
pub(super) fn remainders_cost(n: u64) -> f64 {
    1.5 * total_cost(&layers_of_divisors(n))
}

/// Twice the sum of `μ(d)·count(size)` over `layers`, on all threads.
fn doubled_sum(layers: SignedLayers, count: impl Fn(u64) -> Result<U256> + Sync) -> Result<U256> {
    let term = |(size, mu): (u64, i8)| Ok(signed((2 * mu).into()) * count(size)?);
    layers.into_par_iter().with_max_len(4).map(term).try_reduce(U256::default, |a, b| Ok(a + b))
}

/// `h(1) + … + h(size)`, the tuples of one layer.
pub fn tuples_up_to(job: &Job, size: u64) -> Result<U256> {
    tuples_on(Route::First, job, size)
}

fn tuples_on(route: Route, job: &Job, size: u64) -> Result<U256> {
    Ok(layer::moments(job, size..size + 1, route)?[0].0[0])
}

/// What `layers` add to `E(n)`.
pub(super) fn total_of(job: &Job, layers: SignedLayers, route: Route) -> Result<U256> {
    doubled_sum(layers, |size| tuples_on(route, job, size))
}

/// The part of `E(n)` that is in no layer: `Σ ⌊(m − 1)/2⌋` over `m ≤ n`.
pub(super) fn closed_part(n: u64) -> U256 {
    line::square_moments(n)[0]
}

/// `e(n) = 2·Σ_{d|n} μ(d)·h(n/d) + ⌊(n − 1)/2⌋`, where `h(m)` is what the layer `m` has more than the
/// one below it.
pub(super) fn remainders(job: &Job, n: u64, route: Route) -> Result<U256> {
    let count = |m: u64| {
        let moments = layer::moments(job, m - 1..m + 1, route)?;
        Ok(moments[1].0[0] - moments[0].0[0])
    };
    Ok(doubled_sum(layers_of_divisors(n), count)? + U256::from((n - 1) / 2))
}
