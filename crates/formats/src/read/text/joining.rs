//! Makes whole lines without comments out of the lines of a file.

use super::{TextReader, TextShape};
use crate::read::cells::Delimiter;
use crate::read::ledger::FileLedger;
use crate::read::lines::{self, Line, PART_BYTES};
use crate::read::numeral::{trim, trim_start};
use crate::read::quoted::QuotedRecord;
use crate::read::{header, markup};
use latrect_core::Result;

impl TextReader {
    /// Takes off our own notices, and joins the lines of a quoted cell.
    pub(super) fn record(
        &mut self,
        line: &Line,
        limit: u64,
        ledger: &mut FileLedger,
    ) -> Result<()> {
        ledger.pass(line.number, line.text.len() + 1)?;
        let text = markup::without_notice(line.text);
        let opened = || {
            Some(QuotedRecord::new(line.number, self.open_quote(text).filter(|_| !line.is_cut)?))
        };
        if self.quoted.is_none() {
            self.quoted = opened();
        }
        let Some(mut record) = self.quoted.take() else {
            return self.join(&Line { text, ..*line }, limit, ledger);
        };
        if !record.push(text)? {
            self.quoted = Some(record);
            return Ok(());
        }
        self.join(&Line { number: record.held.0, text: &record.held.1, ..*line }, limit, ledger)
    }

    /// The delimiter of a line of CSV that has an odd number of quotes.
    fn open_quote(&self, text: &[u8]) -> Option<u8> {
        if memchr::memchr_iter(b'"', text).count().is_multiple_of(2) || self.is_in_comment {
            return None;
        }
        let is_bracketed = matches!(trim_start(text), [b'[' | b'{', ..]);
        let has_odd_data =
            !memchr::memchr_iter(b'"', self.split_comment(text).0).count().is_multiple_of(2);
        let delimiter = match (&self.shape, &self.header) {
            _ if is_bracketed || !has_odd_data || !self.joined.is_empty() => return None,
            (TextShape::Rows(rows), _) => rows.delimiter,
            (TextShape::Unknown, Some((_, title))) if text[0] == b'"' => Delimiter::of(title),
            (TextShape::Unknown | TextShape::Sampling(_), _) => Delimiter::of(text),
            _ => return None,
        };
        let Delimiter::Mark(mark @ ("," | ";" | "\t")) = delimiter else { return None };
        Some(mark.as_bytes()[0])
    }

    /// How many cells `text` has, if it is in a table and has the shape of its header.
    pub(super) fn fit(&self, text: &[u8]) -> Option<usize> {
        match (&self.shape, &self.header) {
            _ if text.len() > PART_BYTES => None,
            (TextShape::Rows(rows), _) => rows.fit(text),
            (TextShape::Unknown, Some((_, title))) => header::first_fit(title, text),
            _ => None,
        }
    }

    /// Like [`markup::split_comment`], but a mark in a cell of a row starts no comment.
    fn split_comment<'t>(&self, text: &'t [u8]) -> (&'t [u8], &'t [u8]) {
        let (data, comment) = markup::split_comment(text);
        if comment.is_empty() {
            return (data, comment);
        }
        let ends = [Some(text.len()), memchr::memmem::find(text, b" #")].into_iter().flatten();
        let fullest =
            ends.filter_map(|end| Some((self.fit(&text[..end])?, end))).max_by_key(|it| it.0);
        fullest.map_or((data, comment), |(_, end)| text.split_at(end))
    }

    /// Takes off the comment, and joins what belongs to one line.
    fn join(&mut self, line: &Line, limit: u64, ledger: &mut FileLedger) -> Result<()> {
        let (mut text, comment) = match self.is_in_comment {
            true => (&[][..], line.text),
            false => self.split_comment(line.text),
        };
        self.is_in_comment = line.is_cut && !comment.is_empty();
        let is_unknown = matches!(self.shape, TextShape::Unknown);
        if is_unknown && trim(text).is_empty() {
            ledger.claim(line.number, markup::comment_claim(comment))?;
        }
        if !self.joined.is_empty() {
            // Mathematica leaves an empty line, and goes on after `>`.
            text = trim_start(text);
            text = text.strip_prefix(b">").map_or(text, trim_start);
        }
        let bare = text.trim_ascii_end();
        let goes_on = match bare.strip_suffix(b"\\") {
            Some(start) if !start.ends_with(b"\\") => Some(start),
            _ if bare.is_empty() && !self.joined.is_empty() => Some(bare),
            _ if is_unknown && matches!(trim(bare), b"[" | b"{" | b"[{") => Some(trim(bare)),
            _ => None,
        };
        if let Some(start) = goes_on {
            self.joined.extend_from_slice(start);
            if self.joined.len() as u64 > limit {
                return Err(lines::too_long(line.number, limit));
            }
            // Pass on a long list's complete values now, rather than hold all of it.
            let whole =
                memchr::memmem::rfind(start, b", ").filter(|_| self.joined.len() > PART_BYTES);
            let Some(end) = whole else { return Ok(()) };
            let rest = self.joined.split_off(self.joined.len() - start.len() + end + 1);
            let part = std::mem::replace(&mut self.joined, rest);
            return self.line(line.number, &part, true, ledger);
        }
        if self.joined.is_empty() {
            return self.line(line.number, text, line.is_cut, ledger);
        }
        let mut whole = std::mem::take(&mut self.joined);
        whole.extend_from_slice(text);
        self.line(line.number, &whole, line.is_cut, ledger)
    }
}
