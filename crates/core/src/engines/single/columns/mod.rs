//! The pairs of one row by columns: the fastest way, where the back end has fused products.
//!
//! A column's slacks sum to a [`smooth`] polynomial and a [`periodic`] Bernoulli function. The
//! smooth parts are summed exactly, and the periodic ones, which are small, in doubles. The total
//! is an integer, so rounding gives it. Each vector bounds its error, and a batch ends before that
//! reaches ½. The true error is far smaller, so a total that is not near its integer is in doubt.

pub(super) mod count;
mod folded;
mod lines;
mod periodic;
mod smooth;
#[cfg(test)]
mod tests;
mod wide;

use std::iter::once;
use std::ops::Range;

use self::lines::{Block, RowLines};
use self::periodic::SlackWalker;
use self::smooth::SmoothSums;
use self::wide::{MAX_VECTORS, ProductSum, RealSum};
use super::injection::disturb_lanes;
use super::pairs::{PairRow, SlackSums};
use crate::base::number::U256;
use crate::engines::euclid::pending::Pending;
use crate::engines::job::Job;
use crate::math::arith::signed;
use crate::math::simd::{Floats, Simd, dispatch};

/// The most error of a batch's sums.
const ERROR_BUDGET: f64 = 0.49;
/// A sum that is further than this part of the budget from its integer is in doubt.
const TOLERANCE: f64 = 1.0 / 128.0;

/// What a place stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Its pair.
    Apart,
    /// Its pair, with `x < 3y/2`, and the mirror image `3y − x`.
    Mirrored,
    /// The points of its pair with `a ≥ x`, and the same with `a` and `x` exchanged.
    Folded,
}

/// The sums over `places` but those that are `left`, whose sums cannot be proved.
pub(super) struct Batch {
    pub places: Range<u64>,
    pub left: Vec<Range<u64>>,
    pub sums: SlackSums,
    /// Whether the sums are so far from integers that a fault is likely.
    pub is_in_doubt: bool,
}

impl Batch {
    /// The runs of places between those that are left.
    pub fn taken(&self) -> impl Iterator<Item = Range<u64>> + Clone {
        let starts = once(self.places.start).chain(self.left.iter().map(|left| left.end));
        let ends = self.left.iter().map(|left| left.start).chain([self.places.end]);
        starts.zip(ends).map(|(start, end)| start..end)
    }
}

/// Takes some places from the start of `places`. It needs fused products.
pub(super) fn batch(job: &Job, row: PairRow, places: Range<u64>, shape: Shape) -> Batch {
    let budget = ERROR_BUDGET / (1_u64 << job.tuning.lost_bits) as f64;
    let (mut batch, error) = scaled_batch(job, row, places, shape, budget);
    for sum in &mut batch.sums {
        let (integer, is_near) = nearest(*sum, 384 * row.d * row.y, error.min(TOLERANCE * budget));
        *sum = integer;
        batch.is_in_doubt |= !is_near;
    }
    batch
}

/// The integer nearest to `scaled/scale`, and whether it is within `tolerance`.
fn nearest(scaled: U256, scale: u64, tolerance: f64) -> (U256, bool) {
    let (integer, rest) = (scaled + U256::from(scale / 2)).div_rem(U256::from(scale));
    (integer, rest.as_limbs()[0].abs_diff(scale / 2) <= (tolerance * scale as f64) as u64 + 2)
}

/// A batch with `384q` times its sums, before they are rounded, and a bound on their error.
fn scaled_batch(
    job: &Job,
    row: PairRow,
    places: Range<u64>,
    shape: Shape,
    budget: f64,
) -> (Batch, f64) {
    let mut batch = Batch { places, left: Vec::new(), sums: [U256::ZERO; 2], is_in_doubt: false };
    let Parts { smooth, products, periodic, error } = match shape {
        Shape::Mirrored => mirrored(job.isa, job, row, false, &mut batch, budget),
        _ => apart(job.isa, job, row, shape == Shape::Folded, &mut batch, budget),
    };
    let q = i128::from(row.d * row.y);
    let periodic = [signed(periodic[0]), signed(periodic[1]) + signed(4 * q) * signed(products)];
    let images =
        batch.taken().filter(|_| shape == Shape::Mirrored).filter_map(|it| row.images(&it));
    let powers = smooth::powers_of_p(row, images.chain(batch.taken()));
    // The lines of mirror images include the column a = 0, which weighs y once they are shifted.
    let centred = 2 * i128::from(row.n % q as u64) - q;
    let surplus =
        i128::from(shape == Shape::Mirrored) * 8 * powers[0] * (q * q - 3 * centred * centred);
    let surplus = [surplus, surplus * i128::from(row.y)].map(signed);
    let near = if shape == Shape::Folded { 0 } else { row.y };
    let sums = smooth::scaled_sums(row, near, powers, smooth);
    batch.sums = [0, 1].map(|k| sums[k] + periodic[k] - surplus[k]);
    if shape == Shape::Folded {
        batch.sums = folded::scaled_sums(row, batch.taken(), smooth, batch.sums);
    }
    (batch, error)
}

/// What the lanes give for a batch.
struct Parts {
    smooth: smooth::Totals,
    /// The exact part of the periodic `96·Σ a·r`.
    products: i128,
    /// `384q` times the other periodic parts.
    periodic: [i128; 2],
    /// A bound on the error of both periodic parts.
    error: f64,
}

dispatch!(fn apart = in_lanes::<_, 2>(job: &Job, row: PairRow, is_folded: bool, batch: &mut Batch, budget: f64) -> Parts);
dispatch!(fn mirrored = in_lanes::<_, 3>(job: &Job, row: PairRow, is_folded: bool, batch: &mut Batch, budget: f64) -> Parts);

/// Takes blocks from the start of `batch`, and ends it once their error is half of `budget`. A
/// vector that would take a quarter is left.
#[inline(always)]
fn in_lanes<S: Simd, const ENDS: usize>(
    simd: S,
    job: &Job,
    row: PairRow,
    is_folded: bool,
    Batch { places, left, .. }: &mut Batch,
    budget: f64,
) -> Parts {
    assert!(S::IS_FUSED);
    let shape = match (ENDS, is_folded) {
        (3, _) => Shape::Mirrored,
        (_, true) => Shape::Folded,
        (_, false) => Shape::Apart,
    };
    let (q, last) = (row.d * row.y, places.end.min(places.start + (MAX_VECTORS * S::LANES) as u64));
    let mut lines = RowLines::new(simd, row, &(places.start..last), 2 * row.n - q, shape);
    let mut block = Block::<SlackWalker<S, ENDS>>::new();
    // The smooth sums are taken first, where they hide the wait for the first divisions.
    let [mut smooth, mut smooth_left] = [SmoothSums::new(simd); 2];
    let ([mut slack, mut weighted], mut products) =
        ([RealSum::new(simd); 2], ProductSum::new(simd));
    let (mut end, mut error, mut added, mut dropped) = (places.start, 0.0, 0, 0);
    while end < last && error <= budget / 2.0 {
        let walkers = lines.walk(
            (job, "column steps"),
            &mut block,
            last - end,
            #[inline(always)]
            |lines| {
                let walker = SlackWalker::new(lines);
                smooth.add(lines, walker.pairs);
                walker
            },
        );
        let mut proved = Pending::NONE;
        for (number, walker) in walkers.iter().enumerate() {
            let (start, own_error) = (end, walker.error(&lines).total());
            end = last.min(end + S::LANES as u64);
            if own_error < budget / 4.0 && error + own_error < budget {
                (error, added) = (error + own_error, added + 1);
                proved.add_if(true, number);
                continue;
            }
            smooth_left.add(&lines, walker.pairs);
            dropped += 1;
            match left.last_mut() {
                Some(run) if run.end == start => run.end = end,
                _ => left.push(start..end),
            }
        }
        while let Some(number) = proved.pop() {
            let periodic = walkers[number].finish(&lines);
            slack.add(simd, periodic.sums[0]);
            weighted.add(simd, periodic.sums[1]);
            products.add(simd, periodic.products[0], Some(periodic.products[1]));
        }
        disturb_lanes(job, simd, "column totals", || {
            let words = smooth.numbers().chain(&mut products.0);
            let words = words.chain([&mut slack.wholes, &mut weighted.wholes]);
            (vec![&mut slack.rests, &mut weighted.rests], words.map(|sum| &mut sum.0).collect())
        });
    }
    places.end = end;
    let mut smooth = smooth.totals(&lines, added + dropped);
    if dropped > 0 {
        let surplus = smooth_left.totals(&lines, dropped);
        smooth = std::array::from_fn(|k| smooth[k] - surplus[k]);
    }
    Parts {
        smooth,
        products: products.total(simd, added),
        periodic: [slack.total(simd, added, 16 * q), weighted.total(simd, added, 16 * q)],
        error: error + RealSum::<S>::ERROR,
    }
}
