//! The columns against the plain walk, and their bound against their true error.

use fastrand::Rng;

use super::*;
use crate::Options;
use crate::engines::single::bound_tests::{distance, plain, random_pairs};
use crate::math::simd::Isa;

/// The back ends that go by columns.
fn fused() -> impl Iterator<Item = Isa> {
    Isa::available().into_iter().filter(|isa| !matches!(isa, Isa::Portable(_)))
}

fn run(isa: Isa, row: PairRow, places: Range<u64>, is_mirrored: bool) -> (u64, Option<SlackSums>) {
    let mut options = Options::new().threads(1);
    options.tuning.isa = Some(isa);
    let (taken, sums) = Job::run(&options, |job| Ok(batch(job, row, places, is_mirrored))).unwrap();
    (taken.end, sums)
}

/// Whether each of `places` has a mirror image above it.
fn has_images(row: PairRow, places: &Range<u64>) -> bool {
    row.images(places).is_some_and(|it| it.start >= places.end && it.end <= row.places().end)
}

fn expected(row: PairRow, places: Range<u64>, is_mirrored: bool) -> SlackSums {
    let images = row.images(&places).filter(|_| is_mirrored).unwrap_or(0..0);
    let [own, images] = [places, images].map(|places| plain(row, places));
    [0, 1].map(|k| own[k] + images[k])
}

#[test]
fn batches_match_the_plain_walk_up_to_the_limit() {
    let (mut random, mut outcomes) = (Rng::with_seed(51), [0; 4]);
    for _ in 0..400 {
        let (bits, len) = (random.u32(8..=MAX_N.ilog2()), random.u64(1..400));
        let (row, places) = random_pairs(&mut random, bits, len);
        for isa in fused() {
            let is_mirrored = has_images(row, &places);
            let (end, sums) = run(isa, row, places.clone(), is_mirrored);
            assert!(places.start < end && end <= places.end);
            if let Some(sums) = sums {
                let expected = expected(row, places.start..end, is_mirrored);
                assert_eq!(sums, expected, "{row:?} {places:?} {isa:?}");
            }
            outcomes[2 * usize::from(sums.is_some()) + usize::from(is_mirrored)] += 1;
        }
    }
    let [refused, taken] = [outcomes[0].min(outcomes[1]), outcomes[2].min(outcomes[3])];
    assert!(refused >= 2 * fused().count() && taken >= 30 * fused().count(), "{outcomes:?}");
}

/// With a vast budget, the errors are large enough to see. The pairs lean to small `y` and large gcds.
#[test]
fn the_error_is_within_its_bound_and_not_far_below() {
    let (mut random, mut worst) = (Rng::with_seed(52), 0.0_f64);
    for isa in fused() {
        for _ in 0..8_000 {
            let (bits, len) = (random.u32(30..=MAX_N.ilog2()), random.u64(1..4));
            let (row, places) = random_pairs(&mut random, bits, len);
            let (is_mirrored, scale) = (has_images(row, &places), 384 * row.d * row.y);
            let of = if is_mirrored { mirrored } else { apart };
            let Some(parts) = of(isa, row, places.clone(), 1e15).1 else { continue };
            let exact = expected(row, places.clone(), is_mirrored).map(|it| it * U256::from(scale));
            let error = distance(exact, parts.scaled_sums(row, places.clone(), is_mirrored)) - 1.0;
            worst = worst.max(error / scale as f64 / parts.error);
            assert!(worst <= 1.0, "{row:?} {places:?} {isa:?}");
        }
        assert!(worst > 0.02, "{worst}");
    }
}

#[test]
fn the_longest_batches_are_exact_at_the_largest_n_and_q() {
    for (d, y) in [(1, 1 << 17), (1, 300_007), (MAX_Q >> 12, 1 << 12)] {
        let row = PairRow::new(MAX_N, d, y);
        for (isa, is_mirrored) in fused().flat_map(|isa| [(isa, false), (isa, true)]) {
            let (of, first) = (if is_mirrored { mirrored } else { apart }, y + 1);
            let (end, parts) = of(isa, row, first..y + y / 2, f64::INFINITY);
            let (parts, scale) = (parts.unwrap(), 384 * d * y);
            let exact = expected(row, first..end, is_mirrored).map(|sum| sum * U256::from(scale));
            let error = distance(exact, parts.scaled_sums(row, first..end, is_mirrored));
            assert!(error <= parts.error * scale as f64, "{row:?} {isa:?}");
            let longest = MAX_TRIANGLES * isa.lanes() / (1 + usize::from(is_mirrored));
            assert_eq!(end - first, (y / 2 - 1).min(longest as u64));
        }
    }
}

#[test]
fn typical_pairs_are_taken_and_those_past_a_limit_are_not() {
    let is_taken = |isa, n, d, y: u64| {
        let first = y + y * 382 / 1000;
        run(isa, PairRow::new(n, d, y), first..first + 8, false).1.is_some()
    };
    for isa in fused() {
        assert!(is_taken(isa, MAX_N, 1, 400_009) && !is_taken(isa, MAX_N + 1, 1, 400_009));
        assert!(is_taken(isa, 1 << 36, 1 << 17, 512) && !is_taken(isa, 1 << 36, 1 << 17, 513));
    }
}
