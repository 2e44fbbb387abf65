//! Grids that are not square, and A289832.

use super::{Place, data, data_lines, latrect, published};

fn lines(arguments: &str) -> Vec<String> {
    latrect(arguments).ok().lines().map(String::from).collect()
}

#[test]
fn the_known_grids_agree_either_way_up() {
    for line in data_lines("grids.txt") {
        let [n, k, count] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        assert_eq!(lines(&format!("value {n}x{k}")), [count]);
        if k.len() < 6 {
            latrect(&format!("value {k}X{n} --check")).says(0, "check passed").says(0, count);
        }
    }
}

#[test]
fn sides_are_typed_as_any_number_is_and_mix_with_squares() {
    let expected = ["4734736753128", "130", &published(10), "0", "0", "20"];
    assert_eq!(lines("value 1,920×1.08e3 5 2^10x2**10 0x5 1x2^48 2^2x3"), expected);
    assert_eq!(lines("value 4x3 5x5 --sequence oblique"), ["2", "30"]);
    assert_eq!(lines("value 5x5 --sequence nonsquare-quarter"), ["20"]);
}

#[test]
fn a_row_takes_the_flags_of_a_table() {
    assert_eq!(lines("table 5 --height 4"), ["1 0", "2 6", "3 20", "4 44", "5 74"]);
    assert_eq!(lines("table 5 --height 4 --from 3 --mod 7 --format list"), ["6, 2, 4"]);
    assert_eq!(lines("table 4 --height 3 --from 3 --sequence oblique"), ["3 1", "4 2"]);
    assert_eq!(lines("table 2 --height 0 --from 0"), ["0 0", "1 0", "2 0"]);
    assert_eq!(lines("table 0 --height 4"), [""; 0]);
    assert_eq!(lines("table 5003 --height 211")[5002], "5003 387692691732");
    assert_eq!(lines("table 97 --height 2^48")[96], "97 184443162333696010033090399170568");
    for from in ["1e9", "1e9-2", "1e9-20000"] {
        let ran = latrect(&format!("table 1e9 --height 1000 --from {from} --check"));
        let out = ran.says(0, "check passed").out;
        assert!(out.ends_with("1000000000 249754565046799000949320\n"));
    }
}

#[test]
fn the_triangle_is_a_b_file() {
    assert_eq!(lines("table 55 --sequence A289832 --check"), data_lines("b289832.txt"));
    assert_eq!(lines("table 55 --sequence triangle --from 30"), data_lines("b289832.txt")[29..]);
    assert_eq!(lines("value 0 1 54 55 --sequence a289832"), ["0", "1", "4081", "5078"]);
    // Row 1919, column 1079.
    let (index, count) = (1919 * 1918 / 2 + 1079, "4734736753128");
    assert_eq!(lines(&format!("value {index} --sequence A289832")), [count]);
    let far = lines(&format!("table {index}+3000 --from {index} --sequence A289832"));
    assert_eq!((far.len(), &far[0]), (3001, &format!("{index} {count}")));
}

#[test]
fn verify_checks_the_triangle() {
    let place = Place::new();
    std::fs::copy(data("b289832.txt"), place.path("b289832.txt")).unwrap();
    place.run("verify b289832.txt").says(0, "55 values of A289832");
    let table = latrect("table 20000 --sequence A289832").ok();
    place.write("far.txt", format!("{table}1841400 4734736753128\n"));
    place.run("verify far.txt --sequence A289832").says(0, "all correct");
    place.write("a289832.txt", table.replace("\n54 4081\n", "\n54 4082\n"));
    place.run("verify a289832.txt").says(1, "n = 54: found 4082, expected 4081");
    place.write("list", "1, 3, 10, 6, 20, 44, 10, 33");
    place.run("verify list --sequence A289832").says(0, "8 values");
    place.run("verify list").says(1, "belong to A289832");
    place.write("shifted", "0 1\n1 3\n2 10\n3 6\n4 20\n");
    place.run("verify shifted --sequence A289832").says(1, "shifted by one");
}

#[test]
fn a_drawing_holds_every_placement_within_its_grid() {
    for sides in ["7x4", "4x7", "1x5", "30x2"] {
        let place = Place::new();
        place.run(&format!("draw {sides} -o shapes.svg")).ok();
        let svg = place.read("shapes.svg");
        let between = |text: &str, from: &str, to: char| -> Vec<String> {
            text.split(from).skip(1).map(|rest| rest.split(to).next().unwrap().into()).collect()
        };
        let number = |text: &String| text.parse::<u64>().unwrap();
        let total: u64 = between(&svg, "\"middle\">", '<').iter().map(number).sum();
        assert_eq!([total.to_string()], lines(&format!("value {sides}"))[..]);
        let step = number(&between(&svg, "width=\"", '"')[2]);
        let limits: Vec<_> = sides.split('x').map(|side| number(&side.into()) * step).collect();
        for corners in between(&svg, "points=\"", '"') {
            let lengths = corners.split([' ', ',']).map(|length| number(&length.into()));
            assert!(
                lengths.zip(limits.iter().cycle()).all(|(at, &end)| at % step == 0 && at < end)
            );
        }
    }
}

#[test]
fn a_dry_run_plans_and_does_no_work() {
    for job in ["value 2^48x2^40 5", "table 2^22 --height 2^22", "table 2^34 --sequence A289832"] {
        let out = latrect(&format!("{job} --dry-run --memory 4G")).ok();
        let needs: serde_json::Value = serde_json::from_str(&out).unwrap();
        assert!(needs["seconds"].as_f64().unwrap() > 1.0, "{job}: {out}");
    }
}

#[test]
fn what_has_no_meaning_is_refused_and_leaves_nothing() {
    let place = Place::new();
    for (arguments, cause) in [
        ("table 9 --height 4 --store s", "a store is for square grids"),
        ("table 9 --sequence A289832 --store s", "a store is for square grids"),
        ("value 9x4 --store s", "a store is for square grids"),
        ("value 9x4 --checkpoint c", "a checkpoint is for square grids"),
        ("value 3 --sequence A289832 --checkpoint c", "a checkpoint is for square grids"),
        ("table 9 --height 4 --engine sieve -o t", "engine"),
        ("table 9 --height 4 --sequence A122225", "nonsquare-quarter"),
        ("value 9x4 --sequence A122225", "nonsquare-quarter"),
        ("table 9 --height 4 --sequence A289832", "no height"),
        ("value 4x4 --sequence A289832", "no height"),
        ("table 9 --height 2^48+1", "2^48"),
        ("table 9 --height -1", "negative"),
        ("value 3x2^48+1", "2^48"),
        ("value 3x", "1920x1080"),
        ("value 3x4x5", "1920x1080"),
        ("value 0x10", "hexadecimal"),
        ("draw 31x2 -o a.svg", "limit"),
    ] {
        place.run(arguments).says(2, cause);
    }
    place.run("table 2^30 --height 2^20 --memory 100M").says(3, "memory");
    assert_eq!(place.list("."), [""; 0]);
}
