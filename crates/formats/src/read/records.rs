//! Rows that name their parts: `a(3) = 10`, `n=3 value=10` or `{'n': 3, 'value': 10}`.

use super::columns::Columns;
use super::ledger::{FileLedger, bad_line};
use super::names::{self, Role};
use super::numeral::{Grouping, cell_index, has_digits, leading_digits, trim, trim_start};
use super::prose;
use latrect_core::{Result, U256};

pub(super) const NO_VALUE: &str =
    "this record or an earlier one has no value; give it one, or remove it";

/// A plain name, and its cell.
pub(super) type NamedCell = (String, Vec<u8>);

#[derive(Default)]
pub(super) struct RecordReader {
    /// The columns of the latest record.
    pub columns: Option<Columns>,
}

/// The `a` and the `3` of `a(3)`, `a[3]`, `a_3` or `a_{3}`.
fn term(key: &str) -> Option<(&str, &str)> {
    let (head, rest) = key.split_once(['(', '[', '_'])?;
    let index = rest.trim_end_matches([')', ']']);
    let head = head.rsplit(' ').next()?;
    (!head.is_empty() && cell_index(index.as_bytes()).is_ok()).then_some((head, index))
}

/// The length of the cell at the start of `text`.
fn cell_len(text: &[u8]) -> usize {
    if let [quote @ (b'"' | b'\''), rest @ ..] = text {
        return rest.iter().position(|byte| byte == quote).map_or(text.len(), |end| end + 2);
    }
    let digits = Grouping::ANY.whole_len(text);
    let is_end = |at: &usize| match text[*at..] {
        [b':', b'0'..=b'9', ..] => false,
        [b'-', b'>', ..] => true,
        _ => b" \t,;:=}]$".contains(&text[*at]),
    };
    (digits..text.len()).find(is_end).unwrap_or(text.len())
}

/// The named cells of a line and its remark, if it has an index and nothing else but harmless words.
pub(super) fn parse(text: &[u8]) -> Option<(Vec<NamedCell>, &[u8])> {
    let (mut cells, mut rest) = (Vec::<NamedCell>::new(), text);
    while let Some(mark) =
        (0..rest.len()).find(|&at| matches!(rest[at..], [b'=' | b':', ..] | [b'-', b'>', ..]))
    {
        // What stands before the key, such as a unit or a bullet, must hold no term.
        let start =
            (0..mark).rfind(|&at| b",;{|".contains(&rest[at]) && !rest[..at].ends_with(b"_"));
        let (before, key) = rest[..mark].split_at(start.map_or(0, |at| at + 1));
        let key = names::plain(key);
        let key = key.trim_matches([' ', '-', '*', '[', '`', '\\']);
        let after = trim_start(&rest[mark + 1..]);
        let after =
            trim_start(after.strip_prefix(b"=").or(after.strip_prefix(b">")).unwrap_or(after));
        // In `n = 3: F(3) = 10` the colon has no cell.
        if key.is_empty()
            && after.first().is_some_and(u8::is_ascii_alphabetic)
            && !has_digits(before)
        {
            rest = after;
            continue;
        }
        let cell;
        (cell, rest) = after.split_at(cell_len(after));
        let words = match term(key) {
            Some((head, n)) => {
                // `n = 3: F(3) = 10` gives one index twice.
                if cells.last().is_none_or(|(name, cell)| name != "n" || cell != n.as_bytes()) {
                    cells.push(("n".into(), n.into()));
                }
                let is_function =
                    names::role(head) != Role::Measure && names::sequence(head).is_none();
                cells.push((if is_function { "value" } else { head }.into(), cell.into()));
                key.split(['(', '[', '_']).next()?
            }
            None => {
                let last_word = key.rsplit(' ').next()?;
                let name = match key {
                    "" => "value",
                    _ if names::role(last_word) == Role::Index => last_word,
                    _ => key,
                };
                cells.push((name.into(), cell.into()));
                key
            }
        };
        let is_harmless = |text: &[u8]| !has_digits(text) || prose::label_claims(text).is_ok();
        if !is_harmless(before) || !is_harmless(words.as_bytes()) || cells.len() > 1 << 16 {
            return None;
        }
    }
    let is_index = |(name, cell): &NamedCell| {
        matches!(names::role(name), Role::Index | Role::RowNumber) && cell_index(cell).is_ok()
    };
    let is_remark =
        !has_digits(rest) || leading_digits(trim(rest)) == 0 && prose::claims(rest).is_ok();
    (cells.len() > 1 && cells.iter().any(is_index) && is_remark).then_some((cells, rest))
}

/// Whether a record says that it holds a term.
pub(super) fn has_value(cells: &[NamedCell]) -> bool {
    cells.iter().any(|(name, cell)| names::role(name) == Role::Value && has_digits(cell))
}

impl RecordReader {
    /// A name that comes again starts the line's next record.
    pub fn line(&mut self, line: u64, text: &[u8], ledger: &mut FileLedger) -> Result<()> {
        if text.iter().all(|byte| b"[]{},; ".contains(byte)) {
            return Ok(());
        }
        let cause = "expected a row like a(3) = 10 or n=3 value=10, as on the lines before; put # \
                     before a remark";
        let (cells, remark) = parse(text).ok_or_else(|| bad_line(line, cause))?;
        let first = &cells[0].0;
        cells
            .chunk_by(|_, (name, _)| name != first)
            .try_for_each(|cells| self.record(line, cells, None, ledger))?;
        ledger.remark(line, remark);
        Ok(())
    }

    /// `label` is as for [`Columns::row`].
    pub fn record(
        &mut self,
        line: u64,
        cells: &[NamedCell],
        label: Option<U256>,
        ledger: &mut FileLedger,
    ) -> Result<()> {
        let names = || cells.iter().map(|(name, _)| name);
        let columns = match &mut self.columns {
            Some(columns) if columns.names.iter().eq(names()) => columns,
            slot => {
                // Where the keys change, the values must keep theirs, or one such as `value`.
                let is_value = |name: &String| names::role(name) == Role::Value;
                let earlier =
                    slot.take().map(|mut columns| columns.names.swap_remove(columns.value));
                let keeps = |name: &String| {
                    earlier.as_ref().is_none_or(|earlier| {
                        earlier == name || is_value(earlier) && is_value(name)
                    })
                };
                let columns = names()
                    .any(keeps)
                    .then(|| Columns::named(line, names().cloned().collect(), ledger));
                let columns =
                    columns.transpose()?.filter(|columns| keeps(&columns.names[columns.value]));
                slot.insert(columns.ok_or_else(|| bad_line(line, NO_VALUE))?)
            }
        };
        columns.row(
            line,
            &cells.iter().map(|(_, cell)| &cell[..]).collect::<Vec<_>>(),
            label,
            ledger,
        )
    }
}
