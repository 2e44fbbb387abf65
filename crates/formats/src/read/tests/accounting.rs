//! Right terms pass whole or are refused, and a wrong one never passes, whatever surrounds them.

use fastrand::Rng;

use super::verify_reader;
use latrect_core::Options;
use latrect_core::table;

/// A start, a row, what joins the rows, and an end. `N` is the index and `V` the value, `R` counts
/// the rows from 0 and `S` from 1, `G` is the value with commas and `E` with an exponent, and `A`
/// and `Z` are the first and last index.
const LAYOUTS: [[&str; 4]; 30] = [
    ["", "N V", "\n", ""],
    ["", "N\tG", "\n", ""],
    ["", "N G", "\n", ""],
    ["", "V", "\n", ""],
    ["", "E", "\n", ""],
    ["n,value\n", "N,V", "\n", ""],
    [",n,value,seconds\n", "R,N,V,0.25", "\n", ""],
    ["\"n\" \"value\"\n", "\"S\" N V", "\n", ""],
    ["| n | a(n) |\n|---|---|\n", "| N | G |", "\n", ""],
    ["```\n", "N V", "\n", "\n```"],
    ["\\begin{tabular}{rr}\n", "N & $V$ \\\\", "\n", "\n\\end{tabular}"],
    ["", "a(N) = V", "\n", ""],
    ["", "a(N)=V", ", ", ""],
    ["", "n=N value=V time=0.5", "\n", ""],
    ["", "N: V", "\n", ""],
    ["", "V", ", ", ""],
    ["", "G", ", ", ""],
    ["", "V", ",\n", ""],
    ["a(A..Z) = ", "V", ", ", ""],
    ["%1 = List([", "V", ", ", "])"],
    ["[", "N, V", "; ", "]"],
    ["", "[N, V]", "\n", ""],
    ["{", "{N, V}", ",\n", "}"],
    ["[", "np.int64(V)", ", ", "]"],
    ["Table([", "V", ", ", "], n = A..Z)"],
    ["%O A,3\n%T ", "V", ",", ""],
    ["[", "{\"n\": N, \"value\": V}", ",\n", "]"],
    ["", "{\"n\":N,\"value\":\"V\"}", "\n", ""],
    ["{", "\"N\": V", ", ", "}"],
    ["{\"offset\": A, \"data\": \"", "V", ",", "\"}"],
];
const WORDS: [&str; 24] = [
    "terms",
    "A085582",
    "Table 2",
    "run",
    "time",
    "n",
    "a(n)",
    "2024-05-01",
    "by hand",
    "=",
    ":",
    ",",
    "(",
    ")",
    "first",
    "values",
    "?",
    ">",
    "In[3]:=",
    "%",
    "seconds",
    "version",
    "of",
    "mine",
];

fn filled(template: &str, n: u64, value: u64, first: u64, last: u64) -> String {
    let digits = value.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap());
    let fill = |letter| match letter {
        'N' => n.to_string(),
        'V' => digits.clone(),
        'R' => (n - first).to_string(),
        'S' => (n - first + 1).to_string(),
        'G' => groups.clone().collect::<Vec<_>>().join(","),
        'E' => format!("{:.18e}", value as f64),
        'A' => first.to_string(),
        'Z' => last.to_string(),
        other => other.into(),
    };
    template.chars().map(fill).collect()
}

/// Up to three words, a third of the time.
fn words(random: &mut Rng, before: &str, after: &str) -> String {
    let words: Vec<&str> = (0..random.usize(1..4)).map(|_| WORDS[random.usize(..24)]).collect();
    if random.u8(..3) == 0 { format!("{before}{}{after}", words.join(" ")) } else { String::new() }
}

#[test]
fn every_number_is_accounted_for() {
    let options = Options::new().threads(1);
    let terms: Vec<u64> = table(0..=60, &options).unwrap().iter().map(|term| term.to()).collect();
    let mut passes = [0; LAYOUTS.len()];
    for seed in 0..1500 {
        let (mut random, layout) = (Rng::with_seed(seed), seed as usize % LAYOUTS.len());
        let first = if random.bool() { 1 } else { random.u64(4..30) };
        let last = first + random.u64(4..25);
        let [start, row, joint, end] = LAYOUTS[layout];
        // Two words alone could be a header, which is believed.
        let prompt = ["", "", "? ", "> "][random.usize(..4)];
        let title = words(&mut random, &format!("{prompt}Some more "), "\n");
        let label = words(&mut random, "mine ", ": ");
        let (remark, footer) = (words(&mut random, " (", ")"), words(&mut random, "\n", ""));
        let remarked = random.u64(first..=last);
        let text = |changed: Option<(u64, u64)>| {
            let row = |n: u64| {
                let value = changed.filter(|it| it.0 == n).map_or(terms[n as usize], |it| it.1);
                filled(row, n, value, first, last) + if n == remarked { &remark } else { "" }
            };
            let rows = (first..=last).map(row).collect::<Vec<_>>().join(joint);
            let [start, end] = [start, end].map(|part| filled(part, first, 0, first, last));
            format!("{title}{label}{start}{rows}{end}{footer}\n")
        };
        let right = text(None);
        if let Ok(report) = verify_reader(right.as_bytes(), &options) {
            assert_eq!((report.checked, report.wrong), (last - first + 1, 0), "{right}");
            passes[layout] += 1;
        }
        for n in [first, random.u64(first..=last), last] {
            let term = terms[n as usize];
            let value = [term + 1, 10 * term + 7, random.u64(..3000)][random.usize(..3)];
            let wrong = text(Some((n, value)));
            let passes =
                verify_reader(wrong.as_bytes(), &options).is_ok_and(|report| report.is_ok());
            assert!(!passes || value == term, "{wrong}");
        }
    }
    assert!(passes.iter().all(|&count| count >= 5), "{passes:?}");
}
