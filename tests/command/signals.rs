//! Which signals end a run, and how soon.

use crate::Place;

/// Defines `alive`, which says whether the last background job outlives a short wait, and `await`,
/// which waits for a file.
const TOOLS: &str = r#"
alive() { sleep $1; if kill -0 $! 2>&-; then echo alive; else echo ended; fi; }
await() { until ls -AR | grep -q "$1"; do sleep 0.01; done; }
"#;
/// A store whose marker is a pipe holds a run up for ever, with work to save.
const STUCK: &str =
    "mkdir s; mkfifo s/latrect-store; $0 table 9 --store s -o b.txt & await partial; sleep 0.1";

fn script(place: &Place, lines: &str) -> String {
    place.shell(&format!("{TOOLS}{lines}; kill -KILL $! 2>&-; wait $!; echo $?")).ok()
}

#[test]
fn ignored_signals_stay_ignored() {
    for (ignored, heard, status) in
        [("HUP", "TERM", 143), ("INT", "TERM", 143), ("TERM", "HUP", 129), ("USR1", "TERM", 143)]
    {
        let lines = format!(
            "trap '' {ignored}; $0 table 2^26 --from 2^26 --threads 1 -o b.txt & await partial
             kill -{ignored} $!; alive 0.2; kill -{heard} $!; timeout 9 tail -s0.02 --pid $! -f /dev/null"
        );
        assert_eq!(script(&Place::new(), &lines), format!("alive\n{status}\n"), "{ignored}");
    }
}

#[test]
fn a_full_standard_error_does_not_hold_up_the_end() {
    for store in ["", "--store s"] {
        let lines = format!(
            "mkfifo full; exec 3<>full; dd if=/dev/zero of=full oflag=nonblock 2>/dev/null
             $0 table 2^25 --from 2^25 --memory 500M -o b.txt {store} 2>full & await partial
             sleep 0.1; kill $!; timeout 9 tail -s0.02 --pid $! -f /dev/null"
        );
        assert_eq!(script(&Place::new(), &lines), "143\n", "{store}");
    }
}

#[test]
fn a_signal_ends_the_run_by_itself_and_leaves_no_file() {
    for signal in ["USR1", "USR2", "XCPU", "ALRM", "TERM", "HUP"] {
        let place = Place::new();
        let lines = format!(
            "ulimit -c 0; $0 table 2^26 --from 2^26 --threads 1 -o b.txt --status & await partial
             sleep 0.05; kill -{signal} $!; wait $!; kill -l $?"
        );
        let ran = place.shell(&format!("{TOOLS}{lines}")).says(0, "so far, stopped\n");
        assert_eq!(ran.out.trim(), signal);
        assert!(place.list(".").is_empty());
    }
}

#[test]
fn ctrl_c_ends_a_shells_loop() {
    for saved in ["", "--store s"] {
        let place = Place::new();
        place.write("loop", format!("for n in 2^26 5; do $1 table $n -o b.txt {saved}; done"));
        // A terminal signals the whole group of the job.
        let lines = "set -m; bash loop $0 & await partial; kill -INT -$!; wait $!; echo $?";
        assert_eq!(place.shell(&format!("{TOOLS}{lines}")).out, "130\n");
        assert!(!place.path("b.txt").exists());
    }
}

#[test]
fn a_containers_first_process_exits_with_128_plus_the_signal() {
    // Not every system lets its users have namespaces.
    if Place::new().shell("unshare -rpf true").status != 0 {
        return;
    }
    for (signal, number) in [("USR1", libc::SIGUSR1), ("TERM", libc::SIGTERM)] {
        let lines = format!(
            "unshare -rpf $0 table 2^26 -o b.txt & await partial
             kill -{signal} $(cat /proc/$!/task/$!/children); wait $!"
        );
        Place::new().shell(&format!("{TOOLS}{lines}")).says(128 + number, "interrupted");
    }
}

#[test]
fn a_closed_pipe_tells_of_the_check_that_it_prevented() {
    for command in ["table", "kernels", "remainder"] {
        let ran = Place::new().shell(&format!("$0 {command} 1e5 --check | head -1"));
        ran.says(0, "the check did not run");
    }
    assert_eq!(Place::new().shell("$0 table 1e5 | head -1").err, "");
}

mod slow {
    use super::*;

    #[test]
    fn a_warning_saves_the_work() {
        let place = Place::new();
        let lines = "$0 table 2^24 --from 2^24 --store s --memory 100M --status & await seg
                     kill -USR1 $!; wait $!; kill -l $?";
        let ran = place.shell(&format!("{TOOLS}{lines}")).says(0, "so far, stopped\n");
        assert_eq!(ran.out, "USR1\n");
        assert!(place.list("s").iter().any(|name| name.ends_with(".ckpt")));
    }

    #[test]
    fn the_kernels_repeats_of_sigxcpu_do_not_cut_the_saving_short() {
        let lines = format!(
            "ulimit -c 0; {STUCK}; kill -XCPU $!; sleep 1; kill -XCPU $!; alive 0.3; kill $!; alive 1"
        );
        let ended_by_it = 128 + libc::SIGXCPU;
        assert_eq!(script(&Place::new(), &lines), format!("alive\nended\n{ended_by_it}\n"));
    }

    #[test]
    fn a_doubled_signal_leaves_a_checkpoint() {
        let place = Place::new();
        let lines = "$0 table 2^24 --from 2^24 --store s --memory 100M & await seg
                     kill $!; sleep 0.001; kill $!; wait $!";
        place.shell(&format!("{TOOLS}{lines}")).says(143, "interrupted");
        assert!(place.list("s").iter().any(|name| name.ends_with(".ckpt")));
    }

    #[test]
    fn only_a_later_signal_cuts_the_saving_short() {
        let lines = format!("{STUCK}; kill $!; sleep 0.05; kill $!; alive 1.5; kill $!; alive 1");
        let place = Place::new();
        assert_eq!(script(&place, &lines), "alive\nended\n143\n");
        assert_eq!(place.list("."), ["s"]);
    }
}
