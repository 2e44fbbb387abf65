//! The kernels, as the engines give them and as users get them.

use std::ops::Range;

use rayon::prelude::*;

/// The count kernel `h` and the gap kernel `c`, primitive or not, for consecutive `m`.
///
/// For `m ≤ 2^35`, `h ≤ m(1 + ln m)³/2 < 2^48` and `c ≤ m·h < 2^83`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Kernels {
    pub start: u64,
    pub h: Vec<u64>,
    pub c: Vec<u128>,
}

/// The paper's coefficients at one threshold `m`. They sum over the tuples `a > b ≥ 1`,
/// `x > y ≥ 1` with `ax + by = m`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Kernel {
    /// The threshold: the longer side of a rectangle's bounding box.
    pub m: u64,
    /// The number of tuples.
    pub h: u64,
    /// The sum of their gaps `(a − b)(x − y)`.
    pub c: u128,
    /// `X_m = 4h* + 2⌊(m − 1)/2⌋`, where `h*` counts the tuples with `gcd(a, b) = 1`.
    pub x: u64,
    /// `Y_m = 4c*`, where `c*` sums the gaps of those tuples.
    pub y: u128,
}

impl Kernel {
    /// The primitive count `h*`: the number of tuples with `gcd(a, b) = 1`.
    pub fn h_star(&self) -> u64 {
        (self.x - 2 * (self.m.saturating_sub(1) / 2)) / 4
    }

    /// The primitive gap sum `c*`: the sum of the gaps of those tuples.
    pub fn c_star(&self) -> u128 {
        self.y / 4
    }
}

/// A slice of [`Kernels`].
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub start: u64,
    pub h: &'a [u64],
    pub c: &'a [u128],
}

impl Kernels {
    pub fn range(&self) -> Range<u64> {
        self.start..self.start + self.h.len() as u64
    }

    /// The entries within `range`.
    pub fn block(&self, range: Range<u64>) -> Block<'_> {
        let offset = |m: u64| (m.saturating_sub(self.start) as usize).min(self.h.len());
        let (first, last) = (offset(range.start), offset(range.end.max(range.start)));
        Block { start: self.start + first as u64, h: &self.h[first..last], c: &self.c[first..last] }
    }

    pub fn blocks(&self, len: usize) -> impl Iterator<Item = Block<'_>> {
        self.range().step_by(len).map(move |start| self.block(start..start + len as u64))
    }

    /// Becomes a copy of `other`, on all threads and in the memory that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.start = other.start;
        other.h.par_iter().copied().collect_into_vec(&mut self.h);
        other.c.par_iter().copied().collect_into_vec(&mut self.c);
    }

    pub fn truncate(&mut self, end: u64) {
        let len = end.saturating_sub(self.start) as usize;
        self.h.truncate(len);
        self.c.truncate(len);
    }
}

impl<'a> Block<'a> {
    pub fn end(&self) -> u64 {
        self.start + self.h.len() as u64
    }

    /// The entries below `end`.
    pub fn below(self, end: u64) -> Self {
        let len = (end.clamp(self.start, self.end()) - self.start) as usize;
        Self { h: &self.h[..len], c: &self.c[..len], ..self }
    }

    /// Each `(m, h, c)`.
    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = (u64, u64, u128)> + use<'a> {
        (self.start..).zip(self.h.iter().zip(self.c)).map(|(m, (&h, &c))| (m, h, c))
    }
}

impl From<Block<'_>> for Kernels {
    fn from(block: Block) -> Self {
        Self { start: block.start, h: block.h.to_vec(), c: block.c.to_vec() }
    }
}
