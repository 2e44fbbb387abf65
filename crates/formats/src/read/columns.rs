//! Which of a row's cells is the index and which the value, for tables, records and JSON alike.

use super::cells::is_empty;
use super::grid;
use super::ledger::{Claim, FileLedger, IndexKind, bad_line};
use super::names::{self, Role};
use super::numeral::{cell_index, cell_value, has_digits};
use super::prose;
use latrect_core::U256;
use latrect_core::{Error, Result};

pub(super) struct Columns {
    /// Plain names. A table with no header has its columns' numbers.
    pub names: Vec<String>,
    pub index: Option<usize>,
    pub value: usize,
    /// The column that may hold each grid's second side.
    side: Option<usize>,
    /// The `2` of a column `F(2^k)`, whose index column holds `k`.
    base: Option<U256>,
    /// The other columns, each with its place among the ledger's tallies.
    others: Vec<(usize, usize)>,
    has_header: bool,
}

fn listed(names: &[String]) -> String {
    let shown =
        names.iter().take(12).map(|name| format!("{:.30}", name.escape_debug().to_string()));
    shown.collect::<Vec<_>>().join(", ")
}

/// The column that the caller asks for, by its number or its name.
fn chosen(line: u64, names: &[String], ledger: &mut FileLedger) -> Result<Option<usize>> {
    let Some(column) = ledger.options.column else { return Ok(None) };
    let name = names::plain(column.as_bytes());
    let numbered = column.parse().ok().filter(|number| (1..=names.len()).contains(number));
    let mut named = (0..names.len()).filter(|&at| names[at] == name);
    let found = numbered.map(|number: usize| number - 1);
    ledger.has_used_column = true;
    let found = found.or_else(|| named.next().filter(|_| named.next().is_none()));
    found.map(Some).ok_or_else(|| {
        let setting = ledger.options.dialect.setting_to_text("column", column);
        let setting = crate::printable(&setting);
        let cause = format!("{setting} is not one of the columns ({})", listed(names));
        bad_line(line, cause)
    })
}

impl Columns {
    /// For a table with no header. `index` is the column to take for `n`, unless it has the values.
    pub fn unnamed(line: u64, width: usize, index: usize, ledger: &mut FileLedger) -> Result<Self> {
        let names: Vec<String> = (1..=width).map(|number| number.to_string()).collect();
        let chosen = chosen(line, &names, ledger)?;
        let value = chosen.unwrap_or(width.min(2) - 1);
        let is_renumbered = chosen.is_some() && ledger.options.has_offset;
        let index = if index == value { 0 } else { index };
        let index = (index != value && !is_renumbered).then_some(index);
        Ok(Self::new(names, index, None, value, ledger))
    }

    pub fn named(line: u64, names: Vec<String>, ledger: &mut FileLedger) -> Result<Self> {
        let chosen = chosen(line, &names, ledger)?;
        let roles: Vec<Role> = names.iter().map(|name| names::role(name)).collect();
        let with = |role: Role| -> Vec<usize> {
            (0..names.len()).filter(|&at| roles[at] == role && Some(at) != chosen).collect()
        };
        let (indices, values, mut unknown) =
            (with(Role::Index), with(Role::Value), with(Role::Unknown));
        let called =
            |name: &str| (0..names.len()).find(|&at| names[at] == name && Some(at) != chosen);
        let sides = [("width", "height"), ("n", "height"), ("n", "k")]
            .into_iter()
            .find_map(|(n, k)| called(n).zip(called(k)).filter(|_| names.len() > 2));
        unknown.retain(|&at| sides.is_none_or(|(_, side)| at != side));
        let may_count =
            |at: usize| roles[at] != Role::Value || names::is_among(&names[at], "term count");
        let value = match (chosen, &values[..], &unknown[..]) {
            (Some(value), ..) | (_, &[value], _) => value,
            (_, [], &[value]) if value > 0 || names.len() != 2 || roles[1] != Role::Note => value,
            (_, [], &[_, value]) if indices.is_empty() => value,
            _ if indices.len() == names.len() => {
                return Err(bad_line(line, "it has an index, but no value"));
            }
            _ if names.len() == 1 => 0,
            _ if names.len() == 2 && indices != [1] && may_count(0) => 1,
            _ => {
                let cause = format_args!(
                    "the header names {} columns ({}); say which holds the values with {}",
                    names.len(),
                    listed(&names),
                    ledger.options.column_setting()
                );
                return Err(bad_line(line, cause));
            }
        };
        if chosen.is_none() && !matches!(roles[value], Role::Value | Role::Unknown) {
            let (name, setting) = (&names[value], ledger.options.column_setting());
            let way_out = format_args!("if {name:?} holds them, say so with {setting}");
            ledger.doubt(line, 0, format_args!("no column is named for the values; {way_out}"));
        }
        let before_value = |at: &usize| {
            *at < value && (chosen.is_none() || *at == 0 && !ledger.options.has_offset)
        };
        let row_number = with(Role::RowNumber).into_iter().rfind(|&at| at != value);
        let argument = names::argument(&names[value]).unwrap_or_default();
        // The OEIS's `T(n,k)` counts cells, and not points.
        let is_of_sides = sides.is_some() && argument == "n,k" && !names[value].starts_with('t');
        let (base, variable) =
            argument.split_once('^').unwrap_or(("", if is_of_sides { "n" } else { &argument }));
        let index = (0..names.len())
            .find(|&at| at != value && !variable.is_empty() && names[at] == variable)
            .or(sides.map(|(n, _)| n))
            .or_else(|| indices.iter().copied().min_by_key(|&at| names[at] != "n"))
            .or(row_number.filter(|&at| !names[at].is_empty() && !names[at].starts_with("unnamed")))
            .or(unknown
                .first()
                .copied()
                .filter(before_value)
                .filter(|_| values.is_empty() || row_number.is_none()))
            .or(row_number)
            .or((names.len() == 2).then_some(0).filter(before_value).filter(|_| chosen.is_none()));
        if let Some(at) = index.filter(|&at| roles[at] == Role::RowNumber) {
            let has_name = !names[at].is_empty() && !names[at].starts_with("unnamed");
            ledger.findings.index_kind =
                if has_name { IndexKind::Counter } else { IndexKind::Unnamed };
        }
        let has_exponents = !base.is_empty() && index.is_some_and(|at| names[at] == variable);
        let is_plain =
            variable.chars().all(char::is_alphabetic) && (base.is_empty() || index.is_some());
        let base = cell_value(base.as_bytes()).ok().filter(|_| has_exponents);
        if !is_plain || has_exponents && base.is_none() {
            let cause = format!(
                "the index of {:?} is unclear; give a column n, and call this a(n)",
                names[value]
            );
            return Err(bad_line(line, cause));
        }
        ledger.claim(line, names::sequence(&names[value]).map(Claim::Sequence))?;
        let side = sides.filter(|&(n, _)| Some(n) == index).map(|(_, side)| side);
        ledger.findings.has_firm_sides |= side.is_some_and(|at| names[at] != "k" || is_of_sides);
        Ok(Self { base, has_header: true, ..Self::new(names, index, side, value, ledger) })
    }

    fn new(
        names: Vec<String>,
        index: Option<usize>,
        side: Option<usize>,
        value: usize,
        ledger: &mut FileLedger,
    ) -> Self {
        let others = (0..names.len())
            .filter(|&at| ![index, side, Some(value)].contains(&Some(at)))
            .map(|at| (at, ledger.unchecked.column(&names, at, at > value)))
            .collect();
        Self { names, index, value, side, base: None, others, has_header: false }
    }

    /// Whether a row is just an index and then a value, or just a value.
    pub fn is_simple(&self) -> bool {
        self.base.is_none()
            && matches!((self.names.len(), self.index, self.value), (2, Some(0), 1) | (1, None, 0))
    }

    fn wrong_width(&self, line: u64, cells: &[&[u8]], ledger: &FileLedger) -> Error {
        let count = cells.iter().filter(|cell| has_digits(cell)).count();
        let expected = if self.index.is_some() { "an index and a value" } else { "one value" };
        let way_out = match count > self.names.len() {
            true if self.has_header => "; put # before a remark".into(),
            true if count == 3 && ledger.place == 1 => {
                "; write a triangle's rows without their numbers".into()
            }
            true => format!("; put # before a remark, or give {}", ledger.options.column_setting()),
            false => String::new(),
        };
        let cause = format_args!(
            "expected {expected}, as on the lines before, but found {count} number(s){way_out}"
        );
        bad_line(line, cause)
    }

    /// `label` is an index that came apart from the row, as a data frame's may.
    pub fn row(
        &self,
        line: u64,
        cells: &[&[u8]],
        label: Option<U256>,
        ledger: &mut FileLedger,
    ) -> Result<()> {
        let cell = |at: usize| {
            let cell = cells.get(at).filter(|cell| !is_empty(cell));
            cell.copied().ok_or_else(|| self.wrong_width(line, cells, ledger))
        };
        let flawed = |flaw| bad_line(line, flaw);
        let index = self.index.map(|at| grid::index(cell(at)?).map_err(flawed)).transpose()?;
        let n = index.map(|(n, _)| self.base.map_or(n, |base| base.saturating_pow(n))).or(label);
        let value = cell_value(cell(self.value)?).map_err(flawed)?;
        let side = match self.side.map(|at| (at, cell_index(cells.get(at).unwrap_or(&&[][..])))) {
            // A `k` that has no digits is no side.
            Some((at, Err(_)))
                if self.names[at] == "k" && !cells.get(at).is_some_and(|it| has_digits(it)) =>
            {
                ledger.unchecked.member(line, "k", "", b"");
                None
            }
            side => side.map(|(_, k)| k.map_err(flawed)).transpose()?,
        };
        let remark = cells.get(self.names.len()..).unwrap_or_default().join(&b' ');
        let takes_anything = !self.has_header && ledger.options.column.is_some();
        if !remark.is_empty() && !takes_anything && prose::claims(&remark).is_err() {
            return Err(self.wrong_width(line, cells, ledger));
        }
        for (at, cell) in cells.iter().enumerate() {
            let may_label = self.names.get(at).is_none_or(|name| name != "xref");
            if may_label && cell.iter().take(2).any(u8::is_ascii_alphabetic) {
                ledger.claim(line, names::sequence(&names::plain(cell)).map(Claim::Sequence))?;
            }
        }
        let mut labelled_side = index.and_then(|(_, k)| k);
        for &(at, tally) in &self.others {
            let Some(cell) = cells.get(at) else { break };
            // A label beside the index, as under `n,grid,value`.
            let grid = grid::sides(cell)
                .filter(|grid| Some(grid.0) == n && !names::is_measure(&self.names[at]));
            labelled_side = labelled_side.or(grid.map(|(_, k)| k));
            ledger.unchecked.tallies[tally].add(line, cell, (n, value));
        }
        ledger.findings.has_firm_sides |= labelled_side.is_some();
        ledger.push_grid(line, n, labelled_side.or(side), value)?;
        ledger.remark(line, &remark);
        Ok(())
    }
}
