//! Prime fields whose elements are held as signed integers in doubles.
//!
//! AVX2, AVX-512 and NEON all have a fused multiply-add of doubles, and none has the upper half of a
//! 64-bit integer product. The portable back end fuses on aarch64, and takes integers elsewhere.

use crate::math::simd::{LanePrime, ROUNDER, Simd};

/// The three largest primes below `2^50` that have roots of unity of order `2^32`.
pub const PRIMES: [u64; 3] = [0x3_fff3_0000_0001, 0x3_ffed_0000_0001, 0x3_ffeb_0000_0001];

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub prime: u64,
    reciprocal: f64,
}

impl Field {
    pub fn new(prime: u64) -> Self {
        debug_assert!((1 << 10..=PRIMES[0]).contains(&prime));
        Self { prime, reciprocal: 1.0 / prime as f64 }
    }

    pub fn mul(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.prime)) as u64
    }

    pub fn pow(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    pub fn inverse(self, a: u64) -> u64 {
        self.pow(a, self.prime - 2)
    }

    /// The element of size at most `p/2` that is congruent to `value`.
    pub fn element(self, value: impl Into<i128>) -> f64 {
        let (value, prime) = (value.into(), i128::from(self.prime));
        let residue =
            if (-prime / 2..prime).contains(&value) { value } else { value.rem_euclid(prime) };
        (if 2 * residue > prime { residue - prime } else { residue }) as i64 as f64
    }

    /// The residue in `0..p` of an element of size at most `8p`.
    #[inline(always)]
    pub fn residue(self, element: f64) -> u64 {
        // By the bits, since a cast saturates and so does not run in vectors.
        let bits = (self.reduce(element) + ROUNDER).to_bits();
        let signed = bits.wrapping_sub(ROUNDER.to_bits()) as i64;
        signed.wrapping_add(signed >> 63 & self.prime as i64) as u64
    }

    /// The scalar form of [`Floats::reduce`](crate::math::simd::Floats::reduce).
    #[inline(always)]
    pub fn reduce(self, element: f64) -> f64 {
        element - (element * self.reciprocal + ROUNDER - ROUNDER) * self.prime as f64
    }

    #[inline(always)]
    pub fn in_lanes<S: Simd>(self, simd: S) -> LanePrime<S::Floats> {
        LanePrime {
            prime: simd.float(self.prime as f64),
            reciprocal: simd.float(self.reciprocal),
            rounder: simd.float(ROUNDER),
        }
    }

    /// Entry `k` is a root of unity of order `2^k`, the square of entry `k + 1`.
    pub fn roots_of_unity(self) -> Vec<u64> {
        let order = (self.prime - 1).trailing_zeros();
        let mut non_square = 2;
        while self.pow(non_square, (self.prime - 1) / 2) == 1 {
            non_square += 1;
        }
        let highest = self.pow(non_square, (self.prime - 1) >> order);
        let squares = std::iter::successors(Some(highest), |&root| Some(self.mul(root, root)));
        let mut roots: Vec<_> = squares.take(order as usize + 1).collect();
        roots.reverse();
        roots
    }
}
