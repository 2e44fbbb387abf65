//! One value with no table up to it. `docs/values.md` has the derivation and the bounds.
//!
//! A tuple of threshold `m`, with its direction scaled by `d`, has `(n − dm)(n − 2d·ay)`
//! placements. So with the *moments* `Z(L) = Σ [1, m + 2ay, 2m·ay]` over the tuples with `m ≤ L`,
//!
//! ```text
//! F(n) = F₀(n) + 2·Σ_{m<n} ⌊(m−1)/2⌋(n−m)² + 4·Σ_d μ(d)·[n², −nd, d²]·Z(⌊n/d⌋)
//! ```
//!
//! Layers `⌊n/d⌋` above a *cut* come from floor sums, and the *tail* below it from a table.

mod euclid;
mod lanes;
mod layer;
mod line;
pub(crate) mod parts;
mod plan;
mod tail;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::plan::Cut;
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_VALUE_N;
use crate::base::number::U256;
use crate::engines::job::Job;
use crate::engines::recover::boundary_count;
use crate::math::arith::{Triple, mobius};

pub(crate) fn require_within_limit(n: u64) -> Result<()> {
    if n > MAX_VALUE_N {
        return Err(Error::Invalid(format!("single values go up to n = 2^48, not {n}")));
    }
    Ok(())
}

/// `F(n)` for each of `ns`.
pub(crate) fn rectangles(job: &Job, ns: &[u64]) -> Result<Vec<U256>> {
    let mut sorted = ns.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    if sorted.is_empty() {
        return Ok(Vec::new());
    }
    let counts =
        Evaluation::new(job, Cut::cheapest(job, &sorted, f64::INFINITY)?, &sorted).run(job)?;
    Ok(ns.iter().map(|&n| counts[sorted.partition_point(|&other| other < n)]).collect())
}

/// The work for ascending `ns`. Making it tells the meter what to expect.
pub(crate) struct Evaluation {
    cut: Cut,
    ns: Vec<u64>,
    mu: Vec<i8>,
    /// The distinct layers above the cut, ascending.
    layers: Vec<u64>,
}

impl Evaluation {
    fn new(job: &Job, cut: Cut, ns: &[u64]) -> Self {
        let mu = mobius(ns.last().map_or(0, |&n| cut.last_divisor(n)));
        let mut layers: Vec<u64> =
            ns.iter().flat_map(|&n| cut.divisors(n, &mu).map(move |(d, _)| n / d)).collect();
        layers.sort_unstable();
        layers.dedup();
        job.meter.expect(cut.tail_cost(ns) + layers.iter().copied().map(layer::cost).sum::<f64>());
        Self { cut, ns: ns.to_vec(), mu, layers }
    }

    /// `F(n)` with no table at all, so that it can check one.
    pub fn by_floor_sums(job: &Job, n: u64) -> Result<Self> {
        Ok(Self::new(job, Cut::without_table(job, n)?, &[n]))
    }

    pub fn run(&self, job: &Job) -> Result<Vec<U256>> {
        let tails = tail::values(job, &self.cut, &self.ns)?;
        let moments: Vec<Triple> = self
            .layers
            .par_iter()
            .map(|&size| layer::moments(job, size, 0, 1))
            .collect::<Result<_>>()?;
        let above_cut = |n: u64| {
            let weighted = |(d, mu)| {
                Triple::powers(mu, d) * moments[self.layers.partition_point(|&size| size < n / d)]
            };
            placements(n, self.cut.divisors(n, &self.mu).map(weighted).sum())
        };
        Ok(self.ns.iter().zip(tails).map(|(&n, tail)| tail + above_cut(n)).collect())
    }
}

/// What layers add to `F(n)`, given the sum of `μ(d)·[1, d, d²]·Z(⌊n/d⌋)` over them.
fn placements(n: u64, Triple([zeroth, first, second]): Triple) -> U256 {
    let n = U256::from(n);
    (n * (n * zeroth - first) + second) << 2
}

/// The part of `F(n)` that is in no layer: the boundary directions, and the tilted squares.
fn closed_part(n: u64) -> U256 {
    let ([zeroth, first, second], wide) = (line::square_moments(n), U256::from(n));
    boundary_count(n) + ((wide * (wide * zeroth - first - first) + second) << 1)
}
