//! The table engines against each other, and against enumeration.

mod euclid;

use fastrand::Rng;

use crate::calls::kernels::kernels;
use crate::math::simd::Isa;
use crate::testing::{Notices, random_options};
use crate::{Engine, Error, Options, Sequence, U256};

/// `[h, c, X, Y]` for each `m ≤ n`, from the tuples themselves.
fn enumerated(n: usize) -> Vec<[u128; 4]> {
    fn gcd(a: usize, b: usize) -> usize {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let mut sums = vec![[0; 4]; n + 1];
    for a in 2..n {
        for b in 1..a {
            let primitive = u128::from(gcd(a, b) == 1);
            for x in 1..=n / a {
                for y in 1..=x.min((n - a * x) / b) {
                    let (strict, gap) = (u128::from(x > y), ((a - b) * (x - y)) as u128);
                    let terms = [strict, gap, primitive * (2 + 2 * strict), primitive * 4 * gap];
                    sums[a * x + b * y].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                }
            }
        }
    }
    sums
}

fn computed(n: u64, options: &Options) -> Vec<[u128; 4]> {
    kernels(0..=n, options)
        .unwrap()
        .iter()
        .map(|kernel| [kernel.h.into(), kernel.c, kernel.x.into(), kernel.y])
        .collect()
}

#[test]
fn both_engines_match_tuple_enumeration() {
    let expected = enumerated(4100);
    let landmarks = [19 * 19, 31 * 31, 33 * 33, 47 * 47, 512, 1024, 2048, 4096];
    for n in (0..=330).chain(landmarks.into_iter().flat_map(|n| n - 2..=n + 1)) {
        for engine in [Engine::Staircase, Engine::Sieve] {
            assert!(
                computed(n, &Options::new().engine(engine)) == expected[..=n as usize],
                "{engine} at {n}"
            );
        }
    }
}

#[test]
fn the_engines_agree_under_random_settings() {
    let mut random = Rng::with_seed(13);
    for _ in 0..40 {
        let longest = 1 << random.u32(6..17);
        let n = random.u64(..longest);
        let [staircase, sieve] = [Engine::Staircase, Engine::Sieve]
            .map(|engine| random_options(&mut random, n).engine(engine));
        assert!(computed(n, &staircase) == computed(n, &sieve), "{n} {:?}", sieve.tuning);
        assert!(crate::table(1..=n, &staircase).unwrap() == crate::table(1..=n, &sieve).unwrap());
    }
}

#[test]
fn small_primes_are_added_until_the_certificate_holds() {
    const PRIMES: [u64; 3] = [786_433, 5_767_169, 7_340_033];
    let expected = enumerated(3000);
    for isa in Isa::available() {
        let with = |primes: &'static [u64], n| {
            let mut options = Options::new().engine(Engine::Staircase);
            (options.isa, options.tuning.primes) = (Some(isa), Some(primes));
            kernels(0..=n, &options).map(|_| computed(n, &options))
        };
        assert!(with(&PRIMES[..1], 300).unwrap() == expected[..=300]);
        // At 1200 one prime holds h but fails the certificate for c. At 3000 it does not hold h.
        for n in [1200, 3000] {
            assert!(with(&PRIMES[..1], n).is_err());
            assert!(with(&PRIMES, n).unwrap() == expected[..=n as usize]);
        }
    }
}

#[test]
fn the_check_of_kernels_catches_one_corrupt_entry() {
    let mut options = Options::new().check(true);
    assert!(kernels(4000..=5000, &options).is_ok());
    for m in [5, 2310, 5000] {
        options.tuning.corrupt_kernel = Some(m);
        let outcome = kernels(4000..=5000, &options);
        assert!(matches!(outcome, Err(Error::CheckFailed { n: 5001, .. })), "{m}");
    }
}

/// A sequence that fell through to the plain rectangles on some path would differ here.
#[test]
fn every_sequence_has_its_own_terms_on_every_path_or_is_refused() {
    let plain = Options::new().height(7);
    let expected = crate::table(1..=9, &plain).unwrap();
    for sequence in Sequence::ALL.into_iter().filter(|&sequence| sequence != Sequence::Rectangles) {
        let options = Options::new().sequence(sequence);
        let row = crate::table(1..=9, &options.clone().height(7)).ok();
        let last = row.as_ref().map(|row| row[8]);
        assert_ne!(row.as_ref(), Some(&expected), "{sequence}");
        assert_eq!(crate::value(9, &options.clone().height(7)).ok(), last, "{sequence}");
        let array = crate::grid(9, 7, &options).ok();
        assert_eq!(array.map(|array| U256::from(array[62])), last, "{sequence}");
        assert_ne!(crate::table(1..=9, &options).ok(), crate::table(1..=9, &Options::new()).ok());
    }
}

#[test]
fn a_few_far_terms_of_a_table_are_pointed_to_single_values() {
    let advice = |range, memory| {
        let (options, notices) = Notices::hear(Options::new().memory(memory));
        let refused = crate::table(range, &options);
        assert!(matches!(refused, Err(Error::Memory { .. })));
        notices.take()
    };
    let far = 1 << 34;
    assert!(advice(far - 3..=far, 1 << 30)[0].contains("`latrect::values` gives just these"));
    assert!(advice(far - 5000..=far, 1 << 30).is_empty() && advice(99..=99, 1).is_empty());
}
