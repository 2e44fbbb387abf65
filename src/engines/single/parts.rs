//! One value as a sum of parts, each a pure function of a few integers, for other machines to run.
//! The parts add up to `F(n)` modulo `2^256`.

use rayon::prelude::*;

use super::plan::Cut;
use super::{layer, placements, tail};
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::job::Job;
use crate::math::arith::{Triple, mobius};

/// How a value is split: the size of the cut, and the costs below and above it.
pub(crate) struct Split {
    pub cut: u64,
    pub tail_cost: f64,
    pub upper_cost: f64,
}

/// The tail is a single part, so it may take only half of one worker's share of the time.
pub(crate) fn split(job: &Job, n: u64, workers: u64) -> Result<Split> {
    let alone = Cut::cheapest(job, &[n], f64::INFINITY)?;
    let cut = Cut::cheapest(
        job,
        &[n],
        (alone.tail_cost(&[n]) + alone.upper_cost(n)) / (2 * workers) as f64,
    )?;
    Ok(Split { cut: cut.size, tail_cost: cut.tail_cost(&[n]), upper_cost: cut.upper_cost(n) })
}

pub(crate) fn tail(job: &Job, n: u64, cut: u64) -> Result<U256> {
    Ok(tail::values(job, &Cut::at(job, &[n], cut)?, &[n])?[0])
}

/// Share `index` of the layers above the cut. Every share has every `shares`-th `y` of each layer,
/// from a start that turns with `d`, so their costs are even.
pub(crate) fn upper_share(job: &Job, n: u64, cut: u64, index: u64, shares: u64) -> Result<U256> {
    let cut = Cut { size: cut, table: None };
    let divisors: Vec<(u64, i8)> = cut.divisors(n, &mobius(cut.last_divisor(n))).collect();
    let weighted = |(d, mu)| {
        Ok(Triple::powers(mu, d) * layer::moments(job, n / d, (index + d) % shares, shares)?)
    };
    divisors
        .into_par_iter()
        .map(weighted)
        .try_reduce(Triple::default, |a, b| Ok(a + b))
        .map(|sum| placements(n, sum))
}
