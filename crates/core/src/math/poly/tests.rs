use fastrand::Rng;

use super::*;
use crate::math::simd::Isa;

fn algebras(precision: usize) -> impl Iterator<Item = Algebra> {
    let primes = [PRIMES[0], PRIMES[2], 5_767_169];
    Isa::available()
        .into_iter()
        .flat_map(move |isa| primes.map(|prime| Algebra::new(isa, Field::new(prime), precision)))
}

/// Half the time every coefficient is as large as allowed, to press on the lazy reductions.
fn random_poly(random: &mut Rng, algebra: &Algebra, shift: usize, len: usize) -> Poly {
    let (top, extreme) = (algebra.field().prime as i64 / 2, random.bool());
    let draw =
        |_| if extreme { top * (2 * random.i64(0..2) - 1) } else { random.i64(-top..=top) } as f64;
    let coefficients: Vec<f64> = (0..len.min(algebra.precision - shift)).map(draw).collect();
    Poly { shift, coefficients: coefficients[..].into() }
}

fn schoolbook(algebra: &Algebra, pairs: &[(&Poly, &Poly)]) -> Vec<u64> {
    let mut sum = vec![0_i128; algebra.precision];
    for (left, right) in pairs {
        for (i, &a) in (left.shift..).zip(left.coefficients.iter()) {
            for (sum, &b) in sum.iter_mut().skip(i + right.shift).zip(right.coefficients.iter()) {
                *sum += i128::from(a as i64) * i128::from(b as i64);
            }
        }
    }
    sum.iter().map(|sum| sum.rem_euclid(algebra.field().prime.into()) as u64).collect()
}

#[test]
fn sums_of_products_match_the_schoolbook() {
    let mut random = Rng::with_seed(2);
    for mut algebra in algebras(3000) {
        for _ in 0..40 {
            // From one pair of blocks at a time to all at once.
            let spare_words = random.usize(..30_000);
            algebra.spare_words = spare_words.into();
            drop(algebra.pool.take(1 << 17));
            let [a, b, c, d] = [(); 4].map(|()| {
                let (shift, longest) =
                    (random.usize(..1500) * random.usize(..2), 1 << random.u32(1..13));
                let len = random.usize(..longest);
                random_poly(&mut random, &algebra, shift, len)
            });
            let pairs = [(&a, &b), (&c, &b), (&c, &d)];
            assert_eq!(
                algebra.residues(&algebra.dense_sums([pairs.map(|(a, b)| vec![a, b]).into()])[0]),
                schoolbook(&algebra, &pairs)
            );
            assert_eq!(*algebra.spare_words.get_mut(), spare_words);
        }
    }
}

#[test]
fn long_products_agree_with_their_factors_at_a_point() {
    let mut random = Rng::with_seed(3);
    for algebra in algebras(1 << 17) {
        let field = algebra.field();
        let at_seven = |poly: &Poly| {
            algebra
                .residues(poly)
                .iter()
                .rev()
                .fold(0, |value, term| (7 * value + term) % field.prime)
        };
        for _ in 0..3 {
            let [a, b] = [random.usize(1..1 << 16), 1 << 16]
                .map(|len| random_poly(&mut random, &algebra, 0, len));
            assert_eq!(
                at_seven(&algebra.product(&[&a, &b])),
                field.mul(at_seven(&a), at_seven(&b))
            );
        }
    }
}

#[test]
fn an_inverse_times_its_series_is_one() {
    let mut random = Rng::with_seed(4);
    for algebra in [1, 2, 3, 64, 65, 1000].into_iter().flat_map(algebras) {
        for len in [1, 2, 40, 1000] {
            let mut series = random_poly(&mut random, &algebra, 0, len);
            series.coefficients[0] = 1.0;
            assert_eq!(
                schoolbook(&algebra, &[(&series, &algebra.inverse(&series))]),
                algebra.residues(&algebra.monomial(1, 0))
            );
        }
    }
}

#[test]
fn several_binomials_multiply_as_the_schoolbook_does() {
    let mut random = Rng::with_seed(11);
    for algebra in algebras(300) {
        for _ in 0..100 {
            let most = random.usize(2..350);
            let steps: Vec<usize> =
                (0..random.usize(2..12)).map(|_| random.usize(1..most)).collect();
            let (&last, rest) = steps.split_last().unwrap();
            let partial = algebra.product_of_binomials(rest.iter().copied());
            let binomial = algebra.sum(vec![algebra.monomial(1, 0), algebra.monomial(-1, last)]);
            let product = algebra.product_of_binomials(steps.iter().copied());
            assert_eq!(algebra.residues(&product), schoolbook(&algebra, &[(&partial, &binomial)]));
        }
    }
}

#[test]
fn binomials_multiply_and_divide() {
    let mut random = Rng::with_seed(5);
    for algebra in algebras(200) {
        for step in (1..20).chain([150, 199, 200, 300]) {
            let poly = random_poly(&mut random, &algebra, step % 7, 10 * step % 101 + 1);
            let binomial = algebra.sum(vec![algebra.monomial(1, 0), algebra.monomial(-1, step)]);
            let product =
                algebra.product(&[&poly, &algebra.product_of_binomials(std::iter::once(step))]);
            assert_eq!(algebra.residues(&product), schoolbook(&algebra, &[(&poly, &binomial)]));
            assert_eq!(
                algebra.residues(&algebra.over_binomial(&product, step)),
                algebra.residues(&poly)
            );
        }
    }
}

#[test]
fn sums_that_share_many_factors_match_the_schoolbook() {
    let mut random = Rng::with_seed(6);
    for algebra in algebras(700) {
        let field = algebra.field();
        let times = |product: Poly, factor: &&Poly| {
            let residues = schoolbook(&algebra, &[(&product, factor)]);
            let elements: Vec<f64> =
                residues.iter().map(|&residue| field.element(residue)).collect();
            Poly { shift: 0, coefficients: elements[..].into() }
        };
        for _ in 0..15 {
            let polys = [(); 4].map(|()| {
                let (shift, len) = (random.usize(..150) * random.usize(..2), random.usize(..900));
                random_poly(&mut random, &algebra, shift, len)
            });
            let sums = [(); 3].map(|()| {
                let end = random.usize(..=700);
                let product =
                    |_| (0..random.usize(1..=6)).map(|_| &polys[random.usize(..4)]).collect();
                ProductSum { end, products: (0..3).map(product).collect() }
            });
            for (sum, found) in sums.iter().zip(algebra.sums_of_products(&sums)) {
                let plain =
                    |factors: &Vec<&Poly>| factors.iter().fold(algebra.monomial(1, 0), times);
                let mut expected =
                    algebra.residues(&algebra.sum(sum.products.iter().map(plain).collect()));
                expected[sum.end..].fill(0);
                assert!(algebra.residues(&algebra.sum(found)) == expected);
            }
        }
    }
}

#[test]
fn combs_and_their_quotients_match_division_by_binomials() {
    let mut random = Rng::with_seed(7);
    // The longer series is written in several chunks.
    for algebra in [500, 34_000].into_iter().flat_map(algebras) {
        let divided = |poly: Poly, step: usize, power: usize| {
            (0..power).fold(poly, |poly, _| algebra.over_binomial(&poly, step))
        };
        let exponents = random.usize(..100)..algebra.precision;
        let (mut quotients, mut expected) = (Vec::new(), Vec::new());
        for power in [1, 2, 2] {
            let (mut combs, mut terms) = (Vec::new(), Vec::new());
            for power in [1, 1, 2, 2] {
                let (exponent, step) = (exponents.start + random.usize(..600), random.usize(1..70));
                let weight = [-1, random.i128(..)][random.usize(..2)];
                combs.push(Comb::new(algebra.field(), weight, exponent, step, power));
                terms.push(divided(algebra.monomial(weight, exponent), step, power));
            }
            let (sum, step) = (algebra.sum(terms), random.usize(1..70));
            let found = algebra.sum_of_combs(exponents.clone(), &combs);
            assert!(algebra.residues(&found) == algebra.residues(&sum));
            expected.push(divided(sum, step, power));
            quotients.push(CombQuotient { combs, step, power });
        }
        let found = algebra.sum_of_quotients(exponents, quotients);
        assert!(algebra.residues(&found) == algebra.residues(&algebra.sum(expected)));
        let largest = algebra.field().prime as f64 / 2.0 + 2.0;
        assert!(found.coefficients.iter().all(|coefficient| coefficient.abs() <= largest));
    }
}

/// The plan's roots of unity end just past three times this precision.
#[test]
fn a_product_of_many_full_factors_stays_within_the_plan() {
    let mut random = Rng::with_seed(8);
    for algebra in algebras(341) {
        for (shift, count) in [(0, 4), (0, 9), (7, 9)] {
            let factor = random_poly(&mut random, &algebra, shift, 341);
            let expected =
                (1..count).fold(factor.clone(), |power, _| algebra.product(&[&power, &factor]));
            let found = algebra.product(&vec![&factor; count]);
            assert!(algebra.residues(&found) == algebra.residues(&expected), "{shift} {count}");
        }
    }
}
