//! The periodic part of the columns, by a reciprocity law, in doubles. `docs/values.md` derives it.
//!
//! The sum over the columns between two *ends* is a difference of two sums, each along Euclid's algorithm
//! for `(p, q)`. An end has a residue `R`, which each step reduces to at most `|p|`. A step takes
//! `(p² + q² − R²)²/(pq)` off `192·Σ r²`, and the derivatives of that give `Σ r` and `Σ a·r`. So every
//! number carries its *rate*: its derivative as each slack `r` grows by the point's `a`.
//!
//! All but the terms and the reciprocals are integers, and exact.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use crate::math::simd::{Floats, ROUNDER, Simd};

/// A vector of lines, with two ends each, or with three for a pair and its mirror image: the pair's far
/// end, the image's, and the near end that they share.
#[derive(Clone, Copy)]
pub(super) struct Lines<S: Simd, const ENDS: usize> {
    p: S::Floats,
    q: S::Floats,
    p_rate: S::Floats,
    q_rate: S::Floats,
    /// The reciprocals, where that of zero is zero. A lane with a zero is *done*: its terms are zero, and
    /// `p` and `q` only trade places.
    over_p: S::Floats,
    over_q: S::Floats,
    residues: [S::Floats; ENDS],
    residue_rates: [S::Floats; ENDS],
}

/// The sums of some steps, and what bounds the sizes of their terms.
#[derive(Clone, Copy)]
pub(super) struct StepSums<S: Simd> {
    /// The periodic parts of `−48·Σ r` and `−96·Σ a·r`.
    pub sums: [S::Floats; 2],
    /// `Σ p²/|q|`, `Σ p²/q²`, and the sum of the squared gcds.
    pub measures: [S::Floats; 3],
}

impl<S: Simd, const ENDS: usize> Lines<S, ENDS> {
    /// The lines with twice the slack `big_n − 2p·a`, and the ends at `2a = ends`, before any step. A lane
    /// with no line has `big_n = p = q = 0`.
    #[inline(always)]
    pub fn new(
        simd: S,
        [big_n, p, q]: [S::Floats; 3],
        ends: [S::Floats; ENDS],
        over_q: S::Floats,
    ) -> Self {
        let mut residues = ends;
        for end in 0..ENDS {
            residues[end] = big_n.minus_product(p, ends[end]);
        }
        let (p_rate, q_rate) = (simd.float(-1.0), simd.float(0.0));
        Self { p, q, p_rate, q_rate, over_p: q_rate, over_q, residues, residue_rates: ends }
    }

    /// Goes from `(p, q)` to `(q, k·q − p)`, where `k` is nearest to `p/q`, and takes from each residue
    /// the nearest multiple of `q` that has the parity of `k`. Returns whether any lane goes on.
    #[inline(always)]
    pub fn reduce(&mut self, simd: S) -> bool {
        let Self { p, q, p_rate, q_rate, over_q, .. } = *self;
        let (k, to_even) = (simd.nearest_product(p, over_q), simd.float(2.0 * ROUNDER));
        let (kq, kq_rate) = (k * q, k * q_rate);
        (self.p, self.q, self.p_rate, self.q_rate) = (q, kq - p, q_rate, kq_rate - p_rate);
        (self.over_p, self.over_q) = (over_q, self.q.where_nonzero(simd.float(1.0) / self.q));
        for end in 0..ENDS {
            let residue = self.residues[end] - kq;
            let multiple = to_even.plus_product(residue, over_q) - to_even;
            self.residues[end] = residue.minus_product(multiple, q);
            self.residue_rates[end] =
                (self.residue_rates[end] - kq_rate).minus_product(multiple, q_rate);
        }
        !(self.p * self.q).all_zero()
    }

    /// Adds the next step to `terms`, and returns whether any lane goes on. `first_q` is the row's `q`,
    /// which stays equal to `p·q_rate − q·p_rate`.
    #[inline(always)]
    pub fn step(&mut self, simd: S, first_q: f64, terms: &mut StepSums<S>) -> bool {
        let Self { p, q, p_rate, q_rate, over_p, over_q, residues, residue_rates } = *self;
        let (reciprocal, p_squared) = (over_p * over_q, p * p);
        let goes_on = self.reduce(simd);
        let (norm, norm_rate) =
            (p_squared.plus_product(q, q), (p * p_rate).plus_product(q, q_rate));
        // A quarter of the rate of pq, over pq.
        let growth =
            simd.float(first_q / 2.0).plus_product(q, p_rate) * (reciprocal * simd.float(0.5));
        let (mut gaps, mut rates) = (residues, residues);
        for end in 0..ENDS {
            gaps[end] = norm.minus_product(residues[end], residues[end]);
            let rate = norm_rate.minus_product(residues[end], residue_rates[end]);
            rates[end] = rate.minus_product(growth, gaps[end]);
        }
        let slack = (residues[1] * gaps[1]).minus_product(residues[0], gaps[0]);
        let weighted = Self::over_ends(gaps, rates);
        let ratio = p * over_q;
        let StepSums { sums, measures } = terms;
        *sums =
            [sums[0].plus_product(reciprocal, slack), sums[1].plus_product(reciprocal, weighted)];
        measures[0] = measures[0].plus_product(p_squared, over_q.abs());
        measures[1] = measures[1].plus_product(ratio, ratio);
        goes_on
    }

    /// Adds the term of `q = 0`, once all lanes are done. It stands for whole periods of columns, each of
    /// which has the same sum. Mirror images shed their columns `|a| ≤ y`, but for `a = 0`.
    #[inline(always)]
    pub fn finish(&self, simd: S, [first_q, y]: [f64; 2], terms: &mut StepSums<S>) {
        let Self { p, q, p_rate, q_rate, over_p, over_q, residues, residue_rates } = *self;
        let (squared_gcd, residue) = ((p * p).plus_product(q, q), residues[0]);
        let growth = (p_rate * over_p).plus_product(q_rate, over_q);
        // Twice the `a` where each end has come to lie on the line.
        let mut ends = residue_rates;
        for end in 0..ENDS {
            ends[end] = ends[end].minus_product(growth, residues[end]);
        }
        let gap = squared_gcd.minus_product(residue, residue);
        let period = (residue * residue).plus_product(gap, simd.float(-0.5));
        let shed = if ENDS == 3 { y } else { 0.0 };
        let span = ends[0] - ends[1] - simd.float(4.0 * shed);
        let squares = Self::over_ends(ends, ends) - simd.float(8.0 * shed * shed);
        let tilt = growth * (residue + residue) * gap;
        let weighted =
            (period * squares).minus_product(tilt, Self::over_ends(ends, [simd.float(1.0); ENDS]));
        let StepSums { sums, measures } = terms;
        sums[0] = sums[0].plus_product(period * span, simd.float(2.0 / first_q));
        sums[1] = sums[1].plus_product(weighted, simd.float(1.0 / first_q));
        measures[2] = measures[2] + squared_gcd;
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
