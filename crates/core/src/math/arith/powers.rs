//! Sums of powers, and the vectors of three numbers that go with `1`, `d` and `d²`.
//!
//! All of it is exact modulo `2^256`, with negative numbers wrapped. Only a final result has to fit.

use std::array::from_fn;
use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

use crate::base::number::U256;

pub fn signed(value: i128) -> U256 {
    let high = (value >> 127) as u64;
    U256::from_limbs([value as u64, (value >> 64) as u64, high, high])
}

/// Divides a multiple of three, by the inverse of 3 modulo `2^256`.
pub fn third(value: U256) -> U256 {
    const TENS: u64 = 0xaaaa_aaaa_aaaa_aaaa;
    value * U256::from_limbs([TENS + 1, TENS, TENS, TENS])
}

/// `[Σ 1, Σ d, Σ d²]` over `1 ≤ d ≤ last`.
pub fn power_sums(last: u64) -> Triple {
    let first = U256::from(u128::from(last) * u128::from(last + 1) / 2);
    Triple([U256::from(last), first, third(first * U256::from(2 * last + 1))])
}

/// Three numbers that go with `1`, `d` and `d²`. Arithmetic is entry by entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Triple(pub [U256; 3]);

impl Triple {
    /// `factor·[1, d, d²]`, for `d < 2^56`.
    pub fn powers(factor: i8, d: u64) -> Self {
        let (factor, d) = (i128::from(factor), i128::from(d));
        Self([factor, factor * d, factor * d * d].map(signed))
    }
}

impl Add for Triple {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] + other.0[k]))
    }
}

impl Sub for Triple {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] - other.0[k]))
    }
}

impl Mul for Triple {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] * other.0[k]))
    }
}

impl Sum for Triple {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}
