//! Each lazy reduction at the largest inputs that its bound allows.

use fastrand::Rng;

use super::blocks::block_len;
use super::butterflies::{self, split_in_four};
use super::combinations::MAX_SOURCES;
use super::combs::MAX_QUOTIENTS;
use super::elementwise::Passes;
use super::roots::Roots;
use super::shifted::LONGEST_PRODUCT;
use super::{Algebra, Comb, CombQuotient, Crt, Field, Ntt, PRIMES};
use crate::base::number::U256;
use crate::math::simd::Isa;

const LEN: usize = 1 << 12;

fn all_passes() -> impl Iterator<Item = Passes> {
    let fields = [PRIMES[0], PRIMES[2]].map(Field::new);
    Isa::available().into_iter().flat_map(move |isa| fields.map(|field| Passes { isa, field }))
}

/// Integers of either sign whose size is `size·p` or a little less, with random lower bits.
fn extremes(random: &mut Rng, field: Field, size: f64, len: usize) -> Vec<f64> {
    let top = (size * field.prime as f64) as i64;
    let draw = |_| {
        let slack = 1 << random.u32(..46);
        ((top - random.i64(0..slack)) * (2 * random.i64(0..2) - 1)) as f64
    };
    (0..len).map(draw).collect()
}

/// Asserts that `found` equals `expected` modulo the prime, and has size at most `size·p + 2`.
#[track_caller]
fn assert_within(field: Field, found: &[f64], size: f64, expected: impl Fn(usize) -> i128) {
    for (at, &entry) in found.iter().enumerate() {
        assert!(entry.abs() <= size * field.prime as f64 + 2.0 && entry.fract() == 0.0, "{entry}");
        assert_eq!((entry as i128 - expected(at)) % i128::from(field.prime), 0, "at {at}");
    }
}

fn times(field: Field, a: i128, b: f64) -> i128 {
    a * b as i128 % i128::from(field.prime)
}

#[test]
fn double_layers_keep_their_sizes_under_the_largest_factors() {
    let mut random = Rng::with_seed(31);
    for Passes { isa, field } in all_passes() {
        for _ in 0..20 {
            let roots = Roots { blocks: extremes(&mut random, field, 0.5, 4), inner: Vec::new() };
            let [w, left, right] = [1, 2, 3].map(|block| roots.blocks[block]);
            let column = |data: &[f64], at: usize| {
                [0, 1, 2, 3].map(|part| data[part * LEN / 4 + at % (LEN / 4)] as i128)
            };

            let input = extremes(&mut random, field, 2.2, LEN);
            let mut data = input.clone();
            butterflies::forward_quarters(isa, field, split_in_four(&mut data), &roots, 1);
            assert_within(field, &data, 2.2, |at| {
                let [a, b, c, d] = column(&input, at);
                let (c, d) = (times(field, c, w), times(field, d, w));
                let (b, d) = (times(field, b + d, left), times(field, b - d, right));
                [a + c + b, a + c - b, a - c + d, a - c - d][at / (LEN / 4)]
            });

            let input = extremes(&mut random, field, 1.0, LEN);
            let mut data = input.clone();
            butterflies::inverse_quarters(isa, field, split_in_four(&mut data), &roots, 1);
            assert_within(field, &data, 1.0, |at| {
                let [a, b, c, d] = column(&input, at);
                let (low, high) = (times(field, a - b, left), times(field, c - d, right));
                let far = [times(field, a + b - c - d, w), times(field, low - high, w)];
                [a + b + c + d, low + high, far[0], far[1]][at / (LEN / 4)]
            });
        }
    }
}

#[test]
fn whole_transforms_keep_their_sizes() {
    let mut random = Rng::with_seed(32);
    for Passes { isa, field } in all_passes() {
        let ntt = Ntt::new(isa, field, 1 << 16);
        for len in (6..=16).map(|bits| 1 << bits) {
            let reduced = |data: &[f64]| Vec::from_iter(data.iter().map(|&x| field.reduce(x)));
            let input = extremes(&mut random, field, 2.2, len);
            let (mut spectrum, mut plain) = (input.clone(), reduced(&input));
            ntt.forward(&mut spectrum);
            ntt.forward(&mut plain);
            assert_within(field, &spectrum, 1.4, |at| plain[at] as i128);

            // The same spectrum, with each entry as far from zero as an inverse layer allows.
            let far = |x: f64| x - field.prime as f64 * x.signum();
            let mut data: Vec<f64> = reduced(&spectrum).into_iter().map(far).collect();
            ntt.inverse(&mut data);
            assert_within(field, &data, 1.0, |at| input[at] as i128 * len as i128);
            assert_eq!(field.mul(field.residue(ntt.normaliser(len)), len as u64), 1);
            assert!(ntt.normaliser(len).abs() <= field.prime as f64 / 2.0);
        }
    }
}

#[test]
fn twiddle_factors_keep_their_size() {
    for passes @ Passes { field, .. } in all_passes() {
        let roots = Roots::new(passes, &field.roots_of_unity(), 1 << 16);
        let tiles = roots.inner.iter().flat_map(|layer| &layer.tiles);
        let factors: Vec<f64> = roots.blocks.iter().chain(tiles).copied().collect();
        assert!(factors.iter().all(|factor| factor.abs() <= field.prime as f64 / 2.0 + 2.0));
    }
}

#[test]
fn linear_passes_reduce_the_largest_entries() {
    let mut random = Rng::with_seed(33);
    for passes @ Passes { field, .. } in all_passes() {
        let len = LEN + 3;
        let [a, b] = [(); 2].map(|()| extremes(&mut random, field, 2.2, len));
        let after = |pass: &dyn Fn(&mut [f64])| {
            let mut data = a.clone();
            pass(&mut data);
            data
        };
        let (factor, first) =
            ((field.prime / 2) as f64, field.prime.min(usize::MAX as u64) as usize - len);
        let added = after(&|data| passes.add(data, &b));
        assert_within(field, &added, 0.5, |at| a[at] as i128 + b[at] as i128);
        let scaled = after(&|data| passes.scale(data, &b, factor));
        assert_within(field, &scaled, 0.5, |at| times(field, b[at] as i128, factor));
        let ramp = after(&|data| passes.add_ramp(data, &b, first));
        assert_within(field, &ramp, 0.5, |at| {
            a[at] as i128 + times(field, (first + at) as i128, b[at])
        });

        let small = extremes(&mut random, field, 0.5, len);
        let mut product = small.clone();
        passes.times_binomials(&mut product, [13, 5]);
        let below = |at: usize, step| at.checked_sub(step).map_or(0, |at| small[at] as i128);
        assert_within(field, &product, 0.5, |at| {
            below(at, 0) - below(at, 5) - below(at, 13) + below(at, 18)
        });
    }
}

#[test]
fn spectra_of_the_largest_size_multiply_exactly() {
    let mut random = Rng::with_seed(34);
    for passes @ Passes { field, .. } in all_passes() {
        let [a, b, c] = [(); 3].map(|()| extremes(&mut random, field, 1.4, LEN));
        let ab = |at: usize| times(field, a[at] as i128, b[at]);
        let mut data = a.clone();
        let mut products = vec![vec![&c[..]]; 20];
        products.extend([vec![&a[..], &b], vec![&a[..], &b, &c, &c]]);
        passes.sum_of_products(&mut data, &products);
        assert_within(field, &data, 0.5, |at| {
            20 * c[at] as i128 + ab(at) + times(field, times(field, ab(at), c[at]), c[at])
        });
    }
}

#[test]
fn the_most_sources_add_up_exactly() {
    let mut random = Rng::with_seed(35);
    for passes @ Passes { field, .. } in all_passes() {
        let prime = field.prime as f64;
        assert!(0.625 * MAX_SOURCES as f64 * prime < 2_f64.powi(53));
        // Each product is near p/2 modulo p, with one sign, so that the sum is as large as can be.
        let weight = (field.prime / 2) as f64;
        let [large, small] = [prime, (0.625 * prime).floor()].map(|size| {
            Vec::from_iter((0..LEN).map(|_| size - 1.0 - f64::from(2 * random.u32(..1 << 16))))
        });
        let weights = [[1.0, 1.0], [-1.0, -1.0], [1.0, -weight], [-weight, -weight]];
        for (len, weights) in [LEN - 5, 9, 33].into_iter().flat_map(|len| weights.map(|w| (len, w)))
        {
            let sources = [&large, &small].map(|source| {
                Vec::from_iter((0..MAX_SOURCES).map(|at| (&source[..], weights[at % 2])))
            });
            let mut sums = [(); 2].map(|()| vec![f64::NAN; len + 1]);
            passes.weighted_sums(&mut [&mut sums[0][1..]], &sources[..1], 0);
            passes.weighted_sum(&mut sums[1][1..], &sources[1]);
            for (sum, sources) in sums.iter().zip(&sources) {
                assert_within(field, &sum[1..], 0.5, |at| {
                    let term = |&(source, weight): &(&[f64], f64)| {
                        times(field, source[at] as i128, weight)
                    };
                    sources.iter().map(term).sum()
                });
            }
        }
    }
}

#[test]
fn the_most_quotients_add_up_exactly() {
    for Passes { isa, field } in all_passes() {
        // Each is −1/(1 − z)², and so has nearly the largest residues.
        let combs = vec![Comb::new(field, -1, 0, 1, 1)];
        let quotient = |_| CombQuotient { combs: combs.clone(), step: 1, power: 1 };
        let sum = Algebra::new(isa, field, 9)
            .sum_of_quotients(0..9, (0..MAX_QUOTIENTS).map(quotient).collect());
        assert_within(field, &sum.coefficients, 0.5, |at| -((MAX_QUOTIENTS * (at + 1)) as i128));
    }
}

#[test]
fn integers_reduce_on_both_sides_of_the_short_conversion() {
    for Passes { isa, field } in all_passes() {
        for edge in [1 << 50, -1 << 50, 1 << 51, 1 << 62, -1 << 62] {
            for integer in edge - 1..=edge {
                let poly = Algebra::new(isa, field, 9).of_integers(0..9, |sum| sum.fill(integer));
                assert_within(field, &poly.coefficients, 0.5, |_| integer.into());
            }
        }
    }
}

#[test]
fn scalars_reduce_at_their_limits() {
    let mut random = Rng::with_seed(36);
    for field in PRIMES.map(Field::new) {
        let p = i128::from(field.prime);
        for element in extremes(&mut random, field, 8.0, LEN) {
            assert_within(field, &[field.reduce(element)], 0.5, |_| element as i128);
            assert_eq!(i128::from(field.residue(element)), (element as i128).rem_euclid(p));
        }
        let edges = [-p, -p / 2, 0, p / 2, p, 3 * p / 2, i128::MAX - 1, i128::MIN + 1];
        for value in edges.into_iter().flat_map(|edge| edge - 1..=edge + 1) {
            let element = field.element(value) as i128;
            assert!(element.abs() <= p / 2 && element.rem_euclid(p) == value.rem_euclid(p));
        }
    }
}

#[test]
fn the_longest_product_has_its_roots_of_unity() {
    // The staircase's largest table, with room for its alignment.
    let len = LONGEST_PRODUCT as u64 * ((1 << 30) + (1 << 10));
    for prime in PRIMES {
        assert!(
            (1 << 49..1 << 50).contains(&prime)
                && (prime - 1).is_multiple_of(len.next_power_of_two())
        );
    }
    for len in (1..5000).chain([(12 << 20) - 1, 12 << 20, (12 << 20) + 1]) {
        let block = block_len(len);
        assert!(block.is_power_of_two() && len.div_ceil(block) <= MAX_SOURCES);
        assert!(len.next_multiple_of(block) <= len.max(64).next_power_of_two());
    }
}

#[test]
fn remainders_rebuild_both_ends_of_their_range() {
    let modulus: U256 = PRIMES.map(U256::from).into_iter().product();
    let first = U256::from(PRIMES[0]);
    let values = [
        U256::ZERO,
        first - U256::from(1),
        first,
        modulus / U256::from(2),
        modulus - U256::from(1),
    ];
    let mut crt = Crt::new();
    for prime in PRIMES {
        crt.add(Field::new(prime), values.map(|value| (value % U256::from(prime)).to()).into());
    }
    assert_eq!((crt.modulus(), [0, 1, 2, 3, 4].map(|index| crt.get(index))), (modulus, values));
}

/// The first digit can pass a later prime, and the residue modulo that prime too.
#[test]
fn remainders_take_the_largest_digit_from_the_least_residue() {
    let [first, second] = [PRIMES[0], PRIMES[2]].map(Field::new);
    let mut crt = Crt::new();
    crt.add(first, vec![first.prime - 1]);
    crt.add(second, vec![0]);
    let multiple = first.prime - first.inverse(second.prime);
    assert_eq!(crt.get(0), U256::from(multiple) * U256::from(second.prime));
}

/// A double holds a sum near `2^63` only to within 512, which can put its quotient one off.
#[test]
fn the_largest_sums_of_quotients_reduce_on_both_sides_of_half_the_prime() {
    for Passes { isa, field } in all_passes() {
        let constant = |weight| Comb::new(field, weight, 0, 64, 1);
        let quotient = |combs| CombQuotient { combs, step: 1, power: 1 };
        let mut quotients =
            Vec::from_iter((1..MAX_QUOTIENTS).map(|_| quotient(vec![constant(-1)])));
        let lowest = i128::from(field.prime / 2) - 320;
        let start = constant(lowest + MAX_QUOTIENTS as i128 - 1);
        quotients.push(quotient(vec![start, Comb::new(field, 10, 1, 1, 1)]));
        let sum = Algebra::new(isa, field, 64).sum_of_quotients(0..64, quotients);
        assert_within(field, &sum.coefficients, 0.5, |at| lowest + 10 * at as i128);
    }
}
