//! Tables with a row on each line.

use super::cells::{COMMA, Delimiter, regrouped, split_remark};
use super::columns::Columns;
use super::header::TableHeader;
use super::ledger::{FileLedger, IndexKind};
use super::numeral::{has_digits, trim, undressed};
use super::{names, prose};
use latrect_core::Result;

const ELLIPSES: [&str; 8] = ["", "..", "...", "…", "⋮", "\\vdots", "\\dots", "\\ldots"];

pub(super) struct RowReader {
    pub delimiter: Delimiter,
    pub columns: Columns,
    /// Whether an empty cell is a column's, or just more space.
    keeps_empty_cells: bool,
    /// The header and its text.
    header: Option<(TableHeader, Vec<u8>)>,
}

impl RowReader {
    pub fn new(delimiter: Delimiter, columns: Columns, keeps_empty_cells: bool) -> Self {
        Self { delimiter, columns, keeps_empty_cells, header: None }
    }

    pub fn under(
        line: u64,
        text: &[u8],
        header: TableHeader,
        ledger: &mut FileLedger,
    ) -> Result<Self> {
        let columns = Columns::named(line, header.names.clone(), ledger)?;
        let rows = Self::new(header.delimiter, columns, header.keeps_empty_cells);
        Ok(Self { header: Some((header, trim(text).into())), ..rows })
    }

    /// How many cells `text` has, if there is a header and it has that shape.
    pub fn fit(&self, text: &[u8]) -> Option<usize> {
        self.header.as_ref()?.0.fit(text, self.columns.index, Some(self.columns.value))
    }

    /// Whether a line is the header once more, as where a file was appended to another.
    pub fn skips_header(&self, line: u64, text: &[u8], ledger: &mut FileLedger) -> bool {
        let is_header = self.header.as_ref().is_some_and(|(header, first)| {
            let has_names = || {
                header.cells(text).into_iter().map(names::plain).eq(header.names.iter().cloned())
            };
            first == trim(text) || !has_digits(text) && has_names()
        });
        if is_header
            && (self.columns.index.is_none() || ledger.findings.index_kind != IndexKind::Firm)
        {
            let cause = "the header comes again, and no column n says where the rows below it \
                         start; add one";
            ledger.doubt(line, ledger.place, cause);
        }
        is_header
    }

    /// Whether a line is no part of a drawn table, which prose may follow.
    pub fn is_outside(&self, text: &[u8]) -> bool {
        matches!(self.delimiter, Delimiter::Mark("|" | "│" | "&")) && !self.delimiter.is_in(text)
    }

    pub fn line(&mut self, line: u64, text: &[u8], ledger: &mut FileLedger) -> Result<()> {
        let (mut text, remark) = split_remark(text);
        let is_simple = self.columns.is_simple();
        if !remark.is_empty() && (is_simple || self.delimiter == Delimiter::Spaces) {
            prose::claims(remark).map_err(|left| left.in_text(line))?;
        } else if !remark.is_empty() {
            return self.line_with_cells(line, &[text, remark].concat(), ledger);
        }
        // A pair may have its brackets left on.
        if is_simple && let [b'[' | b'(' | b'{', inner @ .., b']' | b')' | b'}'] = trim(text) {
            text = inner;
        }
        self.line_with_cells(line, text, ledger)?;
        ledger.remark(line, remark);
        Ok(())
    }

    fn line_with_cells(&mut self, line: u64, text: &[u8], ledger: &mut FileLedger) -> Result<()> {
        let delimiter =
            if self.delimiter.is_in(text) { self.delimiter } else { Delimiter::of(text) };
        let cells =
            if self.keeps_empty_cells { delimiter.split(text) } else { delimiter.filled(text) };
        if !has_digits(text) && cells.iter().all(|cell| is_ellipsis(cell)) {
            return Ok(());
        }
        // Beyond the last column of a simple table, three digits can only be a group.
        let last = self.columns.value;
        let may_group = self.columns.is_simple() && matches!(delimiter, COMMA | Delimiter::Spaces);
        match cells.get(last..).filter(|_| may_group).and_then(regrouped) {
            Some(value) => {
                self.columns.row(line, &[&cells[..last], &[&value[..]]].concat(), None, ledger)
            }
            None => self.columns.row(line, &cells, None, ledger),
        }
    }
}

fn is_ellipsis(cell: &[u8]) -> bool {
    // The last is in a one-byte code page.
    ELLIPSES.iter().any(|dots| undressed(cell) == dots.as_bytes()) || cell == b"\x85"
}
