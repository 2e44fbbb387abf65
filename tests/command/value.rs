use crate::{latrect, published};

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
