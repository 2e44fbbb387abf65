//! Titles, labels and remarks. Each number in them must be a claim, or be recognised as no term.

use super::ledger::{Claim, bad_line};
use super::names::{self, is_among};
use super::numeral::{cell_index, is_fraction};
use latrect_core::Error;
use latrect_core::MAX_VALUE_N;

const MAX_BYTES: usize = 1 << 13;
/// Words that number something else, as in "Table 2". The names of measures do too.
const NUMBERED: &str = "table tab figure fig page section chapter part appendix theorem sheet step \
    no build job batch test experiment release draft issue vol volume mod modulo length \
    arxiv python sage sagemath magma pari gp julia latrect";
/// Words that a count or a measure stands before.
const UNITS: &str = "s min h terms values entries rows columns lines elements element numbers \
    points corners vertices sides cores cpus ms kb mb gb st nd rd th am pm d";
const MONTHS: &str = "jan january feb february mar march apr april may jun june jul july aug \
    august sep sept september oct october nov november dec december";
/// What stands where a number is missing or misread.
const NON_NUMBERS: &str = "nan na null none inf infinity o l i";

/// A number, or other text, that no rule accounts for.
#[derive(Debug)]
pub(super) struct Leftover(String);

impl Leftover {
    fn error(self, line: u64, way_out: &str) -> Error {
        let text: String = self.0.chars().take(40).collect();
        bad_line(
            line,
            format_args!("{text:?} may be a term, but cannot be checked there; {way_out}"),
        )
    }

    pub fn in_text(self, line: u64) -> Error {
        self.error(
            line,
            "write it as a row or a list, or put # before the text to make it a comment",
        )
    }

    pub fn after_list(self, line: u64) -> Error {
        self.error(line, "keep one list in a file, and put # before a remark")
    }
}

/// Splits lower-case text into words, numerals such as `2024-01-02`, and marks.
fn atoms(text: &str) -> Vec<&str> {
    let (mut atoms, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let digit_at = |at: usize| rest.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
        let goes_on = |&(at, letter): &(usize, char)| match first {
            _ if rest.starts_with("http") => !letter.is_whitespace(),
            '0'..='9' => {
                letter.is_ascii_digit()
                    || ".,:/-^e+".contains(letter) && digit_at(at + 1)
                    || rest[at..].starts_with("e+")
            }
            '.' => letter == '.',
            _ if first.is_alphabetic() => {
                letter.is_alphanumeric()
                    || letter == '_'
                    || ".-".contains(letter) && digit_at(at + 1)
            }
            _ => at == 0 || at == 1 && letter == '=' && "<>".contains(first),
        };
        let len = rest.char_indices().find(|it| !goes_on(it)).map_or(rest.len(), |(at, _)| at);
        atoms.push(match &rest[..len] {
            "..." | "…" | "–" | "ldots" | "dots" | "through" => "..",
            "≤" | "le" | "leq" => "<=",
            "≥" | "ge" | "geq" => ">=",
            "×" => "x",
            atom => atom,
        });
        rest = rest[len..].trim_start();
    }
    atoms.retain(|atom| !["$", "\\", "*", "`", "\"", "'", "{", "}", "\u{feff}"].contains(atom));
    atoms
}

fn is_numeral(atom: &str) -> bool {
    atom.starts_with(|letter: char| letter.is_ascii_digit())
}

fn index(atom: &str) -> Option<u64> {
    cell_index(atom.as_bytes()).ok().filter(|&n| n <= MAX_VALUE_N).map(|n| n.wrapping_to())
}

/// Whether a numeral is a date, or a version such as `2.15.4`.
pub(super) fn is_date(atom: &str) -> bool {
    ['-', '/', '.'].into_iter().any(|mark| {
        let parts = || atom.split(mark);
        let lens: Vec<usize> = parts().take(4).map(str::len).collect();
        parts().all(|part| part.bytes().all(|byte| byte.is_ascii_digit()))
            && matches!(lens[..], [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 1 | 2 | 4])
    })
}

fn is_time(atom: &str) -> bool {
    let mut parts = atom.split(['.', '+', '-']).next().unwrap_or_default().split(':');
    atom.contains(':')
        && parts.next().is_some_and(|hours| hours.len() <= 2)
        && parts.all(|part| part.len() == 2 && part < "60")
}

/// The range that `atoms` start with, and its length: `7..10`, `7-10`, `7 to 10`, `7 <= n <= 10`,
/// `1, 2, ..., 9`, `1, 2, 3`, or the `7), ..., a(10` of two terms.
fn range(atoms: &[&str]) -> Option<(u64, u64, usize)> {
    if let Some((first, last)) = atoms[0].split_once('-') {
        return Some((index(first)?, index(last)?, 1));
    }
    let (mut ends, mut may_jump, mut len) = (None::<(u64, u64)>, false, 0);
    for (place, atom) in atoms.iter().enumerate() {
        match *atom {
            ".." | "to" | "-" | "<=" => may_jump = true,
            "," | ")" | "(" | "n" | "=" | "a" | "f" => {}
            _ => {
                let parts = atom.split(',').map(index).collect::<Option<Vec<u64>>>();
                let Some(ns) = index(atom).map(|n| vec![n]).or(parts) else { break };
                let extend = |ends: Option<(u64, u64)>, &n: &u64| match ends {
                    None => Some(Some((n, n))),
                    Some((first, last)) => {
                        (n == last + 1 || may_jump && n >= last).then_some(Some((first, n)))
                    }
                };
                // In `a(1) = 2` the second number is a term.
                let is_term = place > 1 && atoms[place - 1] == "=" && atoms[place - 2] != "n";
                let Some(longer) = ns.iter().try_fold(ends, extend).filter(|_| !is_term) else {
                    break;
                };
                (ends, may_jump, len) = (longer, false, place + 1);
            }
        }
    }
    ends.filter(|(first, last)| len > 1 || first < last).map(|(first, last)| (first, last, len))
}

/// Accounts for the numeral `atoms[at]`, and returns how many atoms that took.
fn account(atoms: &[&str], at: usize, is_label: bool, claims: &mut Vec<Claim>) -> Option<usize> {
    let near =
        |step: isize| at.checked_add_signed(step).and_then(|at| atoms.get(at)).map_or("", |it| it);
    let (atom, before, after) = (atoms[at], near(-1), near(1));
    let is_joined = is_among(before, "= : ( [ . # , -");
    let word = if is_joined { near(-2) } else { before };
    let word = if word == "=" { near(-3) } else { word };
    let is_argument =
        is_among(before, "( [") && (word.len() == 1 || names::a_number(word).is_some());
    if is_date(atom) {
        return Some(1);
    }
    let is_of_indices = is_argument
        || is_among(word, "n terms values index indices from for")
        || after == "<=" && near(2) == "n";
    if let Some((first, last, len)) = range(&atoms[at..]) {
        // `terms: 0, 1` is a list.
        let is_list = !is_argument && word != "n" && (after == "," || atom.contains(','));
        if is_of_indices && !is_list {
            claims.extend([Claim::First(first), Claim::Last(last)]);
            return Some(len);
        }
        if word == "k" || word == "showing" {
            return Some(if near(len as isize) == "of" { len + 2 } else { len });
        }
    }
    let starts = atoms[at.saturating_sub(5)..at]
        .iter()
        .any(|word| is_among(word, "from start starts starting beginning"));
    let claim = match word {
        "offset" => index(atom.split(',').next()?).map(Claim::First),
        "n" if starts => index(atom).map(Claim::First),
        "n" if is_label => index(atom).map(Claim::FirstOrCount),
        ">=" if near(-2) == "n" => index(atom).map(Claim::First),
        "start" | "at" | "index" if starts => index(atom).map(Claim::First),
        "count" | "terms" | "values" | "rows" | "total" if is_joined && at + 1 == atoms.len() => {
            index(atom).map(Claim::Count)
        }
        // After a type, as in `int a[6] =`, it is the array's length.
        _ if is_label && before == "[" && !starts && near(-3).starts_with(char::is_alphabetic) => {
            return index(atom).map(|_| 1);
        }
        _ if is_argument && is_label => index(atom).map(Claim::FirstOrCount),
        _ => None,
    };
    if let Some(claim) = claim {
        claims.push(claim);
        return Some(1);
    }
    let is_single = index(atom).is_some() || !atom.contains(',');
    let is_year = atom.len() == 4
        && ("1970".."2040").contains(&atom)
        && before != ":"
        && !is_among(word, "value term");
    let is_stated = is_among(before, "is are was equals = gives");
    let is_recognised = is_time(atom) && at > 0
        || is_fraction(atom.as_bytes()) && !atom.contains(',') && at > 0 && !is_stated
        || is_year && !is_stated && near(-2) != ")" && (at > 0 || after.starts_with(char::is_alphabetic))
        || atom.len() <= 4 && (is_among(word, MONTHS) || is_among(after, MONTHS))
        || is_single && before != "," && names::is_measure(word)
        || is_single && !is_among(before, ", : =") && is_among(word, NUMBERED)
        || is_joined && is_among(word, "unnamed arxiv doi length shape") && is_single
        || is_single && (is_among(after, UNITS) || names::is_measure(after) && !is_stated)
        || after == "-" && is_among(near(2), "element bit core")
        // A bound, a power such as `2^k`, and a size such as `5 x 5`.
        || is_single && (word == "n" || is_among(before, "<= <") && near(-2) == "n")
        || is_single && before == "to" && near(-2) == "up"
        || after == "^"
        || before == "^"
        || after.strip_prefix('x').is_some_and(|rest| is_numeral(rest) || is_numeral(near(2)))
        || before == "x" && is_numeral(near(-2))
        // `n + 1` and `n/2` in a formula.
        || atom.len() == 1 && is_among(before, "+ - /") && is_among(near(-2), "n )");
    is_recognised.then_some(1)
}

fn read(text: &[u8], is_label: bool) -> Result<Vec<Claim>, Leftover> {
    let whole = String::from_utf8_lossy(&text[..text.len().min(MAX_BYTES)]).to_lowercase();
    let is_foreign = |letter: char| {
        letter.is_control() && !"\t\x0c\x1a".contains(letter)
            || letter.is_numeric() && !letter.is_ascii() && !"²³¹⁴½".contains(letter)
    };
    let atoms = atoms(&whole);
    let words = || atoms.iter().filter(|atom| atom.starts_with(char::is_alphanumeric));
    // A value whose first digit is damaged. R calls a column `V1`.
    let is_damaged = matches!(atoms[..], [atom] if atom.len() > 1 && atom != "v1"
        && names::a_number(atom).is_none()
        && atom.bytes().skip(1).all(|byte| byte.is_ascii_digit()));
    let is_missing = whole.trim().trim_start_matches('#') == "n/a"
        || !whole.contains(['=', ':'])
            && words().count() > 0
            && words().all(|word| is_among(word, NON_NUMBERS));
    if text.len() > MAX_BYTES || whole.contains(is_foreign) || is_damaged || is_missing {
        return Err(Leftover(whole.trim().into()));
    }
    let mut claims = Vec::new();
    let own = atoms.iter().take_while(|word| !is_among(word, "cf see compare unlike not also"));
    let name = whole.trim().trim_end_matches([':', '=', ' ']);
    let sequence = own.into_iter().find_map(|word| names::a_number(word.split('_').next()?));
    claims.extend(sequence.or_else(|| names::sequence(name)).map(Claim::Sequence));
    let mut at = 0;
    while let Some(&atom) = atoms.get(at) {
        at += match is_numeral(atom) {
            true => {
                account(&atoms, at, is_label, &mut claims).ok_or_else(|| Leftover(atom.into()))?
            }
            false => 1,
        };
    }
    Ok(claims)
}

/// What a title or a remark claims.
pub(super) fn claims(text: &[u8]) -> Result<Vec<Claim>, Leftover> {
    read(text, false)
}

/// What the text right before a list claims. There `a(7) =` gives the first index.
pub(super) fn label_claims(text: &[u8]) -> Result<Vec<Claim>, Leftover> {
    read(text, true)
}

/// The number that ends a title such as `run: 0`. Above a column of values it may be the first.
pub(super) fn last_number(title: &[u8]) -> Option<Leftover> {
    let is_number_end = |rest: &[u8]| matches!(rest, [] | [b','] | [b' ', b'(', ..]);
    // A colon with no space after it may be a clock's.
    let is_marked = |&at: &usize| matches!(title[at - 1..], [b'=', ..] | [b':', b' ', ..]);
    let last = (1..title.len()).filter(is_marked).find_map(|at| {
        let after = title[at..].trim_ascii();
        let len = after.iter().take_while(|&&byte| byte != b' ').count();
        let last = after[..len].strip_suffix(b",").unwrap_or(&after[..len]);
        (is_number_end(&after[last.len()..]) && cell_index(last).is_ok()).then_some(last)
    })?;
    let is_claim = |claim: &Claim| !matches!(claim, Claim::Sequence(_));
    let is_free = !claims(title).ok()?.iter().any(is_claim);
    is_free.then(|| Leftover(String::from_utf8_lossy(last).into()))
}
