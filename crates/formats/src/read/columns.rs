//! Which cells of a row are the index and the value, for rows of any shape.

use super::fault::{Reading, quoted, refuse};
use super::ledger::Ledger;
use super::tokens::count_integers;
use super::{cells, names};

pub(super) struct Columns {
    index: Option<usize>,
    side: Option<usize>,
    pub value: usize,
    pub width: usize,
    /// Each other column, with its place among what is unchecked.
    others: Vec<(usize, usize)>,
}

/// The column whose name has the best `rank`.
fn best(names: &[&str], rank: impl Fn(&str) -> Option<usize>) -> Reading<Option<usize>> {
    match names.iter().enumerate().filter_map(|(at, name)| Some((rank(name)?, at))).min() {
        Some((_, at)) if names[at + 1..].contains(&names[at]) => {
            refuse(format_args!("{} comes twice in a row", quoted(names[at])))
        }
        found => Ok(found.map(|(_, at)| at)),
    }
}

impl Columns {
    /// A column with no name has an empty one. `first` is the first row.
    pub fn new(line: u64, names: &[&str], first: &[&str], ledger: &mut Ledger) -> Reading<Self> {
        let (options, width) = (ledger.options, names.len());
        let numbered = options.column.and_then(|it| it.parse::<usize>().ok()?.checked_sub(1));
        let value = best(names, |name| names::value_rank(name, options.column))?
            .or(numbered.filter(|&at| at < width));
        let mut index = best(names, names::index_rank)?.filter(|&at| Some(at) != value);
        let side = index.and(best(names, names::side_rank)?).filter(|&at| Some(at) != value);
        // A data frame numbers its rows from 0, in a column with no name.
        let counts_rows =
            value.is_some_and(|at| !names[at].is_empty() && names[0].is_empty()) && first[0] == "0";
        let has_integer = |at: usize| first.get(at).is_some_and(|cell| count_integers(cell) > 0);
        let is_overruled = options.column.is_some() && options.has_offset;
        if width > 1 && value != Some(0) && !counts_rows && !is_overruled {
            index = index.or((value.is_none() || has_integer(0)).then_some(0));
        }
        let mut others: Vec<usize> = (0..width).collect();
        others.retain(|&at| ![index, side, value].contains(&Some(at)));
        let value = match (value, options.column, &others[..]) {
            (Some(value), ..) => value,
            (_, Some(column), _) => return Err(options.no_such_column(column).into()),
            (.., [_, rest @ ..]) if !rest.iter().any(|&at| has_integer(at)) => others.remove(0),
            _ => {
                let advice = options.column_advice();
                return refuse(format_args!(
                    "no column is named for the values; put a header such as n,value above the \
                     rows, or {advice}"
                ));
            }
        };
        let shown = |at: usize| match names[at] {
            "" => format!("column {}", at + 1),
            name => quoted(name),
        };
        if names::argument(names[value]).is_some_and(|it| it.contains(char::is_numeric)) {
            return refuse(format_args!("the index of {} is unclear", shown(value)));
        }
        let others = others.into_iter().map(|at| Ok((at, ledger.unchecked.place(shown(at))?)));
        let others = others.collect::<Reading<_>>()?;
        if let Some(index) = index.map(shown) {
            let side = side.map_or(String::new(), |at| format!(", the heights from {}", shown(at)));
            let value = shown(value);
            ledger.findings.reading =
                format!("the indices were read from {index}{side}, and the values from {value}");
        }
        ledger.take_values_from(line, names[value]);
        Ok(Self { index, side, value, width, others })
    }

    /// Whether a row is just a value, or just an index and then a value.
    pub fn is_plain(&self) -> bool {
        matches!((self.index, self.width), (None, 1) | (Some(0), 2))
    }

    /// Cells that are missing at the end count as empty.
    pub fn row(&self, line: u64, row: &[impl AsRef<str>], ledger: &mut Ledger) -> Reading {
        let cell = |at: usize| row.get(at).map_or("", AsRef::as_ref);
        let (n, k) = match (self.index, self.side) {
            (Some(n), Some(k)) => (Some(cells::index(cell(n))?), Some(cells::index(cell(k))?)),
            (Some(n), None) => cells::index_and_side(cell(n)).map(|(n, k)| (Some(n), k))?,
            (None, _) => (None, None),
        };
        let value = cells::value(cell(self.value))?;
        for &(at, place) in &self.others {
            let part = &mut ledger.unchecked.parts[place];
            part.has_number = part.has_number || cell(at).contains(char::is_numeric);
            part.compare(cells::integer(cell(at)).ok(), value);
        }
        Ok(ledger.push(line, n, k, value)?)
    }
}
