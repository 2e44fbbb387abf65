//! Layers by floor sums. A layer is twice its half cone (the triangles of all its pairs), plus its
//! diagonal `a = y`, less the line `a = b`. `docs/sieve.md` derives that identity.
//!
//! Above the cut, an odd `d` and its double are summed together. Their signs are opposite, so some
//! of their pairs cancel.

use std::num::Wrapping;
use std::ops::Range;

use rayon::prelude::*;

use super::costs::{ROW_COST, layer_cost, pair_cost};
use super::formula::placements;
use super::lanes::Walk;
use super::pairs::{PairRow, SlackSums, last_y};
use super::{bounds, columns, estimate, lanes, leftover, line};
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::euclid::plain;
use crate::engines::job::Job;
use crate::math::arith::{Triple, third};
use crate::math::simd::MAX_LANES;

/// The cost of a thread's chunk, and of the work between two reports of progress.
const CHUNK_COST: f64 = 2e6;
/// Fewer pairs than this save less by mirroring than their second estimate costs.
const LEAST_MIRRORED: u64 = 64;

/// The rows `y = 1 + index + count·t` in the layer of an odd `d`, and for the even ones among them
/// the rows `y/2` in the layer of `2d`.
#[derive(Clone, Copy, Debug)]
pub struct RowClass {
    pub index: u64,
    pub count: u64,
}

impl RowClass {
    /// Enough classes to keep all threads busy with the layer `size`.
    fn chunks(size: u64) -> impl ParallelIterator<Item = Self> {
        let count = ((layer_cost(size) / CHUNK_COST) as u64).clamp(1, last_y(size).max(1));
        (0..count).into_par_iter().map(move |index| Self { index, count })
    }

    fn ys(self, last: u64) -> impl Iterator<Item = u64> + Clone {
        (1 + self.index..=last).step_by(self.count as usize)
    }
}

/// What the layers of an odd `d` and of `2d` add to `F(n)`, but for the sign `μ(d)`, on all threads.
pub(super) fn with_double(job: &Job, n: u64, d: u64, route: Route) -> Result<U256> {
    let chunks = RowClass::chunks(n / d).map(|class| share(job, n, d, class, route));
    chunks.try_reduce(U256::default, |a, b| Ok(a + b))
}

/// What the rows of `class` add to `F(n)` in the layers of an odd `d` and of `2d`, but for the sign
/// `μ(d)`, on this thread. Class 0 includes both layers' lines `a = b`.
pub fn share(job: &Job, n: u64, d: u64, class: RowClass, route: Route) -> Result<U256> {
    let own_ys = class.ys(last_y(n / d));
    let double_ys = class.ys(2 * last_y(n / d / 2)).filter(|y| y % 2 == 0).map(|y| y / 2);
    // The even x of such a row cancel the row y/2 of 2d, but for some leftover columns.
    let cancels = |y: u64| route == Route::First && y.is_multiple_of(2) && 2 * d * y * y <= n;
    let own_row = |y| PairRow { n, d, y, step: if cancels(y) { 2 } else { 1 } };
    let double_rows = double_ys.clone().map(|y| PairRow::new(n, 2 * d, y));
    let leftovers = double_rows.clone().filter(|row| cancels(2 * row.y));
    let leftovers = leftovers.map(|row| times_twice_y(row, leftover::sums(row)));
    let own = half_cone(job, own_ys.clone().map(own_row), route)?;
    let double = half_cone(job, double_rows.filter(|row| !cancels(2 * row.y)), route)?;

    let total = |d: u64, [slack, weighted]: SlackSums, edges: Triple| {
        let cone = (U256::from(n) * slack - U256::from(d) * weighted) << 3;
        cone + placements(n, Triple::powers(1, d) * edges)
    };
    let has_line = class.index == 0;
    Ok(total(d, own, edges(n / d, own_ys, has_line))
        - total(2 * d, leftovers.fold(double, add), edges(n / d / 2, double_ys, has_line)))
}

/// `Z(L)` for each `L` of `sizes`, on all threads. Each point's slack is one more in `L + 1` than
/// in `L`, so the difference of the two layers' sums counts the points.
pub(super) fn moments(job: &Job, sizes: Range<u64>, route: Route) -> Result<Vec<Triple>> {
    let cone = |size: u64| {
        let rows = |class: RowClass| class.ys(last_y(size)).map(|y| PairRow::new(size, 1, y));
        let chunks = RowClass::chunks(size).map(|class| half_cone(job, rows(class), route));
        chunks.try_reduce(SlackSums::default, |a, b| Ok(add(a, b)))
    };
    let cones: Vec<SlackSums> =
        (sizes.start..sizes.end + 1).into_par_iter().map(cone).collect::<Result<_>>()?;
    let layer = |size: u64| {
        let at = (size - sizes.start) as usize;
        let ([slack, weighted], next, wide) = (cones[at], cones[at + 1], U256::from(size));
        let (count, twice_ay) = (next[0] - slack, next[1] - weighted);
        let half = Triple([count, wide * count - slack + twice_ay, wide * twice_ay - weighted]);
        half + half + edges(size, 1..=last_y(size), true)
    };
    Ok(sizes.clone().into_par_iter().map(layer).collect())
}

fn add(a: SlackSums, b: SlackSums) -> SlackSums {
    [a[0] + b[0], a[1] + b[1]]
}

fn times_twice_y(row: PairRow, [slack, weighted]: SlackSums) -> SlackSums {
    [slack, U256::from(2 * row.y) * weighted]
}

/// `Σ r` and `Σ 2ay·r` over the triangles of `rows`.
fn half_cone(job: &Job, rows: impl Iterator<Item = PairRow>, route: Route) -> Result<SlackSums> {
    let (mut sums, mut unreported) = (SlackSums::default(), 0.0);
    for row in rows {
        let places = row.places();
        let pairs = places.end.saturating_sub(places.start);
        unreported += ROW_COST + pairs as f64 * pair_cost(row.n / row.d);
        sums = add(sums, times_twice_y(row, triangles(job, row, places, route)));
        if unreported > CHUNK_COST {
            job.meter.advance(std::mem::take(&mut unreported))?;
        }
    }
    job.meter.advance(unreported).map(|()| sums)
}

/// The sums over the pairs in `places`, in vector lanes.
pub(super) fn triangles(job: &Job, row: PairRow, places: Range<u64>, route: Route) -> SlackSums {
    // The second route keeps its pairs apart, so that it checks the mirroring too.
    let total = row.mirror_total().filter(|_| route == Route::First).unwrap_or(0);
    let lower = places.start.max((total + 1).saturating_sub(places.end))..total.div_ceil(2);
    if lower.end < lower.start + LEAST_MIRRORED {
        return batches(job, row, places, Walk::Apart(route));
    }
    let upper = total + 1 - lower.end..total + 1 - lower.start;
    let rest = [places.start..lower.start, lower.end..upper.start, upper.end..places.end];
    let rest = rest.into_iter().map(|places| match places.end - places.start {
        // The pairs `x = 3y/2` and `x = 2y` have no image, and end after a step or two.
        1 => plain_triangle(row, places.start, job.tuning.lost_bits),
        _ => batches(job, row, places, Walk::Apart(route)),
    });
    rest.fold(batches(job, row, lower, Walk::Mirrored), add)
}

/// The sums over the pairs in `places`, and over their images if the walk is mirrored.
fn batches(job: &Job, row: PairRow, mut places: Range<u64>, how: Walk) -> SlackSums {
    // The second route never goes by columns, so that it checks them.
    if how == Walk::Apart(Route::Second) {
        return by_trapezoids(job, row, places, how);
    }
    let mut sums = SlackSums::default();
    while !places.is_empty() {
        let (taken, mut found) = columns::batch(job, row, places.clone(), how == Walk::Mirrored);
        found.iter_mut().for_each(|found| disturb(job, "triangle", &mut found[1]));
        places.start = taken.end;
        sums = add(sums, found.unwrap_or_else(|| by_trapezoids(job, row, taken, how)));
    }
    sums
}

/// [`batches`] in integers alone. A group whose upper bits cannot be proved takes the plain walk.
pub(super) fn by_trapezoids(
    job: &Job,
    row: PairRow,
    mut places: Range<u64>,
    how: Walk,
) -> SlackSums {
    let (lost_bits, mut sums) = (job.tuning.lost_bits, SlackSums::default());
    let copies = if how == Walk::Mirrored { 2 } else { 1 };
    let (len, budget) =
        (bounds::batch_len(row) / copies as u64, bounds::roughness_budget(lost_bits));
    while !places.is_empty() {
        let first = places.start;
        let batch = lanes::triangles(job.isa, row, first..places.end.min(first + len), how, budget);
        // If not even the first vector stays within the budget, it takes the plain walk.
        let in_lanes = batch.end > first;
        places.start = if in_lanes { batch.end } else { places.end.min(first + MAX_LANES as u64) };
        let taken = first..places.start;
        let taken = [taken.clone(), row.images(&taken).filter(|_| copies == 2).unwrap_or(0..0)];
        sums = if in_lanes {
            add(sums, estimate::widen(row, &taken[..copies], batch.low, lost_bits))
        } else {
            taken.into_iter().flatten().map(|at| plain_triangle(row, at, lost_bits)).fold(sums, add)
        };
        disturb(job, "triangle", &mut sums[1]);
    }
    sums
}

/// Lets a test's fault strike the low word of `sum`.
pub(super) fn disturb(job: &Job, site: &str, sum: &mut U256) {
    let mut limbs = sum.into_limbs();
    job.disturb(site, &mut limbs[..1]);
    *sum = U256::from_limbs(limbs);
}

/// The sums of one pair, in the narrowest words that are proved enough.
pub(super) fn plain_triangle(row: PairRow, place: u64, lost_bits: u32) -> SlackSums {
    let (PairRow { n, d, y, .. }, x) = (row, row.x(place));
    let [count, r, a, ar] = if bounds::fits_128_bits(n / d, y, lost_bits) {
        plain::triangle::<Wrapping<u128>>(n / d, y, x)
    } else {
        plain::triangle::<U256>(n / d, y, x)
    };
    // The walk's slack is ⌊n/d⌋ − m.
    let (rest, d) = (U256::from(n % d), U256::from(d));
    [third(rest * count + d * (r >> 1)), third(rest * a + d * third(ar)) >> 1]
}

/// The moments of the diagonal in the rows `ys`, less the moments of the line `a = b` if
/// `has_line`.
fn edges(size: u64, ys: impl Iterator<Item = u64>, has_line: bool) -> Triple {
    let line = if has_line { line::moments(size) } else { Triple::default() };
    ys.map(|y| diagonal(size, y)).sum::<Triple>() - line
}

/// The moments of the points with `a = y`. There are `clamp(k − y − 1, 0, y)` of them at each
/// `m = y·k`.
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
