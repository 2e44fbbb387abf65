//! The number of points in the triangles of a row with `d = 1`, by columns.
//!
//! It is the derivative of `Σ r` in `n`, at `n + ½`, where no point lies on a line. With
//! `N = 2n + 1 − q`, the columns between the ends `B/2` and `C/2` have
//!
//! ```text
//! 8q·count = (B − C)·(2N − p·(B + C)) − q·Σ (R₀² − R₁²)/(pq) − 2R·span
//! ```
//!
//! The sum is over the steps, for the residues of the two ends. After the last, both have one
//! residue `R`, and are `span/2` columns apart. Only that sum is rounded. Its terms add up to at
//! most `y ≤ 2^24` in size, and each is rounded at most 27 times, so a batch is within `2^−13`.

use std::ops::Range;

use super::lines::{Block, Lines, Pairs, RowLines, Walker};
use super::wide::{IntegerSum, MAX_VECTORS, ProductSum, RealSum};
use super::{Shape, nearest};
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::engines::job::Job;
use crate::engines::single::injection::disturb_lanes;
use crate::engines::single::pairs::PairRow;
use crate::math::arith::signed;
use crate::math::simd::{Floats, Simd, dispatch};

/// The most places of one batch. Vectors with fused products have at least four lanes.
pub const MAX_PLACES: u64 = 4 * MAX_VECTORS as u64;
/// The most error of a batch, also when it is folded and so counts twice.
const ERROR: f64 = 1.0 / (1 << 13) as f64;

/// The points of at most [`MAX_PLACES`], unless a fault shows. It needs fused products.
pub fn batch(job: &Job, row: PairRow, places: Range<u64>, shape: Shape) -> Result<U256> {
    let len = i128::from(places.end - places.start);
    let scaled = counts(job.isa, job, row, places, shape);
    let scaled = match shape {
        Shape::Apart => scaled,
        // The lines of mirror images include the column a = 0.
        Shape::Mirrored => {
            scaled + 12 * len * (i128::from(2 * (row.n % row.y) + 1) - i128::from(row.y))
        }
        Shape::Folded => 2 * scaled,
    };
    match nearest(signed(scaled), 24 * row.y, ERROR) {
        (count, true) => Ok(count),
        _ => Err(Error::Inconsistent(format!("a count of lattice points in {row} is no integer"))),
    }
}

#[derive(Clone, Copy)]
struct CountWalker<S: Simd> {
    pairs: Pairs<S>,
    lines: Lines<S, 2>,
    /// Three times the sum over the steps, so that no flipped bit changes the count by an integer.
    sum: S::Floats,
}

impl<S: Simd> Walker<S> for CountWalker<S> {
    #[inline(always)]
    fn step(&mut self, simd: S, _: f64) -> bool {
        let Lines { over_p, over_q, residues: [first, second], .. } = self.lines;
        self.lines.reduce(simd);
        let (sum, difference) = (first + second, first - second);
        self.sum = self.sum.plus_product(difference * (sum + sum + sum), over_p * over_q);
        self.lines.go_on()
    }

    fn numbers(&mut self) -> Vec<&mut S::Floats> {
        let mut numbers = self.lines.numbers(&mut self.pairs);
        numbers.push(&mut self.sum);
        numbers
    }
}

dispatch!(fn counts = in_lanes(job: &Job, row: PairRow, places: Range<u64>, shape: Shape) -> i128);

/// `24q` times the count. Each factor of the smooth part is at most `2N`, and so is `R·span`.
#[inline(always)]
fn in_lanes<S: Simd>(simd: S, job: &Job, row: PairRow, places: Range<u64>, shape: Shape) -> i128 {
    assert!(S::IS_FUSED);
    debug_assert!(row.d == 1 && places.end - places.start <= (MAX_VECTORS * S::LANES) as u64);
    let mut lines = RowLines::new(simd, row, &places, 2 * row.n + 1 - row.y, shape);
    let mut block = Block::<CountWalker<S>>::new();
    let (mut smooth, mut spans, mut steps) =
        (ProductSum::new(simd), IntegerSum::new(simd), RealSum::new(simd));
    let (twice_n, four_y, mut added) =
        (simd.float(2.0 * lines.big_n), simd.float(4.0 * lines.y), 0);
    while let rest @ 1.. = places.end.saturating_sub(places.start + added * S::LANES as u64) {
        let walkers = lines.walk(
            (job, "count steps"),
            &mut block,
            rest,
            #[inline(always)]
            |row| {
                let (pairs, lines) = row.next();
                CountWalker { pairs, lines, sum: simd.float(0.0) }
            },
        );
        added += walkers.len() as u64;
        for walker in walkers {
            let (Pairs { p, ends: [far, second] }, rates) =
                (walker.pairs, walker.lines.residue_rates);
            let mut span = rates[0] - rates[1] + far - second;
            let (mut near, mut more) = (second, None);
            if shape == Shape::Mirrored {
                near = p.where_nonzero(simd.float(2.0 * lines.y + 1.0));
                more = Some([second - near, twice_n.minus_product(lines.image(p), second + near)]);
                span = span + second + second - four_y;
            } else if shape == Shape::Folded {
                more = Some([four_y, lines.own_column(p)[1]]);
            }
            smooth.add(simd, [far - near, twice_n.minus_product(p, far + near)], more);
            spans.add(simd, walker.lines.residues[0] * span);
            steps.add(simd, walker.sum);
        }
        disturb_lanes(job, simd, "count totals", || {
            let words = smooth.0.iter_mut().chain([&mut spans, &mut steps.wholes]);
            (vec![&mut steps.rests], words.map(|sum| &mut sum.0).collect())
        });
    }
    3 * (smooth.total(simd, added) - 2 * spans.total(simd, added)) - steps.total(simd, added, row.y)
}
