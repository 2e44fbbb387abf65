//! Rows under a header that names their columns: CSV, TSV, Markdown, LaTeX, or columns of spaces.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use super::columns::Columns;
use super::fault::{Reading, misfit, refuse};
use super::ledger::Ledger;
use super::lines::PART_BYTES;
use super::tokens::{is_remark, uncommented};
use super::{cells, names};

/// The most lines in a row whose quoted cell has line breaks.
const MAX_ROW_LINES: u64 = 256;

/// A title that has one of the known names, or the caller's.
pub(super) struct Header {
    pub line: u64,
    pub text: String,
    names: Vec<String>,
    delimiter: u8,
    csv: Box<Reader>,
}

impl Header {
    pub fn new(line: u64, text: &str, column: Option<&str>) -> Option<Self> {
        let delimiters = b"\t;|&, ".iter().filter(|&mark| text.as_bytes().contains(mark));
        delimiters.copied().find_map(|delimiter| {
            let csv = Box::new(ReaderBuilder::new().delimiter(delimiter).build());
            let mut header = Self { line, text: text.into(), names: Vec::new(), delimiter, csv };
            let names: Vec<_> =
                header.split_start(text)?.iter().map(|it| names::bare(it)).collect();
            let has_index = names.iter().any(|name| names::index_rank(name).is_some());
            let has_values = names.iter().any(|name| names::value_rank(name, column).is_some())
                || column.is_some_and(|column| column.parse::<usize>().is_ok());
            // A title such as "Values computed" has spaces too, and "Results," a comma.
            let is_header = (has_index || has_values && (delimiter != b' ' || column.is_some()))
                && names.iter().skip(1).any(|name| !name.is_empty())
                && names.iter().all(|name| cells::integer(name).is_err());
            is_header.then_some(Self { names, ..header })
        })
    }

    /// The cells, unless the last is a quote that is still open.
    fn split(&mut self, text: &str) -> Option<Vec<String>> {
        let text = match self.delimiter {
            b' ' => return Some(text.split_whitespace().map(String::from).collect()),
            b'|' => text.trim().strip_prefix('|').unwrap_or(text),
            _ => text,
        };
        // The space makes a record of an empty line too.
        let input = [text.as_bytes(), b" \n"].concat();
        let (mut output, mut ends) = (vec![0; input.len()], vec![0; input.len() + 1]);
        self.csv.reset();
        let (result, .., count) = self.csv.read_record(&input, &mut output, &mut ends[1..]);
        let cell =
            |ends: &[usize]| String::from_utf8_lossy(&output[ends[0]..ends[1]]).trim().into();
        (result == ReadRecordResult::Record).then(|| ends[..=count].windows(2).map(cell).collect())
    }

    /// The cells as far as this line has them.
    fn split_start(&mut self, text: &str) -> Option<Vec<String>> {
        self.split(text).or_else(|| self.split(&format!("{text}\"")))
    }

    /// The cells of `text`, if it may be the first row.
    pub fn fit(&mut self, text: &str) -> Option<Vec<String>> {
        let least = if self.delimiter == b' ' { self.names.len() } else { 2 };
        [text, uncommented(text)].into_iter().filter(|_| !text.starts_with("# ")).find_map(|text| {
            let cells = self.split_start(text)?;
            let has_integer = cells.iter().any(|cell| cells::integer(cell).is_ok());
            (has_integer && cells.len() >= least && !self.has_surplus(&cells)).then_some(cells)
        })
    }

    fn has_surplus(&self, cells: &[String]) -> bool {
        cells.iter().skip(self.names.len()).any(|cell| cell.contains(char::is_numeric))
    }
}

pub(super) struct Table {
    header: Header,
    columns: Columns,
    /// The first line and the text of a row whose quoted cell goes on in the next line.
    open_row: Option<(u64, String)>,
}

impl Table {
    pub fn new(header: Header, first: &[String], ledger: &mut Ledger) -> Reading<Self> {
        let names: Vec<&str> = header.names.iter().map(String::as_str).collect();
        let first: Vec<&str> = first.iter().map(String::as_str).collect();
        let columns = Columns::new(header.line, &names, &first, ledger)?;
        Ok(Self { header, columns, open_row: None })
    }

    /// Whether the next row is just an index, `mark` and a value.
    pub fn is_plain(&self, mark: u8) -> bool {
        self.columns.is_plain() && mark == self.header.delimiter && self.open_row.is_none()
    }

    pub fn line(&mut self, latest: u64, text: &str, ledger: &mut Ledger) -> Reading {
        let (line, text) = match self.open_row.take() {
            Some((line, start)) => (line, start + "\n" + text),
            None if text.starts_with("# ") || text.trim() == self.header.text.trim() => {
                return Ok(());
            }
            None => (latest, text.into()),
        };
        // A line with a value in its place is a row, even if a cell starts like a comment.
        let at = self.columns.value;
        let has_value =
            |row: &Vec<String>| row.get(at).is_some_and(|it| cells::integer(it).is_ok());
        match self.cells(&text).filter(has_value).or_else(|| self.cells(uncommented(&text))) {
            None => {
                let is_too_long = text.len() > PART_BYTES || latest - line >= MAX_ROW_LINES;
                self.open_row = Some((line, text));
                if is_too_long { self.finish() } else { Ok(()) }
            }
            Some(row) if !has_value(&row) && is_remark(uncommented(&text)) => Ok(()),
            Some(row) if row.len() <= at => misfit("header", self.header.line),
            Some(row) => self.columns.row(line, &row, ledger),
        }
    }

    /// The cells, or none at all if they are too many.
    fn cells(&mut self, text: &str) -> Option<Vec<String>> {
        let mut cells = self.header.split(text)?;
        // Spaces may also stand between the last column's words or thousands.
        if self.header.delimiter == b' ' && cells.len() > self.columns.width {
            let last = cells.split_off(self.columns.width - 1).join(" ");
            cells.push(last);
        }
        Some(if self.header.has_surplus(&cells) { Vec::new() } else { cells })
    }

    pub fn finish(&self) -> Reading {
        self.open_row.as_ref().map_or(Ok(()), |(line, _)| {
            refuse(format_args!("the quote that opens on line {line} does not close"))
        })
    }
}
