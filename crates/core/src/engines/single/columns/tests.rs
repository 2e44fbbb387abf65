//! The columns against the plain walk, and their bound against their true error.

use fastrand::Rng;

use super::*;
use crate::Options;
use crate::engines::single::bound_tests::{distance, plain, random_pairs};
use crate::engines::single::row::plain_folded;
use crate::math::simd::Isa;

/// Runs `work` on each back end that goes by columns.
fn on_each(mut work: impl FnMut(&Job) + Send) {
    for isa in Isa::available().into_iter().filter(|isa| isa.is_fused()) {
        let mut options = Options::new().threads(1);
        options.isa = Some(isa);
        Job::run(&options, |job| {
            work(job);
            Ok(())
        })
        .unwrap();
    }
}

/// Up to `len` places of any shape. They lean to small `y` and to large quotients and gcds.
fn random_places(random: &mut Rng, bits: u32, len: u64) -> (PairRow, Range<u64>, Shape) {
    let (row, places) = random_pairs(random, bits, len);
    let root = (row.n / row.d).isqrt();
    let high = PairRow::new(row.n, row.d, random.u64(root * 7 / 10..root));
    if let Some(all) = high.folded_places().filter(|it| !it.is_empty() && random.u32(..3) == 0) {
        let first = [all.start, all.end - 1, random.u64(all.clone())][random.usize(..3)];
        return (high, first..all.end.min(first + len), Shape::Folded);
    }
    let images = row.images(&places);
    let has_images = images.is_some_and(|it| it.start >= places.end && it.end <= row.places().end);
    (row, places, if has_images { Shape::Mirrored } else { Shape::Apart })
}

fn expected(row: PairRow, runs: impl Iterator<Item = Range<u64>>, shape: Shape) -> SlackSums {
    let add = |a: SlackSums, b: SlackSums| [a[0] + b[0], a[1] + b[1]];
    let of_run = |places: Range<u64>| match shape {
        Shape::Apart => plain(row, places),
        Shape::Mirrored => add(plain(row, row.images(&places).unwrap()), plain(row, places)),
        Shape::Folded => places.map(|x| plain_folded(row, x, 63)).fold([U256::ZERO; 2], add),
    };
    runs.map(of_run).fold([U256::ZERO; 2], add)
}

#[test]
fn batches_match_the_plain_walk_up_to_the_limit() {
    on_each(|job| {
        let (mut random, mut outcomes) = (Rng::with_seed(51), [[0; 2]; 3]);
        for _ in 0..600 {
            let (bits, len) = (random.u32(8..=48), random.u64(1..200));
            let (row, places, shape) = random_places(&mut random, bits, len);
            let batch = batch(job, row, places.clone(), shape);
            assert!(places.start < batch.places.end && batch.places.end <= places.end);
            assert_eq!(
                batch.sums,
                expected(row, batch.taken(), shape),
                "{row:?} {places:?} {shape:?}"
            );
            assert!(!batch.is_in_doubt, "{row:?} {places:?} {shape:?}");
            outcomes[shape as usize][usize::from(batch.left.is_empty())] += 1;
        }
        assert!(outcomes.iter().all(|&[left, whole]| left >= 5 && whole >= 50), "{outcomes:?}");
    });
}

#[test]
fn the_error_is_within_its_bound_and_not_far_below() {
    on_each(|job| {
        let (mut random, mut worst) = (Rng::with_seed(52), 0.0_f64);
        for _ in 0..6_000 {
            let (bits, len) = (random.u32(30..=48), random.u64(1..3));
            let (row, places, shape) = random_places(&mut random, bits, len);
            let (batch, bound) = scaled_batch(job, row, places.clone(), shape, ERROR_BUDGET);
            let scale = 384 * row.d * row.y;
            let exact = expected(row, batch.taken(), shape).map(|it| it * U256::from(scale));
            worst = worst.max((distance(exact, batch.sums) - 2.0) / scale as f64 / bound);
            assert!(worst <= 1.0, "{row:?} {places:?} {shape:?}");
        }
        assert!(worst > 0.01, "{worst}");
    });
}

#[test]
fn long_batches_are_exact_and_leave_few_typical_pairs() {
    let cases =
        [(1 << 21, Shape::Mirrored), (11_000_027, Shape::Apart), (11_900_003, Shape::Folded)];
    on_each(|job| {
        for (y, shape) in cases {
            let (row, first) = (PairRow::new(1 << 48, 1, y), y + y * 382 / 1000);
            let batch = batch(job, row, first..first + (1 << 15), shape);
            assert_eq!(batch.sums, expected(row, batch.taken(), shape), "{row:?}");
            let taken: u64 = batch.taken().map(|it| it.end - it.start).sum();
            assert!(taken > 500 && 10 * taken > 9 * (batch.places.end - first), "{row:?} {taken}");
        }
        let (row, first) = (PairRow::new(1 << 36, 1, 170_003), 185_000);
        let batch = batch(job, row, first..first + (1 << 15), Shape::Mirrored);
        assert_eq!(batch.places.end - first, (MAX_VECTORS * job.isa.lanes()) as u64);
        assert_eq!(batch.sums, expected(row, batch.taken(), Shape::Mirrored));
    });
}

#[test]
fn a_folded_row_has_the_sums_of_all_its_pairs() {
    let mut random = Rng::with_seed(53);
    for _ in 0..200 {
        let (n, d) = (random.u64(100..1 << 16), random.u64(1..6));
        let row = PairRow::new(n, d, random.u64((n / d / 2).isqrt()..(n / d).isqrt()));
        match row.folded_places() {
            Some(places) => {
                assert_eq!(expected(row, once(places), Shape::Folded), plain(row, row.places()))
            }
            None => assert_eq!(row.y, (n / d / 2).isqrt()),
        }
    }
}

/// Each point's slack is one more at `n + 1`.
#[test]
fn counts_match_the_plain_walk_up_to_the_limit() {
    on_each(|job| {
        let mut random = Rng::with_seed(54);
        let longest = (
            PairRow::new(1 << 48, 1, 12_000_000),
            12_000_001..12_000_001 + count::MAX_PLACES,
            Shape::Folded,
        );
        let drawn = std::iter::repeat_with(|| {
            let (bits, len) = (random.u32(8..=48), random.u64(1..100));
            random_places(&mut random, bits, len)
        });
        for (row, places, shape) in drawn.filter(|it| it.0.d == 1).take(400).chain([longest]) {
            let [at, above] = [row.n, row.n + 1]
                .map(|n| expected(PairRow { n, ..row }, once(places.clone()), shape)[0]);
            let found = count::batch(job, row, places.clone(), shape).unwrap();
            assert_eq!(found, above - at, "{row:?} {places:?} {shape:?}");
        }
    });
}
