//! Exact sums of products that are wider than a double. A fused multiply-add splits each product into a
//! multiple of `2^44` and an exact rest.

use crate::math::simd::{Floats, ROUNDER, Simd};

/// The last place of the high part is `2^44`.
pub const SPLIT_BITS: u32 = 44;
/// Sums within `2^95` of this keep its last place.
const HIGH_ROUNDER: f64 = ROUNDER * (1_u64 << SPLIT_BITS) as f64;

/// A sum of at most `2^9` products, each a multiple of ½, in two parts. It is exact while it stays below
/// `2^95`.
#[derive(Clone, Copy)]
pub struct SplitSum<S: Simd> {
    /// With [`HIGH_ROUNDER`] added.
    high: S::Floats,
    pub low: S::Floats,
}

impl<S: Simd> SplitSum<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { high: simd.float(HIGH_ROUNDER), low: simd.float(0.0) }
    }

    #[inline(always)]
    pub fn add_product(&mut self, [a, b]: [S::Floats; 2]) {
        debug_assert!(S::IS_FUSED);
        let high = self.high.plus_product(a, b);
        *self = Self { high, low: self.low + (self.high - high).plus_product(a, b) };
    }

    /// The high part over `2^44`.
    #[inline(always)]
    pub fn high_word(self, simd: S) -> S::Words {
        self.high.to_bits() - simd.word(HIGH_ROUNDER.to_bits())
    }

    /// The sum, rounded once.
    #[inline(always)]
    pub fn rounded(self, simd: S) -> S::Floats {
        self.high - simd.float(HIGH_ROUNDER) + self.low
    }
}
