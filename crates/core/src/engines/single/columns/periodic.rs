//! The periodic part of the columns' slacks, by a reciprocity law, in doubles. `docs/values.md`
//! derives it, and bounds its error.
//!
//! A step takes `(p² + q² − R²)²/(pq)` off `192·Σ r²`, and the derivatives of that give `Σ r` and
//! `Σ a·r`. An end at `a = B/2` adds `B` times its terms of `Σ r` to `Σ a·r`. That is too large for
//! a double, so it is left out of the steps, and added exactly at the finish.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use super::Shape;
use super::lines::{Lines, Pairs, RowLines, Walker};
use crate::math::simd::{Floats, Simd};

/// The error of a term of size 1 in `96·Σ a·r`, after 24 roundings. A step's term has 24 more, as
/// it is added up.
const UNIT_ERROR: f64 = 24.0 * f64::EPSILON / 2.0 / 96.0;

/// A vector of pairs on its way through the steps. It has three ends if the mirror images go along.
#[derive(Clone, Copy)]
pub(super) struct SlackWalker<S: Simd, const ENDS: usize> {
    pub pairs: Pairs<S>,
    lines: Lines<S, ENDS>,
    /// `q` and the first two residues before the first term.
    first: [S::Floats; 3],
    /// `T = Σ R·(p² + q² − R²)/(pq)`, for the first two ends.
    slack: [S::Floats; 2],
    /// The terms of `96·Σ a·r`.
    weighted: S::Floats,
    /// `Σ |k|`.
    quotients: S::Floats,
}

/// The periodic parts of a vector.
pub(super) struct Periodic<S: Simd> {
    /// `24·Σ r`, and `24·Σ a·r` but for the products.
    pub sums: [S::Floats; 2],
    /// What `96·Σ a·r` has besides: two products of integers.
    pub products: [[S::Floats; 2]; 2],
}

impl<S: Simd, const ENDS: usize> Walker<S> for SlackWalker<S, ENDS> {
    #[inline(always)]
    fn step(&mut self, simd: S, first_q: f64) -> bool {
        let Lines { p, q, p_rate, q_rate, over_p, over_q, residues, residue_rates } = self.lines;
        let reciprocal = over_p * over_q;
        self.quotients = self.quotients + self.lines.reduce(simd).abs();
        let (norm, norm_rate) = ((p * p).plus_product(q, q), (p * p_rate).plus_product(q, q_rate));
        // A quarter of the rate of pq, over pq.
        let growth =
            simd.float(first_q / 2.0).plus_product(q, p_rate) * (reciprocal * simd.float(0.5));
        let (mut gaps, mut rates) = (residues, residues);
        for end in 0..ENDS {
            gaps[end] = norm.minus_product(residues[end], residues[end]);
            let rate = norm_rate.minus_product(residues[end], residue_rates[end]);
            rates[end] = rate.minus_product(growth, gaps[end]);
        }
        self.weighted = self.weighted.minus_product(reciprocal, Self::over_ends(gaps, rates));
        for end in 0..2 {
            self.slack[end] = self.slack[end].plus_product(reciprocal, residues[end] * gaps[end]);
        }
        self.lines.go_on()
    }

    fn numbers(&mut self) -> Vec<&mut S::Floats> {
        let mut numbers = self.lines.numbers(&mut self.pairs);
        numbers.extend(self.first.iter_mut().chain(&mut self.slack));
        numbers.extend([&mut self.weighted, &mut self.quotients]);
        numbers
    }
}

impl<S: Simd, const ENDS: usize> SlackWalker<S, ENDS> {
    #[inline(always)]
    pub fn new(row: &mut RowLines<S>) -> Self {
        let ((pairs, lines), zero) = (row.next::<ENDS>(), row.simd.float(0.0));
        let first = [lines.q, lines.residues[0], lines.residues[1]];
        Self { pairs, lines, first, slack: [zero; 2], weighted: zero, quotients: zero }
    }

    #[inline(always)]
    fn squared_gcd(&self) -> S::Floats {
        (self.lines.p + self.lines.q) * (self.lines.p + self.lines.q)
    }

    /// Twice the weights of the first two ends.
    #[inline(always)]
    fn weights(&self, row: &RowLines<S>) -> [S::Floats; 2] {
        let Pairs { p, ends } = self.pairs;
        if row.shape != Shape::Folded {
            return ends;
        }
        let twice_x = row.x(p + p);
        [ends[0] + twice_x, ends[1] + twice_x]
    }

    /// A bound on each lane's error in both sums, once all are done.
    #[inline(always)]
    pub fn error(&self, row: &RowLines<S>) -> S::Floats {
        let (simd, q, copies) = (row.simd, row.q, (ENDS - 1) as f64);
        // No end lies beyond the pair's own far one.
        let (far, steps) = (self.weights(row)[0], self.quotients + simd.float(48.0));
        simd.float(UNIT_ERROR * 2700.0 * q)
            .plus_product(self.quotients * steps, simd.float(UNIT_ERROR * 1.6 * q * copies))
            .plus_product(far * far * self.squared_gcd(), simd.float(UNIT_ERROR * 5.0 / q))
    }

    /// The sums with the term of `q = 0`, which stands for whole periods of columns. Mirror images
    /// shed their columns `|a| ≤ y`, but for `a = 0`.
    #[inline(always)]
    pub fn finish(&self, row: &RowLines<S>) -> Periodic<S> {
        let Lines { p_rate, q_rate, over_p, over_q, residues, residue_rates, .. } = self.lines;
        let (simd, [far, second]) = (row.simd, self.weights(row));
        let (first_q, over_first_q) = (simd.float(row.q), simd.float(1.0 / row.q));
        let growth = (p_rate * over_p).plus_product(q_rate, over_q);
        let square = residues[0] * residues[0];
        // Twice the distance in `a` by which each end has moved, to lie on the line.
        let mut ends = residue_rates;
        for end in 0..ENDS {
            ends[end] = ends[end].minus_product(growth, residues[end]);
        }

        // The steps telescope modulo 1, so the fraction of each T is known, and rounding gives the
        // rest.
        let (mut fractions, mut wholes) = (self.slack, self.slack);
        for end in 0..2 {
            let residue = self.first[1 + end];
            let factor = self.first[0].plus_product(residue_rates[end], residue + residues[end]);
            let high = residue * factor;
            let rest = high.minus_product(simd.nearest(high * over_first_q), first_q)
                - high.minus_product(residue, factor);
            fractions[end] = rest.plus_product(ends[end], square) * over_first_q;
            wholes[end] = simd.nearest(self.slack[end] - fractions[end]);
        }
        let shifted = (far * fractions[0]).minus_product(second, fractions[1]);

        (ends[0], ends[1]) =
            (ends[0] + far, if ENDS == 3 { ends[1] - second } else { ends[1] + second });
        let gap = self.squared_gcd() - square;
        let period = square.plus_product(gap, simd.float(-0.5));
        let shed = if ENDS == 3 { row.y } else { 0.0 };
        let span = ends[0] - ends[1] - simd.float(4.0 * shed);
        let squares = Self::over_ends(ends, ends) - simd.float(8.0 * shed * shed);
        let tilt = growth * (residues[0] + residues[0]) * gap;
        let periods =
            (period * squares).minus_product(tilt, Self::over_ends(ends, [simd.float(1.0); ENDS]));
        let weighted = (self.weighted + shifted).minus_product(periods, over_first_q);
        let slack = (self.slack[0] - self.slack[1]) * simd.float(0.5);
        Periodic {
            sums: [slack.minus_product(period * span, over_first_q), weighted * simd.float(0.25)],
            products: [[far, wholes[0]], [simd.float(0.0) - second, wholes[1]]],
        }
    }

    /// `Σ ±a·b` with the signs of `Σ a·r`: each far end counts once, against the near end.
    #[inline(always)]
    fn over_ends(a: [S::Floats; ENDS], b: [S::Floats; ENDS]) -> S::Floats {
        let (first, near) = (a[0] * b[0], ENDS - 1);
        if ENDS == 2 {
            first.minus_product(a[near], b[near])
        } else {
            first.plus_product(a[1], b[1]).minus_product(a[near] + a[near], b[near])
        }
    }
}
