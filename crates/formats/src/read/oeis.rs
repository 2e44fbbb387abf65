//! The OEIS's internal format: `%S`, `%T` and `%U` hold the terms, and `%O` the offset.

use super::cells;
use super::fault::{Reading, misfit, refuse};
use super::ledger::Ledger;
use super::list::List;
use super::names::a_number;
use super::tokens::{is_remark, uncommented};

/// A line's tag, its A-number if it has one, and the rest.
fn split(text: &str) -> Option<(char, Option<String>, &str)> {
    let mut letters = text.trim_start().strip_prefix('%')?.chars();
    let tag = letters.next().filter(|&tag| "ISTUVWXO".contains(tag))?;
    let rest = letters.as_str().strip_prefix(char::is_whitespace)?.trim_start();
    let sequence = rest.get(..7).and_then(a_number);
    let body = &rest[sequence.as_ref().map_or(0, String::len)..];
    Some((tag, sequence, body))
}

pub(super) fn starts_entry(text: &str) -> bool {
    // Any other line that starts with `%` is a comment.
    split(text)
        .is_some_and(|(_, sequence, body)| sequence.is_some() || body.starts_with(char::is_numeric))
}

/// The first index, from an offset such as `1,3`. The second number only serves the OEIS's sorting.
pub(super) fn offset(text: &str) -> Reading<u64> {
    cells::index(text.split(',').next().unwrap_or_default())
}

pub(super) struct Entry {
    first_line: u64,
    pub terms: List,
}

impl Entry {
    pub fn new(first_line: u64) -> Self {
        Self { first_line, terms: List::new(first_line, false) }
    }

    pub fn line(&mut self, line: u64, text: &str, ledger: &mut Ledger) -> Reading {
        let Some((tag, sequence, body)) = split(text) else {
            let is_skipped = is_remark(uncommented(text));
            return if is_skipped { Ok(()) } else { misfit("OEIS entry", self.first_line) };
        };
        ledger.claim_sequences(line, sequence);
        match tag {
            'I' => Ok(()),
            'O' => offset(body).map(|first| ledger.claim_first(line, first)),
            'S' | 'T' | 'U' => self.terms.line(line, body, false, ledger),
            _ => refuse("it holds signed terms, and no count has a sign"),
        }
    }
}
