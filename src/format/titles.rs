//! What may stand before a file's data. Skipping a damaged first row as a title would hide it, so
//! the rules are narrow.

use super::bad_line;
use super::tokens::{Token, Tokens, trim_start};
use crate::Result;

/// Drops a label such as `%1 =`, `Out[3]=` or `A085582:` from before a list.
pub(super) fn without_label(text: &[u8]) -> &[u8] {
    let Some(mark) = memchr::memrchr2(b'=', b':', text) else { return text };
    let tokens = || Tokens::new(&text[mark + 1..], false);
    let numbers = tokens().filter(|token| matches!(token, Ok(Token::Number(_)))).take(3).count();
    let opens =
        matches!(tokens().next(), Some(Ok(Token::Open))) && tokens().all(|token| token.is_ok());
    if opens || numbers == 3 { &text[mark + 1..] } else { text }
}

/// Whether a line that is not data can safely be passed over.
pub(super) fn is_title(text: &[u8]) -> bool {
    let text = trim_start(text);
    let text = text.strip_prefix(b"\"").unwrap_or(text);
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || !byte.is_ascii();
    let words = |least: usize| {
        text.split(|byte| !is_letter(byte)).filter(|word| word.len() >= least).count()
    };
    let fields: Vec<&[u8]> = text
        .split(|byte| b" \t,;\"".contains(byte))
        .filter(|field| !field.is_empty())
        .take(3)
        .collect();
    match fields[..] {
        _ if text.iter().any(|&byte| byte < b' ' && byte != b'\t') => false,
        // Digits that were read from print.
        _ if fields.iter().all(|field| matches!(field, [b'O' | b'o' | b'l' | b'I'])) => false,
        _ if !text.iter().any(u8::is_ascii_digit) => true,
        _ if text[0].is_ascii_digit() => words(2) >= 2,
        // A row whose index is damaged, or a value whose first digit is.
        [index, value] if value.iter().all(u8::is_ascii_digit) => {
            words(3) > 0 || index.len() == 7 && index[0] == b'A'
        }
        [value] if value[1..].iter().all(u8::is_ascii_digit) => {
            value.len() == 7 && value[0].eq_ignore_ascii_case(&b'A')
        }
        _ => text.iter().any(is_letter),
    }
}

/// Rows of more than two columns would pass for a list of values.
pub(super) fn refuse_extra_columns(line: u64, title: &[u8]) -> Result<()> {
    let names = || title.split(|byte| b",;\t".contains(byte)).map(<[u8]>::trim_ascii);
    let is_header = names().all(|name| !name.contains(&b' '));
    // A data frame's unnamed first column counts, and a spreadsheet's empty last ones do not.
    let columns = names()
        .enumerate()
        .filter(|(_, name)| !name.is_empty() && *name != b"\"\"")
        .last()
        .map_or(0, |(index, _)| index + 1);
    if is_header && columns > 2 {
        return Err(bad_line(
            line,
            format_args!("the header names {columns} columns; keep only n and the value"),
        ));
    }
    Ok(())
}
