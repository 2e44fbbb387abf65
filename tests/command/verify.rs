mod layouts;
mod round_trip;

use crate::{Place, Ran, data, latrect, published, ran};

fn verify(name: &str, contents: impl AsRef<[u8]>) -> Ran {
    let place = Place::new();
    place.write(name, contents);
    place.run(&format!("verify {name}"))
}

/// The rows of a table, each changed by `row(n, value)`.
fn rewritten(arguments: &str, row: impl Fn(u64, &str) -> String) -> String {
    let table = latrect(arguments).ok();
    table
        .lines()
        .map(|line| line.split_once(' ').unwrap())
        .map(|(n, value)| row(n.parse().unwrap(), value) + "\n")
        .collect()
}

#[test]
fn the_published_files_are_right_and_strict() {
    for name in ["b085582.txt", "b113751.txt", "b122225.txt", "values_up_to_1000.absbp.xz"] {
        let ran = ran(Place::new().command("verify").arg(data(name))).says(0, "all correct");
        assert_eq!(ran.err, "");
    }
}

#[test]
fn standard_input_is_read_too() {
    let packed = std::fs::File::open(data("values_up_to_1000.absbp.xz")).unwrap();
    ran(Place::new().command("verify -").stdin(packed)).says(0, "checked 1000 values");
}

#[test]
fn everything_that_table_writes_is_read() {
    let place = Place::new();
    for format in ["bfile", "plain", "csv", "jsonl"] {
        for sequence in ["rectangles", "oblique", "nonsquare-quarter"] {
            for (from, last) in [(3, 4), (5, 5), (5, 40), (700, 705), (29_000, 30_000)] {
                let from = if from == 3 { String::new() } else { format!("--from {from}") };
                place
                    .run(&format!(
                        "table {last} {from} --format {format} --sequence {sequence} -o t"
                    ))
                    .ok();
                let ran = place.run(&format!("verify t --sequence {sequence}"));
                assert_eq!(ran.says(0, &format!("..{last}: all correct")).err, "");
            }
        }
    }
}

#[test]
fn sparse_and_unordered_rows_are_all_checked() {
    let sparse: String =
        [3, 22, 1, 10, 10].map(|k| format!("{} {}\n", 1 << k, published(k))).concat();
    verify("t", &sparse).says(0, "checked 5 values");
    verify("t", latrect("table 3000").ok() + &sparse + "5000000 7\n")
        .says(1, "line 3006: n = 5000000: found 7, expected");
}

#[test]
fn a_wrong_value_is_named_with_its_line() {
    let ran = verify("t", "# terms\n1 0\n2 1\n3 11\n4 44\n5 131\n");
    let expected = "line 4: n = 3: found 11, expected 10\nline 6: n = 5: found 131, expected 130\n\
                    checked 5 values of A085582 (rectangles), n = 1..5: 2 wrong\n";
    assert_eq!((ran.status, &*ran.out), (1, expected));
}

#[test]
fn shifted_indices_are_diagnosed() {
    for arguments in ["table 40 --from 2", "table 200020 --from 200000"] {
        verify("t", rewritten(arguments, |n, value| format!("{} {value}", n - 1)))
            .says(1, "line 1: the indices are shifted by one")
            .says(1, "n + 1");
        verify("t", rewritten(arguments, |n, value| format!("{} {value}", n + 1))).says(1, "n - 1");
    }
    verify("t", "1, 10, 44, 130, 313, 640").says(1, "shifted by one");
}

#[test]
fn another_sequence_is_diagnosed() {
    for sequence in ["oblique", "nonsquare-quarter"] {
        for format in ["bfile", "plain"] {
            let table = latrect(&format!("table 50 --sequence {sequence} --format {format}")).ok();
            verify("t", table).says(1, &format!("--sequence {sequence}"));
        }
    }
    verify("b113751.txt", latrect("table 50").ok())
        .says(1, "line 2: these values belong to A085582");
}

#[test]
fn spreadsheet_rounding_is_diagnosed() {
    let zeroed = rewritten("table 9000", |n, value| {
        format!("{n},{:0<width$.15}", value, width = value.len())
    });
    verify("t.csv", zeroed).says(1, "a spreadsheet rounded");
    verify("t.csv", "1,0\n2,1\n5400,1.23457E+15\n")
        .says(2, "t.csv: line 3: \"1.23457E+15\" was rounded");
}

#[test]
fn a_file_with_no_values_is_refused() {
    for contents in ["", "\n\n", "# nothing yet\n", "n,value\n", "[]"] {
        verify("t", contents).says(2, "holds no values");
    }
}

#[test]
fn only_a_b_file_is_held_to_the_strict_format() {
    for (contents, warning) in [
        ("1 0\r\n2 1\r\n", "line 1 ends in CR or CRLF, not LF (2 lines in all)"),
        ("1 0\n2 1", "line 2 has no line end"),
        ("\u{feff}1 0\n", "byte-order mark"),
        ("# café\n1 0\n", "outside ASCII"),
        ("1 0\n2\t1\n3 10\n", "line 2 is not n, one space and the value"),
        ("1 0\n3 10\n", "line 2 has an index that does not rise by one"),
        ("2 1\n", "does not start at the sequence's first index"),
        ("1 0\n2 01\n", "leading zero"),
        ("1 0\n02 1\n", "leading zero"),
    ] {
        assert_eq!(verify("b085582.txt", contents).says(0, warning).err.lines().count(), 1);
        assert_eq!(verify("terms.txt", contents).says(0, "all correct").err, "");
    }
}

#[test]
fn a_store_is_verified_as_the_sequence_asked_for() {
    let place = Place::new();
    place.run("table 100 --store s").ok();
    place.run("verify s --sequence oblique").says(0, "values of A113751 (oblique), n = 1..");
    place.run("verify s --sequence A122225").says(0, "(nonsquare-quarter), n = 3..");
    place.run("verify s --offset 1").says(2, "are for files");
}

#[test]
fn several_files_each_get_a_result_and_the_worst_status() {
    let place = Place::new();
    place.write("right", latrect("table 3000").ok() + &format!("1048576 {}\n", published(20)));
    place.write("b113751.txt", "1 0\n2 0\n3 1\n");
    place.write("wrong", "0, 1, 11\n");
    place.write("junk", "1 0\noops 7\n");
    place.run("table 7 --store s").ok();
    let alone = |name: &str| {
        let out = place.run(&format!("verify {name}")).out;
        out.lines().map(|line| format!("{name}: {line}\n")).collect::<String>()
    };
    for (names, status) in [("right s b113751.txt right", 0), ("wrong b113751.txt right", 1)] {
        let ran = place.run(&format!("verify {names}"));
        assert_eq!((ran.status, ran.out), (status, names.split(' ').map(alone).collect()));
    }
    let ran =
        place.run("verify junk missing wrong").says(2, "junk: line 2").says(2, "read missing");
    assert_eq!(ran.out, format!("junk: not checked\nmissing: not checked\n{}", alone("wrong")));
    let many = place.run(&format!("verify {}", "b113751.txt ".repeat(300))).ok();
    assert_eq!(many, alone("b113751.txt").repeat(300));
    place.run("verify - -").says(2, "only once");
}

#[cfg(target_os = "linux")]
mod slow {
    use super::*;

    #[test]
    fn endless_input_is_refused() {
        let place = Place::new();
        place.run("verify /dev/zero").says(2, "binary data");
        place.shell("$0 verify - < <(yes '')").says(2, "no value has come");
        place.shell("$0 verify - < <(yes 1 0)").says(2, "out of order");
        place
            .shell("$0 verify - --memory 100M < <(yes 1 | tr -d '\\n')")
            .says(2, "longer than the limit");
    }
}
