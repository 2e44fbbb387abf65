//! The remainder, and other ways for numbers to go in and out.

use crate::{Place, latrect, ran};

fn rows(csv: &str) -> Vec<(u64, f64)> {
    assert!(csv.starts_with("n,remainder\n"), "{csv}");
    let cells = csv.lines().skip(1).map(|line| line.split_once(',').unwrap());
    cells.map(|(n, remainder)| (n.parse().unwrap(), remainder.parse().unwrap())).collect()
}

#[test]
fn the_remainder_is_what_the_law_leaves() {
    let (all, terms) =
        (rows(&latrect("remainder 300").ok()), latrect("table 300 --format plain").ok());
    let [a, b] =
        [latrect::remainder::A, latrect::remainder::B].map(|digits| digits.parse::<f64>().unwrap());
    assert!(all.iter().map(|row| row.0).eq(1..=300));
    for ((n, remainder), term) in all.into_iter().zip(terms.lines()) {
        let law = (n as f64).powi(4) * (a * (n as f64).ln() + b);
        assert!((term.parse::<f64>().unwrap() - law - remainder).abs() < 1e-4, "{n}");
    }
    assert_eq!(latrect("remainder 0").ok(), "n,remainder\n");
    latrect("remainder --help").says(0, latrect::remainder::B);
}

#[test]
fn points_are_rows_of_the_whole_and_leave_a_store_as_it_is() {
    let place = Place::new();
    let all = rows(&place.run("remainder 10000 --store s --check").ok());
    let files = place.list("s");
    for more in ["", "--store s"] {
        let found = rows(&place.run(&format!("remainder 1e5 --from 10 --points 5 {more}")).ok());
        assert_eq!(found[..4], [10, 100, 1000, 10_000].map(|n| all[n - 1]));
        assert_eq!((found[4].0, found.len(), place.list("s")), (100_000, 5, files.clone()));
    }
    assert_eq!(rows(&place.run("remainder 9000 --points 3000").ok()).len(), 3000);
    assert_eq!(rows(&place.run("remainder 18..20 --points 9").ok()), all[17..20]);
    place.run("remainder 2^40 --from 2^40 --dry-run --memory 1G").says(0, "seconds");
}

#[test]
fn bad_requests_are_refused_by_their_cause() {
    for (arguments, cause) in [
        ("remainder 2^48+1", "2^48"),
        ("remainder 2^36", "2^35"),
        ("remainder 5 --from 6", "above N"),
        ("remainder 5 --points 0", "at least 1"),
        ("remainder 5 --from 0 --points 3", "at least 1"),
        ("remainder 1e5 --points 3 --store missing", "no store"),
        ("remainder --spectrum 1e3", "were not provided"),
        ("remainder --spectrum 3e6", "put it before --spectrum"),
        ("remainder 1000 --spectrum 50..40", "above the lowest"),
        ("remainder 1000 --spectrum 900..", "a range such as"),
        ("remainder 1000 --spectrum 1001", "0 to 1000"),
        ("remainder 1000 --spectrum high", "write a frequency"),
        ("remainder 1000 --spectrum --from 501", "N/2"),
        ("plot 9 --from 9 -o law.svg", "from 1 to"),
        ("value 5..3", "lower end"),
        ("value 5..", "both its ends"),
        ("value 1..2^40", "table"),
    ] {
        assert_eq!(latrect(arguments).says(2, cause).out, "");
    }
}

#[test]
fn a_plot_takes_its_first_index_and_its_frequencies() {
    let place = Place::new();
    place.run("plot 1010 --from 1000 -o law.svg").ok();
    let svg = place.read("law.svg");
    assert!(svg.contains("1000 ≤ n ≤ 1010") && svg.contains("1004") && !svg.contains("NaN"));
    place.run("plot --spectrum 15..31 1e3 --from 20 -o zeros.svg").ok();
    let svg = place.read("zeros.svg");
    assert!(svg.contains("20 ≤ n ≤ 1000") && svg.matches(r#"class="zero""#).count() == 3);
}

#[test]
fn a_range_of_frequencies_is_a_part_of_the_spectrum() {
    let [whole, part] =
        ["", "20..22.5"].map(|range| latrect(&format!("remainder 1e3 --spectrum {range}")).ok());
    let rows = part.strip_prefix("frequency,amplitude,phase\n").unwrap();
    assert!(whole.contains(rows) && rows.starts_with("20.0"));
    assert!(rows.lines().last().unwrap().starts_with("22.4"));
}

#[test]
fn values_come_from_ranges_and_standard_input() {
    assert_eq!(latrect("value 3..5 2 2^2..2^2").ok(), "10\n44\n130\n1\n44\n");
    let place = Place::new();
    let table = place.run("table 9000 --from 4000 --format plain --store s").ok();
    assert!(
        place.run("value 4000..9000 5 4096 --store s").ok()
            == table + "130\n" + &latrect("value 4096").ok()
    );
    place.run("value 1..2^20 --store s --memory 100M").says(3, "needs at least");
    let with_input = |text: &[u8]| {
        place.write("input", text);
        ran(place.command("value 2 - 3").stdin(std::fs::File::open(place.path("input")).unwrap()))
    };
    assert_eq!(with_input(b"5 3x4\r\n\n# a note\n1e0..2").ok(), "1\n130\n20\n0\n1\n10\n");
    for saved in [&b"\xef\xbb\xbf5\r# caf\xe9\r4\r"[..], b"\xff\xfe5\0\r\0\n\x004\0"] {
        assert_eq!(with_input(saved).ok(), "1\n130\n44\n10\n");
    }
    for empty in [&b""[..], b"\n# a note\n"] {
        assert_eq!(with_input(empty).says(2, "standard input has no index").out, "");
    }
    for bad in [&b"5\nfive\n"[..], b"5\n-\n", b"5\n\xff\n"] {
        assert_eq!(with_input(bad).says(2, "line 2 of standard input").out, "");
    }
}

#[test]
fn kernels_from_a_store_are_those_of_the_engines() {
    let place = Place::new();
    let all = place.run("kernels 50000 --primitive").ok();
    let lines: Vec<&str> = all.lines().collect();
    // 4·2 + 2·1 is the only tuple of threshold 10 whose direction is not primitive.
    assert_eq!([lines[0], lines[10]], ["m,h,c,X,Y,h_star,c_star", "10,3,8,16,24,2,6"]);
    place.run("table 100 --store s").ok();
    place.run("kernels 50000 --store s --dry-run").says(0, "seconds");
    assert!(place.run("kernels 50000 --primitive --store s").ok() == all);
    let part = place.run("kernels 49999 --from 49990 --primitive --store s --check");
    assert!(part.says(0, "same F(50000)").out.lines().skip(1).eq(lines[49_990..50_000].to_vec()));

    let segment = place.list("s").into_iter().rfind(|name| name.ends_with(".seg")).unwrap();
    let mut bytes = std::fs::read(place.path("s").join(&segment)).unwrap();
    let late = bytes.len() * 9 / 10;
    bytes[late] ^= 1;
    place.write(&format!("s/{segment}"), bytes);
    assert!(
        place.run("kernels 50000 --primitive --store s --threads 1").says(0, "damaged").out == all
    );
}

#[test]
fn a_run_and_its_dry_run_give_their_advice_once() {
    for more in ["--dry-run", "-o file"] {
        let ran = latrect(&format!("table 2^30 --from 2^30 --memory 100M {more}"));
        assert_eq!(ran.err.matches("gives just these").count(), 1, "{ran:?}");
    }
}
