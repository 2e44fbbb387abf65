//! Whether the line above a table names its columns, or is only a title.

use super::cells::{Delimiter, is_empty, split_remark};
use super::grid;
use super::names::{self, Role};
use super::numeral::{cell_value, leading_digits, undressed};

#[derive(Clone)]
pub(super) struct TableHeader {
    pub delimiter: Delimiter,
    /// Plain names. A data frame's own column has an empty one.
    pub names: Vec<String>,
    /// Whether an empty cell is a column's, or just more space.
    pub keeps_empty_cells: bool,
}

fn has_role(names: &[String], role: Role) -> bool {
    names.iter().any(|name| names::role(name) == role)
}

impl TableHeader {
    /// The header that `title` is, if it fits the first row.
    pub fn new(title: &[u8], row: &[u8]) -> Option<Self> {
        let own = Delimiter::of(title);
        let has_spaced_comma = title.windows(2).any(|bytes| bytes == b", ");
        let delimiter = if own.is_in(row) && !has_spaced_comma { own } else { Delimiter::of(row) };
        let (row, is_spaced) = (split_remark(row).0, delimiter == Delimiter::Spaces);
        let (cells, width) = (delimiter.split(row), delimiter.filled(row).len());
        let mut all: Vec<String> = delimiter.split(title).into_iter().map(names::plain).collect();
        if cells.len() == all.len() + 1 && delimiter.is_in(&title[title.len().saturating_sub(1)..])
        {
            all.push(String::new());
        }
        let mut names: Vec<String> = all.iter().filter(|name| !name.is_empty()).cloned().collect();
        let has_index = has_role(&names, Role::Index);
        let is_filler = |name: &String| names::is_among(name, "for of the by to and in on = :");
        if names.is_empty() || is_spaced && names.iter().any(is_filler) {
            return None;
        }
        let is_prose = is_spaced || has_spaced_comma;
        let is_aligned = (cells.len() == all.len() || cells.len() < all.len() && has_index)
            && all.iter().zip(&cells).all(|(name, cell)| !name.is_empty() || !is_empty(cell));
        if all.len() > 2 && is_aligned && !is_spaced && (has_index || !is_prose) {
            return Some(Self { delimiter, names: all, keeps_empty_cells: true });
        }
        // A data frame's first column has no name.
        let lacks_first = is_spaced && title.starts_with(b" ")
            || title.starts_with(b"\"") && row.starts_with(b"\"")
            || all[0].is_empty();
        let is_plain = |name: &String| names::role(name) == Role::Unknown && name.len() < 4;
        let fits = match &names[..] {
            _ if lacks_first && width == names.len() + 1 => {
                let fits = width == 2 || has_index || names.iter().all(is_plain);
                names.insert(0, String::new());
                fits
            }
            [_] => width == 1 && is_spaced && !has_index,
            [_, _] if has_index => width == 2 || !is_spaced,
            [first, second] => {
                let is_known = |name| names::role(name) != Role::Unknown;
                width == 2 && (names::role(second) == Role::Value || !is_prose && is_known(first))
            }
            _ => has_index && width == names.len(),
        };
        fits.then_some(Self { delimiter, names, keeps_empty_cells: false })
    }

    pub fn cells<'t>(&self, text: &'t [u8]) -> Vec<&'t [u8]> {
        if self.keeps_empty_cells {
            self.delimiter.split(text)
        } else {
            self.delimiter.filled(text)
        }
    }

    /// How many cells `text` has, if it has this header's shape, whatever mark it starts with.
    pub fn fit(&self, text: &[u8], index: Option<usize>, value: Option<usize>) -> Option<usize> {
        let cells = self.cells(text);
        let unmarked = |at: usize| {
            let cell = cells.get(at)?;
            Some(&cell[cell.iter().take_while(|byte| at == 0 && b"#/%".contains(byte)).count()..])
        };
        let has_index =
            index.is_none_or(|at| unmarked(at).is_some_and(|cell| grid::index(cell).is_ok()));
        let has_value =
            value.is_none_or(|at| unmarked(at).is_some_and(|cell| cell_value(cell).is_ok()));
        // Under `note,n,value`, the line `#b,4,4x` is a damaged row, and no comment.
        let is_damaged = index.is_some_and(|at| at > 0)
            && self.delimiter != Delimiter::Spaces
            && cells.len() == self.names.len()
            && unmarked(0) != cells.first().copied();
        (has_index && (has_value || is_damaged) && cells.len() <= self.names.len())
            .then_some(cells.len())
    }
}

fn starts_with_digit(cell: &&[u8]) -> bool {
    leading_digits(undressed(cell)) > 0
}

/// Whether `title` is a header with an index among its names, and `text` a row under it.
pub(super) fn is_named_row(title: &[u8], text: &[u8]) -> bool {
    TableHeader::new(title, text).is_some_and(|header| {
        let cells = header.delimiter.filled(text);
        has_role(&header.names, Role::Index)
            && cells.len() > 1
            && cells.iter().any(starts_with_digit)
    })
}

/// Like [`TableHeader::fit`], for the first row under a `title` that names an index.
pub(super) fn first_fit(title: &[u8], text: &[u8]) -> Option<usize> {
    let header = TableHeader::new(title, text)?;
    let with = |role| header.names.iter().position(|name| names::role(name) == role);
    header.fit(text, Some(with(Role::Index)?), with(Role::Value))
}

/// Whether a line starts with a grid's label and a number.
pub(super) fn starts_with_grid(text: &[u8]) -> bool {
    matches!(Delimiter::of(text).filled(text)[..], [label, value, ..]
        if grid::sides(label).is_some() && starts_with_digit(&value))
}

/// Whether a line starts like a row, whatever words follow.
pub(super) fn starts_like_row(text: &[u8]) -> bool {
    Delimiter::of(text).filled(split_remark(text).0).iter().take(2).all(starts_with_digit)
}

/// Whether `text` gives the units of the columns that `title` names, and so is no new header.
pub(super) fn is_units_row(title: &[u8], text: &[u8]) -> bool {
    let delimiter = Delimiter::of(title);
    let has = |text, role| {
        let names: Vec<String> = delimiter.split(text).into_iter().map(names::plain).collect();
        has_role(&names, role)
    };
    delimiter.is_in(text)
        && has(title, Role::Index)
        && !has(text, Role::Index)
        && !has(text, Role::Value)
}
