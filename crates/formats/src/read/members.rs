//! What the members of a JSON document mean, by their keys and their nesting.

mod pairing;

use std::borrow::Cow;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::indices::{IndexQueue, UNEQUAL};
use super::ledger::{Claim, FileLedger, bad_line};
use super::list::ListReader;
use super::names::{self, Role, is_among};
use super::numeral::{cell_value, has_digits, short_number};
use super::records::{NO_VALUE, NamedCell, RecordReader};
use super::{grid, metadata, prose, unchecked};
use latrect_core::{Error, Result};

const MAX_DEPTH: usize = 16;
/// The most scalars in a record, and the most bytes in them.
const MAX_CELLS: usize = 1 << 10;
const MAX_CELL_BYTES: usize = 1 << 20;
/// No name, number or label is longer.
const MAX_TOKEN_BYTES: usize = 1 << 14;

/// What the scalars of an array or an object are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Contents {
    Data,
    Indices,
    /// The second sides of the grids.
    Sides,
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
    /// The outermost key above it that says that it holds no terms, or else its own.
    aside: String,
    scalars: usize,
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
    has_used_names: bool,
    /// Whether a record has taken one of the indices.
    has_labelled: bool,
    indices: Option<IndexQueue>,
    sides: Option<IndexQueue>,
    are_row_numbers: bool,
    /// The key of the array of values, or of the object of them by index, once that has come.
    series: Option<String>,
    /// Hashes of the keys of the indices and of the values, as pandas writes its columns.
    keys: [u64; 2],
}

fn is_index(key: &str) -> bool {
    short_number(key.as_bytes()).is_some() || grid::sides(key.as_bytes()).is_some()
}

/// The start of a token that is too long to mean anything, so that its copies stay small.
pub(super) fn clipped(text: &[u8]) -> Cow<'_, [u8]> {
    match text.split_at_checked(MAX_TOKEN_BYTES) {
        Some((start, _)) => [start, b"..."].concat().into(),
        None => text.into(),
    }
}

/// Reports indices that others have replaced, like any array that is not checked.
fn set_aside(line: u64, queue: IndexQueue, ledger: &mut FileLedger) {
    for n in queue.ranges.into_iter().flatten().take(unchecked::KEPT + 1) {
        ledger.unchecked.member(line, &queue.name, "", n.to_string().as_bytes());
    }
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
            object.key = names::plain(&clipped(key.as_bytes()));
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
        let aside =
            parent.filter(|parent| matches!(parent.contents, Contents::Aside | Contents::Names));
        let aside = aside.map_or(&name, |parent| &parent.aside).clone();
        let mut contents = match (parent.map(|parent| parent.contents), role) {
            (None, _) => Contents::Data,
            _ if column.as_ref() == Some(&name) && !is_row => {
                ledger.has_used_column = true;
                Contents::Data
            }
            (Some(Contents::Indices | Contents::Sides), _) => return Err(bad_line(line, UNEQUAL)),
            (Some(Contents::Aside), Role::Value) if column.is_none() => Contents::Data,
            (Some(Contents::Names | Contents::Aside), _) => Contents::Aside,
            _ if is_row => Contents::Data,
            _ if is_among(&name, "columns header fields") => Contents::Names,
            _ if names::is_side(&name) && self.indices.is_some() && !self.are_row_numbers => {
                if ledger.place == 0 {
                    Contents::Sides
                } else {
                    Contents::Aside
                }
            }
            (_, Role::Index | Role::RowNumber) if !is_among(&name, "row") => Contents::Indices,
            (_, Role::Measure | Role::Note) => Contents::Aside,
            _ if name == "height" => {
                if ledger.place == 0 {
                    Contents::Sides
                } else {
                    Contents::Aside
                }
            }
            _ if column.is_some() && !is_among(&name, "data rows") => Contents::Aside,
            _ => Contents::Data,
        };
        match contents {
            Contents::Data if !is_row => {
                let claims = prose::label_claims(name.as_bytes());
                ledger.claim(line, claims.map_err(|left| left.in_text(line))?)?;
            }
            // A column n takes over from the row numbers.
            Contents::Indices
                if self.indices.is_none()
                    || self.are_row_numbers && (role == Role::Index || name == "k") =>
            {
                match self.indices.replace(IndexQueue::new(&name)) {
                    Some(old) if old.name == "k" && name == "n" && ledger.place == 0 => {
                        self.sides = Some(old)
                    }
                    Some(old) => set_aside(line, old, ledger),
                    None => {}
                }
                (self.keys[0], self.are_row_numbers) = (0, role == Role::RowNumber);
            }
            Contents::Sides => {
                ledger.findings.has_firm_sides |= name != "k";
                if let Some(old) = self.sides.replace(IndexQueue::new(&name)) {
                    set_aside(line, old, ledger);
                }
            }
            Contents::Names if ledger.place > 0 && ledger.has_indices => {
                ledger.doubt(line, 0, "the columns' names come after the rows; put them first");
            }
            Contents::Indices if role == Role::RowNumber => contents = Contents::Aside,
            Contents::Indices => return Err(bad_line(line, UNEQUAL)),
            _ => {}
        }
        let (key, cells, place) = (String::new(), Vec::new(), ledger.place);
        self.open.push(Container {
            is_array,
            contents,
            name,
            key,
            aside,
            scalars: 0,
            is_row,
            cells,
            line,
            place,
        });
        Ok(())
    }

    pub fn scalar(&mut self, line: u64, text: &[u8], ledger: &mut FileLedger) -> Result<()> {
        let Some(top) = self.open.last_mut() else {
            return Err(bad_line(line, r#"expected a row like {"n":3,"value":"10"}"#));
        };
        let is_item = if top.is_array { !top.is_row } else { is_index(&top.key) };
        let (whole, text) = (text, &*clipped(text));
        top.scalars += 1;
        let is_prose = || {
            !has_digits(text) && !matches!(text, b"null" | b"NaN" | b"Infinity" | b"-Infinity")
                || has_digits(text) && cell_value(text).is_err() && prose::claims(text).is_ok()
        };
        match top.contents {
            Contents::Names if self.names.len() < MAX_CELLS => {
                self.names.push(names::plain(&text[..text.len().min(200)]))
            }
            Contents::Indices | Contents::Sides => {
                let is_index = top.contents == Contents::Indices;
                if is_index {
                    self.keys[0] = xxh3_64_with_seed(top.key.as_bytes(), self.keys[0]);
                }
                ledger.forgive(text.len() + top.key.len() + 40);
                let queue = if is_index { &mut self.indices } else { &mut self.sides };
                return queue.get_or_insert_default().push(line, text);
            }
            Contents::Data if is_item => {
                let is_first = top.place == ledger.place;
                if is_first && names::role(&top.name) == Role::Unknown && is_prose() {
                    ledger.unchecked.member(line, &top.name, "", b"");
                    return Ok(());
                }
                let key = top.key.clone();
                return self.series_value(line, is_first, &key, text, ledger);
            }
            // The terms in one string, as the OEIS gives them.
            Contents::Data
                if names::role(&top.key) == Role::Value
                    && text.contains(&b',')
                    && cell_value(text).is_err() =>
            {
                let key = top.key.clone();
                self.start_series(line, key, ledger)?;
                let mut list = ListReader::default();
                list.line(line, whole, ledger)?;
                return list.finish(line, ledger);
            }
            _ if is_item
                && names::role(&top.name) == Role::Note
                && ledger.options.column.is_none()
                && cell_value(text).is_ok() =>
            {
                return Err(second_list(line, ledger));
            }
            _ if is_item || top.is_array && top.contents == Contents::Aside => {
                ledger.forgive(whole.len() + 40);
                // Lines of prose, such as the OEIS's examples, may quote terms.
                let is_note = names::role(&top.name) == Role::Note;
                ledger.unchecked.member(line, &top.aside, "", if is_note { b"" } else { text });
                // The second of each pair makes a column too.
                if top.is_row && top.scalars == 2 {
                    ledger.unchecked.member(line, &top.aside, "second", text);
                }
            }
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

    pub fn close(&mut self, ledger: &mut FileLedger) -> Result<()> {
        let Some(closed) = self.open.pop() else { return Ok(()) };
        let Container { contents, name, aside, mut cells, line, .. } = closed;
        if contents == Contents::Indices && ledger.place > 0 {
            let mut queue = self.indices.take().unwrap_or_default();
            if self.series.is_none() && ledger.has_indices && self.are_row_numbers {
                set_aside(line, queue, ledger);
                return Ok(());
            }
            // The values were read already, so these indices can only say where they start.
            let is_paired = queue.ranges.len() == 1 && self.keys[0] == self.keys[1];
            let whole = queue
                .ranges
                .pop_front()
                .filter(|it| is_paired && it.end - it.start == ledger.place);
            let Range { start, end } = whole.ok_or_else(|| bad_line(line, UNEQUAL))?;
            let is_claim = !self.are_row_numbers || start > 0;
            return ledger.claim(
                line,
                [Claim::First(start), Claim::Last(end - 1)].into_iter().filter(|_| is_claim),
            );
        }
        if cells.is_empty() {
            return Ok(());
        }
        if closed.is_array {
            return self.array_row(line, &name, cells, ledger);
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
            let is_indexed = has(Role::RowNumber) || is_index(&name);
            if is_leaf && closed.is_row && is_indexed && self.records.columns.is_some() {
                return Err(bad_line(line, NO_VALUE));
            }
            return metadata::read(
                line,
                &cells,
                (contents != Contents::Data).then_some(&aside[..]),
                ledger,
            );
        }
        if !has_n && !has(Role::RowNumber) && is_index(&name) {
            cells.insert(0, ("index".into(), name.clone().into()));
        }
        if has_n
            || !closed.is_row
            || cells.iter().any(|(key, _)| names::role(key) == Role::RowNumber)
        {
            return self.records.record(line, &cells, None, ledger);
        }
        self.labelled_record(line, &name, &cells, ledger)
    }

    pub fn finish(self, line: u64, ledger: &mut FileLedger) -> Result<()> {
        for name in self.names.iter().filter(|_| !self.has_used_names) {
            ledger.unchecked.member(line, "columns", "", name.as_bytes());
        }
        let is_used = self.series.is_some() || self.has_labelled;
        if let Some(sides) = self.sides.filter(|sides| !sides.ranges.is_empty()) {
            set_aside(line, sides, ledger);
        }
        match self.indices {
            Some(queue) if !is_used && self.are_row_numbers => set_aside(line, queue, ledger),
            Some(queue) if !queue.ranges.is_empty() || self.keys[0] != self.keys[1] => {
                return Err(bad_line(line, UNEQUAL));
            }
            _ => {}
        }
        Ok(())
    }
}
