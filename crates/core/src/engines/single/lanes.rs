//! The pairs of one row by trapezoids, with the cuts of [`crate::engines::euclid::lanes`].
//!
//! The cuts are multiples of ½ below `2^50`, which doubles hold exactly. The sums are kept modulo
//! `2^64`, and `estimate` gives the upper bits. The steps also measure how far that estimate can be
//! off, and a batch ends before that passes its budget.

use std::ops::Range;

use super::block::{PairVector, StepTotals, first_steps, walk};
use super::bounds;
use super::injection::disturb_lanes;
use super::pairs::PairRow;
use crate::engines::euclid::Route;
use crate::engines::euclid::lanes::LaneTriangles;
use crate::engines::euclid::pending::BLOCK_VECTORS;
use crate::engines::job::Job;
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

/// The pairs of some places, or their mirror images, as vectors.
#[derive(Clone, Copy)]
struct RowVectors<S: Simd> {
    simd: S,
    row: PairRow,
    /// The `x` of the first vector, and the last `x` of all.
    first: S::Floats,
    last: S::Floats,
    /// A lane has `p = offset + scale·x`.
    offset: S::Floats,
    scale: S::Floats,
}

impl<S: Simd> RowVectors<S> {
    #[inline(always)]
    fn new(simd: S, row: PairRow, places: &Range<u64>, is_image: bool) -> Self {
        let [first, last] = [places.start, places.end - 1].map(|place| row.x(place) as f64);
        let (d, y) = (row.d as f64, row.y as f64);
        let [offset, scale] = if is_image { [3.0 * d * y, -d] } else { [0.0, d] };
        let first =
            simd.float(first).plus_product(simd.floats(&LANE_NUMBERS), simd.float(row.step as f64));
        let (last, offset, scale) = (simd.float(last), simd.float(offset), simd.float(scale));
        Self { simd, row, first, last, offset, scale }
    }

    /// The triangles of one vector. Those past the last place are empty.
    #[inline(always)]
    fn triangles(self, number: usize, route: Route) -> LaneTriangles<S> {
        let Self { simd, row: PairRow { n, d, y, step }, first, last, offset, scale } = self;
        let (zero, one) = (simd.float(0.0), simd.float(1.0));
        let x = first + simd.float(((number * S::LANES) as i64 * step as i64) as f64);
        let beyond = (x - last).max(zero);
        let (p, q) = (offset.plus_product(scale, x - beyond), simd.float((d * y) as f64));
        // The axes are a = y + ½ and s = ½.
        let room = simd.float(n as f64 - (d * y) as f64 / 2.0);
        let room = room.minus_product(p, simd.float(y as f64 + 0.5));
        let room = room - beyond.where_nonzero(room);
        let (p, q, along_u, along_v) = match route {
            Route::First => (p, q, one, zero),
            Route::Second => (q, p, zero, one),
        };
        LaneTriangles::new(simd, [room, p, q], [simd.float((2 * y + 1) as f64), along_u, along_v])
    }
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
    pub roughness: f64,
}

dispatch!(
    /// Sums the pairs from the start of `places`, as many as keep the roughness below `budget`. That
    /// may be none.
    pub(super) fn triangles = triangles_lanes(job: &Job, row: PairRow, places: Range<u64>, how: Walk, budget: f64) -> LaneBatch
);

#[inline(always)]
fn triangles_lanes<S: Simd>(
    simd: S,
    job: &Job,
    row: PairRow,
    places: Range<u64>,
    how: Walk,
    budget: f64,
) -> LaneBatch {
    let (route, copies) = if let Walk::Apart(route) = how { (route, 1) } else { (Route::First, 2) };
    let weights = bounds::roughness_weights(row, row.x(places.start));
    let is_narrow = S::IS_FUSED && bounds::starts_narrow(row, row.x(places.start));
    let limits = (!is_narrow).then_some(bounds::narrow_limits(row, row.x(places.start)));
    let (lane_budget, zero) = (simd.float(budget / S::LANES as f64), simd.float(0.0));
    let (mut end, mut sums, mut roughness) = (places.start, [simd.word(0); 2], zero);
    let first = RowVectors::new(simd, row, &places, false).triangles(0, route);
    let mut block = [PairVector::new(first); BLOCK_VECTORS];
    let mut most_vectors = bounds::vectors_at_risk(row).min(BLOCK_VECTORS) / copies;
    while end < places.end {
        let count = ((places.end - end) as usize).div_ceil(S::LANES).min(most_vectors);
        // 1. The first step, which mirror images take apart, and then the later ones.
        let (mut apart, mut gcds) = (StepTotals::new(simd), zero);
        for (copy, vectors) in block.chunks_mut(count).take(copies).enumerate() {
            let pairs = RowVectors::new(simd, row, &(end..places.end), copy > 0);
            if route == Route::First {
                first_steps(
                    simd,
                    vectors,
                    is_narrow,
                    &mut apart,
                    #[inline(always)]
                    |number| pairs.triangles(number, Route::First),
                );
            } else {
                for (number, vector) in vectors.iter_mut().enumerate() {
                    vector.own = pairs.triangles(number, Route::Second);
                }
            }
        }
        let mut later = if how == Walk::Mirrored {
            for number in 0..count {
                let images = block[count + number].own;
                block[number].join(simd, images);
            }
            walk::<S, true>(simd, job, &mut block, count, limits)
        } else {
            walk::<S, false>(simd, job, &mut block, count, limits)
        };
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
            disturb_lanes(job, simd, "trapezoid totals", || {
                (Vec::new(), sums.iter_mut().collect())
            });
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
        roughness: roughness.total(),
    }
}
