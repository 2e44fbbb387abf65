use std::fs;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::*;
use crate::testing::{OnDisk, verify};
use latrect_core::unstable::testing::random_options;
use latrect_core::{Engine, Observer, Options, table};

/// Keeps the notices, and cancels after it has been polled a given number of times.
#[derive(Default)]
struct Log {
    notices: Mutex<Vec<String>>,
    looks_left: Option<AtomicU32>,
}

impl Observer for Log {
    fn notice(&self, message: &str) {
        self.notices.lock().unwrap().push(message.into());
    }

    fn cancelled(&self) -> bool {
        self.looks_left.as_ref().is_some_and(|left| {
            left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err()
        })
    }
}

fn random_store_options(random: &mut Rng, n: u64, folder: &Path) -> Options {
    let mut options = random_options(random, n).store(folder);
    options.tuning.window =
        Some([4096, 8192, 16 * random.u64(1 + n / 200..=2 + n / 16)][random.usize(..3)]);
    options.tuning.segment_len = Some(1 << random.u32(12..16));
    options.tuning.strides_on_disk = random.u8(..3) == 0;
    options
}

fn expected(n: u64) -> Vec<U256> {
    table(0..=n, &Options::new()).unwrap()
}

#[test]
fn growing_in_uneven_steps_under_any_settings_gives_one_table() {
    let (mut random, expected) = (Rng::with_seed(19), expected(120_000));
    for _ in 0..12 {
        let (folder, mut n) = (tempfile::tempdir().unwrap(), 0);
        while n < 120_000 {
            n = (n + (random.u64(..90_000) >> random.u32(..8))).min(120_000);
            let engine = if n < 5000 && random.bool() { Engine::Staircase } else { Engine::Auto };
            let (first, options) = (
                random.u64(..=n),
                random_store_options(&mut random, n, folder.path()).engine(engine),
            );
            assert!(
                table(first..=n, &options).unwrap() == expected[first as usize..=n as usize],
                "{n} {:?}",
                options.tuning
            );
        }
        assert_eq!(
            verify(&folder, &Options::new())
                .map(|report| (report.checked, report.is_ok()))
                .unwrap(),
            (120_015, true)
        );
        let catalog = Catalog::open(folder.path(), Default::default()).unwrap();
        assert!(
            catalog.names().filter_map(|name| name.position()).all(|position| position == 120_016)
        );
    }
}

#[test]
fn growth_resumes_from_the_checkpoint_and_keeps_the_segments() {
    let folder = tempfile::tempdir().unwrap();
    table(1..=9999, &Options::new().store(folder.path())).unwrap();
    let catalog = Catalog::open(folder.path(), Default::default()).unwrap();
    let gaps = gaps::below(&catalog, 20_000);
    assert_eq!(
        gaps.iter().map(|gap| (gap.resume, gap.range.clone())).collect::<Vec<_>>(),
        [(10_000, 10_000..20_000)]
    );
    // No disk holds this, so the refusal must come before any work.
    let huge = [gaps::Gap { resume: 0, range: 0..1 << 55 }];
    assert!(
        gaps::require_disk(&catalog.folder, gaps::disk_bytes(&huge))
            .unwrap_err()
            .to_string()
            .contains("make room")
    );
}

#[test]
fn a_run_in_rounds_needs_no_last_checkpoint_and_keeps_the_one_before() {
    let (folder, log) = (tempfile::tempdir().unwrap(), Arc::new(Log::default()));
    let mut options = Options::new().store(folder.path()).observer(log.clone());
    options.tuning.strides_on_disk = true;
    table(1..=49_999, &options).unwrap();
    options.tuning.disk_bytes = Some(3000);
    assert!(table(0..=50_099, &options).unwrap() == expected(50_099));
    assert!(log.notices.lock().unwrap()[0].contains("no term needs"));
    assert_eq!(Catalog::list(folder.path()).unwrap().checkpoint_before(u64::MAX), 50_000);
}

#[test]
fn any_flipped_cut_or_lost_file_is_reported_and_mended() {
    let (mut random, expected) = (Rng::with_seed(20), expected(60_000));
    let (folder, mut n) = (tempfile::tempdir().unwrap(), 30_000);
    table(0..=n, &random_store_options(&mut random, n, folder.path())).unwrap();
    for turn in 0..90 {
        let names = folder::file_names(folder.path()).unwrap();
        let kind = [".seg", ".ckpt", MARKER][turn % 3];
        let name = random
            .choice(names.iter().filter(|name| name.ends_with(kind)).collect::<Vec<_>>())
            .unwrap();
        let path = folder.path().join(name);
        let mut bytes = fs::read(&path).unwrap();
        // The ends hold the header and the index. A changed version digit is a refusal instead.
        let len = if kind == MARKER { bytes.len() - 2 } else { bytes.len() };
        let at = [random.usize(..len), random.usize(..8), len - 1 - random.usize(..16)]
            [random.usize(..3)];
        match random.u8(..5) {
            0 => bytes.truncate(at),
            1 if kind != MARKER => bytes.push(0),
            _ => bytes[at] ^= 1 << random.u8(..8),
        }
        fs::write(&path, bytes).unwrap();
        assert!(verify(&folder, &Options::new()).unwrap().to_string().contains(name));

        n += random.u64(..2) * random.u64(..600);
        let log = Arc::new(Log::default());
        let options = random_store_options(&mut random, n, folder.path()).observer(log.clone());
        assert!(table(0..=n, &options).unwrap() == expected[..=n as usize]);
        assert!(log.notices.lock().unwrap()[0].contains(name));
        assert!(verify(&folder, &Options::new()).unwrap().is_ok());
    }
    let first = Catalog::open(folder.path(), Default::default()).unwrap().names().next().unwrap();
    fs::remove_file(first.path(folder.path())).unwrap();
    assert!(verify(&folder, &Options::new()).unwrap().damage[0].contains("no file for n = 0.."));
    assert!(table(0..=n, &Options::new().store(folder.path())).unwrap() == expected[..=n as usize]);
}

#[test]
fn files_that_trade_names_are_damage() {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::new());
    (options.tuning.window, options.tuning.segment_len) = (Some(4096), Some(4096));
    table(0..=13_000, &options.store(folder.path())).unwrap();
    let paths: Vec<_> = Catalog::open(folder.path(), Default::default())
        .unwrap()
        .names()
        .map(|name| name.path(folder.path()))
        .collect();
    fs::copy(&paths[1], &paths[2]).unwrap();
    assert!(!verify(&folder, &Options::new()).unwrap().is_ok());
}

#[test]
fn a_full_disk_or_a_cancellation_at_any_moment_loses_nothing() {
    let (mut random, expected) = (Rng::with_seed(21), expected(60_000));
    let mut failures = 0;
    while failures < 80 {
        let (folder, mut held) = (tempfile::tempdir().unwrap(), 0);
        loop {
            let mut options = random_store_options(&mut random, 60_000, folder.path());
            if random.bool() {
                options.tuning.disk_bytes = Some(random.u64(..250_000) >> random.u32(..3));
            } else {
                options = options.observer(Arc::new(Log {
                    looks_left: Some(random.u32(..60).into()),
                    ..Log::default()
                }));
            }
            match table(0..=60_000, &options) {
                Ok(table) => break assert!(table == expected),
                Err(Error::Cancelled) => {}
                Err(Error::Io { cause, .. }) if cause.kind() == std::io::ErrorKind::StorageFull => {
                }
                Err(other) => panic!("{other}"),
            }
            failures += 1;
            let catalog = Catalog::list(folder.path()).unwrap();
            assert!(catalog.end() >= held && catalog.gaps(catalog.end()).is_empty());
            held = catalog.end();
        }
    }
}
