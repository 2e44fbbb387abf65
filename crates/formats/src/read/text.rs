//! Hands each line of a text file to the reader of its shape.

use super::fault::{Fault, Reading, quoted};
use super::json;
use super::ledger::Ledger;
use super::lines::{Line, Lines, too_long};
use super::numeral::short_number;
use super::opening::{Opening, Shape};
use super::strict::Strict;
use super::tokens::{UNDECODED, uncommented};
use super::unpack::Input;
use latrect_core::{Error, Result, U256};

/// `has_mark` says whether a byte-order mark starts the `bytes`.
pub(super) fn read(bytes: Input, has_mark: bool, ledger: &mut Ledger) -> Result<()> {
    let mut lines = Lines::new(bytes);
    let mut strict = ledger.options.strict_from.map(|first| Strict::new(first, has_mark));
    read_lines(&mut lines, strict.as_mut(), ledger).map_err(|fault| match fault {
        Fault::OfLine { line, cause } => refusal(line, &cause, lines.latest()),
        Fault::Other(error) => error,
    })?;
    ledger.findings.warnings.extend(strict.into_iter().flat_map(Strict::warnings));
    Ok(())
}

/// The `cause`, with the line's text if that is at hand, and a way out.
fn refusal(line: Option<u64>, cause: &str, latest: Line) -> Error {
    let (line, text) = (line.unwrap_or(latest.number), latest.text.trim());
    let mut message = format!("line {line}: {cause}. ");
    if line == latest.number && !latest.is_continued && !text.is_empty() {
        message += &format!("The line is {}. ", quoted(text));
    }
    message += match line == latest.number && text.contains(UNDECODED) {
        true => "It has bytes that are not UTF-8; save the file as UTF-8",
        false => "The form that always works is one \"n value\" on each line",
    };
    Error::Invalid(message)
}

fn read_lines(lines: &mut Lines, mut strict: Option<&mut Strict>, ledger: &mut Ledger) -> Reading {
    let (mut opening, mut shape) = (Opening::default(), None);
    while let Some(line) = lines.next()? {
        let (number, plain) = (line.number, plain_row(line.text.as_bytes()));
        if let Some(strict) = strict.as_mut().filter(|_| !line.is_cut) {
            strict.look_at(&line, plain.and_then(|(n, mark, _)| n.filter(|_| mark == b' ')));
        }
        // A fast path for lines just as `latrect` writes them.
        if let Some((n, mark, value)) = plain
            && match &shape {
                Some(Shape::Rows(rows)) => rows.is_plain(1 + usize::from(n.is_some())),
                Some(Shape::Table(table)) => table.is_plain(mark),
                _ => false,
            }
        {
            ledger.push(number, n, None, U256::from(value))?;
            continue;
        }
        ledger.pass(line.text.len())?;
        if shape.is_none() {
            shape = opening.line(&line, ledger)?;
        }
        match &mut shape {
            Some(Shape::Json) => return json::read(lines, ledger),
            Some(Shape::List(list, label_len)) => {
                let text = &uncommented(line.text)[std::mem::take(label_len)..];
                list.line(number, text, line.is_cut, ledger)?;
            }
            _ if line.is_cut => return too_long(),
            Some(Shape::Table(table)) => table.line(number, line.text, ledger)?,
            Some(Shape::Rows(rows)) => rows.line(number, uncommented(line.text), ledger)?,
            Some(Shape::Entry(entry)) => entry.line(number, line.text, ledger)?,
            None => {}
        }
    }
    match &mut shape {
        Some(Shape::Table(table)) => table.finish(),
        Some(Shape::List(list, _)) => list.finish(ledger),
        Some(Shape::Entry(entry)) => entry.terms.finish(ledger),
        _ => Ok(()),
    }
}

/// A value, perhaps after an index and a space, a comma or a tab, with no leading zeros.
#[inline]
fn plain_row(text: &[u8]) -> Option<(Option<u64>, u8, u128)> {
    let has_zero = |digits: &[u8]| matches!(digits, [b'0', b'0'..=b'9', ..]);
    // Fourteen digits are below the limit of 2^48.
    let (n, mark, value) = match text.iter().take(15).position(|&byte| byte < b'0') {
        Some(at) if !matches!(text[at], b' ' | b',' | b'\t') => return None,
        Some(at) => (Some(short_number(&text[..at])? as u64), text[at], &text[at + 1..]),
        None => (None, 0, text),
    };
    Some((n, mark, short_number(value).filter(|_| !has_zero(text) && !has_zero(value))?))
}
