//! The three engines against the geometry, the plain sum and each other.

use std::ops::Range;

use fastrand::Rng;

use super::list::GridValues;
use super::row::GridRow;
use super::sheet::GridSheet;
use super::sides::GridSides;
use super::{triangle, value};
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::fault::Fault;
use crate::engines::job::Job;
use crate::engines::settings::Settings;
use crate::math::simd::Isa;

/// Settings that may not change a result.
fn random_settings(random: &mut Rng) -> Settings {
    let mut settings = Settings { threads: Some(random.usize(1..=3)), ..Settings::default() };
    settings.isa = random.choice(Isa::available());
    settings.tuning.window = random.bool().then(|| random.u64(1..40));
    settings.tuning.lost_bits = random.u32(..2) * random.u32(25..56);
    settings
}

fn tilted(job: &Job, n: u64, k: u64) -> U256 {
    value::tilted(job, GridSides::new(n, k), Route::First).unwrap()
}

fn row(job: &Job, ns: Range<u64>, height: u64) -> Result<Vec<U256>> {
    let (start, mut all) = (ns.start, Vec::new());
    GridRow { ns, height }.run(job, &mut |first, terms| {
        assert_eq!(first, start + all.len() as u64);
        all.extend_from_slice(terms);
        Ok(())
    })?;
    Ok(all)
}

fn sheet(job: &Job, ns: Range<u64>, height: u64) -> Result<Vec<Vec<U256>>> {
    let mut lines = Vec::new();
    GridSheet { ns, height }.run(job, &mut |_, line| {
        lines.push(line.iter().map(|&count| U256::from(count)).collect());
        Ok(())
    })?;
    Ok(lines)
}

fn on_one_job(test: impl FnOnce(&Job) + Send) {
    with_settings(Settings::default(), test);
}

fn with_settings(settings: Settings, test: impl FnOnce(&Job) + Send) {
    let run = |job: &Job| {
        test(job);
        Ok(())
    };
    Job::run(settings, run).unwrap();
}

/// A rectangle is two segments with the same middle and the same length.
fn by_diagonals(n: u64, k: u64) -> u64 {
    let points: Vec<[i64; 2]> = (0..n * k).map(|at| [(at / k) as i64, (at % k) as i64]).collect();
    let mut seen = std::collections::HashMap::new();
    let mut count = 0;
    for (at, [x, y]) in points.iter().enumerate() {
        for [u, v] in &points[..at] {
            let alike = seen.entry([x + u, y + v, (x - u).pow(2) + (y - v).pow(2)]).or_insert(0);
            count += *alike;
            *alike += 1;
        }
    }
    count
}

/// The sum over primitive directions and the multiples of each side.
fn by_directions(n: u64, k: u64) -> U256 {
    fn gcd(a: u64, b: u64) -> u64 {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let (shorter, mut sum) = (n.min(k), 0_u128);
    for (a, b) in (1..shorter).flat_map(|a| (1..shorter - a).map(move |b| (a, b))) {
        let fits = |x: u64, y: u64| a * x + b * y < n && b * x + a * y < k;
        for x in (1..).take_while(|&x| gcd(a, b) == 1 && fits(x, 1)) {
            for y in (1..).take_while(|&y| fits(x, y)) {
                sum += u128::from(n - a * x - b * y) * u128::from(k - b * x - a * y);
            }
        }
    }
    U256::from(sum)
}

#[test]
fn small_grids_match_the_geometry() {
    on_one_job(|job| {
        let lines = sheet(job, 0..14, 13).unwrap();
        for (n, k) in (0..14).flat_map(|n| (0..14).map(move |k| (n, k))) {
            let expected = U256::from(by_diagonals(n, k)) - GridSides::new(n, k).aligned();
            assert_eq!(tilted(job, n, k), expected, "{n} {k}");
            assert_eq!(lines[n as usize][k as usize], expected, "{n} {k}");
            assert_eq!(row(job, 0..n + 1, k).unwrap()[n as usize], expected, "{n} {k}");
            assert_eq!(sheet(job, n..n + 1, k).unwrap()[0][k as usize], expected, "{n} {k}");
        }
    });
}

#[test]
fn random_grids_match_the_plain_sum_either_way_up() {
    let mut random = Rng::with_seed(1);
    for round in 0..90 {
        let k = random.u64(2..260);
        let n = k + random.u64(..=[3, 3 * k, k * k / 3, (1 << 48) - k][round % 4]);
        let expected = by_directions(n, k);
        with_settings(random_settings(&mut random), |job| {
            assert_eq!(tilted(job, n, k), expected, "{n} {k} {:?}", job.tuning);
            let second = value::tilted(job, GridSides::new(k, n), Route::Second);
            assert_eq!(second.unwrap(), expected, "{n} {k} {:?}", job.tuning);
            assert_eq!(row(job, k..k + 1, n).unwrap(), [expected], "{n} {k}");
            assert_eq!(row(job, n..n + 1, k).unwrap(), [expected], "{n} {k}");
        });
    }
}

/// Large enough for families of layers, for full batches and for a table with many strides.
#[test]
fn large_grids_are_the_same_by_both_routes_and_with_any_cut() {
    let mut random = Rng::with_seed(7);
    for round in 0..12 {
        let k = random.u64(3000..20_000);
        let n = k + random.u64(..=[3, 3 * k, k * k / 3, (1 << 48) - k][round % 4]);
        let (sides, mut settings) = (GridSides::new(n, k), random_settings(&mut random));
        let expected =
            Job::run(Settings::default(), |job| value::tilted(job, sides, Route::Second));
        settings.tuning.window = (round % 3 > 0).then(|| random.u64(1..k));
        with_settings(settings, |job| {
            assert_eq!(tilted(job, n, k), expected.unwrap(), "{sides} {:?}", job.tuning);
        });
    }
}

#[test]
fn the_general_path_gives_the_published_squares() {
    on_one_job(|job| {
        let expected = "35182910663019639384".parse::<U256>().unwrap();
        assert_eq!(
            tilted(job, 1 << 16, 1 << 16) + GridSides::new(1 << 16, 1 << 16).aligned(),
            expected
        );
    });
}

#[test]
fn values_rows_and_sheets_agree() {
    let mut random = Rng::with_seed(2);
    for round in 0..24 {
        let [n, k] = [[150, 150], [900, 30], [30, 900]][round % 3].map(|most| random.u64(1..most));
        let (first, column) = (random.u64(..=n) * random.u64(..2), random.u64(..=k));
        with_settings(random_settings(&mut random), |job| {
            let lines = sheet(job, first..n + 1, k).unwrap();
            let down: Vec<U256> = lines.iter().map(|line| line[column as usize]).collect();
            assert_eq!(row(job, first..n + 1, column).unwrap(), down, "{first} {n} {column}");
            assert_eq!(row(job, 0..k + 1, n).unwrap(), lines[lines.len() - 1], "{n} {k}");
            assert_eq!(down[0], tilted(job, first, column));
        });
    }
}

/// Long enough for many tiles, for vectors in the pass, and for ends that cancel.
#[test]
fn long_rows_match_floor_sums_on_every_back_end() {
    let mut random = Rng::with_seed(3);
    for isa in Isa::available() {
        for sides in [[6000, 6000], [50_000, 900], [4000, 400_000]] {
            let [n, k] = sides.map(|most| random.u64(most / 2..most));
            let (mut settings, earlier) = (random_settings(&mut random), random.u64(n / 2..n));
            settings.isa = Some(isa);
            with_settings(settings, |job| {
                let found = row(job, earlier..n + 1, k).unwrap()[0];
                assert_eq!(found, tilted(job, earlier, k), "{n} {k} {:?}", job.tuning);
            });
        }
    }
}

/// The bound by which a mark's halves fit, for the stride 1, which has the most lines.
#[test]
fn the_falls_of_the_lines_that_end_at_one_width_keep_their_bound() {
    for (width, height) in [(5040_u64, 5040_u64), (20_000, 700), (3000, 100_000)] {
        let mut falls = vec![0; width as usize + 1];
        for (p, v) in (2..width).flat_map(|p| (2..=width / p).map(move |v| (p, v))) {
            let end = (p + v <= height).then(|| (height - v) / p + 1 + p * v);
            end.and_then(|end| falls.get_mut(end as usize)).into_iter().for_each(|fall| *fall += p);
        }
        let largest = falls.into_iter().max().unwrap() as f64;
        let bound = width as f64 * (1.0 + (width as f64).ln()) + height as f64;
        assert!(0.0 < largest && largest < bound, "{width} {height}: {largest}");
    }
}

#[test]
fn lists_are_counted_together_where_that_is_cheaper() {
    let mut random = Rng::with_seed(5);
    let close = (2000..5000).map(triangle::grid_at).collect();
    let of_one_height = (0..400).map(|_| GridSides::new(random.u64(..3000), 150)).collect();
    let far = (0..400).map(|_| GridSides::new(60, random.u64(..1 << 48))).collect();
    let lists: [Vec<GridSides>; 3] = [close, of_one_height, far];
    on_one_job(|job| {
        for grids in &lists {
            let apart: f64 = grids.iter().map(|&sides| value::cost(sides)).sum();
            assert!(GridValues::new(job, grids, false).unwrap().needs().cost < apart / 5.0);
        }
    });
    let mut grids: Vec<_> = lists.iter().flat_map(|grids| &grids[..400]).copied().collect();
    grids.extend(
        [[0, 5], [5, 0], [9, 9], [1 << 40, 150], [70_001, 3000]].map(|[n, k]| GridSides::new(n, k)),
    );
    grids.extend_from_within(..20);
    random.shuffle(&mut grids);
    for check in [false, true] {
        with_settings(random_settings(&mut random), |job| {
            let apart = grids.iter().map(|sides| tilted(job, sides.n, sides.k) + sides.aligned());
            let found = GridValues::new(job, &grids, check).unwrap().run(job).unwrap();
            assert!(apart.eq(found));
        });
    }
}

#[test]
fn rows_are_exact_on_both_sides_of_the_narrow_words_limit() {
    on_one_job(|job| {
        let heights = (28..=48).map(|bits| 15_u64 << (bits - 4));
        let is_narrow = |&height: &u64| GridRow { ns: 0..3000, height }.is_narrow(job);
        let highest_narrow = heights.clone().rfind(is_narrow).unwrap();
        for height in [highest_narrow, 2 * highest_narrow, 1 << 48] {
            assert_eq!(row(job, 0..3000, height).unwrap()[2500], tilted(job, 2500, height));
        }
        // Here the weights do pass 64 bits.
        let wide = row(job, 5038..5042, 1 << 48).unwrap();
        assert!((wide[3] + wide[1] - wide[2] - wide[2]).bit_len() > 64);
        assert_eq!(wide[0], tilted(job, 5038, 1 << 48));
    });
}

#[test]
fn the_triangular_array_is_read_by_rows_from_any_index() {
    let grids =
        (1..=60).flat_map(|n| (1 + u64::from(n > 1)..=n).map(move |k| GridSides::new(n, k)));
    let grids: Vec<GridSides> = grids.collect();
    assert!((0..).zip(&grids).all(|(index, &sides)| triangle::grid_at(index) == sides));
    let row = 23_726_565;
    assert_eq!(triangle::grid_at(row * (row + 1) / 2), GridSides::new(row + 1, row + 1));
    assert_eq!(triangle::grid_at(row * (row + 1) / 2 + 1), GridSides::new(row + 2, 2));
    on_one_job(|job| {
        let count = |sides: &GridSides| tilted(job, sides.n, sides.k) + sides.aligned();
        let expected: Vec<U256> = grids.iter().map(count).collect();
        let short = (0..17).flat_map(|start| (start + 1..18).map(move |end| start..end));
        for indices in short.chain([0..1700, 1000..1003, 1200..1500]) {
            let mut found = Vec::new();
            let mut keep = |first: u64, terms: &[U256]| {
                assert_eq!(first, indices.start + found.len() as u64);
                found.extend_from_slice(terms);
                Ok(())
            };
            triangle::run(job, indices.clone(), &mut keep).unwrap();
            assert_eq!(found, expected[indices.start as usize..indices.end as usize]);
        }
    });
}

#[test]
fn a_passing_fault_is_mended_and_a_lasting_one_refused() {
    let results = |fault| {
        let mut settings = Settings::default();
        settings.tuning.fault = fault;
        Job::run(settings, |job| Ok((row(job, 0..90, 40)?, sheet(job, 0..50, 40)?)))
    };
    let expected = results(None).unwrap();
    for site in ["weights", "boxes", "small layers"] {
        let fault = |persists| Some(Fault { site, spared_visits: 0, persists, seed: 5 });
        assert!(results(fault(false)).unwrap() == expected);
        assert!(matches!(results(fault(true)), Err(Error::Inconsistent(_))), "{site}");
    }
}
