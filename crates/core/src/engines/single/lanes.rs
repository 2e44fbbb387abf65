//! The pairs of one row in vector lanes, by the cuts of [`crate::engines::euclid::lanes`].
//!
//! The cuts are multiples of ½ below `2^50`, which doubles hold exactly. The sums are kept modulo
//! `2^64`, and `estimate` gives the upper bits. The steps also measure how far that estimate can be
//! off, and a batch ends before that passes its budget.

use std::ops::Range;

use super::block::{PairVector, StepTotals, walk};
use super::bounds;
use super::pairs::{PairRow, Route};
use crate::engines::euclid::lanes::LaneTriangles;
use crate::engines::euclid::pending::BLOCK_VECTORS;
use crate::math::simd::{Floats, LANE_NUMBERS, MAX_LANES, Simd, Words, dispatch};

const INVERSE_OF_THREE: u64 = 0xaaaa_aaaa_aaaa_aaab;

/// Which pairs a batch takes, and how their triangles start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Walk {
    /// Each pair on its own.
    Apart(Route),
    /// By the first route, each pair with `y < x < 3y/2` together with its mirror image `3y − x`.
    Mirrored,
}

/// The triangles of the places from `first` on, or of their mirror images. Those past `last` are
/// empty.
#[inline(always)]
fn of_row<S: Simd>(
    simd: S,
    row: PairRow,
    [first, last]: [u64; 2],
    route: Route,
    is_image: bool,
) -> LaneTriangles<S> {
    let (PairRow { n, d, y, step }, zero, one) = (row, simd.float(0.0), simd.float(1.0));
    let x = simd.float(row.x(first) as i64 as f64);
    let x = x.plus_product(simd.floats(&LANE_NUMBERS), simd.float(step as f64));
    let beyond = (x - simd.float(row.x(last) as f64)).max(zero);
    let x = if is_image { simd.float((3 * y) as f64) - (x - beyond) } else { x - beyond };
    let (p, q) = (x * simd.float(d as f64), simd.float((d * y) as f64));
    // The axes are a = y + ½ and s = ½.
    let room = simd.float(n as f64 - (d * y) as f64 / 2.0) - p * simd.float(y as f64 + 0.5);
    let room = room - beyond.where_nonzero(room);
    let (p, q, along_u, along_v) = match route {
        Route::First => (p, q, one, zero),
        Route::Second => (q, p, zero, one),
    };
    LaneTriangles::new(simd, [room, p, q], [simd.float((2 * y + 1) as f64), along_u, along_v])
}

/// The square of the gcd where the steps have reached it, and else zero.
#[inline(always)]
fn squared_gcd<S: Simd>(LaneTriangles { p, q, .. }: LaneTriangles<S>) -> S::Floats {
    let squares = (p * p).plus_product(q, q);
    squares - (p * q).where_nonzero(squares)
}

/// The result for the pairs before the place `end`: their scaled sums modulo `2^64`, and a bound on
/// how far those are from their polynomial.
#[derive(Debug)]
pub(super) struct LaneBatch {
    pub end: u64,
    pub low: [u64; 2],
    #[cfg(test)]
    pub roughness: f64,
}

dispatch!(
    /// Sums the pairs from the start of `places`, as many as keep the roughness below `budget`. That
    /// may be none.
    pub(super) fn triangles = triangles_lanes(row: PairRow, places: Range<u64>, how: Walk, budget: f64) -> LaneBatch
);

#[inline(always)]
fn triangles_lanes<S: Simd>(
    simd: S,
    row: PairRow,
    places: Range<u64>,
    how: Walk,
    budget: f64,
) -> LaneBatch {
    let (route, copies) = if let Walk::Apart(route) = how { (route, 1) } else { (Route::First, 2) };
    let weights = bounds::roughness_weights(row, row.x(places.start));
    let limits = bounds::narrow_limits(row, row.x(places.start));
    let (lane_budget, zero) = (simd.float(budget / S::LANES as f64), simd.float(0.0));
    let (mut end, mut sums, mut roughness) = (places.start, [simd.word(0); 2], zero);
    let mut block = [PairVector::new(of_row(simd, row, [end; 2], route, false)); BLOCK_VECTORS];
    let mut most_vectors = bounds::vectors_at_risk(row).min(BLOCK_VECTORS) / copies;
    while end < places.end {
        let count = ((places.end - end) as usize).div_ceil(S::LANES).min(most_vectors);
        for (copy, vectors) in block.chunks_mut(count).take(copies).enumerate() {
            for (vector, first) in vectors.iter_mut().zip((end..).step_by(S::LANES)) {
                vector.own = of_row(simd, row, [first, places.end - 1], route, copy > 0);
            }
        }
        // 1. The steps that pairs take apart, and then those that they share.
        let apart = walk::<S, false>(simd, &mut block, copies * count, limits, copies == 1);
        let (mut later, mut gcds) = (StepTotals::new(simd), zero);
        if how == Walk::Mirrored {
            for number in 0..count {
                let images = block[count + number].own;
                block[number].join(simd, images);
            }
            later = walk::<S, true>(simd, &mut block, count, limits, true);
        }
        // 2. The roughness. The empty triangle that is left has a polynomial too.
        for vector in &block[..count] {
            later.measure(vector.own);
            gcds = gcds + squared_gcd(vector.own);
        }
        // The second route's first quotient may be zero, so that step is measured here, at its worst.
        let unmeasured = if route == Route::Second { 4.0 * count as f64 } else { 0.0 };
        let unmeasured = unmeasured * (weights[0] * (row.d * row.y) as f64 + weights[1]);
        let shared = (gcds * simd.float(weights[2]))
            .plus_product(later.measures[0], simd.float(weights[0]))
            .plus_product(later.measures[1], simd.float(weights[1]));
        let new_roughness = (roughness + simd.float(unmeasured))
            .plus_product(apart.measures[0], simd.float(weights[0]))
            .plus_product(apart.measures[1], simd.float(weights[1]))
            .plus_product(shared, simd.float(copies as f64));
        if (new_roughness - lane_budget).all_negative() {
            sums =
                [sums[0] + apart.sums[0] + later.sums[0], sums[1] + apart.sums[1] + later.sums[1]];
            (end, roughness) = (places.end.min(end + (count * S::LANES) as u64), new_roughness);
        } else if end == places.start && count > 1 {
            most_vectors = count / 2;
        } else {
            break;
        }
    }

    let mut lanes = [[0; MAX_LANES]; 2];
    sums[0].store(&mut lanes[0]);
    sums[1].store(&mut lanes[1]);
    LaneBatch {
        end,
        low: lanes
            .map(|sum| sum.into_iter().fold(0, u64::wrapping_add).wrapping_mul(INVERSE_OF_THREE)),
        #[cfg(test)]
        roughness: {
            let mut lanes = [0.0; MAX_LANES];
            roughness.store(&mut lanes);
            lanes.iter().sum()
        },
    }
}
