//! No name hides a second column of terms.

use fastrand::Rng;

use super::names::WORD_LISTS;
use super::{OPTIONS, read, verify_reader};
use latrect_core::{Options, Sequence, table};

/// A start, a row, what joins the rows, and an end. `P` and `Q` are the columns' names, `N` is the
/// index, `V` and `W` are the values, and `I`, `A` and `B` are the lists of those three.
const LAYOUTS: [[&str; 4]; 14] = [
    ["n,P,Q\n", "N,V,W", "\n", ""],
    ["Q,n,P\n", "W,N,V", "\n", ""],
    ["P\tQ\n", "V\tW", "\n", ""],
    ["| n | Q | P |\n|---|---|---|\n", "| N | W | V |", "\n", ""],
    ["", "n=N P=V Q=W", "\n", ""],
    ["", "N V (Q W)", "\n", ""],
    ["", r#"{"n": N, "Q": "W", "P": V}"#, "\n", ""],
    ["[", r#"{"n": N, "P": V, "meta": {"Q": W}}"#, ",\n", "]"],
    [r#"{"columns": ["P", "Q"], "index": [I], "data": ["#, "[V, W]", ",", "]}"],
    [r#"{"n": [I], "P": [A], "Q": [B]}"#, "", "", ""],
    [r#"{"Q": [B], "P": [A]}"#, "", "", ""],
    [r#"{"P": [A], "Q": [[B]]}"#, "", "", ""],
    [r#"{"P": [A], "Q": "B"}"#, "", "", ""],
    [r#"{"P": [A], "Q": ["#, "[N, W]", ",", "]}"],
];
/// Names that the readers know outside their word lists.
const OTHER_NAMES: &str = "height columns header fields rows offset start limit total number gpu";

fn file(layout: [&str; 4], names: [&str; 2], first: usize, columns: &[Vec<u64>; 2]) -> String {
    let list = |column: &[u64]| column.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
    let indices: Vec<u64> = (first as u64..).take(columns[0].len()).collect();
    let filled = |template: &str, row: usize| -> String {
        let fill = |letter| match letter {
            'P' => names[0].into(),
            'Q' => names[1].into(),
            'N' => indices[row].to_string(),
            'V' => columns[0][row].to_string(),
            'W' => columns[1][row].to_string(),
            'I' => list(&indices),
            'A' => list(&columns[0]),
            'B' => list(&columns[1]),
            other => other.to_string(),
        };
        template.chars().map(fill).collect()
    };
    let rows: Vec<String> = (0..indices.len()).map(|row| filled(layout[1], row)).collect();
    filled(layout[0], 0) + &rows.join(layout[2]) + layout[3]
}

mod slow {
    use super::*;

    #[test]
    fn one_changed_term_in_either_column_never_passes() {
        let lists = WORD_LISTS.iter().chain([&OTHER_NAMES]);
        let words: Vec<&str> = lists.flat_map(|list| list.split(' ')).collect();
        let mut passes = 0;
        for sequence in [Sequence::Rectangles, Sequence::Oblique] {
            let options = Options::new().threads(1).sequence(sequence);
            let terms: Vec<u64> =
                table(0..=50, &options).unwrap().iter().map(|it| it.to()).collect();
            // A file with an objection never passes, so its values need no computing.
            let is_ok = |text: &str| {
                read(text.as_bytes(), OPTIONS, &mut |_| Ok(()))
                    .is_ok_and(|it| it.objection.is_none())
                    && verify_reader(text.as_bytes(), &options).is_ok_and(|report| report.is_ok())
            };
            for seed in (sequence as usize..words.len() * LAYOUTS.len()).step_by(2) {
                let mut random = Rng::with_seed(seed as u64);
                let (word, layout) = (words[seed % words.len()], LAYOUTS[seed / words.len()]);
                let second = match random.u8(..6) {
                    0 => format!("{word}_{}", words[random.usize(..words.len())]),
                    _ => word.into(),
                };
                let names = [
                    ["value", "mine", words[random.usize(..words.len())]][random.usize(..4) % 3],
                    &second,
                ];
                let first = if random.bool() { 1 } else { random.usize(4..30) };
                let right = terms[first..first + random.usize(4..12)].to_vec();
                let right = [right.clone(), right];
                passes += usize::from(seed % 8 == 0 && is_ok(&file(layout, names, first, &right)));
                for column in 0..2 {
                    let mut changed = right.clone();
                    let term = &mut changed[column][random.usize(..right[0].len())];
                    *term += [1, 9 * *term + 7, random.u64(1..3000)][random.usize(..3)];
                    let text = file(layout, names, first, &changed);
                    assert!(!is_ok(&text), "{text}");
                }
            }
        }
        assert!(passes > 20, "{passes}");
    }
}
