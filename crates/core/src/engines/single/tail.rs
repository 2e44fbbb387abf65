//! All of `F(n)` but the layers above the cut. Many `d` share each small layer, so their weights
//! come from sums of `μ`.

use std::ops::Range;

use rayon::prelude::*;

use super::formula::{closed_part, placements};
use super::injection::disturb_low;
use super::plan::Cut;
use super::{counts, layer};
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::base::sequence::Quantity;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::engines::planner::KernelPlan;
use crate::engines::recover::{BLOCK_LEN, Block, Recovery};
use crate::math::arith::{Mertens, SmallMertens, Triple, mobius_at};

/// So many entries of the table add up within 128 bits, since `m²·h < 2^118`.
const RUN_LEN: u64 = 32;

/// The running sum for one `n` over its layers, from the smallest up.
struct Tail<'a> {
    n: u64,
    mertens: Mertens<'a>,
    /// The largest `d` not yet counted.
    divisor: u64,
    /// The even `d` up to this are doubles of `d` above the cut, and are counted with those.
    last_double: u64,
    sum: Triple,
}

impl Tail<'_> {
    /// Adds the layers of `n` below the size `end`, where `moments(m)` is `Z(m)`.
    fn take(&mut self, end: u64, moments: impl Fn(u64) -> Triple) {
        // Every n is above the cut, so the layer n itself is never reached.
        while self.n / self.divisor < end {
            let below = self.n / (self.n / self.divisor + 1);
            let evens =
                (below / 2 + 1..=self.divisor.min(self.last_double) / 2).map(|half| 2 * half);
            let doubles = evens.map(|d| Triple::powers(mobius_at(d), d)).sum();
            let weight = self.mertens.at(self.divisor) - self.mertens.at(below) - doubles;
            self.sum = self.sum + weight * moments(self.n / self.divisor);
            self.divisor = below;
        }
    }
}

/// The tail for each of the ascending `ns`. For those within the cut, that is all of `quantity`.
/// `e(n)` has no tail, so all its `n` must be within the cut.
pub(super) fn values(job: &Job, quantity: Quantity, cut: &Cut, ns: &[u64]) -> Result<Vec<U256>> {
    job.with_second_try(|| attempt(job, quantity, cut, ns))
}

fn attempt(job: &Job, quantity: Quantity, cut: &Cut, ns: &[u64]) -> Result<Vec<U256>> {
    let (within, beyond) = ns.split_at(ns.partition_point(|&n| n <= cut.size));
    let small = SmallMertens::new(beyond.last().copied().unwrap_or(0));
    let start = |&n: &u64| {
        Ok(Tail {
            n,
            mertens: Mertens::new(n, &small, &job.meter)?,
            divisor: n,
            last_double: if quantity == Quantity::Rectangles { 2 * cut.last_divisor(n) } else { 0 },
            sum: Triple::default(),
        })
    };
    let mut tails: Vec<Tail> = beyond.par_iter().map(start).collect::<Result<_>>()?;
    for tail in &mut tails {
        disturb_low(job, "mertens", &mut tail.mertens.last_mut().0[0]);
    }
    let of_layers = |n: u64, sum: Triple| match quantity {
        Quantity::Rectangles => closed_part(n) + placements(n, sum),
        Quantity::Remainders | Quantity::TotalRemainders => {
            counts::closed_part(n) + (sum.0[0] << 1)
        }
    };
    let mut values = match &cut.table {
        Some(plan) => {
            let (values, last) = from_table(job, quantity, plan, within, &mut tails)?;
            // Every entry of the table counts in its last layer.
            let is_right = match quantity {
                _ if tails.is_empty() => true,
                Quantity::Rectangles => {
                    layer::moments(job, cut.size..cut.size + 1, Route::First)? == [last]
                }
                _ => counts::tuples_up_to(job, cut.size)? == last.0[0],
            };
            if !is_right {
                let what = format!("the table to m = {} differs from floor sums", cut.size);
                return Err(Error::Inconsistent(what));
            }
            values
        }
        None => {
            let moments = layer::moments(job, 0..cut.size + 1, Route::First)?;
            tails.iter_mut().for_each(|tail| tail.take(cut.size + 1, |m| moments[m as usize]));
            // Only n ≤ 1 is within its own root, and it has no layers.
            within.iter().map(|&n| of_layers(n, Triple::default())).collect()
        }
    };
    values.extend(tails.iter().map(|tail| of_layers(tail.n, tail.sum)));
    Ok(values)
}

/// Streams the table into `tails`, and returns `F(n)` for the `ns` that the table reaches, and the
/// moments of the last layer that the tails took.
fn from_table(
    job: &Job,
    quantity: Quantity,
    plan: &KernelPlan,
    mut ns: &[u64],
    tails: &mut [Tail],
) -> Result<(Vec<U256>, Triple)> {
    let mut recovery = Recovery::new(job, ns.last().copied().unwrap_or(0));
    let (mut values, mut block_values) = (Vec::new(), Vec::new());
    let (mut total, mut marks) = (Triple::default(), Vec::new());
    plan.run(job, |kernels| {
        if !tails.is_empty() {
            let Range { start, end } = kernels.range();
            // Mark `i` is `Z` just below the `i`-th run of entries.
            let run_at = |run: u64| start + run * RUN_LEN;
            let runs =
                (0..kernels.h.len().div_ceil(RUN_LEN as usize)).into_par_iter().with_min_len(128);
            let of_run =
                |run| moments_of(kernels.block(run_at(run as u64)..run_at(run as u64 + 1)));
            runs.map(of_run).collect_into_vec(&mut marks);
            for mark in &mut marks {
                (*mark, total) = (total, total + *mark);
            }
            let moments = |m: u64| {
                let run = (m - start) / RUN_LEN;
                marks[run as usize] + moments_of(kernels.block(run_at(run)..m + 1))
            };
            tails.par_iter_mut().for_each(|tail| tail.take(end, moments));
        }
        let Some(&last) = ns.last() else { return Ok(()) };
        kernels.truncate(last + 1);
        for (sums, block) in recovery.push(job, kernels, BLOCK_LEN)? {
            if let Some(here @ [_, ..]) = ns.split_off(..ns.partition_point(|&n| n < block.end())) {
                block_values.clear();
                sums.push(quantity, block, &mut block_values);
                values.extend(here.iter().map(|n| block_values[(n - block.start) as usize]));
            }
        }
        Ok(())
    })?;
    Ok((values, total))
}

/// What the entries of `block`, at most [`RUN_LEN`], add to `Z`.
fn moments_of(block: Block) -> Triple {
    let sums = block.entries().fold([0_u128; 3], |[count, first, second], (m, h, c)| {
        let (m, h) = (u128::from(m), u128::from(h));
        // Σ 2ay = m·h − c.
        [count + h, first + 2 * m * h - c, second + m * (m * h - c)]
    });
    Triple(sums.map(U256::from))
}
