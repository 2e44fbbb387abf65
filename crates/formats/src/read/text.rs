//! Finds the shape of a text file from its first data, and requires that shape of the rest.

mod joining;

use super::header::{self, TableHeader};
use super::ledger::{Doubt, FileLedger, IndexKind, bad_line};
use super::lines::{self, HeldLine, LineReader, PART_BYTES};
use super::list::ListReader;
use super::numeral::{has_digits, short_number, trim, trim_start};
use super::oeis::EntryLine;
use super::opening::{self, Opening};
use super::quoted::QuotedRecord;
use super::records::RecordReader;
use super::rows::RowReader;
use super::strict::Strict;
use super::unpack::Input;
use super::{grid, json, markup, prose, sample};
use latrect_core::{Error, Result, U256};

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
    quoted: Option<QuotedRecord>,
    is_in_comment: bool,
    /// The line of an OEIS search's terms, which only an entry may follow.
    query: Option<u64>,
    /// Whether a fence or a prompt has ended the data, so that prose may follow.
    is_past_data: bool,
}

/// `token_bytes` bounds text with no separator.
pub(super) fn read(
    input: Input,
    token_bytes: u64,
    is_utf16: bool,
    ledger: &mut FileLedger,
) -> Result<()> {
    let mut lines = LineReader::new(input, token_bytes);
    match read_lines(&mut lines, is_utf16, ledger) {
        Err(Error::Invalid(cause)) => return Err(Error::Invalid(explained(cause, &lines, ledger))),
        other => other?,
    }
    if let Some(doubt) = ledger.findings.doubt.take() {
        ledger.findings.doubt =
            Some(Doubt { refusal: explained(doubt.refusal, &lines, ledger), ..doubt });
    }
    Ok(())
}

/// A refusal, with the text of the line that it names and the form that is always read.
fn explained(cause: String, lines: &LineReader, ledger: &FileLedger) -> String {
    let options = ledger.options;
    let is_of_setting = options.column.is_some() && cause.contains(&options.column_setting());
    let number = cause.strip_prefix("line ").and_then(|rest| rest.split(':').next()?.parse().ok());
    let Some(number) = number.filter(|_| !is_of_setting) else { return cause };
    let text = lines.excerpt(number).filter(|text| !text.is_empty());
    let shown = text.map_or(String::new(), |text| format!(" The line is {text:?}."));
    format!("{cause}.{shown} The form that always works is one \"n value\" on each line")
}

fn read_lines(lines: &mut LineReader, is_utf16: bool, ledger: &mut FileLedger) -> Result<()> {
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
                ledger.push_pair(line.number, n, value)?;
                continue;
            }
            (None, 1) if let Some(value) = short_number(line.text) => {
                ledger.push(line.number, None, U256::from(value))?;
                continue;
            }
            _ => reader.record(&line, limit, ledger)?,
        }
        if let TextShape::Json(first) = &mut reader.shape {
            json::read(std::mem::take(first), line.is_cut, lines, ledger)?;
            break;
        }
        let is_plain = reader.joined.is_empty() && reader.quoted.is_none() && !reader.is_in_comment;
        reader.simple_width = match &reader.shape {
            TextShape::Rows(rows) if is_plain && rows.columns.is_simple() => {
                rows.columns.names.len()
            }
            _ => 0,
        };
    }
    reader.finish(last_line, ledger)?;
    ledger.findings.warnings.extend(strict.into_iter().flat_map(Strict::warnings));
    ledger.finish()
}

/// An index, one space, comma or tab, and a value.
#[inline]
fn plain_pair(text: &[u8]) -> Option<(u128, u8, u128)> {
    let at = text.iter().take(16).position(|&byte| byte < b'0')?;
    matches!(text[at], b' ' | b',' | b'\t').then_some(())?;
    Some((short_number(&text[..at])?, text[at], short_number(&text[at + 1..])?))
}

impl TextReader {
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
        // Only JSON has tokens this long, and the other readers make copies of a line.
        let mut tokens = text.split(|byte| b", ;\t".contains(byte));
        if text.len() > PART_BYTES && tokens.any(|token| token.len() > PART_BYTES) {
            if !(matches!(self.shape, TextShape::Unknown) && opening::is_json(text)) {
                return Err(lines::too_long(line, PART_BYTES as u64));
            }
            self.shape = TextShape::Json((line, text.into()));
            return Ok(());
        }
        let text = markup::without_edges(text);
        let tightened = grid::tightened(text);
        let mut text = tightened.as_deref().unwrap_or(text);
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
        if let TextShape::Rows(rows) = &self.shape
            && rows.skips_header(line, text, ledger)
        {
            return Ok(());
        }
        // Whatever its first cell looks like, a line with the header's shape is a row.
        if !is_cut && !matches!(trim_start(text), [b'0'..=b'9', ..]) && self.fit(text).is_some() {
            if let TextShape::Rows(rows) = &mut self.shape {
                return rows.line(line, text, ledger);
            }
            self.shape = TextShape::Sampling(vec![(line, text.into())]);
            return self.settle(ledger);
        }
        if matches!(self.shape, TextShape::Unknown)
            && text.starts_with(b"Search: ")
            && prose::claims(text).is_err()
        {
            self.query = Some(line);
            return self.count_prose(line);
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
                ledger.claim(line, claims)?;
                // A header of several columns leaves nothing for a sample to decide.
                let header =
                    self.header.as_ref().and_then(|(_, title)| TableHeader::new(title, numbers));
                return if header.is_some_and(|it| it.names.len() > 1) {
                    self.settle(ledger)
                } else {
                    Ok(())
                };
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
            .clone()
            .and_then(|(line, title)| Some((line, TableHeader::new(&title, &sample[0].1)?, title)));
        let is_triangle = ledger.options.column.is_none() && sample::is_triangle(&sample);
        let table = match header {
            _ if is_triangle => None,
            Some((line, header, title)) => {
                // Of several columns, only the chosen one names the sequence.
                self.header.take_if(|_| ledger.options.column.is_some());
                Some((RowReader::under(line, &title, header, ledger)?, 0))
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
            || {
                TextShape::List(if is_triangle {
                    ListReader::of_triangle()
                } else {
                    ListReader::default()
                })
            },
            |(rows, _)| TextShape::Rows(rows),
        );
        sample[headers..].iter().try_for_each(|(line, text)| self.line(*line, text, false, ledger))
    }

    fn finish(mut self, last_line: u64, ledger: &mut FileLedger) -> Result<()> {
        if let Some(record) = self.quoted {
            return Err(record.unclosed());
        }
        if let Some(line) = self.query.filter(|_| !matches!(self.shape, TextShape::Entry(_))) {
            return Err(bad_line(
                line,
                "no entry in the OEIS's internal format follows this search",
            ));
        }
        if !self.joined.is_empty() {
            return Err(bad_line(
                last_line,
                "the file ends in a backslash or an open bracket, so it is cut short",
            ));
        }
        self.settle(ledger)?;
        self.claim_title(ledger)?;
        match self.shape {
            TextShape::List(list) | TextShape::Entry(list) => list.finish(last_line, ledger),
            _ => Ok(()),
        }
    }
}
