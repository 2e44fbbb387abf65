//! Euclid's algorithm for vectors of a grid's triangles.
//!
//! The steps, their invariant and the trapezoid's closed sums are those of `euclid::lanes`. Here the
//! weight is the box's other side, which has no polynomial estimate. So each trapezoid is summed
//! three times: modulo `2^64`, in doubles for the upper bits, and in absolute values, which bound
//! the rounding of those doubles. Most trapezoids are small enough to take narrow steps instead.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::engines::euclid::Route;
use crate::engines::euclid::lanes::{self, LaneTriangles};
use crate::engines::euclid::narrow::{self, Factors, NarrowStep, NarrowSums};
use crate::engines::euclid::pending::{BLOCK_VECTORS, Pending};
use crate::math::simd::{Floats, MAX_LANES, ROUNDER, Simd, Words, dispatch};

/// The queue is padded to a multiple of this, which is whole vectors on every back end.
pub(super) const GROUP_LEN: usize = MAX_LANES;
pub(super) const QUEUE_LEN: usize = 256;
/// If this bounds a triangle's slacks, its weights and `d·a²`, no number in a step passes `2^51`.
pub(super) const MAX_EXTENT: u64 = 1 << 44;

/// Queued triangles, as one array each for `a`, `b`, `slack` and `weight`. A triangle is the
/// `u, v ≥ 0` at which `r = slack − d·(a·u + b·v)` is positive, and there it has the weight
/// `w = weight + b·u + a·v`.
pub(super) type TriangleColumns = [[f64; QUEUE_LEN]; 4];

/// `24·Σ r` and `96·Σ w·r`, each as an exact low word and an approximate double.
pub(super) struct ShadowedSums {
    /// The sums modulo `2^64`.
    pub low: [u64; 2],
    /// The sums to within `magnitude/2^46`, since no term is rounded more than 127 times.
    pub rounded: [f64; 2],
    pub magnitude: f64,
}

type Block<S> = ArrayVec<LaneTriangles<S>, BLOCK_VECTORS>;

#[derive(Clone, Copy)]
struct LaneTotals<S: Simd> {
    low: [S::Words; 2],
    rounded: [S::Floats; 2],
    magnitude: S::Floats,
}

#[inline(always)]
pub(super) fn to_word<S: Simd>(simd: S, integer: S::Floats) -> S::Words {
    debug_assert!((integer.abs() - simd.float((MAX_EXTENT << 7) as f64)).all_negative());
    lanes::to_word(simd, integer + simd.float(ROUNDER))
}

/// One vector of the queued triangles, from the index `at` on.
#[inline(always)]
fn load<S: Simd>(
    simd: S,
    from: &TriangleColumns,
    at: usize,
    d: f64,
    route: Route,
) -> LaneTriangles<S> {
    let (a, b) = (simd.floats(&from[0][at..]), simd.floats(&from[1][at..]));
    let (slack, weight) = (simd.floats(&from[2][at..]), simd.floats(&from[3][at..]));
    let (a, b) = if route == Route::First { (a, b) } else { (b, a) };
    let (p, q) = (a * simd.float(d), b * simd.float(d));
    // The axes lie half a step before the first point.
    let room = slack.plus_product(p + q, simd.float(0.5));
    LaneTriangles::new(simd, [room, p, q], [weight + weight - a - b, b, a])
}

/// Adds a narrow step to `sums`, and keeps the largest of the steps' `squares`. The sums may be
/// used only if that passes [`narrow::is_exact`].
#[inline(always)]
fn try_narrow<S: Simd>(
    simd: S,
    sums: &mut NarrowSums<S>,
    squares: &mut S::Floats,
    factors: Factors<S>,
) {
    let step = NarrowStep::new::<false>(simd, factors);
    *squares = squares.max(step.squares);
    sums.add(step);
}

impl<S: Simd> LaneTotals<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = simd.float(0.0);
        Self { low: [simd.word(0); 2], rounded: [zero; 2], magnitude: zero }
    }

    /// Cuts a trapezoid from the triangles of each vector in `round`, and adds its sums. Returns
    /// the vectors that need another step. `cuts` is scratch space.
    #[inline(always)]
    fn step(
        &mut self,
        simd: S,
        block: &mut Block<S>,
        mut round: Pending,
        cuts: &mut ArrayVec<Factors<S>, BLOCK_VECTORS>,
    ) -> Pending {
        // Summing one trapezoid while cutting the next lets two dependency chains overlap. That
        // needs AVX-512's 32 registers: with AVX2, cutting and summing in separate loops is faster.
        let sums_while_cutting = S::IS_FUSED && S::LANES == MAX_LANES;
        let (mut narrow, mut squares) = (NarrowSums::new(simd), simd.float(0.0));
        let (mut live, mut held) = (Pending::NONE, Factors::empty(simd));
        cuts.clear();
        while let Some(number) = round.pop() {
            let triangles = &mut block[number];
            let factors = Factors::of(triangles.cut(simd));
            cuts.push(factors);
            live.add_if(!triangles.columns.all_zero(), number);
            if sums_while_cutting {
                try_narrow(simd, &mut narrow, &mut squares, std::mem::replace(&mut held, factors));
            }
        }
        if sums_while_cutting {
            try_narrow(simd, &mut narrow, &mut squares, held);
        } else if S::IS_FUSED {
            for &factors in &*cuts {
                try_narrow(simd, &mut narrow, &mut squares, factors);
            }
        }

        // A round is summed apart, so that its terms pass through fewer roundings.
        let earlier = std::mem::replace(&mut self.rounded, [simd.float(0.0); 2]);
        if narrow::is_exact(simd, squares) {
            self.add_narrow(simd, narrow);
        } else {
            for &factors in &*cuts {
                self.add_wide(simd, factors);
            }
        }
        self.rounded = [earlier[0] + self.rounded[0], earlier[1] + self.rounded[1]];
        live
    }

    #[inline(always)]
    fn add_narrow(&mut self, simd: S, sums: NarrowSums<S>) {
        let (low, rounded) = (sums.wrapped(simd), sums.rounded(simd));
        self.low = [self.low[0] + low[0], self.low[1] + low[1]];
        self.rounded = [self.rounded[0] + rounded[0], self.rounded[1] + rounded[1]];
        self.magnitude = self.magnitude + rounded[0].abs() + rounded[1].abs();
    }

    #[inline(always)]
    fn add_wide(&mut self, simd: S, factors: Factors<S>) {
        let Factors { m, h, s, z, k, y, big_p, g, vq } = factors;
        // 1. The factors of the closed sums, all exact integers.
        let (e, s, z, y, kp) = (h + h, s + s, z + z, y + y, k * big_p);

        // 2. The sums in doubles, and in absolute values. The weight |z| + 1 covers both sums.
        let (w, es) = (simd.float(-1.0).plus_product(m, m), e * s * simd.float(3.0));
        let (ey, skg) = (e * y, s * k * g);
        let spread = vq * e * simd.float(-4.0).plus_product(e, e);
        let slack = es.plus_product(w, kp);
        let weighted = (z * slack).minus_product(w, ey + skg) - spread;
        self.rounded[0] = self.rounded[0].plus_product(m, slack);
        self.rounded[1] = self.rounded[1].plus_product(m, weighted);
        let size = spread.abs().plus_product(w, ey.abs() + skg.abs());
        let size = size.plus_product(z.abs() + simd.float(1.0), es.abs().plus_product(w, kp.abs()));
        self.magnitude = self.magnitude.plus_product(m.abs(), size);

        // 3. The same sums modulo 2^64.
        let (m, e, s, z) = (to_word(simd, m), to_word(simd, e), to_word(simd, s), to_word(simd, z));
        let (w, es) = (m * m - simd.word(1), e * s);
        let slack = es + es + es + w * to_word(simd, kp);
        let tilt = e * to_word(simd, y) + s * to_word(simd, k) * to_word(simd, g);
        let weighted = z * slack - w * tilt - to_word(simd, vq) * e * (e * e - simd.word(4));
        self.low = [self.low[0] + m * slack, self.low[1] + m * weighted];
    }
}

dispatch!(
    /// The sums over the triangles in `places`, which are whole groups.
    pub(super) fn triangles = triangles_lanes(from: &TriangleColumns, places: Range<usize>, d: f64, route: Route) -> ShadowedSums
);

#[inline(always)]
fn triangles_lanes<S: Simd>(
    simd: S,
    from: &TriangleColumns,
    places: Range<usize>,
    d: f64,
    route: Route,
) -> ShadowedSums {
    let mut totals = LaneTotals::new(simd);
    let (mut block, mut cuts) = (Block::new(), ArrayVec::new());
    for first in places.clone().step_by(BLOCK_VECTORS * S::LANES) {
        let mut pending = Pending::NONE;
        block.clear();
        for number in 0..((places.end - first) / S::LANES).min(BLOCK_VECTORS) {
            let triangles = load(simd, from, first + number * S::LANES, d, route);
            block.push(triangles);
            pending.add_if(!triangles.columns.all_zero(), number);
        }
        while !pending.is_empty() {
            pending = totals.step(simd, &mut block, pending, &mut cuts);
        }
    }

    let (mut words, mut floats) = ([[0; MAX_LANES]; 2], [[0.0; MAX_LANES]; 3]);
    for which in 0..2 {
        totals.low[which].store(&mut words[which]);
        totals.rounded[which].store(&mut floats[which]);
    }
    totals.magnitude.store(&mut floats[2]);
    let [slack, weighted, magnitude] = floats.map(|lanes| lanes.iter().sum());
    let low = words.map(|lanes| lanes.into_iter().fold(0, u64::wrapping_add));
    ShadowedSums { low, rounded: [slack, weighted], magnitude }
}
