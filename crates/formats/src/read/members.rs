//! What the members of a JSON document mean, by their keys and their nesting.

use std::collections::VecDeque;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::ledger::{Claim, FileLedger, IndexKind, bad_line};
use super::list::ListReader;
use super::names::{self, Role, is_among};
use super::numeral::{cell_index, cell_value, has_digits, short_number};
use super::records::{NamedCell, RecordReader};
use super::{metadata, prose};
use latrect_core::MAX_VALUE_N;
use latrect_core::U256;
use latrect_core::{Error, Result};

const MAX_DEPTH: usize = 16;
/// The most scalars in a record, and the most bytes in them.
const MAX_CELLS: usize = 1 << 10;
const MAX_CELL_BYTES: usize = 1 << 20;
/// The most ranges of consecutive indices in an array of them.
const MAX_STRETCHES: usize = 1 << 20;
const UNEQUAL: &str = "the indices and the values do not pair up; write a record for each n";

/// What the scalars of an array or an object are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Contents {
    Data,
    Indices,
    /// The names of a table's columns.
    Names,
    /// Not terms, going by its key. Records nested in it are still read.
    Aside,
}

/// An open array or object.
struct Container {
    is_array: bool,
    contents: Contents,
    /// The plain key that it stands under, and the one that is being read in it.
    name: String,
    key: String,
    /// Whether it is one row of a table, by its place.
    is_row: bool,
    cells: Vec<NamedCell>,
    /// The line of its latest cell.
    line: u64,
    /// The ledger's place when it opened.
    place: u64,
}

#[derive(Default)]
pub(super) struct Members {
    open: Vec<Container>,
    records: RecordReader,
    names: Vec<String>,
    /// Indices that came apart from their values, and still wait for them.
    indices: VecDeque<Range<u64>>,
    has_indices: bool,
    are_row_numbers: bool,
    /// Whether an array of values, or an object of them by index, has come.
    has_series: bool,
    /// Hashes of the keys of the indices and of the values, as pandas writes its columns.
    keys: [u64; 2],
}

fn is_index(key: &str) -> bool {
    short_number(key.as_bytes()).is_some()
}

fn second_list(line: u64, ledger: &FileLedger) -> Error {
    let column = ledger.options.column_setting();
    let way_out = format_args!("keep one in a file, or give the values' key with {column}");
    bad_line(line, format_args!("there is a second list; {way_out}"))
}

impl Members {
    pub fn is_between_documents(&self) -> bool {
        self.open.is_empty()
    }

    pub fn key(&mut self, key: &str) {
        if let Some(object) = self.open.last_mut() {
            object.key = names::plain(key.as_bytes());
        }
    }

    pub fn open(&mut self, line: u64, is_array: bool, ledger: &mut FileLedger) -> Result<()> {
        if self.open.len() == MAX_DEPTH {
            return Err(bad_line(line, "the JSON nests deeper than the limit of 16 levels"));
        }
        let parent = self.open.last();
        let name = parent.map(|parent| parent.key.clone()).unwrap_or_default();
        let is_row = parent.is_some_and(|parent| parent.is_array || is_index(&name));
        let column = ledger.options.column.map(|column| names::plain(column.as_bytes()));
        let role = if is_row { Role::Unknown } else { names::role(&name) };
        let mut contents = match (parent.map(|parent| parent.contents), role) {
            (None, _) => Contents::Data,
            _ if column.as_ref() == Some(&name) && !is_row => {
                ledger.has_used_column = true;
                Contents::Data
            }
            (Some(Contents::Indices), _) => return Err(bad_line(line, UNEQUAL)),
            (Some(Contents::Aside), Role::Value) if column.is_none() => Contents::Data,
            (Some(Contents::Names | Contents::Aside), _) => Contents::Aside,
            _ if is_row => Contents::Data,
            _ if is_among(&name, "columns header fields") => Contents::Names,
            (_, Role::Index | Role::RowNumber) if !is_among(&name, "row") => Contents::Indices,
            (_, Role::Measure | Role::Note) => Contents::Aside,
            _ if column.is_some() && !is_among(&name, "data rows") => Contents::Aside,
            _ => Contents::Data,
        };
        match contents {
            Contents::Data if !is_row => {
                let claims = prose::label_claims(name.as_bytes());
                ledger.claim(line, claims.map_err(|left| left.in_text(line))?)?;
            }
            // A column n takes over from the row numbers.
            Contents::Indices if !self.has_indices || self.are_row_numbers => {
                (self.indices, self.keys[0]) = (VecDeque::new(), 0);
                (self.has_indices, self.are_row_numbers) = (true, role == Role::RowNumber);
            }
            Contents::Indices if role == Role::RowNumber => contents = Contents::Aside,
            Contents::Indices => return Err(bad_line(line, UNEQUAL)),
            _ => {}
        }
        let (key, cells, place) = (String::new(), Vec::new(), ledger.place);
        self.open.push(Container { is_array, contents, name, key, is_row, cells, line, place });
        Ok(())
    }

    pub fn scalar(&mut self, line: u64, text: &[u8], ledger: &mut FileLedger) -> Result<()> {
        let Some(top) = self.open.last_mut() else {
            return Err(bad_line(line, r#"expected a row like {"n":3,"value":"10"}"#));
        };
        let is_item = if top.is_array { !top.is_row } else { is_index(&top.key) };
        let is_prose = || {
            !has_digits(text) && text != b"null"
                || cell_value(text).is_err() && prose::claims(text).is_ok()
        };
        match top.contents {
            Contents::Names if self.names.len() < MAX_CELLS => {
                self.names.push(names::plain(&text[..text.len().min(200)]))
            }
            Contents::Indices => {
                self.keys[0] = xxh3_64_with_seed(top.key.as_bytes(), self.keys[0]);
                ledger.forgive(text.len() + top.key.len() + 40);
                return self.index(line, text);
            }
            Contents::Data if is_item => {
                let is_first = top.place == ledger.place;
                if is_first && names::role(&top.name) == Role::Unknown && is_prose() {
                    return Ok(());
                }
                let key = short_number(top.key.as_bytes()).map(U256::from);
                self.keys[1] = xxh3_64_with_seed(top.key.as_bytes(), self.keys[1]);
                return self.series_value(line, is_first, key, text, ledger);
            }
            // The terms in one string, as the OEIS gives them.
            Contents::Data
                if names::role(&top.key) == Role::Value
                    && text.contains(&b',')
                    && cell_value(text).is_err() =>
            {
                self.start_series(line, ledger)?;
                let mut list = ListReader::default();
                list.line(line, text, ledger)?;
                return list.finish(line, ledger);
            }
            _ if is_item
                && names::role(&top.name) == Role::Note
                && ledger.options.column.is_none()
                && cell_value(text).is_ok() =>
            {
                return Err(second_list(line, ledger));
            }
            _ if is_item => ledger.forgive(text.len() + 40),
            _ if top.cells.len() == MAX_CELLS
                || top.cells.iter().map(|(key, cell)| key.len() + cell.len()).sum::<usize>()
                    > MAX_CELL_BYTES =>
            {
                return Err(bad_line(
                    line,
                    "a record is above the limit of 1024 members or 1 MiB; write a record for each n",
                ));
            }
            _ => {
                top.cells.push((top.key.clone(), text.into()));
                top.line = line;
            }
        }
        Ok(())
    }

    fn index(&mut self, line: u64, text: &[u8]) -> Result<()> {
        let n = cell_index(text).map_err(|flaw| bad_line(line, flaw))?;
        let n: u64 = n.min(U256::from(MAX_VALUE_N + 1)).wrapping_to();
        let is_full = self.indices.len() == MAX_STRETCHES;
        match self.indices.back_mut() {
            Some(range) if range.end == n => range.end += 1,
            _ if is_full => return Err(bad_line(line, UNEQUAL)),
            _ => self.indices.push_back(n..n + 1),
        }
        Ok(())
    }

    fn start_series(&mut self, line: u64, ledger: &FileLedger) -> Result<()> {
        if std::mem::replace(&mut self.has_series, true) {
            return Err(second_list(line, ledger));
        }
        Ok(())
    }

    fn series_value(
        &mut self,
        line: u64,
        is_first: bool,
        key: Option<U256>,
        text: &[u8],
        ledger: &mut FileLedger,
    ) -> Result<()> {
        if is_first {
            self.start_series(line, ledger)?;
            ledger.findings.index_kind = match (self.has_indices, self.are_row_numbers) {
                (true, true) => IndexKind::Unnamed,
                (true, false) => IndexKind::Firm,
                (false, _) => IndexKind::Keys,
            };
        }
        let value = cell_value(text).map_err(|flaw| bad_line(line, flaw))?;
        if !self.has_indices {
            return ledger.push(line, key, value);
        }
        let n = self
            .indices
            .front_mut()
            .and_then(Iterator::next)
            .ok_or_else(|| bad_line(line, UNEQUAL))?;
        self.indices.pop_front_if(|range| range.is_empty());
        ledger.push(line, Some(U256::from(n)), value)
    }

    pub fn close(&mut self, ledger: &mut FileLedger) -> Result<()> {
        let Some(closed) = self.open.pop() else { return Ok(()) };
        let Container { contents, name, mut cells, line, .. } = closed;
        if contents == Contents::Indices && self.has_series {
            // The values were read already, so these indices can only say where they start.
            let whole = self.indices.pop_front().filter(|it| it.end - it.start == ledger.place);
            let Range { start, end } = whole.ok_or_else(|| bad_line(line, UNEQUAL))?;
            let is_claim = !self.are_row_numbers || start > 0;
            return ledger.claim(
                line,
                [Claim::First(start), Claim::Last(end - 1)].into_iter().filter(|_| is_claim),
            );
        }
        if cells.is_empty() || closed.is_array && contents != Contents::Data {
            return Ok(());
        }
        if closed.is_array {
            if let [(_, value)] = &cells[..] {
                ledger.claim(
                    line,
                    self.names.first().and_then(|name| names::sequence(name)).map(Claim::Sequence),
                )?;
                return self.series_value(line, !self.has_series, None, value, ledger);
            }
            for (at, (name, _)) in cells.iter_mut().enumerate() {
                *name = self.names.get(at).cloned().unwrap_or_else(|| (at + 1).to_string());
            }
            return self.records.record(line, &cells, ledger);
        }
        let has = |role| cells.iter().any(|(key, _)| names::role(key) == role);
        let has_column = ledger
            .options
            .column
            .is_some_and(|column| cells.iter().any(|(key, _)| key.eq_ignore_ascii_case(column)));
        let (has_n, has_value) = (has(Role::Index), has(Role::Value) || has_column);
        let is_leaf = closed.place == ledger.place && contents == Contents::Data;
        let is_record =
            has_n && has_value && (is_leaf || !cells.iter().any(|(key, _)| key == "count"))
                || is_leaf && (closed.is_row || self.open.is_empty()) && (has_n || has_value);
        if !is_record {
            return metadata::read(line, &cells, contents == Contents::Data, ledger);
        }
        if !has_n && !has(Role::RowNumber) && is_index(&name) {
            cells.insert(0, ("index".into(), name.into()));
        }
        self.records.record(line, &cells, ledger)
    }

    pub fn finish(self, line: u64) -> Result<()> {
        let is_paired = self.indices.is_empty() && self.keys[0] == self.keys[1];
        if self.has_indices && !is_paired && (self.has_series || !self.are_row_numbers) {
            return Err(bad_line(line, UNEQUAL));
        }
        self.records.finish()
    }
}
