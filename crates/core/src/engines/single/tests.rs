use std::num::Wrapping;

use fastrand::Rng;

use super::Evaluation;
use super::bound_tests::triangle;
use super::ledger::Ledger;
use super::parts::{self, Part};
use super::plan::Cut;
use crate::base::error::Error;
use crate::base::number::U256;
use crate::base::sequence::Quantity;
use crate::engines::euclid::Route;
use crate::engines::fault::Fault;
use crate::engines::job::Job;
use crate::math::simd::Isa;
use crate::testing::random_options;
use crate::{Options, table, value, values};

fn by_floor_sums(n: u64, options: &Options) -> U256 {
    Job::run(options, |job| Evaluation::by_floor_sums(job, Quantity::Rectangles, n)?.run(job))
        .unwrap()[0]
}

#[test]
fn values_equal_the_table_for_every_small_n() {
    let options = Options::new().threads(1);
    for (n, expected) in (0..).zip(table(0..=3000, &options).unwrap()) {
        assert_eq!(
            (value(n, &options).unwrap(), by_floor_sums(n, &options)),
            (expected, expected),
            "{n}"
        );
    }
}

#[test]
fn values_equal_the_table_under_random_cuts_and_settings() {
    let (mut random, expected) = (Rng::with_seed(15), table(0..=1 << 18, &Options::new()).unwrap());
    for _ in 0..40 {
        let mut ns: Vec<u64> =
            (0..random.usize(1..5)).map(|_| random.u64(..1 << 18) >> random.u32(..8)).collect();
        let wanted: Vec<U256> = ns.iter().map(|&n| expected[n as usize]).collect();
        let options = random_options(&mut random, 1 << 12);
        assert_eq!(values(&ns, &options).unwrap(), wanted);
        ns.sort_unstable();
        let size = 512 + random.u64(..8000);
        let cut_there = Job::run(&options, |job| {
            Evaluation::new(
                Quantity::Rectangles,
                Cut::at(job, Quantity::Rectangles, &ns, size)?,
                &ns,
                Route::Second,
            )
            .run(job)
        });
        assert!(cut_there.unwrap().into_iter().eq(ns.iter().map(|&n| expected[n as usize])));
    }
}

/// Losing 63 bits sends every pair to 256-bit words, and losing 45 most to 128-bit ones.
#[test]
fn every_word_width_and_back_end_agrees() {
    let expected = table(0..=20_000, &Options::new()).unwrap();
    for isa in Isa::available() {
        for lost_bits in [0, 30, 38, 45, 63] {
            let mut options = Options::new();
            (options.isa, options.tuning.lost_bits) = (Some(isa), lost_bits);
            for n in [7, 100, 4097, 20_000] {
                assert_eq!(by_floor_sums(n, &options), expected[n as usize]);
            }
        }
    }
}

#[test]
fn a_triangle_matches_its_columns_up_to_the_limit() {
    let mut random = Rng::with_seed(16);
    for bits in [6, 12, 20, 33, 40, 48] {
        let size = (1_u64 << bits) - random.u64(..20);
        let y = random
            .u64(size.isqrt() / 3..size.isqrt() / 2)
            .max(size.isqrt().saturating_sub(1 << 18));
        let x = y + random.u64(1..=y.min(1 << 18));
        let mut sums = [U256::ZERO; 4];
        for a in y + 1..=(size - y) / x {
            let (count, rest) = ((size - a * x) / y, u128::from((size - a * x) % y));
            let (count, a) = (u128::from(count), u128::from(a));
            let slack = count * rest + u128::from(y) * count * (count - 1) / 2;
            for (sum, term) in
                sums.iter_mut().zip([3 * count, 6 * slack, 6 * a * count, 18 * a * slack])
            {
                *sum += U256::from(term);
            }
        }
        assert_eq!(triangle::<U256>(size, y, x), sums);
        assert_eq!(triangle::<Wrapping<u128>>(size, y, x), sums);
    }
}

#[test]
fn the_check_catches_one_corrupt_kernel_entry() {
    let mut options = Options::new().check(true);
    assert!(table(1..=5000, &options).is_ok());
    for m in [5, 2310, 4999] {
        options.tuning.corrupt_kernel = Some(m);
        assert!(
            matches!(table(4000..=5000, &options), Err(Error::CheckFailed { n: 5000, .. })),
            "{m}"
        );
    }
}

#[test]
fn any_tail_and_the_bands_below_it_make_the_value() {
    let options = Options::new().threads(1);
    for n in [0, 1, 2, 3, 4, 15, 16, 17, 1023, 4096, 54_321] {
        let expected = table(n..=n, &options).unwrap()[0];
        for &route in Route::all(true) {
            let mut below = U256::ZERO;
            for band in 0..=parts::band_count(n) {
                let compute = |part: Part| Job::run(&options, |job| part.compute(job, n)).unwrap();
                assert_eq!(below + compute(Part::tail(route, band)), expected, "{n} {band}");
                below += compute(Part { route, band, shares: 0..1 });
            }
        }
    }
}

#[test]
fn parts_travel_as_numbers_and_count_once() {
    let (n, options) = (3 << 23, Options::new().check(true));
    let mut ledger = Ledger::new(n);
    Job::run(&options, |job| {
        for (part, _) in ledger.missing(job, true, 8, 3e7)?.into_iter().rev() {
            assert_eq!(ledger.settle(true)?, None);
            let sum = Part::from_numbers(n, part.numbers())?.compute(job, n)?;
            (0..2).for_each(|_| ledger.record(&part, sum));
        }
        assert_eq!(ledger.missing(job, true, 1, 0.0)?, []);
        Ok(())
    })
    .unwrap();
    assert_eq!(ledger.settle(true).unwrap(), Some(value(n, &Options::new()).unwrap()));
    for numbers in [[2, 0, 0, 1], [0, 12, 0, 1], [0, 13, 0, 0], [0, 0, 0, 5], [1, 0, 2, 1]] {
        assert!(Part::from_numbers(n, numbers).is_err(), "{numbers:?}");
    }
}

#[test]
fn the_second_route_agrees_for_every_small_n() {
    let (ns, options): (Vec<u64>, _) = ((0..=400).collect(), Options::new().threads(1));
    let expected = table(0..=400, &options).unwrap();
    let options = options.check(true);
    assert_eq!(values(&ns, &options).unwrap(), expected);
    assert!(ns.iter().map(|&n| value(n, &options).unwrap()).eq(expected));
}

#[test]
fn the_second_route_catches_one_wrong_edge_or_mertens_sum() {
    let (n, plain) = (300_000, Options::new().threads(1));
    let expected = value(n, &plain).unwrap();
    for (site, spared_visits) in [("edges", 0), ("edges", 3), ("mertens", 0)] {
        for seed in 0..4 {
            let mut options = plain.clone();
            options.tuning.fault = Some(Fault { site, spared_visits, persists: false, seed });
            assert_ne!(value(n, &options).unwrap(), expected, "{site} {spared_visits}");
            let checked = value(n, &options.check(true));
            assert!(matches!(checked, Err(Error::Inconsistent(_))), "{site} {checked:?}");
        }
    }
}

/// The entry is wrong in every table, as from a fault in the program.
#[test]
fn one_wrong_table_entry_is_caught_even_without_the_check() {
    for (m, check) in [(5, true), (900, false), (2310, true)] {
        let mut options = Options::new().check(check);
        options.tuning.corrupt_kernel = Some(m);
        assert!(matches!(value(1_000_000, &options), Err(Error::Inconsistent(_))), "{m}");
    }
}
