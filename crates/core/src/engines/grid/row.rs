//! A row of counts: `R(n, k)` for one height `k` and a range of `n`.
//!
//! The second difference of the tilted count in `n` is the *weight* of the width `n`: the sum of
//! `k − height` over the rectangles that are so wide. Along a progression that summand is linear, so
//! two marks and one strided pass can stand for all its boxes.

use std::num::Wrapping;
use std::ops::Range;

use rayon::prelude::*;

use super::needs::GridNeeds;
use super::progressions::{BoxLayer, BoxProgression};
use super::sides::GridSides;
use super::value;
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::emitter::TermSink;
use crate::engines::euclid::Route;
use crate::engines::euclid::plain::Scalar;
use crate::engines::job::Job;
use crate::math::arith::mobius;

/// How many terms go to the sink at once.
pub(super) const HANDED_LEN: u64 = 1 << 14;
/// Nanoseconds for a progression, a box, one width of a strided pass, and a term.
pub(super) const PROGRESSION_COST: f64 = 8.0;
pub(super) const BOX_COST: f64 = 2.0;
const PASS_COST: f64 = 1.5;
pub(super) const TERM_COST: f64 = 15.0;

impl Scalar for Wrapping<u64> {
    fn new(value: u128) -> Self {
        Wrapping(value as u64)
    }
    fn widened(self) -> U256 {
        U256::from(self.0)
    }
}

/// The grids `n×height` for each `n` in `ns`, which is not empty.
#[derive(Clone)]
pub struct GridRow {
    pub ns: Range<u64>,
    pub height: u64,
}

/// The cost of a stride, and whether a strided pass is cheaper for it than adding box by box.
fn stride_cost(layer: BoxLayer, stride: u64) -> (f64, bool) {
    let [progressions, boxes] = layer.counts(stride);
    let widths = layer.width.min(stride.saturating_mul(layer.height));
    let (pass, direct) = (PASS_COST * widths as f64, BOX_COST * boxes);
    (PROGRESSION_COST * progressions + pass.min(direct), pass < direct)
}

impl GridRow {
    pub fn last(&self) -> GridSides {
        GridSides::new(self.ns.end - 1, self.height)
    }

    pub fn needs(&self, job: &Job) -> GridNeeds {
        let (least_bytes, more) =
            (self.bytes(job), (self.workers(job) - 1) * self.worker_bytes(job));
        GridNeeds { cost: self.cost(), least_bytes, peak_bytes: least_bytes + more }
    }

    /// How many threads divide the strides among them: as many as fit the memory.
    fn workers(&self, job: &Job) -> u64 {
        let more = job.spare_bytes().saturating_sub(self.bytes(job)) / self.worker_bytes(job);
        (1 + more).min(job.threads as u64)
    }

    /// The row's nanoseconds on one core, including its self-check.
    fn cost(&self) -> f64 {
        let of_layer = |d: u64| {
            let layer = BoxLayer::new(self.last(), d);
            layer.strides().map(|stride| stride_cost(layer, stride).0).sum::<f64>()
        };
        // Costs fall about as d^-1.5, so the later layers add up to some 14 times the next.
        let layers =
            [1, 2, 3, 5, 6, 7, 10, 11].map(of_layer).iter().sum::<f64>() + 14.0 * of_layer(13);
        layers + TERM_COST * (self.ns.end - self.ns.start) as f64 + value::cost(self.last())
    }

    /// The least memory, with which one thread works.
    fn bytes(&self, job: &Job) -> u64 {
        let terms = size_of::<U256>() as u64 * HANDED_LEN;
        self.worker_bytes(job) + self.last().last_divisor() + terms + value::bytes(job, self.last())
    }

    fn widths(&self) -> u64 {
        self.last().layer(1)[0] + 1
    }

    /// Whether 64 bits hold every weight. The quadruples of a width `w` number at most
    /// `Σ τ² ≤ w·(1 + ln w)³`, so within the limits a weight is below `2^97`.
    pub(super) fn is_narrow(&self, job: &Job) -> bool {
        let width = self.widths() as f64;
        let largest = self.height as f64 * width * (1.0 + width.ln()).powi(3);
        largest < (u64::MAX >> job.tuning.lost_bits) as f64
    }

    fn worker_bytes(&self, job: &Job) -> u64 {
        3 * self.widths() * if self.is_narrow(job) { 8 } else { 16 }
    }

    /// Hands on the tilted counts, once the last of them has passed its check.
    pub fn run(&self, job: &Job, sink: &mut TermSink) -> Result<()> {
        match self.is_narrow(job) {
            true => self.run_in::<Wrapping<u64>>(job, sink),
            false => self.run_in::<Wrapping<u128>>(job, sink),
        }
    }

    fn run_in<W: Scalar + Send + Sync>(&self, job: &Job, sink: &mut TermSink) -> Result<()> {
        let weights = job.with_second_try(|| {
            let weights = self.weights::<W>(job)?;
            // Every weight counts in the last grid.
            let [_, last] = sums_below(&weights, self.ns.end - 1);
            value::confirm(job, self.last(), last, Route::First).map(|()| weights)
        })?;
        let ([mut slope, mut count], mut terms) = (sums_below(&weights, self.ns.start), Vec::new());
        for first in self.ns.clone().step_by(HANDED_LEN as usize) {
            terms.clear();
            for n in first..self.ns.end.min(first + HANDED_LEN) {
                terms.push(count);
                if n < weights.len() as u64 {
                    slope += weights[n as usize].widened();
                }
                count += slope;
            }
            job.meter.advance(TERM_COST * terms.len() as f64)?;
            sink(first, &terms)?;
        }
        Ok(())
    }

    /// The weight of each width.
    fn weights<W: Scalar + Send + Sync>(&self, job: &Job) -> Result<Vec<W>> {
        let (workers, mu) = (self.workers(job), mobius(self.last().last_divisor()));
        let work = |worker: u64| {
            let mut sums = WidthSums::<W>::new(self.widths() as usize, self.height);
            for (d, &mu) in (0..).zip(&mu).filter(|&(_, &mu)| mu != 0) {
                let layer = BoxLayer::new(self.last(), d);
                let own = layer.strides().skip(((worker + d) % workers) as usize);
                for stride in own.step_by(workers as usize) {
                    sums.add_stride(job, layer, (d, mu), stride)?;
                }
            }
            Ok(sums.weights)
        };
        let shares: Vec<Vec<W>> = (0..workers).into_par_iter().map(work).collect::<Result<_>>()?;
        let add = |mut sums: Vec<W>, share: Vec<W>| {
            sums.iter_mut().zip(share).for_each(|(sum, weight)| *sum = *sum + weight);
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

/// `Σ weight` and `Σ (n − w)·weight` over the widths `w < n`.
fn sums_below<W: Scalar>(weights: &[W], n: u64) -> [U256; 2] {
    let (len, mut slope, mut count) = (n.min(weights.len() as u64), U256::ZERO, U256::ZERO);
    for weight in &weights[..len as usize] {
        slope += weight.widened();
        count += slope;
    }
    [slope, count + slope * U256::from(n - len)]
}

/// One thread's partial sums of the weights, modulo the word size.
struct WidthSums<W> {
    height: u64,
    weights: Vec<W>,
    /// For each width of the layer, the change there in the summand and in its step, from the
    /// progressions that start or end. All are zero again when a stride is finished.
    marks: Vec<[W; 2]>,
}

impl<W: Scalar> WidthSums<W> {
    fn new(len: usize, height: u64) -> Self {
        Self { height, weights: vec![W::new(0); len], marks: vec![[W::new(0); 2]; len] }
    }

    fn add_stride(
        &mut self,
        job: &Job,
        layer: BoxLayer,
        (d, mu): (u64, i8),
        stride: u64,
    ) -> Result<()> {
        let ((cost, by_pass), word) =
            (stride_cost(layer, stride), |value: i64| W::new(value as u128));
        let (weights, marks) = (&mut self.weights[..], &mut self.marks[..=layer.width as usize]);
        let (k, step, scale, mut reach) = (self.height, stride as usize, d as usize, 0);
        for partner in layer.partners(stride) {
            layer.visit(stride, partner, |BoxProgression { width, height, len, copies }| {
                let (copies, first) = (copies * i64::from(mu), width as usize);
                let (mut summand, fall) =
                    (copies * (k - d * height) as i64, copies * (d * partner) as i64);
                let end = first + len as usize * step;
                if by_pass {
                    marks[first] = [marks[first][0] + word(summand), marks[first][1] + word(fall)];
                    if let Some(mark) = marks.get_mut(end) {
                        *mark = [mark[0] - word(summand - len as i64 * fall), mark[1] - word(fall)];
                    }
                    reach = reach.max(end);
                } else {
                    for at in (first..end).step_by(step) {
                        weights[scale * at] = weights[scale * at] + word(summand);
                        summand -= fall;
                    }
                }
            });
            job.meter.check()?;
        }
        // Invariant: a mark behind `at` holds the sums over the progressions that pass through it.
        let end = marks.len().min(reach + 1);
        for at in step..end {
            let [summand, fall] = std::mem::replace(&mut marks[at - step], [word(0); 2]);
            marks[at] = [marks[at][0] + summand - fall, marks[at][1] + fall];
            weights[scale * at] = weights[scale * at] + marks[at][0];
        }
        marks[end.saturating_sub(step)..end].fill([word(0); 2]);
        job.meter.advance(cost)
    }
}
