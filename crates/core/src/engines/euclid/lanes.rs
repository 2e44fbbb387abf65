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

use crate::math::simd::{Floats, ROUNDER, Simd};

/// Reciprocals are scaled down by this factor, so that a tie rounds towards zero and a done lane
/// stays so.
const NEARLY_ONE: f64 = 1.0 - 4.0 * f64::EPSILON;

/// One triangle in each lane, with the weight `a = twice_corner/2 + along_u·u + along_v·v`.
#[derive(Clone, Copy)]
pub struct LaneTriangles<S: Simd> {
    pub room: S::Floats,
    pub p: S::Floats,
    pub q: S::Floats,
    pub twice_corner: S::Floats,
    pub along_u: S::Floats,
    pub along_v: S::Floats,
    /// `M` of the next cut.
    pub columns: S::Floats,
    /// `k` of the next cut.
    pub slope: S::Floats,
    over_q: S::Floats,
}

/// The trapezoids that one cut has taken off.
///
/// A column's height, mean slack and mean `a` are linear in `u`. At `u = M/2` they are `E/2`, `S/4`
/// and `Z/4`, and their slopes are `−k`, `−P/2` and `G/2`. With `W = M² − 1`:
///
/// ```text
/// 24·Σ r   = M·(3ES + W·kP)
/// 96·Σ a·r = M·(Z·(3ES + W·kP) − W·(E·Y + S·kG) − along_v·q·E·(E² − 4))
/// ```
///
/// `P` and `G` are the sums of `p` and of `along_u` before and after the shear, and
/// `Y = GP + along_v·q·k²` is twice the sum of `along_u·p` before and after.
#[derive(Clone, Copy)]
pub struct Trapezoids<S: Simd> {
    /// The triangles before the cut.
    pub of: LaneTriangles<S>,
    /// The slack at `(M, 0)`.
    pub foot: S::Floats,
    /// `E/2`.
    pub height: S::Floats,
    pub sheared_p: S::Floats,
    pub sheared_along_u: S::Floats,
}

impl<S: Simd> LaneTriangles<S> {
    /// The triangles with the slack's `[room, p, q]` and the weight's
    /// `[twice_corner, along_u, along_v]`.
    #[inline(always)]
    pub fn new(simd: S, slack: [S::Floats; 3], weight: [S::Floats; 3]) -> Self {
        Self::with_reciprocal(simd, slack, weight, simd.float(NEARLY_ONE) / slack[1])
    }

    #[inline(always)]
    fn with_reciprocal(
        simd: S,
        [room, p, q]: [S::Floats; 3],
        [twice_corner, along_u, along_v]: [S::Floats; 3],
        over_p: S::Floats,
    ) -> Self {
        let over_q = q.where_nonzero(simd.float(NEARLY_ONE) / q);
        let (columns, slope) =
            (simd.nearest_product(room, over_p), simd.nearest_product(p, over_q));
        Self { room, p, q, twice_corner, along_u, along_v, columns, slope, over_q }
    }

    /// Cuts off a trapezoid, and shears what is left back into a corner. The next division starts
    /// here, so the caller's sums over the trapezoid hide its latency.
    #[inline(always)]
    pub fn cut(&mut self, simd: S) -> Trapezoids<S> {
        let of @ Self { room, p, q, twice_corner, along_u, along_v, columns, slope, over_q } =
            *self;
        // The cut must pass between the points of each column, so H + k/2 is an integer.
        let (foot, half_slope) = (room.minus_product(columns, p), slope * simd.float(0.5));
        let rounder = simd.float(ROUNDER);
        let low_end = half_slope.plus_product(foot, over_q) + rounder - rounder - half_slope;
        let high_end = low_end.plus_product(slope, columns);
        let sheared_p = p.minus_product(slope, q);
        let sheared_along_u = along_u.minus_product(slope, along_v);
        debug_assert!(at_most_half(simd, foot, p, p) && at_most_half(simd, sheared_p, q, q));
        debug_assert!(at_most_half(simd, foot.minus_product(low_end, q), q, q));
        *self = Self::with_reciprocal(
            simd,
            [room.minus_product(high_end, q), q, sheared_p],
            [twice_corner.plus_product(along_v, high_end + high_end), along_v, sheared_along_u],
            over_q,
        );
        let height = low_end.plus_product(half_slope, columns);
        Trapezoids { of, foot, height, sheared_p, sheared_along_u }
    }
}

/// The integer `x`, from `x + ROUNDER`.
#[inline(always)]
pub fn to_word<S: Simd>(simd: S, shifted: S::Floats) -> S::Words {
    shifted.to_bits() - simd.word(ROUNDER.to_bits())
}

/// The integer `2x`, from `x + ROUNDER/2`, whose last place is ½.
#[inline(always)]
pub fn to_doubled_word<S: Simd>(simd: S, shifted: S::Floats) -> S::Words {
    shifted.to_bits() - simd.word((ROUNDER / 2.0).to_bits())
}

/// Whether `|value| ≤ |divisor|/2` in the lanes where `live` is not zero.
#[inline(always)]
fn at_most_half<S: Simd>(simd: S, value: S::Floats, divisor: S::Floats, live: S::Floats) -> bool {
    live.where_nonzero((value.abs() + value.abs() - divisor.abs()).max(simd.float(0.0))).all_zero()
}
