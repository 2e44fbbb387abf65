//! The optimized schedule (the paper's Algorithm 3): both kernels modulo one prime.
//!
//! With `2A − W = A + A⁽ᴷ⁾`, and `gap` for the weights `2i − j` and `i − j`:
//!
//! ```text
//! H₀ = Wedge(A, A + A⁽ᴷ⁾) + Triangle(Q¹, W)
//! C₀ = Wedge_gap(B, A + A⁽ᴷ⁾) + Triangle_gap(R¹², Q¹) + Triangle_gap(Q², A)
//!      + Triangle_gap(Q², −z^(Kj)) + Sep(Q¹, R)
//! ```
//!
//! The paper sets `Q` to zero at `i = 1`. No triangle has `i = 1`, so the identities hold without
//! that, and its exceptional term at `j = 1` drops out.

use super::atoms::{Families, Family};
use super::cross::Traversal;
use super::region::{Interval, Region};
use super::tree::{Denominators, Marked};
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::math::poly::{Poly, Ring};

/// Measured shares of the time: the two wedges, the two triangles, and the root.
const SHARES: [f64; 5] = [0.22, 0.35, 0.10, 0.24, 0.09];

/// `Δ₁` is the product of `1 − z^i` over `small`, and `Δ₂` over `all`.
struct Schedule<'a> {
    ring: &'a Ring,
    k: usize,
    all: Interval,
    small: Interval,
    families: Families,
    single: &'a Denominators<'a>,
    squared: &'a Denominators<'a>,
    costs: [f64; 5],
}

/// The residues of `h` and `c` below the ring's precision.
pub(super) fn kernels(ring: &Ring, meter: &Meter, cost: f64) -> Result<[Vec<u64>; 2]> {
    let k = (ring.precision - 1).isqrt().max(1);
    let all = Interval::root(k);
    let [small, large] = all.halves();
    let single = &Denominators::new(ring, meter, all)?;
    let squared = &single.squared(small)?;
    let costs = SHARES.map(|share| share * cost);
    let schedule =
        Schedule { ring, k, all, small, families: Families::new(k), single, squared, costs };

    let [count_wedge, gap_wedge] = schedule.wedges()?;
    let [count_triangle, gap_triangle] = schedule.triangles()?;
    // Everything goes over the one denominator Δ₁²·Δ₂.
    let lifted =
        |wedge, triangle| ring.sum(vec![wedge, ring.product(&triangle, &single.get(large))]);
    let numerators = || {
        let count = ring.product(&lifted(count_wedge, count_triangle), &single.get(small));
        meter.advance(costs[4] / 3.0).map(|()| (count, lifted(gap_wedge, gap_triangle)))
    };
    let inverse = || {
        let inverse = ring.inverse(&ring.product(&squared.get(small), &single.get(all)));
        meter.advance(costs[4] / 3.0).map(|()| inverse)
    };
    let (inverse, (count, gap)) = both(inverse, numerators)?;
    let expanded = |numerator| ring.residues(&ring.product(&numerator, &inverse));
    let kernels = rayon::join(|| expanded(count), || expanded(gap));
    meter.advance(costs[4] / 3.0).map(|()| kernels.into())
}

/// Runs two steps side by side. The top of each recursion is a chain of single products, in which
/// threads would otherwise wait for each other after every pass.
fn both<A: Send, B: Send>(
    first: impl FnOnce() -> Result<A> + Send,
    second: impl FnOnce() -> Result<B> + Send,
) -> Result<(A, B)> {
    let (first, second) = rayon::join(first, second);
    Ok((first?, second?))
}

impl Schedule<'_> {
    fn traverse(
        &self,
        region: Region,
        first: &Denominators,
        pairs: &[(&Marked, &Marked)],
        cost: f64,
    ) -> Result<Poly> {
        Traversal { region, first, second: self.single, pairs }.numerator(self.k, cost)
    }

    /// The wedge terms of `H₀` over `Δ₁·Δ₂`, and of `C₀` over `Δ₁²·Δ₂`.
    fn wedges(&self) -> Result<[Poly; 2]> {
        let Self { k, all, small, single, squared, .. } = *self;
        let v = Marked::new(single, Family::new(1, &[(1, 1), (1, k)]), all)?;
        let count = || {
            let a = Marked::new(single, self.families.a.clone(), small)?;
            self.traverse(Region::Wedge, single, &[(&a, &v)], self.costs[0])
        };
        let gap = || {
            let minus_jv = Marked::new(single, Family::new(1, &[(1, k)]).times_index(-1), all)?
                .minus_index_times_a();
            let b = Marked::new(squared, self.families.b.clone(), small)?;
            let twice_ib = Marked::new(squared, self.families.b.times_index(2), small)?;
            let pairs = [(&twice_ib, &v), (&b, &minus_jv)];
            self.traverse(Region::Wedge, squared, &pairs, self.costs[1])
        };
        both(count, gap).map(Into::into)
    }

    /// The triangle terms of `H₀` over `Δ₁²`, and of `C₀` over `Δ₁³`.
    fn triangles(&self) -> Result<[Poly; 2]> {
        let Self { small, single, .. } = *self;
        let q1 = Marked::new(single, self.families.q1.clone(), small)?;
        let count = || {
            let w = Marked::new(single, self.families.w.clone(), small)?;
            self.traverse(Region::Triangle, single, &[(&q1, &w)], self.costs[2])
        };
        both(count, || self.gap_triangle(&q1)).map(Into::into)
    }

    fn gap_triangle(&self, q1: &Marked) -> Result<Poly> {
        let Self { ring, small, single, squared, .. } = *self;
        let Families { a, r12, q2, .. } = &self.families;
        let plain = |tree, family: &Family| Marked::new(tree, family.clone(), small);
        let weighted =
            |tree, family: &Family, sign| Marked::new(tree, family.times_index(sign), small);

        let minus_jq1 = weighted(single, &self.families.q1, -1)?;
        // The two traversals that remain of the five have the same denominators, so they are fused.
        let (ir12, r12) = (weighted(squared, r12, 1)?, plain(squared, r12)?);
        let (iq2, q2) = (weighted(squared, q2, 1)?, plain(squared, q2)?);
        let (a, minus_ja) =
            (plain(single, a)?, plain(single, &Family(Vec::new()))?.minus_index_times_a());
        let pairs = [(&ir12, q1), (&r12, &minus_jq1), (&iq2, &a), (&q2, &minus_ja)];
        let traversed = self.traverse(Region::Triangle, squared, &pairs, self.costs[3])?;

        let (s0, s1) = (q2.dense(small), iq2.dense(small));
        let (r, ir) = (
            ring.sum(vec![r12.dense(small), s0.clone()]),
            ring.sum(vec![ir12.dense(small), s1.clone()]),
        );
        let (q1, minus_jq1) = (q1.dense(small), minus_jq1.dense(small));
        drop((ir12, r12, iq2, q2, a));
        // The closed triangle, less Sep(Q¹, R), has a minus sign throughout.
        let closed = self.minus_closed_triangle(&s0, &s1)?;
        let subtracted = ring.sum(ring.sum_of_products([
            (&minus_jq1, &r),
            (&q1, &ir),
            (&closed, &*single.get(small)),
        ]));
        Ok(ring.sum(vec![traversed, ring.product(&subtracted, &ring.monomial(-1, 0))]))
    }

    /// `−Triangle_gap(Q², −w^j) = (w·(S₁ − S₀ + S_w) − w²·S₁)/(1 − w)²` over `Δ₁²`, for `w = z^K`.
    fn minus_closed_triangle(&self, s0: &Poly, s1: &Poly) -> Result<Poly> {
        let Self { ring, k, small, .. } = *self;
        let sw = Marked::new(self.squared, Family::new(2, &[(1, 2 * k + 1)]), small)?.dense(small);
        let [w, minus_w, minus_w2] =
            [(1, k), (-1, k), (-1, 2 * k)].map(|(sign, shift)| ring.monomial(sign, shift));
        let top =
            ring.sum(ring.sum_of_products([(&w, s1), (&minus_w, s0), (&w, &sw), (&minus_w2, s1)]));
        Ok(ring.over_binomial(&ring.over_binomial(&top, k), k))
    }
}
