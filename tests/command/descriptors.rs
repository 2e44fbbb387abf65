//! Standard streams that are closed, and `-o` on what the shell has opened.

use crate::Place;

#[test]
fn results_that_cannot_be_written_exit_3() {
    let place = Place::new();
    for arguments in ["table 3", "table 3 --store s", "value 2^40", "kernels 3", "man", "--version"]
    {
        for redirection in ["1</dev/null", ">&-", "<&- >&-"] {
            let line = format!("$0 {arguments} {redirection}");
            place.shell(&line).says(3, "cannot write to standard output");
        }
    }
    place.shell("$0 --help >/dev/full").says(3, "No space left");
    place.shell("$0 table 3 1<>/dev/null").ok();
}

#[test]
fn closed_streams_that_carry_no_result_do_no_harm() {
    let place = Place::new();
    for redirection in ["<&- >&- 2>&-", "2< <(sleep 2 2>&-)"] {
        place.shell(&format!("$0 table 3 --check --store s -o b.txt {redirection}")).ok();
        assert_eq!(place.read("b.txt") + &place.read("s/latrect-lock"), "1 0\n2 1\n3 10\n");
    }
}

#[test]
fn a_descriptor_is_written_through_under_any_of_its_names() {
    let place = Place::new();
    place.shell("ln -s /dev/stderr link; ln -s /dev/fd folder").ok();
    for name in [
        "/dev/stdout",
        "/dev/stderr",
        "/dev/./stdout",
        "/dev/fd/1",
        "/dev/fd/7",
        "/proc/self/fd/7",
        "/proc/thread-self/fd/2",
        "/proc/$$/fd/7",
        "link",
        "folder/7",
        "log",
    ] {
        place.shell(&format!("{{ echo a; $0 table 2 -o {name}; echo z; }} >log 2>&1 7>&1")).ok();
        assert_eq!(place.read("log"), "a\n1 0\n2 1\nz\n", "{name}");
    }
    place.shell("{ echo a >&7; $0 table 1 -o folder/7; echo z >&7; } 7>log").ok();
    assert_eq!(place.read("log"), "a\n1 0\nz\n");
}

#[test]
fn a_descriptor_that_was_not_given_for_writing_is_refused() {
    let place = Place::new();
    place.write("input", "old");
    for rest in ["/dev/stdin <input", "/dev/fd/7 7<input", "/dev/fd/3 3>&-", "/dev/stdout >&-"] {
        place.shell(&format!("$0 table 2 -o {rest}")).says(2, "cannot write");
        assert_eq!(place.read("input"), "old");
    }
}
