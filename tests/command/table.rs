use std::collections::HashMap;

use crate::{Place, data_lines, latrect, published, ran};

const ENGINES: [&str; 2] = ["staircase", "sieve"];

/// A rectangle is two diagonals with the same midpoint and the same length.
fn count_by_geometry(n: i64) -> u64 {
    let mut diagonals = HashMap::new();
    let (mut count, points) =
        (0, (0..n * n).map(|index| (index / n, index % n)).collect::<Vec<_>>());
    for (index, (x, y)) in points.iter().enumerate() {
        for (u, v) in &points[..index] {
            let alike =
                diagonals.entry((x + u, y + v, (x - u).pow(2) + (y - v).pow(2))).or_insert(0);
            count += *alike;
            *alike += 1;
        }
    }
    count
}

#[test]
fn both_engines_match_the_geometry() {
    let expected: String = (1..=30).map(|n| format!("{n} {}\n", count_by_geometry(n))).collect();
    for engine in ENGINES {
        assert_eq!(latrect(&format!("table 30 --engine {engine}")).ok(), expected);
    }
}

#[test]
fn every_sequence_matches_the_oeis() {
    for (name, number) in
        [("rectangles", "085582"), ("oblique", "113751"), ("nonsquare-quarter", "122225")]
    {
        let lines = data_lines(&format!("b{number}.txt"));
        let last = lines.last().unwrap().split(' ').next().unwrap();
        for (sequence, engine) in [
            (name.to_owned(), "auto"),
            (format!("A{number}"), "staircase"),
            (format!("a{number}"), "sieve"),
        ] {
            let table =
                latrect(&format!("table {last} --sequence {sequence} --engine {engine}")).ok();
            assert_eq!(table, lines.join("\n") + "\n");
        }
    }
}

fn assert_published(table: &str, top: u32) {
    let values: Vec<&str> = table.lines().collect();
    (1..=top).for_each(|k| assert_eq!(values[(1 << k) - 1], published(k)));
}

#[test]
fn formats_ranges_and_moduli() {
    for (arguments, expected) in [
        ("table 4 --from 3", "3 10\n4 44\n"),
        ("table 3..2^2", "3 10\n4 44\n"),
        ("kernels 5..5", "m,h,c,X,Y\n5,1,1,8,4\n"),
        ("table 4 --from 3 --format plain", "10\n44\n"),
        ("table 4 --from 3 --format csv", "n,value\n3,10\n4,44\n"),
        ("table 3 --from 3 --format jsonl", "{\"n\":3,\"value\":\"10\"}\n"),
        ("table 1 --from 0", "0 0\n1 0\n"),
        ("table 0", ""),
        ("table 0 --format csv --check", ""),
        ("table 2 --sequence A122225", ""),
        ("table 6 --from 4 --mod 6", "4 2\n5 4\n6 1\n"),
        ("table 6 --from 6 --mod 2", "6 1\n"),
        ("table 6 --from 6 --mod 2^521-1", "6 313\n"),
        ("table 2^16 --from 65,536 --mod 2**64 --format plain", "16736166589310087768\n"),
        ("--threads 3 table 2^2+1 --from 0.5e1 --quiet", "5 130\n"),
        ("kernels 7 --from 4", "m,h,c,X,Y\n4,0,0,2,0\n5,1,1,8,4\n6,0,0,4,0\n7,2,4,14,16\n"),
    ] {
        let ran = latrect(arguments);
        assert_eq!((ran.status, &*ran.out, &*ran.err), (0, expected, ""), "{arguments}");
    }
}

#[test]
fn remarks_go_to_standard_error() {
    let ran = latrect("table 3 --time --check").says(0, "time: ").says(0, "check passed");
    assert_eq!(ran.out, "1 0\n2 1\n3 10\n");
}

#[test]
fn an_output_file_replaces_the_old_one() {
    let place = Place::new();
    place.write("b.txt", "old");
    assert_eq!(place.run("table 20000 -o b.txt").ok(), "");
    assert_eq!(place.read("b.txt"), place.run("table 20000 --threads 1").ok());
    assert_eq!(place.list("."), ["b.txt"]);
}

#[cfg(unix)]
#[test]
fn an_output_link_stays_a_link() {
    let place = Place::new();
    place.shell("ln -s target.txt link.txt && $0 table 2 -o link.txt && test -L link.txt").ok();
    assert_eq!(place.read("target.txt"), "1 0\n2 1\n");
}

#[test]
fn help_leads_with_examples_and_the_manuals_cover_every_command() {
    let (man, completions) = (latrect("man").ok(), latrect("completions bash").ok());
    assert!(latrect("--help").ok().starts_with("Examples:"));
    for command in ["table", "value", "verify", "kernels", "remainder", "plot", "draw"] {
        assert!(latrect(&format!("{command} --help")).ok().starts_with("Examples:"));
        assert!(
            man.contains(&format!("LATRECT {}", command.to_uppercase()))
                && completions.contains(command)
        );
    }
    assert!(man.contains(r"\-\-store") && completions.contains("--store"));
}

#[test]
fn a_list_is_one_line() {
    assert_eq!(latrect("table 5 --format list").ok(), "0, 1, 10, 44, 130\n");
    assert_eq!(latrect("table 4 --from 4 --format list").ok(), "44\n");
    assert_eq!(latrect("table 0 --format list").ok(), "");
    let [plain, list] = ["plain", "list"]
        .map(|format| latrect(&format!("table 1e5 --from 7 --format {format}")).ok());
    let place = Place::new();
    place.write("t", &list);
    place.run("verify t").says(0, "n = 7..100000: all correct");
    assert!(list == plain.trim_end().replace('\n', ", ") + "\n");
}

mod slow {
    use super::*;

    #[test]
    fn every_back_end_gives_the_published_powers_of_two() {
        let mut back_ends = 0;
        for isa in ["portable", "avx2", "avx512", "neon"] {
            let run =
                |arguments: &str| ran(Place::new().command(arguments).env("LATRECT_ISA", isa));
            if run("table 1").status == 2 {
                run("table 1").says(2, "not a back end of this processor");
                continue;
            }
            assert_published(&run("table 2^15 --format plain --engine staircase").ok(), 15);
            assert_published(&run("table 2^20 --format plain --engine sieve").ok(), 20);
            back_ends += 1;
        }
        assert!(back_ends > 0);
    }

    #[test]
    fn larger_tables_give_the_published_powers_of_two() {
        for (k, engine) in [(18, "staircase"), (23, "sieve")] {
            let last =
                latrect(&format!("table 2^{k} --from 2^{k} --format plain --engine {engine}")).ok();
            assert_eq!(last.trim(), published(k));
        }
    }
}
