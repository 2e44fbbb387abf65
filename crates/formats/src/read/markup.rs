//! What stands around data and holds none: comments, rules, prompts and footers.

use super::ledger::Claim;
use super::numeral::{Grouping, cell_value, has_digits, leading_digits, trim, trim_start};
use super::tokens::{Token, Tokens};
use super::{names, records};

/// These start with `#`, but are no comments.
const ERROR_CELLS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
const PROMPTS: [&str; 9] = [">>>", "sage:", "julia>", "gp >", "gp>", "?", ">", "$ ", "....:"];
const LATEX_RULES: [&str; 4] = ["\\hline", "\\toprule", "\\midrule", "\\bottomrule"];
const LATEX_LINES: [&str; 8] = [
    "\\begin{",
    "\\end{",
    "\\centering",
    "\\label{",
    "\\cline{",
    "\\cmidrule",
    "\\documentclass",
    "\\usepackage",
];

fn starts_with_any<'a>(text: &'a [u8], starts: &[&str]) -> Option<&'a [u8]> {
    starts.iter().find_map(|start| text.strip_prefix(start.as_bytes()))
}

/// A line's text, and its comment from the mark on.
pub(super) fn split_comment(text: &[u8]) -> (&[u8], &[u8]) {
    if let [b'/', b'/', ..] | [b'\\', b'\\', b' ', ..] | [b'%', b' ' | b'%', ..] = trim_start(text)
        && !trim_start(text).starts_with(b"% =")
    {
        return (&[], text);
    }
    let is_comment = |&at: &usize| {
        let quotes = |text| memchr::memchr_iter(b'"', text);
        let is_quoted =
            quotes(&text[..at]).count() % 2 == 1 && quotes(&text[at..]).next().is_some();
        !is_quoted && starts_with_any(&text[at..], &ERROR_CELLS).is_none()
    };
    let first = memchr::memchr_iter(b'#', text).take(16).find(is_comment);
    text.split_at(first.unwrap_or(text.len()))
}

/// A line without a notice of our own, which `2>&1` puts among the rows or after a list's term.
/// `latrect: 0, 1, 10` and `latrect: a(3) = 10` state terms, and are no notices.
pub(super) fn without_notice(line: &[u8]) -> &[u8] {
    if let Some(seconds) = line.strip_prefix(b"time: ").and_then(|rest| rest.strip_suffix(b" s"))
        && matches!(seconds[leading_digits(seconds)..], [b'.', _, _, _])
    {
        return &[];
    }
    let Some(at) = memchr::memmem::find(line, b"latrect: ") else { return line };
    let (before, notice) = (&line[..at], &line[at + 9..]);
    let words = || notice.split(|byte| b" ,".contains(byte)).filter(|word| !word.is_empty());
    let is_number = |word: &[u8]| cell_value(word).is_ok();
    let states_terms = || {
        words().zip(words().skip(1)).any(|(a, b)| is_number(a) && is_number(b))
            || words().next().is_none_or(|word| {
                is_number(word) || word.iter().any(|byte| b"[{(=".contains(byte))
            })
            || records::parse(notice).is_some_and(|(cells, _)| records::has_value(&cells))
    };
    let may_follow = before.iter().all(|byte| byte.is_ascii_digit() || b", ".contains(byte));
    if may_follow && notice.len() < 1 << 12 && !states_terms() { before } else { line }
}

/// A comment names the sequence only as b-files and headings do: `# A085582`, with nothing, a colon
/// or a bracket after it.
pub(super) fn comment_claim(comment: &[u8]) -> Option<Claim> {
    let start = comment.iter().position(|byte| !b"# ".contains(byte))?;
    let (word, rest) = comment[start..].split_at_checked(7)?;
    let number = names::a_number(std::str::from_utf8(word).ok()?)?;
    matches!(trim(rest), [] | [b':' | b'(', ..]).then_some(Claim::Sequence(number))
}

/// A line without LaTeX's rules and row end, the `[3,]` of an R matrix, and quotes around it all.
pub(super) fn without_edges(text: &[u8]) -> &[u8] {
    let mut text = text;
    if let [b'[', rest @ ..] = trim_start(text)
        && let Some(rest) = rest[leading_digits(rest)..].strip_prefix(b",] ")
    {
        return rest;
    }
    // A spreadsheet quotes a whole row that it took for one cell.
    if let [b'"', inner @ .., b'"'] = trim(text)
        && !inner.contains(&b'"')
        && (cell_value(inner).is_err() || matches!(inner, [_, b',', _] | [_, b' ', ..]))
    {
        return inner;
    }
    while let Some(rest) = starts_with_any(trim_start(text), &LATEX_RULES) {
        text = rest;
    }
    let mut ends = LATEX_RULES.iter().chain(&["\\\\"]).cycle().take(10);
    while let Some(rest) = ends.find_map(|end| text.trim_ascii_end().strip_suffix(end.as_bytes())) {
        text = rest;
    }
    text
}

/// Whether a line opens or closes a block of Markdown or LaTeX.
pub(super) fn is_fence(text: &[u8]) -> bool {
    let text = trim(text);
    let is_word = |rest: &[u8]| {
        !trim(rest).first().is_some_and(u8::is_ascii_digit)
            && trim(rest).iter().all(|byte| byte.is_ascii_alphanumeric() || b"`~{}-".contains(byte))
    };
    // Only the arguments in braces may have digits, as in `\cline{1-2}`.
    let is_bare_command = || {
        let outside = text.split(|&byte| byte == b'}' || byte == b']');
        !outside.filter_map(|part| part.split(|byte| b"{[".contains(byte)).next()).any(has_digits)
    };
    starts_with_any(text, &["```", "~~~"]).is_some_and(is_word)
        || starts_with_any(text, &LATEX_LINES).is_some() && is_bare_command()
}

/// Whether a line is empty but for separators, or is a rule, or a row of column types or numbers
/// as R prints them.
pub(super) fn is_blank(text: &[u8]) -> bool {
    if text.iter().take(2).any(u8::is_ascii_digit) {
        return false;
    }
    let is_separator = |token| matches!(token, Ok(Token::Separator | Token::Semicolon));
    let text = String::from_utf8_lossy(text);
    let is_stroke = |letter: char| "-=_─━═".contains(letter);
    let is_drawn = |letter: char| {
        is_stroke(letter) || "+|: \t".contains(letter) || ('─'..='╿').contains(&letter)
    };
    let is_r_heading = |word: &str| {
        ["<int>", "<dbl>", "<chr>", "<num>"].contains(&word)
            || word
                .strip_prefix("[,")
                .is_some_and(|rest| &rest[leading_digits(rest.as_bytes())..] == "]")
    };
    Tokens::new(text.as_bytes(), Grouping::default()).all(is_separator)
        || text.chars().all(is_drawn) && text.matches(is_stroke).count() >= 2
        || text.split_whitespace().all(is_r_heading)
}

/// What follows the prompt, if the line starts with one.
pub(super) fn after_prompt(text: &[u8]) -> Option<&[u8]> {
    let text = trim_start(text);
    let numbered = || {
        let rest = starts_with_any(text, &["In[", "In ["])?;
        starts_with_any(&rest[leading_digits(rest)..], &["]:=", "]:"])
    };
    // PARI may show the time: `(12:30) gp >`.
    let clock = text.get(7..).filter(|rest| text[0] == b'(' && rest.starts_with(b" gp"));
    starts_with_any(clock.map_or(text, trim_start), &PROMPTS).or_else(numbered)
}

/// What follows `%1 =` or `Out[1]=`, or else the whole line.
pub(super) fn after_output_mark(text: &[u8]) -> &[u8] {
    let marked = starts_with_any(trim_start(text), &["%", "Out[", "Out ["]).and_then(|rest| {
        let end = rest.iter().take(40).position(|byte| b"=:".contains(byte))?;
        let form = &rest[leading_digits(rest)..end];
        (!has_digits(form)).then(|| &rest[end + 1..])
    });
    marked.unwrap_or(text)
}

/// Whether a line is a prompt and a command, whose numbers are arguments. One that states terms,
/// as in `v = [0, 1]`, `f(0, 1, 10)` or `a(3) == 10`, is not, and nor is a quoted sentence.
pub(super) fn is_command(line: &[u8]) -> bool {
    let Some(text) = after_prompt(line) else { return false };
    let tight: Vec<u8> = text.iter().copied().filter(|byte| !b" \t'\"".contains(byte)).collect();
    let states_term = tight.windows(4).any(|bytes| {
        matches!(
            bytes,
            [_, b')' | b']', b'=', b'0'..=b'9']
                | [_, b'=', b'=', b'0'..=b'9']
                | [b'=', b'[' | b'{' | b'(', b'0'..=b'9', b',']
        )
    });
    let numbers =
        |run: &[u8]| run.split(|byte| !byte.is_ascii_digit()).filter(|it| !it.is_empty()).count();
    let has_run = text
        .split(|byte| !byte.is_ascii_digit() && !b", '\"L".contains(byte))
        .any(|run| numbers(run) > 2);
    let has_pairs = tight.windows(5).any(|bytes| {
        matches!(bytes, [b'0'..=b'9', b']' | b')' | b'}', b',', b'[' | b'(' | b'{', b'0'..=b'9'])
    });
    // Outside a shell, a number is an argument inside brackets, or the end of a range.
    let mut depth = 0_usize;
    let is_loose = tight.iter().any(|byte| {
        depth = (depth + usize::from(b"([{".contains(byte)))
            .saturating_sub(usize::from(b")]}".contains(byte)));
        depth == 0 && byte.is_ascii_digit()
    });
    let may_be_loose =
        trim_start(line).starts_with(b"$") || tight.windows(2).any(|bytes| bytes == b"..");
    let is_code = text.iter().any(u8::is_ascii_alphabetic) && leading_digits(&tight) == 0;
    !has_digits(text) && !text.ends_with(b"[")
        || is_code && !states_term && !has_run && !has_pairs && (may_be_loose || !is_loose)
}

/// Whether a line is of a kind that programs print after their results.
pub(super) fn is_footer(text: &[u8]) -> bool {
    let text = String::from_utf8_lossy(text).to_lowercase();
    let words = "time times elapsed took computed generated memory dtype columns offset";
    text.split(|letter: char| !letter.is_alphabetic()).any(|word| names::is_among(word, words))
}
