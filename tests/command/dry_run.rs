//! `--dry-run`. How near its time comes is for the benchmarks to say.

use super::{Place, Ran};

/// The seconds, the memory and the disk.
fn needs(ran: &Ran) -> [f64; 3] {
    assert_eq!(ran.out.lines().count(), 1, "{ran:?}");
    assert!(ran.err.contains("this would take about"), "{ran:?}");
    let json: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    ["seconds", "memory_bytes", "disk_bytes"].map(|key| json[key].as_f64().unwrap())
}

#[test]
fn it_does_no_work_and_creates_nothing() {
    let place = Place::new();
    for job in [
        "table 2^26 --store a/b -o rows.txt --check",
        "table 2^20 --engine staircase -o rows.txt",
        "kernels 2^24 -o rows.csv",
        "value 2^45 --checkpoint file --check",
    ] {
        let ran = place.run(&format!("{job} --dry-run --memory 4G")).says(0, "seconds");
        let [seconds, memory, disk] = needs(&ran);
        assert!(seconds > 0.0 && (1e7..=4.3e9).contains(&memory) && disk > 0.0, "{ran:?}");
        assert_eq!(place.path("").read_dir().unwrap().count(), 0);
    }
}

#[test]
fn it_allows_for_what_is_already_there() {
    let place = Place::new();
    for job in ["table 2e5 --from 2e5 --store table", "value 2^23 --checkpoint file"] {
        let before = needs(&place.run(&format!("{job} --dry-run")));
        place.run(job).ok();
        let after = needs(&place.run(&format!("{job} --dry-run")));
        assert!(before[0] > 0.0 && before[2] > 0.0 && after[1] < before[1], "{before:?}");
        assert_eq!([after[0], after[2]], [0.0; 2]);
    }
}

#[test]
fn the_disk_is_near_what_is_written() {
    let place = Place::new();
    for job in ["table 1e5 -o file", "table 1e5 --format jsonl -o file", "kernels 1e5 -o file"] {
        let disk = needs(&place.run(&format!("{job} --dry-run")))[2];
        place.run(job).ok();
        let written = place.path("file").metadata().unwrap().len() as f64;
        assert!((written..1.5 * written).contains(&disk), "{job}: {disk} for {written}");
    }
}

#[test]
fn a_job_that_would_be_refused_has_its_needs_and_its_status() {
    let place = Place::new();
    let ran = place.run("table 2^30 --memory 100M --dry-run").says(3, "needs at least");
    assert!(needs(&ran)[0] > 10.0 && needs(&ran)[1] > 8e9);
    // A disk that is too small as well must not hide the memory.
    let ran = place.run("table 2^35 --from 2^35 --store s --memory 1M --dry-run");
    assert!(needs(&ran.says(3, "needs at least"))[1] > 2e8);
    assert!(needs(&place.run("table 9 -o no/file --dry-run").says(2, "cannot write"))[2] > 0.0);
}

#[test]
fn a_spectrum_and_a_picture_count_their_buffers() {
    let place = Place::new();
    let memory = |job: &str| needs(&place.run(&format!("{job} --dry-run --threads 1")))[1];
    for (job, smaller) in [
        ("remainder 1e4 --spectrum 1000", "remainder 1e4 --spectrum"),
        ("plot 1e4 --spectrum 1000 -o a.svg", "plot 1e4 -o a.svg"),
        ("plot 1e4 --size 16000 -o a.png", "plot 1e4 -o a.png"),
        ("draw 30 -o a.png", "draw 30 -o a.svg"),
    ] {
        let enough_for_the_smaller = memory(smaller);
        assert!(memory(job) > enough_for_the_smaller + 5e6, "{job}");
        place.run(&format!("{job} --memory {enough_for_the_smaller}")).says(3, "needs at least");
    }
    assert!(place.list(".").is_empty());
}

#[cfg(target_os = "linux")]
#[test]
fn a_spread_of_indices_is_planned_and_refused_without_being_held() {
    let job = "ulimit -v 400000; $0 remainder 2^48 --points 1e7 --memory 100M --threads 1";
    let place = Place::new();
    assert!(needs(&place.shell(&format!("{job} --dry-run")).says(3, "needs at least"))[1] > 2e9);
    place.shell(job).says(3, "needs at least");
}
