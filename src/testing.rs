//! What the unit tests share, and the tests that hold the engines to each other and to enumeration.

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use proptest::test_runner::{Config, RngSeed};

use crate::api::options::Options;
use crate::api::table::kernels;
use crate::base::engine::Engine;
use crate::math::simd::Isa;

pub(crate) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(85_582),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Keeps a run's notices.
#[derive(Default)]
pub(crate) struct Notices(Mutex<Vec<String>>);

impl Notices {
    pub fn hear(options: Options) -> (Options, Arc<Self>) {
        let notices = Arc::new(Self::default());
        (options.observer(notices.clone()), notices)
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

impl crate::Observer for Notices {
    fn notice(&self, message: &str) {
        self.0.lock().unwrap().push(message.into());
    }
}

/// Random threads, back end, sizes and word widths, none of which may change a result.
pub(crate) fn random_options(random: &mut Rng, n: u64) -> Options {
    let mut options = Options::new().threads(random.usize(1..=4));
    options.tuning.isa = random.choice(Isa::available());
    options.tuning.window = Some(16 * random.u64(1 + n / 1000..=2 + n / 16));
    options.tuning.transform_len = Some((n >> random.u32(..4)).max(64).next_power_of_two());
    options.tuning.lost_bits = random.u32(..2) * random.u32(..56);
    options
}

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
        assert!(
            crate::api::table::table(1..=n, &staircase).unwrap()
                == crate::api::table::table(1..=n, &sieve).unwrap()
        );
    }
}

#[test]
fn small_primes_are_added_until_the_certificate_holds() {
    const PRIMES: [u64; 3] = [786_433, 5_767_169, 7_340_033];
    let expected = enumerated(3000);
    for isa in Isa::available() {
        let with = |primes: &'static [u64], n| {
            let mut options = Options::new().engine(Engine::Staircase);
            (options.tuning.isa, options.tuning.primes) = (Some(isa), Some(primes));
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
