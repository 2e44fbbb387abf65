//! Random tables in each shape pass whole, and a changed term is named, whatever words surround them.

use fastrand::Rng;

use super::verify_reader;
use latrect_core::{Options, Sequence, U256, table};

/// No word may decide what a number means, so names of measures stand among the others.
const WORDS: &str = "core node nodes iterations seconds year run total note gpu mine Ergebnis Größe \
    durée résultat número cálculo значение ядро 結果 計算 시간 αριθμός نتيجة";
const INDICES: [&str; 4] = ["n", "N", "index", "Size"];
const VALUES: [&str; 6] = ["value", "Result", "a(n)", "F(n)", "COUNT", "A085582"];

/// A start, a row, what joins the rows, and an end. `N` is the index and `V` the value, `G` the
/// value with commas and `S` with spaces, `A` and `Z` the first and last index, and `W` a word.
const TEXT: [[&str; 4]; 27] = [
    ["", "N V", "\n", ""],
    ["", "N\tG", "\n", ""],
    ["", "N;S", "\n", ""],
    ["", "N,V,0.25", "\n", ""],
    ["", "V", "\n", ""],
    ["```\n", "N V", "\n", "\n```"],
    ["\\begin{tabular}{rr}\n", "N & $V$ \\\\", "\n", "\n\\end{tabular}"],
    ["", "a(N) = V", "\n", ""],
    ["", "N ↦ V", "\n", ""],
    ["", "W N: V", "\n", ""],
    ["", "W=3 n=N value=V", "\n", ""],
    ["", "[N, V]", "\n", ""],
    ["", "V", ", ", ""],
    ["", "V", ",\n", ""],
    ["W: ", "V", " ", ""],
    ["a(A..Z) = ", "V", ", ", ""],
    ["%1 = List([", "V", ", ", "])"],
    ["Out[7]= {", "{N, V}", ",\n", "}"],
    ["W := [", "N, V", "; ", "];"],
    ["[", "np.int64(V)", ", ", "]"],
    ["[", "(np.int64(N), mpz(V))", ", ", "]"],
    ["{", "N: V", ", ", "}"],
    ["%O A,3\n%T ", "V", ",", ""],
    ["[", r#"{"W": 3, "n": N, "value": V}"#, ",\n", "]"],
    ["", r#"{"n":N,"value":"V"}"#, "\n", ""],
    ["{", r#""N": V"#, ", ", "}"],
    [r#"{"W": [1, 2], "offset": A, "data": ["#, "V", ",", "]}"],
];

fn pick<'a>(random: &mut Rng, from: &[&'a str]) -> &'a str {
    from[random.usize(..from.len())]
}

fn word(random: &mut Rng) -> &'static str {
    pick(random, &WORDS.split(' ').collect::<Vec<_>>())
}

/// Some words, with up to `integers` integers among them.
fn sentence(random: &mut Rng, integers: usize) -> String {
    let mut parts: Vec<String> = (0..random.usize(1..5)).map(|_| word(random).into()).collect();
    for _ in 0..random.usize(..=integers) {
        parts.insert(random.usize(1..=parts.len()), random.u32(..3000).to_string());
    }
    parts.join(" ") + pick(random, &["", ":", " (2024-05-01)", ", 0.5 s"])
}

/// A header over an index, the values and other columns, in any order.
fn with_header(random: &mut Rng) -> [String; 4] {
    let mut columns = vec![(pick(random, &INDICES), "N"), (pick(random, &VALUES), "V")];
    for _ in 0..random.usize(..4) {
        columns.push((word(random), pick(random, &["3", "0.25", "W", "2024-05-01"])));
    }
    random.shuffle(&mut columns);
    let (names, cells): (Vec<&str>, Vec<&str>) = columns.into_iter().unzip();
    let [start, gap, end] = [
        ["", ",", ""],
        ["", ", ", ""],
        ["", ";", ""],
        ["", "\t", ""],
        ["  ", "   ", ""],
        ["\"", "\",\"", "\""],
        ["| ", " | ", " |"],
        ["", " & ", " \\\\"],
    ][random.usize(..8)];
    // The letters of a header stand for themselves.
    let header = format!("{start}{}{end}\n", names.join(gap)).replace('N', "n").replace('S', "s");
    let row = format!("{start}{}{end}", cells.join(gap));
    [header.replace('A', "a"), row, "\n".into(), String::new()]
}

fn filled(template: &str, n: usize, value: U256, ends: (usize, usize), word: &str) -> String {
    let digits = value.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap());
    let groups: Vec<&str> = groups.collect();
    let is_literal = |at: usize| template[..at].ends_with('%');
    let fill = |(at, letter)| match letter {
        _ if is_literal(at) => String::from(letter),
        'N' => n.to_string(),
        'V' => digits.clone(),
        'G' => groups.join(","),
        'S' => groups.join(" "),
        'A' => ends.0.to_string(),
        'Z' => ends.1.to_string(),
        'W' => word.into(),
        other => other.into(),
    };
    template.char_indices().map(fill).collect()
}

/// Passes `text` with the right `terms`, and names the one that is changed.
fn hold(random: &mut Rng, terms: &[U256], options: &Options, text: impl Fn(&[U256]) -> String) {
    let (mut changed, place) = (terms.to_vec(), random.usize(..terms.len()));
    changed[place] += U256::from([1, 9, random.u64(1..3000)][random.usize(..3)]);
    for (values, found) in [(terms, vec![]), (&changed, vec![changed[place]])] {
        let text = text(values);
        let report = verify_reader(text.as_bytes(), options);
        let report = report.unwrap_or_else(|error| panic!("{text}\n{error}"));
        let wrong: Vec<U256> = report.first_wrong.iter().map(|it| it.found).collect();
        assert_eq!((report.checked, wrong), (terms.len() as u64, found), "{text}\n{report}");
        assert!(report.warnings.is_empty(), "{text}");
    }
}

#[test]
fn tables_and_lists_pass_until_a_term_is_changed() {
    let options = Options::new().threads(1);
    let terms = table(0..=60, &options).unwrap();
    for seed in 0..1200 {
        let random = &mut Rng::with_seed(seed);
        let [start, row, joint, end] = match TEXT.get(seed as usize % 40) {
            Some(layout) => layout.map(String::from),
            None => with_header(random),
        };
        let first = if random.bool() { 1 } else { random.usize(4..30) };
        let ends = (first, first + random.usize(4..25));
        let title = if random.bool() { sentence(random, 2) + "\n\n" } else { String::new() };
        let footer = if random.bool() { sentence(random, 0) } else { String::new() };
        let (word, line_end) = (word(random), pick(random, &["\n", "\r\n", "\r", "\n\n"]));
        hold(random, &terms[first..=ends.1], &options, |values| {
            let rows = (first..).zip(values).map(|(n, &value)| filled(&row, n, value, ends, word));
            let rows = rows.collect::<Vec<_>>().join(&joint);
            let [start, end] = [&start, &end].map(|part| filled(part, 0, U256::ZERO, ends, word));
            format!("{title}{start}{rows}{end}\n{footer}").replace('\n', line_end)
        });
    }
}

#[test]
fn grids_and_triangles_pass_until_a_term_is_changed() {
    let plain = Options::new().threads(1);
    let triangle = plain.clone().sequence(Sequence::Triangle);
    let terms = table(1..=36, &triangle).unwrap();
    let sides: Vec<(usize, usize)> = (2..10).flat_map(|n| (2..=n).map(move |k| (n, k))).collect();
    for seed in 0..160 {
        let random = &mut Rng::with_seed(seed);
        let (title, len) = (sentence(random, 2), random.usize(4..=36));
        let (header, row) = [
            ("", "N K V"),
            ("", "NxK: V"),
            ("", "F(N, K) = V"),
            ("n,k,value", "N,K,V"),
            ("height\twidth\tcount", "K\tN\tV"),
            ("", r#"{"n":N,"k":K,"value":"V"}"#),
        ][random.usize(..6)];
        hold(random, &terms[..len], &plain, |values| {
            let rows = sides.iter().zip(values).map(|(&(n, k), &value)| {
                filled(&row.replace('K', &k.to_string()), n, value, (0, 0), "") + "\n"
            });
            format!("{title}\n{header}\n{}", rows.collect::<String>())
        });
        let (start, gap, joint, end) =
            [("", " ", "\n", ""), ("", ", ", ";\n", ""), ("{{", ", ", "}, {", "}}")]
                [random.usize(..3)];
        hold(random, &terms[..len], &triangle, |values| {
            let cells = sides.iter().zip(values).map(|(&(n, k), value)| match (n, k) {
                (2, _) => value.to_string(),
                (_, 2) => format!("{joint}{value}"),
                _ => format!("{gap}{value}"),
            });
            format!("{title}\n{start}{}{end}\n", cells.collect::<String>())
        });
    }
}

#[test]
fn no_name_hides_a_second_column_of_terms() {
    let options = Options::new().threads(1);
    for word in WORDS.split(' ') {
        for text in [
            "n,value,W\n3,10,10\n4,44,9000\n5,130,9000",
            "W;n;value\n45;4;44\n131;5;130",
            "n=3 value=10 W=11",
            r#"{"n": 3, "value": 10, "W": "11"}"#,
            r#"[{"n": 3, "value": 10, "more": {"W": 11}}]"#,
            r#"{"W": [[0, 1, 11, 44]], "values": [0, 1, 10, 44]}"#,
        ] {
            let refusal = verify_reader(text.replace('W', word).as_bytes(), &options).unwrap_err();
            assert!(refusal.to_string().contains(&format!("{word:?} looks like terms")), "{text}");
        }
    }
}
