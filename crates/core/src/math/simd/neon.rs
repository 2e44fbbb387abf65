//! The NEON back end. A vector is a pair of registers: the 32-bit halves of its four words then
//! fill one register, and a product of words takes 10 instructions, where two single ones take 14.
//!
//! SAFETY, for every block here: every aarch64 has NEON, and each load or store goes through a
//! slice that was just cut to the vector's length.

use std::arch::aarch64::*;
use std::arch::asm;

use super::{Floats, Halves, LanePrime, MAX_LANES, Simd, Words};

#[derive(Clone, Copy, Debug)]
pub struct Neon(());
#[derive(Clone, Copy)]
pub struct F64x4(float64x2_t, float64x2_t);
#[derive(Clone, Copy)]
pub struct U64x4(uint64x2_t, uint64x2_t);
#[derive(Clone, Copy)]
pub struct U32x8(uint32x4_t, uint32x4_t);

impl Neon {
    /// The shuffles here take a word's low half to come first.
    pub fn detect() -> Option<Self> {
        cfg!(target_endian = "little").then_some(Self(()))
    }
}

/// Applies an intrinsic to the first registers of its arguments, and to the second.
macro_rules! both {
    ($vector:ident: $intrinsic:path, $($argument:expr),+) => {
        unsafe { $vector($intrinsic($($argument.0),+), $intrinsic($($argument.1),+)) }
    };
}

macro_rules! load {
    ($vector:ident: $intrinsic:ident, $from:ident, $len:literal) => {{
        let (first, second) = $from[..$len].split_at($len / 2);
        unsafe { $vector($intrinsic(first.as_ptr()), $intrinsic(second.as_ptr())) }
    }};
}

macro_rules! store {
    ($vector:ident: $intrinsic:ident, $to:ident, $len:literal) => {{
        let (first, second) = $to[..$len].split_at_mut($len / 2);
        unsafe {
            $intrinsic(first.as_mut_ptr(), $vector.0);
            $intrinsic(second.as_mut_ptr(), $vector.1);
        }
    }};
}

macro_rules! operators {
    ($vector:ident: $($operator:ident $method:ident $intrinsic:ident),+) => {$(
        impl std::ops::$operator for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                both!(Self: $intrinsic, self, other)
            }
        }
    )+};
}

impl Simd for Neon {
    const LANES: usize = 4;
    const IS_FUSED: bool = true;
    type Floats = F64x4;
    type Words = U64x4;
    type Halves = U32x8;

    #[inline(always)]
    fn float(self, value: f64) -> F64x4 {
        both!(F64x4: vreinterpretq_f64_u64, self.word(value.to_bits()))
    }
    /// A known constant would be moved over from a general register at each use.
    #[inline(always)]
    fn word(self, value: u64) -> U64x4 {
        let register = opaque(unsafe { vreinterpretq_u32_u64(vdupq_n_u64(value)) });
        U32x8(register, register).pairs()
    }
    #[inline(always)]
    fn half(self, value: u32) -> U32x8 {
        both!(U32x8: vdupq_n_u32, (value, value))
    }
    #[inline(always)]
    fn nearest(self, value: F64x4) -> F64x4 {
        both!(F64x4: vrndnq_f64, value)
    }
    #[inline(always)]
    fn floats(self, from: &[f64]) -> F64x4 {
        load!(F64x4: vld1q_f64, from, 4)
    }
    #[inline(always)]
    fn floats_of(self, from: &[i16]) -> F64x4 {
        unsafe {
            let singles = vcvtq_f32_s32(vmovl_s16(vld1_s16(from[..4].as_ptr())));
            F64x4(vcvt_f64_f32(vget_low_f32(singles)), vcvt_high_f64_f32(singles))
        }
    }
    #[inline(always)]
    fn words(self, from: &[u64]) -> U64x4 {
        load!(U64x4: vld1q_u64, from, 4)
    }
    #[inline(always)]
    fn halves(self, from: &[u32]) -> U32x8 {
        load!(U32x8: vld1q_u32, from, 8)
    }
    /// Two widening products a register take the place of four additions.
    #[inline(always)]
    fn weighted_sum(self, first: u32, mut term: impl FnMut(usize) -> U32x8) -> [U64x4; 2] {
        let factors = [0, 4, 8, 12].map(|i| [0, 1, 2, 3].map(|lane| first + i + lane));
        let factors = factors.map(|four| opaque(unsafe { vld1q_u32(four.as_ptr()) }));
        // The sums of each register's first two lanes, and of its last two.
        let (mut front, mut back) = (self.word(0), self.word(0));
        macro_rules! add_terms {
            ($($i:literal)+) => {$(
                let (halves, four) = (term($i), (factors[$i / 4], factors[$i / 4]));
                let first_two = unsafe { (vget_low_u32(halves.0), vget_low_u32(halves.1)) };
                front = both!(U64x4: vmlal_laneq_u32::<{ $i % 4 }>, front, first_two, four);
                back = both!(U64x4: vmlal_high_laneq_u32::<{ $i % 4 }>, back, halves, four);
                (front, back) = (self.pin(front), self.pin(back));
            )+};
        }
        add_terms!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
        [both!(U64x4: vzip1q_u64, front, back), both!(U64x4: vzip2q_u64, front, back)]
    }
    #[inline(always)]
    fn pin(self, words: U64x4) -> U64x4 {
        self.pin_halves(words.halves()).pairs()
    }
    /// The compiler cannot see through the empty block, so it cannot delay computing the vector
    /// past it.
    #[inline(always)]
    fn pin_halves(self, U32x8(mut first, mut second): U32x8) -> U32x8 {
        unsafe {
            asm!("/* {0:v} {1:v} */", inout(vreg) first, inout(vreg) second, options(nomem, nostack, preserves_flags));
        }
        U32x8(first, second)
    }
}

/// Hides where `vector` came from, so that the compiler keeps our choice of instructions.
#[inline(always)]
fn opaque(mut vector: uint32x4_t) -> uint32x4_t {
    unsafe {
        asm!("/* {0:v} */", inout(vreg) vector, options(pure, nomem, nostack, preserves_flags));
    }
    vector
}

/// The compiler would make a product of `x + x + x`, and compute it in general registers.
#[inline(always)]
unsafe fn add_words(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
    unsafe { vreinterpretq_u64_u32(opaque(vreinterpretq_u32_u64(vaddq_u64(a, b)))) }
}

operators!(F64x4: Add add vaddq_f64, Sub sub vsubq_f64, Mul mul vmulq_f64, Div div vdivq_f64);
operators!(U64x4: Add add add_words, Sub sub vsubq_u64);
operators!(U32x8: Add add vaddq_u32, Sub sub vsubq_u32);

impl U64x4 {
    #[inline(always)]
    fn halves(self) -> U32x8 {
        both!(U32x8: vreinterpretq_u32_u64, self)
    }
}

impl U32x8 {
    /// The four low halves, and the four high.
    #[inline(always)]
    fn unzipped(self) -> [uint32x4_t; 2] {
        unsafe { [vuzp1q_u32(self.0, self.1), vuzp2q_u32(self.0, self.1)] }
    }
}

/// NEON has no product of words. Modulo `2^64`, only the low halves need a widening one.
impl std::ops::Mul for U64x4 {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let ([a, a_high], [b, b_high]) = (self.halves().unzipped(), other.halves().unzipped());
        unsafe {
            let middle = opaque(vmlaq_u32(vmulq_u32(a, b_high), a_high, b));
            Self(
                vmlal_u32(
                    vshll_n_u32::<32>(vget_low_u32(middle)),
                    vget_low_u32(a),
                    vget_low_u32(b),
                ),
                vmlal_high_u32(vshll_high_n_u32::<32>(middle), a, b),
            )
        }
    }
}

impl Floats for F64x4 {
    type Words = U64x4;

    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        store!(self: vst1q_f64, to, 4)
    }
    #[inline(always)]
    fn to_bits(self) -> U64x4 {
        both!(U64x4: vreinterpretq_u64_f64, self)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        both!(Self: vmaxnmq_f64, self, other)
    }
    /// This maximum keeps a NaN, which is not negative.
    #[inline(always)]
    fn all_negative(self) -> bool {
        unsafe { vmaxvq_f64(vmaxq_f64(self.0, self.1)) < 0.0 }
    }
    #[inline(always)]
    fn where_nonzero(self, value: Self) -> Self {
        let is_zero = both!(U64x4: vceqzq_f64, self);
        let kept = both!(U64x4: vbicq_u64, value.to_bits(), is_zero);
        both!(Self: vreinterpretq_f64_u64, kept)
    }
    /// A double is compared where it lies, while a mask would have to move to another register.
    #[inline(always)]
    fn all_zero(self) -> bool {
        let sizes = self.abs();
        unsafe { vaddvq_f64(vaddq_f64(sizes.0, sizes.1)) == 0.0 }
    }
    #[inline(always)]
    fn abs(self) -> Self {
        both!(Self: vabsq_f64, self)
    }
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        both!(Self: vfmaq_f64, self, a, b)
    }
    #[inline(always)]
    fn minus_product(self, a: Self, b: Self) -> Self {
        both!(Self: vfmsq_f64, self, a, b)
    }
    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        let [a, b, c, d, ..] = *rows;
        rows[0] = both!(Self: vzip1q_f64, (a.0, c.0), (b.0, d.0));
        rows[1] = both!(Self: vzip2q_f64, (a.0, c.0), (b.0, d.0));
        rows[2] = both!(Self: vzip1q_f64, (a.1, c.1), (b.1, d.1));
        rows[3] = both!(Self: vzip2q_f64, (a.1, c.1), (b.1, d.1));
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

impl Words for U64x4 {
    #[inline(always)]
    fn store(self, to: &mut [u64]) {
        store!(self: vst1q_u64, to, 4)
    }
}

impl Halves for U32x8 {
    type Words = U64x4;

    #[inline(always)]
    fn store(self, to: &mut [u32]) {
        store!(self: vst1q_u32, to, 8)
    }
    #[inline(always)]
    fn pairs(self) -> U64x4 {
        both!(U64x4: vreinterpretq_u64_u32, self)
    }
    #[inline(always)]
    fn low(self) -> U64x4 {
        let mask = Neon(()).word(u32::MAX.into());
        both!(U64x4: vandq_u64, self.pairs(), mask)
    }
    #[inline(always)]
    fn high(self) -> U64x4 {
        both!(U64x4: vshrq_n_u64::<32>, self.pairs())
    }
    #[inline(always)]
    fn times_minus(self, factor: u32, other: Self) -> [U64x4; 2] {
        let (these, others) = (self.unzipped(), other.unzipped());
        [times_minus(these[0], factor, others[0]), times_minus(these[1], factor, others[1])]
    }
}

/// `a·factor − b` in 64 bits, for signed `a` and `b`.
#[inline(always)]
fn times_minus(a: uint32x4_t, factor: u32, b: uint32x4_t) -> U64x4 {
    unsafe {
        let (a, b, factor) = (vreinterpretq_s32_u32(a), vreinterpretq_s32_u32(b), factor as i32);
        let first = vsubw_s32(vmull_n_s32(vget_low_s32(a), factor), vget_low_s32(b));
        let second = vsubw_high_s32(vmull_high_n_s32(a, factor), b);
        U64x4(vreinterpretq_u64_s64(first), vreinterpretq_u64_s64(second))
    }
}
