//! What the name of an output file decides, and the formats of `value`.

use crate::{Place, latrect};

#[test]
fn a_number_in_the_name_gives_the_sequence() {
    let place = Place::new();
    for (arguments, name, expected) in [
        ("table 4..5", "b113751.txt", "4 8\n5 30\n"),
        ("table 4..5 --sequence oblique", "B113751", "4 8\n5 30\n"),
        ("table 3", "b122225.txt", "3 1\n"),
        ("table 5..5", "my-A113751.csv", "n,value\n5,30\n"),
        ("value 5 4", "b113751.txt", "5 30\n4 8\n"),
    ] {
        place.run(&format!("{arguments} -o {name}")).ok();
        assert_eq!(place.read(name), expected);
        place.run(&format!("verify {name}")).says(0, "all correct");
    }
    place.run("table 5..5 --mod 7 -o b085582_mod7.txt").ok();
    assert_eq!(place.read("b085582_mod7.txt"), "5 4\n");
}

#[test]
fn the_ending_gives_the_format_unless_a_flag_does() {
    let place = Place::new();
    for (arguments, expected) in [
        ("table 3..3 -o t.csv", "n,value\n3,10\n"),
        ("table 3..3 -o T.JSONL", "{\"n\":3,\"value\":\"10\"}\n"),
        ("table 3..3 -o csv", "3 10\n"),
        ("table 3..3 --format plain -o t.csv", "10\n"),
        ("table 3..3 --format bfile -o t.gz", "3 10\n"),
        ("value 3 -o t.csv", "n,value\n3,10\n"),
        ("value 3 -o t.txt", "10\n"),
    ] {
        place.run(arguments).ok();
        assert_eq!(place.read(arguments.rsplit(' ').next().unwrap()), expected);
    }
}

#[test]
fn a_name_that_would_be_a_lie_is_refused() {
    let place = Place::new();
    for (arguments, cause) in [
        ("-o b113751.txt --sequence rectangles", "A113751, but --sequence is A085582"),
        ("-o b085582.txt --mod 7", "--mod"),
        ("-o b085582.txt --height 7", "--height"),
        ("-o b085582.txt --format plain", "--format"),
        ("-o b000045.txt", "does not compute"),
        ("-o b000045.txt --sequence oblique --dry-run", "does not compute"),
        ("-o t.parquet", "to_arrow()"),
        ("-o t.csv.GZ", "compressor"),
        ("-o t.json", "--format"),
    ] {
        for subcommand in ["table", "value"] {
            place.run(&format!("{subcommand} 2^30 {arguments}")).says(2, cause);
        }
    }
    place.run("value 3x4 -o b085582.txt").says(2, "grids");
    for name in ["t.xlsx", "t.jsonl", "b085582.txt"] {
        place.run(&format!("kernels 5 -o {name}")).says(2, ".csv");
        place.run(&format!("remainder 5 -o {name}")).says(2, ".csv");
    }
    assert!(place.list(".").is_empty());
}

#[test]
fn values_are_written_as_a_table_is() {
    for flags in ["csv", "jsonl --mod 1000", "bfile --height 7", "list --sequence oblique"] {
        let [table, values] = ["table", "value"]
            .map(|name| latrect(&format!("{name} 5..9000 --format {flags}")).ok());
        assert!(table == values, "{flags}");
    }
    latrect("value 3x4 5 --height 2").says(2, "leave out --height");
}

#[test]
fn grids_are_written_with_both_sides_and_verified() {
    let place = Place::new();
    for (format, expected) in [
        ("bfile", "3 4 20\n5 5 130\n"),
        ("csv", "n,k,value\n3,4,20\n5,5,130\n"),
        ("jsonl", "{\"n\":3,\"k\":4,\"value\":\"20\"}\n{\"n\":5,\"k\":5,\"value\":\"130\"}\n"),
    ] {
        assert_eq!(latrect(&format!("value 3x4 5 --format {format}")).ok(), expected);
        for asked in ["3x4 5", "1920x1080", "10 100 1000", "7 3x2^40 4x4"] {
            place.run(&format!("value {asked} --format {format} -o v")).ok();
            let ran = place.run("verify v").says(0, "correct");
            assert!(!ran.out.contains("warning") && ran.err.is_empty(), "{ran:?}");
        }
    }
}
