//! Sums that are wider than a double. They are kept in words, and so add no error.

use crate::math::simd::{Floats, MAX_LANES, ROUNDER, Simd, Words};

/// The most additions to one sum. Each is below `2^51` in size, so a lane stays within a word.
pub(super) const MAX_VECTORS: usize = 1 << 11;

const SPLIT_BITS: u32 = 50;
/// Sums within `2^101` of this keep its last place, `2^50`.
const HIGH_ROUNDER: f64 = ROUNDER * (1_u64 << SPLIT_BITS) as f64;

/// The sum of the bits of some doubles, each of which is an integer plus a rounder.
#[derive(Clone, Copy)]
pub(super) struct IntegerSum<S: Simd>(pub S::Words);

impl<S: Simd> IntegerSum<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(simd.word(0))
    }

    /// Adds the nearest integers to `values`, which are below `2^51` in size, and returns the rest.
    #[inline(always)]
    pub fn add(&mut self, simd: S, values: S::Floats) -> S::Floats {
        let shifted = values + simd.float(ROUNDER);
        self.0 = self.0 + shifted.to_bits();
        values - (shifted - simd.float(ROUNDER))
    }

    /// The total of all lanes, after `count` additions.
    #[inline(always)]
    pub fn total(self, simd: S, count: u64) -> i128 {
        self.total_less(simd, count, ROUNDER)
    }

    #[inline(always)]
    fn total_less(self, simd: S, count: u64, rounder: f64) -> i128 {
        let mut lanes = [0; MAX_LANES];
        (self.0 - simd.word(count.wrapping_mul(rounder.to_bits()))).store(&mut lanes);
        lanes.into_iter().map(|lane| i128::from(lane as i64)).sum()
    }
}

/// A sum of products. A fused multiply-add splits each into a multiple of `2^50` and an exact rest.
#[derive(Clone, Copy)]
pub(super) struct ProductSum<S: Simd>(pub [IntegerSum<S>; 2]);

impl<S: Simd> ProductSum<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self([IntegerSum::new(simd); 2])
    }

    /// Adds one or two products of integers, each below `2^100` in size.
    #[inline(always)]
    pub fn add(&mut self, simd: S, [a, b]: [S::Floats; 2], second: Option<[S::Floats; 2]>) {
        debug_assert!(S::IS_FUSED);
        let rounder = simd.float(HIGH_ROUNDER);
        let mut high = rounder.plus_product(a, b);
        let mut low = (rounder - high).plus_product(a, b);
        if let Some([a, b]) = second {
            let both = high.plus_product(a, b);
            (high, low) = (both, low + (high - both).plus_product(a, b));
        }
        self.0[0].0 = self.0[0].0 + high.to_bits();
        self.0[1].add(simd, low);
    }

    /// The total of all lanes, after `count` additions.
    #[inline(always)]
    pub fn total(self, simd: S, count: u64) -> i128 {
        let [high, low] = self.0;
        (high.total_less(simd, count, HIGH_ROUNDER) << SPLIT_BITS) + low.total(simd, count)
    }
}

/// A sum of doubles, as integers and their rests.
#[derive(Clone, Copy)]
pub(super) struct RealSum<S: Simd> {
    pub wholes: IntegerSum<S>,
    pub rests: S::Floats,
}

impl<S: Simd> RealSum<S> {
    /// The most error of a total: each lane rounds a rest of at most `2^10`, `2^11` times.
    pub const ERROR: f64 = 1.0 / (1 << 28) as f64;

    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { wholes: IntegerSum::new(simd), rests: simd.float(0.0) }
    }

    /// Adds `values` below `2^51` in size.
    #[inline(always)]
    pub fn add(&mut self, simd: S, values: S::Floats) {
        self.rests = self.rests + self.wholes.add(simd, values);
    }

    /// `scale < 2^49` times the total of all lanes, after `count` additions, to within 1.
    #[inline(always)]
    pub fn total(self, simd: S, count: u64, scale: u64) -> i128 {
        let rests = (self.rests.total() * scale as f64) as i64;
        self.wholes.total(simd, count) * i128::from(scale) + i128::from(rests)
    }
}
