//! Reads the scalar members of a JSON object that is not a record as labels, such as its offset.

use super::ledger::{Claim, FileLedger, bad_line};
use super::names::{self, Role};
use super::numeral::{cell_value, has_digits, is_fraction};
use super::records::NamedCell;
use super::{oeis, prose};
use latrect_core::Result;

/// `aside` is the key above them, if that says that they are something else than data.
pub(super) fn read(
    line: u64,
    cells: &[NamedCell],
    aside: Option<&str>,
    ledger: &mut FileLedger,
) -> Result<()> {
    let is_data = aside.is_none();
    let has = |name: &str| cells.iter().any(|(key, _)| key == name);
    for (key, cell) in cells {
        let number = cell_value(cell).ok().and_then(|number| u64::try_from(number).ok());
        let claims = match (&key[..], number) {
            // The envelope of the OEIS's search results counts entries, not terms.
            ("count" | "start" | "query", _) if has("greeting") => continue,
            ("offset", _) | ("start" | "from" | "first_n" | "first_index" | "n_min", Some(_)) => vec![oeis::offset(line, cell)?],
            ("number", Some(number)) if is_data => vec![Claim::Sequence(format!("A{number:06}"))],
            ("count" | "length" | "total", Some(count)) if is_data => vec![Claim::Count(count)],
            ("to" | "end" | "last_n" | "n_max" | "max_n" | "limit", _) => Vec::new(),
            _ if let Some(sequence) = names::sequence(&names::plain(cell)).filter(|_| key != "xref") => vec![Claim::Sequence(sequence)],
            _ if matches!(names::role(key), Role::Measure | Role::Note | Role::Index | Role::RowNumber) => Vec::new(),
            _ if !is_data && (key == "count" || names::role(key) != Role::Value) => Vec::new(),
            _ if ledger.options.column.is_some() => Vec::new(),
            _ if !has_digits(cell) || is_fraction(cell) => Vec::new(),
            _ => prose::claims(cell).ok().filter(|_| number.is_none()).ok_or_else(|| {
                bad_line(line, format_args!("the member {key:?} may hold a term, but has no index; remove it, or give the values' key with {}", ledger.options.column_setting()))
            })?,
        };
        if key == "k" && number.is_some() && is_data {
            let height = ledger.options.dialect.setting("height");
            ledger.doubt(line, 0, format_args!("if k is the grids' height, give {height}"));
        }
        if claims.is_empty() {
            ledger.unchecked.member(line, aside.unwrap_or(key), key, cell);
        }
        ledger.claim(line, claims)?;
    }
    Ok(())
}
