//! What may stand before a file's data. Skipping a damaged first row as a title would hide it, so
//! the rules are narrow.

use super::bad_line;
use super::tokens::{Token, Tokens, trim_start};
use crate::base::error::Result;

/// Drops a label such as `%1 =`, `Out[3]=` or `A085582:` from before a list.
pub(super) fn without_label(text: &[u8]) -> &[u8] {
    let Some(mark) = memchr::memrchr2(b'=', b':', text) else { return text };
    let tokens = || Tokens::new(&text[mark + 1..], false);
    let numbers = tokens().filter(|token| matches!(token, Ok(Token::Number(_)))).take(3).count();
    let opens =
        matches!(tokens().next(), Some(Ok(Token::Open))) && tokens().all(|token| token.is_ok());
    if opens || numbers == 3 { &text[mark + 1..] } else { text }
}

/// What stands where a number is missing or misread.
const NON_NUMBERS: [&str; 10] =
    ["nan", "na", "n/a", "null", "none", "inf", "infinity", "o", "l", "i"];
/// These start with `#`, but are no comments.
const ERROR_CELLS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];

pub(super) fn before_comment(text: &[u8]) -> &[u8] {
    let is_comment =
        |&at: &usize| !ERROR_CELLS.iter().any(|cell| text[at..].starts_with(cell.as_bytes()));
    &text[..memchr::memchr(b'#', text).filter(is_comment).unwrap_or(text.len())]
}

/// Whether a line that is not data can safely be passed over.
pub(super) fn is_title(text: &[u8]) -> bool {
    let text = trim_start(text);
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || !byte.is_ascii();
    let is_number = |field: &&[u8]| field.iter().all(u8::is_ascii_digit);
    let is_non_number = |field: &[u8]| {
        NON_NUMBERS
            .iter()
            .chain(&ERROR_CELLS)
            .any(|word| field.eq_ignore_ascii_case(word.as_bytes()))
    };
    let is_a_number = |field: &[u8]| field.len() == 7 && field[0].eq_ignore_ascii_case(&b'A');
    let has_wide_digit = text.windows(3).any(|bytes| matches!(bytes, [0xef, 0xbc, 0x90..=0x99]));
    let words = text.split(|byte| !is_letter(byte)).filter(|word| word.len() >= 2).count();
    let fields: Vec<&[u8]> = text
        .split(|byte| b" \t,;\"[]{}".contains(byte))
        .filter(|field| !field.is_empty())
        .take(100)
        .collect();
    let numbers = fields.iter().copied().filter(is_number).count();
    match fields[..] {
        _ if has_wide_digit || text.iter().any(|&byte| byte < b' ' && byte != b'\t') => false,
        _ if fields.iter().all(|field| is_non_number(field)) => false,
        _ if !text.iter().any(u8::is_ascii_digit) => true,
        // A value whose first digit is damaged.
        [value] if is_number(&&value[1..]) => is_a_number(value),
        // A row or a list with one damaged field.
        _ if numbers > 0 && fields.len() <= numbers + 1 => false,
        [_, _, last] if is_number(&last) && text.iter().any(|byte| b",;\t".contains(byte)) => false,
        [first, ..] if first[0].is_ascii_digit() => words >= 2,
        _ => text.iter().any(is_letter),
    }
}

/// Whether a title is a header that names an index column and a value column. Other columns are
/// refused, since their rows would pass for a list of values.
pub(super) fn names_two_columns(line: u64, title: &[u8]) -> Result<bool> {
    fn unquoted(name: &[u8]) -> &[u8] {
        let name = trim_start(name).trim_ascii_end();
        name.strip_prefix(b"\"").and_then(|name| name.strip_suffix(b"\"")).unwrap_or(name)
    }
    let mut names: Vec<&[u8]> =
        title.split(|byte| b",;\t".contains(byte)).map(unquoted).take(100).collect();
    // A data frame's unnamed first column counts, and a spreadsheet's empty last ones do not.
    while names.pop_if(|name| name.is_empty()).is_some() {}
    match names[..] {
        _ if names.iter().any(|name| name.contains(&b' ')) => Ok(false),
        [_, b"n"] => Err(bad_line(line, "the header has n second; put it before the value")),
        [b"n", _] => Ok(true),
        [_, _, _, ..] => Err(bad_line(
            line,
            format_args!("the header names {} columns; keep only n and the value", names.len()),
        )),
        _ => Ok(false),
    }
}
