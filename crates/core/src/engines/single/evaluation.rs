//! Computes several `F(n)`, `e(n)` or `E(n)` together, with no checkpoint.

use rayon::prelude::*;

use super::costs::layer_and_double_cost;
use super::pairs::SECOND_CUT_BITS;
use super::plan::Cut;
use super::{counts, layer, small, tail};
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_VALUE_N;
use crate::base::needs::Needs;
use crate::base::number::U256;
use crate::base::sequence::Quantity;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::math::arith::mobius;

pub fn require_within_limit(n: u64) -> Result<()> {
    if n > MAX_VALUE_N {
        return Err(Error::Invalid(format!("single values go up to n = 2^48, not {n}")));
    }
    Ok(())
}

/// Fails unless the two routes gave the same `quantity` at `n`.
pub fn require_agreement(quantity: Quantity, n: u64, first: U256, second: U256) -> Result<()> {
    if first != second {
        let symbol = quantity.symbol();
        let what =
            format!("{symbol}({n}) is {first} by the first route, but {second} by the second");
        return Err(Error::Inconsistent(what));
    }
    Ok(())
}

/// `F(n)` for each of `ns`.
pub fn rectangles(job: &Job, ns: &[u64]) -> Result<Vec<U256>> {
    quantities(job, Quantity::Rectangles, ns)
}

/// `quantity` for each of `ns`.
pub fn quantities(job: &Job, quantity: Quantity, ns: &[u64]) -> Result<Vec<U256>> {
    SquareValues::new(job, quantity, ns.to_vec(), Vec::new(), false)?.run(job)
}

/// The work for several values, on one route or on both, which is known to fit the memory.
pub struct SquareValues {
    ns: Vec<u64>,
    known: Vec<(u64, U256)>,
    /// `None` if every grid is small enough to count directly.
    first: Option<Evaluation>,
    seconds: Vec<Evaluation>,
}

impl SquareValues {
    /// With `check`, the second route must agree with the first, and with the `known` values.
    pub fn new(
        job: &Job,
        quantity: Quantity,
        ns: Vec<u64>,
        known: Vec<(u64, U256)>,
        check: bool,
    ) -> Result<Self> {
        Self::repeated(job, quantity, ns, known, check, 1)
    }

    /// Like [`Self::new`], with the needs of a list that has `repeats` indices for each of these.
    pub fn repeated(
        job: &Job,
        quantity: Quantity,
        ns: Vec<u64>,
        known: Vec<(u64, U256)>,
        check: bool,
        repeats: u64,
    ) -> Result<Self> {
        let sorted = distinct(ns.clone());
        let has_large = sorted
            .last()
            .is_some_and(|&largest| largest > small::LAST || quantity != Quantity::Rectangles);
        if !has_large && !sorted.is_empty() {
            // The engines set nothing aside for these, but the job itself must fit.
            job.require(1)?;
        }
        let first =
            has_large.then(|| Cut::cheapest(job, quantity, &sorted, repeats)).transpose()?;
        let first = first.map(|cut| Evaluation::new(quantity, cut, &sorted, Route::First));
        let all = distinct(ns.iter().copied().chain(known.iter().map(|&(n, _)| n)).collect());
        let seconds = if check {
            Evaluation::second_routes(job, quantity, &all, repeats)?
        } else {
            Vec::new()
        };
        Ok(Self { ns, known, first, seconds })
    }

    pub fn needs(&self) -> Needs {
        let small = self.ns.iter().filter(|_| self.first.is_none()).max().map_or(0, |n| n * n);
        let small = Needs::in_memory(small::SQUARE_COST * small as f64, 0);
        self.first.iter().chain(&self.seconds).map(Evaluation::needs).fold(small, Needs::then)
    }

    /// The value at each `n`, in the order given.
    pub fn run(self, job: &Job) -> Result<Vec<U256>> {
        job.meter.expect(self.needs().cost);
        let mut claims = self.known;
        match self.first {
            Some(first) => claims.extend(first.ns.iter().copied().zip(first.run(job)?)),
            None => {
                claims.extend(
                    distinct(self.ns.clone()).into_iter().map(|n| (n, small::rectangles(n))),
                );
                job.meter.check()?;
            }
        }
        claims.sort_unstable();
        let claim = |n: u64| claims[claims.partition_point(|&(other, _)| other < n)].1;
        for second in self.seconds {
            for (&n, again) in second.ns.iter().zip(second.run(job)?) {
                require_agreement(second.quantity, n, claim(n), again)?;
            }
        }
        Ok(self.ns.into_iter().map(claim).collect())
    }
}

fn distinct(mut items: Vec<u64>) -> Vec<u64> {
    items.sort_unstable();
    items.dedup();
    items
}

/// The planned work for a quantity at ascending `ns`, with one cut and on one route.
pub struct Evaluation {
    pub quantity: Quantity,
    cut: Cut,
    route: Route,
    ns: Vec<u64>,
    mu: Vec<i8>,
    cost: f64,
}

impl Evaluation {
    pub(super) fn new(quantity: Quantity, cut: Cut, ns: &[u64], route: Route) -> Self {
        let mu = mobius(ns.last().map_or(0, |&n| cut.last_divisor(n)));
        let mut planned = Self { quantity, cut, route, ns: ns.to_vec(), mu, cost: 0.0 };
        let tailed = planned.with_tails();
        let tail_cost = if tailed.is_empty() { 0.0 } else { cut.tail_cost(tailed) };
        planned.cost =
            tail_cost + cut.repeats as f64 * ns.iter().map(|&n| planned.upper_cost(n)).sum::<f64>();
        planned
    }

    pub fn needs(&self) -> Needs {
        Needs::in_memory(self.cost, self.cut.bytes)
    }

    /// Plans `quantity` at `n` with no table at all, so that it can check a table.
    pub fn by_floor_sums(job: &Job, quantity: Quantity, n: u64) -> Result<Self> {
        Ok(Self::new(quantity, Cut::without_table(job, n)?, &[n], Route::First))
    }

    /// Plans the second route for ascending `ns`, in groups whose cut lies below all of their `n`,
    /// so that no value is just read from a table.
    fn second_routes(
        job: &Job,
        quantity: Quantity,
        mut ns: &[u64],
        repeats: u64,
    ) -> Result<Vec<Self>> {
        let mut groups = Vec::new();
        while let Some(&largest) = ns.last() {
            let size = (Cut::cheapest(job, quantity, &[largest], 1)?.size >> SECOND_CUT_BITS)
                .max(largest.isqrt());
            let (rest, group) = ns.split_at(ns.partition_point(|&n| n <= size).min(ns.len() - 1));
            groups.push(Self::new(
                quantity,
                Cut::repeated(job, quantity, group, size, repeats)?,
                group,
                Route::Second,
            ));
            ns = rest;
        }
        Ok(groups)
    }

    pub fn run(&self, job: &Job) -> Result<Vec<U256>> {
        let mut tails = match self.with_tails() {
            [] => Vec::new(),
            ns => tail::values(job, self.quantity, &self.cut, ns)?,
        };
        tails.resize(self.ns.len(), U256::ZERO);
        self.ns.par_iter().zip(tails).map(|(&n, tail)| Ok(tail + self.upper(job, n)?)).collect()
    }

    /// The `ns` that need the layers below the cut. Beyond it, `e(n)` has too few layers to share any.
    fn with_tails(&self) -> &[u64] {
        match self.quantity {
            Quantity::Rectangles | Quantity::TotalRemainders => &self.ns,
            Quantity::Remainders => &self.ns[..self.ns.partition_point(|&n| n <= self.cut.size)],
        }
    }

    /// The layers of `E(n)` above the cut.
    fn upper_layers(&self, n: u64) -> counts::SignedLayers {
        counts::layers(n, (1..=self.cut.last_divisor(n)).map(|d| (d, self.mu[d as usize])))
    }

    fn upper_cost(&self, n: u64) -> f64 {
        let by_columns = self.route == Route::First && self.cut.has_columns;
        match self.quantity {
            _ if n <= self.cut.size => 0.0,
            Quantity::Rectangles => {
                let divisors = self.cut.divisors(n, &self.mu);
                divisors.map(|(d, _)| layer_and_double_cost(n / d, self.route)).sum()
            }
            Quantity::Remainders => counts::remainders_cost(n, by_columns),
            Quantity::TotalRemainders => counts::total_cost(&self.upper_layers(n), by_columns),
        }
    }

    /// What the value at `n` has beyond its tail.
    fn upper(&self, job: &Job, n: u64) -> Result<U256> {
        match self.quantity {
            _ if n <= self.cut.size => Ok(U256::ZERO),
            Quantity::Rectangles => {
                let divisors: Vec<(u64, i8)> = self.cut.divisors(n, &self.mu).collect();
                layer::signed_sum(job, &divisors, |d| layer::with_double(job, n, d, self.route))
            }
            Quantity::Remainders => counts::remainders(job, n, self.route),
            Quantity::TotalRemainders => counts::total_of(job, &self.upper_layers(n), self.route),
        }
    }
}
