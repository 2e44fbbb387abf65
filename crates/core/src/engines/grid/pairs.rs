//! The polygons of many pairs at once, cut in vector lanes. `PolygonSums::add_pair` is the plain
//! reference, and has the same steps.

use super::lanes::{QUEUE_LEN, TriangleColumns, to_word};
use crate::math::simd::{Floats, LANE_NUMBERS, MAX_LANES, ROUNDER, Simd, Words, dispatch};

/// Lanes take a pair only if `a` times the layer's height is at most this. Then every positive
/// dividend is exact, and every quotient is rounded down rightly.
pub(super) const MAX_DIVIDEND: u64 = 1 << 48;

/// How the square of side `a` lies in a pair's polygon. Along a row of pairs these come in turn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Square {
    /// `a·(a + b) ≤ K`.
    Inside,
    /// The height's line crosses its top: `a² + b ≤ K`.
    Crossed,
    /// Its top is above the polygon.
    Taller,
}

/// The grid's sides, `d`, and the layer's greatest width and height.
#[derive(Clone, Copy)]
pub(super) struct LaneLayer {
    pub n: f64,
    pub k: f64,
    pub d: f64,
    pub width: f64,
    pub height: f64,
}

/// Pairs `a > b` whose squares lie alike.
pub(super) struct PairBatch {
    pub a: [f64; QUEUE_LEN],
    pub b: [f64; QUEUE_LEN],
    pub len: usize,
}

impl PairBatch {
    /// The places past `len` hold earlier pairs, or this harmless one.
    pub const EMPTY: Self = Self { a: [2.0; QUEUE_LEN], b: [1.0; QUEUE_LEN], len: 0 };
}

/// The triangles of a batch, in the places of their pairs. A pair that lacks one has an empty one.
pub(super) struct BatchTriangles {
    /// Under the height's line: above the square, and beside it.
    pub upper: [TriangleColumns; 2],
    /// Under the width's line.
    pub right: TriangleColumns,
}

impl BatchTriangles {
    pub const EMPTY: Self =
        Self { upper: [[[0.0; QUEUE_LEN]; 4]; 2], right: [[0.0; QUEUE_LEN]; 4] };
}

/// Twelve times the placements of some boxes: modulo `2^64`, and within a part in `2^45`, since no
/// term is negative or is rounded more than 255 times.
#[derive(Clone, Copy)]
pub(super) struct BoxSum {
    pub low: u64,
    pub rounded: f64,
}

/// One vector of pairs.
#[derive(Clone, Copy)]
struct LanePairs<S: Simd> {
    simd: S,
    layer: LaneLayer,
    a: S::Floats,
    b: S::Floats,
    /// One in the lanes that hold a pair, and zero in the others.
    live: S::Floats,
    /// Whether `6nN/a < 2^50` in every lane. No side of a box passes `N/a`, so its sum is then two
    /// products of exact doubles.
    has_short_factors: bool,
}

impl<S: Simd> LanePairs<S> {
    /// `⌊x/y⌋` for integers, from `1/y`. `(x + ½)/y` is at least `1/(2y)` from any integer, and four
    /// roundings move it by less than that while `|x| ≤ 2^48`.
    #[inline(always)]
    fn floor(self, x: S::Floats, over_y: S::Floats) -> S::Floats {
        let (half, rounder) = (self.simd.float(0.5), self.simd.float(ROUNDER));
        (x + half) * over_y - half + rounder - rounder
    }

    /// Stores the triangle from `(u, v)` on under the line of `side`, where `wanted` is not zero.
    #[inline(always)]
    fn triangle(
        self,
        [side, last]: [f64; 2],
        [u, v]: [S::Floats; 2],
        wanted: S::Floats,
        (to, at): (&mut TriangleColumns, usize),
    ) {
        let Self { simd, a, b, .. } = self;
        let (d, reach) = (simd.float(self.layer.d), (a * u).plus_product(b, v));
        let exists = (simd.float(last + 1.0) - reach).max(simd.float(0.0)) * wanted;
        // With this slack the triangle's line passes through the corner of its axes.
        let empty = (a + b) * d * simd.float(-0.5);
        let slack = empty + exists.where_nonzero(simd.float(side).minus_product(d, reach) - empty);
        a.store(&mut to[0][at..]);
        b.store(&mut to[1][at..]);
        slack.store(&mut to[2][at..]);
        exists.where_nonzero((b * u).plus_product(a, v)).store(&mut to[3][at..]);
    }

    /// Adds the box of the points `x₀ < x ≤ x₁`, `y₀ < y ≤ y₁`, as `PolygonSums::box_sum` gives it.
    #[inline(always)]
    fn add_box(
        self,
        [x0, x1]: [S::Floats; 2],
        [y0, y1]: [S::Floats; 2],
        (low, rounded): &mut (S::Words, S::Floats),
    ) {
        let Self { simd, layer: LaneLayer { n, k, d, .. }, a, b, live, has_short_factors } = self;
        let (p, q, one) = (a * simd.float(d), b * simd.float(d), simd.float(1.0));
        let (columns, rows) = (x1 - x0, y1 - y0);
        let count = columns * rows * live;
        if count.all_zero() {
            return;
        }
        // The factors of an empty box may be out of range, and count for nothing.
        let (columns, rows) = (count.where_nonzero(columns), count.where_nonzero(rows));
        let (twice_x, twice_y) = (x0 + x1 + one, y0 + y1 + one);
        let across = simd.float(2.0 * n).minus_product(p, twice_x).minus_product(q, twice_y);
        let up = simd.float(2.0 * k).minus_product(q, twice_x).minus_product(p, twice_y);
        let spread = simd.float(-2.0).plus_product(columns, columns).plus_product(rows, rows);
        let across = across * simd.float(3.0);
        if has_short_factors {
            let factors = [across * columns, up * rows, p * count, q * spread];
            *rounded = *rounded + (factors[0] * factors[1]).plus_product(factors[2], factors[3]);
            let mean = to_word(simd, factors[0]) * to_word(simd, factors[1]);
            *low = *low + mean + to_word(simd, factors[2]) * to_word(simd, factors[3]);
            return;
        }
        let (across, up) = (count.where_nonzero(across), count.where_nonzero(up));
        *rounded = rounded.plus_product((across * up).plus_product(p * q, spread), count);
        let (columns, rows) = (to_word(simd, columns), to_word(simd, rows));
        let spread = columns * columns + rows * rows - simd.word(2);
        let covariance = to_word(simd, p) * to_word(simd, q) * spread;
        *low = *low + (to_word(simd, across) * to_word(simd, up) + covariance) * (columns * rows);
    }
}

dispatch!(
    /// Writes the triangles of the first `len` places, which are whole vectors. Returns the boxes at
    /// the square, which count once and are negative if it is inside, and those that count twice.
    pub(super) fn cut_polygons = cut_in_lanes(layer: LaneLayer, square: Square, pairs: &PairBatch, len: usize, triangles: &mut BatchTriangles) -> [BoxSum; 2]
);

#[inline(always)]
fn cut_in_lanes<S: Simd>(
    simd: S,
    layer: LaneLayer,
    square: Square,
    pairs: &PairBatch,
    len: usize,
    BatchTriangles { upper: [above, beside], right }: &mut BatchTriangles,
) -> [BoxSum; 2] {
    let (zero, one) = (simd.float(0.0), simd.float(1.0));
    let (width, height) = (simd.float(layer.width), simd.float(layer.height));
    let (width_line, height_line) = ([layer.n, layer.width], [layer.k, layer.height]);
    let least_short = simd.float(6.0 * layer.n * layer.width / (1_u64 << 50) as f64);
    let [mut once, mut twice] = [(simd.word(0), zero); 2];
    for at in (0..len).step_by(S::LANES) {
        let (a, b) = (simd.floats(&pairs.a[at..]), simd.floats(&pairs.b[at..]));
        let left = simd.float(pairs.len as f64 - at as f64) - simd.floats(&LANE_NUMBERS);
        let live = left.max(zero).where_nonzero(one);
        let has_short_factors = (least_short - a).all_negative();
        let (lanes, over_a) = (LanePairs { simd, layer, a, b, live, has_short_factors }, one / a);
        // 1. The square, or what lies above it and on its edges.
        let skipped = if square == Square::Inside {
            lanes.add_box([zero, a], [zero, a], &mut once);
            lanes.add_box([zero, a - one], [zero, a - one], &mut once);
            zero
        } else {
            let over_b = one / b;
            if square == Square::Crossed {
                lanes.triangle(height_line, [a + one, one], live, (above, at));
                let columns = lanes.floor(height.minus_product(a, a), over_b);
                lanes.add_box([zero, columns], [a - one, a], &mut once);
            }
            let by_height = lanes.floor(height, over_a) - b;
            let by_width = lanes.floor(width.minus_product(a, a), over_b);
            let rows = by_height - (by_height - by_width).max(zero);
            lanes.add_box([a - one, a], [zero, rows], &mut once);
            a
        };
        // 2. The polygon from the column `skipped + 1` on.
        let lead = (a * height).minus_product(b, width).max(zero);
        let rows = lanes.floor(lead, one / ((a - b) * (a + b)));
        lanes.triangle(height_line, [rows + one, skipped + one], live, (beside, at));
        let columns = lanes.floor(width.minus_product(b, rows), over_a).max(skipped);
        lanes.triangle(width_line, [columns + one, one], rows * live, (right, at));
        lanes.add_box([skipped, columns], [zero, rows], &mut twice);
    }
    [total::<S>(once), total::<S>(twice)]
}

#[inline(always)]
fn total<S: Simd>((low, rounded): (S::Words, S::Floats)) -> BoxSum {
    let (mut words, mut floats) = ([0; MAX_LANES], [0.0; MAX_LANES]);
    low.store(&mut words);
    rounded.store(&mut floats);
    BoxSum { low: words.into_iter().fold(0, u64::wrapping_add), rounded: floats.iter().sum() }
}
