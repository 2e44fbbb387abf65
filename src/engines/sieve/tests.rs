use fastrand::Rng;

use super::bank::Scratch;
use super::width::{Bounds, Width};
use super::*;
use crate::api::options::Options;
use crate::base::engine::Engine;
use crate::math::simd::Isa;

/// `U` and `V` of identities (3) and (4), term by term.
fn half_cone_sums(end: usize) -> (Vec<u64>, Vec<u128>) {
    let (mut u, mut v) = (vec![0; end], vec![0; end]);
    for y in 1..=end.isqrt() {
        let (mut counts, mut weights) = (vec![0; end], vec![0; end]);
        for x in y + 1..=2 * y {
            for a in y + 1..end.div_ceil(x) {
                counts[a * x] += 1;
                weights[a * x] += (a * y) as u128;
            }
        }
        for m in y..end {
            (u[m], v[m]) = (u[m] + counts[m - y], v[m] + weights[m - y]);
            (counts[m], weights[m]) = (counts[m] + counts[m - y], weights[m] + weights[m - y]);
        }
    }
    (u, v)
}

#[test]
fn the_strided_count_confirms_the_squaring() {
    let end = 20_000;
    let mut expected: Vec<i64> = half_cone_sums(end).0.iter().map(|&u| 2 * u as i64).collect();
    for d in 1..end as i64 {
        for k in 1..=(end as i64 - 1) / d {
            expected[(d * k) as usize] += (k - d - 1).clamp(0, d) - (k - 1) / 2;
        }
    }
    let kernels =
        crate::api::table::kernels(0..=end as u64 - 1, &Options::new().engine(Engine::Sieve))
            .unwrap();
    assert!(kernels.iter().map(|kernel| kernel.h as i64).eq(expected));
}

/// Long enough for tiled banks of both widths.
#[test]
fn every_back_end_and_width_gives_the_strided_sum() {
    let (mut random, end) = (Rng::with_seed(10), 300_000);
    let (expected, mut baselines) = (half_cone_sums(end as usize).1, 0);
    for isa in Isa::available() {
        for lost_bits in [0, 6, 9, 11, 12, 13, 20, 31] {
            let mut options = Options::new().threads(random.usize(1..5));
            (options.tuning.isa, options.tuning.lost_bits) = (Some(isa), lost_bits);
            let mut strides = Strides::all();
            while strides.position < end {
                let (start, longest) = (strides.position, 1 << random.u32(1..14));
                let stop = end.min(start + ALIGNMENT * random.u64(1..longest));
                let sums = Job::run(&options, |job| Ok(strides.advance(job, stop))).unwrap();
                assert!(
                    sums == expected[start as usize..stop as usize],
                    "{isa:?} {lost_bits} {start}..{stop}"
                );
                baselines += strides.banks.iter().filter(|bank| bank.baseline.is_some()).count();
            }
        }
    }
    assert!(baselines > 1000);
}

/// Far beyond what a test can reach from zero, on a state that fills the bound.
#[test]
fn vector_passes_match_the_plain_twin_near_overflow() {
    let mut random = Rng::with_seed(11);
    for isa in Isa::available() {
        for (index, position) in
            [(100, 1 << 23), (60, 1 << 23), (30, 1 << 23), (2047, 1 << 30), (150, 1 << 35)]
        {
            let window = position + 16 * random.u64(..500)..position + 16 * random.u64(600..5000);
            let bounds = Bounds::new(16 * index + 1).cells(position / 10 * 9);
            let mut fast = Bank::from_cells(index, position, None, &mut |ring, cells| {
                cells.fill_with(|| bounds[ring] as u128 * random.u128(..2))
            });
            let width = fast.prepare(&window, 0);
            assert!(width != Width::Huge && fast.baseline.is_none());
            let (mut plain, len) = (fast.clone(), (window.end - window.start) as usize);
            let (mut fast_sums, mut plain_sums) = (vec![0; len], vec![0; len]);
            fast.advance(isa, width, &window, &mut Scratch::default(), &mut fast_sums);
            plain.advance_plainly(
                &window,
                &mut Scratch::default(),
                &mut plain_sums,
                |sum, y, s| *sum += u128::from(y) * s,
            );
            assert!(fast_sums.into_iter().map(u128::from).eq(plain_sums), "{isa:?} {width:?}");
        }
    }
}

#[test]
fn cells_stay_within_their_bounds() {
    let mut strides = Strides::all();
    for end in [1 << 10, 1 << 14, 1 << 19] {
        Job::run(&Options::new(), |job| Ok(strides.advance(job, end))).unwrap();
        for bank in &strides.banks {
            let mut cells = vec![0; bank.period()];
            for (ring, bound) in bank.bounds.cells(end).into_iter().enumerate() {
                bank.read_ring(end, ring, &mut cells);
                assert!(cells.iter().all(|&cell| cell as f64 <= bound));
            }
        }
    }
}

#[test]
fn the_memory_estimate_knows_which_banks_are_huge() {
    for end in (20..=35).map(|bits| 1_u64 << bits) {
        let first_not_huge = (end >> 20).div_ceil(ALIGNMENT);
        for index in first_not_huge..Bank::count(end) {
            assert_ne!(Bounds::new(16 * index + 1).wide(end, 0), Width::Huge);
        }
    }
}

#[test]
fn the_squaring_fits_its_prime_at_the_limit() {
    let m = (crate::MAX_TABLE_N + ALIGNMENT) as f64;
    assert!(m * (1.0 + m.ln()).powi(3) + 3.0 * m * (1.0 + m.ln()) < (1_u64 << 49) as f64);
}
