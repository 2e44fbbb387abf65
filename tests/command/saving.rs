//! Finished results outlast the files that cannot be written.

use crate::waiting::{Running, until};
use crate::{Place, Ran, latrect, published};

/// A run whose files must stay below `bytes`.
fn below(place: &Place, bytes: usize, seconds: u32, arguments: &str) -> Ran {
    let limit = bytes - 1;
    place.shell(&format!(
        "LATRECT_CHECKPOINT_SECONDS={seconds} prlimit --fsize={limit} $0 {arguments}"
    ))
}

#[test]
fn a_value_is_printed_though_its_last_save_fails() {
    for (more, seconds) in [("", 60), ("", 0), ("65536 --check --sequence oblique", 0)] {
        let (place, arguments) =
            (Place::new(), format!("value 2^16 {more} --threads 1 --checkpoint"));
        let expected = place.run(&format!("{arguments} whole")).ok();
        let ran = below(&place, place.read("whole").len(), seconds, &format!("{arguments} c"));
        assert_eq!(ran.says(3, "cannot write c: File too large").out, expected);
        assert_eq!(place.list("."), ["c", "whole"]);
        assert_eq!(place.run(&format!("{arguments} c")).ok(), expected);
    }
}

#[test]
fn saves_that_fail_on_the_way_give_one_notice() {
    let ran = below(&Place::new(), 200, 0, "value 2^16 --checkpoint c").says(3, "File too large");
    assert_eq!((ran.out, ran.err.matches("going on").count()), (published(16) + "\n", 1));
}

#[test]
fn a_value_that_cannot_be_printed_is_in_the_error() {
    Place::new().shell("$0 value 2^16 >/dev/full").says(3, &published(16));
}

#[test]
fn a_table_needs_no_last_checkpoint() {
    let place = Place::new();
    let arguments = |n: u32| format!("table {n} --from {n} --threads 1");
    let stored = |n| format!("{} --store s", arguments(n));
    place.run(&stored(50_000)).ok();
    let saves = || place.list("s").into_iter().filter(|name| name.ends_with(".ckpt"));
    let size = |name| place.path("s").join(name).metadata().unwrap().len() as usize;
    let before: Vec<_> = saves().collect();
    // The few new entries are far smaller than the state.
    let ran = below(&place, saves().map(size).max().unwrap() / 2, 0, &stored(50_099));
    assert_eq!(ran.says(0, "no term needs").out, latrect(&arguments(50_099)).ok());
    assert_eq!(saves().collect::<Vec<_>>(), before);
    assert_eq!(place.run(&stored(51_000)).ok(), latrect(&arguments(51_000)).ok());
}

#[test]
fn finished_files_answer_from_a_read_only_mount() {
    let place = Place::new();
    let both = "$0 table 5 --from 5 --store r/s && $0 value 5 --checkpoint r/c";
    let expected = place.shell(both).ok();
    let read_only = |line| {
        place.shell(&format!("unshare -rm sh -c \"mount -o bind,ro r r && ! touch r/x && {line}\""))
    };
    // Not every system lets its users mount.
    if read_only("true").status == 0 {
        assert_eq!(read_only(both).ok(), expected);
    }
}

/// Runs `lines` as the root of new namespaces, or gives `None` where users may not mount.
fn contained(place: &Place, lines: &str) -> Option<Ran> {
    place.write("lines", lines);
    let can_mount = place.shell("unshare -rm mount -t tmpfs none .").status == 0;
    can_mount.then(|| place.shell("unshare -rm bash lines $0"))
}

/// Binds the file `f` to one on a disk of its own, and defines `fill`, which uses up that disk.
const BOUND: &str = "mkdir d; mount -t tmpfs -o size=64k none d; touch f d/f; mount --bind d/f f
    fill() { cat /dev/zero >d/rest 2>&-; }";

#[test]
fn a_bound_result_on_a_full_disk_stays_and_the_new_one_is_kept() {
    let place = Place::new();
    let lines = format!("{BOUND}; $1 table 3 -o f; fill; $1 table 2000 -o f; echo $?; cat f");
    let Some(ran) = contained(&place, &lines) else { return };
    assert_eq!(ran.out, "3\n1 0\n2 1\n3 10\n");
    let kept = ran.err.split_once("kept in ").unwrap().1.trim();
    // A later run names the kept result, and leaves it alone.
    place.run("table 1 -o f").says(0, kept.rsplit('/').next().unwrap());
    assert!(place.read(kept) == latrect("table 2000").ok());
}

#[test]
fn a_checkpoint_goes_on_from_the_copy_that_a_kill_left_beside_it() {
    let place = Place::new();
    place.run("value 2^16 --checkpoint c").ok();
    let (sound, name_hash) = (place.read("c"), "8c40219a46b9f81b");
    for len in [0, 10, sound.len() / 3] {
        place.write(&format!(".latrect.{name_hash}.abcdef.partial"), &sound);
        place.write("c", &sound[..len]);
        // No computation fits this memory.
        assert_eq!(place.run("value 2^16 --checkpoint c --memory 1").ok(), published(16) + "\n");
        assert_eq!((place.read("c"), place.list(".")), (sound.clone(), vec!["c".into()]));
    }
}

#[test]
fn a_stores_file_is_completed_from_the_copy_that_a_kill_left_beside_it() {
    let (place, name) = (Place::new(), "kernels-00000000000-00000005008.seg");
    place.run("table 5000 --store s").ok();
    place.shell(&format!("cd s; cp {name} .latrect-{name}+a.partial; truncate -s 99 {name}")).ok();
    let grown = place.run("table 6000 --store s");
    assert!(grown.err.is_empty() && grown.ok() == latrect("table 6000").ok());
    assert!(!place.list("s").iter().any(|name| name.ends_with(".partial")));
}

#[test]
fn the_next_run_removes_what_a_killed_one_left_and_spares_a_live_one() {
    let place = Place::new();
    let partials = || place.list(".").into_iter().filter(|name| name.ends_with(".partial")).count();
    let start = || {
        let (before, command) = (place.list("."), "table 2^27 --threads 1 -o b.txt");
        let run = Running::start(&mut place.command(command));
        let is_new = |name: &String| name.ends_with(".partial") && !before.contains(name);
        until("a partial file", || place.list(".").iter().any(is_new));
        run
    };
    let live = start();
    // A suspended run is still alive, however old its files are.
    place.shell(&format!("kill -STOP {}; touch -d yesterday .latrect*", live.id())).ok();
    for _ in 0..3 {
        start().kill();
        assert_eq!(partials(), 2);
    }
    assert_eq!((place.run("table 3 -o b.txt").err, partials()), ("".into(), 1));
    live.kill();
    place.run("table 3 -o b.txt").ok();
    assert_eq!(place.list("."), ["b.txt"]);
}
