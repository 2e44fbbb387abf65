//! Euclid's algorithm for vectors of lines `r = 0`. `docs/values.md` derives it.
//!
//! A periodic sum over the columns between two *ends* is a difference of two sums, each along
//! Euclid's algorithm for `(p, q)`. An end has a residue `R`, which each step reduces to at most
//! `|p|`. Every number carries its *rate*: its derivative as each slack grows by the point's `a`.
//! All but the reciprocals are integers, and exact.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use std::ops::Range;

use arrayvec::ArrayVec;

use super::Shape;
use crate::engines::euclid::pending::Pending;
use crate::engines::job::Job;
use crate::engines::single::injection::disturb_lanes;
use crate::engines::single::pairs::PairRow;
use crate::math::simd::{Floats, LANE_NUMBERS, ROUNDER, Simd};

/// So many vectors take each step in turn.
const BLOCK_VECTORS: usize = 16;
/// `p` at least halves with each step, from `y` times the gcd. Only a fault needs more steps.
const MAX_STEPS: u32 = 24;

/// A vector of pairs, whose column `a` has the slack `(N − 2p·a)/2` at `s = ½`. A lane with no pair
/// holds zeros.
#[derive(Clone, Copy)]
pub(super) struct Pairs<S: Simd> {
    pub p: S::Floats,
    /// Twice the `a` of two ends: the pair's far one, and its mirror image's or else the near one.
    pub ends: [S::Floats; 2],
}

/// What is summed along the lines of a vector.
pub(super) trait Walker<S: Simd>: Copy {
    /// Adds the terms of the next step, and returns whether any lane goes on. A lane that is done
    /// has no terms. `first_q` is the row's `q`.
    fn step(&mut self, simd: S, first_q: f64) -> bool;
    /// Every number, for a test to spoil.
    fn numbers(&mut self) -> Vec<&mut S::Floats>;
}

/// An array would be cleared for each batch, which short rows feel.
pub(super) type Block<W> = ArrayVec<W, BLOCK_VECTORS>;

/// Some places of a row, as vectors.
pub(super) struct RowLines<S: Simd> {
    pub simd: S,
    /// `N`.
    pub big_n: f64,
    pub q: f64,
    pub y: f64,
    pub shape: Shape,
    over_d: f64,
    next_p: S::Floats,
    end_p: f64,
    pitch: f64,
}

impl<S: Simd> RowLines<S> {
    #[inline(always)]
    pub fn new(simd: S, row: PairRow, places: &Range<u64>, big_n: u64, shape: Shape) -> Self {
        let [first_p, end_p] = [places.start, places.end].map(|at| (row.d * row.x(at)) as f64);
        let [big_n, q, y, pitch] =
            [big_n, row.d * row.y, row.y, row.d * row.step].map(|it| it as f64);
        let next_p =
            simd.float(first_p).plus_product(simd.floats(&LANE_NUMBERS), simd.float(pitch));
        Self { simd, big_n, q, y, shape, over_d: 1.0 / row.d as f64, next_p, end_p, pitch }
    }

    #[inline(always)]
    pub fn x(&self, p: S::Floats) -> S::Floats {
        self.simd.nearest_product(p, self.simd.float(self.over_d))
    }

    /// Twice the slack of the column `a = x` at `s = ½`, and the number of its points. For a point
    /// with `r = 0`, rounding may go either way.
    #[inline(always)]
    pub fn own_column(&self, p: S::Floats) -> [S::Floats; 2] {
        let foot = p.where_nonzero(self.simd.float(self.big_n).minus_product(p + p, self.x(p)));
        [foot, self.simd.nearest_product(foot, self.simd.float(0.5 / self.q))]
    }

    /// The `p` of the mirror images.
    #[inline(always)]
    pub fn image(&self, p: S::Floats) -> S::Floats {
        self.simd.float(3.0 * self.q) - p
    }

    /// The odd number nearest to `N/p`. A tie may go either way.
    #[inline(always)]
    fn far_end(&self, p: S::Floats) -> S::Floats {
        let (one, to_even) = (self.simd.float(1.0), self.simd.float(2.0 * ROUNDER));
        self.simd.float(self.big_n) / p + one + to_even - to_even - one
    }

    /// The next vector, and its lines after the first step, which has no term. A third end lies at
    /// `a = ½`. The rates of the first two ends start from zero, and so lack [`Pairs::ends`].
    #[inline(always)]
    pub fn next<const ENDS: usize>(&mut self) -> (Pairs<S>, Lines<S, ENDS>) {
        let (simd, p, zero) = (self.simd, self.next_p, self.simd.float(0.0));
        self.next_p = p + simd.float(self.pitch * S::LANES as f64);
        let is_pair = (simd.float(self.end_p) - p).max(zero);
        let second = match self.shape {
            Shape::Apart => simd.float(2.0 * self.y + 1.0),
            Shape::Mirrored => self.far_end(self.image(p)),
            Shape::Folded => simd.float(1.0).plus_product(self.x(p), simd.float(2.0)),
        };
        let ends = [is_pair.where_nonzero(self.far_end(p)), is_pair.where_nonzero(second)];
        let (p, big_n) = (is_pair.where_nonzero(p), is_pair.where_nonzero(simd.float(self.big_n)));
        let (mut residues, mut residue_rates) = ([big_n - p; ENDS], [simd.float(1.0); ENDS]);
        residues[0] = big_n.minus_product(p, ends[0]);
        // The mirror image's columns are those of `−a`.
        residues[1] = if self.shape == Shape::Mirrored {
            big_n.plus_product(p, ends[1])
        } else {
            big_n.minus_product(p, ends[1])
        };
        (residue_rates[0], residue_rates[1]) = (zero, zero);
        let mut lines = Lines {
            p,
            q: is_pair.where_nonzero(simd.float(self.q)),
            p_rate: zero,
            q_rate: zero,
            over_p: zero,
            over_q: is_pair.where_nonzero(simd.float(1.0 / self.q)),
            residues,
            residue_rates,
        };
        lines.reduce(simd);
        // The rate of `p` was −1 and that of `q` zero, so no other rate has changed.
        (lines.q_rate, lines.residue_rates) = (simd.float(1.0), residue_rates);
        (Pairs { p, ends }, lines)
    }

    /// Takes a block of vectors, each from `start`, through all their steps, and returns them. They
    /// cover at most `places`. A test's fault may strike them at `site`.
    #[inline(always)]
    pub fn walk<'a, W: Walker<S>>(
        &mut self,
        (job, site): (&Job, &str),
        block: &'a mut Block<W>,
        places: u64,
        mut start: impl FnMut(&mut Self) -> W,
    ) -> &'a [W] {
        let count = (places as usize).div_ceil(S::LANES).min(BLOCK_VECTORS);
        let mut pending = Pending::NONE;
        block.clear();
        for number in 0..count {
            // The vector takes a step before it first goes to memory.
            let mut walker = start(self);
            pending.add_if(walker.step(self.simd, self.q), number);
            block.push(walker);
        }
        for _ in 1..MAX_STEPS {
            if pending.is_empty() {
                break;
            }
            let mut round = pending.take();
            while let Some(number) = round.pop() {
                let walker = &mut block[number];
                disturb_lanes(job, self.simd, site, || (walker.numbers(), Vec::new()));
                pending.add_if(walker.step(self.simd, self.q), number);
            }
        }
        block
    }
}

/// A vector of lines, with two or three ends each. `p·q_rate − q·p_rate` stays the row's `q`.
#[derive(Clone, Copy)]
pub(super) struct Lines<S: Simd, const ENDS: usize> {
    pub p: S::Floats,
    pub q: S::Floats,
    pub p_rate: S::Floats,
    pub q_rate: S::Floats,
    /// The reciprocals, where that of zero is zero. A lane with a zero is *done*: `p` and `q` only
    /// trade places.
    pub over_p: S::Floats,
    pub over_q: S::Floats,
    pub residues: [S::Floats; ENDS],
    pub residue_rates: [S::Floats; ENDS],
}

impl<S: Simd, const ENDS: usize> Lines<S, ENDS> {
    /// Goes from `(p, q)` to `(q, k·q − p)`, where `k` is nearest to `p/q`, and takes from each
    /// residue the nearest multiple of `q` that has the parity of `k`. Returns `k`.
    #[inline(always)]
    pub fn reduce(&mut self, simd: S) -> S::Floats {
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
        k
    }

    #[inline(always)]
    pub fn go_on(&self) -> bool {
        !(self.p * self.q).all_zero()
    }

    /// Every number, with those of `pairs`, for a test to spoil.
    pub fn numbers<'a>(&'a mut self, pairs: &'a mut Pairs<S>) -> Vec<&'a mut S::Floats> {
        let Self { p, q, p_rate, q_rate, over_p, over_q, residues, residue_rates } = self;
        let single = [p, q, p_rate, q_rate, over_p, over_q, &mut pairs.p];
        single.into_iter().chain(residues).chain(residue_rates).chain(&mut pairs.ends).collect()
    }
}
