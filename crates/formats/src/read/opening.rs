//! Classifies the lines up to the first one that holds data.

use super::ledger::{Claim, bad_line};
use super::numeral::{Grouping, has_digits, leading_digits, trim, trim_start};
use super::tokens::{Token, Tokens};
use super::{header, prose, records};
use latrect_core::Result;

/// The longest label that may stand before a list.
const MAX_LABEL_BYTES: usize = 400;

pub(super) enum Opening<'a> {
    Title,
    /// What its label claims, and the list.
    List(Vec<Claim>, &'a [u8]),
    /// Like a list, but they may start a table too. The next lines decide.
    Numbers(Vec<Claim>, &'a [u8]),
    Records,
    Json,
}

/// How a list that starts with `text` would start.
#[derive(Default)]
struct Glance {
    opens: bool,
    /// How many numbers come before any text.
    numbers: usize,
    /// Whether there are brackets, arrows or a `...`.
    has_list_marks: bool,
    has_text: bool,
}

fn glance(text: &[u8]) -> Glance {
    let mut glance = Glance::default();
    for token in Tokens::new(text, Grouping::default()).take(1 << 10) {
        match token {
            Ok(Token::Number(_)) => glance.numbers += 1,
            Ok(Token::Separator | Token::Semicolon) => {}
            Ok(Token::Open(_) | Token::Call) if glance.numbers == 0 => glance.opens = true,
            // The parenthesis of a remark.
            Ok(Token::Open(b')')) => {}
            Ok(Token::Text) | Err(_) => return Glance { has_text: true, ..glance },
            Ok(_) => glance.has_list_marks = true,
        }
    }
    glance
}

pub(super) fn is_json(text: &[u8]) -> bool {
    let mut marks = trim_start(text)
        .iter()
        .filter(|byte| !b" \t".contains(byte))
        .skip_while(|&&byte| byte == b'[');
    marks.next() == Some(&b'{') && marks.next() == Some(&b'"')
}

/// A list that starts at `text[at]`, if what stands before it is a label.
fn labelled(text: &[u8], at: usize) -> Option<Opening<'_>> {
    let (label, list) = text.split_at(at);
    let Glance { opens, numbers, has_list_marks, has_text } = glance(list);
    let is_marked = matches!(trim(label), [.., b'=' | b':']);
    let is_list = match numbers {
        _ if matches!(trim_start(list), [b'=' | b':', ..]) => false,
        0 => opens && !has_text,
        1 | 2 => opens || is_marked && !has_text,
        _ => true,
    };
    let claims = is_list.then(|| prose::label_claims(label).ok()).flatten()?;
    // In `n,1,2,3` the word is a cell, and in `Total: 12` the number is no list.
    let is_word = !label.trim_ascii_start().contains(&b' ') || trim(label) == b"n,";
    let is_cell = is_word && !is_marked;
    let is_short = numbers < 3 && !opens && !trim(list).ends_with(b",");
    let takes_a_value = !is_marked && prose::last_number(label).is_some();
    if takes_a_value || claims.is_empty() && (is_cell || is_short) {
        return None;
    }
    let is_numbered =
        claims.iter().any(|claim| matches!(claim, Claim::First(_) | Claim::FirstOrCount(_)));
    let is_sure = opens || has_list_marks || has_text || is_numbered;
    Some(if is_sure { Opening::List(claims, list) } else { Opening::Numbers(claims, list) })
}

/// The places in `text` that follow one of `marks`.
fn places_after<'a>(text: &'a [u8], marks: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
    (1..text.len().min(MAX_LABEL_BYTES)).filter(|&at| marks.contains(&text[at - 1]))
}

/// `title` is the latest title line, if there was one.
pub(super) fn classify<'a>(line: u64, text: &'a [u8], title: Option<&[u8]>) -> Result<Opening<'a>> {
    let (bare, start) = (trim(text), glance(text));
    if is_json(bare) {
        return Ok(Opening::Json);
    }
    if header::starts_with_grid(text) {
        return Ok(Opening::Numbers(Vec::new(), text));
    }
    let has_letters = bare.iter().any(|&byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
    let has_date = bare
        .split(|&byte| byte == b' ')
        .next()
        .is_some_and(|word| prose::is_date(&String::from_utf8_lossy(word)));
    let bare_list = || Ok(Opening::List(Vec::new(), text));
    if !start.has_text {
        return if start.opens || start.has_list_marks {
            bare_list()
        } else {
            Ok(Opening::Numbers(Vec::new(), text))
        };
    }
    if start.opens && start.numbers > 0 && !has_letters {
        return bare_list();
    }
    let record = records::parse(text).filter(|_| start.numbers == 0);
    if record.as_ref().is_some_and(|(cells, _)| records::has_value(cells)) {
        return Ok(Opening::Records);
    }
    if !start.opens && title.is_some_and(|title| header::is_named_row(title, text)) {
        return Ok(Opening::Numbers(Vec::new(), text));
    }
    // `terms = [` has no numbers, but is no title.
    if matches!(bare, [.., b'[' | b'{' | b'('])
        && let Some(list) = places_after(text, b"=:").find_map(|at| labelled(text, at))
    {
        return Ok(list);
    }
    let may_be_title =
        (has_letters || has_date || !has_digits(text)) && (start.numbers < 2 || start.opens);
    let left = match prose::claims(text) {
        Ok(_) if may_be_title => return Ok(Opening::Title),
        claims => claims.err(),
    };
    if record.is_some() {
        return Ok(Opening::Records);
    }
    if start.opens || start.numbers > 0 && start.has_list_marks {
        return bare_list();
    }
    if has_digits(text) && header::starts_like_row(text) {
        return Ok(Opening::Numbers(Vec::new(), text));
    }
    let mut places = places_after(text, b"=:").chain(places_after(text, b" \t,"));
    if let Some(list) = places.find_map(|at| labelled(text, at)) {
        return Ok(list);
    }
    // A row with a damaged cell gets the name of that cell.
    let mut tokens = Tokens::new(text, Grouping::default());
    let flaw = tokens.find(|token| matches!(token, Ok(Token::Text) | Err(_))).and_then(Result::err);
    Err(match left {
        Some(left) if leading_digits(bare) == 0 || bare.split(|&byte| byte == b' ').count() > 2 => {
            left.in_text(line)
        }
        _ => bad_line(line, flaw.unwrap_or_else(|| tokens.stray_text())),
    })
}
