//! Any span of `(D − D₂)(D − 3D₂) + z·O²`, from products of blocks of the divisor function.
//!
//! Here `D = Σ τ(k)·z^k`, `D₂ = D(z²)` and `O = Σ τ(2k + 1)·z^k`. Coefficient `m` is
//! `2h + 3σ − 2τ`, which lies in `0..2^49` for `m ≤ 2^35`.
//!
//! The span `start..end` is a sum of *middle products* modulo `z^len + 1`, where
//! `len = block + (end − start)`.
//! Each takes a block of one factor, from `i₀` on, and all of the other that reaches the span:
//!
//! ```text
//! position   0            block − 1                       len − 2
//! a          | i₀ ........... |  zeros                      |
//! b          | start − i₀ − (block − 1) ..... end − 1 − i₀  |
//! a·b        | wrapped terms  | start ............. end − 1 |
//! ```
//!
//! A position sum is below `len + block − 1`, so all that wraps lands before `block − 1`, and every
//! product has the span in the same place. Their spectra add, and one inverse transform serves all.

use std::ops::Range;

use rayon::prelude::*;

use super::convolution::{self, Convolution, Operand, ROWS};
use super::series::{self, Series, truncated_product_sum};
use crate::base::error::{Error, Result};
use crate::base::ranges::chunks;
use crate::engines::job::Job;
use crate::math::arith::{OddDivisorCounts, wrapping_sum};
use crate::math::buffer::Buffer;

/// Measured nanoseconds for one point of one transform, with the filling and multiplying.
const POINT_COST: f64 = 4.4;
/// Up to here, all the products of a span round together.
const ONE_BATCH_END: u64 = (1 << 30) + (1 << 20);

/// The terms of a series at `indices`, from `position` on in an operand that is otherwise zero.
struct Placed {
    series: Series,
    indices: Range<u64>,
    position: u64,
}

impl Placed {
    fn positions(&self) -> Range<usize> {
        self.position as usize..(self.position + self.indices.end - self.indices.start) as usize
    }
}

/// The products of a span. One with no second factor is a square.
struct Products {
    len: u64,
    block: u64,
    factors: Vec<(Placed, Option<Placed>)>,
}

impl Products {
    fn new(transform_len: u64, &Range { start, end }: &Range<u64>) -> Self {
        // For a short span, shorter transforms have as many points in all, and fit the caches.
        let useful = (2 * end).min((8 * (end - start)).max(1 << 18).max(128 * end.isqrt()));
        let len = transform_len.min(useful.next_power_of_two()).max(convolution::MIN_LEN as u64);
        let block = len - (end - start);
        // `z^shift` times a block of one series times the other.
        let middle = |[a, b]: [Series; 2], shift: u64, indices: Range<u64>| {
            let past_last = end - shift - indices.start;
            // The last term of `b` stands at `len − 2`, as the span's last coefficient does.
            let first = past_last.saturating_sub(len - 1);
            let position = len - 1 - (past_last - first);
            (
                Placed { series: a, indices, position: 0 },
                Some(Placed { series: b, indices: first..past_last, position }),
            )
        };
        // 1. (D − D₂)(D − 3D₂), block by block.
        let mixed = chunks(0..end, block).map(|i| middle([Series::Left, Series::Right], 0, i));
        // 2. The terms O[i]·O[j] of z·O² with i, j ≥ f make a square. From this position it has
        //    i + j = start − 1 at block − 1, and f is the least for which it ends before
        //    `len + block − 1`, as the others do.
        let f = (2 * end - start).saturating_sub(len) / 2;
        let central = Placed {
            series: Series::Odd,
            indices: f..end - f,
            position: (block + 2 * f - start) / 2,
        };
        // 3. The rest has i < f ≤ start/2 ≤ j, or is the mirror image of such a term.
        let mirrored = chunks(0..f, block).map(|i| middle([Series::TwiceOdd, Series::Odd], 1, i));
        Self { len, block, factors: mixed.chain(mirrored).chain([(central, None)]).collect() }
    }

    fn transforms(&self) -> usize {
        2 * self.factors.len()
    }
}

/// Computes one span at a time, in buffers that it keeps.
pub struct Squaring {
    transform_len: u64,
    counts: OddDivisorCounts,
    convolution: Convolution,
    operands: [Buffer<i16>; 2],
    span: Range<u64>,
    /// Where the span starts among the convolution's terms.
    offset: usize,
    window_len: u64,
    /// The sum of each window, as it was when the span passed its check.
    window_totals: Vec<u128>,
}

impl Squaring {
    pub fn new(
        job: &Job,
        transform_len: u64,
        window_len: u64,
        kept_divisor_counts: u64,
        factors_at_once: usize,
    ) -> Self {
        let max_len = (transform_len as usize).max(convolution::MIN_LEN);
        Self {
            transform_len,
            counts: OddDivisorCounts::new(kept_divisor_counts as usize),
            convolution: Convolution::new(job, max_len, factors_at_once),
            operands: Default::default(),
            span: 0..0,
            offset: 0,
            window_len,
            window_totals: Vec::new(),
        }
    }

    pub fn bytes(
        transform_len: u64,
        kept_divisor_counts: u64,
        factors_at_once: usize,
        end: u64,
    ) -> u64 {
        // The last term is the divisor counts that are fetched, with their sieve.
        Convolution::bytes(transform_len, factors_at_once, end <= ONE_BATCH_END)
            + 4 * transform_len
            + 2 * kept_divisor_counts
            + (2 * transform_len).min(1 << 24)
    }

    pub fn cost(transform_len: u64, span: Range<u64>) -> f64 {
        let products = Products::new(transform_len, &span);
        POINT_COST * products.len as f64 * products.transforms() as f64
    }

    /// Computes `span`, whose ends are even and at most half a transform apart.
    pub fn compute(&mut self, job: &Job, span: Range<u64>) -> Result<()> {
        debug_assert!(span.start.is_multiple_of(2) && span.end.is_multiple_of(2));
        debug_assert!(2 * (span.end - span.start) <= self.transform_len);
        self.span = span;
        job.with_second_try(|| self.attempt(job))
    }

    /// The coefficients of one of the span's windows, checked again, since they may have waited long.
    pub fn window(&mut self, job: &Job, window: &Range<u64>) -> Result<&[u64]> {
        let skipped = window.start - self.span.start;
        debug_assert!(skipped.is_multiple_of(self.window_len) && window.end <= self.span.end);
        let positions =
            self.offset + skipped as usize..self.offset + (window.end - self.span.start) as usize;
        job.disturb("squaring's result", &mut self.convolution.terms()[positions.clone()]);
        if wrapping_sum(&self.convolution.terms()[positions.clone()])
            != self.window_totals[(skipped / self.window_len) as usize]
        {
            job.announce_second_try(&self.failure());
            self.attempt(job).map_err(|error| job.give_up(error))?;
        }
        Ok(&self.convolution.terms()[positions])
    }

    /// Frees all but the result, for a span that no other follows. A second try would be slower.
    pub fn shed(&mut self) {
        self.convolution.shed();
        (self.operands, self.counts) = (Default::default(), OddDivisorCounts::new(0));
    }

    fn failure(&self) -> String {
        format!("the squaring for m = {}..{} has a wrong sum", self.span.start, self.span.end - 1)
    }

    /// Computes the span once, and checks it: each operand has the sum that the hyperbola gives,
    /// and the result is near integers, which have the sum that follows from the operands with no transform.
    fn attempt(&mut self, job: &Job) -> Result<()> {
        let Products { len, block, factors } = Products::new(self.transform_len, &self.span);
        let (len, offset, mut expected, mut is_sound) =
            (len as usize, block as usize - 1, 0_i64, true);
        if self.operands[0].len() < len {
            self.operands = [(); 2].map(|()| Buffer::zeroed(len));
        }
        self.convolution.begin(len);
        for (placed_a, placed_b) in &factors {
            let [a_buffer, b_buffer] = &mut self.operands;
            let mut place = |placed, buffer| {
                let (terms, has_its_sum) = place(job, &self.counts, placed, buffer, len);
                is_sound &= has_its_sum;
                terms
            };
            let (a, b) = (place(placed_a, a_buffer), placed_b.as_ref().map(|b| place(b, b_buffer)));
            let (in_a, in_b) =
                (placed_a.positions(), placed_b.as_ref().unwrap_or(placed_a).positions());
            let [a_terms, b_terms] = [(a, &in_a), (b.unwrap_or(a), &in_b)].map(
                |(Operand { position, terms, .. }, at)| &terms[at.start - position..][..at.len()],
            );
            let below = |end: usize| {
                truncated_product_sum(a_terms, b_terms, end.saturating_sub(in_a.start + in_b.start))
            };
            let (added, in_span) = rayon::join(
                || {
                    self.convolution.add_product(job, a, b, |spectrum| {
                        job.disturb("squaring's spectrum", spectrum);
                        let points = spectrum.len() << (1 + usize::from(b.is_some()));
                        job.meter.advance(POINT_COST * points as f64)
                    })
                },
                || below(len - 1).wrapping_sub(below(offset)),
            );
            expected = added.map(|()| expected.wrapping_add(in_span))?;
        }
        self.convolution.finish(job);
        is_sound &= self.convolution.is_sound;
        job.meter.advance(POINT_COST * len as f64)?;
        let offset = offset + 1 - len / 2;
        let terms = &self.convolution.terms()[offset..len / 2];
        (self.offset, self.window_totals) =
            (offset, terms.par_chunks(self.window_len as usize).map(wrapping_sum).collect());
        if is_sound && self.window_totals.iter().sum::<u128>() as u64 == expected as u64 {
            return Ok(());
        }
        // The fault may lie in the kept counts.
        self.counts.renew();
        Err(Error::Inconsistent(self.failure()))
    }
}

/// Writes the rows that an operand of `len` terms needs, and says whether their sum is right.
fn place<'a>(
    job: &Job,
    counts: &OddDivisorCounts,
    placed @ Placed { series, indices, .. }: &Placed,
    buffer: &'a mut [i16],
    len: usize,
) -> (Operand<'a>, bool) {
    let (Range { start, end }, row_len) = (placed.positions(), len / ROWS);
    let (position, skipped) = (start / row_len * row_len, start % row_len);
    let terms = &mut buffer[..end.next_multiple_of(row_len) - position];
    let filled = skipped..end - position;
    for empty in [0..filled.start, filled.end..terms.len()] {
        terms[empty].par_chunks_mut(1 << 18).for_each(|chunk| chunk.fill(0));
    }
    series.fill(counts, indices.start, &mut terms[filled]);
    job.disturb("squaring's operand", terms);
    let (sum, norm) = series::sum_and_norm(job.isa, terms);
    (Operand { position, terms, norm }, sum == series.total(indices))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MAX_TABLE_N;
    use crate::math::simd::Isa;

    /// The bound for each product of the span that ends at `end`, alone or in one batch. The
    /// norms are scaled up from the last terms of each operand, which are its largest.
    fn bounds(transform_len: u64, end: u64, is_alone: bool) -> Vec<f64> {
        let Products { len, factors, .. } =
            Products::new(transform_len, &(end - transform_len / 2..end));
        let norm = |Placed { series, indices, .. }: &Placed| {
            let mut sample = vec![0; (indices.end - indices.start).min(1 << 16) as usize];
            series.fill(&OddDivisorCounts::new(0), indices.end - sample.len() as u64, &mut sample);
            let scale = (indices.end - indices.start) as f64 / sample.len() as f64;
            series::sum_and_norm(Isa::fastest(), &sample).1 * scale.sqrt()
        };
        let count = if is_alone { 1 } else { factors.len() };
        let bound = |(a, b): &(Placed, Option<Placed>)| {
            convolution::error_bound(len as usize, count, norm(a) * norm(b.as_ref().unwrap_or(a)))
        };
        factors.iter().map(bound).collect()
    }

    /// A run checks the bound with the true norms. This shows that it has room to spare.
    #[test]
    fn every_product_rounds_exactly_up_to_the_limit() {
        let largest = bounds(1 << 31, MAX_TABLE_N, true).into_iter().fold(0.0, f64::max);
        assert!((0.05..0.3).contains(&largest), "{largest}");
        let together: f64 = bounds(1 << 28, ONE_BATCH_END, false).into_iter().sum();
        assert!((0.05..0.25).contains(&together), "{together}");
    }
}
