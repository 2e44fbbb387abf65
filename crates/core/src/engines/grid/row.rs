//! A row of counts: `R(n, k)` for one height `k` and a range of `n`.
//!
//! The second difference of the tilted count in `n` is the *weight* of the width `n`: the sum of
//! `k − height` over the rectangles that are so wide.

use std::num::Wrapping;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::ends::RowWord;
use super::lines::{RowLayer, WidthSums};
use super::needs::GridNeeds;
use super::sides::{GridSides, over_divisors};
use super::value;
use crate::base::error::Result;
use crate::base::number::U256;
use crate::base::ranges::chunks;
use crate::engines::emitter::TermSink;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::math::arith::mobius;
use crate::math::buffer::Buffer;

/// How many terms go to the sink at once.
pub(super) const HANDED_LEN: u64 = 1 << 14;
/// Nanoseconds for a term.
pub(super) const TERM_COST: f64 = 15.0;
/// How many times as long the wide words take.
const WIDE_COST: f64 = 3.0;

/// The grids `n×height` for each `n` in `ns`, which is not empty.
#[derive(Clone)]
pub struct GridRow {
    pub ns: Range<u64>,
    pub height: u64,
}

impl GridRow {
    pub fn last(&self) -> GridSides {
        GridSides::new(self.ns.end - 1, self.height)
    }

    pub fn needs(&self, job: &Job) -> GridNeeds {
        let (least_bytes, more) =
            (self.bytes(job), (self.workers(job) - 1) * self.worker_bytes(job));
        GridNeeds { cost: self.cost(job), least_bytes, peak_bytes: least_bytes + more }
    }

    /// How many threads divide the layers among them: as many as fit the memory.
    fn workers(&self, job: &Job) -> u64 {
        let more = job.spare_bytes().saturating_sub(self.bytes(job)) / self.worker_bytes(job);
        (1 + more).min(job.threads as u64)
    }

    /// The row's nanoseconds on one core, including its self-check.
    fn cost(&self, job: &Job) -> f64 {
        let layer_cost = |d| RowLayer::new(self.last(), d).cost();
        let layers = over_divisors(self.last().last_divisor(), layer_cost) * self.word_cost(job);
        layers + TERM_COST * (self.ns.end - self.ns.start) as f64 + value::cost(self.last())
    }

    fn word_cost(&self, job: &Job) -> f64 {
        if self.is_narrow(job) { 1.0 } else { WIDE_COST }
    }

    /// The least memory, with which one thread works.
    fn bytes(&self, job: &Job) -> u64 {
        let terms = 2 * size_of::<U256>() as u64 * HANDED_LEN;
        self.worker_bytes(job) + self.last().last_divisor() + terms + value::bytes(job, self.last())
    }

    /// Whether 64 bits hold every weight, and 32 each half of a mark. The quadruples of a width
    /// `w` number at most `Σ τ² ≤ w·(1 + ln w)³`, so within the limits a weight is below `2^97`.
    pub(super) fn is_narrow(&self, job: &Job) -> bool {
        let (width, height) = (self.last().layer(1)[0] as f64 + 1.0, self.height as f64);
        let (log, largest) = (1.0 + width.ln(), (u64::MAX >> job.tuning.lost_bits) as f64);
        height * width * log.powi(3) < largest && width * log + height < largest.sqrt()
    }

    fn worker_bytes(&self, job: &Job) -> u64 {
        match self.is_narrow(job) {
            true => WidthSums::<Wrapping<u64>>::bytes(self.last()),
            false => WidthSums::<Wrapping<u128>>::bytes(self.last()),
        }
    }

    /// Hands on the tilted counts, once the last of them has passed its check.
    pub fn run(&self, job: &Job, sink: &mut TermSink) -> Result<()> {
        let (mut counts, mut terms) = (self.counts(job)?, Vec::new());
        chunks(self.ns.clone(), HANDED_LEN).try_for_each(|ns| {
            terms.clear();
            terms.extend(ns.clone().map(|n| counts.at(n)));
            job.meter.advance(TERM_COST * terms.len() as f64)?;
            sink(ns.start, &terms)
        })
    }

    /// The tilted counts up to the last grid, which has passed its check.
    pub(super) fn counts(&self, job: &Job) -> Result<RowCounts> {
        job.with_second_try(|| {
            let weights = match self.is_narrow(job) {
                true => Weights::Narrow(self.weights(job)?),
                false => Weights::Wide(self.weights(job)?),
            };
            // Every weight counts in the last grid.
            let mut counts = RowCounts::new(weights);
            value::confirm(job, self.last(), counts.at(self.ns.end - 1), Route::First)?;
            Ok(RowCounts::new(counts.weights))
        })
    }

    /// The weight of each width.
    fn weights<W: RowWord>(&self, job: &Job) -> Result<Buffer<W>> {
        let (workers, mu) = (self.workers(job), mobius(self.last().last_divisor()));
        let (taken, word_cost) = (AtomicU64::new(0), self.word_cost(job));
        let work = |_| {
            let mut sums = WidthSums::<W>::new(job, self.last(), word_cost);
            // The first layers are divided. Each worker goes through all parts, and takes the next
            // that no other has.
            let layers = (0..).zip(&mu).filter(|&(_, &mu)| mu != 0);
            let parts = layers.flat_map(|(d, &mu)| {
                let parts = workers.div_ceil(d);
                (0..parts).map(move |part| (d, mu, part, parts))
            });
            let mut own = taken.fetch_add(1, Relaxed);
            for (number, (d, mu, part, parts)) in (0..).zip(parts) {
                if number == own {
                    sums.add_layer(RowLayer::new(self.last(), d), mu, part, parts)?;
                    own = taken.fetch_add(1, Relaxed);
                }
            }
            sums.into_weights()
        };
        let shares: Vec<_> = (0..workers).into_par_iter().map(work).collect::<Result<_>>()?;
        let add = |mut sums: Buffer<W>, share: Buffer<W>| {
            sums.iter_mut().zip(&*share).for_each(|(sum, &weight)| *sum = *sum + weight);
            sums
        };
        let mut weights = shares.into_iter().reduce(add).unwrap_or_default();
        if let Some(weight) = weights.last_mut() {
            let mut flips = [0_u32];
            job.disturb("weights", &mut flips);
            *weight = *weight + W::new(flips[0].into());
        }
        Ok(weights)
    }
}

enum Weights {
    Narrow(Buffer<Wrapping<u64>>),
    Wide(Buffer<Wrapping<u128>>),
}

/// Two prefix sums of a row's weights.
pub(super) struct RowCounts {
    weights: Weights,
    n: u64,
    /// `Σ weight` and `Σ (n − w)·weight` over the widths `w < n`.
    slope: U256,
    count: U256,
}

impl RowCounts {
    fn new(weights: Weights) -> Self {
        Self { weights, n: 0, slope: U256::ZERO, count: U256::ZERO }
    }

    /// The tilted count of the width `n`, which is no less than the one before.
    #[inline]
    pub fn at(&mut self, n: u64) -> U256 {
        while self.n < n {
            let at = usize::try_from(self.n).unwrap_or(usize::MAX);
            let weight = match &self.weights {
                Weights::Narrow(weights) => weights.get(at).map(|weight| weight.0.into()),
                Weights::Wide(weights) => weights.get(at).map(|weight| weight.0),
            };
            let Some(weight) = weight else {
                return self.count + self.slope * U256::from(n - self.n);
            };
            self.slope += U256::from(weight);
            (self.n, self.count) = (self.n + 1, self.count + self.slope);
        }
        self.count
    }
}
