//! One grid by floor sums, in time nearly linear in its shorter side.

use rayon::prelude::*;

use super::needs::GridNeeds;
use super::polygon::{layer, layer_cost};
use super::sides::GridSides;
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::math::arith::{primes, signed, squarefree};

/// How many `d` are sieved at once.
const CHUNK_LEN: u64 = 1 << 14;
/// Nanoseconds for one `μ(d)`.
const SIEVE_COST: f64 = 10.0;
/// The fraction of numbers that are squarefree, `6/π²`.
const SQUAREFREE_SHARE: f64 = 0.608;

/// The most squarefree `d` with the same layer that are still summed one by one. Summing them
/// together takes four sums, however many they are. The second route has a higher limit, so that
/// the layers between the two limits are summed both ways.
fn most_apart(route: Route) -> usize {
    if route == Route::First { 4 } else { 16 }
}

/// The time and memory that [`tilted`] needs, to run once on each of `routes`.
pub fn needs(job: &Job, sides: GridSides, routes: &[Route]) -> GridNeeds {
    let times: f64 =
        routes.iter().map(|&route| if route == Route::First { 1.0 } else { 1.25 }).sum();
    let bytes = bytes(job, sides);
    GridNeeds { cost: times * cost(sides), least_bytes: bytes, peak_bytes: bytes }
}

/// The first route's nanoseconds on one core.
pub(super) fn cost(sides: GridSides) -> f64 {
    let (sides, mut first) = (sides.lying(), 1);
    let mut cost = 5000.0 + SIEVE_COST * sides.last_divisor() as f64;
    while first <= sides.last_divisor() {
        let end = first + first.div_ceil(4);
        let ([width, height], [next_width, next_height]) = (sides.layer(first), sides.layer(end));
        // While the width is all that the height allows, the two change together.
        let is_free = width == (sides.n - 1) / first;
        let layers = 1 + height - next_height + if is_free { width - next_width } else { 0 };
        let divisors = if first < 4 { 1.0 } else { SQUAREFREE_SHARE * (end - first) as f64 };
        cost += divisors.min(4.0 * layers as f64) * layer_cost(sides, first.midpoint(end - 1));
        first = end;
    }
    cost
}

/// The memory for the sieve of the primes, and for each thread's chunks of `μ`.
pub(super) fn bytes(job: &Job, sides: GridSides) -> u64 {
    let last = sides.last_divisor();
    3 * last.isqrt() + 48 * last.min(CHUNK_LEN) * job.threads as u64
}

/// The rectangles that are not parallel to the axes.
pub fn tilted(job: &Job, sides: GridSides, route: Route) -> Result<U256> {
    let (sides, last) = (sides.lying(), sides.last_divisor());
    let primes = primes(last.isqrt());
    let chunk = |index: u64| {
        let divisors = 1 + index * CHUNK_LEN..1 + last.min((index + 1) * CHUNK_LEN);
        job.meter.advance(SIEVE_COST * (divisors.end - divisors.start) as f64)?;
        let signs = squarefree(divisors, &primes);
        let (mut rest, mut groups) = (&signs[..], Vec::new());
        while let Some(&(d, _)) = rest.first() {
            let [width, height] = sides.layer(d);
            let last_alike = ((sides.n - 1) / width).min((sides.k - 1) / height);
            let alike = rest.partition_point(|&(d, _)| d <= last_alike);
            let (group, later) = rest.split_at(if alike > most_apart(route) { alike } else { 1 });
            groups.push(group);
            rest = later;
        }
        let sums =
            groups.into_par_iter().with_max_len(4).map(|group| layers(job, sides, group, route));
        sums.try_reduce(U256::default, |a, b| Ok(a + b))
    };
    let chunks = (0..last.div_ceil(CHUNK_LEN)).into_par_iter().map(chunk);
    chunks.try_reduce(U256::default, |a, b| Ok(a + b))
}

/// Fails unless floor sums give `claimed` tilted rectangles.
pub fn confirm(job: &Job, sides: GridSides, claimed: U256, route: Route) -> Result<()> {
    let found = tilted(job, sides, route)?;
    if found != claimed {
        let [claimed, found] = [claimed, found].map(|tilted| tilted + sides.aligned());
        return Err(Error::Inconsistent(format!(
            "{sides} is {claimed}, but {found} by floor sums"
        )));
    }
    Ok(())
}

/// What the `d` of `group`, which have the same quadruples, add with their signs.
fn layers(job: &Job, sides: GridSides, group: &[(u64, i8)], route: Route) -> Result<U256> {
    if let [(d, mu)] = *group {
        return Ok(signed(mu.into()) * layer(job, sides, d, route)?);
    }
    // On the grids from N×K to (N + 1)×(K + 1), the sum over these quadruples is bilinear in the
    // sides. A box that is scaled by d fits n×k as the box itself would fit n/d × k/d.
    let [width, height] = sides.layer(group[0].0);
    let at = |i, j| layer(job, GridSides::new(width + i, height + j), 1, route);
    let (corner, wider, higher, both) = (at(0, 0)?, at(1, 0)?, at(0, 1)?, at(1, 1)?);
    let mut weights = [0_i128; 4];
    for &(d, mu) in group {
        // The two remainders are at most 2^48, and a chunk's sums of their products below 2^110.
        let [d, across, up] = [d, sides.n - d * width, sides.k - d * height].map(i128::from);
        for (weight, term) in weights.iter_mut().zip([d * d, d * across, d * up, across * up]) {
            *weight += if mu < 0 { -term } else { term };
        }
    }
    let differences = [corner, wider - corner, higher - corner, both + corner - wider - higher];
    Ok(weights.into_iter().zip(differences).map(|(weight, sum)| signed(weight) * sum).sum())
}
