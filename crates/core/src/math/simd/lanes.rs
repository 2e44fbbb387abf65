//! What a back end provides: vectors of `f64`, `u64` and `u32`.

use std::ops::{Add, Div, Mul, Sub};

/// The most 64-bit lanes that any back end has.
pub const MAX_LANES: usize = 8;
pub const LANE_NUMBERS: [f64; MAX_LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// `1.5·2^52`. For `|x| < 2^51`, `x + ROUNDER` is `x` rounded to an integer, which sits in the
/// low bits of the sum.
pub const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Proof that the processor has a back end, and the source of its vectors.
pub trait Simd: Copy {
    const LANES: usize;
    /// Whether [`Floats::plus_product`] and [`Floats::minus_product`] round only once.
    const IS_FUSED: bool;
    type Floats: Floats<Words = Self::Words>;
    type Words: Words;
    type Halves: Halves<Words = Self::Words>;

    fn float(self, value: f64) -> Self::Floats;
    fn word(self, value: u64) -> Self::Words;
    fn half(self, value: u32) -> Self::Halves;
    /// Loads the first `LANES` entries.
    fn floats(self, from: &[f64]) -> Self::Floats;
    /// Loads and converts the first `LANES` entries.
    fn floats_of(self, from: &[i16]) -> Self::Floats;
    /// Loads the first `LANES` entries.
    fn words(self, from: &[u64]) -> Self::Words;
    /// Loads the first `2·LANES` entries.
    fn halves(self, from: &[u32]) -> Self::Halves;
    /// The vector that starts `skipped` lanes into `first`, and goes on in `second`.
    #[inline(always)]
    fn halves_across(
        self,
        first: Self::Halves,
        second: Self::Halves,
        skipped: usize,
    ) -> Self::Halves {
        let mut both = [0; 4 * MAX_LANES];
        first.store(&mut both);
        second.store(&mut both[2 * Self::LANES..]);
        self.halves(&both[skipped..])
    }
    /// Whether the processor runs out of vector operations before it runs out of loads.
    #[inline(always)]
    fn has_spare_loads(self) -> bool {
        false
    }
    /// Loads the vector that starts `skipped < 4` entries into `from`. `near` are those that start at
    /// the entries 0 and 4, for a back end that shuffles faster than it loads across cache lines.
    #[inline(always)]
    fn halves_near(self, _near: [Self::Halves; 2], from: &[u32], skipped: usize) -> Self::Halves {
        self.halves(&from[skipped..])
    }
    /// The nearest integer. A tie goes to the even one. This default holds only below `2^51` in size,
    /// so a back end with fused products, whose columns pass that, must replace it.
    #[inline(always)]
    fn nearest(self, value: Self::Floats) -> Self::Floats {
        value + self.float(ROUNDER) - self.float(ROUNDER)
    }
    /// `a·b`, rounded to an integer, if it is below `2^51` in size.
    #[inline(always)]
    fn nearest_product(self, a: Self::Floats, b: Self::Floats) -> Self::Floats {
        self.float(ROUNDER).plus_product(a, b) - self.float(ROUNDER)
    }
    /// `Σ (first + i)·term(i)` over `i` from 0 to 15, in that order, for the low halves and for the
    /// high. `first + 16` is below `2^32`.
    #[inline(always)]
    fn weighted_sum(
        self,
        first: u32,
        mut term: impl FnMut(usize) -> Self::Halves,
    ) -> [Self::Words; 2] {
        // The sum of the running sums is `Σ (16 − i)·term(i)`, so only the total is multiplied.
        let (mut sum, mut moment) = ([self.word(0); 2], [self.word(0); 2]);
        for four in 0..4 {
            for i in 4 * four..4 * four + 4 {
                let term = term(i);
                sum = [sum[0] + term.pairs(), sum[1] + term.high()];
                moment = [moment[0] + sum[0], moment[1] + sum[1]];
            }
            // Otherwise the additions sink below all the terms, and sixteen registers spill.
            moment = [self.pin(moment[0]), self.pin(moment[1])];
        }
        let end = self.word((first + 16).into());
        let [pairs, high] = [end * sum[0] - moment[0], end * sum[1] - moment[1]];
        [pairs - high * self.word(1 << 32), high]
    }
    /// Returns `words`, and hints that they should be computed here and not later.
    #[inline(always)]
    fn pin(self, words: Self::Words) -> Self::Words {
        words
    }
    /// [`Self::pin`] for halves.
    #[inline(always)]
    fn pin_halves(self, halves: Self::Halves) -> Self::Halves {
        halves
    }
}

/// A prime `p < 2^50` in every lane.
#[derive(Clone, Copy)]
pub struct LanePrime<F> {
    pub prime: F,
    pub reciprocal: F,
    pub rounder: F,
}

/// `LANES` doubles.
pub trait Floats:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    type Words;

    fn store(self, to: &mut [f64]);
    fn to_bits(self) -> Self::Words;
    fn max(self, other: Self) -> Self;
    fn all_negative(self) -> bool;
    /// `value` in the lanes where `self` is not zero, and zero in the others.
    fn where_nonzero(self, value: Self) -> Self;
    fn all_zero(self) -> bool;
    fn abs(self) -> Self;
    /// `self + a·b`. The product may be rounded first, so back ends agree only where it is exact.
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// `self − a·b`, likewise.
    fn minus_product(self, a: Self, b: Self) -> Self;
    /// The sum of the lanes, in which each is rounded three times at most.
    #[inline(always)]
    fn total(self) -> f64 {
        let mut lanes = [0.0; MAX_LANES];
        self.store(&mut lanes);
        let [a, b, c, d, e, f, g, h] = lanes;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
    /// Transposes the first `LANES` rows.
    fn transpose(rows: &mut [Self; MAX_LANES]);

    /// An integer congruent to the integer `self`, of size at most `p/2 + 2`, if `|self| ≤ 8p`.
    fn reduce(self, modulus: LanePrime<Self>) -> Self;

    /// An integer congruent to the product `x`, of size at most `p/2 + |x|/(4p)`, if `|x| ≤ 2p²`.
    ///
    /// The quotient `x/p` is below `2^51`, so `ROUNDER` rounds it, and its estimate has two
    /// rounding errors of `2^-53` each, which is less than `1/(4p)` together. Fused multiply-adds
    /// then give `x − quotient·p` with no rounding at all.
    fn mul_mod(self, other: Self, modulus: LanePrime<Self>) -> Self;

    /// [`Self::mul_mod`] for a factor that stays the same throughout a loop. A back end may estimate
    /// the quotient from `factor/p`, which has the same two roundings and does not wait for the product.
    #[inline(always)]
    fn mul_mod_fixed(self, factor: Self, modulus: LanePrime<Self>) -> Self {
        self.mul_mod(factor, modulus)
    }
}

/// `LANES` words of 64 bits, with wrapping arithmetic.
pub trait Words: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn store(self, to: &mut [u64]);
}

/// `2·LANES` words of 32 bits, with wrapping arithmetic.
pub trait Halves: Copy + Add<Output = Self> + Sub<Output = Self> {
    type Words: Copy;

    fn store(self, to: &mut [u32]);
    /// The same bits as 64-bit words: `low + 2^32·high`.
    fn pairs(self) -> Self::Words;
    /// The low half of each pair.
    fn low(self) -> Self::Words;
    /// The high half of each pair.
    fn high(self) -> Self::Words;
    /// `self·factor − other` for the low halves and for the high, both taken as signed. The
    /// factor is below `2^31`.
    fn times_minus(self, factor: u32, other: Self) -> [Self::Words; 2];
}

/// An unsigned word, with its vector.
pub trait Lane<S: Simd>: Sized {
    type Vector: Copy + Add<Output = Self::Vector> + Sub<Output = Self::Vector>;
    const COUNT: usize = 8 * S::LANES / size_of::<Self>();
    fn load(simd: S, from: &[Self]) -> Self::Vector;
    fn store(vector: Self::Vector, to: &mut [Self]);
    fn pin(simd: S, vector: Self::Vector) -> Self::Vector;
}

impl<S: Simd> Lane<S> for u32 {
    type Vector = S::Halves;
    #[inline(always)]
    fn load(simd: S, from: &[u32]) -> S::Halves {
        simd.halves(from)
    }
    #[inline(always)]
    fn store(vector: S::Halves, to: &mut [u32]) {
        vector.store(to);
    }
    #[inline(always)]
    fn pin(simd: S, vector: S::Halves) -> S::Halves {
        simd.pin_halves(vector)
    }
}

impl<S: Simd> Lane<S> for u64 {
    type Vector = S::Words;
    #[inline(always)]
    fn load(simd: S, from: &[u64]) -> S::Words {
        simd.words(from)
    }
    #[inline(always)]
    fn store(vector: S::Words, to: &mut [u64]) {
        vector.store(to);
    }
    #[inline(always)]
    fn pin(simd: S, vector: S::Words) -> S::Words {
        simd.pin(vector)
    }
}

/// Which 32-bit lane is the low (0) or the high (1) half of 64-bit lane `word`.
pub const fn half_of_word(word: usize, half: usize) -> usize {
    2 * word + if cfg!(target_endian = "little") { half } else { 1 - half }
}

/// Implements binary operators on a vector newtype by one intrinsic each.
#[cfg(target_arch = "x86_64")]
macro_rules! operators {
    ($vector:ident: $($operator:ident $method:ident $intrinsic:ident),+) => {$(
        impl std::ops::$operator for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    )+};
}
#[cfg(target_arch = "x86_64")]
pub(super) use operators;

/// Implements the fused operations by the intrinsics for `ab + c`, `ab − c` and `c − ab`.
#[cfg(target_arch = "x86_64")]
macro_rules! fused_modular_arithmetic {
    ($mul_add:ident, $mul_sub:ident, $sub_mul:ident) => {
        #[inline(always)]
        fn plus_product(self, a: Self, b: Self) -> Self {
            Self(unsafe { $mul_add(a.0, b.0, self.0) })
        }
        #[inline(always)]
        fn minus_product(self, a: Self, b: Self) -> Self {
            Self(unsafe { $sub_mul(a.0, b.0, self.0) })
        }
        #[inline(always)]
        fn reduce(self, m: LanePrime<Self>) -> Self {
            let quotient =
                Self(unsafe { $mul_add(self.0, m.reciprocal.0, m.rounder.0) }) - m.rounder;
            Self(unsafe { $sub_mul(quotient.0, m.prime.0, self.0) })
        }
        #[inline(always)]
        fn mul_mod(self, other: Self, m: LanePrime<Self>) -> Self {
            let high = self * other;
            high.reduce(m) + Self(unsafe { $mul_sub(self.0, other.0, high.0) })
        }
        #[inline(always)]
        fn mul_mod_fixed(self, factor: Self, m: LanePrime<Self>) -> Self {
            let quotient = m.rounder.plus_product(self, factor * m.reciprocal) - m.rounder;
            let high = self * factor;
            high.minus_product(quotient, m.prime)
                + Self(unsafe { $mul_sub(self.0, factor.0, high.0) })
        }
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use fused_modular_arithmetic;
