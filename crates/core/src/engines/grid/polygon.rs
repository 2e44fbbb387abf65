//! One layer by floor sums. A pair `a ≥ b` leaves a polygon of points `(x, y)` under two lines.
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

use std::ops::Range;

use rayon::prelude::*;

use super::lanes::{GROUP_LEN, MAX_EXTENT, QUEUE_LEN};
use super::pairs::{self, BatchTriangles, BoxSum, LaneLayer, MAX_DIVIDEND, PairBatch, Square};
use super::queue::{GridTriangle, TriangleQueue, widened};
use super::sides::GridSides;
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::job::Job;
use crate::math::arith::third;

/// Nanoseconds for a pair, for a row of them, and for a thread's chunk of rows.
const PAIR_COST: f64 = 20.0;
const ROW_COST: f64 = 250.0;
const CHUNK_COST: f64 = 2e6;
/// How many pairs pass between two reports of progress.
const REPORTED_PAIRS: u64 = 1 << 15;

/// Below this, the doubles of a batch's boxes are within `2^62` of their sum.
const MAX_BOXES: f64 = (1_u128 << 107) as f64;
const SQUARES: [Square; 3] = [Square::Inside, Square::Crossed, Square::Taller];

/// What one pair costs in a layer of this height. The highest layers mostly take the plain walk.
fn pair_cost(height: u64) -> f64 {
    if height < 1 << 31 { PAIR_COST } else { 10.0 * PAIR_COST }
}

pub(super) fn layer_cost(sides: GridSides, d: u64) -> f64 {
    let [width, height] = sides.lying().layer(d).map(|side| side.max(1) as f64);
    // No `a` passes the height, so a width above its square adds no pair.
    let pairs = height / 2.0 * (1.0 + (width / height).min(height).ln());
    pairs * pair_cost(height as u64) + height.sqrt() * ROW_COST
}

/// `Σ [n − d·width]·[k − d·height]` over all quadruples, on all threads.
pub(super) fn layer(job: &Job, sides: GridSides, d: u64, route: Route) -> Result<U256> {
    let sides = sides.lying();
    let last_b = (4 * sides.layer(d)[1] + 1).isqrt().saturating_sub(1) / 2;
    let chunks = ((layer_cost(sides, d) / CHUNK_COST) as u64).clamp(1, last_b.max(1));
    let chunk = |first: u64| {
        PolygonSums::new(job, sides, d, route).rows(job, (first..=last_b).step_by(chunks as usize))
    };
    (1..=chunks).into_par_iter().map(chunk).try_reduce(U256::default, |a, b| Ok(a + b))
}

/// The placements so far in one layer of a grid with `n ≥ k`.
struct PolygonSums<'a> {
    job: &'a Job,
    sides: GridSides,
    d: u64,
    /// `N` and `K`, the layer's greatest width and height.
    width: u64,
    height: u64,
    /// The triangles under the height's line, and under the width's. Each counts twice.
    upper: TriangleQueue<'a>,
    right: TriangleQueue<'a>,
    /// Twelve times the placements of the boxes, each as often as it counts.
    boxes: U256,
    /// The pairs that wait for the lanes, by how their squares lie. These arrays are on the heap,
    /// since a tiny call runs on its caller's stack.
    batches: Box<[PairBatch; 3]>,
    triangles: Box<BatchTriangles>,
}

impl<'a> PolygonSums<'a> {
    fn new(job: &'a Job, sides: GridSides, d: u64, route: Route) -> Self {
        let [width, height] = sides.layer(d);
        let queue = |side| TriangleQueue::new(job, route, d, side);
        let (upper, right) = (queue(sides.n), queue(sides.k));
        let (batches, triangles) =
            (Box::new([PairBatch::EMPTY; 3]), Box::new(BatchTriangles::EMPTY));
        Self { job, sides, d, width, height, upper, right, boxes: U256::ZERO, batches, triangles }
    }

    /// The sum over the pairs with these `b`, and their mirror images `(b, a)`.
    fn rows(&mut self, job: &Job, bs: impl Iterator<Item = u64> + Clone) -> Result<U256> {
        let Self { width, height, d, .. } = *self;
        let extent = MAX_EXTENT >> job.tuning.lost_bits;
        let last_in_lanes = if self.sides.k > extent { 0 } else { (extent / d).isqrt() };
        let (last_cut_in_lanes, mut unreported) = (MAX_DIVIDEND / height.max(1), 0.0);
        for b in bs.clone() {
            // A weight is at most the layer's width, and at most a/b times its height.
            let by_weight =
                if width <= extent { u64::MAX } else { (extent / height).saturating_mul(b) };
            let last = (width - b).isqrt().min(height / (b + 1));
            for first in (b + 1..=last).step_by(REPORTED_PAIRS as usize) {
                let end = (first + REPORTED_PAIRS).min(last + 1);
                let last_in_lanes = last_in_lanes.min(by_weight);
                let cut = (last_in_lanes.min(last_cut_in_lanes) + 1).clamp(first, end);
                self.queue_pairs(first..cut, b);
                (cut..end).for_each(|a| self.add_pair(a, b, a <= last_in_lanes));
                unreported += (end - first) as f64 * pair_cost(height);
                if unreported > CHUNK_COST {
                    job.meter.advance(std::mem::take(&mut unreported))?;
                }
            }
            unreported += ROW_COST;
        }
        let mirrored = self.take_placements();
        bs.for_each(|b| self.add_pair(b, b, b <= last_in_lanes));
        job.meter.advance(unreported)?;
        Ok(mirrored + mirrored + self.take_placements())
    }

    /// Adds the pairs `(a, b)`, which are within the limits of the lanes, to their batches.
    fn queue_pairs(&mut self, mut a: Range<u64>, b: u64) {
        // The last `a` with `a·(a + b) ≤ K`, and the last with `a² + b ≤ K`.
        let ends = [((b * b + 4 * self.height).isqrt() - b) / 2, (self.height - b).isqrt(), a.end];
        for (square, last) in SQUARES.into_iter().zip(ends) {
            let end = a.end.min(last + 1);
            while a.start < end {
                let batch = &mut self.batches[square as usize];
                let places = batch.len..QUEUE_LEN.min(batch.len + (end - a.start) as usize);
                batch.b[places.clone()].fill(b as f64);
                (a.start as i32..)
                    .zip(&mut batch.a[places.clone()])
                    .for_each(|(a, to)| *to = a.into());
                (batch.len, a.start) = (places.end, a.start + places.len() as u64);
                if batch.len == QUEUE_LEN {
                    self.add_batch(square);
                }
            }
        }
    }

    /// Adds the pairs of a batch, and empties it.
    fn add_batch(&mut self, square: Square) {
        let Self { job, sides: GridSides { n, k }, d, width, height, .. } = *self;
        let [n, k, d, width, height] = [n, k, d, width, height].map(|number| number as f64);
        let (layer, batch) = (LaneLayer { n, k, d, width, height }, &self.batches[square as usize]);
        let places = 0..batch.len.next_multiple_of(GROUP_LEN);
        let boxes =
            pairs::cut_polygons(job.isa, layer, square, batch, places.end, &mut self.triangles);
        let limit = MAX_BOXES / (1_u128 << (2 * job.tuning.lost_bits)) as f64;
        let len = std::mem::take(&mut self.batches[square as usize].len);
        if boxes.iter().any(|sum| sum.rounded >= limit) {
            for at in 0..len {
                let PairBatch { a, b, .. } = &self.batches[square as usize];
                self.add_pair(a[at] as u64, b[at] as u64, true);
            }
            return;
        }
        let exact = |sum: BoxSum| widened(sum.low, sum.rounded, sum.rounded / (1_u64 << 45) as f64);
        let [once, twice] = boxes.map(exact).map(U256::from);
        self.boxes +=
            if square == Square::Inside { twice + twice - once } else { twice + twice + once };
        if square == Square::Crossed {
            self.upper.add(&self.triangles.upper[0], places.clone());
        }
        self.upper.add(&self.triangles.upper[1], places.clone());
        self.right.add(&self.triangles.right, places);
    }

    fn take_placements(&mut self) -> U256 {
        for square in SQUARES {
            if self.batches[square as usize].len > 0 {
                self.add_batch(square);
            }
        }
        let triangles = self.upper.take_placements() + self.right.take_placements();
        third((triangles * U256::from(24) + std::mem::take(&mut self.boxes)) >> 2)
    }

    /// Adds a pair whose point `(a, 1)` is within the layer.
    #[inline(always)]
    fn add_pair(&mut self, a: u64, b: u64, in_lanes: bool) {
        let Self { sides: GridSides { n, k }, d, width, height, .. } = *self;
        // Queues the triangle of the points from (u, v) on with a·u + b·v ≤ last, unless it is
        // empty. `side` is the side of the grid that this line stands for.
        let triangle = |queue: &mut TriangleQueue, side: u64, last: u64, u: u64, v: u64| {
            if a * u + b * v <= last {
                let triangle =
                    GridTriangle { a, b, slack: side - d * (a * u + b * v), weight: b * u + a * v };
                if in_lanes { queue.push(triangle) } else { queue.push_plain(triangle) }
            }
        };
        // 1. The square, or what lies above it and on its edges. Up there the width is the shorter.
        let skipped = if a * (a + b) <= height {
            self.boxes -=
                self.box_sum(a, b, [0, a], [0, a]) + self.box_sum(a, b, [0, a - 1], [0, a - 1]);
            0
        } else {
            if a * a + b <= height {
                triangle(&mut self.upper, k, height, a + 1, 1);
                self.boxes += self.box_sum(a, b, [0, (height - a * a) / b], [a - 1, a]);
            }
            let (by_height, spare) = (height / a - b, width - a * a);
            let rows = if b * by_height <= spare { by_height } else { spare / b };
            self.boxes += self.box_sum(a, b, [a - 1, a], [0, rows]);
            a
        };
        // 2. The polygon from the column `skipped + 1` on.
        let rows = crossing(a, b, width, height);
        triangle(&mut self.upper, k, height, rows + 1, skipped + 1);
        if rows > 0 {
            let columns = ((width - b * rows) / a).max(skipped);
            triangle(&mut self.right, n, width, columns + 1, 1);
            let sum = self.box_sum(a, b, [skipped, columns], [0, rows]);
            self.boxes += sum + sum;
        }
    }

    /// Twelve times the placements of the points `x₀ < x ≤ x₁`, `y₀ < y ≤ y₁`, which are within the
    /// layer. Their mean is the product at the centre plus the two factors' covariance.
    #[inline(always)]
    fn box_sum(&self, a: u64, b: u64, [x0, x1]: [u64; 2], [y0, y1]: [u64; 2]) -> U256 {
        let (columns, rows) = (x1 - x0, y1 - y0);
        if columns == 0 || rows == 0 {
            return U256::ZERO;
        }
        let times = |a: u64, b: u64| u128::from(a) * u128::from(b);
        let (p, q, twice_x, twice_y) = (self.d * a, self.d * b, x0 + x1 + 1, y0 + y1 + 1);
        let across = 2 * self.sides.n - p * twice_x - q * twice_y;
        let up = 2 * self.sides.k - q * twice_x - p * twice_y;
        // Every factor is at most six times a side, so this is below 2^101.
        let mean =
            times(3 * across, up) + times(p * columns, q * columns) + times(p * rows, q * rows)
                - times(2 * p, q);
        U256::from(mean) * U256::from(times(columns, rows))
    }
}

/// `Y`: the last row that ends at the width's line, or zero.
#[inline(always)]
fn crossing(a: u64, b: u64, width: u64, height: u64) -> u64 {
    let lead =
        (u128::from(a) * u128::from(height)).saturating_sub(u128::from(b) * u128::from(width));
    match u64::try_from(lead) {
        Ok(0) => 0,
        Ok(lead) => lead / (a * a - b * b),
        Err(_) => (lead / u128::from(a * a - b * b)) as u64,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::job::Request;
    use crate::math::simd::Isa;

    /// Single pairs of layers far too large to sum whole, by the lanes and by 256-bit words.
    #[test]
    fn lanes_match_the_widest_walk_up_to_their_limits() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut up_to = |last: u64| (last >> random.u32(..=last.ilog2()) >> random.u32(..2)).max(1);
        let mut cases = Vec::new();
        while cases.len() < 3000 {
            let n = [MAX_EXTENT, 1 << 48, up_to((1 << 48) - 12_345)][cases.len() % 3];
            let sides = GridSides::new(n, up_to(MAX_EXTENT - 777).max(up_to(MAX_EXTENT))).lying();
            let d = up_to(999_983).min(up_to(999_983));
            let [width, height] = sides.layer(d);
            let a = up_to((MAX_EXTENT / d).isqrt()).max(up_to((MAX_EXTENT / d).isqrt()));
            let b = up_to(a * 618 / 1000 + 1).max(up_to(a));
            let has_points = a * a + b <= width && a * (b + 1) <= height;
            if has_points && (width <= MAX_EXTENT || a <= MAX_EXTENT / height * b) {
                cases.push((sides, d, a, b));
            }
        }
        let sums = |isa, lost_bits, route, in_lanes, is_batched| {
            let mut request = Request { threads: Some(1), ..Request::default() };
            (request.tuning.isa, request.tuning.lost_bits) = (isa, lost_bits);
            let all = |job: &Job| {
                let one = |&(sides, d, a, b): &(GridSides, u64, u64, u64)| {
                    let mut sums = PolygonSums::new(job, sides, d, route);
                    if is_batched && a > b && a <= MAX_DIVIDEND / sums.height {
                        sums.queue_pairs(a..a + 1, b);
                    } else {
                        sums.add_pair(a, b, in_lanes);
                    }
                    sums.take_placements()
                };
                Ok(cases.iter().map(one).collect::<Vec<_>>())
            };
            Job::run(request, all).unwrap()
        };
        let expected = sums(None, 63, Route::First, false, false);
        assert!(sums(None, 0, Route::First, false, false) == expected);
        for isa in Isa::available() {
            for &route in Route::all(true) {
                for is_batched in [false, true] {
                    assert!(
                        sums(Some(isa), 0, route, true, is_batched) == expected,
                        "{isa:?} {route:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn the_cost_of_a_layer_follows_its_pairs() {
        for (n, k) in [(1_u64 << 21, 1_u64 << 21), (1 << 30, 1 << 21), (1 << 48, 1 << 17)] {
            let row = |b: u64| n.isqrt().min(k / (b + 1)).saturating_sub(b);
            let pairs: u64 = (1..k.isqrt()).map(row).sum();
            let ratio = layer_cost(GridSides::new(n, k), 1) / (PAIR_COST * pairs as f64);
            assert!((0.8..1.6).contains(&ratio), "{n}x{k}: {ratio}");
        }
    }

    /// The last layers of the largest grids are small enough for the sum itself.
    #[test]
    fn layers_of_the_largest_grids_match_their_quadruples() {
        for (n, k, d) in [(1 << 48, (1 << 48) - 1, 1 << 43), (1 << 48, 1 << 44, (1 << 39) - 1)] {
            let (sides, mut expected) = (GridSides::new(n, k), U256::ZERO);
            for [a, b, x, y] in
                (0..1 << 20).map(|bits| [0, 5, 10, 15].map(|at| 1 + (bits >> at) % 32))
            {
                let across = n.saturating_sub(d * (a * x + b * y));
                expected += U256::from(across) * U256::from(k.saturating_sub(d * (b * x + a * y)));
            }
            let found = Job::run(Request::default(), |job| layer(job, sides, d, Route::First));
            assert_eq!(found.unwrap(), expected);
        }
    }
}
