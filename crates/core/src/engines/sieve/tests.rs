mod audits;

use fastrand::Rng;

use super::bank::{Bank, Verdict};
use super::baseline::Baseline;
use super::cells::Cells;
use super::laws::InputSums;
use super::progressions::Progressions;
use super::totals::Totals;
use super::width::{Growth, Peaks, Width, with_patches};
use super::worker::Worker;
use super::*;
use crate::engines::job::Job;
use crate::engines::settings::Settings;
use crate::math::simd::Isa;
use crate::testing::Notices;
use crate::{Engine, Options};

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
        crate::calls::kernels::kernels(0..=end as u64 - 1, &Options::new().engine(Engine::Sieve))
            .unwrap();
    assert!(kernels.iter().map(|kernel| kernel.h as i64).eq(expected));
}

/// Many threads run the strides a window ahead, over several spans and through second tries.
#[test]
fn many_threads_stream_the_same_kernels_and_stop_with_their_sink() {
    let (mut random, end) = (Rng::with_seed(11), 20_000);
    let streamed = |options: &Options, wanted: u64| {
        let mut all = crate::engines::recover::Kernels::default();
        let outcome = Job::run(options, |job| {
            stream(job, Layout::preferred(job, end), end, &mut |kernels| {
                assert_eq!(kernels.start, all.range().end);
                all.h.extend(&kernels.h);
                all.c.extend(&kernels.c);
                if kernels.range().end > wanted { Err(crate::Error::Cancelled) } else { Ok(()) }
            })
        });
        (all, outcome.is_ok())
    };
    let (expected, _) = streamed(&Options::new(), end);
    for (lost_bits, wanted) in [(0, end), (20, end), (0, end / 3), (0, end - 1)] {
        let mut options =
            crate::testing::random_options(&mut random, end).threads(layout::THREADS_TO_OVERLAP);
        (options.tuning.lost_bits, options.tuning.ignores_growth) = (lost_bits, lost_bits > 0);
        let (found, is_finished) = streamed(&options, wanted);
        assert!(is_finished == (wanted == end) && found.range().end >= wanted);
        assert!(found == expected.block(found.range()).into());
    }
}

/// The range is long enough for tiled banks of both widths.
#[test]
fn every_back_end_and_width_gives_the_strided_sum() {
    let (mut random, end) = (Rng::with_seed(10), 400_000);
    let (expected, mut baselines) = (half_cone_sums(end as usize).1, 0);
    for isa in Isa::available() {
        for lost_bits in [0, 6, 9, 11, 12, 13, 20, 31] {
            let (mut options, notices) = Notices::hear(Options::new().threads(random.usize(1..5)));
            (options.isa, options.tuning.lost_bits) = (Some(isa), lost_bits);
            let mut strides = StrideState::all();
            while strides.position < end {
                let (start, longest) = (strides.position, 1 << random.u32(1..14));
                let stop = end.min(start + ALIGNMENT * random.u64(1..longest));
                let sums = Job::run(&options, |job| strides.advance(job, stop)).unwrap();
                assert!(
                    sums == expected[start as usize..stop as usize],
                    "{isa:?} {lost_bits} {start}..{stop}"
                );
                baselines += strides.banks.iter().filter(|bank| !bank.baselines.is_empty()).count();
            }
            // A second try would hide a fault in the vector steps.
            assert!(notices.take().is_empty());
        }
    }
    assert!(baselines > 1000);
}

/// What `bank` adds to `V` over `window` by the vector steps of `width`, and by the plain ones.
fn both_ways(isa: Isa, bank: &Bank, width: Width, window: &std::ops::Range<u64>) -> [Vec<u128>; 2] {
    let len = (window.end - window.start) as usize;
    let (mut fast, mut slow) = (bank.clone(), bank.clone());
    let (mut sums, mut fast_sums, mut slow_sums) = (vec![0; len], vec![0; len], vec![0; len]);
    Worker::default().step(isa, &mut fast, width, window, &mut sums, 0);
    let (mut settings, mut scratch) = (Settings::default(), vec![0; len]);
    settings.isa = Some(isa);
    let gather = |job: &Job| {
        let totals = Totals::new(job, 0, &mut fast_sums, &mut scratch);
        if width.is_narrow() {
            totals.take_halves(0, &mut sums, 0.0)
        } else {
            totals.take(0, &mut sums)
        }
        totals.finish();
        totals::sort_halves(job, &mut fast_sums, &mut scratch);
        Ok(())
    };
    Job::run(settings, gather).unwrap();
    plain::advance(&mut slow, window, &mut Progressions::default(), &mut slow_sums, |sum, y, s| {
        *sum += u128::from(y) * s
    });
    let ring = |bank: &Bank, ring| {
        let mut cells = vec![0; bank.period()];
        bank.copy_ring(ring, &mut cells);
        cells
    };
    assert!((0..16).all(|number| ring(&fast, number) == ring(&slow, number)));
    [fast_sums, slow_sums]
}

/// Rows and tiles of every shape, up to the longest period, far beyond what a test can reach.
#[test]
fn vector_passes_match_the_plain_reference_near_overflow() {
    let mut random = Rng::with_seed(11);
    let widths = [
        (Width::Grouped16, 25),
        (Width::Grouped8, 27),
        (Width::Grouped4, 28),
        (Width::Full, 32),
        (Width::Wide, 40),
    ];
    for isa in Isa::available() {
        for (index, bits) in [
            (0, 20),
            (1, 20),
            (11, 22),
            (15, 22),
            (23, 18),
            (23, 23),
            (30, 23),
            (128, 24),
            (255, 25),
            (256, 25),
            (511, 26),
            (512, 27),
            (639, 27),
            (640, 27),
            (2047, 31),
            (11_580, 35),
        ] {
            for (width, cell_bits) in
                widths.into_iter().filter(|width| index > 0 || !width.0.is_narrow())
            {
                let (start, mut bank) = ((1 << bits) + 16 * random.u64(..500), Bank::new(index));
                let rows = if index > 640 { 3 } else { 24 };
                let window =
                    start..start + 16 * random.u64(rows * index + 1..2 * rows * (index + 1));
                let top = (1 << cell_bits) - (1 << cell_bits.min(24));
                bank.cells = Cells::filled(width, bank.period(), &mut |_, cells| {
                    // Among empty cells, a patch that comes early takes the sums below zero.
                    let filled = cells.len() / 2;
                    cells.fill(0);
                    cells[..filled].fill_with(|| top * random.u128(..2))
                });
                let [fast, slow] = both_ways(isa, &bank, width, &window);
                assert!(fast == slow, "{isa:?} {index} {width:?}");
            }
        }
    }
}

/// `Width::holds` is the whole proof for the sums of a group, so it is compared with the real
/// words: just within it they never wrap, and just beyond it some choice of cells makes them.
#[test]
fn a_width_holds_exactly_as_far_as_its_words_do() {
    let mut random = Rng::with_seed(12);
    for width in [Width::Grouped16, Width::Grouped8, Width::Grouped4].repeat(30) {
        // Some shapes fill the centre ring alone, where the plain sum is the first to wrap.
        let mut shape: Peaks =
            std::array::from_fn(|_| random.f64().powi(8) * f64::from(random.u8(..3) / 2) / 50.0);
        shape[[8, 4, 12, random.usize(..16)][random.usize(..4)]] = 1.0;
        let peaks = |scale: u64| shape.map(|part| (part * scale as f64).floor());
        let scales: Vec<u64> = (0..32).rev().map(|bit| 1 << bit).collect();
        let edge = scales
            .iter()
            .fold(0, |edge, bit| edge + bit * u64::from(width.holds(&peaks(edge + bit))));
        for isa in Isa::available() {
            let agree = |peaks: Peaks| {
                // The first row reads the cells as they are: all rings, or those on one side.
                let sides = [0xffff_u16, 0x00ff, 0xff00, 0x0f0f, 0xf0f0, 0x3333, 0xcccc];
                let mut bank = Bank::new(20);
                bank.cells = Cells::filled(width, bank.period(), &mut |ring, cells| {
                    for (cells, side) in cells.chunks_mut(32).zip(sides) {
                        cells.fill(peaks[ring] as u128 * u128::from(side >> ring & 1));
                    }
                });
                let [fast, slow] = both_ways(isa, &bank, width, &(336 * 400..336 * 400 + 224));
                fast == slow
            };
            assert!(agree(peaks(edge)), "{width:?} {shape:?}");
            assert!(edge == u64::from(u32::MAX) || !agree(peaks(edge + 1)), "{width:?} {shape:?}");
        }
    }
    let at = |peak: u64| [peak as f64; 16];
    assert!(Width::Full.holds(&at(u32::MAX.into())) && !Width::Full.holds(&at(1 << 32)));
    // The y of the first bank add up to 136.
    assert_eq!(Width::fastest(1, &at(u64::MAX / 137), 0), Width::Wide);
    assert_eq!(Width::fastest(1, &at(u64::MAX / 135), 0), Width::Huge);
}

/// A double run sees a cell anywhere from `−patch_bound` to `peak + patch_bound`.
#[test]
fn a_width_that_holds_with_patches_holds_the_worst_of_them() {
    let (first_y, end) = (4097, 1 << 32);
    let patch_bound = width::patch_bound(first_y, end) as i64;
    for (width, group) in [(Width::Grouped16, 16), (Width::Grouped8, 8), (Width::Grouped4, 4)] {
        // The bounds are linear, so they are tightest when one ring alone has large cells.
        for loaded in 0..group {
            let peaks =
                |top: i64| std::array::from_fn(|ring| (top * i64::from(ring == loaded)) as f64);
            let holds = |top: i64| width.holds(&with_patches(&peaks(top), first_y, end));
            let top =
                (0..32).rev().fold(0, |top, bit| top + (i64::from(holds(top + (1 << bit))) << bit));
            let moment = (0..group).map(|ring| (group / 2) as i64 - ring as i64);
            for weights in [vec![1; group], moment.collect()] {
                let slack = patch_bound * weights.iter().map(|weight| weight.abs()).sum::<i64>();
                let sums = [-slack, slack].map(|slack| slack + top * weights[loaded]);
                assert!(
                    top > 0 && sums.iter().all(|&sum| i32::try_from(sum).is_ok()),
                    "{width:?} {loaded}"
                );
            }
        }
    }
}

#[test]
fn no_ring_strays_further_from_its_centre_than_the_bound() {
    for (first_y, end) in [(17, 700), (17, 1 << 35), (65, 9000), (65, 720_721), (321, 300_000)] {
        let range = end - end.min(200_000)..end;
        let g = |y: u64| Progressions::<u64>::default().at(y, &range).to_vec();
        let centre = g(first_y + patches::CENTRE as u64);
        let strays = (first_y..first_y + 16).flat_map(|y| g(y).into_iter().zip(&centre));
        let furthest = strays.map(|(own, &shared)| own.abs_diff(shared)).max().unwrap();
        assert!(
            (furthest..8 * furthest).contains(&width::patch_bound(first_y, end)),
            "{first_y} {end}"
        );
    }
}

/// The true state of a bank, from the sums that define it.
fn true_bank(job: &Job, index: u64, position: u64) -> Bank {
    let period = 16 * (index + 1);
    let input_sums = InputSums::new(position, index..index + 1);
    let cells = &mut |ring: usize, cells: &mut [u128]| {
        let y = 16 * index + 1 + ring as u64;
        let mut classes = vec![0; y as usize];
        for x in y + 1..=2 * y {
            let last = (position - 1) / x;
            for a in (y + 1).max(last.saturating_sub(y - 1))..=last {
                let count = u128::from((a - y - 1) / y + 1);
                classes[(a * x % y) as usize] +=
                    count * u128::from(a) - u128::from(y) * count * (count - 1) / 2;
            }
        }
        (position - period..position)
            .for_each(|m| cells[(m % period) as usize] = classes[(m % y) as usize]);
    };
    Bank::restored(job.isa, index, &input_sums, Vec::new(), cells).unwrap()
}

/// `V` of true banks over three windows, and the notices on the way.
fn far_sums(
    options: &Options,
    indices: std::ops::Range<u64>,
    position: u64,
    window: u64,
) -> Vec<u128> {
    let (options, notices) = Notices::hear(options.clone());
    let sums = Job::run(&options, |job| {
        let banks = indices.clone().map(|index| true_bank(job, index, position)).collect();
        let mut strides = StrideState::new(indices.clone(), position, banks);
        let mut plain_sums = vec![0; 3 * window as usize];
        for bank in &strides.banks {
            let (mut bank, range) = (bank.clone(), position..position + 3 * window);
            bank.widen(position);
            plain::advance(
                &mut bank,
                &range,
                &mut Progressions::default(),
                &mut plain_sums,
                |sum, y, s| *sum += u128::from(y) * s,
            );
        }
        let mut sums = Vec::new();
        for _ in 0..3 {
            sums.extend(strides.advance(job, strides.position + window)?);
        }
        assert!(sums == plain_sums, "{indices:?} at {position}");
        Ok(sums)
    });
    assert_eq!(notices.take(), [""; 0]);
    sums.unwrap()
}

#[test]
fn true_banks_are_exact_at_the_largest_sizes() {
    for (bits, indices) in [(26, 0..12), (30, 0..6), (30, 50..51), (33, 40..41), (35, 70..71)] {
        far_sums(&Options::new().threads(1), indices, (1 << bits) - (1 << 17), 1 << 15);
    }
    // Each of these banks fits 64 bits, and their sum does not.
    let sums = far_sums(&Options::new().threads(1), 20..40, 1 << 34, 1 << 12);
    assert!(sums[0] > 1 << 64);
}

#[test]
fn words_that_wrap_are_noticed_and_their_window_is_done_again() {
    let mut options = Options::new();
    options.tuning.ignores_growth = true;
    // The first overflows only a group's sums, and the second the cells themselves.
    for (end, peak_bits) in [(1 << 20, 28), (1 << 22, 32)] {
        let expected = Job::run(&Options::new(), |job| {
            StrideState::new(2..3, 0, Vec::new()).advance(job, end)
        });
        let (options, notices) = Notices::hear(options.clone());
        Job::run(&options, |job| {
            let mut bank = Bank::new(2);
            let width = bank.prepare(&(0..end), job).0;
            let mut sums = vec![0; end as usize];
            Worker::default().step(job.isa, &mut bank, width, &(0..end), &mut sums, 0);
            let verdict = bank.audit(job.isa, &InputSums::new(end, 2..3), width);
            assert_eq!((width, verdict), (Width::Grouped16, Verdict::TooNarrow));
            let mut strides = StrideState::new(2..3, 0, Vec::new());
            assert!(strides.advance(job, end)? == *expected.as_ref().unwrap());
            let mut cells = vec![0; 48];
            strides.banks[0].read_ring(end, 3, &mut cells);
            assert!(cells.iter().any(|&cell| cell >> peak_bits > 0));
            Ok(())
        })
        .unwrap();
        assert!(notices.take().is_empty());
    }
}

/// The estimates decide only the speed, but one that is too low costs a window many times over.
#[test]
fn the_estimates_are_near_the_true_cells_and_above_them() {
    Job::run(&Options::new(), |job| {
        for (index, bits) in [(0, 35), (3, 20), (20, 17), (20, 30), (62, 21), (62, 33)] {
            let (position, growth) = (1 << bits, Growth::new(16 * index + 1));
            let (bank, estimates) =
                (true_bank(job, index, position), growth.after(&[0.0; 16], &(0..position)));
            let mut cells = vec![0; bank.period()];
            for (ring, estimate) in estimates.into_iter().enumerate() {
                bank.read_ring(position, ring, &mut cells);
                let peak = cells::peak(&cells);
                assert!(peak <= estimate && (bits < 30 || estimate < 2.1 * peak), "{index} {bits}");
                let mut baseline = Baseline::zero(16 * index + 1 + ring as u64);
                baseline.raise(position, &mut cells);
                let left = cells::peak(&cells) / growth.above_baseline(position)[ring];
                assert!(
                    index < 20 || bits < 30 || (0.4..2.5).contains(&left),
                    "{index} {bits} {left}"
                );
            }
        }
        Ok(())
    })
    .unwrap();
}

#[test]
fn the_memory_estimate_knows_which_banks_are_huge() {
    for end in (20..=35).map(|bits| 1_u64 << bits) {
        let first_not_huge = (end >> 20).div_ceil(ALIGNMENT);
        for first_y in (first_not_huge..Bank::count(end)).map(|index| 16 * index + 1) {
            let peaks = Growth::new(first_y).after(&[0.0; 16], &(0..end));
            assert_ne!(Width::fastest(first_y, &peaks, 0), Width::Huge);
        }
    }
}

#[test]
fn the_squaring_fits_49_bits_at_the_limit() {
    let m = (crate::MAX_TABLE_N + ALIGNMENT) as f64;
    assert!(m * (1.0 + m.ln()).powi(3) + 3.0 * m * (1.0 + m.ln()) < (1_u64 << 49) as f64);
}
