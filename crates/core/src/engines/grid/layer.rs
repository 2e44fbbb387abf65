//! One layer by floor sums: its rows of pairs, gathered into batches for the lanes.
//!
//! The pair `(t·a, t·b)` in the layer of `d` has the same polygon as `(a, b)` in the layer of `t·d`.
//! So within a *family* of layers, whose `d` differ by factors 2 and 3, many polygons cancel.

use std::num::Wrapping;
use std::ops::Range;

use rayon::prelude::*;

use super::lanes::MAX_EXTENT;
use super::pairs::PairBatch;
use super::polygon::{GridLayer, Square};
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::job::Job;

/// Nanoseconds for a pair and each bit of its layer's height, for a row, for a layer, and for a
/// thread's chunk of rows.
const PAIR_COST: f64 = 1.9;
const ROW_COST: f64 = 20.0;
const LAYER_COST: f64 = 2000.0;
const CHUNK_COST: f64 = 2e6;
/// What each bit of a height above `2^26` adds to the cost, through wide steps.
const WIDE_COST: f64 = 0.1;
/// About the pairs of a family that cancel, over half the height.
const CANCELLED: f64 = 0.29;
const BATCH_LEN: usize = 1024;

fn pair_cost(GridLayer { k, height, .. }: GridLayer) -> f64 {
    let bits = f64::from(height.max(2).ilog2());
    PAIR_COST * bits * if k > MAX_EXTENT { 40.0 } else { 1.0 + WIDE_COST * (bits - 26.0).max(0.0) }
}

/// The nanoseconds of [`layer`].
pub(super) fn cost(layer: GridLayer, family: u64) -> f64 {
    LAYER_COST + pairs(layer, family) * pair_cost(layer) + layer.last_a() as f64 * ROW_COST
}

fn pairs(layer: GridLayer, family: u64) -> f64 {
    let [width, height] = [layer.width, layer.height].map(|side| side.max(1) as f64);
    // No `a` passes the height, so a width above its square adds no pair.
    let all = 1.0 + (width / height).min(height).ln();
    height / 2.0 * if family > 1 { all - CANCELLED } else { all }
}

/// `Σ [n − d·width]·[k − d·height]` over all quadruples, on all threads.
///
/// With a `family` of 2 or 6, polygons are left out or added that cancel in the sum, with the signs
/// `μ(d)`, over all `d = t·d₀` with `t | family`, for one `d₀` that is prime to it.
pub(super) fn layer(job: &Job, layer: GridLayer, family: u64, route: Route) -> Result<U256> {
    let chunks = ((cost(layer, family) / CHUNK_COST) as u64).clamp(1, layer.last_a().max(1));
    job.meter.advance(LAYER_COST)?;
    let chunk = |first: u64| {
        let rows = (first..layer.last_a() + 1).step_by(chunks as usize);
        PolygonSums::new(job, layer, route).rows(rows, family)
    };
    (1..chunks + 1).into_par_iter().map(chunk).try_reduce(U256::default, |a, b| Ok(a + b))
}

/// The placements of some polygons of one layer.
struct PolygonSums<'a> {
    job: &'a Job,
    layer: GridLayer,
    route: Route,
    /// The pairs that wait for the lanes, by how their squares lie.
    batches: [PairBatch; 3],
    sum: U256,
    unreported: f64,
}

impl<'a> PolygonSums<'a> {
    fn new(job: &'a Job, layer: GridLayer, route: Route) -> Self {
        let batches = [Square::Inside, Square::Crossed, Square::Taller].map(|square| PairBatch {
            square,
            a: Vec::new(),
            b: Vec::new(),
        });
        Self { job, layer, route, batches, sum: U256::ZERO, unreported: 0.0 }
    }

    /// The sum over the pairs with these `a`, and their mirror images `(b, a)`.
    fn rows(&mut self, rows: impl Iterator<Item = u64> + Clone, family: u64) -> Result<U256> {
        let GridLayer { d, height, .. } = self.layer;
        // Of the pairs with one polygon and their squares inside, that with the largest d stands for
        // all. It counts Σ μ(t) times, over the t | own with t·a·(a + b) ≤ K.
        let own = [6, 2, 3]
            .into_iter()
            .find(|&t| family.is_multiple_of(t) && d.is_multiple_of(t))
            .unwrap_or(1);
        let above = |a: u64, t: u64| (height / (a * t)).saturating_sub(a) + 1;
        for a in rows.clone() {
            let [(_, mut inside), crossed, taller] = self.layer.row(a);
            if own > 1 && !inside.is_empty() {
                inside.start = above(a, if own == 3 { 3 } else { 2 });
            }
            let shares =
                |prime: u64| a.is_multiple_of(prime) && (family / own).is_multiple_of(prime);
            let (starts, step) = match (shares(2), shares(3)) {
                (true, true) => (&[1, 5][..], 6),
                (true, false) => (&[1][..], 2),
                (false, true) => (&[1, 2][..], 3),
                (false, false) => (&[0][..], 1),
            };
            for start in starts.iter().filter(|_| !inside.is_empty()) {
                let first = inside.start + (start + step - inside.start % step) % step;
                self.add(Square::Inside, a, first..inside.end.min(a), step)?;
            }
            for (square, bs) in [crossed, taller] {
                self.add(square, a, bs.start..bs.end.min(a), 1)?;
            }
            self.unreported += ROW_COST;
        }
        let mut mirrored = self.take()?;
        for a in rows.clone().take_while(|a| own == 6 && 3 * a * (a + 1) <= height) {
            self.add(Square::Inside, a, above(a, 6)..above(a, 3).min(a), 1)?;
        }
        mirrored -= self.take()?;
        for a in rows.clone().take_while(|a| a * (a + 1) <= height) {
            let square = if 2 * a * a <= height { Square::Inside } else { Square::Crossed };
            self.add(square, a, a..a + 1, 1)?;
        }
        let squares = match height < 1_u64 << 31 >> self.job.tuning.lost_bits {
            true => self.layer.squares::<Wrapping<u128>>(rows),
            false => self.layer.squares::<U256>(rows),
        };
        let sum = mirrored + mirrored + self.take()? - squares;
        self.job.meter.advance(self.unreported).map(|()| sum)
    }

    /// Adds the polygons of `a` and every `step`-th of `bs`.
    #[inline(always)]
    fn add(&mut self, square: Square, a: u64, mut bs: Range<u64>, step: u64) -> Result<()> {
        let lost_bits = self.job.tuning.lost_bits;
        while !bs.is_empty() && bs.start < self.layer.least_in_lanes(a, MAX_EXTENT >> lost_bits) {
            self.sum += self.layer.polygon(a, bs.start, lost_bits);
            bs.start += step;
            self.count(1)?;
        }
        while !bs.is_empty() {
            let batch = &mut self.batches[square as usize];
            let len = ((bs.end - bs.start).div_ceil(step) as usize).min(BATCH_LEN - batch.a.len());
            let (first, pitch) = (bs.start as f64, step as f64);
            batch.a.resize(batch.a.len() + len, a as f64);
            batch.b.extend((0..len as i32).map(|at| first + pitch * f64::from(at)));
            bs.start += step * len as u64;
            if batch.a.len() == BATCH_LEN {
                self.add_batch(square)?;
            }
        }
        Ok(())
    }

    /// Adds the pairs of a batch, and empties it.
    fn add_batch(&mut self, square: Square) -> Result<()> {
        let Self { job, layer, route, .. } = *self;
        let batch = &mut self.batches[square as usize];
        self.sum += batch.sum(job, layer, route).unwrap_or_else(|| {
            let pairs = batch.a.iter().zip(&batch.b);
            pairs.map(|(&a, &b)| layer.polygon(a as u64, b as u64, job.tuning.lost_bits)).sum()
        });
        let len = batch.a.len();
        batch.a.clear();
        batch.b.clear();
        self.count(len)
    }

    fn count(&mut self, pairs: usize) -> Result<()> {
        self.unreported += pairs as f64 * pair_cost(self.layer);
        if self.unreported > CHUNK_COST {
            self.job.meter.advance(std::mem::take(&mut self.unreported))?;
        }
        Ok(())
    }

    /// The sum of the polygons since the last call.
    fn take(&mut self) -> Result<U256> {
        for square in [Square::Inside, Square::Crossed, Square::Taller] {
            if !self.batches[square as usize].a.is_empty() {
                self.add_batch(square)?;
            }
        }
        Ok(std::mem::take(&mut self.sum))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::grid::sides::GridSides;
    use crate::engines::settings::Settings;

    #[test]
    fn the_cost_of_a_layer_follows_its_pairs() {
        for (n, k) in [(1_u64 << 21, 1_u64 << 21), (1 << 30, 1 << 21), (1 << 48, 1 << 17)] {
            let row = |b: u64| n.isqrt().min(k / (b + 1)).saturating_sub(b);
            let counted: u64 = (1..k.isqrt()).map(row).sum();
            let ratio = pairs(GridLayer::new(GridSides::new(n, k), 1), 1) / counted as f64;
            assert!((0.8..1.6).contains(&ratio), "{n}x{k}: {ratio}");
        }
    }

    /// The last layers of the largest grids are small enough for the sum itself.
    #[test]
    fn layers_of_the_largest_grids_match_their_quadruples() {
        for (n, k, d) in [(1 << 48, (1 << 48) - 1, 1 << 43), (1 << 48, 1 << 44, (1 << 39) - 1)] {
            let (own, mut expected) = (GridLayer::new(GridSides::new(n, k), d), U256::ZERO);
            for [a, b, x, y] in
                (0..1 << 20).map(|bits| [0, 5, 10, 15].map(|at| 1 + (bits >> at) % 32))
            {
                let across = n.saturating_sub(d * (a * x + b * y));
                expected += U256::from(across) * U256::from(k.saturating_sub(d * (b * x + a * y)));
            }
            let found = Job::run(Settings::default(), |job| layer(job, own, 1, Route::First));
            assert_eq!(found.unwrap(), expected);
        }
    }

    #[test]
    fn narrow_words_hold_the_squares_up_to_their_limit() {
        let own = GridLayer::new(GridSides::new(1 << 40, 1 << 31), 1);
        assert_eq!(own.squares::<Wrapping<u128>>(1..), own.squares::<U256>(1..));
    }
}
