//! Layers by floor sums. A layer is twice its half cone (the triangles of all its pairs), plus its
//! diagonal `a = y`, less the line `a = b`. `docs/sieve.md` derives that identity.
//!
//! Above the cut, an odd `d` and its double are summed together. Their signs are opposite, so some
//! of their pairs cancel.

use std::ops::Range;

use rayon::prelude::*;

use super::costs::{ROW_COST, count_cost, layer_cost, pair_cost};
use super::formula::placements;
use super::injection::{disturb, disturb_low};
use super::pairs::{PairRow, SlackSums, last_y};
use super::sealed::{Sealed, SealedSums, add};
use super::{leftover, line, row};
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::math::arith::{Triple, signed};

/// The cost of a thread's chunk, and of the work between two reports of progress.
const CHUNK_COST: f64 = 2e6;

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

/// `Σ μ·term(key)` over `keys`, on all threads.
pub(super) fn signed_sum(
    job: &Job,
    keys: &[(u64, i8)],
    term: impl Fn(u64) -> Result<Sealed> + Sync,
) -> Result<U256> {
    job.with_second_try(|| {
        let terms =
            keys.par_iter().with_max_len(4).map(|&(key, mu)| Ok(term(key)? * signed(mu.into())));
        let sum: Result<Sealed> = terms.try_reduce(Sealed::default, |a, b| Ok(a + b));
        sum?.open()
    })
}

/// What the layers of an odd `d` and of `2d` add to `F(n)`, but for the sign `μ(d)`, on all threads.
pub(super) fn with_double(job: &Job, n: u64, d: u64, route: Route) -> Result<Sealed> {
    let chunks = RowClass::chunks(n / d).map(|class| share(job, n, d, class, route));
    chunks.try_reduce(Sealed::default, |a, b| Ok(a + b))
}

/// What the rows of `class` add to `F(n)` in the layers of an odd `d` and of `2d`, but for the sign
/// `μ(d)`, on this thread. Class 0 includes both layers' lines `a = b`.
pub fn share(job: &Job, n: u64, d: u64, class: RowClass, route: Route) -> Result<Sealed> {
    let own_ys = class.ys(last_y(n / d));
    let double_ys = class.ys(2 * last_y(n / d / 2)).filter(|y| y % 2 == 0).map(|y| y / 2);
    // The even x of such a row cancel the row y/2 of 2d, but for some leftover columns.
    let cancels = |y: u64| route == Route::First && y.is_multiple_of(2) && 2 * d * y * y <= n;
    let own_row = |y| PairRow { n, d, y, step: if cancels(y) { 2 } else { 1 } };
    let double_rows = double_ys.clone().map(|y| PairRow::new(n, 2 * d, y));
    let own = half_cone(job, own_ys.clone().map(own_row), route)?;
    let double = half_cone(job, double_rows.clone().filter(|row| !cancels(2 * row.y)), route)?;
    let double = double_rows.filter(|row| cancels(2 * row.y)).try_fold(double, |sums, row| {
        let leftover = job.with_second_try(|| leftover::sums(job, row))?;
        Ok::<_, crate::Error>(add(sums, times_twice_y(row, leftover.map(Sealed::new))))
    })?;

    let total = |d: u64, [slack, weighted]: SealedSums, mut edges: Triple| {
        disturb_low(job, "edges", &mut edges.0[0]);
        let cone = slack * U256::from(8 * n) - weighted * U256::from(8 * d);
        cone + Sealed::new(placements(n, Triple::powers(1, d) * edges))
    };
    let has_line = class.index == 0;
    Ok(total(d, own, edges(n / d, own_ys, has_line))
        - total(2 * d, double, edges(n / d / 2, double_ys, has_line)))
}

/// The number of tuples in the layer `size`, on all threads.
pub(super) fn count(job: &Job, size: u64, route: Route) -> Result<Sealed> {
    if !row::goes_by_columns(job, route) {
        return Ok(Sealed::new(moments(job, size..size + 1, route)?[0].0[0]));
    }
    let chunks = RowClass::chunks(size).map(|class| {
        let (mut count, mut diagonals) = (Sealed::default(), 0);
        let cost = count_cost(size) / last_y(size).max(1) as f64;
        for_rows(job, class.ys(last_y(size)), |y| {
            count = count + row::count(job, PairRow::new(size, 1, y))?;
            diagonals += diagonal_sums(size, y)[0];
            disturb(job, "layer sums", [&mut count.0]);
            Ok(cost)
        })?;
        Ok(count + count + Sealed::new(U256::from(diagonals)))
    });
    let total: Result<Sealed> = chunks.try_reduce(Sealed::default, |a, b| Ok(a + b));
    Ok(total? - Sealed::new(U256::from(line::count(size))))
}

/// `Z(L)` for each `L` of `sizes`, on all threads. Each point's slack is one more in `L + 1` than
/// in `L`, so the difference of the two layers' sums counts the points.
pub(super) fn moments(job: &Job, sizes: Range<u64>, route: Route) -> Result<Vec<Triple>> {
    let cone = |size: u64| {
        let rows = |class: RowClass| class.ys(last_y(size)).map(|y| PairRow::new(size, 1, y));
        let chunks = RowClass::chunks(size).map(|class| half_cone(job, rows(class), route));
        let [slack, weighted] = chunks.try_reduce(SealedSums::default, |a, b| Ok(add(a, b)))?;
        Ok([slack.open()?, weighted.open()?])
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

fn times_twice_y(row: PairRow, [slack, weighted]: SealedSums) -> SealedSums {
    [slack, weighted * U256::from(2 * row.y)]
}

/// `Σ r` and `Σ 2ay·r` over the triangles of `rows`.
fn half_cone(job: &Job, rows: impl Iterator<Item = PairRow>, route: Route) -> Result<SealedSums> {
    let mut sums = SealedSums::default();
    for_rows(job, rows, |row| {
        sums = add(sums, times_twice_y(row, row::sums(job, row, route)?));
        disturb(job, "layer sums", sums.each_mut().map(|sum| &mut sum.0));
        let places = row.places();
        Ok(ROW_COST + places.end.saturating_sub(places.start) as f64 * pair_cost(row.n / row.d))
    })?;
    Ok(sums)
}

/// Does `work` on each of `rows`, and reports the costs that it returns as progress.
fn for_rows<T>(
    job: &Job,
    rows: impl Iterator<Item = T>,
    mut work: impl FnMut(T) -> Result<f64>,
) -> Result<()> {
    let mut unreported = 0.0;
    for row in rows {
        unreported += work(row)?;
        if unreported > CHUNK_COST {
            job.meter.advance(std::mem::take(&mut unreported))?;
        }
    }
    job.meter.advance(unreported)
}

/// The moments of the diagonal in the rows `ys`, less the moments of the line `a = b` if
/// `has_line`.
fn edges(size: u64, ys: impl Iterator<Item = u64>, has_line: bool) -> Triple {
    let line = if has_line { line::moments(size) } else { Triple::default() };
    ys.map(|y| diagonal(size, y)).sum::<Triple>() - line
}

/// `Σ 1` and `Σ k` over the points with `a = y`. There are `clamp(k − y − 1, 0, y)` of them at each
/// `m = y·k`.
#[inline]
fn diagonal_sums(size: u64, y: u64) -> [u128; 2] {
    let (last, wide) = (u128::from(size / y), u128::from(y));
    let ramp = (last - wide - 1).min(wide);
    let (ramp_count, flat) = (ramp * (ramp + 1) / 2, last.saturating_sub(2 * wide + 1));
    let count = ramp_count + wide * flat;
    let k = ramp_count * (2 * ramp + 1) / 3
        + ramp_count * (wide + 1)
        + wide * (flat * (last + 2 * wide + 2) / 2);
    [count, k]
}

/// The moments of the points with `a = y`.
fn diagonal(size: u64, y: u64) -> Triple {
    let ([count, k], wide) = (diagonal_sums(size, y), u128::from(y));
    // There are at most `size` points, so m and 2ay sum to less than 2^98.
    let (twice_ay, m) = (2 * wide * wide, k * wide);
    Triple([
        U256::from(count),
        U256::from(m + twice_ay * count),
        U256::from(twice_ay) * U256::from(m),
    ])
}
