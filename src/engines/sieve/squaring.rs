//! Any span of `(D − D₂)(D − 3D₂) + z·O²`, from products of blocks of the divisor function.
//!
//! Here `D = Σ τ(k)·z^k`, `D₂ = D(z²)` and `O = Σ τ(2k + 1)·z^k`. Coefficient `m` is
//! `2h + 3σ − 2τ`, which lies in `0..2^49` for `m ≤ 2^35`, so one prime holds it.
//!
//! Each product is a middle product: a block of one factor times the stretch of the other that
//! reaches the span, in a cyclic transform whose wrapped terms land outside the span.

use std::ops::Range;

use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::ranges::chunks;
use crate::engines::job::Job;
use crate::math::arith::OddDivisorCounts;
use crate::math::poly::{Field, Ntt, PRIMES};
use crate::math::simd::Buffer;

/// Measured nanoseconds for one point of one transform, with the filling and multiplying.
const POINT_COST: f64 = 4.0;

/// At `k = 2^e·o` with `o` odd, a series is `τ(o)` times a factor that depends on `e`.
#[derive(Clone, Copy)]
enum Series {
    /// `D − D₂`, with the factor 1.
    Left,
    /// `D − 3D₂`, with the factor `1 − 2e`.
    Right,
    /// `O`.
    Odd,
    /// `2·O`, for the terms of the square whose mirror images are left out.
    TwiceOdd,
}

/// One product's share of a span.
#[derive(Clone)]
enum Piece {
    /// A block of `D − D₂`, times `D − 3D₂`.
    Mixed(Range<u64>),
    /// A block of `O` below half the span's start, times `2z·O`.
    Mirrored(Range<u64>),
    /// `z` times the square of the rest of `O`.
    Central,
}

/// The transforms of a span.
struct Plan {
    len: u64,
    /// The length of a block. The span's first coefficient lands at `block − 1`.
    block: u64,
    pieces: Vec<Piece>,
}

impl Plan {
    fn new(transform_len: u64, span: &Range<u64>) -> Plan {
        // For a short span, shorter transforms have as many points in all, and fit the caches.
        let useful = (2 * span.end).min((8 * (span.end - span.start)).max(1 << 18));
        let len = transform_len.min(useful.next_power_of_two().max(64));
        let block = len - (span.end - span.start);
        let mixed = chunks(0..span.end, block).map(Piece::Mixed);
        let mirrored = chunks(0..span.start / 2, block).map(Piece::Mirrored);
        Plan { len, block, pieces: mixed.chain(mirrored).chain([Piece::Central]).collect() }
    }
}

pub(crate) struct Squaring {
    ntt: Ntt,
    transform_len: u64,
    counts: OddDivisorCounts,
}

impl Squaring {
    pub fn field() -> Field {
        Field::new(PRIMES[0])
    }

    pub fn new(job: &Job, transform_len: u64, kept_divisor_counts: u64) -> Self {
        Self {
            ntt: Ntt::new(job.isa, Self::field(), transform_len as usize),
            transform_len,
            counts: OddDivisorCounts::new(kept_divisor_counts as usize),
        }
    }

    pub fn cost(transform_len: u64, span: Range<u64>) -> f64 {
        let plan = Plan::new(transform_len, &span);
        2.0 * POINT_COST * plan.len as f64 * plan.pieces.len() as f64
    }

    /// How many shares of about `share_cost` the span makes. Each pays for an inverse transform, so
    /// it gets at least two products.
    pub fn shares(transform_len: u64, span: Range<u64>, share_cost: f64) -> usize {
        let most = Plan::new(transform_len, &span).pieces.len() / 2;
        ((Self::cost(transform_len, span) / share_cost).round() as usize).clamp(1, most)
    }

    /// The coefficients of `span`, whose ends are even and at most half a transform apart.
    pub fn span(&self, job: &Job, span: Range<u64>) -> Result<Buffer<f64>> {
        self.share(job, span, 0, 1)
    }

    /// Share `index` of `shares`, which add up to the coefficients of `span` in the field.
    pub fn share(
        &self,
        job: &Job,
        span: Range<u64>,
        index: usize,
        shares: usize,
    ) -> Result<Buffer<f64>> {
        let Plan { len, block, pieces } = Plan::new(self.transform_len, &span);
        // Memory that is never written costs nothing, and a first span never writes `left`.
        let [mut sum, mut left, mut right] = [(); 3].map(|()| Buffer::zeroed(len as usize));
        let spectrum = |buffer: &mut [f64], series, indices: Range<u64>, first: i64| {
            self.fill(buffer, series, indices, first);
            self.ntt.forward(buffer);
            job.meter.advance(POINT_COST * len as f64)
        };
        for (done, piece) in pieces.into_iter().skip(index).step_by(shares).enumerate() {
            let (series, indices, shift) = match piece {
                Piece::Mixed(indices) => ([Series::Left, Series::Right], indices, 0),
                Piece::Mirrored(indices) => ([Series::TwiceOdd, Series::Odd], indices, 1),
                Piece::Central => {
                    let first = span.start / 2;
                    spectrum(
                        &mut right,
                        Series::Odd,
                        first..span.end - first,
                        first as i64 - block as i64 / 2,
                    )?;
                    self.ntt.passes.add_products(&mut sum, &right, &right);
                    continue;
                }
            };
            let first = (span.start + 1) as i64 - (indices.start + block + shift) as i64;
            spectrum(
                &mut right,
                series[1],
                first.max(0) as u64..span.end - indices.start - shift,
                first,
            )?;
            spectrum(
                if done == 0 { &mut sum } else { &mut left },
                series[0],
                indices.clone(),
                indices.start as i64,
            )?;
            if done == 0 {
                self.ntt.passes.multiply(&mut sum, &right);
            } else {
                self.ntt.passes.add_products(&mut sum, &left, &right);
            }
        }
        drop((left, right));
        self.ntt.inverse(&mut sum);
        let mut coefficients = Buffer::zeroed((span.end - span.start) as usize);
        self.ntt.passes.scale(
            &mut coefficients,
            &sum[block as usize - 1..],
            self.ntt.normaliser(sum.len()),
        );
        job.meter.advance(POINT_COST * len as f64)?;
        Ok(coefficients)
    }

    /// Sets `buffer[k − first]` to the series for each `k` of `indices`, and the rest to zero.
    fn fill(&self, buffer: &mut [f64], series: Series, indices: Range<u64>, first: i64) {
        let len = (8 * indices.end.isqrt() as usize).max(1 << 14);
        buffer.par_chunks_mut(len).enumerate().for_each(|(index, buffer)| {
            buffer.fill(0.0);
            let first = first + (index * len) as i64;
            let (start, end) = (
                first.max(indices.start as i64),
                (first + buffer.len() as i64).min(indices.end as i64),
            );
            if start < end {
                self.fill_piece(
                    &mut buffer[(start - first) as usize..],
                    series,
                    start as usize..end as usize,
                );
            }
        });
    }

    fn fill_piece(&self, buffer: &mut [f64], series: Series, indices: Range<usize>) {
        if let Series::Odd | Series::TwiceOdd = series {
            let factor = if let Series::Odd = series { 1.0 } else { 2.0 };
            let counts = self.counts.get(indices);
            return buffer
                .iter_mut()
                .zip(counts.iter())
                .for_each(|(entry, &count)| *entry = factor * f64::from(count));
        }
        for e in 0..=indices.end.ilog2() {
            // k = 2^e·(2j + 1)
            let [first, last] = [indices.start, indices.end].map(|k| k.div_ceil(1 << e) / 2);
            let factor = if let Series::Left = series { 1.0 } else { 1.0 - 2.0 * f64::from(e) };
            let entries =
                buffer.iter_mut().skip(((2 * first + 1) << e) - indices.start).step_by(2 << e);
            entries
                .zip(self.counts.get(first..last).iter())
                .for_each(|(entry, &count)| *entry = factor * f64::from(count));
        }
    }
}
