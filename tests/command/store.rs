use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::waiting::{Running, until};
use crate::{Place, data, latrect};

/// A run that checkpoints after every window, and whose small memory keeps the windows short.
fn start(place: &Place, arguments: &str) -> Running {
    let mut command = place.command(&format!("{arguments} --store s --memory 64M"));
    Running::start(command.env("LATRECT_CHECKPOINT_SECONDS", "0").stdout(Stdio::null()))
}

fn await_file(place: &Place, ending: &str) {
    until(&format!("a {ending} file"), || {
        place.list("s").iter().any(|name| name.ends_with(ending))
    });
}

fn contents(place: &Place, folder: &str) -> Vec<(String, Vec<u8>)> {
    let read = |name: String| (name.clone(), fs::read(place.path(folder).join(name)).unwrap());
    place.list(folder).into_iter().map(read).collect()
}

#[test]
fn writers_that_start_together_leave_a_sound_store() {
    let expected = latrect("table 1e5").ok();
    for _ in 0..10 {
        let place = Place::new();
        let outputs = [(); 3].map(|()| start(&place, "table 1e5")).map(Running::finish);
        for output in &outputs {
            assert!(output.status == 0 || output.err.contains("another run"), "{output:?}");
        }
        assert!(
            outputs.iter().any(|output| output.status == 0)
                && place.run("table 1e5 --store s").ok() == expected
        );
    }
}

#[test]
fn damage_is_named_and_recomputed() {
    let place = Place::new();
    let expected = place.run("table 20000 --store s").ok();
    let name = "s/kernels-00000000000-00000020016.seg";
    let mut bytes = fs::read(place.path(name)).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    place.write(name, bytes);
    let report = format!(
        "{} is damaged for n = 8192..12287",
        std::path::Path::new("s").join(&name[2..]).display()
    );
    place.run("verify s").says(1, &report);
    // Only the blocks that are asked for are read.
    assert_eq!(place.run("table 20000 --from 13000 --store s").err, "");
    assert_eq!(place.run("value 9000 --store s").says(0, &report).out, latrect("value 9000").ok());
    assert!(place.run("table 20000 --store s").says(0, &report).out == expected);
    place.run("verify s").says(0, "checked 20015 values");
}

#[cfg(unix)]
#[test]
fn a_failed_write_keeps_the_earlier_data() {
    let place = Place::new();
    place.run("table 1000 --store s").ok();
    let before = contents(&place, "s");
    place.shell("ulimit -f 100; $0 table 1e5 --store s").says(3, "cannot write s/kernels-");
    assert!(contents(&place, "s") == before);
    assert!(place.run("table 1e5 --store s").ok() == latrect("table 1e5").ok());
}

#[test]
fn other_folders_and_newer_formats_are_left_untouched() {
    let place = Place::new();
    place.run("table 100 --store newer").ok();
    place.write("newer/latrect-store", "latrect store format 2\n");
    fs::create_dir(place.path("papers")).unwrap();
    place.write("papers/draft.tex", "text");
    for (folder, cause) in [("newer", "format 2"), ("papers", "not a latrect store")] {
        let before = contents(&place, folder);
        for arguments in ["table 200 --store", "value 5 --store", "verify"] {
            place.run(&format!("{arguments} {folder}")).says(2, cause);
        }
        assert!(contents(&place, folder) == before);
    }
    place.run("table 5 --store papers/draft.tex").says(2, "is a file");
}

#[test]
fn a_store_of_format_1_opens_and_grows() {
    let place = Place::new();
    fs::create_dir(place.path("s")).unwrap();
    for entry in fs::read_dir(data("store-format-1")).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), place.path("s").join(entry.file_name())).unwrap();
    }
    place.run("verify s").says(0, "checked 5007 values");
    let grown = place.run("table 9000 --store s");
    assert!(grown.err.is_empty() && grown.ok() == latrect("table 9000").ok());
    assert!(place.list("s").contains(&"kernels-00000005008-00000009008.seg".into()));
}

#[test]
fn the_output_may_go_into_the_store() {
    let place = Place::new();
    place.run("table 3 --store . -o b.txt").ok();
    assert_eq!(place.read("b.txt"), "1 0\n2 1\n3 10\n");
}

mod slow {
    use super::*;

    #[test]
    fn a_run_killed_at_random_moments_ends_as_an_undisturbed_one() {
        let (mut random, expected, mut kills) =
            (fastrand::Rng::with_seed(18), latrect("table 1e6").ok(), 0);
        until("40 runs to be killed before their end", || {
            let (place, mut attempt) = (Place::new(), 0);
            until("a run to end before it is killed", || {
                attempt += 1;
                let mut child =
                    start(&place, &format!("table 1e6 --from 1e6 --threads {}", random.u32(1..4)));
                std::thread::sleep(Duration::from_millis(random.u64(..60 + 10 * attempt)));
                if child.has_ended() {
                    child.finish().ok();
                    return true;
                }
                child.kill();
                kills += 1;
                false
            });
            assert!(place.run("table 1e6 --store s").ok() == expected);
            kills >= 40
        });
    }

    #[cfg(unix)]
    #[test]
    fn a_signal_leaves_a_checkpoint() {
        for (signal, status) in [("INT", 130), ("TERM", 143)] {
            let place = Place::new();
            let line = format!(
                "set -m; $0 table 2^26 --from 2^26 --store s --memory 200M & until ls s | grep -q seg; do sleep 0.02; done; kill -{signal} $!; wait $!"
            );
            place.shell(&line).says(status, "interrupted");
            let names = place.list("s");
            let end = &names.iter().rfind(|name| name.ends_with(".seg")).unwrap()[20..31];
            assert!(
                names.iter().any(|name| name.starts_with(&format!("strides-{end}"))),
                "{names:?}"
            );
            let n = end.parse::<u64>().unwrap() + 1000;
            assert_eq!(
                place.run(&format!("table {n} --from {n} --format plain --store s")).ok(),
                latrect(&format!("value {n}")).ok()
            );
        }
    }

    #[test]
    fn a_second_writer_is_refused_and_a_reader_is_not() {
        let place = Place::new();
        let first = start(&place, "table 4e6 --from 4e6 --threads 1");
        await_file(&place, ".ckpt");
        place.run("table 4e6 --store s").says(3, "another run is writing");
        assert_eq!(place.run("table 5 --from 5 --store s").ok(), "5 130\n");
        first.finish().ok();
        place.run("verify s").says(0, "all correct");
    }
}
