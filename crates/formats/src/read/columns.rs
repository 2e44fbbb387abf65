//! Which of a row's cells is the index and which the value, for tables, records and JSON alike.

use super::cells::is_empty;
use super::ledger::{Claim, FileLedger, IndexKind, bad_line};
use super::names::{self, Role};
use super::numeral::{cell_index, cell_value, has_digits, is_ambiguous, is_fraction};
use super::prose;
use latrect_core::U256;
use latrect_core::{Error, Result};

/// A column that no name accounts for. It may stay unchecked only if its cells show it to hold
/// something else than terms.
struct Doubt {
    column: usize,
    /// How many more whole numbers it has than fractions.
    lead: i64,
    first_whole: Option<u64>,
    /// Whether it has counted the rows so far, from 0.
    is_row_number: bool,
}

pub(super) struct Columns {
    /// Plain names. A table with no header has its columns' numbers.
    pub names: Vec<String>,
    pub index: Option<usize>,
    pub value: usize,
    /// The `2` of a column `F(2^k)`, whose index column holds `k`.
    base: Option<U256>,
    doubts: Vec<Doubt>,
    /// How messages name the setting `column`.
    setting: String,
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
        Ok(Self::new(names, index, value, ledger))
    }

    pub fn named(line: u64, names: Vec<String>, ledger: &mut FileLedger) -> Result<Self> {
        let chosen = chosen(line, &names, ledger)?;
        let roles: Vec<Role> = names.iter().map(|name| names::role(name)).collect();
        let with = |role: Role| -> Vec<usize> {
            (0..names.len()).filter(|&at| roles[at] == role && Some(at) != chosen).collect()
        };
        let (indices, values, unknown) =
            (with(Role::Index), with(Role::Value), with(Role::Unknown));
        let may_count =
            |at: usize| roles[at] != Role::Value || names::is_among(&names[at], "term count");
        let value = match (chosen, &values[..], &unknown[..]) {
            (Some(value), ..) | (_, &[value], _) => value,
            (_, [], &[value]) if value > 0 || names.len() != 2 || roles[1] != Role::Note => value,
            (_, [], &[_, value]) if indices.is_empty() => value,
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
        let before_value = |at: &usize| {
            *at < value && (chosen.is_none() || *at == 0 && !ledger.options.has_offset)
        };
        let row_number = with(Role::RowNumber).into_iter().rfind(|&at| at != value);
        let argument = names::argument(&names[value]).unwrap_or_default();
        let (base, variable) = argument.split_once('^').unwrap_or(("", &argument));
        let index = (0..names.len())
            .find(|&at| at != value && !variable.is_empty() && names[at] == variable)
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
        Ok(Self { base, ..Self::new(names, index, value, ledger) })
    }

    fn new(names: Vec<String>, index: Option<usize>, value: usize, ledger: &FileLedger) -> Self {
        let is_doubtful = |&at: &usize| {
            let is_known = match names::role(&names[at]) {
                Role::RowNumber => at < value || !names[at].is_empty(),
                role => role == Role::Measure || role == Role::Index,
            };
            ledger.options.column.is_none() && at != value && Some(at) != index && !is_known
        };
        let doubt = |column| Doubt { column, lead: 0, first_whole: None, is_row_number: true };
        let doubts = (0..names.len()).filter(is_doubtful).map(doubt).collect();
        Self { names, index, value, base: None, doubts, setting: ledger.options.column_setting() }
    }

    /// Whether a row is just an index and then a value, or just a value.
    pub fn is_simple(&self) -> bool {
        self.base.is_none()
            && matches!((self.names.len(), self.index, self.value), (2, Some(0), 1) | (1, None, 0))
    }

    fn wrong_width(&self, line: u64, cells: &[&[u8]]) -> Error {
        let count = cells.iter().filter(|cell| has_digits(cell)).count();
        let expected = if self.index.is_some() { "an index and a value" } else { "one value" };
        let way_out = if count > self.names.len() {
            format!("; put # before a remark, or give {}", self.setting)
        } else {
            String::new()
        };
        let cause = format_args!(
            "expected {expected}, as on the lines before, but found {count} number(s){way_out}"
        );
        bad_line(line, cause)
    }

    pub fn row(&mut self, line: u64, cells: &[&[u8]], ledger: &mut FileLedger) -> Result<()> {
        let cell = |at: usize| {
            let cell = cells.get(at).filter(|cell| !is_empty(cell));
            cell.copied().ok_or_else(|| self.wrong_width(line, cells))
        };
        let n = self.index.map(|at| cell_index(cell(at)?).map_err(|flaw| bad_line(line, flaw)));
        let n = n.transpose()?.map(|n| self.base.map_or(n, |base| base.saturating_pow(n)));
        let value = cell_value(cell(self.value)?).map_err(|flaw| bad_line(line, flaw))?;
        if let Some(extra) = cells.get(self.names.len()..).filter(|extra| !extra.is_empty())
            && prose::claims(&extra.join(&b' ')).is_err()
        {
            return Err(self.wrong_width(line, cells));
        }
        for (at, cell) in cells.iter().enumerate() {
            let may_label = self.names.get(at).is_none_or(|name| name != "xref");
            if may_label && cell.iter().take(2).any(u8::is_ascii_alphabetic) {
                ledger.claim(line, names::sequence(&names::plain(cell)).map(Claim::Sequence))?;
            }
        }
        for doubt in &mut self.doubts {
            match cells.get(doubt.column).filter(|cell| has_digits(cell)) {
                Some(cell) if is_fraction(cell) || is_ambiguous(cell) => doubt.lead -= 1,
                Some(cell) if cell_value(cell).is_ok() || prose::claims(cell).is_err() => {
                    doubt.lead += 1;
                    doubt.is_row_number &= cell_value(cell).is_ok_and(|it| it == ledger.place);
                    doubt.first_whole.get_or_insert(line);
                }
                _ => {}
            }
        }
        ledger.push(line, n, value)
    }

    pub fn finish(&self) -> Result<()> {
        let Some(Doubt { column, first_whole: Some(line), .. }) =
            self.doubts.iter().find(|doubt| {
                doubt.lead > 0 && !(doubt.is_row_number && self.names[doubt.column].is_empty())
            })
        else {
            return Ok(());
        };
        let cause = format_args!(
            "of the {} columns, {:?} may hold terms too; say which holds the values with {}",
            self.names.len(),
            self.names[*column],
            self.setting
        );
        Err(bad_line(*line, cause))
    }
}
