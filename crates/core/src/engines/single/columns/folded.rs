//! The exact parts of a *folded* row.
//!
//! Once `2y² > L`, both `x` and `a` run from `y` to the hyperbola `ax + y = L`, and exchanging them
//! changes no slack. So the points with `a > x` count twice in `Σ r`, and have the weight `a + x`.
//! Only the pairs below `√L` have such points. Each also has its own column `a = x`, which counts once.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use std::ops::Range;

use super::lines::RowLines;
use super::smooth::Totals;
use super::wide::{IntegerSum, ProductSum};
use crate::base::number::U256;
use crate::engines::single::pairs::{PairRow, SlackSums};
use crate::math::arith::{signed, third};
use crate::math::simd::{Floats, Simd};

/// With `B` and `E` as in [`super::smooth`]. Each factor is at most `6n` in size, and each product
/// at most `9n²`.
#[derive(Clone, Copy)]
pub(super) struct FoldedSums<S: Simd> {
    /// `Σ xB`.
    pub narrow: IntegerSum<S>,
    /// `Σ xBE`, `Σ xE·(BE + p)`, and `6·Σ r` and `6·Σ x·r` over the pairs' own columns.
    pub wide: [ProductSum<S>; 4],
}

impl<S: Simd> FoldedSums<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { narrow: IntegerSum::new(simd), wide: [ProductSum::new(simd); 4] }
    }

    /// Adds the pairs of `p`, given their `B`, `E` and `BE + p`.
    #[inline(always)]
    pub fn add(
        &mut self,
        row: &RowLines<S>,
        p: S::Floats,
        b: S::Floats,
        [e, rest]: [S::Floats; 2],
    ) {
        let (simd, x, [foot, points]) = (row.simd, row.x(p), row.own_column(p));
        // With the factor 3, no flipped bit changes a sum by an integer.
        let (thrice, twice_mean) =
            (points * simd.float(3.0), foot.minus_product(points, simd.float(row.q)));
        self.narrow.add(simd, x * b);
        let products = [[x * b, e], [x * e, rest], [thrice, twice_mean], [x * thrice, twice_mean]];
        for k in 0..4 {
            self.wide[k].add(simd, products[k], None);
        }
    }

    /// The totals of all lanes, after `count` additions.
    #[inline(always)]
    pub fn totals(self, simd: S, count: u64) -> [i128; 5] {
        let mut totals = [self.narrow.total(simd, count); 5];
        for k in 0..4 {
            totals[1 + k] = self.wide[k].total(simd, count);
        }
        totals
    }
}

/// `384q` times the sums of the folded `batch`. The `given` ones have the whole periodic parts, and
/// the smooth parts of the columns from `a = 1`, with the weight `a`.
pub(super) fn scaled_sums(
    row: PairRow,
    batch: impl Iterator<Item = Range<u64>>,
    totals: Totals,
    given: SlackSums,
) -> SlackSums {
    let [.., xb, xbe, rest, own_slack, own_weighted] = totals.map(signed);
    let [d, q, big_n] = [row.d, row.d * row.y, 2 * row.n - row.d * row.y].map(U256::from);
    let mut powers = [U256::ZERO; 6];
    for places in batch {
        let [before, after] = [places.start, places.end].map(|end| polynomials(end - 1));
        powers = std::array::from_fn(|k| powers[k] + after[k] - before[k]);
    }
    let [xs, squares, cubic, quintic, quartic, sextic] = powers;
    // With c = 3N² − q², the column `a` has 24q times the smooth part c − 12Np·a + 12p²·a².
    let (nn, nd, dd, qq) = (big_n * big_n, big_n * d, d * d, q * q);
    let (c, thrice_xs) = (nn + nn + nn - qq, xs + xs + xs);
    let near_slack = c * xs - nd * cubic + dd * quintic;
    let near_weighted = c * ((squares + squares + squares + xs) >> 1) - nd * quartic + dd * sextic;
    let by_x = nn * (xb - thrice_xs) + big_n * xbe + ((nd * squares) << 1) + rest - qq * (xb - xs);
    [
        ((given[0] - (near_slack << 4)) << 1) + ((q * own_slack) << 6),
        given[1] + (by_x << 3) - (near_weighted << 4) + ((q * own_weighted) << 6),
    ]
}

/// The sums over `1 ≤ x ≤ last ≤ 2^24` of `x`, `x²`, `6x³ + 6x²`, `4x⁵ + 6x⁴ + 2x³`,
/// `10x⁴ + 12x³ + 2x²` and `7x⁶ + 12x⁵ + 5x⁴`.
fn polynomials(last: u64) -> [U256; 6] {
    let t = u128::from(last * (last + 1));
    let (second, cubes) = (t * u128::from(2 * last + 1) / 6, t * t / 4);
    let five_fourths = 3 * t * second - second;
    let twelve_fifths = U256::from(t * t) * signed(2 * t as i128 - 1);
    [
        U256::from(t / 2),
        U256::from(second),
        U256::from(6 * (cubes + second)),
        third(twelve_fifths) + U256::from(five_fourths / 5 * 6 + 2 * cubes),
        U256::from(2 * five_fourths + 12 * cubes + 2 * second),
        U256::from(second) * U256::from(3 * t * t + 1 - 3 * t)
            + twelve_fifths
            + U256::from(five_fourths),
    ]
}
