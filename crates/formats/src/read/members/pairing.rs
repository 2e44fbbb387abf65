//! Pairs the values and rows of JSON with the indices that came apart from them.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Members, second_list};
use crate::read::ledger::{Claim, FileLedger, IndexKind, bad_line};
use crate::read::numeral::{cell_value, short_number};
use crate::read::records::NamedCell;
use crate::read::{grid, names};
use latrect_core::{Result, U256};

impl Members {
    pub(super) fn start_series(
        &mut self,
        line: u64,
        key: String,
        ledger: &FileLedger,
    ) -> Result<()> {
        match self.series.replace(key) {
            None => Ok(()),
            earlier if earlier == self.series => {
                Err(bad_line(line, "there is a second list; keep one in a file"))
            }
            Some(_) => Err(second_list(line, ledger)),
        }
    }

    /// The next of the indices that came apart, for the value or the row under `key`.
    fn next_index(&mut self, line: u64, key: &str) -> Result<Option<U256>> {
        self.keys[1] = xxh3_64_with_seed(key.as_bytes(), self.keys[1]);
        self.indices.as_mut().map(|queue| queue.pop(line)).transpose()
    }

    fn index_kind(&self) -> IndexKind {
        match (&self.indices, self.are_row_numbers) {
            (Some(_), true) => IndexKind::Unnamed,
            (Some(_), false) => IndexKind::Firm,
            (None, _) => IndexKind::Keys,
        }
    }

    pub(super) fn series_value(
        &mut self,
        line: u64,
        is_first: bool,
        key: &str,
        text: &[u8],
        ledger: &mut FileLedger,
    ) -> Result<()> {
        if is_first {
            let name = self.open.last().map(|top| top.name.clone());
            self.start_series(line, name.unwrap_or_default(), ledger)?;
            ledger.findings.index_kind = self.index_kind();
        }
        let value = cell_value(text).map_err(|flaw| bad_line(line, flaw))?;
        let (n, k) = match self.next_index(line, key)? {
            Some(n) => (Some(n), self.sides.as_mut().map(|sides| sides.pop(line)).transpose()?),
            None if key.is_empty() => (None, None),
            None => {
                let (n, k) = grid::index(key.as_bytes()).map_err(|flaw| bad_line(line, flaw))?;
                ledger.findings.has_firm_sides |= k.is_some();
                (Some(n), k)
            }
        };
        ledger.push_grid(line, n, k, value)
    }

    /// A row that is an array, under `key` if the rows are in an object.
    pub(super) fn array_row(
        &mut self,
        line: u64,
        key: &str,
        mut cells: Vec<NamedCell>,
        ledger: &mut FileLedger,
    ) -> Result<()> {
        self.has_used_names = true;
        let len = cells.len() as u64;
        let is_triangle_row =
            self.series.is_some() && !ledger.has_indices && ledger.place == len * (len - 1) / 2;
        if len == 1 || is_triangle_row {
            let sequence = self.names.first().and_then(|name| names::sequence(name));
            ledger.claim(line, sequence.map(Claim::Sequence))?;
            return cells.iter().try_for_each(|(_, value)| {
                self.series_value(line, self.series.is_none(), key, value, ledger)
            });
        }
        for (at, (name, _)) in cells.iter_mut().enumerate() {
            *name = self.names.get(at).cloned().unwrap_or_else(|| (at + 1).to_string());
        }
        self.labelled_record(line, key, &cells, ledger)
    }

    /// A record that takes the next of the indices that came apart, unless it has its own.
    pub(super) fn labelled_record(
        &mut self,
        line: u64,
        key: &str,
        cells: &[NamedCell],
        ledger: &mut FileLedger,
    ) -> Result<()> {
        self.has_labelled = true;
        let label = self.next_index(line, key)?.or(short_number(key.as_bytes()).map(U256::from));
        self.records.record(line, cells, label, ledger)?;
        match (label, self.records.columns.as_ref().and_then(|columns| columns.index)) {
            (Some(_), None) => ledger.findings.index_kind = self.index_kind(),
            (Some(label), Some(_)) => {
                let name = self.indices.as_ref().map_or("", |queue| &queue.name);
                ledger.unchecked.member(line, name, "", label.to_string().as_bytes());
            }
            (None, _) => {}
        }
        Ok(())
    }
}
