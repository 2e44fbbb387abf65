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

use super::atoms::{Atom, Families, Family, PairSum};
use super::cross::Traversal;
use super::numerators::series;
use super::region::{Interval, Region};
use super::tree::Denominators;
use crate::base::error::Result;
use crate::engines::job::Job;
use crate::math::poly::{Algebra, Poly};

/// Shares of the time, which follow the points that each part transforms.
const WEDGE_SHARE: f64 = 0.60;
const TRIANGLE_SHARE: f64 = 0.30;
const ROOT_SHARE: f64 = 1.0 - WEDGE_SHARE - TRIANGLE_SHARE;

/// A leaf's time for each coefficient grows with its side. Past this side, one more level of the
/// recursion is cheaper.
const LONGEST_LEAF: usize = 128;

/// The longest side of a leaf, for indices up to `k`.
pub(super) fn leaf_len(k: usize) -> usize {
    (k / 4).clamp(1, LONGEST_LEAF)
}

/// The paper's `K`. Any `K ≥ ⌊√N⌋` gives a cover, and this one halves exactly down to the leaves,
/// so that the line `j = 2i` meets the corners of the rectangles and cuts no slivers off them.
pub(super) fn cover(last: usize) -> usize {
    let least = last.isqrt().max(1);
    least.next_multiple_of(least.div_ceil(leaf_len(least)).next_power_of_two())
}

/// The residues of `h` and `c` below the precision, for any `k` that gives a cover.
pub(super) fn kernels(
    job: &Job,
    algebra: &Algebra,
    k: usize,
    leaf_len: usize,
    cost: f64,
) -> Result<[Vec<u64>; 2]> {
    debug_assert!((k + 1).pow(2) >= algebra.precision);
    let (all, families) = (Interval::root(k), Families::new(k));
    let [small, large] = all.halves();
    let tree = Denominators::new(job, algebra, all, leaf_len)?;
    let [count_wedge, gap_wedge] = wedges(&tree, &families, k, WEDGE_SHARE * cost)?;
    let step = || job.meter.advance(ROOT_SHARE * cost / 4.0);

    // Δ₁ is the product over `small`, and Δ₂ over `all`. Everything goes over Δ₁²·Δ₂. Its inverse is a
    // long chain of short passes, so it runs beside the triangles, which leave memory to spare.
    let invert = || {
        let denominator = algebra.product(&[small, small, all].map(|interval| tree.get(interval)));
        step()?;
        let mut inverse = algebra.inverse(&denominator);
        job.disturb("staircase inverse", &mut inverse.coefficients);
        step().map(|()| inverse)
    };
    let (numerators, inverse) =
        rayon::join(|| triangles(&tree, &families, k, TRIANGLE_SHARE * cost), invert);
    let ([count_triangle, gap_triangle], inverse) = (numerators?, inverse?);
    let [delta_1, quotient] = tree.keep([small, large]);
    let [count, gap] = algebra.dense_sums([
        vec![vec![&count_wedge, &delta_1], vec![&count_triangle, &delta_1, &quotient]],
        vec![vec![&gap_wedge], vec![&gap_triangle, &quotient]],
    ]);
    drop((count_wedge, gap_wedge, count_triangle, gap_triangle, delta_1, quotient));

    // Sep(Q¹, R) = (Σ i·Q¹)(Σ R) − (Σ Q¹)(Σ j·R) has only whole sums, which need no denominator.
    let r = Family([&families.r12.0[..], &families.q2.0].concat());
    let [iq1, r, q1, minus_jr] =
        [&families.q1.times_index(1), &r, &families.q1, &r.times_index(-1)]
            .map(|family| series(algebra, &family.0, small, 0..algebra.precision));
    step()?;
    let sums = [
        vec![vec![&count, &inverse]],
        vec![vec![&gap, &inverse], vec![&iq1, &r], vec![&q1, &minus_jr]],
    ];
    let ([count, gap], closed) =
        rayon::join(|| algebra.dense_sums(sums), || closed_triangle(algebra, small));
    let gap = algebra.sum(vec![gap, closed]);
    step().map(|()| [count, gap].map(|kernel| algebra.residues(&kernel)))
}

/// The wedge terms of `H₀` over `Δ₁·Δ₂`, and of `C₀` over `Δ₁²·Δ₂`.
fn wedges(tree: &Denominators, families: &Families, k: usize, cost: f64) -> Result<[Poly; 2]> {
    let (Families { a, b, .. }, v) = (families, &Family::new(1, &[(1, 1), (1, k)]));
    let (twice_ib, minus_jv) = (&b.times_index(2), &v.times_index(-1));
    let sums = &[PairSum(vec![(a, v)]), PairSum(vec![(twice_ib, v), (b, minus_jv)])];
    Traversal { region: Region::Wedge, tree, sums }.numerators(k, cost)
}

/// The traversed triangle terms of `H₀` over `Δ₁²`, and of `C₀` over `Δ₁³`.
fn triangles(tree: &Denominators, families: &Families, k: usize, cost: f64) -> Result<[Poly; 2]> {
    let Families { a, r12, q1, q2, .. } = families;
    let [ir12, iq2] = &[r12, q2].map(|family| family.times_index(1));
    let [minus_jq1, minus_ja] = &[q1, a].map(|family| family.times_index(-1));
    // W = A − A⁽ᴷ⁾ goes in two parts, so that both sums share the numerators of A.
    let minus_ak = &Family::new(1, &[(-1, k)]);
    let sums = &[
        PairSum(vec![(q1, a), (q1, minus_ak)]),
        PairSum(vec![(ir12, q1), (r12, minus_jq1), (iq2, a), (q2, minus_ja)]),
    ];
    Traversal { region: Region::Triangle, tree, sums }.numerators(k, cost)
}

/// `Triangle_gap(Q², −w^j) = (w·(S₀ − S₁ − S_w) + w²·S₁)/(1 − w)²`, for `w = z^K`.
fn closed_triangle(algebra: &Algebra, small: Interval) -> Poly {
    let k = small.last;
    let (q2, q2_times_w) = (Atom::new(k as u64 + 1, 2), Atom::new(2 * k as u64 + 1, 2));
    let shifted = |shift: usize, atoms: &[Atom]| {
        let exponents = 0..algebra.precision.saturating_sub(shift);
        Poly { shift, ..series(algebra, atoms, small, exponents) }
    };
    let top = algebra.sum(vec![
        shifted(k, &[q2.weighted(1, -1), q2_times_w.weighted(-1, 0)]),
        shifted(2 * k, &[q2.weighted(0, 1)]),
    ]);
    algebra.over_binomial(&algebra.over_binomial(&top, k), k)
}
