//! Bits flipped in the working memory of whole runs, with and without a store.

use fastrand::Rng;

use crate::testing::OnDisk;
use latrect_core::unstable::calls::kernels;
use latrect_core::unstable::testing::{Fault, Notices, STRUCK, random_options};
use latrect_core::{Engine, Error, Options, table, value};

const N: u64 = 6000;

/// Flips a bit at `site` in `runs` runs, in a tenth of which the fault persists.
fn no_flip_gives_a_wrong_term(site: &'static str, runs: u64) {
    let (mut random, expected) =
        (Rng::with_seed(site.len() as u64), table(0..=N, &Options::new()).unwrap());
    let (mut struck, mut noticed) = (0, 0);
    for tries in 0.. {
        if struck == runs {
            break;
        }
        assert!(tries < 100 * runs, "only {struck} of {tries} runs reached {site}");
        let (mut options, notices) =
            Notices::hear(random_options(&mut random, N).engine(Engine::Sieve));
        options.tuning.window = Some(16 * random.u64(40..200));
        options.tuning.transform_len = Some(1 << random.u32(12..15));
        options.tuning.lost_bits = random.u32(..2) * random.u32(..24);
        options.tuning.strides_on_disk = site == "a task's part" || random.u8(..8) == 0;
        let folder = (options.tuning.strides_on_disk || random.u8(..4) == 0)
            .then(|| tempfile::tempdir().unwrap());
        if let Some(folder) = &folder {
            options = options.store(folder.path());
        }
        let (spared_visits, persists) = (random.u64(..16) >> random.u32(..3), random.u8(..10) == 0);
        options.tuning.fault = Some(Fault { site, spared_visits, persists, seed: random.u64(..) });
        match table(0..=N, &options) {
            Ok(terms) => assert!(terms == expected, "{:?}", options.tuning),
            Err(Error::Inconsistent(what)) => assert!(persists && what.contains("m = "), "{what}"),
            Err(other) => panic!("{other}"),
        }
        let notices = notices.take();
        struck += u64::from(notices.iter().any(|notice| notice == STRUCK));
        noticed += u64::from(notices.iter().any(|notice| notice.contains("recomputing")));
        if let Some(folder) = folder {
            let (later, n) = (Options::new().store(folder.path()), random.u64(..=N));
            assert_eq!(value(n, &later).unwrap(), expected[n as usize]);
            assert!(table(0..=N, &later).unwrap() == expected);
        }
    }
    // The unnoticed flips fell on padding, or on what is never read again.
    assert!(5 * noticed > struck, "{noticed} of {struck}");
}

#[test]
fn a_second_try_repeats_no_kernel() {
    let (mut options, notices) = Notices::hear(Options::new());
    options.tuning.window = Some(512);
    options.tuning.fault =
        Some(Fault { site: "Möbius history", spared_visits: 11, persists: false, seed: 1 });
    assert_eq!(kernels(5..=N, &options).unwrap(), kernels(5..=N, &Options::new()).unwrap());
    assert!(notices.take()[1].contains("the Möbius step for m = "));
}

mod slow {
    use super::*;

    #[test]
    fn in_the_stride_state() {
        no_flip_gives_a_wrong_term("stride state", 400);
    }

    #[test]
    fn in_a_partial_sum() {
        no_flip_gives_a_wrong_term("partial sum", 200);
        no_flip_gives_a_wrong_term("a task's part", 40);
    }

    #[test]
    fn in_the_squaring() {
        no_flip_gives_a_wrong_term("squaring's result", 200);
        no_flip_gives_a_wrong_term("squaring's operand", 100);
        no_flip_gives_a_wrong_term("squaring's spectrum", 100);
    }

    #[test]
    fn in_the_mobius_history() {
        no_flip_gives_a_wrong_term("Möbius history", 200);
    }

    #[test]
    fn in_the_prefix_sums() {
        no_flip_gives_a_wrong_term("prefix sums", 200);
    }
}
