//! The smooth part of the columns, exactly.
//!
//! With `N = 2n − q`, the column `a` has the smooth part `(3(N − 2pa)² − q²)/(24q)`. The last column is
//! `A = (B − 1)/2`, and `E = N − pB` is small. From `a = 1` to `A`:
//!
//! ```text
//!  6·Σ   (N − 2pa)² = (B − 3)·N² + (BE + 2p)·N + E·(BE + p)
//! 48·Σ a·(N − 2pa)² = (B² − 1)·(N² + 2NE + 3(E² − p²))
//! ```
//!
//! The lanes sum the coefficients of each power of `N`. The columns `a ≤ y` come off in closed form.
// The loop goes by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use std::ops::Range;

use super::Shape;
use super::folded::FoldedSums;
use super::lines::{Pairs, RowLines};
use super::wide::{IntegerSum, ProductSum};
use crate::engines::single::pairs::{PairRow, SlackSums};
use crate::math::arith::signed;
use crate::math::simd::{Floats, Simd};

/// Each factor here is an integer of at most `6n` in size, and each product at most `9n²`.
#[derive(Clone, Copy)]
pub(super) struct SmoothSums<S: Simd> {
    /// `Σ B` and `Σ BE`.
    narrow: [IntegerSum<S>; 2],
    /// `Σ E·(BE + p)`, and the sums of `B² − 1` times 1, `E` and `E² − p²`.
    wide: [ProductSum<S>; 4],
    folded: FoldedSums<S>,
}

impl<S: Simd> SmoothSums<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let (narrow, wide) = ([IntegerSum::new(simd); 2], [ProductSum::new(simd); 4]);
        Self { narrow, wide, folded: FoldedSums::new(simd) }
    }

    /// Adds the triangles of `pairs`, and of their mirror images if the row has them.
    #[inline(always)]
    pub fn add(&mut self, row: &RowLines<S>, Pairs { p, ends }: Pairs<S>) {
        let is_mirrored = row.shape == Shape::Mirrored;
        let (mut narrow, own) = Self::terms(row, p, ends[0]);
        let (more, images) = Self::terms(row, p.where_nonzero(row.image(p)), ends[1]);
        if is_mirrored {
            narrow = [narrow[0] + more[0], narrow[1] + more[1]];
        }
        self.narrow[0].add(row.simd, narrow[0]);
        self.narrow[1].add(row.simd, narrow[1]);
        for k in 0..4 {
            self.wide[k].add(row.simd, own[k], is_mirrored.then_some(images[k]));
        }
        if row.shape == Shape::Folded {
            self.folded.add(row, p, ends[0], own[0]);
        }
    }

    #[inline(always)]
    fn terms(
        row: &RowLines<S>,
        p: S::Floats,
        b: S::Floats,
    ) -> ([S::Floats; 2], [[S::Floats; 2]; 4]) {
        let one = row.simd.float(1.0);
        let (above, below) = (p.where_nonzero(b + one), b - one);
        let e = p.where_nonzero(row.simd.float(row.big_n).minus_product(p, b));
        let be = b * e;
        (
            [b, be],
            [[e, be + p], [above, below], [above, be - e], [above * (e + p), below * (e - p)]],
        )
    }

    /// The totals of all lanes, after `count` additions.
    #[inline(always)]
    pub fn totals(self, row: &RowLines<S>, count: u64) -> Totals {
        let mut totals = Totals::default();
        for k in 0..2 {
            totals[k] = self.narrow[k].total(row.simd, count);
        }
        for k in 0..4 {
            totals[2 + k] = self.wide[k].total(row.simd, count);
        }
        if row.shape == Shape::Folded {
            totals[6..].copy_from_slice(&self.folded.totals(row.simd, count));
        }
        totals
    }

    /// Every sum, for a test to spoil.
    pub fn numbers(&mut self) -> impl Iterator<Item = &mut IntegerSum<S>> {
        let wide = self.wide.iter_mut().chain(&mut self.folded.wide).flat_map(|sum| &mut sum.0);
        wide.chain(&mut self.narrow).chain([&mut self.folded.narrow])
    }
}

/// The totals of [`SmoothSums`], and then those of [`FoldedSums`].
pub(super) type Totals = [i128; 11];

/// The number of pairs in `batch`, `2·Σ p` and `12·Σ p²`.
pub(super) fn powers_of_p(row: PairRow, batch: impl Iterator<Item = Range<u64>>) -> [i128; 3] {
    let (d, step) = (i128::from(row.d), i128::from(row.step));
    batch.fold([0; 3], |[len, ps, pps], places| {
        let count = i128::from(places.end - places.start);
        let ends = d * (2 * i128::from(row.x(places.start)) + step * (count - 1));
        let squares = 3 * ends * ends + d * d * step * step * (count * count - 1);
        [len + count, ps + count * ends, pps + count * squares]
    })
}

/// `384q` times the smooth parts of `Σ r` and `Σ a·r` over the columns `a > y`, from the
/// [`powers_of_p`] and the totals of some pairs.
pub(super) fn scaled_sums(
    row: PairRow,
    y: u64,
    [len, ps, pps]: [i128; 3],
    totals: Totals,
) -> SlackSums {
    let [b, be, slack, by_one, by_e, by_squares, ..] = totals;
    let [y, q, big_n] = [y, row.d * row.y, 2 * row.n - row.d * row.y].map(i128::from);
    // The sums of a and a² up to y.
    let s1 = y * (y + 1) / 2;
    let s2 = s1 * (2 * y + 1) / 3;
    let product = |a: i128, b: i128| signed(a) * signed(b);
    let (ones, weights) = ((b - len) / 2 - len * y, by_one / 8 - len * s1);
    let slack = product(big_n * big_n, b - 3 * len - 6 * len * y)
        + product(big_n, be + ps + 12 * s1 * ps)
        + signed(slack)
        - product(2 * s2, pps)
        - product(2 * q * q, ones);
    let weighted = product(big_n * big_n, by_one - 48 * len * s1)
        + product(big_n, 2 * by_e + 96 * s2 * ps)
        + signed(3 * by_squares)
        - product(16 * s1 * s1, pps)
        - product(16 * q * q, weights);
    [slack << 3, weighted]
}
