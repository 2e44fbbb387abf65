//! Flipped bits in the staircase's working memory must never reach a result.

use std::sync::{Arc, Mutex};

use super::atoms::Atom;
use super::engine::run;
use super::operators::exact;
use super::region::Region;
use crate::base::error::{Error, Result};
use crate::base::meter::Observer;
use crate::engines::fault::{Fault, STRUCK};
use crate::engines::job::Job;
use crate::engines::recover::Kernels;
use crate::engines::settings::Settings;
use crate::engines::tuning::Tuning;

/// Each place where a bit can be flipped, with how often even a small run reaches it.
const TABLE_SITES: [(&str, u64); 9] = [
    ("staircase denominator", 15),
    ("staircase series", 50),
    ("staircase numerator", 20),
    ("staircase inverse", 1),
    ("staircase residues", 2),
    ("staircase counts", 1),
    ("certified counts", 1),
    ("certified gaps", 1),
    ("staircase block", 1),
];

const SUM_SITES: [&str; 5] = [
    "staircase denominator",
    "staircase series",
    "staircase numerator",
    "staircase residues",
    "staircase coefficients",
];

#[derive(Default)]
struct HeardNotices(Mutex<Vec<String>>);

impl Observer for HeardNotices {
    fn notice(&self, message: &str) {
        self.0.lock().unwrap().push(message.into());
    }
}

/// Runs `work` under `fault`, and says whether it was recomputed.
fn struck<T>(fault: Fault, work: impl FnOnce(Settings) -> T) -> (T, bool) {
    let heard = Arc::new(HeardNotices::default());
    let tuning = Tuning { fault: Some(fault), ..Tuning::default() };
    let result = work(Settings { observer: Some(heard.clone()), tuning, ..settings() });
    let notices = heard.0.lock().unwrap();
    assert_eq!(notices.first().map(String::as_str), Some(STRUCK), "{fault:?}");
    (result, notices.iter().any(|notice| notice.contains("recomputing")))
}

fn settings() -> Settings {
    Settings { threads: Some(1), memory: Some(1 << 30), ..Settings::default() }
}

/// What reached the sink, and how the run ended.
fn handed(settings: Settings, end: u64) -> (Vec<Kernels>, Result<()>) {
    let mut blocks = Vec::new();
    let result = Job::run(settings, |job| {
        run(job, end, &mut |block| {
            blocks.push(block);
            Ok(())
        })
    });
    (blocks, result)
}

#[test]
fn no_flipped_bit_reaches_the_kernels() {
    let mut random = fastrand::Rng::with_seed(22);
    for (site, visits) in TABLE_SITES {
        let end = random.u64(260..400);
        let (expected, mut recomputed) = (handed(settings(), end).0, 0);
        for seed in 0..50 {
            let fault = Fault { site, spared_visits: random.u64(..visits), persists: false, seed };
            let ((blocks, result), again) = struck(fault, |settings| handed(settings, end));
            assert!(result.is_ok() && blocks == expected, "{fault:?}");
            recomputed += u32::from(again);
        }
        // Some flips are harmless, such as that of the sign of a zero.
        assert!(recomputed >= 15, "{site}: {recomputed}");
    }
}

#[test]
fn a_lasting_fault_names_the_range_and_hands_nothing_on() {
    for site in ["staircase residues", "certified gaps", "staircase block"] {
        let fault = Fault { site, spared_visits: 0, persists: true, seed: 1 };
        let ((blocks, result), again) = struck(fault, |settings| handed(settings, 500));
        assert!(again && blocks.is_empty());
        assert!(matches!(result, Err(Error::Inconsistent(what)) if what.contains("m = 0 to 499")));
    }
}

#[test]
fn a_failure_of_the_sink_starts_no_second_try() {
    let mut calls = 0;
    let result = Job::run(settings(), |job| {
        run(job, 100, &mut |_| {
            calls += 1;
            Err(Error::Inconsistent("a later stage".into()))
        })
    });
    assert!(result.is_err() && calls == 1);
}

#[test]
fn no_flipped_bit_reaches_a_wedge_or_a_triangle() {
    let mut random = fastrand::Rng::with_seed(23);
    for seed in 0..200 {
        let region = [Region::Wedge, Region::Triangle][random.usize(..2)];
        let [u, v] = [(); 2].map(|()| Atom::new(1, random.u32(1..=2)).weighted(-7, 1 << 20));
        let site = SUM_SITES[random.usize(..SUM_SITES.len())];
        let sum = |settings| exact(region, u, v, 12, 200, settings);
        let fault = Fault { site, spared_visits: 0, persists: seed % 10 == 0, seed };
        match struck(fault, sum).0 {
            Ok(found) => assert!(found == sum(settings()).unwrap(), "{fault:?}"),
            Err(error) => assert!(fault.persists && matches!(error, Error::Inconsistent(_))),
        }
    }
}
