//! Takes a [block](crate::engines::euclid::pending) of vectors of pairs through Euclid's algorithm.

use super::injection::disturb_lanes;
use super::wide::wrapped_sums;
use crate::engines::euclid::lanes::{LaneTriangles, Trapezoids};
use crate::engines::euclid::narrow::{Factors, NarrowStep, NarrowSums};
use crate::engines::euclid::pending::{BLOCK_VECTORS, Pending};
use crate::engines::job::Job;
use crate::math::simd::{Floats, Simd};

/// A vector takes at most 26 steps, wide or narrow. Only a fault needs more rounds.
const MAX_ROUNDS: u32 = 2 * 26;

/// A vector of triangles, and perhaps their *mirror images*.
///
/// After the first step, the pairs `(y, x)` and `(y, 3y − x)` have the same `p`, `q` and weights but
/// for the sign of `q`. Negating both `u` and the slack takes that sign off, and changes no sum. So
/// the two share all later quotients, and differ only in where their lines lie.
#[derive(Clone, Copy)]
pub(super) struct PairVector<S: Simd> {
    pub own: LaneTriangles<S>,
    /// The `room`, `twice_corner` and `columns` of the mirror images.
    mirror: [S::Floats; 3],
}

impl<S: Simd> PairVector<S> {
    #[inline(always)]
    pub fn new(own: LaneTriangles<S>) -> Self {
        Self { own, mirror: [own.room; 3] }
    }

    /// Its integers, for a test to spoil.
    fn numbers(&mut self) -> Vec<&mut S::Floats> {
        let LaneTriangles { room, p, q, twice_corner, along_u, along_v, columns, slope, .. } =
            &mut self.own;
        [room, p, q, twice_corner, along_u, along_v, columns, slope]
            .into_iter()
            .chain(&mut self.mirror)
            .collect()
    }

    /// Becomes what one cut leaves of `triangles`.
    #[inline(always)]
    fn begin(
        &mut self,
        simd: S,
        mut triangles: LaneTriangles<S>,
        totals: &mut StepTotals<S>,
    ) -> Trapezoids<S> {
        totals.measure(triangles);
        let trapezoids = triangles.cut(simd);
        self.own = triangles;
        trapezoids
    }

    /// Takes on the `images` of its pairs. Both must have taken exactly one step.
    #[inline(always)]
    pub fn join(&mut self, simd: S, images: LaneTriangles<S>) {
        debug_assert!((images.p - self.own.p).all_zero() && (images.q + self.own.q).all_zero());
        let zero = simd.float(0.0);
        self.mirror = [zero - images.room, images.twice_corner, zero - images.columns];
    }

    #[inline(always)]
    fn cut<const MIRRORED: bool>(&mut self, simd: S) -> [Trapezoids<S>; 2] {
        let mut images = self.own;
        [images.room, images.twice_corner, images.columns] = self.mirror;
        let own = self.own.cut(simd);
        if !MIRRORED {
            return [own; 2];
        }
        let mirrored = images.cut(simd);
        self.mirror = [images.room, images.twice_corner, images.columns];
        [own, mirrored]
    }

    #[inline(always)]
    fn is_live<const MIRRORED: bool>(&self) -> bool {
        let (own, mirror) = (self.own.columns, self.mirror[2]);
        !if MIRRORED { own.abs() + mirror.abs() } else { own }.all_zero()
    }

    /// Whether every lane is within the `limits` of `bounds::narrow_limits`, on a back end with the
    /// fused products that narrow steps need.
    #[inline(always)]
    fn is_narrow<const MIRRORED: bool>(&self, simd: S, limits: [f64; 2]) -> bool {
        let LaneTriangles { room, p, q, .. } = self.own;
        let room = if MIRRORED { room.abs().max(self.mirror[0].abs()) } else { room.abs() };
        let side = p.abs().max(q.abs());
        let excess = (room + side - simd.float(limits[0])).max(side - simd.float(limits[1]));
        S::IS_FUSED && excess.all_negative()
    }
}

/// The sums over some steps, and what bounds their roughness.
#[derive(Clone, Copy)]
pub(super) struct StepTotals<S: Simd> {
    /// `24·Σ r` and `96·Σ a·r`, modulo `2^64`.
    pub sums: [S::Words; 2],
    /// `Σ |k·p|` and `Σ k²`. Steps that mirror images share count once.
    pub measures: [S::Floats; 2],
}

impl<S: Simd> StepTotals<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { sums: [simd.word(0); 2], measures: [simd.float(0.0); 2] }
    }

    #[inline(always)]
    fn add(&mut self, [slack, weighted]: [S::Words; 2]) {
        self.sums = [self.sums[0] + slack, self.sums[1] + weighted];
    }

    /// Counts the next step of these triangles in the measures.
    #[inline(always)]
    pub fn measure(&mut self, LaneTriangles { slope, p, .. }: LaneTriangles<S>) {
        let [products, squares] = self.measures;
        self.measures = [products + (slope * p).abs(), squares.plus_product(slope, slope)];
    }
}

/// Fills `vectors` with the triangles `start(number)` after one step. Those never reach memory, and
/// what they have in common is computed once.
#[inline(always)]
pub(super) fn first_steps<S: Simd>(
    simd: S,
    vectors: &mut [PairVector<S>],
    are_narrow: bool,
    totals: &mut StepTotals<S>,
    start: impl Fn(usize) -> LaneTriangles<S>,
) {
    if S::IS_FUSED && are_narrow {
        let (mut sums, mut held) = (NarrowSums::new(simd), Factors::empty(simd));
        for (number, vector) in vectors.iter_mut().enumerate() {
            let trapezoids = vector.begin(simd, start(number), totals);
            sums.add(NarrowStep::new(simd, held));
            held = Factors::of(trapezoids);
        }
        sums.add(NarrowStep::new(simd, held));
        totals.add(sums.wrapped(simd));
    } else {
        for (number, vector) in vectors.iter_mut().enumerate() {
            let trapezoids = vector.begin(simd, start(number), totals);
            totals.add(wrapped_sums(simd, trapezoids));
        }
    }
}

/// Takes the first `count` vectors on until they are done. With mirror images, `count` is at most half
/// a block. Without `narrow_limits`, all are known to be within them.
#[inline(always)]
pub(super) fn walk<S: Simd, const MIRRORED: bool>(
    simd: S,
    job: &Job,
    block: &mut [PairVector<S>; BLOCK_VECTORS],
    count: usize,
    narrow_limits: Option<[f64; 2]>,
) -> StepTotals<S> {
    let mut totals = StepTotals::new(simd);
    let (mut wide, mut narrow) = (Pending::NONE, Pending::NONE);
    for (number, vector) in block[..count].iter().enumerate() {
        let goes_on = MIRRORED || vector.is_live::<MIRRORED>();
        let is_narrow = match narrow_limits {
            Some(limits) => vector.is_narrow::<MIRRORED>(simd, limits),
            None => true,
        };
        wide.add_if(goes_on & !is_narrow, number);
        narrow.add_if(goes_on & is_narrow, number);
    }
    let mut rounds = 0..MAX_ROUNDS;
    while let Some(limits) = narrow_limits
        && !wide.is_empty()
        && rounds.next().is_some()
    {
        let mut round = wide.take();
        while let Some(number) = round.pop() {
            let vector = &mut block[number];
            disturb_lanes(job, simd, "trapezoid steps", || (vector.numbers(), Vec::new()));
            totals.measure(vector.own);
            let [own, mirrored] = vector.cut::<MIRRORED>(simd);
            totals.add(wrapped_sums(simd, own));
            if MIRRORED {
                totals.add(wrapped_sums(simd, mirrored));
            }
            let goes_on = vector.is_live::<MIRRORED>();
            let is_narrow = vector.is_narrow::<MIRRORED>(simd, limits);
            wide.add_if(goes_on & !is_narrow, number);
            narrow.add_if(goes_on & is_narrow, number);
        }
    }
    while S::IS_FUSED && !narrow.is_empty() && rounds.next().is_some() {
        let (mut round, mut sums) = (narrow.take(), NarrowSums::new(simd));
        // Each cut is summed during the next, so that the processor has two chains to overlap.
        let mut held = [Factors::empty(simd); 2];
        while let Some(number) = round.pop() {
            let vector = &mut block[number];
            disturb_lanes(job, simd, "trapezoid steps", || (vector.numbers(), Vec::new()));
            totals.measure(vector.own);
            let [own, mirrored] = vector.cut::<MIRRORED>(simd);
            add_narrow::<S, MIRRORED>(simd, &mut sums, held);
            held = [Factors::of(own), Factors::of(mirrored)];
            narrow.add_if(vector.is_live::<MIRRORED>(), number);
        }
        add_narrow::<S, MIRRORED>(simd, &mut sums, held);
        totals.add(sums.wrapped(simd));
    }
    totals
}

#[inline(always)]
fn add_narrow<S: Simd, const MIRRORED: bool>(
    simd: S,
    sums: &mut NarrowSums<S>,
    [own, Factors { m, h, s, z, .. }]: [Factors<S>; 2],
) {
    sums.add(NarrowStep::new(simd, own));
    if MIRRORED {
        sums.add(NarrowStep::new(simd, Factors { m, h, s, z, ..own }));
    }
}
