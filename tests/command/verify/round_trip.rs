//! Whatever `table` and `value` write, `verify` checks.

use crate::Place;

#[test]
fn values_with_their_indices_or_sides_are_read_with_no_warning() {
    let place = Place::new();
    for (indices, count) in [("10 100 1000", 3), ("3x4 9x5 7", 3), ("192x108", 1)] {
        for format in ["bfile", "csv", "jsonl"] {
            place.run(&format!("value {indices} --format {format} -o t")).ok();
            assert_eq!(place.run("verify t").says(0, &format!("checked {count} value")).err, "");
        }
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
    for contents in ["3 11\n", "3 10\noops 7\n"] {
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
    use latrect_core::unstable::job::SequenceKind;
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
            if has_height && !matches!(sequence.kind(), SequenceKind::OnAnyGrid { .. }) {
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
            let ran = place.run(&verify).says(0, &format!("n = {first}..{last}: all correct"));
            assert_eq!(ran.err, "");
            let mut changed = text.into_bytes();
            *changed.iter_mut().rfind(|byte| byte.is_ascii_digit()).unwrap() ^= 1;
            place.write("t", changed);
            place.run(&verify).says(1, "1 wrong");
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_long_token_stays_within_the_memory() {
        let (place, token) = (Place::new(), "7".repeat(15 << 16));
        for (text, status) in [
            (format!(r#"{{"note": "{}", "n": 3, "value": 10}}"#, token.replace('7', "x")), 0),
            (format!(r#"{{"n": 3, "value": 10, "time {token}": 0.5}}"#), 0),
            (format!(r#"{{"terms": [0, 1], "seconds": 0.{token}}}"#), 0),
            (format!(r#"{{"note": "{}"}}"#, token.repeat(16)), 2),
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
