//! Each bound against the true error, and real rows at the sizes where the bounds are tight.

use std::num::Wrapping;
use std::ops::Range;

use fastrand::Rng;

use super::lanes::{LaneBatch, Walk};
use super::pairs::{PairRow, SCALE_BITS, SlackSums};
use super::sealed::SealedSums;
use super::{bounds, estimate, lanes, row};
use crate::Options;
use crate::base::error::Result;
use crate::base::number::U256;
use crate::engines::euclid::Route;
use crate::engines::euclid::plain;
use crate::engines::fault::Fault;
use crate::engines::job::Job;
use crate::math::simd::Isa;
use crate::testing::Notices;

/// The sums over the pairs in `places`, by the plain walk in 256 bits.
pub(super) fn plain(row: PairRow, places: Range<u64>) -> SlackSums {
    let add = |a: SlackSums, b: SlackSums| [a[0] + b[0], a[1] + b[1]];
    places.map(|x| row::plain_triangle(row, x, 63)).fold(SlackSums::default(), add)
}

/// What the plain walk gives for one pair in the layer `size`.
pub(super) fn triangle<W: plain::Scalar>(size: u64, y: u64, x: u64) -> plain::Scaled<U256> {
    plain::weighted_triangle::<W>([x, y], size.checked_sub((y + 1) * x + y), [y + 1, 1, 0])
}

pub(super) fn opened(sums: Result<SealedSums>) -> SlackSums {
    sums.unwrap().map(|sum| sum.open().unwrap())
}

fn in_lanes(isa: Isa, row: PairRow, places: Range<u64>, how: Walk, budget: f64) -> LaneBatch {
    let job = Job::new(&(&Options::new()).into()).unwrap();
    lanes::triangles(isa, &job, row, places, how, budget)
}

fn scaled(sums: SlackSums) -> SlackSums {
    [0, 1].map(|k| sums[k] << SCALE_BITS[k])
}

pub(super) fn distance(a: SlackSums, b: SlackSums) -> f64 {
    f64::from([0, 1].map(|k| (a[k] - b[k]).min(b[k] - a[k])).into_iter().max().unwrap())
}

/// Up to `len` pairs of a row. Half start beside a simple fraction of `y`, where the lattice is
/// roughest.
pub(super) fn random_pairs(random: &mut Rng, bits: u32, len: u64) -> (PairRow, Range<u64>) {
    let n = (1 << bits) - random.u64(..1 << (bits - 3));
    let d = [1, 1, 2, random.u64(1..1 << (bits / 2))][random.usize(..4)];
    let y = (random.u64(1..(n / d).isqrt() - 1) >> random.u32(..bits / 2).saturating_sub(6)).max(1);
    let step = if y.is_multiple_of(2) { random.u64(1..=2) } else { 1 };
    let (row, denominator) = (PairRow { n, d, y, step }, random.u64(1..8));
    let places = row.places();
    let near = (y + y * random.u64(..=denominator) / denominator) / step;
    let near = near.saturating_sub(random.u64(..3));
    let first = if random.bool() {
        near.clamp(places.start, places.end - 1)
    } else {
        random.u64(places.clone())
    };
    (row, first..places.end.min(first + len))
}

#[test]
fn the_roughness_bounds_the_true_error_and_is_nearly_met() {
    let (mut random, mut worst) = (Rng::with_seed(17), 0.0_f64);
    for _ in 0..20_000 {
        let bits = random.u32(8..=48);
        let (row, places) = random_pairs(&mut random, bits, 1);
        let exact = scaled(plain(row, places.clone()));
        let error = distance(exact, estimate::scaled_sums::<U256>(row, places.clone()));
        let (isa, route) =
            (random.choice(Isa::available()).unwrap(), Route::all(true)[random.usize(..2)]);
        let batch = in_lanes(isa, row, places.clone(), Walk::Apart(route), f64::INFINITY);
        assert_eq!(batch.low, exact.map(|sum| sum.as_limbs()[0]), "{row:?} {places:?} {route:?}");
        // The empty lanes repeat the pair's steps, so each adds the same roughness.
        let roughness = batch.roughness / isa.lanes() as f64;
        let error = error - bounds::series_error(row) - 2_f64.powi(30);
        assert!(error <= roughness, "{row:?} {places:?} {route:?}");
        worst = worst.max(error / roughness);
    }
    assert!(worst > 0.5, "{worst}");
}

#[test]
fn the_series_error_is_nearly_met_in_the_first_rows() {
    for (n, d, y) in [(1 << 48, 1, 1 << 9), (1 << 48, 7, 301), (1 << 40, 1, 100)] {
        let (row, places) = (PairRow::new(n, d, y), y + 1..y + 2);
        let error = distance(
            scaled(plain(row, places.clone())),
            estimate::scaled_sums::<U256>(row, places),
        );
        assert!((0.7..1.0).contains(&(error / bounds::series_error(row))), "{row:?}");
    }
}

#[test]
fn the_allowances_add_up_to_a_signed_word() {
    let (mut random, mut worst) = (Rng::with_seed(18), [0.0_f64; 2]);
    for _ in 0..20_000 {
        let (bits, len) = (random.u32(26..=48), 1 << random.u32(..=14));
        let (row, places) = random_pairs(&mut random, bits, len);
        worst[0] = worst[0].max(bounds::batch_len(row) as f64 * bounds::series_error(row));
        if bounds::doubles_suffice(row, places.end - places.start, 0) {
            let wide = estimate::scaled_sums::<U256>(row, places.clone());
            worst[1] = worst[1].max(distance(wide, estimate::scaled_sums::<f64>(row, places)));
        }
    }
    let [series, rounding] = worst.map(f64::log2);
    assert!((58.5..=59.0).contains(&series) && (47.0..58.0).contains(&rounding), "{worst:?}");
    assert_eq!(bounds::roughness_budget(0) + 2_f64.powi(60), 2_f64.powi(63));
}

/// The cases lean to rough pairs and small `y`, so that many batches end at the budget.
#[test]
fn real_rows_match_the_plain_walk_near_2_39_and_2_45_and_2_48() {
    let mut random = Rng::with_seed(19);
    let (mut taken, mut cut_short, cases) = (0, 0, 90);
    for case in 0..cases {
        let (row, places) = random_pairs(&mut random, [39, 45, 48][case % 3], 1000);
        let expected = plain(row, places.clone());
        for isa in Isa::available() {
            let mut options = Options::new().threads(1);
            options.isa = Some(isa);
            for &route in Route::all(true) {
                let found = Job::run(&options, |job| {
                    Ok(opened(row::triangles(job, row, places.clone(), route)))
                });
                assert_eq!(found.unwrap(), expected, "{row:?} {places:?} {isa:?} {route:?}");
            }
        }
        let (isa, budget) = (Isa::available()[0], bounds::roughness_budget(0));
        let batch = in_lanes(isa, row, places.clone(), Walk::Apart(Route::First), budget);
        assert!(batch.roughness < budget);
        taken += usize::from(batch.end > places.start && bounds::batch_len(row) > 0);
        cut_short += usize::from(batch.end < places.end);
    }
    assert!(taken > cases / 3 && cut_short > cases / 10, "{taken} {cut_short}");
}

/// With no budget, the upper bits of these pairs nearly always come out wrong.
#[test]
fn the_roughest_pairs_leave_the_lanes() {
    let (mut random, isa) = (Rng::with_seed(23), Isa::available()[0]);
    for (y, x) in [(1 << 22, 1 << 23), (6_000_001, 6_000_002), (6_000_000, 9_000_000)] {
        let mut wrong = 0;
        for _ in 0..20 {
            let row = PairRow::new((1 << 48) - random.u64(..1 << 40), 1, y);
            let (expected, places) = (plain(row, x..x + 1), x..x + 1);
            let batch =
                in_lanes(isa, row, places.clone(), Walk::Apart(Route::First), f64::INFINITY);
            wrong += u32::from(
                estimate::widen(row, std::slice::from_ref(&places), &batch, 0).0 != expected,
            );
            let found = Job::run(&Options::new(), |job| {
                Ok(opened(row::by_trapezoids(job, row, places, Walk::Apart(Route::First))))
            });
            assert_eq!(found.unwrap(), expected);
        }
        assert!(wrong >= 15, "{y} {x} {wrong}");
    }
}

/// Nearly all pairs of the largest layer are in rows like these.
#[test]
fn typical_pairs_of_the_largest_layer_stay_in_lanes() {
    for (y, x) in [(300_007, 411_111), (2_000_003, 3_234_567), (12_345_678, 19_876_543)] {
        let row = PairRow::new(1 << 48, 1, y);
        for isa in Isa::available() {
            let batch = in_lanes(
                isa,
                row,
                x..x + 64,
                Walk::Apart(Route::First),
                bounds::roughness_budget(0),
            );
            assert!(batch.end == x + 64 && bounds::batch_len(row) >= 64, "{y} {isa:?}");
        }
    }
}

#[test]
fn the_plain_walk_takes_256_bits_before_128_overflow() {
    let mut narrowest_spare = 128;
    for (size, y) in
        (20..=48).flat_map(|bits| (0..bits / 2).map(move |low| (1_u64 << bits, 1 << low)))
    {
        let wide = triangle::<U256>(size, y, y + 1);
        if bounds::fits_128_bits(size, y, 0) {
            assert_eq!(triangle::<Wrapping<u128>>(size, y, y + 1), wide);
            narrowest_spare = narrowest_spare.min(128 - wide[3].bit_len());
        }
        let row = PairRow::new(size, 1, y);
        assert_eq!(row::plain_triangle(row, y + 1, 0), plain(row, y + 1..y + 2));
    }
    assert!(narrowest_spare <= 7, "{narrowest_spare}");
}

/// These triangles have up to `2^47` columns. With `y = 1` and `x = 2`, column `a` has the slacks
/// from 0 to `L − 2a − 1`, so that its sums have a closed form.
#[test]
fn the_longest_triangles_match_their_closed_form() {
    for half in [10_u64, 1 << 20, (1 << 33) + 1, 1 << 47] {
        // With j = half − a from 0 to half − 2, a column's slacks sum to 2j² − j.
        let [_, j1, j2] = crate::math::arith::power_sums(half - 2).0;
        let slack = j2 + j2 - j1;
        let weighted = U256::from(half) * slack - (j1 * j1 + j1 * j1 - j2);
        assert_eq!(row::plain_triangle(PairRow::new(2 * half, 1, 1), 2, 0), [slack, weighted]);
    }
}

/// Rows with small and large `d` and either step, whose `n/(dy)` is no round number.
const UNEVEN_ROWS: [PairRow; 3] = [
    PairRow { n: 1 << 48, d: 1, y: 3001, step: 1 },
    PairRow { n: (1 << 45) + 77, d: 15, y: 70_002, step: 2 },
    PairRow { n: 1 << 39, d: 1001, y: 9998, step: 2 },
];

fn is_near(found: f64, expected: f64) -> bool {
    (found / expected - 1.0).abs() < 1e-12
}

/// Some terms of the bounds have room to spare in every case that a test can find, but the proof
/// needs them whole.
#[test]
fn the_error_bounds_are_those_that_are_proved() {
    for row in UNEVEN_ROWS {
        let [n, d, y] = [row.n, row.d, row.y].map(|value| value as f64);
        let (last_a, rho) = (n / d / (y + 5.0), n / d / y.powi(3));
        let proved = [last_a, 20.0 * d * y, 3.0 * (last_a + 16.0 * y).powi(2) / d / y];
        let weights = bounds::roughness_weights(row, row.y + 5);
        assert!((0..3).all(|k| is_near(weights[k], proved[k])), "{row:?}");
        let series = n * rho * rho * (4.0 * rho + 1.0) / if row.step == 2 { 0.25 } else { 16.0 };
        assert!(is_near(bounds::series_error(row), series), "{row:?}");
    }
    assert_eq!(bounds::roughness_budget(10) * 1024.0, bounds::roughness_budget(0));
}

#[test]
fn wider_words_begin_where_the_proofs_end() {
    for lost_bits in [0, 5] {
        // Here n⁴/(dy)³ is 2^90.
        let row = PairRow::new(1 << 45, 1 << 12, 1 << 18);
        let suffice = |len| bounds::doubles_suffice(row, len, lost_bits);
        assert!(suffice(2048 >> lost_bits) && !suffice((2048 >> lost_bits) + 1));
        for size in [1_u64 << 40, (1 << 48) - 12_345] {
            // The last y for which 18·L⁴/y³ is not below the limit.
            let cube = (U256::from(18) * U256::from(size).pow(U256::from(4)))
                >> (127 - 2 * lost_bits as usize);
            let y = f64::from(cube).cbrt() as u64;
            let fits = |y| bounds::fits_128_bits(size, y, lost_bits);
            assert!(!fits(y) && fits(y + 1), "{size} {lost_bits}");
        }
    }
}

/// These triangles are so large that their steps go on to the gcd.
#[test]
fn the_lanes_measure_every_step_of_euclids_algorithm() {
    let mut random = Rng::with_seed(24);
    for _ in 0..200 {
        let row = PairRow::new(1 << 48, random.u64(1..9), random.u64(1..300));
        let x = random.u64(row.places());
        let (p, q) = ((row.d * x) as i64, (row.d * row.y) as i64);
        // The second route allows for a first quotient of zero.
        for (route, (mut p, mut q), mut measures) in
            [(Route::First, (p, q), [0; 3]), (Route::Second, (q, p), [4 * q, 4, 0])]
        {
            while q != 0 {
                // The nearest quotient, with ties towards zero.
                let k = (2 * p.abs() + q.abs() - 1) / (2 * q.abs()) * (p * q).signum();
                measures = [measures[0] + (k * p).abs(), measures[1] + k * k, q * q];
                (p, q) = (q, p - k * q);
            }
            let weights = bounds::roughness_weights(row, x);
            let expected: f64 = (0..3).map(|k| weights[k] * measures[k] as f64).sum();
            for isa in Isa::available() {
                let batch = in_lanes(isa, row, x..x + 1, Walk::Apart(route), f64::INFINITY);
                assert!(
                    is_near(batch.roughness / isa.lanes() as f64, expected),
                    "{row:?} {x} {route:?}"
                );
            }
        }
    }
}

/// A sum that is nearly `2^63` above or below an estimate is recovered from that estimate alone, so
/// this shows which estimate `widen` takes.
#[test]
fn widening_takes_the_estimate_that_is_proved_and_a_whole_signed_word() {
    let (row, reach) = (PairRow::new(1 << 45, 1 << 16, 1 << 14), U256::from((1_u64 << 63) - 32));
    let [short, long] = [2048, 2049].map(|len| 20_000..20_000 + len);
    for (centre, places) in [
        (estimate::scaled_sums::<f64>(row, short.clone()), short),
        (estimate::scaled_sums::<U256>(row, long.clone()), long),
    ] {
        let centre = centre.map(|sum| sum & !U256::from(31));
        for sums in [centre.map(|sum| sum - reach), centre.map(|sum| sum + reach)] {
            let batch =
                LaneBatch { end: 0, low: sums.map(|sum| sum.as_limbs()[0]), roughness: 0.0 };
            assert_eq!(
                scaled(estimate::widen(row, std::slice::from_ref(&places), &batch, 0).0),
                sums,
                "{places:?}"
            );
        }
    }
}

/// The errors of a batch mostly cancel, so its sums seldom show that it was too long. A lasting
/// fault strikes each batch once, and so counts them.
#[test]
fn a_row_is_cut_where_an_allowance_ends() {
    let (mut options, notices) = Notices::hear(Options::new().threads(1));
    options.tuning.fault =
        Some(Fault { site: "row sums", spared_visits: 0, persists: true, seed: 0 });
    Job::run(&options, |job| {
        // The roughness ends the first row's batch, and the series the second's.
        let group = 2 * job.isa.lanes() as u64;
        for (y, first, more) in [(300_007, 411_111, group), (32_771, 45_001, 1)] {
            let (row, budget) = (PairRow::new(1 << 48, 1, y), bounds::roughness_budget(0));
            let places = first..first + bounds::batch_len(row);
            let end = in_lanes(job.isa, row, places, Walk::Apart(Route::First), budget).end;
            for (end, batches) in [(end, 1), (end + more, 2)] {
                row::by_trapezoids(job, row, first..end, Walk::Apart(Route::First))?;
                assert_eq!(notices.take().len(), batches, "{y}");
            }
        }
        Ok(())
    })
    .unwrap();
}

/// Rows across `x = 3y/2`, of every size, so that wide and narrow steps both meet mirror images.
/// The debug assertions of the narrow steps hold each of their numbers to its bound on the way.
#[test]
fn mirrored_pairs_match_the_plain_walk_and_stay_within_their_roughness() {
    let mut random = Rng::with_seed(24);
    for bits in (18..=48).step_by(2).flat_map(|bits| [bits; 3]) {
        let (n, d) = ((1_u64 << bits) - random.u64(..999), 1 + 2 * random.u64(..bits / 9));
        let y = ((n / d / 2).isqrt() >> random.u32(..bits as u32 / 12 + 1)) & !1;
        let row = PairRow { n, d, y, step: random.u64(1..=2) };
        let (total, whole) = (row.mirror_total().unwrap(), row.places());
        let [below, above] = [(); 2].map(|()| random.u64(70..200));
        let places =
            whole.start.max((total / 2).saturating_sub(below))..whole.end.min(total / 2 + above);
        let lower = places.start.max(total + 1 - places.end)..total / 2;
        let [own, images] = [lower.clone(), row.images(&lower).unwrap()].map(|it| plain(row, it));
        let expected = [plain(row, places.clone()), [0, 1].map(|k| own[k] + images[k])];
        for isa in Isa::available() {
            let mut options = Options::new();
            options.isa = Some(isa);
            let found = Job::run(&options, |job| {
                let by_trapezoids = row::by_trapezoids(job, row, lower.clone(), Walk::Mirrored);
                Ok([row::triangles(job, row, places.clone(), Route::First), by_trapezoids]
                    .map(opened))
            });
            assert_eq!(found.unwrap(), expected, "{row:?} {places:?} {isa:?}");
            // Sharing the steps must not lose any of the roughness that the pairs have apart.
            let first = whole.start + (whole.end - whole.start) / 3;
            let [lower, upper] = [first..first + 8, total - first - 7..total - first + 1];
            let roughness = |places, how| in_lanes(isa, row, places, how, f64::INFINITY).roughness;
            let apart =
                [lower.clone(), upper].map(|places| roughness(places, Walk::Apart(Route::First)));
            assert!(
                roughness(lower, Walk::Mirrored) > 0.9 * (apart[0] + apart[1]),
                "{row:?} {isa:?}"
            );
        }
    }
}
