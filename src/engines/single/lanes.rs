//! Euclid's algorithm for vectors of triangles, with nearest quotients.
//!
//! A triangle is the points `(u, v)` with half-integer coordinates between the axes and the line
//! where the slack `r = room − p·u − q·v` is zero. A weight `a` is linear in `u` and `v`.
//!
//! ```text
//!      v
//!    K +                  1. M = round(room/p) columns hold every point
//!      |`\_               2. k = round(p/q) is the slope of the cut, and H its height at u = M
//!      |   `\_ r = 0      3. add the sums over the trapezoid under the cut, in closed form
//!      |  cut `\_         4. shear the cut onto the u axis: p becomes p − k·q, room room − K·q
//!      |         + H      5. swap u and v
//!      +---------+-- u
//!      0         M
//! ```
//!
//! **Invariant:** the sums so far, plus those of the triangle that is left, are the pair's sums.
//! All sums are *oriented*: a point counts with the sign of `u·v`. So a cut that passes above the
//! line leaves a triangle that takes the excess back, and no number needs a sign test. A point on
//! the line has `r = 0`, so a tie may round either way.
//!
//! A lane is *done* when `M = 0`, and stays so while the others go on: each later trapezoid has
//! the factor `M`. Once `q` is zero, so is its reciprocal, which keeps every number finite.
//!
//! The cuts are multiples of ½ below `2^50`, which doubles hold exactly. The sums are kept modulo
//! `2^64`, and `estimate` gives the upper bits. The steps also measure how far that estimate can be
//! off, and a batch ends before that passes its budget.

use std::ops::Range;

use super::bounds;
use super::pairs::{PairRow, Route};
use crate::math::simd::{Floats, LANE_NUMBERS, MAX_LANES, ROUNDER, Simd, Words, dispatch};

/// Vectors side by side, since each step waits for its own division.
const WAYS: usize = 2;
/// No back end takes more pairs at a time.
pub(super) const MAX_GROUP: u64 = (WAYS * MAX_LANES) as u64;
/// Reciprocals are this much too small, so that a tie rounds towards zero and a done lane stays so.
const NEARLY_ONE: f64 = 1.0 - 4.0 * f64::EPSILON;
const INVERSE_OF_THREE: u64 = 0xaaaa_aaaa_aaaa_aaab;

/// One triangle in each lane, with the weight `a = twice_corner/2 + along_u·u + along_v·v`.
#[derive(Clone, Copy)]
struct LaneTriangles<S: Simd> {
    room: S::Floats,
    p: S::Floats,
    q: S::Floats,
    over_p: S::Floats,
    twice_corner: S::Floats,
    along_u: S::Floats,
    along_v: S::Floats,
}

/// `M`, `k` and `1/q`.
#[derive(Clone, Copy)]
struct Quotients<S: Simd> {
    columns: S::Floats,
    slope: S::Floats,
    over_q: S::Floats,
}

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

impl<S: Simd> LaneTriangles<S> {
    /// The triangles in the places from `first` on. Those past `last` are empty.
    #[inline(always)]
    fn new(simd: S, row: PairRow, first: u64, last: u64, route: Route) -> Self {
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
        let (over_p, twice_corner) = (simd.float(NEARLY_ONE) / p, simd.float((2 * y + 1) as f64));
        Self { room, p, q, over_p, twice_corner, along_u, along_v }
    }

    #[inline(always)]
    fn quotients(&self, simd: S) -> Quotients<S> {
        let over_q = self.q.where_nonzero(simd.float(NEARLY_ONE) / self.q);
        let columns = simd.nearest_product(self.room, self.over_p);
        Quotients { columns, slope: simd.nearest_product(self.p, over_q), over_q }
    }

    /// Cuts off a trapezoid, renews the quotients, and returns its `24·Σ r` and `96·Σ a·r`.
    ///
    /// A column's height, mean slack and mean `a` are linear in `u`. At `u = M/2` they are `E/2`,
    /// `S/4` and `Z/4`, and their slopes are `−k`, `−P/2` and `G/2`. With `W = M² − 1`:
    ///
    /// ```text
    /// 24·Σ r   = M·(3ES + W·kP)
    /// 96·Σ a·r = M·(Z·(3ES + W·kP) − W·(E·Y + S·kG) − along_v·q·E·(E² − 4))
    /// ```
    ///
    /// where `Y = GP + along_v·q·k²`, which is twice the sum of `along_u·p` before and after.
    #[inline(always)]
    fn cut(&mut self, simd: S, quotients: &mut Quotients<S>) -> [S::Words; 2] {
        let Quotients { columns, slope, over_q } = *quotients;
        let Self { room, p, q, twice_corner, along_u, along_v, .. } = *self;
        let (rounder, half_rounder) = (simd.float(ROUNDER), simd.float(ROUNDER / 2.0));
        // The cut must pass between the points of each column, so H + k/2 is an integer.
        let (foot, half_slope) = (room.minus_product(columns, p), slope * simd.float(0.5));
        let low_end = half_slope.plus_product(foot, over_q) + rounder - rounder - half_slope;
        let height = low_end.plus_product(half_slope, columns);
        let high_end = low_end.plus_product(slope, columns);
        let next_p = p.minus_product(slope, q);
        let next_along_u = along_u.minus_product(slope, along_v);
        debug_assert!(at_most_half(simd, foot, p, p) && at_most_half(simd, next_p, q, q));
        debug_assert!(at_most_half(simd, foot.minus_product(low_end, q), q, q));

        *self = Self {
            room: room.minus_product(high_end, q),
            p: q,
            q: next_p,
            over_p: over_q,
            twice_corner: twice_corner.plus_product(along_v, high_end + high_end),
            along_u: along_v,
            along_v: next_along_u,
        };
        // The next division starts here, so that the sums below fill its wait.
        *quotients = self.quotients(simd);

        let m = to_word(simd, columns + rounder);
        let e = to_doubled_word(simd, half_rounder + height);
        let s = to_doubled_word(simd, (half_rounder + room + foot).minus_product(q, height));
        let z = (half_rounder + twice_corner).plus_product(along_u, columns);
        let z = to_doubled_word(simd, z.plus_product(along_v, height));
        let kp = to_word(simd, rounder.plus_product(slope, p + next_p));
        let kg = to_word(simd, rounder.plus_product(slope, along_u + next_along_u));
        let y = half_rounder.plus_product(along_u, p).plus_product(next_along_u, next_p);
        let y = to_doubled_word(simd, y);
        let spread = to_doubled_word(simd, half_rounder.plus_product(along_v * q, height));

        let (w, es) = (m * m - simd.word(1), e * s);
        let slack = es + es + es + w * kp;
        let weighted = z * slack - w * (e * y + s * kg) - spread * (e * e - simd.word(4));
        [m * slack, m * weighted]
    }

    /// Adds this step's `|k·p|` and `k²`.
    #[inline(always)]
    fn measured(
        &self,
        quotients: Quotients<S>,
        [products, squares]: [S::Floats; 2],
    ) -> [S::Floats; 2] {
        let slope = quotients.slope;
        [products + (slope * self.p).abs(), squares.plus_product(slope, slope)]
    }

    /// The square of the gcd where the steps have reached it, and else zero.
    #[inline(always)]
    fn squared_gcd(&self) -> S::Floats {
        let squares = (self.p * self.p).plus_product(self.q, self.q);
        squares - (self.p * self.q).where_nonzero(squares)
    }
}

#[inline(always)]
fn all_done<S: Simd>(quotients: &[Quotients<S>; WAYS]) -> bool {
    let mut squares = quotients[0].columns * quotients[0].columns;
    for other in &quotients[1..] {
        squares = squares.plus_product(other.columns, other.columns);
    }
    squares.all_zero()
}

/// Whether `|value| ≤ |divisor|/2` in the lanes where `live` is not zero.
#[inline(always)]
fn at_most_half<S: Simd>(simd: S, value: S::Floats, divisor: S::Floats, live: S::Floats) -> bool {
    live.where_nonzero((value.abs() + value.abs() - divisor.abs()).max(simd.float(0.0))).all_zero()
}

/// The pairs up to `end`: their scaled sums modulo `2^64`, and a bound on how far those are from
/// their polynomial.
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
        let mut group = [LaneTriangles::new(simd, row, end, places.end - 1, route); WAYS];
        for (way, triangles) in group.iter_mut().enumerate().skip(1) {
            let first = end + (way * S::LANES) as u64;
            *triangles = LaneTriangles::new(simd, row, first, places.end - 1, route);
        }
        let mut quotients = [group[0].quotients(simd); WAYS];
        for way in 1..WAYS {
            quotients[way] = group[way].quotients(simd);
        }
        let (mut new_sums, mut measures) = (sums, unmeasured);
        while !all_done(&quotients) {
            for way in 0..WAYS {
                measures = group[way].measured(quotients[way], measures);
                let [slack, weighted] = group[way].cut(simd, &mut quotients[way]);
                new_sums = [new_sums[0] + slack, new_sums[1] + weighted];
            }
        }
        // The empty triangle that is left has a polynomial too.
        for way in 0..WAYS {
            measures = group[way].measured(quotients[way], measures);
        }
        let mut new_roughness = roughness
            .plus_product(measures[0], simd.float(weights[0]))
            .plus_product(measures[1], simd.float(weights[1]));
        for triangles in &group {
            new_roughness =
                new_roughness.plus_product(triangles.squared_gcd(), simd.float(weights[2]));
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
