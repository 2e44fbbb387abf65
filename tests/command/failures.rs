use crate::{Place, latrect, ran};

#[test]
fn bad_arguments_exit_2_with_their_cause() {
    for (arguments, cause) in [
        ("table -5", "negative"),
        ("table abc", "such as"),
        ("table 1.5", "whole"),
        ("table 1e30", "2^35"),
        ("table 2^35+1", "2^35"),
        ("table 2^999999999", "too large"),
        ("table 5 --from 6", "above N"),
        ("table 5 --from -1", "negative"),
        ("table 5 --mod 0", "at least 2"),
        ("table 5 --mod 1", "at least 2"),
        ("table 5 --threads 0", "at least 1"),
        ("table 5 --memory lots", "such as"),
        ("table 5 --sequence squares", "choose from"),
        ("table 5 --engine fast", "choose from"),
        ("table 2^31 --engine staircase", "use the sieve"),
        ("table 2^30 -o missing/b.txt", "cannot write missing/b.txt"),
        ("table 2^30 -o .", "cannot write"),
        ("value 2^48+1", "2^48"),
        ("value 5 -1", "negative"),
        ("value 5 --store missing", "no store"),
        ("verify missing.txt", "cannot read missing.txt"),
        ("plot 1 -o a.png", "at least 2"),
        ("plot 2^30 -o a.jpg", ".svg or .png"),
        ("plot 99 --spectrum -o a.png", "at least 100"),
        ("draw 31 -o a.svg", "limit"),
        ("draw 3 -o a.pdf", ".svg or .png"),
        ("draw 3 --size 99 -o a.png", "100 to 16384"),
        ("plot 9 --size 800x2^40 -o a.png", "100 to 16384"),
    ] {
        assert_eq!(latrect(arguments).says(2, cause).out, "");
    }
    ran(Place::new().command("table 5").env("LATRECT_ISA", "sse")).says(2, "LATRECT_ISA=sse");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_exits_3_and_keeps_the_old_file() {
    let place = Place::new();
    place.shell("$0 table 100 > /dev/full").says(3, "No space left");
    place.run("table 100 -o /dev/full").says(3, "No space left");
    place.write("b.txt", "old");
    place.shell("ulimit -f 10; $0 table 1e5 -o b.txt").says(3, "cannot write b.txt");
    assert_eq!((place.read("b.txt"), place.list(".")), ("old".into(), vec!["b.txt".into()]));
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let ran = Place::new().shell("$0 table 1e6 | head -2");
    assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "1 0\n2 1\n", ""));
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_the_run_and_leaves_no_file() {
    for (signal, status) in [("INT", 130), ("TERM", 143)] {
        let place = Place::new();
        // Without job control, the shell starts background jobs with SIGINT ignored.
        let line = format!(
            "set -m; $0 table 2^25 -o b.txt & until ls -A | grep -q partial; do sleep 0.02; done; sleep 0.05; kill -{signal} $!; wait $!"
        );
        place.shell(&line).says(status, "interrupted");
        assert!(place.list(".").is_empty());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn no_command_starts_threads_beyond_its_own() {
    let place = Place::new();
    place.run("table 5000 --store s -o b.txt").ok();
    for arguments in [
        "value 1000",
        "value 1000 --store s",
        "table 9000 --check --store s",
        "table 100 --engine staircase",
        "kernels 100",
        "verify b.txt",
        "verify s",
        "plot 100 -o a.svg",
        "plot 100 --spectrum -o a.svg",
    ] {
        let line = format!("ulimit -v 400000; RAYON_NUM_THREADS=256 $0 {arguments} --threads 1");
        place.shell(&line).ok();
    }
}

#[test]
fn the_help_gives_the_statuses_of_damaged_and_locked_stores() {
    let help = latrect("--help").ok().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(help.contains("a damaged store") && help.contains("locked by another run"));
}

mod slow {
    use super::*;

    #[test]
    fn a_run_too_large_for_the_memory_says_what_would_do() {
        for arguments in [
            "table 2^20 --from 2^20",
            "table 2^14 --engine staircase",
            "value 2^22",
            "table 2^20 --from 2^20 --store s",
        ] {
            let refusal = latrect(&format!("{arguments} --memory 1M")).says(3, "needs at least ");
            let needed =
                refusal.err.split("at least ").nth(1).unwrap().split(" of memory").next().unwrap();
            let tight = latrect(&format!("{arguments} --memory {}", needed.replace(' ', ""))).ok();
            assert_eq!(tight, latrect(arguments).ok());
        }
        latrect("table 2^30 --engine staircase --memory 64G").says(3, "GiB of memory");
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn an_address_space_limit_is_heeded() {
        let place = Place::new();
        place
            .shell("ulimit -v 1000000; $0 table 2^23 --engine staircase --threads 2")
            .says(3, "needs at least");
        let limited =
            place.shell("ulimit -v 400000; $0 table 2^22 --from 2^22 --format plain --threads 2");
        assert_eq!(limited.ok().trim(), crate::published(22));
    }

    #[cfg(unix)]
    #[test]
    fn a_store_needs_fewer_descriptors_than_threads() {
        let place = Place::new();
        for (n, descriptors) in [("4e6", 64), ("4.1e6", 24)] {
            let arguments = format!("table {n} --from {n} --format plain --threads 64 --store s");
            let limited = place.shell(&format!("ulimit -n {descriptors}; $0 {arguments}"));
            assert_eq!(limited.ok(), latrect(&format!("value {n}")).ok());
        }
        place
            .shell("ulimit -n 10; $0 table 4.1e6 --from 2e6 --store s --threads 64 >/dev/null")
            .ok();
    }
}
