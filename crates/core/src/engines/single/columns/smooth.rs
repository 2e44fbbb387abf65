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

use std::ops::Range;

use crate::engines::euclid::split::{SplitSum, integer_total};
use crate::engines::single::pairs::{PairRow, SlackSums};
use crate::math::arith::signed;
use crate::math::simd::{Floats, ROUNDER, Simd};

/// The most triangles that one lane may take. Each factor below is an integer of at most `6n` in size, so
/// all sums are exact for `n ≤ 2^40`.
pub(super) const MAX_TRIANGLES: usize = 1 << 9;

#[derive(Clone, Copy)]
pub(super) struct SmoothSums<S: Simd> {
    /// `Σ B` and `Σ BE`.
    narrow: [S::Floats; 2],
    /// `Σ E·(BE + p)`, and the sums of `B² − 1` times 1, `E` and `E² − p²`.
    wide: [SplitSum<S>; 4],
}

impl<S: Simd> SmoothSums<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { narrow: [simd.float(0.0); 2], wide: [SplitSum::new(simd); 4] }
    }

    /// Adds a vector of triangles, and returns their `B`. A lane with no triangle has `N = p = 0`.
    #[inline(always)]
    pub fn add(&mut self, simd: S, big_n: S::Floats, p: S::Floats) -> S::Floats {
        let (one, to_even) = (simd.float(1.0), simd.float(2.0 * ROUNDER));
        // The odd number nearest to N/p. A tie may go either way.
        let above = p.where_nonzero(big_n / p + one + to_even - to_even);
        let (b, below) = (p.where_nonzero(above - one), above - simd.float(2.0));
        let e = big_n.minus_product(p, b);
        let be = b * e;
        self.narrow = [self.narrow[0] + b, self.narrow[1] + be];
        self.wide[0].add_product([e, be + p]);
        self.wide[1].add_product([above, below]);
        self.wide[2].add_product([above, be - e]);
        self.wide[3].add_product([above * (e + p), below * (e - p)]);
        b
    }

    #[inline(always)]
    pub fn totals(self, simd: S) -> [i128; 6] {
        let ([b, be], [slack, by_one, by_e, by_squares]) = (self.narrow, self.wide);
        [
            integer_total(b),
            integer_total(be),
            slack.total(simd),
            by_one.total(simd),
            by_e.total(simd),
            by_squares.total(simd),
        ]
    }
}

/// `384q` times the smooth parts of `Σ r` and `Σ a·r`, from the [`SmoothSums::totals`] of the pairs in
/// `batch`.
pub(super) fn scaled_sums(row: PairRow, batch: &[Range<u64>], totals: [i128; 6]) -> SlackSums {
    let [b, be, slack, by_one, by_e, by_squares] = totals;
    let [n, d, y, step] = [row.n, row.d, row.y, row.step].map(i128::from);
    let (q, big_n) = (d * y, 2 * n - d * y);
    // The number of pairs, 2·Σ p and 12·Σ p².
    let (mut len, mut ps, mut pps) = (0, 0, 0);
    for places in batch {
        let count = i128::from(places.end - places.start);
        let ends = d * (2 * i128::from(row.x(places.start)) + step * (count - 1));
        (len, ps) = (len + count, ps + count * ends);
        pps += count * (3 * ends * ends + d * d * step * step * (count * count - 1));
    }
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
