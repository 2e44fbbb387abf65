//! The paper's fixed expansion, sum by sum: the plain twin of the optimized schedule.

use super::atoms::{Families, Family};
use super::operators::series;
use super::region::Region::{Triangle, Wedge};
use super::schedule;
use crate::base::meter::Meter;
use crate::math::poly::{Field, PRIMES, Poly, Ring};
use crate::math::simd::Isa;

fn kernels(ring: &Ring) -> [Vec<u64>; 2] {
    let k = (ring.precision - 1).isqrt().max(1);
    let Families { a, b, w, r12, q1, q2 } = &Families::new(k);
    let r = &Family([&r12.0[..], &q2.0].concat());
    let sum = |region, u: &Family, v: &Family| {
        series(ring, &Meter::default(), region, [u.clone(), v.clone()], k, 0.0).unwrap()
    };
    let combine = |terms: &[(i128, Poly)]| {
        ring.sum(
            terms
                .iter()
                .map(|(factor, poly)| ring.product(poly, &ring.monomial(*factor, 0)))
                .collect(),
        )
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
        .map(|(small, overlap)| ring.residues(&combine(&[(2, small), (-1, overlap)])))
}

#[test]
fn the_optimized_schedule_equals_the_fixed_expansion() {
    let mut random = fastrand::Rng::with_seed(9);
    for isa in Isa::available() {
        for precision in [1, 2, 5, 10, 101, random.usize(200..2000), random.usize(5000..9000)] {
            let ring = Ring::new(isa, Field::new(PRIMES[random.usize(..3)]), precision);
            assert_eq!(
                schedule::kernels(&ring, &Meter::default(), 0.0).unwrap(),
                kernels(&ring),
                "{precision}"
            );
        }
    }
}
