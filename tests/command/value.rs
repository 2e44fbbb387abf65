use std::fs;
use std::thread::sleep;
use std::time::Duration;

use crate::waiting::{Running, until};
use crate::{Place, data, latrect, published};

#[test]
fn values_match_the_published_powers_of_two() {
    let indices: String = (1..=25).rev().map(|k| format!(" 2^{k}")).collect();
    let expected: String = (1..=25).rev().map(|k| published(k) + "\n").collect();
    assert_eq!(latrect(&format!("value{indices}")).ok(), expected);
}

#[test]
fn values_keep_their_order_and_their_sequence() {
    assert_eq!(latrect("value 5 0 3 5 1").ok(), "130\n0\n10\n130\n0\n");
    assert_eq!(latrect("value 0 2 6 --sequence oblique").ok(), "0\n0\n88\n");
    assert_eq!(latrect("value 0 2 6 --sequence A122225").ok(), "0\n0\n52\n");
}

#[test]
fn the_check_passes_for_every_engine_and_sequence() {
    for arguments in [
        "table 1",
        "table 2",
        "table 9999 --engine staircase",
        "table 3e5 --from 3e5 --sequence oblique --mod 7",
    ] {
        latrect(&format!("{arguments} --check")).says(0, "check passed");
    }
}

#[test]
fn the_second_route_passes_for_one_value_or_many() {
    assert_eq!(latrect("value 2^22 --check").says(0, "check passed").out, published(22) + "\n");
    assert_eq!(latrect("value 6 0 6 2 --check --sequence oblique").ok(), "88\n0\n88\n0\n");
    let place = Place::new();
    place.run("table 1024 --store s").ok();
    for more in ["", "--checkpoint f"] {
        let ran =
            place.run(&format!("value 1024 --store s --check {more}")).says(0, "check passed");
        assert_eq!(ran.out, published(10) + "\n");
    }
}

fn start(place: &Place, arguments: &str, seconds: &str) -> Running {
    let mut command = place.command(&format!("value {arguments} --checkpoint f"));
    Running::start(command.env("LATRECT_CHECKPOINT_SECONDS", seconds))
}

#[cfg(unix)]
fn await_text(place: &Place, text: &str) {
    let has_text = || fs::read_to_string(place.path("f")).is_ok_and(|file| file.contains(text));
    until(&format!("{text:?} in the checkpoint"), has_text);
}

#[cfg(unix)]
#[test]
fn a_signal_saves_the_finished_parts_and_a_second_writer_is_refused() {
    for signal in ["INT", "TERM"] {
        // A busy machine may need longer for its first part.
        let saves_after = |milliseconds| {
            let place = Place::new();
            let child = start(&place, "2^34", "1000");
            await_text(&place, "n 17179869184");
            place.run("value 2^34 --checkpoint f").says(3, "another run is writing");
            sleep(Duration::from_millis(milliseconds));
            assert!(!place.read("f").contains("shares"));
            place.shell(&format!("kill -{signal} {}", child.id())).ok();
            child.finish().says(crate::KILLED, "interrupted");
            assert_eq!(place.list("."), ["f"]);
            place.read("f").contains("first shares 0 ")
        };
        assert!([300, 2000, 20_000].into_iter().any(saves_after));
    }
}

#[test]
fn other_files_are_refused_and_left_untouched() {
    let place = Place::new();
    assert_eq!(place.run("value 5 5 --checkpoint five").ok(), "130\n130\n");
    place.write("notes", "1 0\n2 1\n");
    place.write("later", place.read("five").replace("format 1", "format 2"));
    fs::create_dir(place.path("folder")).unwrap();
    let contents = || ["five", "notes", "later"].map(|name| place.read(name));
    let before = contents();
    for (arguments, cause) in [
        ("6 --checkpoint five", "for n = 5, not for n = 6"),
        ("5 --checkpoint notes", "not a checkpoint"),
        ("5 --checkpoint later", "format \"2\""),
        ("5 --checkpoint folder", "not a readable file"),
        ("5 6 --checkpoint new", "one n at a time"),
    ] {
        place.run(&format!("value {arguments}")).says(2, cause);
    }
    assert_eq!(contents(), before);
    assert_eq!(place.list("."), ["five", "folder", "later", "notes"]);
    place.run("value 2^40 --checkpoint absent/f").says(3, "absent/f");
}

#[test]
fn a_finished_file_answers_with_no_work_for_every_sequence() {
    let place = Place::new();
    place.write("f", "");
    assert_eq!(place.run("value 6 --checkpoint f --check").ok(), "313\n");
    // No computation fits this memory.
    assert_eq!(
        place.run("value 6 --checkpoint f --check --sequence oblique --memory 1").ok(),
        "88\n"
    );
    let sound = place.read("f");
    place.write("f", &sound[..sound.len() - 1]);
    assert_eq!(place.run("value 6 --checkpoint f").says(0, "f is damaged").out, "313\n");
    assert_eq!(place.read("f"), sound);
}

/// The file was left by a killed run, with the first route done and the second begun.
#[test]
fn a_checkpoint_of_format_1_goes_on() {
    let (place, fixture) = (Place::new(), data("value-checkpoint-format-1.txt"));
    let text = fs::read_to_string(fixture).unwrap().replace('\r', "");
    place.write("f", &text);
    assert_eq!(place.run("value 2^25 --checkpoint f --memory 1").ok(), published(25) + "\n");
    let ran = place.run("value 2^25 --checkpoint f --check").says(0, "check passed");
    assert!(ran.out == published(25) + "\n" && !ran.err.contains("damaged"));
}

mod slow {
    use super::*;

    #[test]
    fn kills_damage_and_changed_settings_never_give_a_wrong_value() {
        let (mut random, mut kills) = (fastrand::Rng::with_seed(21), 0);
        until("24 runs to be killed before their end", || {
            let (place, mut attempt) = (Place::new(), 0);
            until("a run to end before it is killed", || {
                attempt += 1;
                let memory = ["", "--memory 48M"][random.usize(..2)];
                let check = ["", "--check"][random.usize(..2)];
                let arguments = format!("2^23 --threads {} {memory} {check}", random.u32(1..4));
                let mut child = start(&place, &arguments, "0");
                sleep(Duration::from_millis(random.u64(..60 + 15 * attempt)));
                if child.has_ended() {
                    assert_eq!(child.finish().ok(), published(23) + "\n");
                    return true;
                }
                child.kill();
                kills += 1;
                if let Ok(mut bytes) = fs::read(place.path("f")) {
                    // The first two lines stay, so that the file is known for ours.
                    let at = random.usize(64..2 * bytes.len());
                    bytes
                        .iter_mut()
                        .skip(at)
                        .take(1)
                        .for_each(|byte| *byte ^= 1 << random.u32(..8));
                    place.write("f", bytes);
                }
                false
            });
            assert_eq!(place.run("value 2^23 --checkpoint f --check").ok(), published(23) + "\n");
            assert!(!place.list(".").iter().any(|name| name.ends_with(".partial")));
            kills >= 24
        });
    }
}
