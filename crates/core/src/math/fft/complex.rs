//! Complex numbers in vectors and in arrays.

use std::ops::{Add, Mul, Sub};

use rayon::prelude::*;

use crate::math::simd::{Floats, Simd};

#[derive(Clone, Copy, Debug, Default)]
pub struct Complex<F> {
    pub re: F,
    pub im: F,
}

impl Complex<f64> {
    /// This number in every lane.
    #[inline(always)]
    pub fn spread<S: Simd>(self, simd: S) -> Complex<S::Floats> {
        Complex { re: simd.float(self.re), im: simd.float(self.im) }
    }
}

impl<F: Floats> Complex<F> {
    /// `[self + i·other, self − i·other]`.
    #[inline(always)]
    pub(super) fn with_turned(self, other: Self) -> [Self; 2] {
        [
            Self { re: self.re - other.im, im: self.im + other.re },
            Self { re: self.re + other.im, im: self.im - other.re },
        ]
    }

    #[inline(always)]
    pub(super) fn times_conjugate(self, other: Self) -> Self {
        Self {
            re: (self.re * other.re).plus_product(self.im, other.im),
            im: (self.im * other.re).minus_product(self.re, other.im),
        }
    }
}

impl<F: Floats> Add for Complex<F> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<F: Floats> Sub for Complex<F> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<F: Floats> Mul for Complex<F> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: (self.re * other.re).minus_product(self.im, other.im),
            im: (self.im * other.re).plus_product(self.re, other.im),
        }
    }
}

/// An array of complex numbers, as one of their real parts and one of their imaginary parts.
#[derive(Default)]
pub struct Split<'a> {
    pub re: &'a mut [f64],
    pub im: &'a mut [f64],
}

impl<'a> Split<'a> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.re.len()
    }

    #[inline(always)]
    pub fn lend(&mut self) -> Split<'_> {
        Split { re: self.re, im: self.im }
    }

    /// Chunk `index` of `len` entries.
    #[inline(always)]
    pub fn chunk(&mut self, index: usize, len: usize) -> Split<'_> {
        Split { re: &mut self.re[index * len..][..len], im: &mut self.im[index * len..][..len] }
    }

    pub fn par_chunks(self, len: usize) -> impl IndexedParallelIterator<Item = Self> {
        self.re.par_chunks_mut(len).zip(self.im.par_chunks_mut(len)).map(|(re, im)| Self { re, im })
    }

    #[inline(always)]
    pub(super) fn halves(self) -> [Self; 2] {
        let half = self.len() / 2;
        let (re, im) = (self.re.split_at_mut(half), self.im.split_at_mut(half));
        [Self { re: re.0, im: im.0 }, Self { re: re.1, im: im.1 }]
    }

    #[inline(always)]
    pub(super) fn quarters(self) -> [Self; 4] {
        let [low, high] = self.halves();
        let ([a, b], [c, d]) = (low.halves(), high.halves());
        [a, b, c, d]
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, at: usize) -> Complex<S::Floats> {
        Complex { re: simd.floats(&self.re[at..]), im: simd.floats(&self.im[at..]) }
    }

    #[inline(always)]
    pub fn store<F: Floats>(&mut self, at: usize, vector: Complex<F>) {
        vector.re.store(&mut self.re[at..]);
        vector.im.store(&mut self.im[at..]);
    }
}
