use crate::{Place, data, latrect};

/// Each A-number, with the terms that the OEIS lists.
fn listed() -> Vec<(String, Vec<String>)> {
    let text = std::fs::read_to_string(data("euclid.txt")).unwrap();
    let entries = text.lines().skip(1).map(|line| line.split_once(' ').unwrap());
    entries.map(|(name, terms)| (name.into(), terms.split(',').map(Into::into).collect())).collect()
}

#[test]
fn tables_values_and_stores_give_the_listed_terms() {
    let place = Place::new();
    for (name, terms) in listed() {
        let rows: String = (1..).zip(&terms).map(|(n, term)| format!("{n} {term}\n")).collect();
        let (n, last) = (terms.len(), terms.last().unwrap());
        for flags in ["--check", "--store s"] {
            assert_eq!(place.run(&format!("table {n} --sequence {name} {flags}")).ok(), rows);
            assert_eq!(
                place.run(&format!("value {n} --sequence {name} {flags}")).ok().trim(),
                last
            );
        }
    }
}

#[test]
fn verify_checks_them_beside_other_sequences() {
    let place = Place::new();
    for (name, terms) in listed() {
        place.write(&format!("{name}.txt"), terms.join(", "));
        place.run(&format!("verify {name}.txt")).says(0, &format!("values of {name}"));
        place.write("plain.txt", place.run(&format!("table 30 --sequence {name} --store s")).ok());
        place.run("verify plain.txt").says(1, &format!("these values belong to {name}"));
        place.run(&format!("verify s --sequence {name}")).says(0, "all correct");
    }
    let far = place.run("value 1e5 --sequence A367690").ok();
    place.write("far-A367690.txt", format!("3 14\n4 27\n100000 {far}"));
    place.write("f.txt", "4 44\n5 130\n");
    let ran = place.run("verify far-A367690.txt f.txt A049817.txt").says(1, "1 wrong");
    assert_eq!(ran.out.matches("all correct").count(), 2, "{ran:?}");
}

#[test]
fn what_has_no_meaning_is_refused() {
    for arguments in ["table 5 --height 3", "value 5x3", "value 2^20 --checkpoint c"] {
        latrect(&format!("{arguments} --sequence euclid-lower"))
            .says(2, "euclid-lower (A367892) counts steps of Euclid's algorithm");
    }
}
