//! One grid, in time nearly linear in its shorter side: the large layers by floor sums, and the
//! others from a table.

use std::ops::Range;

use rayon::prelude::*;

use super::layer::{self, layer};
use super::needs::GridNeeds;
use super::polygon::GridLayer;
use super::sides::{GridSides, SQUAREFREE_SHARE, over_divisors};
use super::tail::{BoxTable, MAX_WIDTH};
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::math::arith::{Triple, mobius_on, primes, signed};

/// How many `d` are sieved at once.
const CHUNK_LEN: u64 = 1 << 14;
/// Nanoseconds for one `μ(d)`.
const SIEVE_COST: f64 = 5.0;

/// The *cut*: the first `d` that comes from the table. From there on, floor sums would cost more than
/// the table's growth. The second route cuts later, so that the layers between are summed both ways.
fn cut(sides: GridSides, route: Route) -> u64 {
    let pays = |d: u64| {
        let layers = SQUAREFREE_SHARE * d as f64 * layer::cost(GridLayer::new(sides, d), 1);
        sides.layer(d)[0] <= MAX_WIDTH && 1.5 * BoxTable::cost(sides, d) < layers
    };
    let mut d = 1;
    while !pays(d) {
        d += d.div_ceil(3);
    }
    (if route == Route::First { d } else { 4 * d }).min(sides.last_divisor() + 1)
}

/// The largest family that has the layer of the squarefree `d` and lies before the `cut`.
fn family(d: u64, cut: u64, route: Route) -> u64 {
    let last = |family: u64| (1..family).map(|t| t * d).find(|last| last % family == 0);
    let fits = |&family: &u64| route == Route::First && last(family).unwrap_or(family * d) < cut;
    [6, 2].into_iter().find(fits).unwrap_or(1)
}

/// The time and memory that [`tilted`] needs on each of `routes`, while so many `grids` run at once.
pub fn needs(job: &Job, sides: GridSides, routes: &[Route], grids: usize) -> GridNeeds {
    let (sides, last) = (sides.lying(), sides.last_divisor());
    let own = 3 * last.isqrt() + BoxTable::bytes(sides, cut(sides, Route::First));
    let bytes = own * grids.min(job.threads) as u64 + 32 * last.min(CHUNK_LEN) * job.threads as u64;
    let cost = routes.iter().map(|&route| route_cost(sides, route)).sum();
    GridNeeds { cost, least_bytes: bytes, peak_bytes: bytes }
}

/// The memory of [`tilted`].
pub(super) fn bytes(job: &Job, sides: GridSides) -> u64 {
    needs(job, sides, &[], 1).least_bytes
}

/// The first route's nanoseconds on one core.
pub(super) fn cost(sides: GridSides) -> f64 {
    route_cost(sides.lying(), Route::First)
}

fn route_cost(sides: GridSides, route: Route) -> f64 {
    let cut = cut(sides, route);
    let of_layer = |d| layer::cost(GridLayer::new(sides, d), family(d, cut, route));
    let tail = BoxTable::cost(sides, cut) + SIEVE_COST * sides.last_divisor() as f64;
    over_divisors(cut - 1, of_layer) + of_layer(cut) + tail
}

/// The rectangles that are not parallel to the axes.
pub fn tilted(job: &Job, sides: GridSides, route: Route) -> Result<U256> {
    let (sides, last) = (sides.lying(), sides.last_divisor());
    let least_cut = job.tuning.window.unwrap_or(0).min(last + 1);
    let (primes, cut) = (primes(last.isqrt()), cut(sides, route).max(least_cut));
    let by_floor_sums = |first: u64, mu: Vec<i8>| {
        let layers = mu.into_par_iter().with_max_len(4).enumerate().filter(|&(_, mu)| mu != 0);
        let sums = layers.map(|(at, mu)| {
            let d = first + at as u64;
            let sum = layer(job, GridLayer::new(sides, d), family(d, cut, route), route)?;
            Ok(signed(mu.into()) * sum)
        });
        sums.try_reduce(U256::default, |a, b| Ok(a + b))
    };
    let from_table = || {
        let table = job.with_second_try(|| checked_table(job, sides, cut, route))?;
        over_chunks(job, cut..last + 1, &primes, |first, mu| Ok(small_layers(&table, first, &mu)))
    };
    let (small, large) =
        rayon::join(from_table, || over_chunks(job, 1..cut, &primes, by_floor_sums));
    Ok(small? + large?)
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

/// The sum of `of(first, μ)` over the chunks of `divisors`.
fn over_chunks(
    job: &Job,
    divisors: Range<u64>,
    primes: &[u32],
    of: impl Fn(u64, Vec<i8>) -> Result<U256> + Sync,
) -> Result<U256> {
    let chunk = |index: u64| {
        let first = divisors.start + index * CHUNK_LEN;
        let mu = mobius_on(first..divisors.end.min(first + CHUNK_LEN), primes);
        job.meter.advance(SIEVE_COST * mu.len() as f64)?;
        of(first, mu)
    };
    let chunks = (0..(divisors.end - divisors.start).div_ceil(CHUNK_LEN)).into_par_iter();
    chunks.map(chunk).try_reduce(U256::default, |a, b| Ok(a + b))
}

/// The table from the layer of `d` on. Every entry counts in that layer, which floor sums confirm.
fn checked_table(job: &Job, sides: GridSides, d: u64, route: Route) -> Result<BoxTable> {
    let table = BoxTable::new(job, sides, d)?;
    let found = table.placements(d, |_| Triple::powers(1, d));
    match found == layer(job, GridLayer::new(sides, d), 1, route)? {
        true => Ok(table),
        false => Err(Error::Inconsistent(format!("the table for {sides} differs from floor sums"))),
    }
}

/// What the layers from `first` on add, whose signs are `mu`.
fn small_layers(table: &BoxTable, first: u64, mu: &[i8]) -> U256 {
    // The running sums of μ·[1, j, j²], where d = first + j.
    let mut sums = (0, 0, 0);
    let accumulate = |(j, &mu): (usize, &i8)| {
        let term = i32::from(mu) * j as i32;
        sums = (sums.0 + i32::from(mu), sums.1 + term, sums.2 + i64::from(term * j as i32));
        sums
    };
    let sums: Vec<_> = mu.iter().enumerate().map(accumulate).collect();
    table.placements(first, |last| {
        let (ones, js, squares) = sums[(last - first).min(sums.len() as u64 - 1) as usize];
        let ([ones, js], first) = ([ones, js].map(i128::from), i128::from(first));
        let squares = first * (first * ones + 2 * js) + i128::from(squares);
        Triple([ones, first * ones + js, squares].map(signed))
    })
}
