//! Gathers triangles into batches for the vector code. A triangle outside that code's proved bounds
//! takes the plain walk.

use std::num::Wrapping;
use std::ops::Range;

use super::lanes::{self, GROUP_LEN, QUEUE_LEN, TriangleColumns};
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::euclid::plain;
use crate::engines::job::Job;
use crate::math::arith::third;

/// Below this magnitude the lanes' doubles are within `2^62`, so the low words fix the sums.
const MAX_MAGNITUDE: f64 = (1_u128 << 108) as f64;

/// The number that is `low` modulo `2^64`, and within `error < 2^63` of `rounded`.
pub(super) fn widened(low: u64, rounded: f64, error: f64) -> u128 {
    let difference = low.wrapping_sub(rounded as i128 as u64) as i64;
    debug_assert!(difference.unsigned_abs() as f64 <= error);
    (rounded as i128 + i128::from(difference)) as u128
}

/// The points `u, v ≥ 0` at which `r = slack − d·(a·u + b·v)` is positive, with `a ≥ b`. Each has
/// `r·(side − d·w)` placements, where `w = weight + b·u + a·v`.
#[derive(Clone, Copy, Debug)]
pub(super) struct GridTriangle {
    pub a: u64,
    pub b: u64,
    pub slack: u64,
    pub weight: u64,
}

/// Sums the placements of the triangles under one of a layer's two lines.
pub(super) struct TriangleQueue<'a> {
    job: &'a Job,
    route: Route,
    d: u64,
    /// The side of the grid that the weights lie along.
    side: u64,
    columns: TriangleColumns,
    len: usize,
    /// `Σ r` and `Σ w·r`.
    sums: [U256; 2],
}

impl<'a> TriangleQueue<'a> {
    pub fn new(job: &'a Job, route: Route, d: u64, side: u64) -> Self {
        Self { job, route, d, side, columns: [[0.0; QUEUE_LEN]; 4], len: 0, sums: [U256::ZERO; 2] }
    }

    /// Takes a triangle within [`lanes::MAX_EXTENT`].
    #[inline(always)]
    pub fn push(&mut self, GridTriangle { a, b, slack, weight }: GridTriangle) {
        self.put([a as i64, b as i64, slack as i64, weight as i64]);
        if self.len == QUEUE_LEN {
            self.flush();
        }
    }

    /// Takes any triangle, and walks it in the narrowest words that are proved enough.
    pub fn push_plain(&mut self, GridTriangle { a, b, slack, weight }: GridTriangle) {
        let (p, q) = (self.d * a, self.d * b);
        // The walk holds 18·Σ w·r, and the points lie within these many columns and rows.
        let (columns, rows) = ((slack / p + 1) as f64, (slack / q + 1) as f64);
        let largest =
            18.0 * columns * rows * slack as f64 * (weight as f64 + 2.0 * a as f64 * rows);
        let [_, r, _, wr] = if largest < (1_u128 << 127 >> (2 * self.job.tuning.lost_bits)) as f64 {
            plain::weighted_triangle::<Wrapping<u128>>([p, q], Some(slack), [weight, b, a])
        } else {
            plain::weighted_triangle::<U256>([p, q], Some(slack), [weight, b, a])
        };
        self.sums = [self.sums[0] + third(r >> 1), self.sums[1] + third(third(wr >> 1))];
    }

    /// The placements of all the triangles since the last call.
    pub fn take_placements(&mut self) -> U256 {
        self.flush();
        let [slack, weighted] = std::mem::take(&mut self.sums);
        U256::from(self.side) * slack - U256::from(self.d) * weighted
    }

    #[inline(always)]
    fn put(&mut self, numbers: [i64; 4]) {
        for (column, number) in self.columns.iter_mut().zip(numbers) {
            column[self.len] = number as f64;
        }
        self.len += 1;
    }

    fn flush(&mut self) {
        while !self.len.is_multiple_of(GROUP_LEN) {
            self.put([1, 1, -(self.d as i64), 0]);
        }
        if self.len > 0 {
            let columns = self.columns;
            self.add(&columns, 0..self.len);
        }
        self.len = 0;
    }

    /// Adds whole groups, in as few batches as the rounding allows.
    pub fn add(&mut self, columns: &TriangleColumns, places: Range<usize>) {
        let sums =
            lanes::triangles(self.job.isa, columns, places.clone(), self.d as f64, self.route);
        if sums.magnitude < MAX_MAGNITUDE / (1_u128 << (2 * self.job.tuning.lost_bits)) as f64 {
            for (which, scale) in [24, 96].into_iter().enumerate() {
                let (rounded, error) = (sums.rounded[which], sums.magnitude / (1_u64 << 46) as f64);
                self.sums[which] += U256::from(widened(sums.low[which], rounded, error) / scale);
            }
        } else if places.len() > GROUP_LEN {
            let middle = places.start + (places.len() / 2).next_multiple_of(GROUP_LEN);
            self.add(columns, places.start..middle);
            self.add(columns, middle..places.end);
        } else {
            for at in places {
                // The padding's negative slack becomes zero.
                let [a, b, slack, weight] = [0, 1, 2, 3].map(|column| columns[column][at] as u64);
                self.push_plain(GridTriangle { a, b, slack, weight });
            }
        }
    }
}
