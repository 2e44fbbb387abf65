//! The OEIS's internal format: `%S`, `%T` and `%U` hold the terms, and `%O` the offset.

use super::ledger::{Claim, FileLedger, bad_line};
use super::list::ListReader;
use super::names::a_number;
use super::numeral::{leading_digits, short_number, trim_start};
use latrect_core::MAX_VALUE_N;
use latrect_core::Result;

pub(super) struct EntryLine<'a> {
    tag: u8,
    sequence: Option<String>,
    body: &'a [u8],
}

impl<'a> EntryLine<'a> {
    pub fn parse(text: &'a [u8]) -> Option<Self> {
        let &[b'%', tag, ref rest @ ..] = trim_start(text) else { return None };
        let body = trim_start(rest);
        let sequence = body.get(..7).and_then(|word| a_number(std::str::from_utf8(word).ok()?));
        let is_tagged =
            b"ISTUVWXNCDHFeptoYKOAE".contains(&tag) && (rest.is_empty() || body.len() < rest.len());
        is_tagged.then(|| Self {
            tag,
            body: &body[sequence.as_ref().map_or(0, String::len)..],
            sequence,
        })
    }

    /// Every other tag marks prose, which is a comment.
    pub fn read(self, line: u64, terms: &mut ListReader, ledger: &mut FileLedger) -> Result<()> {
        ledger.claim(line, self.sequence.map(Claim::Sequence))?;
        match self.tag {
            b'S' if !terms.is_empty() => {
                Err(bad_line(line, "a second entry starts; keep one in a file"))
            }
            b'S' | b'T' | b'U' => terms.line(line, self.body, ledger),
            b'V' | b'W' | b'X' => {
                Err(bad_line(line, "it holds signed terms, and no count has a sign"))
            }
            b'O' => ledger.claim(line, [offset(line, self.body)?]),
            _ => Ok(()),
        }
    }
}

/// The first index, from an offset such as `1,3`. The second number only serves the OEIS's sorting.
pub(super) fn offset(line: u64, text: &[u8]) -> Result<Claim> {
    let text = trim_start(text);
    let (first, rest) = text.split_at(leading_digits(text));
    let rest = rest.strip_prefix(b",").map_or(rest, trim_start);
    short_number(first)
        .filter(|&first| first <= MAX_VALUE_N.into())
        .filter(|_| trim_start(&rest[leading_digits(rest)..]).is_empty())
        .map(|first| Claim::First(first as u64))
        .ok_or_else(|| bad_line(line, "the offset is not an index from 0 to 2^48"))
}
