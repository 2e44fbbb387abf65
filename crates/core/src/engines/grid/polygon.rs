//! A pair `a ≥ b` of a layer leaves a polygon of points `(x, y)` under two lines.
//!
//! ```text
//!   y
//!   |`--..__  height = K        1. Rows up to Y end at the width's line, later ones at the height's.
//!   | upper `--..               2. Row Y ends at X.
//! Y +-------------+             3. Exchanging (a, b) with (x, y) keeps the box. So points outside
//! a +---+         |\  width = N    the square count twice, those on its far edges once, and those
//!   |   |   box   | \              inside not at all.
//!   +---+---------+--\-- x
//!       a         X  right
//! ```

use std::num::Wrapping;
use std::ops::Range;

use super::sides::GridSides;
use crate::base::number::U256;
use crate::engines::euclid::plain::{self, Scalar};
use crate::math::arith::third;

/// How the square of side `a` lies in a pair's polygon.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Square {
    /// `a·(a + b) ≤ K`.
    Inside,
    /// The height's line crosses its top: `a² + b ≤ K`.
    Crossed,
    /// Its top is above the polygon.
    Taller,
}

/// The layer of `d` in a grid with `n ≥ k`.
#[derive(Clone, Copy, Debug)]
pub(super) struct GridLayer {
    pub n: u64,
    pub k: u64,
    pub d: u64,
    /// `N` and `K`, the layer's greatest width and height.
    pub width: u64,
    pub height: u64,
}

impl GridLayer {
    pub fn new(sides: GridSides, d: u64) -> Self {
        let (GridSides { n, k }, [width, height]) = (sides.lying(), sides.lying().layer(d));
        Self { n, k, d, width, height }
    }

    pub fn last_a(self) -> u64 {
        self.width.saturating_sub(1).isqrt().min(self.height / 2)
    }

    /// The `b ≤ a` whose point `(a, 1)` is within the layer, by how their squares lie.
    #[inline]
    pub fn row(self, a: u64) -> [(Square, Range<u64>); 3] {
        let most = self.height / a;
        let end = 1 + a.min(most.saturating_sub(1)).min(self.width.saturating_sub(a * a));
        let [inside, crossed] =
            [most.saturating_sub(a), self.height.saturating_sub(a * a)].map(|b| end.min(b + 1));
        [
            (Square::Inside, 1..inside),
            (Square::Crossed, inside..crossed),
            (Square::Taller, crossed..end),
        ]
    }

    /// The least `b` from which a pair's slacks, weights and `d·a²` are within `extent`. A weight is
    /// at most the layer's width, and at most `a/b` times its height.
    #[inline]
    pub fn least_in_lanes(self, a: u64, extent: u64) -> u64 {
        match (self.k.max(self.d * a * a) <= extent, self.width <= extent) {
            (false, _) => u64::MAX,
            (true, true) => 1,
            (true, false) => a.div_ceil(extent / self.height.max(1)),
        }
    }

    /// The placements of a pair of a [row](Self::row), by the plain walk. A square that is inside
    /// counts like the points around it, and [`Self::squares`] takes it off.
    pub fn polygon(self, a: u64, b: u64, lost_bits: u32) -> U256 {
        let Self { n, k, d, width, height } = self;
        let triangle = |[side, last, other]: [u64; 3], u: u64, v: u64| {
            let slack = (a * u + b * v <= last).then(|| side - d * (a * u + b * v));
            slack.map_or(U256::ZERO, |slack| {
                self.triangle([a, b], slack, b * u + a * v, other, lost_bits)
            })
        };
        // 1. The polygon from the column `skipped + 1` on.
        let (skipped, rows) = (if a * (a + b) <= height { 0 } else { a }, self.crossing(a, b));
        let mut twice = triangle([k, height, n], rows + 1, skipped + 1);
        if rows > 0 {
            let columns = ((width - b * rows) / a).max(skipped);
            twice += triangle([n, width, k], columns + 1, 1);
            twice += self.box_sum(a, b, [skipped, columns], [0, rows]);
        }
        // 2. What lies on the square's edges and above it. Up there the width is the shorter.
        let mut once = U256::ZERO;
        if skipped > 0 {
            once = self.box_sum(a, b, [a - 1, a], [0, (height / a - b).min((width - a * a) / b)]);
            if a * a + b <= height {
                once += self.box_sum(a, b, [0, (height - a * a) / b], [a - 1, a]);
                twice += triangle([k, height, n], a + 1, 1);
            }
        }
        twice + twice + once
    }

    /// `Y`: the last row that ends at the width's line, or zero.
    fn crossing(self, a: u64, b: u64) -> u64 {
        let lead = times(a, self.height).saturating_sub(times(b, self.width));
        (lead / u128::from(a * a - b * b).max(1)) as u64
    }

    /// `Σ r·(side − d·w)` over the points `u, v ≥ 0` at which `r = slack − d·(a·u + b·v)` is positive,
    /// where `w = weight + b·u + a·v`. It takes the narrowest words that are proved enough.
    fn triangle(
        self,
        [a, b]: [u64; 2],
        slack: u64,
        weight: u64,
        side: u64,
        lost_bits: u32,
    ) -> U256 {
        let (p, q) = (self.d * a, self.d * b);
        // The walk holds 18·Σ w·r, and the points lie within these many columns and rows.
        let (columns, rows) = ((slack / p + 1) as f64, (slack / q + 1) as f64);
        let largest =
            18.0 * columns * rows * slack as f64 * (weight as f64 + 2.0 * a as f64 * rows);
        let [_, r, _, wr] = if largest < (1_u128 << 127 >> (2 * lost_bits)) as f64 {
            plain::weighted_triangle::<Wrapping<u128>>([p, q], Some(slack), [weight, b, a])
        } else {
            plain::weighted_triangle::<U256>([p, q], Some(slack), [weight, b, a])
        };
        U256::from(side) * third(r >> 1) - U256::from(self.d) * third(third(wr >> 1))
    }

    /// The placements of the points `x₀ < x ≤ x₁`, `y₀ < y ≤ y₁`, which are within the layer. Their
    /// mean is the product at the centre plus the two factors' covariance.
    fn box_sum(self, a: u64, b: u64, [x0, x1]: [u64; 2], [y0, y1]: [u64; 2]) -> U256 {
        let (columns, rows) = (x1 - x0, y1 - y0);
        if columns == 0 || rows == 0 {
            return U256::ZERO;
        }
        let (p, q, twice_x, twice_y) = (self.d * a, self.d * b, x0 + x1 + 1, y0 + y1 + 1);
        let across = 2 * self.n - p * twice_x - q * twice_y;
        let up = 2 * self.k - q * twice_x - p * twice_y;
        // Twelve times the mean. Every factor is at most six times a side, so this is below 2^101.
        let mean =
            times(3 * across, up) + times(p * columns, q * columns) + times(p * rows, q * rows)
                - times(2 * p, q);
        third((U256::from(mean) * U256::from(times(columns, rows))) >> 2)
    }

    /// The placements of the squares of the sides `a` and `a − 1`, over the pairs in these `rows`
    /// whose squares are inside, and over their mirror images. `W` must hold `8K⁴`.
    pub fn squares<W: Scalar>(self, rows: impl Iterator<Item = u64>) -> U256 {
        let word = |value: u64| W::new(value.into());
        // The points, the sum of their widths, which is that of their heights, and thrice the sum of
        // the two's product.
        let mut sums = [word(0); 3];
        for a in rows.take_while(|a| a * (a + 1) <= self.height) {
            // The sums of 1, b and 3b² over the row, in which all but b = a count twice.
            let last = a.min(self.height / a - a);
            let (own, ramp) = (u64::from(last == a), last * (last + 1));
            let (b0, b1) = (word(2 * last - own), word(ramp - own * a));
            let b2 = word(ramp) * word(2 * last + 1) - word(3 * own * a * a);
            // The sums of 1, x, 3·(x² + y²) and x·y over the two squares.
            let (outer, inner) = (word(a * (a + 1) / 2), word(a * (a - 1) / 2));
            let (x0, x1) = (word(2 * a * (a - 1) + 1), outer * word(a) + inner * word(a - 1));
            let x2 = outer * word(2 * a * (2 * a + 1)) + inner * word(2 * (a - 1) * (2 * a - 1));
            let xy = outer * outer + inner * inner;
            sums[0] = sums[0] + x0 * b0;
            sums[1] = sums[1] + x1 * (word(a) * b0 + b1);
            sums[2] = sums[2] + x2 * word(a) * b1 + xy * (word(3 * a * a) * b0 + b2);
        }
        let ([points, widths, products], [n, k, d]) =
            (sums.map(W::widened), [self.n, self.k, self.d].map(U256::from));
        n * k * points - d * (n + k) * widths + d * d * third(products)
    }
}

fn times(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}
