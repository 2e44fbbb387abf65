//! Euclid's algorithm for vectors of a grid's triangles.
//!
//! The steps, their invariant and the trapezoid's closed sums are those of `euclid::lanes`. A pair's
//! two triangles have the same quotients, and go together. Most trapezoids take a *narrow* step, in
//! doubles alone. With the names of `euclid::narrow`, and `A = E·6s + W·kP`:
//!
//! ```text
//! 24·Σ r   = M·A
//! 48·Σ w·r = (M·z)·A − (M·W)·(E·y + s·kG) − (M·(E·h − 2))·(along_v·q·E)
//! ```
//!
//! In a layer of height `K`, all six factors of the second line are typically near `K^1.5`.
// The loops go by index, since iterators are not inlined in every build.
#![allow(clippy::needless_range_loop)]

use arrayvec::ArrayVec;

use super::sums::{Polynomials, WideSums};
use crate::engines::euclid::lanes::LaneTriangles;
use crate::engines::euclid::narrow::Factors;
use crate::engines::euclid::pending::{BLOCK_VECTORS, Pending};
use crate::engines::euclid::plain::Arithmetic;
use crate::engines::euclid::split::SplitSum;
use crate::math::simd::{Floats, Simd};

/// If this bounds a triangle's slacks, its weights and `d·a²`, no factor of a step passes `2^51`.
pub(super) const MAX_EXTENT: u64 = 1 << 44;

pub(super) type Block<S> = ArrayVec<TriangleVector<S>, BLOCK_VECTORS>;

/// One triangle for each of a vector of pairs, or two.
#[derive(Clone, Copy)]
pub(super) struct TriangleVector<S: Simd> {
    first: LaneTriangles<S>,
    /// The `room`, `twice_corner` and `columns` of the second.
    second: [S::Floats; 3],
}

impl<S: Simd> TriangleVector<S> {
    /// The triangles must differ only in where their lines lie.
    #[inline(always)]
    pub fn new(first: LaneTriangles<S>, second: LaneTriangles<S>) -> Self {
        Self { first, second: [second.room, second.twice_corner, second.columns] }
    }

    /// Cuts a trapezoid from each of the first `COUNT` triangles. Says whether any needs another step.
    #[inline(always)]
    fn cut<const COUNT: usize>(&mut self, simd: S) -> ([Factors<S>; 2], bool) {
        let mut second = self.first;
        let first = Factors::of(self.first.cut(simd));
        if COUNT == 1 {
            return ([first; 2], !self.first.columns.all_zero());
        }
        [second.room, second.twice_corner, second.columns] = self.second;
        let Factors { m, h, s, z, .. } = Factors::of(second.cut(simd));
        self.second = [second.room, second.twice_corner, second.columns];
        let is_live = !(self.first.columns.abs() + second.columns.abs()).all_zero();
        ([first, Factors { m, h, s, z, ..first }], is_live)
    }
}

/// The factors of a narrow step's four products.
#[derive(Clone, Copy)]
struct NarrowStep<S: Simd> {
    products: [[S::Floats; 2]; 4],
    /// If this is narrow, every factor is exact. Each is a multiple of ½, and comes by one fused
    /// operation from exact numbers, or from ones that would show in this sum had they been rounded.
    size: S::Floats,
}

impl<S: Simd> NarrowStep<S> {
    #[inline(always)]
    fn new(simd: S, Factors { m, h, s, z, k, y, big_p, g, vq }: Factors<S>) -> Self {
        // This `w` is `−W`, so that all products are added.
        let (e, w) = (h + h, simd.float(1.0).minus_product(m, m));
        let (wkp, ey) = (w * simd.float(0.0).minus_product(k, big_p), e * y);
        let (slack, tilt) = (wkp.plus_product(e, s * simd.float(6.0)), ey.plus_product(s, k * g));
        let (mz, mw) = (m * z, m * w);
        let (spread, vqe) = (m * simd.float(2.0).minus_product(e, h), vq * e);
        let size = (wkp.abs() + ey.abs() + (mz.abs() + mw.abs()))
            + (spread.abs() + vqe.abs() + (slack.abs() + tilt.abs()));
        Self { products: [[m, slack], [mz, slack], [mw, tilt], [spread, vqe]], size }
    }
}

/// `48·Σ r` and `96·Σ w·r` over a trapezoid.
struct Trapezoid;

impl Polynomials<10, 2> for Trapezoid {
    #[inline(always)]
    fn at<R: Arithmetic>([m, e, s, z, y, k, kp, g, vq, one]: [R; 10]) -> [R; 2] {
        let (w, es, two) = (m * m - one, e * s, one + one);
        let slack = es + es + es + w * kp;
        let weighted = z * slack - w * (e * y + s * (k * g)) - vq * e * (e * e - (two + two));
        [(m + m) * slack, m * weighted]
    }
}

/// Adds the first `COUNT` triangles of each vector in `block` to as many `sums`, and empties it.
#[inline(always)]
pub(super) fn sum_block<S: Simd, const COUNT: usize>(
    simd: S,
    block: &mut Block<S>,

    sums: &mut [WideSums<S, 2>; 2],
) {
    let mut pending = Pending::NONE;
    (0..block.len()).for_each(|number| pending.add_if(true, number));
    while !pending.is_empty() {
        let (mut round, mut narrow) = (pending.take(), [[SplitSum::new(simd); 2]; 2]);
        while let Some(number) = round.pop() {
            let (factors, is_live) = block[number].cut::<COUNT>(simd);
            pending.add_if(is_live, number);
            let steps = [NarrowStep::new(simd, factors[0]), NarrowStep::new(simd, factors[1])];
            let size = if COUNT == 1 { steps[0].size } else { steps[0].size + steps[1].size };
            if sums[0].is_narrow(size) {
                for product in 0..4 {
                    for at in 0..COUNT {
                        narrow[at][product.min(1)].add_product(steps[at].products[product]);
                    }
                }
                continue;
            }
            std::hint::cold_path();

            for at in 0..COUNT {
                let (Factors { m, h, s, z, k, y, big_p, g, vq }, one) =
                    (factors[at], simd.float(1.0));
                sums[at].add::<10, Trapezoid>([
                    m,
                    h + h,
                    s + s,
                    z + z,
                    y + y,
                    k,
                    k * big_p,
                    g,
                    vq,
                    one,
                ]);
            }
        }
        for at in 0..if S::IS_FUSED { COUNT } else { 0 } {
            sums[at].add_twice(narrow[at]);
        }
    }
    block.clear();
}
