//! The polygons of many pairs at once, cut in vector lanes. [`polygon`](super::polygon) is the plain
//! reference, and has the same steps.

use super::lanes::{Block, TriangleVector, sum_block};
use super::polygon::{GridLayer, Square};
use super::sums::{Polynomials, WideSums};
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::euclid::lanes::LaneTriangles;
use crate::engines::euclid::pending::BLOCK_VECTORS;
use crate::engines::euclid::plain::Arithmetic;
use crate::engines::euclid::split::SplitSum;
use crate::engines::job::Job;
use crate::math::simd::{Floats, LANE_NUMBERS, MAX_LANES, ROUNDER, Simd, dispatch};

/// So many vectors of pairs are cut at once.
const RUN_VECTORS: usize = BLOCK_VECTORS / 4;

/// Pairs `a ≥ b` whose squares lie alike, within [`GridLayer::least_in_lanes`].
pub(super) struct PairBatch {
    pub square: Square,
    pub a: Vec<f64>,
    pub b: Vec<f64>,
}

impl PairBatch {
    /// The sum of [`GridLayer::polygon`] over the pairs, unless it is too large for the lanes or
    /// they show a fault.
    pub fn sum(&mut self, job: &Job, layer: GridLayer, route: Route) -> Option<U256> {
        let (len, scale) = (self.a.len(), 1.0 / (1_u64 << job.tuning.lost_bits) as f64);
        self.a.resize(len.next_multiple_of(MAX_LANES), 2.0);
        self.b.resize(len.next_multiple_of(MAX_LANES), 1.0);
        let sum = polygons(job.isa, layer, route, self, len, scale);
        self.a.truncate(len);
        self.b.truncate(len);
        sum
    }
}

/// Twelve times the placements of a box, as in `GridLayer::box_sum`.
struct BoxSum;

impl Polynomials<8, 1> for BoxSum {
    #[inline(always)]
    fn at<R: Arithmetic>([columns, rows, across, up, p, q, two, copies]: [R; 8]) -> [R; 1] {
        [(across * up + p * q * (columns * columns + rows * rows - two)) * columns * rows * copies]
    }
}

/// One vector of pairs.
#[derive(Clone, Copy)]
struct LanePairs<S: Simd> {
    simd: S,
    route: Route,
    n: S::Floats,
    k: S::Floats,
    d: S::Floats,
    a: S::Floats,
    b: S::Floats,
    /// One in the lanes that hold a pair, and zero in the others.
    live: S::Floats,
}

impl<S: Simd> LanePairs<S> {
    /// The vector that starts `at` a place of the `len` pairs.
    #[inline(always)]
    fn load(self, pairs: &PairBatch, at: usize, len: usize) -> Self {
        let simd = self.simd;
        let left = simd.float(f64::from((len - at) as i32)) - simd.floats(&LANE_NUMBERS);
        let live = left.max(simd.float(0.0)).where_nonzero(simd.float(1.0));
        Self { a: simd.floats(&pairs.a[at..]), b: simd.floats(&pairs.b[at..]), live, ..self }
    }

    /// `⌊x/y⌋` for integers, from `1/y`. `(x + ½)/y` is at least `1/(2y)` from any integer, and four
    /// roundings move it by less than that while `|x| ≤ 2^49`.
    #[inline(always)]
    fn floor(self, x: S::Floats, over_y: S::Floats) -> S::Floats {
        let (half, rounder) = (self.simd.float(0.5), self.simd.float(ROUNDER));
        self.simd.float(-0.5).plus_product(x + half, over_y) + rounder - rounder
    }

    /// `GridLayer::crossing`. Unless `a·K` is short enough for [`Self::floor`], it is taken as half of
    /// `(N + K)/(a + b) − (N − K)/(a − b)`, which needs no product above `a²`.
    #[inline(always)]
    fn crossing(self, width: S::Floats, height: S::Floats, is_short: bool) -> S::Floats {
        let Self { simd, a, b, .. } = self;
        let (zero, one) = (simd.float(0.0), simd.float(1.0));
        let (sum, gap) = (a + b, (a - b).max(one));
        let over_both = one / (sum * gap);
        if is_short {
            return self.floor((a * height).minus_product(b, width).max(zero), over_both);
        }
        let (longer, shorter) = (width + height, width - height);
        let (sums, gaps) =
            (self.floor(longer, over_both * gap), self.floor(shorter, over_both * sum));
        let lag = (shorter.minus_product(gaps, gap) * sum)
            .minus_product(longer.minus_product(sums, sum), gap);
        let twice = sums - gaps - lag.max(zero).where_nonzero(one);
        (a - b).where_nonzero(self.floor(twice.max(zero), simd.float(0.5)))
    }

    /// The triangles from `(u, v)` on under the line of `side`, where `wanted` is not zero.
    #[inline(always)]
    fn triangles(
        self,
        [side, last]: [S::Floats; 2],
        [u, v]: [S::Floats; 2],
        wanted: S::Floats,
    ) -> LaneTriangles<S> {
        let Self { simd, d, a, b, .. } = self;
        let reach = (a * u).plus_product(b, v);
        let exists = (last + simd.float(1.0) - reach).max(simd.float(0.0)) * wanted;
        // The axes lie half a step before the first point.
        let half_step = (a + b) * simd.float(0.5);
        let room = exists.where_nonzero(side.minus_product(d, reach - half_step));
        let corner = exists.where_nonzero((b * u).plus_product(a, v) - half_step);
        let (a, b) = if self.route == Route::First { (a, b) } else { (b, a) };
        LaneTriangles::new(simd, [room, a * d, b * d], [corner + corner, b, a])
    }

    /// Adds `copies` of the box of the points `x₀ < x ≤ x₁`, `y₀ < y ≤ y₁`.
    #[inline(always)]
    fn add_box(
        self,
        [x0, x1]: [S::Floats; 2],
        [y0, y1]: [S::Floats; 2],
        copies: f64,
        narrow: &mut SplitSum<S>,
        sums: &mut WideSums<S, 1>,
    ) {
        let Self { simd, n, k, d, a, b, live, .. } = self;
        let (p, q, one) = (a * d, b * d, simd.float(1.0));
        let (columns, rows) = (x1 - x0, y1 - y0);
        let count = columns * rows * live;
        if count.all_zero() {
            return;
        }
        let (twice_x, twice_y) = (x0 + x1 + one, y0 + y1 + one);
        let across = (n + n).minus_product(p, twice_x).minus_product(q, twice_y) * simd.float(3.0);
        let up = (k + k).minus_product(q, twice_x).minus_product(p, twice_y);
        let spread = simd.float(-2.0).plus_product(columns, columns).plus_product(rows, rows);
        let share = live * simd.float(copies / 2.0);
        let (mean, covariance) =
            ([across * columns * share, up * rows], [p * count, q * spread * share]);
        let size = mean[0].abs() + mean[1].abs() + (covariance[0].abs() + covariance[1].abs());
        if sums.is_narrow(size) {
            narrow.add_product(mean);
            return narrow.add_product(covariance);
        }
        std::hint::cold_path();
        // The factors of an empty box may be out of range.
        let (columns, rows) = (count.where_nonzero(columns), count.where_nonzero(rows));
        let (across, up) = (count.where_nonzero(across), count.where_nonzero(up));
        sums.add::<8, BoxSum>([columns, rows, across, up, p, q, one + one, simd.float(copies)]);
    }
}

dispatch!(fn polygons = in_lanes(layer: GridLayer, route: Route, pairs: &PairBatch, len: usize, scale: f64) -> Option<U256>);

#[inline(always)]
fn in_lanes<S: Simd>(
    simd: S,
    layer: GridLayer,
    route: Route,
    pairs: &PairBatch,
    len: usize,
    scale: f64,
) -> Option<U256> {
    let (zero, one, square) = (simd.float(0.0), simd.float(1.0), pairs.square);
    let (n, k) = (simd.float(layer.n as f64), simd.float(layer.k as f64));
    let (width, height) = (simd.float(layer.width as f64), simd.float(layer.height as f64));
    // The triangles under the height's line come first, and those under the width's second.
    let (mut triangles, mut boxes) = ([WideSums::new(simd, scale); 2], WideSums::new(simd, scale));
    // These are on the heap, since a tiny call runs on its caller's stack.
    let (mut alone, mut both) = (Box::new(Block::new()), Box::new(Block::new()));
    let (d, mut corners) = (simd.float(layer.d as f64), [[zero; 2]; RUN_VECTORS]);
    let is_short = layer.last_a() as f64 * (layer.height as f64) < (1_u64 << 49) as f64 * scale;
    let empty = LanePairs { simd, route, n, k, d, a: zero, b: zero, live: zero };
    for first in (0..len).step_by(RUN_VECTORS * S::LANES) {
        let corners = &mut corners[..(len - first).div_ceil(S::LANES).min(RUN_VECTORS)];
        // 1. The corners. Their divisions take long, and overlap only in a loop of their own.
        for (number, corner) in corners.iter_mut().enumerate() {
            let lanes = empty.load(pairs, first + number * S::LANES, len);
            let rows = lanes.crossing(width, height, is_short);
            *corner = [lanes.floor(width.minus_product(lanes.b, rows), one / lanes.a), rows];
        }
        let mut narrow = SplitSum::new(simd);
        for (number, &[columns, rows]) in corners.iter().enumerate() {
            let lanes @ LanePairs { a, live, .. } =
                empty.load(pairs, first + number * S::LANES, len);
            // 2. The polygon from the column `skipped + 1` on.
            let skipped = if square == Square::Inside { zero } else { a };
            let columns = columns.max(skipped);
            let mut upper = lanes.triangles([k, height], [rows + one, skipped + one], live);
            let right = lanes.triangles([n, width], [columns + one, one], rows * live);
            if square == Square::Crossed {
                if !upper.room.all_zero() {
                    alone.push(TriangleVector::new(upper, upper));
                }
                upper = lanes.triangles([k, height], [a + one, one], live);
            }
            let block = if right.room.all_zero() { &mut alone } else { &mut both };
            block.push(TriangleVector::new(upper, right));
            lanes.add_box([skipped, columns], [zero, rows], 2.0, &mut narrow, &mut boxes);
        }
        // 3. The square's far edges.
        for number in 0..if square == Square::Inside { 0 } else { corners.len() } {
            let lanes @ LanePairs { a, b, .. } = empty.load(pairs, first + number * S::LANES, len);
            let (over_b, by_height) = (one / b, lanes.floor(height, one / a) - b);
            let by_width = lanes.floor(width.minus_product(a, a), over_b);
            let rows = by_height - (by_height - by_width).max(zero);
            lanes.add_box([a - one, a], [zero, rows], 1.0, &mut narrow, &mut boxes);
            if square == Square::Crossed {
                let columns = lanes.floor(height.minus_product(a, a), over_b);
                lanes.add_box([zero, columns], [a - one, a], 1.0, &mut narrow, &mut boxes);
            }
        }
        boxes.add_twice([narrow]);
        let is_last = first + RUN_VECTORS * S::LANES >= len;
        if is_last || alone.len() + 2 * RUN_VECTORS > BLOCK_VECTORS {
            sum_block::<S, 1>(simd, &mut alone, &mut triangles);
        }
        if is_last || both.len() + RUN_VECTORS > BLOCK_VECTORS {
            sum_block::<S, 2>(simd, &mut both, &mut triangles);
        }
    }
    let mut sum = U256::ZERO;
    for (sums, side) in [(&triangles[0], layer.n), (&triangles[1], layer.k)] {
        sum += U256::from(side) * sums.exact(0, 48)? - U256::from(layer.d) * sums.exact(1, 96)?;
    }
    Some(sum + sum + boxes.exact(0, 12)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::grid::lanes::MAX_EXTENT;
    use crate::engines::grid::sides::GridSides;
    use crate::engines::settings::Settings;
    use crate::math::simd::Isa;

    /// Runs of pairs in layers far too large to sum whole.
    #[test]
    fn lanes_match_the_widest_walk_up_to_their_limits() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut up_to = |last: u64| (last >> random.u32(..=last.ilog2()) >> random.u32(..2)).max(1);
        let mut cases = Vec::new();
        while cases.len() < 1500 {
            let k = up_to(MAX_EXTENT - 777).max(up_to(MAX_EXTENT));
            let n = [MAX_EXTENT, 1 << 48, up_to((1 << 48) - 12_345), k + up_to(k)][cases.len() % 4];
            let layer = GridLayer::new(GridSides::new(n, k), up_to(999_983).min(up_to(999_983)));
            let last_a = layer.last_a().clamp(1, (MAX_EXTENT / layer.d).isqrt());
            let a = last_a + 1 - up_to(last_a).max(up_to(last_a));
            let a = if cases.len() % 3 == 0 { up_to(a) } else { a };
            let b = up_to(a * 618 / 1000 + 1).max(up_to(a)).min(a);
            let len = if cases.len() % 50 < 4 { 1024 } else { up_to(12) };
            for (square, bs) in layer.row(a) {
                let bs =
                    bs.start.max(b).max(layer.least_in_lanes(a, MAX_EXTENT))..bs.end.min(b + len);
                if !bs.is_empty() {
                    let expected: U256 = bs.clone().map(|b| layer.polygon(a, b, 63)).sum();
                    assert_eq!(bs.clone().map(|b| layer.polygon(a, b, 0)).sum::<U256>(), expected);
                    cases.push((layer, square, a, bs, expected));
                }
            }
        }
        for (isa, &route) in Isa::available()
            .into_iter()
            .flat_map(|isa| Route::all(true).iter().map(move |route| (isa, route)))
        {
            let mut settings = Settings { threads: Some(1), ..Settings::default() };
            settings.isa = Some(isa);
            let test = |job: &Job| {
                for &(layer, square, a, ref bs, expected) in &cases {
                    let b: Vec<f64> = bs.clone().map(|b| b as f64).collect();
                    let found =
                        PairBatch { square, a: vec![a as f64; b.len()], b }.sum(job, layer, route);
                    // The lanes may give up only on sums that come near the limit of the prime.
                    let is_right =
                        found.map_or(expected.bit_len() > 135, |found| found == expected);
                    assert!(
                        is_right,
                        "{isa:?} {route:?} {layer:?} {a} {bs:?} {found:?} {expected}"
                    );
                }
                Ok(())
            };
            Job::run(settings, test).unwrap();
        }
    }
}
