//! Euclid's algorithm for a vector of pairs at once.
//!
//! The cuts are found in doubles, which hold every number below `2^50` exactly. The sums are kept
//! modulo `2^64`. Their upper bits come from a smooth estimate, in which a column's height
//! `⌊D/y⌋ + 1` is replaced by `D/y + 1`: [`batch_len`] keeps its error below `2^62`.

use std::ops::Range;

use super::euclid::{Scaled, Trapezoid, Walk};
use crate::base::number::U256;
use crate::math::simd::{Floats, LANE_NUMBERS, MAX_LANES, ROUNDER, Simd, Words, dispatch};

/// Up to this many pairs, rounding leaves the estimate right to `2^-44` of its largest term.
const MAX_BATCH: f64 = 1024.0;

/// How many pairs of this `y` may be summed before their upper bits are fixed.
///
/// With `a ≤ A = L/y`, a column's count is off by less than 1 and its slack by at most `y/8`, and no
/// term of the estimate exceeds `A²·L²/(2y)`. A batch of one or more also implies `A < 2^27`, so
/// that `last·(last + 1)` fits a lane.
pub(super) fn batch_len(size: u64, y: u64, lost_bits: u32) -> u64 {
    let (size, y) = (size as f64, y as f64);
    let top = size / y + 1.0;
    let error = top * top / 2.0 * (y / 8.0 + 1.0 + size * size / y / (1_u64 << 44) as f64);
    (((1_u64 << 62) >> lost_bits) as f64 / (18.0 * error)).min(MAX_BATCH) as u64
}

/// Quotient and remainder. The rounded quotient is the true one or one more.
#[inline(always)]
fn divide<F: Floats>(a: F, b: F, reciprocal: F, [one, rounder]: [F; 2]) -> (F, F) {
    let quotient = a * reciprocal + rounder - rounder;
    let remainder = a - quotient * b;
    (quotient - remainder.where_negative(one), remainder + remainder.where_negative(b))
}

#[inline(always)]
fn to_word<F: Floats<Words: Words>>(value: F, rounder: F) -> F::Words {
    (value + rounder).to_bits() - rounder.to_bits()
}

/// `Σ E`, `Σ D·E`, `Σ a·E` and `Σ a·D·E` over the columns `j ≤ last`, where `D = slack + x·j`,
/// `E = D + y` and `a = y + 1 + last − j`.
#[inline(always)]
fn smooth_sums<S: Simd>(simd: S, [y, x, last, slack]: [S::Floats; 4]) -> [S::Floats; 4] {
    let j0 = last + simd.float(1.0);
    let j1 = j0 * last * simd.float(0.5);
    let (j2, j3) = (j1 * (last + j0) * simd.float(1.0 / 3.0), j1 * j1);
    let (foot, top) = (slack + y, y + j0);
    let (e, je, jje) = (foot * j0 + x * j1, foot * j1 + x * j2, foot * j2 + x * j3);
    let (de, jde) = (slack * e + x * je, slack * je + x * jje);
    [e, de, top * e - je, top * de - jde]
}

dispatch!(
    /// The sums over the pairs `(y, x)` of `xs`, of which there are at most [`batch_len`].
    pub(super) fn triangles = triangles_lanes(size: u64, y: u64, xs: Range<u64>) -> Scaled<U256>
);

#[inline(always)]
fn triangles_lanes<S: Simd>(simd: S, size: u64, y: u64, xs: Range<u64>) -> Scaled<U256> {
    let (one, rounder, ys) = (simd.float(1.0), simd.float(ROUNDER), simd.float(y as f64));
    let (constants, empty, unit) = ([one, rounder], simd.float(-1.0), simd.word(1));
    let (mut sums, mut smooth) = ([simd.word(0); 4], [simd.float(0.0); 4]);
    for first in xs.clone().step_by(S::LANES) {
        let x = simd.float(first as f64) + simd.floats(&LANE_NUMBERS);
        let room = simd.float((size - y) as f64) - (ys + one) * x;
        // A lane with room −1 has no columns, and stays so.
        let mut room =
            (room - (simd.float((xs.end - 1) as f64) - x).where_negative(room + one)).max(empty);
        let (mut p, mut q, mut over_p) = (x, ys, one / x);
        let (last, slack) = divide(room, p, over_p, constants);
        let terms = smooth_sums(simd, [ys, x, last, slack]);
        smooth = [
            smooth[0] + terms[0],
            smooth[1] + terms[1],
            smooth[2] + terms[2],
            smooth[3] + terms[3],
        ];

        let mut walk =
            Walk { sums, at_corner: simd.word(y + 1), along_u: unit, along_v: simd.word(0) };
        while !room.all_negative() {
            let over_q = one / q;
            let ((last, slack), (slope, rest)) =
                (divide(room, p, over_p, constants), divide(p, q, over_q, constants));
            let height = divide(slack, q, over_q, constants).0 + one;
            let tallest = slope * last + height;
            let last = to_word(last, rounder);
            let trapezoid = Trapezoid {
                p: to_word(p, rounder),
                q: to_word(q, rounder),
                last,
                slope: to_word(slope, rounder),
                height: to_word(height, rounder),
                slack: to_word(slack, rounder),
                triangular: (last * (last + unit)).halve(),
                tallest: to_word(tallest, rounder),
            };
            walk.cut(trapezoid, unit);
            (p, q, over_p, room) = (q, rest.max(one), over_q, (room - q * tallest).max(empty));
        }
        sums = walk.sums;
    }

    let mut exact = [U256::ZERO; 4];
    for (k, scale) in [3.0, 3.0, 6.0, 9.0].into_iter().enumerate() {
        let (mut low, mut estimate) = ([0; MAX_LANES], [0.0; MAX_LANES]);
        sums[k].store(&mut low);
        smooth[k].store(&mut estimate);
        let low = low.into_iter().fold(0, u64::wrapping_add);
        let estimate = (estimate.iter().sum::<f64>() * scale / y as f64) as u128;
        exact[k] = U256::from(
            estimate.wrapping_add_signed((low.wrapping_sub(estimate as u64) as i64).into()),
        );
    }
    exact
}
