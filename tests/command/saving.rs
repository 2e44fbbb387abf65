//! Finished results outlast the files that cannot be written.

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
