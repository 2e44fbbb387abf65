//! The AVX-512 back end.
//!
//! SAFETY, for every block here: a vector exists only through an [`Avx512`], which `detect` alone
//! makes, and each load or store goes through a slice that was just cut to the vector's length.

use std::arch::x86_64::*;

use super::lanes::{fused_modular_arithmetic, operators};
use super::{Floats, Halves, LanePrime, MAX_LANES, Simd, Words};

#[derive(Clone, Copy, Debug)]
pub struct Avx512(());
#[derive(Clone, Copy)]
pub struct F64x8(__m512d);
#[derive(Clone, Copy)]
pub struct U64x8(__m512i);
#[derive(Clone, Copy)]
pub struct U32x16(__m512i);

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("bmi2");
        present.then_some(Self(()))
    }
}

impl Simd for Avx512 {
    const LANES: usize = 8;
    const IS_FUSED: bool = true;
    type Floats = F64x8;
    type Words = U64x8;
    type Halves = U32x16;

    #[inline(always)]
    fn float(self, value: f64) -> F64x8 {
        F64x8(unsafe { _mm512_set1_pd(value) })
    }
    #[inline(always)]
    fn word(self, value: u64) -> U64x8 {
        U64x8(unsafe { _mm512_set1_epi64(value as i64) })
    }
    #[inline(always)]
    fn half(self, value: u32) -> U32x16 {
        U32x16(unsafe { _mm512_set1_epi32(value as i32) })
    }
    #[inline(always)]
    fn nearest(self, value: F64x8) -> F64x8 {
        F64x8(unsafe { _mm512_roundscale_pd::<_MM_FROUND_NO_EXC>(value.0) })
    }
    #[inline(always)]
    fn floats(self, from: &[f64]) -> F64x8 {
        F64x8(unsafe { _mm512_loadu_pd(from[..8].as_ptr()) })
    }
    #[inline(always)]
    fn floats_of(self, from: &[i16]) -> F64x8 {
        F64x8(unsafe {
            _mm512_cvtepi32_pd(_mm256_cvtepi16_epi32(_mm_loadu_si128(from[..8].as_ptr().cast())))
        })
    }
    #[inline(always)]
    fn words(self, from: &[u64]) -> U64x8 {
        U64x8(unsafe { _mm512_loadu_si512(from[..8].as_ptr().cast()) })
    }
    #[inline(always)]
    fn halves(self, from: &[u32]) -> U32x16 {
        U32x16(unsafe { _mm512_loadu_si512(from[..16].as_ptr().cast()) })
    }
    #[inline(always)]
    fn halves_across(self, first: U32x16, second: U32x16, skipped: usize) -> U32x16 {
        macro_rules! shuffles {
            ($($skipped:literal)+) => {
                match skipped {
                    $($skipped => U32x16(unsafe { _mm512_alignr_epi32::<$skipped>(second.0, first.0) }),)+
                    _ => second,
                }
            };
        }
        shuffles!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    }
    #[inline(always)]
    fn pin(self, words: U64x8) -> U64x8 {
        U64x8(unsafe { through_register(words.0) })
    }
    #[inline(always)]
    fn pin_halves(self, halves: U32x16) -> U32x16 {
        U32x16(unsafe { through_register(halves.0) })
    }
}

/// The compiler cannot see through the empty block, so it cannot delay computing the vector past
/// it.
#[inline]
#[target_feature(enable = "avx512f")]
fn through_register(mut vector: __m512i) -> __m512i {
    unsafe {
        std::arch::asm!("/* {0} */", inout(zmm_reg) vector, options(nomem, nostack, preserves_flags));
    }
    vector
}

/// `value` in every lane. If the compiler knew it, it would make several operations of one product.
#[inline]
#[target_feature(enable = "avx512f")]
fn unknown(value: u32) -> __m512i {
    let mut vector = _mm512_set1_epi32(value as i32);
    unsafe {
        std::arch::asm!("/* {0} */", inout(zmm_reg) vector, options(pure, nomem, nostack, preserves_flags));
    }
    vector
}

operators!(F64x8: Add add _mm512_add_pd, Sub sub _mm512_sub_pd);
operators!(F64x8: Mul mul _mm512_mul_pd, Div div _mm512_div_pd);
operators!(U64x8: Add add _mm512_add_epi64, Sub sub _mm512_sub_epi64);
operators!(U32x16: Add add _mm512_add_epi32, Sub sub _mm512_sub_epi32);
operators!(U64x8: Mul mul _mm512_mullo_epi64);

impl Floats for F64x8 {
    type Words = U64x8;

    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        unsafe { _mm512_storeu_pd(to[..8].as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn to_bits(self) -> U64x8 {
        U64x8(unsafe { _mm512_castpd_si512(self.0) })
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(unsafe { _mm512_max_pd(self.0, other.0) })
    }
    #[inline(always)]
    fn all_negative(self) -> bool {
        unsafe { _mm512_cmplt_pd_mask(self.0, _mm512_setzero_pd()) == 0xff }
    }
    #[inline(always)]
    fn where_nonzero(self, value: Self) -> Self {
        unsafe {
            let nonzero = _mm512_cmpneq_pd_mask(self.0, _mm512_setzero_pd());
            Self(_mm512_maskz_mov_pd(nonzero, value.0))
        }
    }
    #[inline(always)]
    fn all_zero(self) -> bool {
        unsafe { _mm512_cmpneq_pd_mask(self.0, _mm512_setzero_pd()) == 0 }
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(unsafe { _mm512_abs_pd(self.0) })
    }
    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        // Interleaving row i with row i + 4 rotates the six bits of (row, lane) by one place.
        unsafe {
            let low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
            let high = _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15);
            for _ in 0..3 {
                let old = *rows;
                for i in 0..4 {
                    rows[2 * i].0 = _mm512_permutex2var_pd(old[i].0, low, old[i + 4].0);
                    rows[2 * i + 1].0 = _mm512_permutex2var_pd(old[i].0, high, old[i + 4].0);
                }
            }
        }
    }
    fused_modular_arithmetic!(_mm512_fmadd_pd, _mm512_fmsub_pd, _mm512_fnmadd_pd);
}

impl Words for U64x8 {
    #[inline(always)]
    fn store(self, to: &mut [u64]) {
        unsafe { _mm512_storeu_si512(to[..8].as_mut_ptr().cast(), self.0) }
    }
}

impl Halves for U32x16 {
    type Words = U64x8;

    #[inline(always)]
    fn store(self, to: &mut [u32]) {
        unsafe { _mm512_storeu_si512(to[..16].as_mut_ptr().cast(), self.0) }
    }
    #[inline(always)]
    fn pairs(self) -> U64x8 {
        U64x8(self.0)
    }
    #[inline(always)]
    fn low(self) -> U64x8 {
        U64x8(unsafe { _mm512_maskz_mov_epi32(0x5555, self.0) })
    }
    #[inline(always)]
    fn high(self) -> U64x8 {
        U64x8(unsafe { _mm512_srli_epi64::<32>(self.0) })
    }
    #[inline(always)]
    fn times_minus(self, factor: u32, other: Self) -> [U64x8; 2] {
        unsafe {
            let (factor, one) = (unknown(factor), unknown(1));
            [
                U64x8(_mm512_mul_epi32(self.0, factor)) - U64x8(_mm512_mul_epi32(other.0, one)),
                U64x8(_mm512_mul_epi32(self.high().0, factor))
                    - U64x8(_mm512_srai_epi64::<32>(other.0)),
            ]
        }
    }
}
