//! What a repair keeps, and what a store must never serve.

use std::fs;

use fastrand::Rng;

use super::records::Reader;
use super::*;
use crate::testing::{OnDisk, verify};
use latrect_core::unstable::testing::Notices;
use latrect_core::{Engine, Options, table, value};

fn names(folder: &Path) -> Vec<Name> {
    Catalog::list(folder).unwrap().names().collect()
}

fn assert_whole(folder: &Path, count: u64) {
    let report = verify(folder, &Options::new()).unwrap();
    assert_eq!((report.checked, report.is_ok()), (count, true), "{report}");
    assert_eq!(Catalog::list(folder).unwrap().checkpoint_before(u64::MAX), count + 1);
}

/// Writes a file again with one record changed, under sound checksums.
fn forge(folder: &Path, name: Name, number: usize, change: impl FnOnce(&mut Vec<u8>)) {
    let mut reader = Reader::open(folder, name).unwrap();
    let mut records: Vec<Vec<u8>> = (0..reader.count())
        .map(|number| reader.record(number, |bytes| Some(std::mem::take(bytes).to_vec())).unwrap())
        .collect();
    change(&mut records[number]);
    let mut bytes = Vec::new();
    records::write(&mut bytes, name, records.into_iter()).unwrap();
    fs::write(name.path(folder), bytes).unwrap();
}

#[test]
fn a_repair_for_a_short_table_keeps_the_rest_of_the_store() {
    let damages: [fn(&mut Vec<u8>); 5] = [
        |bytes| bytes[100] ^= 1,
        |bytes| bytes[3] ^= 1,
        |bytes| *bytes.last_mut().unwrap() ^= 1,
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| [100, 150_000].into_iter().for_each(|at| bytes[at] ^= 1),
    ];
    for (damage, recomputed) in damages.into_iter().zip([1, 0, 0, 1, 2]) {
        let folder = tempfile::tempdir().unwrap();
        let options = Options::new().store(folder.path());
        table(50_000..=50_000, &options).unwrap();
        let path = names(folder.path())[0].path(folder.path());
        let mut bytes = fs::read(&path).unwrap();
        damage(&mut bytes);
        fs::write(&path, bytes).unwrap();
        assert_eq!(table(7..=7, &options).unwrap(), [640]);
        assert_whole(folder.path(), 50_015);
        // Each run of lost blocks is a segment of its own, beside a run of sound ones.
        let segments = names(folder.path()).into_iter().filter(|name| name.position().is_none());
        assert_eq!(segments.count(), (2 * recomputed).max(1));
    }
}

#[test]
fn a_changed_cell_under_a_sound_checksum_is_damage() {
    let (mut random, expected) = (Rng::with_seed(23), table(0..=40_000, &Options::new()).unwrap());
    for turn in 0..24 {
        let folder = tempfile::tempdir().unwrap();
        let (mut options, notices) = Notices::hear(Options::new().store(folder.path()));
        (options.tuning.lost_bits, options.tuning.window) = (turn % 2 * 12, Some(4096));
        options.tuning.strides_on_disk = turn % 3 == 0;
        table(0..=30_000, &options).unwrap();
        let name = names(folder.path()).into_iter().find(|name| name.position().is_some()).unwrap();
        // All cells of an early bank's last ring are live, and it has more than 32 bytes of them.
        forge(folder.path(), name, random.usize(..name.range().count().min(8)), |record| {
            let at = record.len() - 1 - random.usize(..32);
            record[at] ^= 1 << random.u32(..8);
        });
        assert!(verify(&folder, &Options::new()).unwrap().damage[0].contains("do not add up"));
        assert!(table(0..=40_000, &options).unwrap() == expected);
        assert!(notices.take()[0].contains(&name.to_string()));
        assert_whole(folder.path(), 40_015);
    }
}

#[test]
fn a_failed_check_withdraws_the_doubtful_terms_and_keeps_the_others() {
    let (folder, expected) =
        (tempfile::tempdir().unwrap(), table(0..=20_000, &Options::new()).unwrap());
    let options = Options::new().store(folder.path());
    let mut faulty = options.clone().engine(Engine::Staircase).check(true);
    (faulty.tuning.transform_len, faulty.tuning.segment_len) = (Some(8192), Some(4096));
    faulty.tuning.corrupt_kernel = Some(13_000);
    assert!(matches!(table(0..=20_000, &faulty), Err(Error::CheckFailed { .. })));
    assert_eq!(Catalog::list(folder.path()).unwrap().end(), 3 * 4096);
    assert_eq!(value(15_000, &options).unwrap(), expected[15_000]);
    assert!(table(0..=20_000, &options.check(true)).unwrap() == expected);
    assert_whole(folder.path(), 20_015);
}
