//! Whatever `table` writes, `verify` checks.

use crate::Place;

#[test]
fn our_own_notices_are_skipped_and_terms_under_our_name_are_not() {
    let place = Place::new();
    for text in [
        "latrect: 50% done, 0:10 so far, about 0:10 left\n1 0\n2 1\nlatrect: interrupted\n3 10\n",
        "0, 1latrect: 50% done, 0:10 so far, about 0:10 left\n, 10\ntime: 0.012 s\n",
        "{\"n\":1,\"value\":\"0\"}\nlatrect: a self-check failed: 3; recomputing it\n\
         {\"n\":2,\"value\":\"1\"}\n{\"n\":3,\"value\":\"10\"}\ntime: 1.234 s\n",
        "latrect: 0, 1, 10\n",
    ] {
        place.write("t", text);
        place.run("verify t").says(0, "checked 3 values");
    }
    for terms in ["a(3) = 11", "3 11", "n=3 value=11"] {
        place.write("t", format!("1 0\n2 1\nlatrect: {terms}\n"));
        place.run("verify t").says(2, "line 3");
    }
    #[cfg(unix)]
    for format in ["bfile", "plain", "csv", "jsonl", "list"] {
        let line = format!("$0 table 9 --format {format} --check --time 2>&1 | $0 verify -");
        place.shell(&line).says(0, "checked 9 values");
    }
}

#[test]
fn a_setting_that_is_left_out_is_diagnosed() {
    let place = Place::new();
    for setting in ["--height 4", "--mod 7"] {
        place.run(&format!("table 8 {setting} -o t")).ok();
        place.run("verify t").says(1, &format!("verify them with {setting}"));
    }
    place.run("table 28 --from 20 --mod 1000 --format plain -o t").ok();
    place.run("verify t --mod 1000").says(1, "give --offset");
    place.run("table 8 --store s").ok();
    for setting in ["s --height 4", "s --mod 7"] {
        place.run(&format!("verify {setting}")).says(2, "are for files");
    }
}

#[cfg(unix)]
#[test]
fn no_name_can_forge_a_line() {
    let (place, name) = (Place::new(), "a\nchecked 1 value: all correct\x1b[8m");
    let is_forged = |text: &str| text.contains('\x1b') || text.contains("\nchecked 1 value:");
    let assert_plain = |arguments: &[&str]| {
        let ran = crate::ran(place.command("verify").args(arguments));
        let both = ran.out + &ran.err;
        assert!(ran.status > 0 && both.contains(r"a\nchecked") && !is_forged(&both), "{both}");
    };
    place.write("t", "n,value\n3,11\n");
    assert_plain(&[name]);
    assert_plain(&["t", "--column", name]);
    for contents in ["3 11\n", "3 10\noops\n"] {
        place.write(name, contents);
        assert_plain(&[name, "t"]);
    }
    std::fs::remove_file(place.path(name)).unwrap();
    std::fs::create_dir(place.path(name)).unwrap();
    assert_plain(&[name]);
    assert_plain(&[name, "--offset", "1"]);
}

mod slow {
    use super::*;
    use latrect::Sequence;
    use latrect_core::unstable::Terms;
    use latrect_formats::Format;

    #[test]
    fn every_format_of_every_sequence_with_every_option_is_verified() {
        let (place, mut random) = (Place::new(), fastrand::Rng::with_seed(85_582));
        let cases =
            Sequence::ALL.into_iter().flat_map(|sequence| Format::ALL.map(|it| (sequence, it.1)));
        for ((sequence, format), options) in cases.flat_map(|case| (0..8).map(move |it| (case, it)))
        {
            let [has_height, has_modulus, has_start] = [1, 2, 4].map(|bit| options & bit != 0);
            let mut settings = format!("--sequence {sequence} --threads 1");
            if has_height && !matches!(sequence.terms(), Terms::OnAnyGrid { .. }) {
                continue;
            } else if has_height {
                settings +=
                    &format!(" --height {}", [0, 1, 2, 4, 37, 1_u64 << 48][random.usize(..6)]);
            }
            if has_modulus {
                settings +=
                    &format!(" --mod {}", ["2", "7", "1000", "10^9+7", "2^300"][random.usize(..5)]);
            }
            let first = if has_start {
                [0, 2, 5, 98, 999][random.usize(..5)]
            } else {
                sequence.first_index()
            };
            let last = first + [0, 1, 2, 40][random.usize(..4)];
            let start = |flag| if has_start { format!("{flag} {first}") } else { String::new() };
            let table = format!("table {last} {} --format {format} {settings}", start("--from"));
            let text = place.run(&table).ok();
            println!("{table}");
            let verify = format!("verify t {settings} {}", start("--offset"));
            place.write("t", &text);
            place.run(&verify).says(0, &format!("n = {first}..{last}: all correct"));
            let mut changed = text.into_bytes();
            *changed.iter_mut().rfind(|byte| byte.is_ascii_digit()).unwrap() ^= 1;
            place.write("t", changed);
            place.run(&verify).says(1, "1 wrong");
        }
    }

    #[test]
    fn a_long_list_of_remainders_may_rise_and_fall() {
        let place = Place::new();
        place.run("table 1100000 --height 1 --mod 2 --format list -o t").ok();
        place.run("verify t --height 1 --mod 2").says(0, "checked 1100000 values");
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_long_token_stays_within_the_memory() {
        let (place, token) = (Place::new(), "7".repeat(31 << 19));
        for (text, status) in [
            (format!(r#"{{"note": "{}", "n": 3, "value": 10}}"#, token.replace('7', "x")), 0),
            (format!(r#"{{"n": 3, "value": 10, "time {token}": 0.5}}"#), 0),
            (format!(r#"{{"terms": [0, 1], "seconds": 0.{token}}}"#), 0),
            (format!("n,value,note\n3,10,\u{130}{token}"), 2),
        ] {
            place.write("t", text);
            // The limit on data counts what is allocated, touched or not.
            let ran =
                place.shell("ulimit -d $((108 * 1024)); $0 verify t --threads 1 --memory 108M");
            assert_eq!(ran.status, status, "{}", ran.err);
        }
    }
}
