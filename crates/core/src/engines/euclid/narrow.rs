//! The sums over small trapezoids, in doubles alone. They spare the products of 64-bit words, which
//! only some processors have at full speed. A single value knows from its bounds which are small.
//!
//! With `h = E/2`, `s = S/2`, `z = Z/2` and `y = Y/2`, the formulas of [`Trapezoids`] regroup as
//!
//! ```text
//! 24·Σ r   = M·(E·6s + Wk·P)
//! 48·Σ a·r = M·E·(z·6s − W·y − along_v·q·(E·h − 2)) + M·Wk·(z·P − s·G)
//! ```
//!
//! Every bracket and every factor before one is exact in a double. Only the three outer products are
//! wider, and go into [split sums](super::split).

use super::lanes::{LaneTriangles, Trapezoids, to_doubled_word, to_word};
use super::split::{SPLIT_BITS, SplitSum};
use crate::math::simd::{Floats, ROUNDER, Simd};

/// A trapezoid adds at most `2^88` to a high part and `2^44` to a low one. With no more than this
/// many, the low part stays below `2^50`.
pub const MAX_TERMS: usize = 32;

/// What the formulas need of a vector of trapezoids.
#[derive(Clone, Copy)]
pub struct Factors<S: Simd> {
    pub m: S::Floats,
    pub h: S::Floats,
    pub s: S::Floats,
    pub z: S::Floats,
    /// This one and the rest depend only on the quotients, so mirror images share them.
    pub k: S::Floats,
    pub y: S::Floats,
    pub big_p: S::Floats,
    pub g: S::Floats,
    /// `along_v·q`.
    pub vq: S::Floats,
}

impl<S: Simd> Factors<S> {
    #[inline(always)]
    pub fn empty(simd: S) -> Self {
        let [m, h, s, z, k, y, big_p, g, vq] = [simd.float(0.0); 9];
        Self { m, h, s, z, k, y, big_p, g, vq }
    }

    #[inline(always)]
    pub fn of(trapezoids: Trapezoids<S>) -> Self {
        let Trapezoids { of, foot, height: h, sheared_p, sheared_along_u } = trapezoids;
        let LaneTriangles {
            room, p, q, twice_corner, along_u, along_v, columns: m, slope: k, ..
        } = of;
        let s = (room + foot).minus_product(q, h);
        let z = twice_corner.plus_product(along_u, m).plus_product(along_v, h);
        let y = (along_u * p).plus_product(sheared_along_u, sheared_p);
        let (big_p, g) = (p + sheared_p, along_u + sheared_along_u);
        Self { m, h, s, z, k, y, big_p, g, vq: along_v * q }
    }
}

/// The outer products of a vector of trapezoids.
#[derive(Clone, Copy)]
pub struct NarrowStep<S: Simd> {
    products: [[S::Floats; 2]; 3],
}

impl<S: Simd> NarrowStep<S> {
    /// A debug build holds each number to its bound.
    #[inline(always)]
    pub fn new(simd: S, factors: Factors<S>) -> Self {
        let Factors { m, h, s, z, k, y, big_p, g, vq } = factors;
        let e = h + h;
        let (w, six_s) = (simd.float(-1.0).plus_product(m, m), s * simd.float(6.0));
        let (wk, spread) = (w * k, simd.float(-2.0).plus_product(e, h));

        let (es, zs, zp, me, mwk) = (e * six_s, z * six_s, z * big_p, m * e, m * wk);
        let (slack, tilted) = (es.plus_product(wk, big_p), zs.minus_product(w, y));
        let (by_height, by_slope) = (tilted.minus_product(vq, spread), zp.minus_product(s, g));

        debug_assert!({
            // The terms in size, in the lanes that are not done.
            let sizes = es.abs() + (wk * big_p).abs();
            let sizes = sizes.max(zs.abs() + (w * y).abs() + (vq * spread).abs());
            let sizes = sizes.max(zp.abs() + (s * g).abs());
            let is_below = |size: S::Floats, bits: i32| {
                (m.where_nonzero(size) - simd.float(2_f64.powi(bits))).all_negative()
            };
            is_below(sizes, 52)
                && is_below(mwk.abs(), 53)
                && is_below((me * by_height).abs() + (mwk * by_slope).abs(), 88)
        });
        Self { products: [[m, slack], [me, by_height], [mwk, by_slope]] }
    }
}

/// `24·Σ r` and `48·Σ a·r` over at most [`MAX_TERMS`] vectors of trapezoids.
#[derive(Clone, Copy)]
pub struct NarrowSums<S: Simd>([SplitSum<S>; 2]);

impl<S: Simd> NarrowSums<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self([SplitSum::new(simd); 2])
    }

    #[inline(always)]
    pub fn add(&mut self, NarrowStep { products: [slack, by_height, by_slope] }: NarrowStep<S>) {
        self.0[0].add_product(slack);
        self.0[1].add_product(by_height);
        self.0[1].add_product(by_slope);
    }

    /// `24·Σ r` and `96·Σ a·r`, modulo `2^64`.
    #[inline(always)]
    pub fn wrapped(self, simd: S) -> [S::Words; 2] {
        let [slack, weighted] = self.0;
        [
            slack.high_word(simd) * simd.word(1 << SPLIT_BITS)
                + to_word(simd, slack.low + simd.float(ROUNDER)),
            weighted.high_word(simd) * simd.word(2 << SPLIT_BITS)
                + to_doubled_word(simd, weighted.low + simd.float(ROUNDER / 2.0)),
        ]
    }
}
