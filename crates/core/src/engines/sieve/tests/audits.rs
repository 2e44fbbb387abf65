//! The verdicts by which a window's widths are proved.

use super::super::bank::{Bank, Verdict};
use super::super::cells::Cells;
use super::super::laws::{InputSums, Moments, weigh_narrow};
use super::super::strides::StrideState;
use super::super::width::Width;
use super::true_bank;
use crate::Options;
use crate::engines::job::Job;
use crate::math::simd::Isa;
use crate::testing::Notices;

/// Only narrow words may excuse a loss, and only one of whole words. All else is a fault.
#[test]
fn an_audit_tells_a_wrapped_word_from_a_fault() {
    Job::run(&Options::new().threads(1), |job| {
        let position = 1 << 26;
        let (sound, input_sums) = (true_bank(job, 1, position), InputSums::new(position, 1..2));
        for (change, width, expected) in [
            (0, Width::Wide, Verdict::Sound),
            // The mass is right, but the peaks are beyond the width.
            (0, Width::Full, Verdict::TooNarrow),
            (-1 << 32, Width::Full, Verdict::TooNarrow),
            (-1 << 32, Width::Wide, Verdict::Broken),
            (-1 << 31, Width::Full, Verdict::Broken),
            (1 << 32, Width::Full, Verdict::Broken),
        ] {
            for changed_ring in [0, 15] {
                let mut bank = sound.clone();
                bank.cells = Cells::filled(Width::Wide, bank.period(), &mut |ring, cells| {
                    sound.copy_ring(ring, cells);
                    if ring == changed_ring {
                        cells[31] = cells[31].strict_add_signed(change);
                    }
                });
                assert_eq!(bank.audit(job.isa, &input_sums, width), expected, "{change} {width:?}");
            }
        }
        Ok(())
    })
    .unwrap();
}

#[test]
fn a_bank_is_restored_only_with_its_baselines() {
    Job::run(&Options::new().threads(1), |job| {
        let position = 1 << 28;
        let (mut bank, input_sums) =
            (true_bank(job, 20, position), InputSums::new(position, 20..21));
        assert!(bank.prepare(&(position..position + 16), job).0.is_narrow());
        let restored = |baselines| {
            let source = &mut |ring, cells: &mut [u128]| bank.copy_ring(ring, cells);
            Bank::restored(job.isa, 20, &input_sums, baselines, source).map(|bank| bank.v_total)
        };
        assert_eq!(restored(bank.baselines.clone()), Some(bank.v_total));
        assert_eq!(restored(Vec::new()), None);
        Ok(())
    })
    .unwrap();
}

/// A sum that wraps leaves the cells sound, so the law of moments alone can show it.
#[test]
fn a_window_that_lacks_a_word_of_its_total_is_done_again() {
    let (options, notices) = Notices::hear(Options::new().threads(1));
    let [sound, lacking] = [0, 1 << 64].map(|lack| {
        Job::run(&options, |job| {
            let mut strides = StrideState::all();
            strides.advance(job, 4096)?;
            strides.banks[1].v_total = strides.banks[1].v_total.wrapping_sub(lack);
            Ok((strides.advance(job, 8192)?, notices.take().len()))
        })
        .unwrap()
    });
    assert!(sound.0 == lacking.0);
    assert_eq!((sound.1, lacking.1), (0, 1));
}

/// A ring's whole mass in one cell keeps the law, and is too much for the sums of a group.
#[test]
fn an_audit_finds_a_peak_on_either_side_of_the_position() {
    Job::run(&Options::new().threads(1), |job| {
        let (position, period, y) = (1 << 20, 336, 321);
        let (mut sound, input_sums) =
            (true_bank(job, 20, position), InputSums::new(position, 20..21));
        assert_eq!(sound.audit(job.isa, &input_sums, Width::Grouped16), Verdict::Sound);
        for m in [position - 1, position - y] {
            let mut bank = sound.clone();
            bank.cells = Cells::filled(Width::Full, bank.period(), &mut |ring, cells| {
                sound.copy_ring(ring, cells);
                if ring == 0 {
                    cells.fill(0);
                    cells[(m % period) as usize] = input_sums.for_y(y).mass;
                }
            });
            assert_eq!(bank.audit(job.isa, &input_sums, Width::Full), Verdict::Sound);
            assert_eq!(bank.audit(job.isa, &input_sums, Width::Grouped16), Verdict::TooNarrow);
        }
        Ok(())
    })
    .unwrap();
}

#[test]
fn lanes_weigh_the_longest_ring_as_the_plain_sums_do() {
    let mut random = fastrand::Rng::with_seed(14);
    for len in [16, 336, (1 << 18) - 16] {
        let cells: Vec<u32> = (0..len).map(|_| u32::MAX - random.u32(..1 << 20)).collect();
        let expected = (Moments::of(&cells), *cells.iter().max().unwrap());
        assert!(Isa::available().into_iter().all(|isa| weigh_narrow(isa, &cells) == expected));
    }
}

/// They keep the mass, so a second try must not take them for sound.
#[test]
fn cells_that_trade_places_are_replayed() {
    let [sound, traded] = [0, 1].map(|distance| {
        Job::run(&Options::new().threads(1), |job| {
            let mut strides = StrideState::all();
            strides.advance(job, 4096)?;
            let bank = strides.banks[1].clone();
            strides.banks[1].cells = Cells::filled(Width::Full, 32, &mut |ring, cells| {
                bank.copy_ring(ring, cells);
                cells.swap(20, 20 + distance);
            });
            strides.advance(job, 8192)
        })
        .unwrap()
    });
    assert!(sound == traded);
}
