//! What Windows leaves to the program, or reports in its own way.

use crate::{Place, ran};

#[test]
fn verify_expands_wildcards() {
    let place = Place::new();
    std::fs::create_dir(place.path("more")).unwrap();
    for name in ["b.txt", "A[1].TXT", "more/c.txt"] {
        place.write(name, "1 0\n2 1\n3 10\n");
    }
    for name in ["wrong.csv", ".hidden.txt", "2x3"] {
        place.write(name, "1 0\n2 1\n3 11\n");
    }
    let checked = |arguments: &str| -> Vec<String> {
        let report = place.run(arguments).ok();
        let mut names: Vec<_> =
            report.lines().map(|line| line.split_once(": ").unwrap().0.into()).collect();
        names.dedup();
        names
    };
    assert_eq!(checked("verify *.txt"), ["A[1].TXT", "b.txt"]);
    assert_eq!(checked(r"-q verify m*\?.txt a[1]*"), [r"more\c.txt", "A[1].TXT"]);
    assert_eq!(checked(r"verify *\c.txt b.txt"), [r"more\c.txt", "b.txt"]);
    let whole = place.path("*.txt");
    ran(place.command("verify").arg(whole)).says(0, &place.path("b.txt").display().to_string());
    place.run("verify *.*").says(1, "wrong.csv");
    place.run("verify *.json").says(2, "*.json");
    // Elsewhere a star belongs to a number.
    assert_eq!(place.run("value 2**3").ok(), place.run("value 8").ok());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for arguments in ["table 1e5", "value 5", "--help", "man"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = ran(Place::new().command(arguments).stdout(writer));
        assert_eq!((run.status, &*run.err), (0, ""), "{arguments}");
    }
}
