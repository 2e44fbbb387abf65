//! The sums over trapezoids of any size, in words that wrap.

use crate::engines::euclid::lanes::{LaneTriangles, Trapezoids, to_doubled_word, to_word};
use crate::math::simd::{Floats, ROUNDER, Simd};

/// The trapezoids' `24·Σ r` and `96·Σ a·r`, modulo `2^64`.
#[inline(always)]
pub(super) fn wrapped_sums<S: Simd>(simd: S, trapezoids: Trapezoids<S>) -> [S::Words; 2] {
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
