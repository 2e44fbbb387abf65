//! One random bit flips at each place in the floor sums. `--nocapture` shows the shares that
//! `docs/checks.md` quotes.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use super::layer::{self, RowClass};
use super::pairs::{PairRow, last_y};
use super::row;
use super::sealed::Sealed;
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::base::sequence::Quantity;
use crate::engines::euclid::Route;
use crate::engines::fault::{Fault, STRUCK};
use crate::engines::job::Job;
use crate::math::simd::Isa;
use crate::testing::Notices;
use crate::{Options, value};

type Work = Box<dyn Fn(&Job) -> Result<Vec<Sealed>> + Sync>;

/// A few rows of a small layer and of its double.
fn share(random: &mut Rng, route: Route) -> Work {
    let (d, size) = (1 + 2 * random.u64(..50), random.u64(1 << 17..1 << 20));
    let (n, count) = (d * size + random.u64(..d), (last_y(size) / 3) | 1);
    let class = RowClass { index: random.u64(1..count), count };
    Box::new(move |job| Ok(vec![layer::share(job, n, d, class, route)?]))
}

/// Some pairs of a row near `n = 2^44`, with their mirror images.
fn large_pairs(random: &mut Rng, route: Route) -> Work {
    let (n, d) = (random.u64(1 << 43..1 << 45), 1 << random.u32(..10));
    let row = PairRow::new(n, d, (n / d).isqrt() * random.u64(20..70) / 100);
    let first = row.y * 3 / 2 - 300;
    let apart = random.u64(row.y + 1..first);
    let places = if random.bool() { first..first + 600 } else { apart..apart + 300 };
    Box::new(move |job| Ok(row::triangles(job, row, places.clone(), route)?.to_vec()))
}

fn count(random: &mut Rng, _: Route) -> Work {
    let size = random.u64(1 << 20..1 << 21);
    let row = PairRow::new(size, 1, random.u64(200..last_y(size) - 50));
    Box::new(move |job| Ok(vec![row::count(job, row)?]))
}

/// The result, whether the fault struck, and whether a check announced a second try.
fn run(isa: Isa, fault: Option<Fault>, work: &Work) -> (Result<Vec<U256>>, bool, bool) {
    let (mut options, notices) = Notices::hear(Options::new().threads(1));
    (options.isa, options.tuning.fault) = (Some(isa), fault);
    let job = Job::new(&(&options).into()).unwrap();
    let result = work(&job).and_then(|sums| sums.into_iter().map(Sealed::open).collect());
    let notices = notices.take();
    (result, notices.iter().any(|it| it == STRUCK), notices.iter().any(|it| it != STRUCK))
}

/// The share that a check catches, of the flips at `site` that are not harmless.
fn share_caught(site: &'static str, route: Route, make: fn(&mut Rng, Route) -> Work) -> f64 {
    let (mut random, [mut harmless, mut caught, mut wrong]) = (Rng::with_seed(61), [0; 3]);
    let isas = Isa::available().into_iter().filter(|isa| route == Route::Second || isa.is_fused());
    let isas: Vec<Isa> = isas.collect();
    for &isa in isas.iter().cycle().take(60) {
        let work = make(&mut random, route);
        let fault =
            |spared_visits, seed| Some(Fault { site, spared_visits, persists: false, seed });
        let (expected, _, is_retried) = run(isa, None, &work);
        assert!(!is_retried);
        let (expected, mut visits) = (expected.unwrap(), 1 << 12);
        for _ in 0..80 {
            let spared = random.u64(..visits);
            let trial = || run(isa, fault(spared, random.u64(..)), &work);
            // A debug assertion may see the flip first, which says nothing of a release.
            let Ok((result, is_struck, is_retried)) = catch_unwind(AssertUnwindSafe(trial)) else {
                continue;
            };
            match result {
                _ if !is_struck => visits = spared.max(1),
                Ok(found) if found != expected => wrong += 1,
                Ok(_) if !is_retried => harmless += 1,
                Ok(_) | Err(Error::Inconsistent(_)) => caught += 1,
                Err(error) => panic!("{error}"),
            }
        }
    }
    println!("{site}: {harmless} harmless, {caught} caught, {wrong} wrong");
    assert!(isas.is_empty() || caught > 100, "{site}");
    1.0 - f64::from(wrong) / f64::from(caught + wrong + i32::from(isas.is_empty()))
}

#[test]
fn nearly_every_flip_in_the_columns_is_caught() {
    for make in [share, large_pairs] {
        assert!(share_caught("column steps", Route::First, make) >= 0.98);
        assert!(share_caught("column totals", Route::First, make) >= 0.98);
    }
    assert!(share_caught("count steps", Route::First, count) >= 0.98);
    assert!(share_caught("count totals", Route::First, count) >= 0.98);
    assert!(share_caught("leftover columns", Route::First, share) >= 0.98);
}

#[test]
fn flips_in_the_trapezoids_are_caught_in_their_totals_and_some_in_their_steps() {
    for make in [share, large_pairs] {
        assert!(share_caught("trapezoid totals", Route::Second, make) >= 0.98);
        assert!(share_caught("trapezoid steps", Route::Second, make) >= 0.5);
    }
}

#[test]
fn every_flip_in_a_sealed_sum_is_caught() {
    for &route in Route::all(true) {
        assert_eq!(share_caught("row sums", route, share), 1.0);
        assert_eq!(share_caught("layer sums", route, share), 1.0);
    }
}

#[test]
fn a_value_survives_a_passing_fault_and_fails_on_a_lasting_one() {
    let (n, plain) = (100_003, Options::new().threads(1));
    let totals = |options: &Options| {
        Job::run(options, |job| super::quantities(job, Quantity::TotalRemainders, &[n]))
    };
    let (expected, expected_total) = (value(n, &plain).unwrap(), totals(&plain).unwrap());
    for (site, persists) in
        ["row sums", "layer sums"].into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        for spared_visits in [0, 400] {
            let (mut options, notices) = Notices::hear(plain.clone());
            options.tuning.fault = Some(Fault { site, spared_visits, persists, seed: 3 });
            match value(n, &options) {
                Ok(found) => assert!(found == expected && !persists),
                Err(error) => assert!(matches!(error, Error::Inconsistent(_)) && persists),
            }
            assert!(notices.take().iter().any(|it| it.starts_with("a self-check failed")));
            if site == "layer sums" {
                assert_eq!(totals(&options).ok(), (!persists).then(|| expected_total.clone()));
            }
        }
    }
}
