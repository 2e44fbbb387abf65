//! File systems that refuse a call, played by a filter on the command's own system calls.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_long};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use crate::waiting::{Running, until};
use crate::{Place, latrect, ran};

const RENAME: &[c_long] = &[
    #[cfg(target_arch = "x86_64")]
    libc::SYS_rename,
    libc::SYS_renameat,
    libc::SYS_renameat2,
];
const SYNC: &[c_long] = &[libc::SYS_fsync, libc::SYS_fdatasync];
const LOCK: &[c_long] = &[libc::SYS_flock];
const ROWS: &str = "1 0\n2 1\n3 10\n";

/// A command in which each of `calls` fails with `error`, or for 0 succeeds and does nothing.
fn refusing(place: &Place, calls: &[c_long], error: c_int, arguments: &str) -> Command {
    let step = |code: u32, k: u32, jf| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    let mut steps = vec![step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0)];
    for &call in calls {
        steps.push(step(libc::BPF_JMP | libc::BPF_JEQ, call as u32, 1));
        steps.push(step(libc::BPF_RET, libc::SECCOMP_RET_ERRNO | error as u32, 0));
    }
    steps.push(step(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0));
    let install = move || {
        let filter = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
        // SAFETY: the filter outlives the calls.
        let failed = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_u64, 0_u64, 0_u64, 0_u64) != 0
                || libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &filter) != 0
        };
        if failed { Err(std::io::Error::last_os_error()) } else { Ok(()) }
    };
    let mut command = place.command(arguments);
    // SAFETY: `install` takes no lock and allocates nothing.
    unsafe { command.pre_exec(install) };
    command
}

#[test]
fn a_refused_rename_or_sync_costs_nothing() {
    let expected = latrect("table 2000").ok();
    for (calls, error) in [
        (RENAME, libc::EBUSY),
        (RENAME, libc::EPERM),
        (RENAME, libc::EACCES),
        (RENAME, libc::EXDEV),
        (SYNC, libc::ENOTSUP),
        (SYNC, libc::EINVAL),
        (SYNC, libc::ENOTTY),
    ] {
        let place = Place::new();
        place.write("old.txt", "a longer text than the new one");
        for name in ["old.txt", "new.txt"] {
            ran(&mut refusing(&place, calls, error, &format!("table 3 -o {name}"))).ok();
            assert_eq!(place.read(name), ROWS);
        }
        assert_eq!(place.list("."), ["new.txt", "old.txt"]);
        ran(&mut refusing(&place, calls, error, "table 1000 --store s")).ok();
        assert!(ran(&mut refusing(&place, calls, error, "table 2000 --store s")).ok() == expected);
        assert!(!place.list("s").iter().any(|name| name.ends_with(".partial")));
        place.run("verify s").says(0, "all correct");
    }
}

#[test]
fn a_result_that_cannot_be_placed_is_kept_and_named() {
    for (calls, error) in [(RENAME, libc::ENOSPC), (RENAME, libc::EIO), (SYNC, libc::EIO)] {
        let place = Place::new();
        place.write("b.txt", "old");
        let failure = ran(&mut refusing(&place, calls, error, "table 3 -o b.txt")).says(3, "b.txt");
        let kept = failure.err.split_once("kept in ").unwrap().1.trim();
        assert_eq!([place.read(kept), place.read("b.txt")], [ROWS, "old"]);
    }
}

#[test]
fn a_replaced_file_keeps_its_owner_group_and_mode() {
    let place = Place::new();
    let path = place.path("b.txt");
    place.write("b.txt", "old");
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    // Only root may give a file away.
    let _ = std::os::unix::fs::chown(&path, Some(1234), Some(4321));
    let marks = || path.metadata().map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = marks();
    place.run("table 3 -o b.txt").ok();
    assert_eq!((marks(), &*place.read("b.txt")), (before, ROWS));
    ran(&mut refusing(&place, &[libc::SYS_fchown], libc::EPERM, "table 2 -o b.txt")).ok();
    assert_eq!((marks().2, &*place.read("b.txt")), (before.2, "1 0\n2 1\n"));
}

#[test]
fn a_store_without_locks_still_has_one_writer() {
    let place = Place::new();
    let lockless = |error, arguments: &str| {
        refusing(&place, LOCK, error, &format!("{arguments} --store s --memory 100M"))
    };
    for (error, n) in [(libc::ENOSYS, 100), (libc::ENOLCK, 200), (libc::EOPNOTSUPP, 300)] {
        ran(&mut lockless(error, &format!("table {n}"))).says(0, "has no locks");
    }
    let has_claim = || place.list("s").iter().any(|name| name.ends_with(".claim"));
    assert!(!has_claim());
    let mut first =
        Running::start(lockless(libc::ENOSYS, "table 2^26 --from 2^26").stderr(Stdio::null()));
    until("the first run's claim", || has_claim() || first.has_ended());
    let rivals = [lockless(libc::ENOSYS, "table 2^25"), place.command("table 2^25 --store s")]
        .map(|mut rival| ran(rival.args(["--from", "2^25"])));
    first.kill();
    for rival in rivals {
        rival.says(3, "another run is writing");
    }
    // The killed run's claim lapses at once.
    place.write("s/latrect-store", "");
    assert!(ran(&mut lockless(libc::ENOSYS, "table 5000")).ok() == latrect("table 5000").ok());
    assert!(!has_claim());
}

const WRITERS: [(&str, &str); 2] = [
    ("table 2^26 --from 2^26 --store . --memory 100M --threads 1", "table 3 --store ."),
    ("value 2^36 --checkpoint c --threads 1", "value 5 --checkpoint c"),
];

fn claims(place: &Place) -> Vec<String> {
    place.list(".").into_iter().filter(|name| name.ends_with(".claim")).collect()
}

/// Starts a writer, and waits until it has the lock.
fn writing(place: &Place, command: &mut Command) -> Running {
    let mut writer = Running::start(command);
    let has_begun = || ["latrect-store", "c"].iter().any(|name| place.path(name).exists());
    until("the writer's first file", || has_begun() || writer.has_ended());
    writer
}

/// Runs a second writer, which has little to do.
fn gets_in(place: &Place, command: &mut Command) -> bool {
    // Writing either file anew takes the lock.
    place.write("latrect-store", "");
    std::fs::remove_file(place.path("c")).ok();
    let ran = ran(command);
    let is_kept_out = ran.err.contains("another run is writing");
    assert!(is_kept_out || ran.status == 0, "{ran:?}");
    !is_kept_out
}

#[test]
fn a_lock_that_is_always_granted_still_leaves_one_writer() {
    for (long, short) in WRITERS {
        let place = Place::new();
        let granted = |arguments| refusing(&place, LOCK, 0, arguments);
        let mut first = writing(&place, &mut granted(long));
        assert!(!gets_in(&place, &mut granted(short)));
        assert!(!gets_in(&place, &mut place.command(short)) && !first.has_ended());
        // Until it is waited for, the killed writer is a zombie.
        place.shell(&format!("kill -KILL {}", first.id())).ok();
        let status = || std::fs::read_to_string(format!("/proc/{}/status", first.id())).unwrap();
        until("a zombie", || status().contains("zombie") && status().contains("Threads:\t1\n"));
        assert!(gets_in(&place, &mut granted(short)) && claims(&place).is_empty());
    }
}

#[test]
fn a_killed_writers_claim_lapses_whoever_has_its_process_id() {
    for (long, short) in WRITERS {
        for calls in [LOCK, &[]] {
            let place = Place::new();
            let first = writing(&place, &mut refusing(&place, calls, 0, long));
            let id = format!(".{}.", first.id());
            first.kill();
            let claim = claims(&place).remove(0);
            let reused = claim.replacen(&id, ".1.", 1);
            std::fs::rename(place.path(&claim), place.path(&reused)).unwrap();
            assert!(gets_in(&place, &mut refusing(&place, calls, 0, short)));
        }
    }
}

#[test]
fn a_run_that_ends_at_once_withdraws_its_claim() {
    let place = Place::new();
    // Nothing reads the rows, so the run is still printing them when the signal comes.
    let line = "mkfifo p; exec 3<>p; $0 table 5e4 --store s >p & read -n1 <&3; kill $!; wait $!";
    place.shell(line).says(143, "interrupted");
    assert!(!place.list("s").iter().any(|name| name.ends_with(".claim")));
}

#[test]
fn a_file_system_that_reports_no_sizes_takes_a_store() {
    let place = Place::new();
    let on_ramfs = |line| {
        place.shell(&format!("mkdir -p r; unshare -rm sh -c \"mount -t ramfs none r && {line}\""))
    };
    // Not every system lets its users mount.
    if on_ramfs("true").status == 0 {
        assert_eq!(on_ramfs("$0 table 3 --store r/s").says(0, "reports no sizes").out, ROWS);
    }
}

#[test]
fn a_writer_that_has_lost_its_claim_stops_before_it_writes_again() {
    for (long, _) in WRITERS {
        let place = Place::new();
        let mut command = refusing(&place, LOCK, 0, long);
        let writer = writing(&place, command.env("LATRECT_CHECKPOINT_SECONDS", "0.05"));
        // This is what a writer on another host does to a claim that has lapsed.
        let lines = "kill -STOP $1; rm .*.claim; ls >&2; kill -CONT $1"
            .replace("$1", &writer.id().to_string());
        let before = place.shell(&lines).err;
        writer.finish().says(3, "lost its claim");
        // One file may have been on its way.
        assert!(place.shell("ls").ok().lines().filter(|name| !before.contains(name)).count() <= 1);
    }
}

#[test]
fn a_checkpoint_whose_copying_fails_is_never_emptied() {
    let place = Place::new();
    place.run("value 2^16 --checkpoint c").ok();
    let (before, copies) = (place.read("c"), [libc::SYS_copy_file_range]);
    // To a rename this error is a refusal, and to a copy a failure.
    let (calls, arguments) = ([RENAME, &copies].concat(), "value 2^16 --checkpoint c --check");
    ran(&mut refusing(&place, &calls, libc::EBUSY, arguments)).says(3, "kept in");
    assert_eq!(place.read("c"), before);
    // No computation fits this memory, so the second route comes from the kept copy.
    place.run(&format!("{arguments} --memory 1")).says(0, "check passed");
    assert_eq!(place.list("."), ["c"]);
}
