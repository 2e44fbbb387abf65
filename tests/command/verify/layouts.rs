//! What `verify` reads, and what it refuses.

use super::verify;
use crate::{Place, data, latrect};

#[test]
fn each_sample_gets_its_result() {
    let (place, samples) = (Place::new(), std::fs::read_to_string(data("layouts.txt")).unwrap());
    for sample in samples.replace('\r', "").split("\n=== ").skip(1) {
        let (head, contents) = sample.split_once('\n').unwrap();
        let (result, flags) = head.split_once(" | ").unwrap_or((head, ""));
        let (status, text) = result.split_once(' ').unwrap();
        let text = text.parse().map_or(text.into(), |count: u32| format!("checked {count} value"));
        place.write("t", format!("{contents}\n"));
        println!("{sample}");
        place.run(&format!("verify t --threads 1 {flags}")).says(status.parse().unwrap(), &text);
    }
}

#[test]
fn colour_codes_are_refused_and_shown_as_text() {
    verify("t", "1 0\n\x1b[2A2 1\n").says(2, r#"The line is "\u{1b}[2A2 1""#);
}

#[test]
fn a_refusal_shows_a_late_line_too() {
    verify("t", latrect("table 9000").ok() + "9001 ?\n").says(2, r#"The line is "9001 ?""#);
}

#[test]
fn the_flag_wins_over_the_label_and_the_label_over_the_name() {
    let place = Place::new();
    place.write("b122225.txt", "A113751: 0, 0, 1, 8\n");
    place
        .run("verify b122225.txt")
        .says(0, "values of A113751")
        .says(0, "the file's name says A122225, but line 1 says A113751, which was used");
    place.run("verify b122225.txt --sequence rectangles").says(1, "values of A085582");
}

#[test]
fn a_file_named_for_another_sequence_is_refused_by_that_name() {
    let place = Place::new();
    for name in ["b000290.txt", "A000290.seq", "my-a000290_1.txt.gz"] {
        place.write(name, "1 0\n2 1\n");
        place.run(&format!("verify {name}")).says(2, "name says A000290");
        place.run(&format!("verify {name} --sequence rectangles")).says(0, "all correct");
    }
    verify("b000290.txt", "1 -1\n").says(2, "name says A000290");
    verify("b000290.txt", "A085582: 0, 1, 10\n").says(0, "all correct");
    verify("data100000.txt", "1 0\n2 1\n").says(0, "all correct");
}

#[test]
fn what_is_no_text_of_terms_is_named() {
    let tar = [&b"terms.txt"[..], &[0; 248], b"ustar\x0000", &[0; 247], b"1 0\n"].concat();
    for (contents, name) in [
        (&b"PK\x03\x04\x14\0"[..], "zip archive or a spreadsheet"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "spreadsheet"),
        (b"\n<!doctype HTML><p>0, 1, 10", "HTML page"),
        (&tar, "binary data such as an archive"),
    ] {
        verify("t", contents).says(2, name);
    }
}

mod slow {
    use super::*;

    #[test]
    fn deep_nesting_and_huge_lines_are_refused() {
        for (start, unit) in [("", "{\"a\":"), ("", "1"), ("{\"a\":\"", "x,")] {
            let ran = verify("t", start.to_owned() + &unit.repeat(600_000));
            assert!(ran.status == 2 && ran.err.contains("limit"), "{ran:?}");
        }
        verify("t", "[".repeat(200_000)).says(2, "cut short");
        verify("t", "title\n".repeat(20_000)).says(2, "limit");
    }

    #[test]
    fn a_long_line_is_streamed() {
        let (place, table) = (Place::new(), latrect("table 150000").ok());
        let rows = || table.lines().map(|row| row.split_once(' ').unwrap());
        let joined =
            |row: fn((&str, &str)) -> String| rows().map(row).collect::<Vec<_>>().join(",");
        let (indices, values) = (joined(|(n, _)| n.into()), joined(|(_, value)| value.into()));
        for text in [
            format!("[{values}]"),
            format!("[{}]", joined(|(n, value)| format!(r#"{{"n":{n},"value":{value}}}"#))),
            format!(r#"{{"n":[{indices}],"value":[{values}]}}"#),
        ] {
            place.write("t", text);
            place.run("verify t --threads 1").says(0, "n = 1..150000: all correct");
        }
    }
}
