//! The back end of every processor. The compiler turns its short arrays into SSE2 or NEON. For
//! integers it does so reliably only through the `wide` crate.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

use bytemuck::cast;
use wide::{u32x8, u64x4};

use super::{Floats, Halves, LanePrime, MAX_LANES, ROUNDER, Simd, Words};

#[derive(Clone, Copy, Debug)]
pub struct Portable;
#[derive(Clone, Copy)]
pub struct FloatArray([f64; 4]);

#[inline(always)]
fn load<T: Copy, const N: usize>(from: &[T]) -> [T; N] {
    let from = &from[..N];
    from_fn(|lane| from[lane])
}

impl FloatArray {
    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }
}

impl Simd for Portable {
    const LANES: usize = 4;
    const IS_FUSED: bool = false;
    type Floats = FloatArray;
    type Words = u64x4;
    type Halves = u32x8;

    #[inline(always)]
    fn float(self, value: f64) -> FloatArray {
        FloatArray([value; 4])
    }
    #[inline(always)]
    fn word(self, value: u64) -> u64x4 {
        u64x4::splat(value)
    }
    #[inline(always)]
    fn half(self, value: u32) -> u32x8 {
        u32x8::splat(value)
    }
    #[inline(always)]
    fn floats(self, from: &[f64]) -> FloatArray {
        FloatArray(load(from))
    }
    #[inline(always)]
    fn floats_of(self, from: &[i16]) -> FloatArray {
        FloatArray(load(from).map(f64::from))
    }
    #[inline(always)]
    fn words(self, from: &[u64]) -> u64x4 {
        u64x4::from_array(load(from))
    }
    #[inline(always)]
    fn halves(self, from: &[u32]) -> u32x8 {
        u32x8::from_array(load(from))
    }
}

macro_rules! lanewise {
    ($vector:ident: $($operator:ident $method:ident $scalar:path),+) => {$(
        impl $operator for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, $scalar)
            }
        }
    )+};
}
lanewise!(FloatArray: Add add f64::add, Sub sub f64::sub, Mul mul f64::mul, Div div f64::div);

impl Floats for FloatArray {
    type Words = u64x4;

    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        to[..4].copy_from_slice(&self.0);
    }
    #[inline(always)]
    fn to_bits(self) -> u64x4 {
        cast(self.0)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }
    #[inline(always)]
    fn all_negative(self) -> bool {
        self.0.iter().all(|&lane| lane < 0.0)
    }
    #[inline(always)]
    fn where_nonzero(self, value: Self) -> Self {
        self.zip(value, |test, value| if test != 0.0 { value } else { 0.0 })
    }
    #[inline(always)]
    fn all_zero(self) -> bool {
        self.0.iter().all(|&lane| lane == 0.0)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        self.zip(self, |lane, _| lane.abs())
    }
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }
    #[inline(always)]
    fn minus_product(self, a: Self, b: Self) -> Self {
        self - a * b
    }
    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        let old = *rows;
        for (lane, row) in rows[..4].iter_mut().enumerate() {
            row.0 = from_fn(|from| old[from].0[lane]);
        }
    }
    /// The quotient is at most 8, so its product with the prime is exact without fusing.
    #[inline(always)]
    fn reduce(self, m: LanePrime<Self>) -> Self {
        self - (self * m.reciprocal + m.rounder - m.rounder) * m.prime
    }
    #[inline(always)]
    fn mul_mod(self, other: Self, m: LanePrime<Self>) -> Self {
        let (prime, reciprocal) = (m.prime.0[0], m.reciprocal.0[0]);
        if cfg!(target_arch = "aarch64") {
            self.zip(other, |a, b| fused_product(a, b, prime, reciprocal))
        } else {
            self.zip(other, |a, b| integer_product(a, b, prime, reciprocal)).reduce(m)
        }
    }
}

#[inline(always)]
fn fused_product(a: f64, b: f64, prime: f64, reciprocal: f64) -> f64 {
    let high = a * b;
    let quotient = high.mul_add(reciprocal, ROUNDER) - ROUNDER;
    (-quotient).mul_add(prime, high) + a.mul_add(b, -high)
}

/// For processors without a fused multiply-add. The remainder is below `2p`, so wrapping words
/// hold it exactly.
#[inline(always)]
fn integer_product(a: f64, b: f64, prime: f64, reciprocal: f64) -> f64 {
    let multiple = truncated(a * b * reciprocal).wrapping_mul(truncated(prime));
    truncated(a).wrapping_mul(truncated(b)).wrapping_sub(multiple) as f64
}

/// `x as i64` if that fits. Damaged data may not, and then gives some integer for a self-check to
/// catch.
#[inline(always)]
fn truncated(x: f64) -> i64 {
    // SAFETY: every x86-64 has SSE2. Unlike `as`, the instruction does not pay for saturating.
    #[cfg(target_arch = "x86_64")]
    return unsafe { std::arch::x86_64::_mm_cvttsd_si64(std::arch::x86_64::_mm_set_sd(x)) };
    #[cfg(not(target_arch = "x86_64"))]
    return x as i64;
}

impl Words for u64x4 {
    #[inline(always)]
    fn store(self, to: &mut [u64]) {
        to[..4].copy_from_slice(&self.to_array());
    }
}

impl Halves for u32x8 {
    type Words = u64x4;

    #[inline(always)]
    fn store(self, to: &mut [u32]) {
        to[..8].copy_from_slice(&self.to_array());
    }
    #[inline(always)]
    fn pairs(self) -> u64x4 {
        cast(self)
    }
    #[inline(always)]
    fn low(self) -> u64x4 {
        self.pairs() & u64x4::splat(u32::MAX.into())
    }
    #[inline(always)]
    fn high(self) -> u64x4 {
        self.pairs() >> 32
    }
    #[inline(always)]
    fn times_minus(self, factor: u32, other: Self) -> [u64x4; 2] {
        // SSE2 has only unsigned products, so both are raised by 2^31.
        let [raised, other] = [self, other].map(|signed| signed ^ Self::splat(1 << 31));
        let excess = u64x4::splat(u64::from(factor).wrapping_sub(1) << 31);
        let factor = Self::splat(factor).low();
        [
            raised.low() * factor - other.low() - excess,
            raised.high() * factor - other.high() - excess,
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An unchecked conversion of these would be undefined, and the compiler would see that here.
    #[test]
    fn a_damaged_operand_gives_an_integer() {
        for damaged in [f64::NAN, f64::INFINITY, -1e300, 2e19] {
            assert_eq!(integer_product(damaged, 3.0, 7.0, 1.0 / 7.0).fract(), 0.0);
        }
    }

    /// A build takes only one of the two, so both are checked here.
    #[test]
    fn both_scalar_products_are_congruent_and_bounded() {
        let p = crate::math::poly::PRIMES[0] as i64;
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let (a, b) = (random.i64(-4 * p..=4 * p), random.i64(-p / 2..=p / 2));
            let exact = i128::from(a) * i128::from(b);
            let [fused, integer] = [fused_product, integer_product]
                .map(|product| product(a as f64, b as f64, p as f64, 1.0 / p as f64) as i128);
            let p = i128::from(p);
            assert_eq!([(exact - fused) % p, (exact - integer) % p], [0, 0]);
            assert!(fused.abs() <= p / 2 + exact.abs() / (4 * p) + 1 && integer.abs() < 2 * p);
        }
    }
}
