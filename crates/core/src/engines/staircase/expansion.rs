//! The paper's fixed expansion, sum by sum, with its marked merges and `Cross` taken word for word:
//! the plain reference for the optimized schedule.

use super::atoms::{Families, Family};
use super::region::Region::{self, Triangle, Wedge};
use super::region::{Coverage, IndexBox, Interval};
use super::schedule;
use crate::engines::job::Job;
use crate::engines::settings::Settings;
use crate::math::poly::{Algebra, Field, PRIMES, Poly};
use crate::math::simd::Isa;

fn denominator(algebra: &Algebra, family: &Family, interval: Interval) -> Poly {
    let steps = interval.indices().flat_map(|i| std::iter::repeat_n(i, family.power()));
    algebra.product_of_binomials(steps)
}

fn marked(algebra: &Algebra, family: &Family, interval: Interval) -> Poly {
    if interval.len() == 1 {
        let j = interval.first;
        let monomials =
            family.0.iter().map(|atom| algebra.monomial(atom.weight(j), atom.exponent(j)));
        return algebra.sum(monomials.collect());
    }
    let [left, right] = interval.halves();
    let lifted = |(own, other)| {
        algebra.product(&[&marked(algebra, family, own), &denominator(algebra, family, other)])
    };
    algebra.sum([(left, right), (right, left)].map(lifted).into())
}

fn cross(algebra: &Algebra, region: Region, [u, v]: [&Family; 2], rectangle: IndexBox) -> Poly {
    let lifted = |(half, (axis, lost)): (IndexBox, (usize, Interval))| {
        let lacking = denominator(algebra, [u, v][axis], lost);
        algebra.product(&[&cross(algebra, region, [u, v], half), &lacking])
    };
    match region.coverage(rectangle) {
        Coverage::Disjoint => Poly::default(),
        Coverage::Partial => algebra.sum(rectangle.halves().map(lifted).into()),
        Coverage::Full => {
            algebra.product(&[&marked(algebra, u, rectangle.i), &marked(algebra, v, rectangle.j)])
        }
    }
}

fn kernels(algebra: &Algebra) -> [Vec<u64>; 2] {
    let k = (algebra.precision - 1).isqrt().max(1);
    let Families { a, b, r12, q1, q2 } = &Families::new(k);
    let (w, r) = (&Family::new(1, &[(1, 1), (-1, k)]), &Family([&r12.0[..], &q2.0].concat()));
    let sum = |region: Region, u: &Family, v: &Family| {
        let root = region.root(k);
        let (d, e) = (denominator(algebra, u, root.i), denominator(algebra, v, root.j));
        let inverse = algebra.inverse(&algebra.product(&[&d, &e]));
        algebra.product(&[&cross(algebra, region, [u, v], root), &inverse])
    };
    let combine = |terms: &[(i128, Poly)]| {
        let scaled =
            |(factor, poly): &(_, _)| algebra.product(&[poly, &algebra.monomial(*factor, 0)]);
        algebra.sum(terms.iter().map(scaled).collect())
    };
    let gap = |region, u: &Family, v: &Family| {
        let slope = if region == Wedge { 2 } else { 1 };
        combine(&[
            (slope, sum(region, &u.times_index(1), v)),
            (-1, sum(region, u, &v.times_index(1))),
        ])
    };
    let h_overlap = combine(&[(1, sum(Wedge, a, w)), (-1, sum(Triangle, q1, w))]);
    let c_overlap =
        combine(&[(1, gap(Wedge, b, w)), (-1, gap(Triangle, q1, r)), (-1, gap(Triangle, q2, w))]);
    [(sum(Wedge, a, a), h_overlap), (gap(Wedge, b, a), c_overlap)]
        .map(|(small, overlap)| algebra.residues(&combine(&[(2, small), (-1, overlap)])))
}

#[test]
fn the_optimized_schedule_equals_the_fixed_expansion() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut compare = |job: &Job, isa| {
        for precision in [1, 2, 5, 10, 101, random.usize(200..500), random.usize(1000..1500)] {
            let algebra = Algebra::new(isa, Field::new(PRIMES[random.usize(..3)]), precision);
            let (expected, usual) = (kernels(&algebra), schedule::cover(precision - 1));
            let other = (precision - 1).isqrt().max(1) + random.usize(..9);
            let odd_leaf = random.usize(1..=other);
            for (k, leaf_len) in [(usual, schedule::leaf_len(usual)), (other, 1), (other, odd_leaf)]
            {
                let found = schedule::kernels(job, &algebra, k, leaf_len, 0.0).unwrap();
                assert!(found == expected, "{precision} {k} {leaf_len}");
            }
        }
    };
    Job::run(Settings::default(), |job| {
        Isa::available().into_iter().for_each(|isa| compare(job, isa));
        Ok(())
    })
    .unwrap();
}
