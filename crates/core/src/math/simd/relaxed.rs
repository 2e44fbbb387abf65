//! The back end of WebAssembly's relaxed SIMD. It adds fused products to the portable back end, whose
//! integers it shares. A vector is a pair of registers.

use std::arch::wasm32::*;
use std::hint::black_box;

use wide::{u32x8, u64x4};

use super::{Floats, LanePrime, MAX_LANES, Portable, Simd};

#[derive(Clone, Copy, Debug)]
pub struct Relaxed(());
#[derive(Clone, Copy)]
pub struct F64x4(v128, v128);

impl Relaxed {
    /// A host may round a relaxed multiply-add once or twice, but the standard has it keep to its
    /// choice for the whole run. `(1 + ε)·(1 − ε)` rounds to 1, so only a fused product leaves `ε²`.
    #[inline(never)]
    pub fn detect() -> Option<Self> {
        let (simd, small) = (Self(()), f64::EPSILON);
        let [above, below, one, square] =
            [1.0 + small, 1.0 - small, 1.0, small * small].map(|x| black_box(simd.float(x)));
        let sum = (simd.float(0.0) - one).plus_product(above, below);
        let difference = one.minus_product(above, below);
        ((sum + square).all_zero() && (difference - square).all_zero()).then_some(simd)
    }
}

/// Applies an intrinsic to the first registers of its arguments, and to the second.
macro_rules! both {
    ($intrinsic:path, $($argument:expr),+) => {
        F64x4($intrinsic($($argument.0),+), $intrinsic($($argument.1),+))
    };
}

macro_rules! operators {
    ($($operator:ident $method:ident $intrinsic:ident),+) => {$(
        impl std::ops::$operator for F64x4 {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                both!($intrinsic, self, other)
            }
        }
    )+};
}
operators!(Add add f64x2_add, Sub sub f64x2_sub, Mul mul f64x2_mul, Div div f64x2_div);

impl Simd for Relaxed {
    const LANES: usize = 4;
    const IS_FUSED: bool = true;
    type Floats = F64x4;
    type Words = u64x4;
    type Halves = u32x8;

    #[inline(always)]
    fn float(self, value: f64) -> F64x4 {
        F64x4(f64x2_splat(value), f64x2_splat(value))
    }
    #[inline(always)]
    fn word(self, value: u64) -> u64x4 {
        Portable.word(value)
    }
    #[inline(always)]
    fn half(self, value: u32) -> u32x8 {
        Portable.half(value)
    }
    #[inline(always)]
    fn nearest(self, value: F64x4) -> F64x4 {
        both!(f64x2_nearest, value)
    }
    #[inline(always)]
    fn floats(self, from: &[f64]) -> F64x4 {
        let from = &from[..4];
        F64x4(f64x2(from[0], from[1]), f64x2(from[2], from[3]))
    }
    #[inline(always)]
    fn floats_of(self, from: &[i16]) -> F64x4 {
        let from = &from[..4];
        self.floats(&[from[0], from[1], from[2], from[3]].map(f64::from))
    }
    #[inline(always)]
    fn words(self, from: &[u64]) -> u64x4 {
        Portable.words(from)
    }
    #[inline(always)]
    fn halves(self, from: &[u32]) -> u32x8 {
        Portable.halves(from)
    }
}

impl F64x4 {
    #[inline(always)]
    fn lanes(self) -> [f64; 4] {
        let (low, high) = (f64x2_extract_lane::<0>, f64x2_extract_lane::<1>);
        [low(self.0), high(self.0), low(self.1), high(self.1)]
    }
}

impl Floats for F64x4 {
    type Words = u64x4;

    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        to[..4].copy_from_slice(&self.lanes());
    }
    #[inline(always)]
    fn to_bits(self) -> u64x4 {
        bytemuck::cast(self.lanes())
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        both!(f64x2_pmax, other, self)
    }
    #[inline(always)]
    fn all_negative(self) -> bool {
        let is_negative = both!(f64x2_lt, self, Relaxed(()).float(0.0));
        i64x2_bitmask(v128_and(is_negative.0, is_negative.1)) == 0b11
    }
    #[inline(always)]
    fn where_nonzero(self, value: Self) -> Self {
        let is_nonzero = both!(f64x2_ne, self, Relaxed(()).float(0.0));
        both!(v128_and, value, is_nonzero)
    }
    #[inline(always)]
    fn all_zero(self) -> bool {
        // Both are zeros, of either sign, just if the union of their bits is one.
        !v128_any_true(f64x2_ne(v128_or(self.0, self.1), f64x2_splat(0.0)))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        both!(f64x2_abs, self)
    }
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        both!(f64x2_relaxed_madd, a, b, self)
    }
    #[inline(always)]
    fn minus_product(self, a: Self, b: Self) -> Self {
        both!(f64x2_relaxed_nmadd, a, b, self)
    }
    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        let [a, b, c, d, ..] = *rows;
        rows[0] = both!(i64x2_shuffle::<0, 2>, (a.0, c.0), (b.0, d.0));
        rows[1] = both!(i64x2_shuffle::<1, 3>, (a.0, c.0), (b.0, d.0));
        rows[2] = both!(i64x2_shuffle::<0, 2>, (a.1, c.1), (b.1, d.1));
        rows[3] = both!(i64x2_shuffle::<1, 3>, (a.1, c.1), (b.1, d.1));
    }
    #[inline(always)]
    fn reduce(self, m: LanePrime<Self>) -> Self {
        self.minus_product(m.rounder.plus_product(self, m.reciprocal) - m.rounder, m.prime)
    }
    #[inline(always)]
    fn mul_mod(self, other: Self, m: LanePrime<Self>) -> Self {
        let high = self * other;
        high.reduce(m) - high.minus_product(self, other)
    }
}
