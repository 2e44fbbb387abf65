//! Where to cut between a table and floor sums.

use super::costs::{layer_cost, slowdown, upper_cost};
use crate::base::error::Result;
use crate::base::limits::MAX_TABLE_N;
use crate::base::sequence::Quantity;
use crate::engines::job::Job;
use crate::engines::planner::KernelPlan;
use crate::engines::sieve::{COUNT_COST, Layout};
use crate::math::arith::{Mertens, SmallMertens};

/// The plan for the layers up to `size`, which is at least the square root of every `n`.
#[derive(Clone, Copy)]
pub struct Cut {
    pub size: u64,
    /// The table that gives these layers. Without one, they come from floor sums too.
    pub table: Option<KernelPlan>,
    /// The peak memory of the whole job.
    pub bytes: u64,
    /// How many indices each planned one stands for. It is 1 in a plan that is run.
    pub repeats: u64,
    /// Whether the back end can go by columns.
    pub has_columns: bool,
}

/// The `ns` that a table to `cut` does not reach.
fn beyond(ns: &[u64], cut: u64) -> &[u64] {
    &ns[ns.partition_point(|&n| n <= cut)..]
}

/// Ascending `ns` in runs that lie within 1/64 of their largest, as that and the run's length. A list
/// of a million is so priced in a few hundred steps.
fn runs(mut ns: &[u64]) -> impl Iterator<Item = (u64, usize)> {
    std::iter::from_fn(move || {
        let (&top, run) = (ns.last()?, ns.len());
        ns = &ns[..ns.partition_point(|&n| n < top - top / 64)];
        Some((top, run - ns.len()))
    })
}

/// The memory of all but the table.
fn bytes(ns: &[u64], cut: u64, repeats: u64) -> u64 {
    let listed = 64 * ns.len() as u64 * repeats;
    let Some(&largest) = beyond(ns, cut).last() else { return listed };
    let own =
        |&n: &u64| (Mertens::bytes(n, largest) + 128 * (n / cut) + 512).saturating_mul(repeats);
    beyond(ns, cut).iter().map(own).fold(SmallMertens::bytes(largest) + listed, u64::saturating_add)
}

impl Cut {
    pub fn without_table(job: &Job, n: u64) -> Result<Cut> {
        let bytes = bytes(&[n], n.isqrt().max(1), 1) + 96 * n.isqrt();
        job.require(bytes)?;
        Ok(Cut {
            size: n.isqrt(),
            table: None,
            bytes: job.total_bytes(bytes),
            repeats: 1,
            has_columns: job.isa.is_fused(),
        })
    }

    /// The cut at `size` for ascending `ns`.
    pub fn at(job: &Job, quantity: Quantity, ns: &[u64], size: u64) -> Result<Cut> {
        Cut::repeated(job, quantity, ns, size, 1)
    }

    pub fn repeated(
        job: &Job,
        quantity: Quantity,
        ns: &[u64],
        size: u64,
        repeats: u64,
    ) -> Result<Cut> {
        let job = job.reserving(bytes(ns, size.max(1), repeats));
        let reads_terms = beyond(ns, size).len() < ns.len();
        let plan = if reads_terms || quantity != Quantity::Rectangles {
            KernelPlan::for_table(&job, quantity, size + 1)
        } else {
            KernelPlan::new(&job, size + 1)
        };
        plan.map(|plan| Cut {
            size,
            table: Some(plan),
            bytes: plan.needs().memory_bytes,
            repeats,
            has_columns: job.isa.is_fused(),
        })
    }

    /// The fastest cut for ascending `ns` that fits the memory.
    pub fn cheapest(job: &Job, quantity: Quantity, ns: &[u64], repeats: u64) -> Result<Cut> {
        let largest = ns.last().copied().unwrap_or(0);
        let least = largest.isqrt();
        let shrunk = |&size: &u64| (size > least).then(|| (size / 10 * 7).max(least));
        // Floor sums keep many threads busy and a short table does not, so with many threads the
        // table counts for more than its work.
        let table_weight = (1 + job.threads / 16) as f64;
        let table_weight = table_weight / slowdown(quantity, job.isa.is_fused());
        let cost = |size: u64, table: f64| {
            table_weight * table
                + repeats as f64
                    * runs(beyond(ns, size))
                        .map(|(n, len)| len as f64 * upper_cost(quantity, n, size.max(1)))
                        .sum::<f64>()
        };
        // Estimating a table's layout is itself work, so a lower bound on the cost ranks the sizes
        // first.
        let least_cost = |size: u64| match quantity {
            Quantity::Rectangles => Layout::window_cost(0..size),
            _ => COUNT_COST * size as f64,
        };
        let mut sizes: Vec<(f64, u64)> =
            std::iter::successors(Some(largest.min(MAX_TABLE_N)), shrunk)
                .map(|size| (cost(size, least_cost(size)), size))
                .collect();
        sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut best, mut best_cost) =
            (Cut::repeated(job, quantity, ns, least, repeats), f64::INFINITY);
        for (at_least, size) in sizes {
            if at_least >= best_cost {
                break;
            }
            match Cut::repeated(job, quantity, ns, size, repeats) {
                Ok(cut) if cost(size, cut.tail_cost(&[])) < best_cost => {
                    (best, best_cost) = (Ok(cut), cost(size, cut.tail_cost(&[])))
                }
                Ok(_) => {}
                Err(refusal) => best = best.map_err(|other| other.or_lesser_need(refusal)),
            }
        }
        best
    }

    /// The largest `d` whose layer is above the cut.
    pub fn last_divisor(&self, n: u64) -> u64 {
        n / (self.size + 1)
    }

    /// Each odd squarefree `d` whose layer is above the cut, with `μ(d)`.
    pub fn divisors(&self, n: u64, mu: &[i8]) -> impl Iterator<Item = (u64, i8)> {
        (0..=self.last_divisor(n)).zip(mu.iter().copied()).filter(|&(d, mu)| d % 2 == 1 && mu != 0)
    }

    pub fn tail_cost(&self, ns: &[u64]) -> f64 {
        let layers = self.table.map_or_else(
            || (1..=self.size).map(layer_cost).sum(),
            |plan| plan.cost() + 2.0 * layer_cost(self.size),
        );
        layers
            + self.repeats as f64
                * beyond(ns, self.size).iter().copied().map(Mertens::cost).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_count_every_index_once_and_never_lend_a_far_one_their_length() {
        let ns = Vec::from_iter((0..100_000).chain([1 << 40]));
        let found = Vec::from_iter(runs(&ns));
        assert_eq!(found[..2], [(1 << 40, 1), (99_999, 1563)]);
        assert!(found.len() < 1000 && found.iter().map(|run| run.1).sum::<usize>() == ns.len());
    }
}
