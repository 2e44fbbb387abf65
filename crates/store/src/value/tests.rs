use std::fs;
use std::path::Path;

use fastrand::Rng;

use super::text::{Unusable, decode, encode};
use super::*;
use crate::testing::OnDisk;
use latrect_core::unstable::job::{Job, Meter};
use latrect_core::unstable::testing::Fault;
use latrect_core::{Error, Options, value};

fn finished(path: &Path, n: u64) -> Vec<u8> {
    value(n, &Options::new().checkpoint(path).check(true)).unwrap();
    fs::read(path).unwrap()
}

#[test]
fn damage_in_one_place_loses_nothing_and_more_never_adds_a_wrong_part() {
    let (folder, n, mut random) = (tempfile::tempdir().unwrap(), 54_321, Rng::with_seed(20));
    let sound = finished(&folder.path().join("f"), n);
    let ledger = decode(&sound, n).unwrap();
    assert_eq!(encode(&ledger).as_bytes(), sound);
    for at in 0..sound.len() {
        let mut bytes = sound.clone();
        bytes[at] ^= 1 << random.u32(..8);
        // A changed digit makes the first line that of another format.
        let found = decode(&bytes, n);
        assert!(
            found.as_ref() == Ok(&ledger) || at == 33 && matches!(found, Err(Unusable::Version(_)))
        );
    }
    let (expected, path) = (value(n, &Options::new()).unwrap(), folder.path().join("damaged"));
    let mut mended = 0;
    for _ in 0..100 {
        let mut bytes = sound[..random.usize(1..=sound.len())].to_vec();
        for _ in 0..random.usize(..8) {
            let at = random.usize(..bytes.len());
            bytes[at] = random.u8(b'0'..=b'9');
        }
        fs::write(&path, &bytes).unwrap();
        match value(n, &Options::new().checkpoint(&path)) {
            Ok(found) => {
                mended += u32::from(found == expected) + 1000 * u32::from(found != expected)
            }
            Err(error) => {
                assert!(matches!(error, Error::Invalid(_)) && fs::read(&path).unwrap() == bytes)
            }
        }
    }
    assert!((60..=100).contains(&mended), "{mended}");
}

#[test]
fn lines_of_another_n_do_not_count() {
    let folder = tempfile::tempdir().unwrap();
    let [ours, theirs] = [5000, 5001].map(|n| finished(&folder.path().join(n.to_string()), n));
    assert_eq!(decode(&theirs, 5000), Err(Unusable::OtherN(5001)));
    let lines = |bytes| str::from_utf8(bytes).unwrap().split_inclusive('\n');
    let spliced: String = lines(&ours)
        .take(2)
        .chain(lines(&theirs).filter(|line| line.starts_with("first")))
        .collect();
    assert_eq!(encode(&decode(spliced.as_bytes(), 5000).unwrap()).lines().count(), 4);
}

#[test]
fn a_failed_check_keeps_only_what_both_routes_agree_on() {
    let (folder, n) = (tempfile::tempdir().unwrap(), 300_000);
    let expected = value(n, &Options::new()).unwrap();
    for (site, spared_visits) in [("edges", 0), ("mertens", 0), ("mertens", 1)] {
        let path = folder.path().join(format!("{site}{spared_visits}"));
        let options = Options::new().threads(1).checkpoint(&path);
        let mut faulty = options.clone().check(true);
        faulty.tuning.fault = Some(Fault { site, spared_visits, persists: false, seed: 1 });
        assert!(matches!(value(n, &faulty), Err(Error::Inconsistent(_))));
        let tally = Tally::open(&Meter::default(), Some(&path), n, false).unwrap();
        let missing = Job::run(&options, |job| tally.missing(job, 1, 0.0)).unwrap();
        assert!(missing.len() == 1 && missing[0].0.is_tail() == (site == "mertens"), "{missing:?}");
        drop(tally);
        assert_eq!(value(n, &options).unwrap(), expected);
        assert_eq!(value(n, &options.check(true)).unwrap(), expected);
    }
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_shares_the_lock() {
    let folder = tempfile::tempdir().unwrap();
    let (link, file) = (folder.path().join("link"), folder.path().join("file"));
    std::os::unix::fs::symlink("file", &link).unwrap();
    let open = |path| Tally::open(&Meter::default(), Some(path), 5000, false);
    let held = open(&link).unwrap();
    assert!(matches!(open(&file), Err(Error::Io { .. })));
    drop(held);
    assert_eq!(finished(&link, 5000), fs::read(&file).unwrap());
    assert!(link.is_symlink());
}
