//! Natural mistakes get the right spelling.

use crate::latrect;

#[test]
fn each_is_refused_with_what_to_write() {
    for (arguments, spellings) in [
        ("value 1920*1080", &["2073600", "1920x1080"][..]),
        ("value 100,200", &["100200", "100 200"]),
        ("value 10-20", &["10..20"]),
        ("table 10:20", &["10..20"]),
        ("table 10 20", &["10..20"]),
        ("kernels 10 20", &["10..20"]),
        ("table 10..20 --from 12", &["leave out --from"]),
        ("table 20x10", &["value 20x10", "table 20 --height 10"]),
        ("draw 3 4 -o a.svg", &["3x4"]),
        ("100", &["latrect value 100"]),
        ("kernels 5 --height 3", &["--height goes after `table` or `value` or `verify`"]),
        ("verify f -o g", &["-o goes after `table`"]),
        ("--check table 5", &["--check goes after `table`"]),
        ("table 5 --hieght 3", &["--height"]),
        ("table 5 --nothing", &["unexpected"]),
    ] {
        let ran = latrect(arguments).says(2, "");
        let has_all = spellings.iter().all(|spelling| ran.err.contains(spelling));
        assert!(has_all && ran.out.is_empty() && !ran.err.contains("'-- -"), "{ran:?}");
    }
}

#[test]
fn the_help_and_the_refusal_list_every_sequence() {
    for arguments in ["table --help", "value --help", "table 5 --sequence none"] {
        let ran = latrect(arguments);
        let text = ran.out + &ran.err;
        assert!(latrect::Sequence::ALL.iter().all(|sequence| text.contains(sequence.oeis())));
    }
}
