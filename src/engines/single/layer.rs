//! One layer by floor sums: twice the half cone, plus its diagonal, less the line.

use std::num::Wrapping;
use std::ops::Range;

use rayon::prelude::*;

use super::costs::{ROW_COST, layer_cost, pair_cost};
use super::formula::placements;
use super::pairs::{PairRow, Route, SlackSums, last_y};
use super::{bounds, estimate, euclid, lanes, line};
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::job::Job;
use crate::math::arith::{Triple, third};

/// The cost of a thread's chunk, and of the work between two reports of progress.
const CHUNK_COST: f64 = 2e6;

/// The rows `y = 1 + index + count·t` of a layer. Classes of one `count` cost about the same.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RowClass {
    pub index: u64,
    pub count: u64,
}

impl RowClass {
    /// Enough classes to keep all threads busy with the layer `size`.
    fn chunks(size: u64) -> impl ParallelIterator<Item = Self> {
        let count = ((layer_cost(size) / CHUNK_COST) as u64).clamp(1, last_y(size).max(1));
        (0..count).into_par_iter().map(move |index| Self { index, count })
    }

    fn ys(self, size: u64) -> impl Iterator<Item = u64> {
        (1 + self.index..=last_y(size)).step_by(self.count as usize)
    }
}

/// What the layer `⌊n/d⌋` adds to `F(n)`, but for its sign `μ(d)`, on all threads.
pub(super) fn whole(job: &Job, n: u64, d: u64, route: Route) -> Result<U256> {
    let chunks = RowClass::chunks(n / d).map(|class| share(job, n, d, class, route));
    chunks.try_reduce(U256::default, |a, b| Ok(a + b))
}

/// One class's share of [`whole`], on this thread. The line goes with class 0.
pub(crate) fn share(job: &Job, n: u64, d: u64, class: RowClass, route: Route) -> Result<U256> {
    let [slack, weighted] = half_cone(job, n, d, class, route)?;
    let cone = (U256::from(n) * slack - U256::from(d) * weighted) << 3;
    Ok(cone + placements(n, Triple::powers(1, d) * edges(n / d, class)))
}

/// `Z(L)` for each `L` of `sizes`, on all threads. Each point's slack is one more in `L + 1` than
/// in `L`, so the difference of the two layers' sums counts the points.
pub(super) fn moments(job: &Job, sizes: Range<u64>) -> Result<Vec<Triple>> {
    let cone = |size: u64| {
        let chunks =
            RowClass::chunks(size).map(|class| half_cone(job, size, 1, class, Route::First));
        chunks.try_reduce(SlackSums::default, |a, b| Ok(add(a, b)))
    };
    let cones: Vec<SlackSums> =
        (sizes.start..sizes.end + 1).into_par_iter().map(cone).collect::<Result<_>>()?;
    let layer = |size: u64| {
        let at = (size - sizes.start) as usize;
        let ([slack, weighted], next, wide) = (cones[at], cones[at + 1], U256::from(size));
        let (count, twice_ay) = (next[0] - slack, next[1] - weighted);
        let half = Triple([count, wide * count - slack + twice_ay, wide * twice_ay - weighted]);
        half + half + edges(size, RowClass { index: 0, count: 1 })
    };
    Ok(sizes.clone().into_par_iter().map(layer).collect())
}

fn add(a: SlackSums, b: SlackSums) -> SlackSums {
    [a[0] + b[0], a[1] + b[1]]
}

/// `Σ r` and `Σ 2ay·r` over the points with `a > y`.
fn half_cone(job: &Job, n: u64, d: u64, class: RowClass, route: Route) -> Result<SlackSums> {
    let (mut sums, mut unreported, pair_cost) = (SlackSums::default(), 0.0, pair_cost(n / d));
    for y in class.ys(n / d) {
        let row = PairRow { n, d, y };
        let xs = row.xs();
        unreported += ROW_COST + xs.end.saturating_sub(xs.start) as f64 * pair_cost;
        let [slack, weighted] = triangles(job, row, xs, route);
        sums = add(sums, [slack, U256::from(2 * y) * weighted]);
        if unreported > CHUNK_COST {
            job.meter.advance(std::mem::take(&mut unreported))?;
        }
    }
    job.meter.advance(unreported).map(|()| sums)
}

/// The sums over the pairs `xs`: in lanes, but for the groups whose upper bits cannot be proved.
pub(super) fn triangles(job: &Job, row: PairRow, mut xs: Range<u64>, route: Route) -> SlackSums {
    let (lost_bits, mut sums) = (job.tuning.lost_bits, SlackSums::default());
    let (len, budget) = (bounds::batch_len(row), bounds::roughness_budget(lost_bits));
    while !xs.is_empty() {
        let first = xs.start;
        let batch = lanes::triangles(job.isa, row, first..xs.end.min(first + len), route, budget);
        if batch.end > first {
            xs.start = batch.end;
            sums = add(sums, estimate::widen(row, first..xs.start, batch.low, lost_bits));
        } else {
            xs.start = xs.end.min(first + lanes::MAX_GROUP);
            sums = (first..xs.start).map(|x| plain_triangle(row, x, lost_bits)).fold(sums, add);
        }
        #[cfg(test)]
        disturb(job, "triangle", &mut sums[1]);
    }
    sums
}

/// Lets a test's fault strike the low word of `sum`.
#[cfg(test)]
pub(super) fn disturb(job: &Job, site: &str, sum: &mut U256) {
    let mut limbs = sum.into_limbs();
    job.disturb(site, &mut limbs[..1]);
    *sum = U256::from_limbs(limbs);
}

/// The sums of one pair, in the narrowest words that are proved enough.
pub(super) fn plain_triangle(PairRow { n, d, y }: PairRow, x: u64, lost_bits: u32) -> SlackSums {
    let [count, r, a, ar] = if bounds::fits_128_bits(n / d, y, lost_bits) {
        euclid::triangle::<Wrapping<u128>>(n / d, y, x)
    } else {
        euclid::triangle::<U256>(n / d, y, x)
    };
    // The walk's slack is ⌊n/d⌋ − m.
    let (rest, d) = (U256::from(n % d), U256::from(d));
    [third(rest * count + d * (r >> 1)), third(rest * a + d * third(ar)) >> 1]
}

/// The moments of the class's diagonal, less those of the line.
fn edges(size: u64, class: RowClass) -> Triple {
    let line = if class.index == 0 { line::moments(size) } else { Triple::default() };
    class.ys(size).map(|y| diagonal(size, y)).sum::<Triple>() - line
}

/// The points with `a = y`: `clamp(k − y − 1, 0, y)` of them at each `m = y·k`.
fn diagonal(size: u64, y: u64) -> Triple {
    let (last, wide) = (u128::from(size / y), u128::from(y));
    let ramp = (last - wide - 1).min(wide);
    let (ramp_count, flat) = (ramp * (ramp + 1) / 2, last.saturating_sub(2 * wide + 1));
    let count = ramp_count + wide * flat;
    let k = ramp_count * (2 * ramp + 1) / 3
        + ramp_count * (wide + 1)
        + wide * (flat * (last + 2 * wide + 2) / 2);
    // There are at most `size` points, so m and 2ay sum to less than 2^98.
    let (twice_ay, m) = (2 * wide * wide, k * wide);
    Triple([
        U256::from(count),
        U256::from(m + twice_ay * count),
        U256::from(twice_ay) * U256::from(m),
    ])
}
