//! All of `F(n)` but the layers above the cut. Many `d` share each small layer, so their weights
//! come from sums of `μ`.

use rayon::prelude::*;

use super::formula::{closed_part, placements};
use super::pairs::Route;
use super::plan::Cut;
use super::{counts, layer};
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::base::sequence::Quantity;
use crate::engines::job::Job;
use crate::engines::planner::KernelPlan;
use crate::engines::recover::{BLOCK_LEN, Block, Recovery};
use crate::math::arith::{Mertens, SmallMertens, Triple, mobius_at};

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
    /// Adds the layers of `n` that `moments` covers, where `moments[i]` is `Z(first + i)`.
    fn take(&mut self, first: u64, moments: &[Triple]) {
        // Every n is above the cut, so the layer n itself is never reached.
        while let Some(&moments) = moments.get((self.n / self.divisor - first) as usize) {
            let below = self.n / (self.n / self.divisor + 1);
            let evens =
                (below / 2 + 1..=self.divisor.min(self.last_double) / 2).map(|half| 2 * half);
            let doubles = evens.map(|d| Triple::powers(mobius_at(d), d)).sum();
            let weight = self.mertens.at(self.divisor) - self.mertens.at(below) - doubles;
            self.sum = self.sum + weight * moments;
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
        layer::disturb(job, "mertens", &mut tail.mertens.last_mut().0[0]);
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
            if !tails.is_empty()
                && layer::moments(job, cut.size..cut.size + 1, Route::First)? != [last]
            {
                let what = format!("the table to m = {} differs from floor sums", cut.size);
                return Err(Error::Inconsistent(what));
            }
            values
        }
        None => {
            let moments = layer::moments(job, 0..cut.size + 1, Route::First)?;
            tails.iter_mut().for_each(|tail| tail.take(0, &moments));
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
    let mut moments = vec![Triple::default()];
    plan.run(job, |kernels| {
        for block in kernels.blocks(BLOCK_LEN / 4).filter(|_| !tails.is_empty()).collect::<Vec<_>>()
        {
            accumulate(&mut moments, block);
            tails.iter_mut().for_each(|tail| tail.take(block.start, &moments));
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
    Ok((values, moments.last().copied().unwrap_or_default()))
}

/// Sets `moments` to `Z(m)` for each `m` of `block`. On entry it holds those of the previous block.
fn accumulate(moments: &mut Vec<Triple>, block: Block) {
    let mut sum = moments.last().copied().unwrap_or_default();
    moments.clear();
    moments.extend(block.entries().map(|(m, h, c)| {
        // Σ 2ay = m·h − c, and m²·h < 2^118.
        let (m, h) = (u128::from(m), u128::from(h));
        sum = sum + Triple([h, 2 * m * h - c, m * (m * h - c)].map(U256::from));
        sum
    }));
}
