//! The moments of one layer by floor sums: twice the half cone, plus its diagonal, less the line.

use std::num::Wrapping;
use std::ops::Range;

use rayon::prelude::*;

use super::euclid::{self, Scaled};
use super::{lanes, line};
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::job::Job;
use crate::engines::sieve::stretches;
use crate::math::arith::{Triple, third};

/// Shorter batches leave too many lanes idle.
const MIN_BATCH: u64 = 3;
/// How many pairs pass between two looks at the meter.
const PIECE_PAIRS: u64 = 1 << 16;
/// In layers from here on, few pairs can go by lanes. Only estimates rest on that.
pub(super) const LANES_END: u64 = 1 << 39;

/// Measured nanoseconds for a pair.
pub(super) fn pair_cost(size: u64) -> f64 {
    (size.max(16) as f64).log2() * if size < LANES_END { 1.5 } else { 9.0 }
}

/// A layer has about `size·ln 2/2` pairs.
pub(super) fn cost(size: u64) -> f64 {
    0.347 * size as f64 * pair_cost(size)
}

/// Share `index` of `shares`, which add up to `Z(size)`. A share takes every `shares`-th `y`.
pub(super) fn moments(job: &Job, size: u64, index: u64, shares: u64) -> Result<Triple> {
    // The diagonal's first point is at m = y·(y + 2).
    let last_y = (size + 1).isqrt() - 1;
    let count = last_y.saturating_sub(index).div_ceil(shares);
    let rows_a_piece = (PIECE_PAIRS / last_y.max(1)).max(1);
    let piece = |number: u64| {
        let (mut sum, mut pairs) = (Triple::default(), 0);
        for row in number * rows_a_piece..count.min((number + 1) * rows_a_piece) {
            let y = 1 + index + row * shares;
            sum = sum + diagonal(size, y);
            for xs in stretches(y + 1..(2 * y).min((size - y) / (y + 1)) + 1, PIECE_PAIRS) {
                pairs += xs.end - xs.start;
                let half = half_cone(job, size, y, xs);
                sum = sum + half + half;
                job.meter.check()?;
            }
        }
        job.meter.record(pairs as f64 * pair_cost(size));
        Ok(sum)
    };
    let pieces = || {
        (0..count.div_ceil(rows_a_piece))
            .into_par_iter()
            .map(piece)
            .try_reduce(Triple::default, |a, b| Ok(a + b))
    };
    let (cone, line) =
        rayon::join(pieces, || if index == 0 { line::moments(size) } else { Triple::default() });
    cone.map(|cone| cone - line)
}

/// The moments of points with the given count, `Σ m`, `Σ a` and `Σ a·m`, for one `y`.
fn from_sums(y: u64, [count, m, a, am]: [U256; 4]) -> Triple {
    let twice_y = U256::from(2 * y);
    Triple([count, m + twice_y * a, twice_y * am])
}

/// The points with `a > y` of the pairs `(y, x)`, in the narrowest words that are proved enough.
fn half_cone(job: &Job, size: u64, y: u64, xs: Range<u64>) -> Triple {
    let add = |a: Scaled<U256>, b: Scaled<U256>| std::array::from_fn(|k| a[k] + b[k]);
    let (batch, zero) = (lanes::batch_len(size, y, job.tuning.lost_bits), [U256::ZERO; 4]);
    // A triangle has at most (L/y)² points, each with a ≤ L/y and r ≤ L.
    let largest = 18.0 * (size as f64 / y as f64).powi(3) * size as f64;
    let [count, r, a, ar] = if batch >= MIN_BATCH {
        let batch = if batch > 8 { batch / 8 * 8 } else { batch };
        stretches(xs, batch).map(|xs| lanes::triangles(job.isa, size, y, xs)).fold(zero, add)
    } else if largest < (u128::MAX >> (1 + 2 * job.tuning.lost_bits)) as f64 {
        xs.map(|x| euclid::triangle::<Wrapping<u128>>(size, y, x)).fold(zero, add)
    } else {
        // Below 2^197 for a pair, and 2^213 for a piece.
        xs.map(|x| euclid::triangle::<U256>(size, y, x)).fold(zero, add)
    };
    let (count, r, a, ar) = (third(count), third(r >> 1), third(a >> 1), third(third(ar >> 1)));
    let size = U256::from(size);
    from_sums(y, [count, size * count - r, a, size * a - ar])
}

/// The points with `a = y`: `clamp(k − y − 1, 0, y)` of them at each `m = y·k`.
fn diagonal(size: u64, y: u64) -> Triple {
    let (last, wide) = (u128::from(size / y), u128::from(y));
    let ramp = (last - wide - 1).min(wide);
    let (ramp_count, flat) = (ramp * (ramp + 1) / 2, last.saturating_sub(2 * wide + 1));
    let count = U256::from(ramp_count + wide * flat);
    let k = ramp_count * (2 * ramp + 1) / 3
        + ramp_count * (wide + 1)
        + wide * (flat * (last + 2 * wide + 2) / 2);
    let (a, m) = (U256::from(y), U256::from(k * wide));
    from_sums(y, [count, m, a * count, a * m])
}
