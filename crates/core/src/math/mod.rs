//! Vectors, arithmetic functions and polynomials.

pub(crate) mod arith;
pub(crate) mod asymptotic;
pub(crate) mod buffer;
pub(crate) mod fft;
pub(crate) mod poly;
pub(crate) mod simd;
