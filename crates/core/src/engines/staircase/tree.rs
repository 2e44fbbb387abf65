//! Local denominators over the interval tree (the paper's section 6).

use std::sync::OnceLock;

use super::region::Interval;
use crate::base::error::Result;
use crate::engines::job::Job;
use crate::math::poly::{Algebra, Poly};

/// `Π (1 − z^i)` over each interval, down to the leaves. Threads share it by reference.
pub(super) struct Denominators<'a> {
    pub job: &'a Job,
    pub algebra: &'a Algebra,
    /// Intervals up to this long are not halved.
    pub leaf_len: usize,
    nodes: Vec<OnceLock<Poly>>,
}

impl<'a> Denominators<'a> {
    pub fn new(
        job: &'a Job,
        algebra: &'a Algebra,
        root: Interval,
        leaf_len: usize,
    ) -> Result<Self> {
        let count = 2 * root.node * root.len().div_ceil(leaf_len).next_power_of_two();
        let tree = Self { job, algebra, leaf_len, nodes: vec![OnceLock::new(); count] };
        tree.build(root).map(|()| tree)
    }

    fn build(&self, interval: Interval) -> Result<()> {
        let mut product = if interval.len() <= self.leaf_len {
            self.algebra.product_of_binomials(interval.indices())
        } else {
            let [left, right] = interval.halves();
            let below = rayon::join(|| self.build(left), || self.build(right));
            below.0.and(below.1).and(self.job.meter.check())?;
            self.algebra.product(&[self.get(left), self.get(right)])
        };
        self.job.disturb("staircase denominator", &mut product.coefficients);
        self.nodes[interval.node].get_or_init(|| product);
        Ok(())
    }

    pub fn get(&self, interval: Interval) -> &Poly {
        self.nodes[interval.node].get().expect("no leaf is halved")
    }

    /// A power of the denominator, as its factors: they share one transform, so no tree of squares
    /// is needed.
    pub fn factors(&self, interval: Interval, power: usize) -> impl Iterator<Item = &Poly> {
        std::iter::repeat_n(self.get(interval), power)
    }

    /// The denominators of `intervals`, with the memory of all others given back.
    pub fn keep<const COUNT: usize>(mut self, intervals: [Interval; COUNT]) -> [Poly; COUNT] {
        intervals.map(|interval| self.nodes[interval.node].take().unwrap_or_default())
    }
}
