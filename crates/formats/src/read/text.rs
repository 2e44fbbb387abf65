//! Finds the shape of a text file from its first data, and requires that shape of the rest.

use super::header::{self, TableHeader};
use super::ledger::{FileLedger, IndexKind, bad_line};
use super::lines::{self, HeldLine, Line, LineReader, PART_BYTES};
use super::list::ListReader;
use super::numeral::{has_digits, short_number, trim, trim_start};
use super::oeis::EntryLine;
use super::opening::{self, Opening};
use super::records::RecordReader;
use super::rows::RowReader;
use super::strict::Strict;
use super::unpack::Input;
use super::{json, markup, prose, sample};
use latrect_core::Result;
use latrect_core::U256;

/// How many lines show whether numbers are a table or a list.
const SAMPLE_LINES: usize = 16;
/// How many titles get a warning each.
const NAMED_TITLES: usize = 20;
const MAX_PROSE_LINES: usize = 10_000;

#[derive(Default)]
enum TextShape {
    #[default]
    Unknown,
    /// The first lines of numbers.
    Sampling(Vec<HeldLine>),
    Rows(RowReader),
    List(ListReader),
    Records(RecordReader),
    /// The OEIS's internal format.
    Entry(ListReader),
    /// The line on which JSON starts. `json` reads on from there.
    Json(HeldLine),
}

#[derive(Default)]
struct TextReader {
    shape: TextShape,
    /// How many columns the rows have, if they hold nothing but an index and a value.
    simple_width: usize,
    /// The latest title, which may name the columns.
    header: Option<HeldLine>,
    prose_lines: usize,
    /// Text that goes on in the next line: before a backslash, or brackets that may open JSON.
    joined: Vec<u8>,
    is_in_comment: bool,
    /// Whether a fence or a prompt has ended the data, so that prose may follow.
    is_past_data: bool,
}

pub(super) fn read(input: Input, is_utf16: bool, ledger: &mut FileLedger) -> Result<()> {
    let mut lines = LineReader::new(input, ledger.options.buffer_bytes);
    let mut strict = ledger.options.strict_from.map(|first| Strict::new(first, is_utf16));
    let (mut reader, mut last_line, limit) = (TextReader::default(), 0, lines.limit);
    while let Some(line) = lines.next()? {
        let pair = plain_pair(line.text);
        last_line = line.number;
        if let Some(strict) = strict.as_mut().filter(|_| !line.is_cut) {
            let is_spaced = pair.is_some_and(|(_, mark, _)| mark == b' ');
            strict.look_at(&line, pair.filter(|_| is_spaced).map(|(n, ..)| n));
        }
        // A fast path for lines just as `latrect` writes them.
        match (pair, reader.simple_width) {
            (Some((n, _, value)), 2) => {
                ledger.push(line.number, Some(U256::from(n)), U256::from(value))?;
                continue;
            }
            (None, 1) if let Some(value) = short_number(line.text) => {
                ledger.push(line.number, None, U256::from(value))?;
                continue;
            }
            _ => reader.join(&line, limit, ledger)?,
        }
        if let TextShape::Json(first) = &mut reader.shape {
            json::read(std::mem::take(first), line.is_cut, &mut lines, ledger)?;
            break;
        }
        let is_plain = reader.joined.is_empty() && !reader.is_in_comment;
        reader.simple_width = match &reader.shape {
            TextShape::Rows(rows) if is_plain && rows.columns.is_simple() => {
                rows.columns.names.len()
            }
            _ => 0,
        };
    }
    reader.finish(last_line, ledger)?;
    ledger.findings.warnings.extend(strict.into_iter().flat_map(Strict::warnings));
    Ok(())
}

/// An index, one space, comma or tab, and a value.
#[inline]
fn plain_pair(text: &[u8]) -> Option<(u128, u8, u128)> {
    let at = text.iter().take(16).position(|&byte| byte < b'0')?;
    matches!(text[at], b' ' | b',' | b'\t').then_some(())?;
    Some((short_number(&text[..at])?, text[at], short_number(&text[at + 1..])?))
}

impl TextReader {
    /// Takes off the comment, and joins what belongs to one line.
    fn join(&mut self, line: &Line, limit: u64, ledger: &mut FileLedger) -> Result<()> {
        ledger.pass(line.number, line.text.len() + 1)?;
        let (mut text, comment) = match self.is_in_comment {
            true => (&[][..], line.text),
            false => markup::split_comment(line.text),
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

    fn line(
        &mut self,
        line: u64,
        text: &[u8],
        is_cut: bool,
        ledger: &mut FileLedger,
    ) -> Result<()> {
        if let TextShape::List(list) = &mut self.shape
            && list.is_open()
        {
            return list.line(line, text, ledger);
        }
        let mut text = markup::without_edges(text);
        if markup::is_blank(text) && !markup::is_fence(text) {
            return Ok(());
        }
        if let TextShape::Sampling(sample) = &mut self.shape {
            if !is_cut && sample.len() < SAMPLE_LINES && text.len() < PART_BYTES / SAMPLE_LINES {
                sample.push((line, text.into()));
                return Ok(());
            }
            self.settle(ledger)?;
            return self.line(line, text, is_cut, ledger);
        }
        if !is_cut && (markup::is_fence(text) || markup::is_command(text)) {
            self.is_past_data = !matches!(self.shape, TextShape::Unknown);
            return self.count_prose(line);
        }
        if let Some(entry) = EntryLine::parse(text) {
            if matches!(self.shape, TextShape::Unknown) {
                self.shape = TextShape::Entry(ListReader::default());
            }
            if let TextShape::Entry(terms) = &mut self.shape {
                return entry.read(line, terms, ledger);
            }
        }
        text = markup::after_prompt(text).unwrap_or_else(|| markup::after_output_mark(text));
        let admits_prose = match &self.shape {
            _ if markup::is_blank(text) => return Ok(()),
            TextShape::Unknown => return self.open(line, text, is_cut, ledger),
            TextShape::Rows(rows) => rows.is_outside(text),
            TextShape::List(list) => list.is_closed(),
            _ => false,
        };
        let starts_with_word = trim_start(text).first().is_some_and(|byte| !byte.is_ascii_digit());
        if starts_with_word
            && text.iter().any(u8::is_ascii_alphabetic)
            && (admits_prose || self.is_past_data || markup::is_footer(text))
            && let Ok(claims) = prose::claims(text)
        {
            // That is how pandas ends a series, whose first column is its own.
            if memchr::memmem::find(text, b"dtype: ").is_some() {
                ledger.findings.index_kind = IndexKind::Unnamed;
            }
            self.count_prose(line)?;
            return ledger.claim(line, claims);
        }
        match &mut self.shape {
            TextShape::List(list) => list.line(line, text, ledger),
            _ if is_cut => Err(lines::too_long(line, PART_BYTES as u64)),
            TextShape::Rows(rows) => rows.line(line, text, ledger),
            TextShape::Records(records) => records.line(line, text, ledger),
            _ if !has_digits(text) => Ok(()),
            _ => Err(bad_line(
                line,
                "every line of an OEIS entry needs a tag, such as %T for more terms",
            )),
        }
    }

    fn open(
        &mut self,
        line: u64,
        text: &[u8],
        is_cut: bool,
        ledger: &mut FileLedger,
    ) -> Result<()> {
        let (claims, list) = match opening::classify(
            line,
            text,
            self.header.as_ref().map(|(_, title)| &title[..]),
        ) {
            Ok(Opening::Json) => {
                self.shape = TextShape::Json((line, text.into()));
                return Ok(());
            }
            Ok(Opening::List(claims, list)) => (claims, list),
            Ok(Opening::Numbers(claims, list)) if is_cut => (claims, list),
            _ if is_cut => return Err(lines::too_long(line, PART_BYTES as u64)),
            Ok(Opening::Numbers(claims, numbers)) => {
                if numbers.len() < text.len() {
                    self.claim_title(ledger)?;
                }
                self.shape = TextShape::Sampling(vec![(line, numbers.into())]);
                return ledger.claim(line, claims);
            }
            Ok(Opening::Records) => {
                self.shape = TextShape::Records(RecordReader::default());
                return self.line(line, text, false, ledger);
            }
            Ok(Opening::Title) => return self.title(line, text, ledger),
            Err(error) => return Err(error),
        };
        self.claim_title(ledger)?;
        ledger.claim(line, claims)?;
        let mut reader = ListReader::default();
        reader.line(line, list, ledger)?;
        self.shape = TextShape::List(reader);
        Ok(())
    }

    fn count_prose(&mut self, line: u64) -> Result<()> {
        self.prose_lines += 1;
        if self.prose_lines > MAX_PROSE_LINES {
            return Err(bad_line(line, "more than the limit of 10000 lines are titles or remarks"));
        }
        Ok(())
    }

    fn title(&mut self, line: u64, text: &[u8], ledger: &mut FileLedger) -> Result<()> {
        self.count_prose(line)?;
        if self.prose_lines <= NAMED_TITLES {
            ledger.findings.warnings.push(format!("line {line} was read as a title or header"));
        }
        let is_units =
            self.header.as_ref().is_some_and(|(_, title)| header::is_units_row(title, text));
        let earlier = self.header.take_if(|_| is_units);
        self.claim_title(ledger)?;
        self.header = Some((line, text.into()));
        if earlier.is_some() {
            self.claim_title(ledger)?;
            self.header = earlier;
        }
        Ok(())
    }

    /// Enters what the latest title claims, once it is clear that it names no columns.
    fn claim_title(&mut self, ledger: &mut FileLedger) -> Result<()> {
        let Some((line, title)) = self.header.take() else { return Ok(()) };
        ledger.claim(line, prose::claims(&title).map_err(|left| left.in_text(line))?)
    }

    /// Chooses between a table and a list, and reads the lines that were held for that.
    fn settle(&mut self, ledger: &mut FileLedger) -> Result<()> {
        let TextShape::Sampling(sample) = &mut self.shape else { return Ok(()) };
        let sample = std::mem::take(sample);
        let header = self
            .header
            .as_ref()
            .and_then(|(line, title)| Some((*line, TableHeader::new(title, &sample[0].1)?)));
        let table = match header {
            Some((line, header)) => {
                // Of several columns, only the chosen one names the sequence.
                self.header.take_if(|_| ledger.options.column.is_some());
                Some((RowReader::under(line, header, ledger)?, 0))
            }
            None => sample::table(&sample, ledger)?,
        };
        let is_single = table.as_ref().is_some_and(|(rows, _)| rows.columns.names.len() == 1);
        if let Some((line, title)) =
            self.header.as_ref().filter(|(line, _)| line + 1 == sample[0].0)
            && (is_single || trim(title).ends_with(b","))
            && let Some(left) = prose::last_number(title)
        {
            return Err(left.in_text(*line));
        }
        let headers = table.as_ref().map_or(0, |(_, headers)| *headers);
        self.shape = table.map_or_else(
            || TextShape::List(ListReader::default()),
            |(rows, _)| TextShape::Rows(rows),
        );
        sample[headers..].iter().try_for_each(|(line, text)| self.line(*line, text, false, ledger))
    }

    fn finish(mut self, last_line: u64, ledger: &mut FileLedger) -> Result<()> {
        if !self.joined.is_empty() {
            return Err(bad_line(
                last_line,
                "the file ends in a backslash or an open bracket, so it is cut short",
            ));
        }
        self.settle(ledger)?;
        self.claim_title(ledger)?;
        match self.shape {
            TextShape::Rows(rows) => rows.columns.finish(),
            TextShape::List(list) | TextShape::Entry(list) => list.finish(last_line, ledger),
            TextShape::Records(records) => records.finish(),
            _ => Ok(()),
        }
    }
}
