//! The sums over small trapezoids, in doubles alone. They spare the products of 64-bit words, which
//! only some processors have at full speed. `bounds::narrow_limits` says which are small.
//!
//! With `h = E/2`, `s = S/2`, `z = Z/2` and `y = Y/2`, the formulas of [`Trapezoids`] regroup as
//!
//! ```text
//! 24·Σ r   = M·(E·6s + Wk·P)
//! 48·Σ a·r = M·E·(z·6s − W·y − along_v·q·(E·h − 2)) + M·Wk·(z·P − s·G)
//! ```
//!
//! Every bracket and every factor before one is exact in a double. Only the three outer products are
//! wider, and a fused multiply-add splits each into a multiple of `2^44` and an exact rest.

use super::wide::{to_doubled_word, to_word};
use crate::engines::euclid::lanes::{LaneTriangles, Trapezoids};
use crate::math::simd::{Floats, ROUNDER, Simd};

/// The last place of the high parts is `2^44`.
const SPLIT_BITS: u32 = 44;
/// Sums within `2^95` of this keep its last place.
const HIGH_ROUNDER: f64 = ROUNDER * (1_u64 << SPLIT_BITS) as f64;
/// A trapezoid adds at most `2^88` to a high part and `2^44` to a low one. With no more than this
/// many, the low part stays below `2^50`.
pub(super) const MAX_TERMS: usize = 32;

/// A sum of products of multiples of ½, in two exact parts.
#[derive(Clone, Copy)]
struct SplitSum<S: Simd> {
    /// With [`HIGH_ROUNDER`] added.
    high: S::Floats,
    low: S::Floats,
}

impl<S: Simd> SplitSum<S> {
    #[inline(always)]
    fn add_product(&mut self, a: S::Floats, b: S::Floats) {
        let high = self.high.plus_product(a, b);
        *self = Self { high, low: self.low + (self.high - high).plus_product(a, b) };
    }

    /// The high part over `2^44`.
    #[inline(always)]
    fn high_word(self, simd: S) -> S::Words {
        self.high.to_bits() - simd.word(HIGH_ROUNDER.to_bits())
    }
}

/// `24·Σ r` and `48·Σ a·r` over at most [`MAX_TERMS`] vectors of trapezoids.
pub(super) struct NarrowSums<S: Simd>([SplitSum<S>; 2]);

impl<S: Simd> NarrowSums<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        debug_assert!(S::IS_FUSED);
        Self([SplitSum { high: simd.float(HIGH_ROUNDER), low: simd.float(0.0) }; 2])
    }

    #[inline(always)]
    pub fn add(&mut self, simd: S, trapezoids: Trapezoids<S>) {
        let Trapezoids { of, foot, height: h, sheared_p, sheared_along_u } = trapezoids;
        let LaneTriangles {
            room, p, q, twice_corner, along_u, along_v, columns: m, slope: k, ..
        } = of;
        let (e, s) = (h + h, (room + foot).minus_product(q, h));
        let z = twice_corner.plus_product(along_u, m).plus_product(along_v, h);
        let y = (along_u * p).plus_product(sheared_along_u, sheared_p);
        let (big_p, g) = (p + sheared_p, along_u + sheared_along_u);
        let (w, six_s) = (simd.float(-1.0).plus_product(m, m), s * simd.float(6.0));
        let (wk, spread) = (w * k, simd.float(-2.0).plus_product(e, h));

        let slack = (e * six_s).plus_product(wk, big_p);
        let by_height = (z * six_s).minus_product(w, y).minus_product(along_v * q, spread);
        let by_slope = (z * big_p).minus_product(s, g);
        debug_assert!({
            // The terms in size, in the lanes that are not done.
            let sizes = (e * six_s).abs() + (wk * big_p).abs();
            let sizes = sizes.max((z * six_s).abs() + (w * y).abs() + (along_v * q * spread).abs());
            let sizes = sizes.max((z * big_p).abs() + (s * g).abs());
            let products = (m * e * by_height).abs() + (m * wk * by_slope).abs();
            let is_below = |size: S::Floats, bits: u32| {
                (m.where_nonzero(size) - simd.float((1_u128 << bits) as f64)).all_negative()
            };
            is_below(sizes, 52) && is_below((m * wk).abs(), 53) && is_below(products, 88)
        });
        self.0[0].add_product(m, slack);
        self.0[1].add_product(m * e, by_height);
        self.0[1].add_product(m * wk, by_slope);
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
