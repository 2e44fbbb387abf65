//! The butterflies of two and of four points, with their lazy reductions.
//!
//! Sizes below are in units of `p`. A factor has size 0.5, or 0.57 when formed on the fly, so by
//! the contract of `mul_mod` its product with `x` needs `x ≤ 4` (3.5) and is at most `0.5 + x/8`
//! (`0.5 + x/7`). Forward layers take and give at most 2.2, and the last gives 1.4. Inverse layers
//! take and give at most 1.

use std::ops::{Add, Sub};

use crate::math::simd::{Floats, LanePrime, Simd};

pub(super) const FORWARD: bool = true;
pub(super) const INVERSE: bool = false;

/// Two vectors in step. A butterfly is a long chain of dependent operations, and the processor does
/// not look far enough ahead to overlap two of them by itself.
#[derive(Clone, Copy)]
pub(super) struct Tandem<F>(pub F, pub F);

impl<F: Floats> Tandem<F> {
    #[inline(always)]
    fn reduce(self, m: LanePrime<F>) -> Self {
        Self(self.0.reduce(m), self.1.reduce(m))
    }
    #[inline(always)]
    pub fn mul_mod(self, other: Self, m: LanePrime<F>) -> Self {
        Self(self.0.mul_mod(other.0, m), self.1.mul_mod(other.1, m))
    }
    #[inline(always)]
    fn mul_mod_fixed(self, other: Self, m: LanePrime<F>) -> Self {
        Self(self.0.mul_mod_fixed(other.0, m), self.1.mul_mod_fixed(other.1, m))
    }
    #[inline(always)]
    pub fn store(self, to: &mut [f64], [first, second]: [usize; 2]) {
        self.0.store(&mut to[first..]);
        self.1.store(&mut to[second..]);
    }
}

impl<F: Floats> Add for Tandem<F> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl<F: Floats> Sub for Tandem<F> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(
    simd: S,
    from: &[f64],
    [first, second]: [usize; 2],
) -> Tandem<S::Floats> {
    Tandem(simd.floats(&from[first..]), simd.floats(&from[second..]))
}

#[inline(always)]
pub(super) fn spread<S: Simd>(simd: S, first: f64, second: f64) -> Tandem<S::Floats> {
    Tandem(simd.float(first), simd.float(second))
}

/// One layer. The sizes of its results, forward: `0.5 + (0.5 + 2.2/7) < 1.4`. Inverse:
/// `0.5 + 2/7 < 1`.
#[inline(always)]
pub(super) fn two_point<F: Floats, const DIRECTION: bool>(
    [a, b]: [Tandem<F>; 2],
    w: Tandem<F>,
    m: LanePrime<F>,
) -> [Tandem<F>; 2] {
    if DIRECTION == FORWARD {
        let (b, a) = (b.mul_mod(w, m), a.reduce(m));
        [a + b, a - b]
    } else {
        let difference = (a - b).mul_mod(w, m);
        [(a + b).reduce(m), difference]
    }
}

/// Two layers at once, with the factors of a block and of its two children.
///
/// Forward: `c` and `d` become 0.78, so `b ± d` is 2.98 and its product 0.88, and the results are
/// `0.5 + 0.78 + 0.88 < 2.2`. Inverse: the largest product takes 4 and gives 1.
#[inline(always)]
pub(super) fn four_point<F: Floats, const DIRECTION: bool>(
    [a, b, c, d]: [Tandem<F>; 4],
    [w, left, right]: [Tandem<F>; 3],
    m: LanePrime<F>,
) -> [Tandem<F>; 4] {
    if DIRECTION == FORWARD {
        let (d, c, a) = (d.mul_mod_fixed(w, m), c.mul_mod_fixed(w, m), a.reduce(m));
        let (b, d) = ((b + d).mul_mod_fixed(left, m), (b - d).mul_mod_fixed(right, m));
        [a + c + b, a + c - b, a - c + d, a - c - d]
    } else {
        let (b, d, a, c) =
            ((a - b).mul_mod_fixed(left, m), (c - d).mul_mod_fixed(right, m), a + b, c + d);
        let (third, first) = ((a - c).mul_mod_fixed(w, m), (a + c).reduce(m));
        let fourth = (b - d).mul_mod_fixed(w, m);
        [first, (b + d).reduce(m), third, fourth]
    }
}
