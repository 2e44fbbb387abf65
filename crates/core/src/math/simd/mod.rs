//! The vector back ends and their run-time choice. This module has `unsafe` code.
//!
//! An algorithm is written once, generic over [`Simd`] and `#[inline(always)]`. [`dispatch!`]
//! wraps it in one shell per back end, compiled with that back end's instructions. A value of a
//! `Simd` type exists only once the processor is known to have them, and vectors come only from
//! such a value, so every vector operation is safe to call.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub(crate) mod environment;
mod lanes;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
#[cfg(target_feature = "relaxed-simd")]
mod relaxed;
#[cfg(test)]
mod tests;

pub use lanes::{
    Floats, Halves, LANE_NUMBERS, Lane, LanePrime, MAX_LANES, ROUNDER, Simd, Words, half_of_word,
};

pub use portable::Portable;

/// A back end that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Isa {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(neon::Neon),
    #[cfg(target_feature = "relaxed-simd")]
    Relaxed(relaxed::Relaxed),
}

impl Isa {
    pub const PORTABLE: Isa = Isa::Portable(Portable);

    /// Every back end of this processor, slowest first.
    pub fn available() -> Vec<Isa> {
        let found = [
            Some(Isa::PORTABLE),
            #[cfg(all(test, target_arch = "x86_64"))]
            avx2::Avx2::detect().map(|simd| Isa::Avx2(simd.for_other_maker())),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Isa::Avx2),
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(Isa::Avx512),
            #[cfg(target_arch = "aarch64")]
            neon::Neon::detect().map(Isa::Neon),
            #[cfg(target_feature = "relaxed-simd")]
            relaxed::Relaxed::detect().map(Isa::Relaxed),
        ];
        found.into_iter().flatten().collect()
    }

    pub fn fastest() -> Isa {
        Isa::available().pop().unwrap_or(Isa::PORTABLE)
    }

    pub fn name(self) -> &'static str {
        match self {
            Isa::Portable(_) => "portable",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(_) => "neon",
            #[cfg(target_feature = "relaxed-simd")]
            Isa::Relaxed(_) => "relaxed",
        }
    }

    /// The number of 64-bit lanes in a vector.
    pub fn lanes(self) -> usize {
        fn count<S: Simd>(_: S) -> usize {
            S::LANES
        }
        dispatch!(fn lanes = count() -> usize);
        lanes(self)
    }

    /// [`Simd::IS_FUSED`].
    pub fn is_fused(self) -> bool {
        fn ask<S: Simd>(_: S) -> bool {
            S::IS_FUSED
        }
        dispatch!(fn is_fused = ask() -> bool);
        is_fused(self)
    }
}

/// Hints that `values[index]`, which need not exist, is wanted soon.
#[inline(always)]
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), expect(unused_variables))]
pub fn prefetch<T>(values: &[T], index: usize) {
    // SAFETY: every x86-64 has the instruction, and it takes any address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(values.as_ptr().wrapping_add(index).cast());
    }
    // SAFETY: likewise for every aarch64.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        let address = values.as_ptr().wrapping_add(index).addr();
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) address, options(nomem, nostack, preserves_flags));
    }
}

/// [`prefetch`] into the first-level cache, on x86. A load that straddles two lines is slow on Intel's
/// cores unless both are there.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub fn prefetch_near<T>(values: &[T], index: usize) {
    // SAFETY: as in `prefetch`.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().wrapping_add(index).cast());
    }
}

/// `dispatch!(fn name = generic(args) -> R)` defines `name(isa, args)`, which calls
/// `generic(simd, args)` on the back end `isa`.
macro_rules! dispatch {
    ($(#[$doc:meta])* $vis:vis fn $name:ident = $($generic:ident)::+ $(::<$($with:tt),+>)?
        ($($arg:ident: $ty:ty),* $(,)?) $(-> $ret:ty)?) => {
        $crate::math::simd::dispatch!(@shells $(#[$doc])* $vis $name
            [$($generic)::+ $(::<$($with),+>)?] ($($arg: $ty),*) $($ret)?);
    };
    (@shells $(#[$doc:meta])* $vis:vis $name:ident [$generic:path]
        ($($arg:ident: $ty:ty),*) $($ret:ty)?) => {
        $(#[$doc])*
        #[allow(unsafe_code)]
        $vis fn $name(isa: $crate::math::simd::Isa, $($arg: $ty),*) $(-> $ret)? {
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma,bmi2")]
            fn avx2(simd: impl $crate::math::simd::Simd, $($arg: $ty),*) $(-> $ret)? {
                $generic(simd, $($arg),*)
            }
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx512bw,bmi2")]
            fn avx512(simd: impl $crate::math::simd::Simd, $($arg: $ty),*) $(-> $ret)? {
                $generic(simd, $($arg),*)
            }
            // These two need no features. As functions of their own, `benches/model_neon.py` can
            // tell their loops apart.
            #[cfg(target_arch = "aarch64")]
            #[inline(never)]
            fn neon(simd: impl $crate::math::simd::Simd, $($arg: $ty),*) $(-> $ret)? {
                $generic(simd, $($arg),*)
            }
            // Inlined, a relaxed product might be hoisted into the path of a browser that has none.
            #[cfg_attr(any(target_arch = "aarch64", target_feature = "relaxed-simd"), inline(never))]
            fn portable(simd: impl $crate::math::simd::Simd, $($arg: $ty),*) $(-> $ret)? {
                $generic(simd, $($arg),*)
            }
            match isa {
                $crate::math::simd::Isa::Portable(simd) => portable(simd, $($arg),*),
                #[cfg(target_arch = "aarch64")]
                $crate::math::simd::Isa::Neon(simd) => neon(simd, $($arg),*),
                #[cfg(target_feature = "relaxed-simd")]
                $crate::math::simd::Isa::Relaxed(simd) => portable(simd, $($arg),*),
                // SAFETY: `simd` was made by detecting the features that the shell enables.
                #[cfg(target_arch = "x86_64")]
                $crate::math::simd::Isa::Avx2(simd) => unsafe { avx2(simd, $($arg),*) },
                // SAFETY: as above.
                #[cfg(target_arch = "x86_64")]
                $crate::math::simd::Isa::Avx512(simd) => unsafe { avx512(simd, $($arg),*) },
            }
        }
    };
}
pub(crate) use dispatch;
