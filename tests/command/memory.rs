//! The cap of `--memory` against the peak that the system counts.

use std::process::Stdio;

use crate::Place;
use crate::waiting::{Running, until};

/// The least memory that the refusal of `job` names, as it is typed.
fn least(place: &Place, job: &str) -> String {
    let refusal = place.run(&format!("{job} --memory 1")).says(3, "needs at least ").err;
    refusal.split("at least ").nth(1).unwrap().split(" of").next().unwrap().replace(' ', "")
}

/// Runs `job` under `cap`, and asserts that it succeeds within it.
fn assert_within(place: &Place, job: &str, cap: &str) {
    let mut command = place.command(&format!("{job} --memory {cap}"));
    let (mut run, mut peak_kib) = (Running::start(command.stdout(Stdio::null())), 0);
    // The peak that `wait4` gives would include this test program's own.
    until("the job to end", || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", run.id()));
        let words = status.as_deref().ok().and_then(|status| status.split("VmHWM:").nth(1));
        let seen = words.and_then(|words| words.split_whitespace().next()?.parse().ok());
        peak_kib = seen.unwrap_or(peak_kib);
        run.has_ended()
    });
    run.finish().ok();
    let cap_kib = latrect_core::unstable::job::number::parse_size(cap).unwrap() >> 10;
    assert!((1..=cap_kib).contains(&peak_kib), "{job}: {peak_kib} KiB under a cap of {cap}");
}

mod slow {
    use super::*;

    #[test]
    fn every_subcommand_keeps_the_least_memory_that_it_names() {
        let place = Place::new();
        for job in [
            "table 3e5 -o t.txt",
            "table 3e5 --store s --threads 8",
            "table 3e4 --engine staircase",
            "table 3e4 --height 3e4",
            "table 3e5 --sequence triangle",
            "value 1..3e5 --format jsonl",
            "value 1..1e5 --height 50",
            "value 2^23 2^20x2^19 --check",
            "verify t.txt",
            "verify s",
            "kernels 3e5 --primitive",
            "remainder 3e5",
            "remainder 1e6 --points 1e5",
            "remainder 1e4 --spectrum 1000",
            "plot 1e4 --size 3000 -o p.png",
            "draw 12 -o p.png",
            "plot 1e4 --spectrum 1000 -o p.png",
        ] {
            assert_within(&place, job, &least(&place, job));
        }
    }

    #[test]
    fn a_dry_run_keeps_the_cap() {
        let place = Place::new();
        let job = "remainder 2^48 --points 1e7";
        let line = format!("ulimit -d 100000; $0 {job} --dry-run --memory 100M --threads 1");
        place.shell(&line).says(3, "\"seconds\"");
    }
}
