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
fn what_has_no_meaning_is_refused() {
    for arguments in ["table 5 --height 3", "value 5x3", "value 2^20 --checkpoint c"] {
        latrect(&format!("{arguments} --sequence euclid-lower"))
            .says(2, "euclid-lower (A367892) counts steps of Euclid's algorithm");
    }
}
