use fastrand::Rng;

use super::*;
use crate::math::simd::Isa;

fn rings(precision: usize) -> impl Iterator<Item = Ring> {
    let primes = [PRIMES[0], PRIMES[2], 786_433];
    Isa::available()
        .into_iter()
        .flat_map(move |isa| primes.map(|prime| Ring::new(isa, Field::new(prime), precision)))
}

/// Half the time every coefficient is as large as allowed, to press on the lazy reductions.
fn random_poly(random: &mut Rng, ring: &Ring, shift: usize, len: usize) -> Poly {
    let (top, extreme) = (ring.field().prime as i64 / 2, random.bool());
    let draw =
        |_| if extreme { top * (2 * random.i64(0..2) - 1) } else { random.i64(-top..=top) } as f64;
    let coefficients: Vec<f64> = (0..len.min(ring.precision - shift)).map(draw).collect();
    Poly { shift, coefficients: coefficients[..].into() }
}

fn schoolbook(ring: &Ring, pairs: &[(&Poly, &Poly)]) -> Vec<u64> {
    let mut sum = vec![0_i128; ring.precision];
    for (left, right) in pairs {
        for (i, &a) in (left.shift..).zip(left.coefficients.iter()) {
            for (sum, &b) in sum.iter_mut().skip(i + right.shift).zip(right.coefficients.iter()) {
                *sum += i128::from(a as i64) * i128::from(b as i64);
            }
        }
    }
    sum.iter().map(|sum| sum.rem_euclid(ring.field().prime.into()) as u64).collect()
}

#[test]
fn sums_of_products_match_the_schoolbook() {
    let mut random = Rng::with_seed(2);
    for ring in rings(3000) {
        for _ in 0..40 {
            let [a, b, c, d] = [(); 4].map(|()| {
                let (shift, longest) =
                    (random.usize(..1500) * random.usize(..2), 1 << random.u32(1..13));
                let len = random.usize(..longest);
                random_poly(&mut random, &ring, shift, len)
            });
            let pairs = [(&a, &b), (&c, &b), (&c, &d)];
            assert_eq!(
                ring.residues(&ring.sum(ring.sum_of_products(pairs))),
                schoolbook(&ring, &pairs)
            );
        }
    }
}

#[test]
fn long_products_agree_with_their_factors_at_a_point() {
    let mut random = Rng::with_seed(3);
    for ring in rings(1 << 17) {
        let field = ring.field();
        let at_seven = |poly: &Poly| {
            ring.residues(poly).iter().rev().fold(0, |value, term| (7 * value + term) % field.prime)
        };
        for _ in 0..3 {
            let [a, b] = [random.usize(1..1 << 16), 1 << 16]
                .map(|len| random_poly(&mut random, &ring, 0, len));
            assert_eq!(at_seven(&ring.product(&a, &b)), field.mul(at_seven(&a), at_seven(&b)));
        }
    }
}

#[test]
fn an_inverse_times_its_series_is_one() {
    let mut random = Rng::with_seed(4);
    for ring in [1, 2, 3, 64, 65, 1000].into_iter().flat_map(rings) {
        for len in [1, 2, 40, 1000] {
            let mut series = random_poly(&mut random, &ring, 0, len);
            series.coefficients[0] = 1.0;
            assert_eq!(
                schoolbook(&ring, &[(&series, &ring.inverse(&series))]),
                ring.residues(&ring.monomial(1, 0))
            );
        }
    }
}

#[test]
fn several_binomials_multiply_as_the_schoolbook_does() {
    let mut random = Rng::with_seed(11);
    for ring in rings(300) {
        for _ in 0..100 {
            let (shift, len, most) =
                (random.usize(..20), random.usize(1..200), random.usize(2..350));
            let poly = random_poly(&mut random, &ring, shift, len);
            let steps: Vec<usize> =
                (0..random.usize(2..6)).map(|_| random.usize(1..most)).collect();
            let (&last, rest) = steps.split_last().unwrap();
            let partial = ring.times_binomials(&poly, rest.iter().copied());
            let binomial = ring.sum(vec![ring.monomial(1, 0), ring.monomial(-1, last)]);
            let product = ring.times_binomials(&poly, steps.iter().copied());
            assert_eq!(ring.residues(&product), schoolbook(&ring, &[(&partial, &binomial)]));
        }
    }
}

#[test]
fn binomials_multiply_and_divide() {
    let mut random = Rng::with_seed(5);
    for ring in rings(200) {
        for step in (1..20).chain([150, 199, 200, 300]) {
            let poly = random_poly(&mut random, &ring, step % 7, 10 * step % 101 + 1);
            let binomial = ring.sum(vec![ring.monomial(1, 0), ring.monomial(-1, step)]);
            let product = ring.times_binomials(&poly, std::iter::once(step));
            assert_eq!(ring.residues(&product), schoolbook(&ring, &[(&poly, &binomial)]));
            assert_eq!(ring.residues(&ring.over_binomial(&product, step)), ring.residues(&poly));
        }
    }
}
