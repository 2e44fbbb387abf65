//! The pairs of one row in vector lanes, by the cuts of [`crate::engines::euclid::lanes`].
//!
//! The cuts are multiples of ½ below `2^50`, which doubles hold exactly. The sums are kept modulo
//! `2^64`, and `estimate` gives the upper bits. The steps also measure how far that estimate can be
//! off, and a batch ends before that passes its budget.

use std::ops::Range;

use super::bounds;
use super::pairs::{PairRow, Route};
use crate::engines::euclid::lanes::{LaneTriangles, Trapezoids, all_done};
use crate::math::simd::{Floats, LANE_NUMBERS, MAX_LANES, ROUNDER, Simd, Words, dispatch};

/// How many vectors are interleaved, to hide the latency of each step's division.
const WAYS: usize = 2;
/// The most pairs that any back end takes at a time.
pub(super) const MAX_GROUP: u64 = (WAYS * MAX_LANES) as u64;
const INVERSE_OF_THREE: u64 = 0xaaaa_aaaa_aaaa_aaab;

/// The integer `x`, from `x + ROUNDER`.
#[inline(always)]
fn to_word<S: Simd>(simd: S, shifted: S::Floats) -> S::Words {
    shifted.to_bits() - simd.word(ROUNDER.to_bits())
}

/// The integer `2x`, from `x + ROUNDER/2`, whose last place is ½.
#[inline(always)]
fn to_doubled_word<S: Simd>(simd: S, shifted: S::Floats) -> S::Words {
    shifted.to_bits() - simd.word((ROUNDER / 2.0).to_bits())
}

/// One vector of the row's triangles, from the place `first` on. Lanes past `last` are empty.
#[inline(always)]
fn of_row<S: Simd>(simd: S, row: PairRow, first: u64, last: u64, route: Route) -> LaneTriangles<S> {
    let (PairRow { n, d, y, step }, zero, one) = (row, simd.float(0.0), simd.float(1.0));
    let x = simd.float(row.x(first) as i64 as f64);
    let x = x.plus_product(simd.floats(&LANE_NUMBERS), simd.float(step as f64));
    let beyond = (x - simd.float(row.x(last) as f64)).max(zero);
    let (p, q) = ((x - beyond) * simd.float(d as f64), simd.float((d * y) as f64));
    // The axes are a = y + ½ and s = ½.
    let room = simd.float(n as f64 - (d * y) as f64 / 2.0) - p * simd.float(y as f64 + 0.5);
    let room = room - beyond.where_nonzero(room);
    let (p, q, along_u, along_v) = match route {
        Route::First => (p, q, one, zero),
        Route::Second => (q, p, zero, one),
    };
    LaneTriangles::new(simd, [room, p, q], [simd.float((2 * y + 1) as f64), along_u, along_v])
}

/// The trapezoids' `24·Σ r` and `96·Σ a·r`, modulo `2^64`.
#[inline(always)]
fn wrapped_sums<S: Simd>(simd: S, trapezoids: Trapezoids<S>) -> [S::Words; 2] {
    let Trapezoids { of, foot, height, sheared_p, sheared_along_u } = trapezoids;
    let LaneTriangles { room, p, q, twice_corner, along_u, along_v, columns, slope, .. } = of;
    let (rounder, half_rounder) = (simd.float(ROUNDER), simd.float(ROUNDER / 2.0));
    let m = to_word(simd, columns + rounder);
    let e = to_doubled_word(simd, half_rounder + height);
    let s = to_doubled_word(simd, (half_rounder + room + foot).minus_product(q, height));
    let z = (half_rounder + twice_corner).plus_product(along_u, columns);
    let z = to_doubled_word(simd, z.plus_product(along_v, height));
    let kp = to_word(simd, rounder.plus_product(slope, p + sheared_p));
    let kg = to_word(simd, rounder.plus_product(slope, along_u + sheared_along_u));
    let y = half_rounder.plus_product(along_u, p).plus_product(sheared_along_u, sheared_p);
    let y = to_doubled_word(simd, y);
    let spread = to_doubled_word(simd, half_rounder.plus_product(along_v * q, height));

    let (w, es) = (m * m - simd.word(1), e * s);
    let slack = es + es + es + w * kp;
    let weighted = z * slack - w * (e * y + s * kg) - spread * (e * e - simd.word(4));
    [m * slack, m * weighted]
}

/// Adds the next step's `|k·p|` and `k²`, which bound its roughness.
#[inline(always)]
fn measured<S: Simd>(of: &LaneTriangles<S>, [products, squares]: [S::Floats; 2]) -> [S::Floats; 2] {
    [products + (of.slope * of.p).abs(), squares.plus_product(of.slope, of.slope)]
}

/// The square of the gcd where the steps have reached it, and else zero.
#[inline(always)]
fn squared_gcd<S: Simd>(of: &LaneTriangles<S>) -> S::Floats {
    let squares = (of.p * of.p).plus_product(of.q, of.q);
    squares - (of.p * of.q).where_nonzero(squares)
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
    pub(super) fn triangles = triangles_lanes(row: PairRow, places: Range<u64>, route: Route, budget: f64) -> LaneBatch
);

#[inline(always)]
fn triangles_lanes<S: Simd>(
    simd: S,
    row: PairRow,
    places: Range<u64>,
    route: Route,
    budget: f64,
) -> LaneBatch {
    let weights = bounds::roughness_weights(row, row.x(places.start));
    let (lane_budget, zero) = (simd.float(budget / S::LANES as f64), simd.float(0.0));
    // The second route's first quotient may be zero, so that step is measured here, at its worst.
    let unmeasured = if route == Route::Second { 4.0 * WAYS as f64 } else { 0.0 };
    let unmeasured = [simd.float(unmeasured * (row.d * row.y) as f64), simd.float(unmeasured)];
    let (mut end, mut sums, mut roughness) = (places.start, [simd.word(0); 2], zero);
    while end < places.end {
        let mut group = [of_row(simd, row, end, places.end - 1, route); WAYS];
        for (way, triangles) in group.iter_mut().enumerate().skip(1) {
            let first = end + (way * S::LANES) as u64;
            *triangles = of_row(simd, row, first, places.end - 1, route);
        }
        let (mut new_sums, mut measures) = (sums, unmeasured);
        while !all_done(&group) {
            for triangles in &mut group {
                measures = measured(triangles, measures);
                let [slack, weighted] = wrapped_sums(simd, triangles.cut(simd));
                new_sums = [new_sums[0] + slack, new_sums[1] + weighted];
            }
        }
        // The empty triangle that is left has a polynomial too.
        for triangles in &group {
            measures = measured(triangles, measures);
        }
        let mut new_roughness = roughness
            .plus_product(measures[0], simd.float(weights[0]))
            .plus_product(measures[1], simd.float(weights[1]));
        for triangles in &group {
            new_roughness =
                new_roughness.plus_product(squared_gcd(triangles), simd.float(weights[2]));
        }
        if !(new_roughness - lane_budget).all_negative() {
            break;
        }
        (sums, roughness) = (new_sums, new_roughness);
        end = places.end.min(end + (WAYS * S::LANES) as u64);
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
