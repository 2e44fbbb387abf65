//! Exact sums of polynomials in vectors of integers, however far they pass a word.
//!
//! Each term is evaluated modulo `2^64`, in doubles for the upper bits, and in absolute values,
//! which bound the rounding of those doubles. A large term is also evaluated modulo a prime.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use std::ops::{Add, Mul, Sub};

use crate::base::number::U256;
use crate::engines::euclid::lanes::{to_doubled_word, to_word};
use crate::engines::euclid::plain::Arithmetic;
use crate::engines::euclid::split::{SPLIT_BITS, SplitSum};
use crate::math::arith::signed;
use crate::math::poly::{Field, PRIMES};
use crate::math::simd::{Floats, LanePrime, MAX_LANES, ROUNDER, Simd, Words};

const PRIME: u64 = PRIMES[0];
/// The prime is `c·2^32 + 1`, so the inverse of `2^64` is `c²`.
const OVER_WORD: i128 = (PRIME as i128 >> 32).pow(2);
const MAX_NARROW: f64 = (1_u64 << 45) as f64;
/// A term of this size is large.
const LARGE: f64 = (1_u128 << 94) as f64;
/// The most roundings within a term and in the total of the lanes.
const ROUNDINGS: f64 = 40.0;
/// The most error that a word makes up for, and that a word and the prime do.
const MAX_ERRORS: [f64; 2] = [(1_u64 << 62) as f64, (1_u128 << 112) as f64];

/// `OUT` polynomials in `IN` integers below `2^51`, of at most 32 operations.
pub(super) trait Polynomials<const IN: usize, const OUT: usize> {
    fn at<R: Arithmetic>(numbers: [R; IN]) -> [R; OUT];
}

/// An upper bound of absolute values.
#[derive(Clone, Copy)]
struct Size<F>(F);

/// Integers that are no larger than the prime.
#[derive(Clone, Copy)]
struct Residue<F>(F, LanePrime<F>);

macro_rules! operators {
    ($ring:ident, $($operator:ident $method:ident |$a:ident, $b:ident| $result:expr),+) => {$(
        impl<F: Floats> $operator for $ring<F> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $result
            }
        }
    )+};
}
operators!(Size,
    Add add |a, b| Size(a.0.add(b.0)),
    Sub sub |a, b| Size(a.0.add(b.0)),
    Mul mul |a, b| Size(a.0.mul(b.0))
);
operators!(Residue,
    Add add |a, b| Residue(a.0.add(b.0).reduce(a.1), a.1),
    Sub sub |a, b| Residue(a.0.sub(b.0).reduce(a.1), a.1),
    Mul mul |a, b| Residue(a.0.mul_mod(b.0, a.1), a.1)
);

/// The sums of the small terms, or of the large ones.
#[derive(Clone, Copy)]
struct Shadowed<S: Simd, const OUT: usize> {
    low: [S::Words; OUT],
    rounded: [S::Floats; OUT],
    size: S::Floats,
    terms: u32,
}

impl<S: Simd, const OUT: usize> Shadowed<S, OUT> {
    #[inline(always)]
    fn add(&mut self, low: [S::Words; OUT], rounded: [S::Floats; OUT], size: S::Floats) {
        for at in 0..OUT {
            self.low[at] = self.low[at] + low[at];
            self.rounded[at] = self.rounded[at] + rounded[at];
        }
        (self.size, self.terms) = (self.size + size, self.terms + 1);
    }

    #[inline(always)]
    fn total(&self, at: usize) -> Total {
        let mut words = [0; MAX_LANES];
        self.low[at].store(&mut words);
        let [rounded, size] = [lanes(self.rounded[at]), lanes(self.size)];
        let roundings = ROUNDINGS + f64::from(self.terms);
        Total {
            low: words.into_iter().fold(0, u64::wrapping_add),
            rounded: rounded.iter().sum(),
            error: size.iter().sum::<f64>() * roundings * (f64::EPSILON / 2.0),
        }
    }
}

#[inline(always)]
fn lanes(vector: impl Floats) -> [f64; MAX_LANES] {
    let mut lanes = [0.0; MAX_LANES];
    vector.store(&mut lanes);
    lanes
}

/// An integer that is `low` modulo `2^64`, and within `error` of `rounded`.
#[derive(Clone, Copy)]
struct Total {
    low: u64,
    rounded: f64,
    error: f64,
}

impl Total {
    /// The integer, for an error below `2^63`, unless a fault has put it too far from its double.
    fn by_word(self) -> Option<U256> {
        let near = self.rounded as i128;
        let difference = self.low.wrapping_sub(near as u64) as i64;
        (difference.unsigned_abs() as f64 <= self.error)
            .then(|| signed(near) + signed(difference.into()))
    }

    /// Likewise for an error below `2^113`, with the integer's `residue`.
    fn by_prime(self, residue: i128) -> Option<U256> {
        let (word, prime) = ((1_u128 << 64) as f64, i128::from(PRIME));
        let near = (self.rounded / word) as i128;
        let high = (residue - i128::from(self.low)) * OVER_WORD;
        let difference = (high - near % prime + prime / 2).rem_euclid(prime) - prime / 2;
        (difference.abs() as f64 <= self.error / word + 2.0)
            .then(|| ((signed(near) + signed(difference)) << 64) + U256::from(self.low))
    }
}

#[derive(Clone, Copy)]
pub(super) struct WideSums<S: Simd, const OUT: usize> {
    simd: S,
    small: Shadowed<S, OUT>,
    large: Shadowed<S, OUT>,
    /// Of the large terms.
    residues: [S::Floats; OUT],
    /// One, unless a test narrows the words.
    scale: f64,
}

impl<S: Simd, const OUT: usize> WideSums<S, OUT> {
    #[inline(always)]
    pub fn new(simd: S, scale: f64) -> Self {
        let zero = simd.float(0.0);
        let none =
            Shadowed { low: [simd.word(0); OUT], rounded: [zero; OUT], size: zero, terms: 0 };
        Self { simd, small: none, large: none, residues: [zero; OUT], scale }
    }

    /// Whether [split sums](SplitSum) take products whose factors' sizes add up to `size`. Those
    /// products add up to less than `2^88`.
    #[inline(always)]
    pub fn is_narrow(&self, size: S::Floats) -> bool {
        S::IS_FUSED && (size - self.simd.float(MAX_NARROW * self.scale)).all_negative()
    }

    /// Adds twice each of `sums`.
    #[inline(always)]
    pub fn add_twice(&mut self, sums: [SplitSum<S>; OUT]) {
        let (simd, mut size) = (self.simd, self.simd.float(0.0));
        let (mut low, mut rounded) = ([simd.word(0); OUT], [size; OUT]);
        for at in 0..OUT {
            low[at] = sums[at].high_word(simd) * simd.word(2 << SPLIT_BITS)
                + to_doubled_word(simd, sums[at].low + simd.float(ROUNDER / 2.0));
            rounded[at] = sums[at].rounded(simd) * simd.float(2.0);
            size = size + rounded[at].abs();
        }
        self.small.add(low, rounded, size);
    }

    #[inline(always)]
    pub fn add<const IN: usize, P: Polynomials<IN, OUT>>(&mut self, numbers: [S::Floats; IN]) {
        let simd = self.simd;
        let (mut words, mut sizes) = ([simd.word(0); IN], [Size(numbers[0]); IN]);
        for at in 0..IN {
            debug_assert!((numbers[at].abs() - simd.float((1_u64 << 51) as f64)).all_negative());
            words[at] = to_word(simd, numbers[at] + simd.float(ROUNDER));
            sizes[at] = Size(numbers[at].abs());
        }
        let (low, rounded, sizes) = (P::at(words), P::at(numbers), P::at(sizes));
        let mut size = sizes[0];
        for at in 1..OUT {
            size = size + sizes[at];
        }
        if (size.0 - simd.float(LARGE * self.scale * self.scale)).all_negative() {
            return self.small.add(low, rounded, size.0);
        }
        self.large.add(low, rounded, size.0);
        let prime = Field::new(PRIME).in_lanes(simd);
        let mut residues = [Residue(numbers[0], prime); IN];
        for at in 0..IN {
            residues[at].0 = numbers[at].reduce(prime);
        }
        let residues = P::at(residues);
        for at in 0..OUT {
            self.residues[at] = (self.residues[at] + residues[at].0).reduce(prime);
        }
    }

    /// The sum `at` over its `divisor`, unless it is too large to be known or shows a fault.
    #[inline(always)]
    pub fn exact(&self, at: usize, divisor: u64) -> Option<U256> {
        let small = self.small.total(at);
        let large =
            (self.large.terms > 0).then_some((self.large.total(at), lanes(self.residues[at])));
        exact(small, large, self.scale * self.scale, divisor)
    }
}

fn exact(
    small: Total,
    large: Option<(Total, [f64; MAX_LANES])>,
    scale: f64,
    divisor: u64,
) -> Option<U256> {
    let mut sum = small.by_word().filter(|_| small.error < MAX_ERRORS[0] * scale)?;
    if let Some((large, residues)) = large {
        let residue = residues.iter().map(|&lane| lane as i128).sum();
        sum += large.by_prime(residue).filter(|_| large.error < MAX_ERRORS[1] * scale)?;
    }
    let (quotient, rest) = sum.div_rem(U256::from(divisor));
    rest.is_zero().then_some(quotient)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::simd::Portable;

    struct ThriceProduct;

    impl Polynomials<4, 1> for ThriceProduct {
        fn at<R: Arithmetic>([a, b, c, d]: [R; 4]) -> [R; 1] {
            let product = (a * b - c) * c * d;
            [product + product + product]
        }
    }

    #[test]
    fn sums_are_exact_up_to_their_limit_and_show_a_flipped_bit() {
        let mut random = fastrand::Rng::with_seed(6);
        for bits in 1..=50 {
            let (mut sums, mut expected) = (WideSums::new(Portable, 1.0), U256::ZERO);
            for _ in 0..100 {
                let shift = random.u32(..bits);
                let numbers = [(); 4].map(|()| 2 + (random.u64(1 << bits..2 << bits) >> shift) / 2);
                sums.add::<4, ThriceProduct>(numbers.map(|number| Portable.float(number as f64)));
                expected += ThriceProduct::at(numbers.map(U256::from))[0] * U256::from(4);
            }
            let found = sums.exact(0, 3).map(|sum| sum * U256::from(3));
            assert!(found == Some(expected) || found.is_none() && bits > 37, "{bits}");
            for bit in 0..64 {
                let mut struck = sums;
                let low = if bits > 25 { &mut struck.large.low } else { &mut struck.small.low };
                low[0] += Portable.words(&[1 << bit, 0, 0, 0]);
                assert_eq!(struck.exact(0, 3), None, "{bits} {bit}");
            }
        }
    }
}
