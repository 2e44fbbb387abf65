//! The AVX2 back end.
//!
//! SAFETY, for every block here: a vector exists only through an [`Avx2`], which `detect` alone
//! makes, and each load or store goes through a slice that was just cut to the vector's length.

use std::arch::x86_64::*;

use super::lanes::{fused_modular_arithmetic, operators};
use super::{Floats, Halves, LanePrime, MAX_LANES, Simd, Words};

#[derive(Clone, Copy, Debug)]
pub struct Avx2 {
    /// Intel's cores have three vector units, and AMD's four.
    is_intel: bool,
}
#[derive(Clone, Copy)]
pub struct F64x4(__m256d);
#[derive(Clone, Copy)]
pub struct U64x4(__m256i);
#[derive(Clone, Copy)]
pub struct U32x8(__m256i);

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi2");
        // Only AMD's cores have SSE4a.
        present.then(|| Self { is_intel: !is_x86_feature_detected!("sse4a") })
    }

    /// This back end with the loops for the other maker's cores.
    #[cfg(test)]
    pub fn for_other_maker(self) -> Self {
        Self { is_intel: !self.is_intel }
    }
}

impl Simd for Avx2 {
    const LANES: usize = 4;
    const IS_FUSED: bool = true;
    type Floats = F64x4;
    type Words = U64x4;
    type Halves = U32x8;

    #[inline(always)]
    fn float(self, value: f64) -> F64x4 {
        F64x4(unsafe { _mm256_set1_pd(value) })
    }
    #[inline(always)]
    fn word(self, value: u64) -> U64x4 {
        U64x4(unsafe { _mm256_set1_epi64x(value as i64) })
    }
    #[inline(always)]
    fn half(self, value: u32) -> U32x8 {
        U32x8(unsafe { _mm256_set1_epi32(value as i32) })
    }
    #[inline(always)]
    fn nearest(self, value: F64x4) -> F64x4 {
        F64x4(unsafe { _mm256_round_pd::<_MM_FROUND_NO_EXC>(value.0) })
    }
    #[inline(always)]
    fn floats(self, from: &[f64]) -> F64x4 {
        F64x4(unsafe { _mm256_loadu_pd(from[..4].as_ptr()) })
    }
    #[inline(always)]
    fn floats_of(self, from: &[i16]) -> F64x4 {
        F64x4(unsafe {
            _mm256_cvtepi32_pd(_mm_cvtepi16_epi32(_mm_loadu_si64(from[..4].as_ptr().cast())))
        })
    }
    #[inline(always)]
    fn words(self, from: &[u64]) -> U64x4 {
        U64x4(unsafe { _mm256_loadu_si256(from[..4].as_ptr().cast()) })
    }
    #[inline(always)]
    fn halves(self, from: &[u32]) -> U32x8 {
        U32x8(unsafe { _mm256_loadu_si256(from[..8].as_ptr().cast()) })
    }
    #[inline(always)]
    fn has_spare_loads(self) -> bool {
        self.is_intel
    }
    #[inline(always)]
    fn halves_near(self, [first, second]: [U32x8; 2], _: &[u32], skipped: usize) -> U32x8 {
        unsafe {
            U32x8(match skipped {
                1 => _mm256_alignr_epi8::<4>(second.0, first.0),
                2 => _mm256_alignr_epi8::<8>(second.0, first.0),
                3 => _mm256_alignr_epi8::<12>(second.0, first.0),
                _ => first.0,
            })
        }
    }
    #[inline(always)]
    fn pin(self, words: U64x4) -> U64x4 {
        U64x4(unsafe { through_register(words.0) })
    }
    #[inline(always)]
    fn pin_halves(self, halves: U32x8) -> U32x8 {
        U32x8(unsafe { through_register(halves.0) })
    }
}

/// The compiler cannot see through the empty block, so it cannot delay computing the vector past
/// it.
#[inline]
#[target_feature(enable = "avx")]
fn through_register(mut vector: __m256i) -> __m256i {
    unsafe {
        std::arch::asm!("/* {0} */", inout(ymm_reg) vector, options(nomem, nostack, preserves_flags));
    }
    vector
}

/// `value` in every lane. If the compiler knew it, it would make several operations of one product.
#[inline]
#[target_feature(enable = "avx")]
fn unknown(value: u32) -> __m256i {
    let mut vector = _mm256_set1_epi32(value as i32);
    unsafe {
        std::arch::asm!("/* {0} */", inout(ymm_reg) vector, options(pure, nomem, nostack, preserves_flags));
    }
    vector
}

operators!(F64x4: Add add _mm256_add_pd, Sub sub _mm256_sub_pd);
operators!(F64x4: Mul mul _mm256_mul_pd, Div div _mm256_div_pd);
operators!(U64x4: Add add _mm256_add_epi64, Sub sub _mm256_sub_epi64);
operators!(U32x8: Add add _mm256_add_epi32, Sub sub _mm256_sub_epi32);

impl std::ops::Mul for U64x4 {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        unsafe {
            let first = _mm256_mul_epu32(_mm256_srli_epi64::<32>(self.0), other.0);
            let second = _mm256_mul_epu32(self.0, _mm256_srli_epi64::<32>(other.0));
            let middle = _mm256_slli_epi64::<32>(_mm256_add_epi64(first, second));
            Self(_mm256_add_epi64(_mm256_mul_epu32(self.0, other.0), middle))
        }
    }
}

impl Floats for F64x4 {
    type Words = U64x4;

    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        unsafe { _mm256_storeu_pd(to[..4].as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn to_bits(self) -> U64x4 {
        U64x4(unsafe { _mm256_castpd_si256(self.0) })
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(unsafe { _mm256_max_pd(self.0, other.0) })
    }
    #[inline(always)]
    fn all_negative(self) -> bool {
        unsafe {
            _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, _mm256_setzero_pd())) == 0xf
        }
    }
    #[inline(always)]
    fn where_nonzero(self, value: Self) -> Self {
        unsafe {
            let nonzero = _mm256_cmp_pd::<_CMP_NEQ_UQ>(self.0, _mm256_setzero_pd());
            Self(_mm256_and_pd(nonzero, value.0))
        }
    }
    #[inline(always)]
    fn all_zero(self) -> bool {
        unsafe {
            _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_NEQ_UQ>(self.0, _mm256_setzero_pd())) == 0
        }
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(unsafe { _mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0) })
    }
    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        unsafe {
            let [a, b, c, d, ..] = *rows;
            let even = [_mm256_unpacklo_pd(a.0, b.0), _mm256_unpacklo_pd(c.0, d.0)];
            let odd = [_mm256_unpackhi_pd(a.0, b.0), _mm256_unpackhi_pd(c.0, d.0)];
            rows[0].0 = _mm256_permute2f128_pd::<0x20>(even[0], even[1]);
            rows[1].0 = _mm256_permute2f128_pd::<0x20>(odd[0], odd[1]);
            rows[2].0 = _mm256_permute2f128_pd::<0x31>(even[0], even[1]);
            rows[3].0 = _mm256_permute2f128_pd::<0x31>(odd[0], odd[1]);
        }
    }
    fused_modular_arithmetic!(_mm256_fmadd_pd, _mm256_fmsub_pd, _mm256_fnmadd_pd);
}

impl Words for U64x4 {
    #[inline(always)]
    fn store(self, to: &mut [u64]) {
        unsafe { _mm256_storeu_si256(to[..4].as_mut_ptr().cast(), self.0) }
    }
}

impl Halves for U32x8 {
    type Words = U64x4;

    #[inline(always)]
    fn store(self, to: &mut [u32]) {
        unsafe { _mm256_storeu_si256(to[..8].as_mut_ptr().cast(), self.0) }
    }
    #[inline(always)]
    fn pairs(self) -> U64x4 {
        U64x4(self.0)
    }
    #[inline(always)]
    fn low(self) -> U64x4 {
        U64x4(unsafe { _mm256_blend_epi32::<0x55>(_mm256_setzero_si256(), self.0) })
    }
    #[inline(always)]
    fn high(self) -> U64x4 {
        U64x4(unsafe { _mm256_srli_epi64::<32>(self.0) })
    }
    #[inline(always)]
    fn times_minus(self, factor: u32, other: Self) -> [U64x4; 2] {
        unsafe {
            let (factor, one) = (unknown(factor), unknown(1));
            [
                U64x4(_mm256_mul_epi32(self.0, factor)) - U64x4(_mm256_mul_epi32(other.0, one)),
                U64x4(_mm256_mul_epi32(self.high().0, factor))
                    - U64x4(_mm256_mul_epi32(other.high().0, one)),
            ]
        }
    }
}
