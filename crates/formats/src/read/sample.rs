//! How the first lines of numbers tell a table from a wrapped list. Only their shape counts, never
//! whether the values would be right.

use super::cells::{COMMA, Delimiter, regrouped, split_remark};
use super::columns::Columns;
use super::header::{self, TableHeader};
use super::ledger::{FileLedger, ReadOptions, bad_line};
use super::lines::HeldLine;
use super::numeral::{Grouping, cell_index, trim};
use super::rows::RowReader;
use super::tokens::{Token, Tokens};
use latrect_core::Result;
use latrect_core::U256;

struct Sample<'a> {
    lines: &'a [HeldLine],
    /// The delimiter and the number of cells of the first line.
    delimiter: Delimiter,
    width: usize,
    /// The lines, as long as they start with a number.
    cells: Vec<Vec<&'a [u8]>>,
    /// The lines, as long as they are all numbers.
    numbers: Vec<Vec<U256>>,
}

fn counts_up<'a>(numbers: impl IntoIterator<Item = &'a U256>) -> bool {
    numbers.into_iter().is_sorted_by(|a, b| a.checked_add(U256::ONE) == Some(**b))
}

/// Whether the first lines have one, two and three numbers, as a triangle's rows do.
pub(super) fn is_triangle(lines: &[HeldLine]) -> bool {
    let numbers = |(_, text): &HeldLine| {
        let tokens = Tokens::new(text, Grouping::default());
        let tokens = tokens.take_while(|token| !matches!(token, Ok(Token::Text) | Err(_)));
        tokens.filter(|token| matches!(token, Ok(Token::Number(_)))).count()
    };
    // Two lines such as `640` and `1,192` are two values.
    let is_long = lines.len() > 2
        || lines.len() == 2 && matches!(trim(&lines[0].1), [b'1'] | [b'1', b',' | b';']);
    is_long && lines.iter().take(3).map(numbers).eq((1..=3).take(lines.len()))
}

/// The reader for a table that starts with `lines`, and how many of them are its header.
pub(super) fn table(
    lines: &[HeldLine],
    ledger: &mut FileLedger,
) -> Result<Option<(RowReader, usize)>> {
    let (sample, (line, first)) = (Sample::new(lines), &lines[0]);
    if header::starts_with_grid(first) {
        let columns = Columns::unnamed(*line, sample.delimiter.split(first).len(), 0, ledger)?;
        return Ok(Some((RowReader::new(sample.delimiter, columns, true), 0)));
    }
    if let Some(reader) = sample.under_numbered_columns(ledger)? {
        return Ok(Some((reader, 1)));
    }
    let column = ledger.options.column;
    let width = sample.width_without_groups(&ledger.options)?;
    // Two numbers alone are a row, unless the caller says that they lack indices.
    let is_couple = lines.len() == 1 && width == 2 && sample.delimiter == COMMA;
    let couple =
        sample.numbers.first().filter(|_| is_couple && first.windows(2).any(|it| it == b", "));
    // No term for n = 1 is above 1, but two sequences start with 1.
    let starts_list = couple.is_some_and(|top| top[0] == 1 && top[1] > 1);
    let is_short_list = is_couple && (ledger.options.has_offset || starts_list);
    if couple.is_some() && !is_short_list && sample.is_pairs() && column.is_none() {
        let offset = ledger.options.dialect.setting("offset");
        let cause = format!(
            "this may be a row or two terms; for a row, remove the comma, and for terms give \
             {offset}"
        );
        // In a row, the value is many times the index.
        if couple.is_some_and(|top| top[1] < top[0].saturating_mul(U256::from(7)) && top[0] > 5) {
            ledger.doubt(*line, 0, cause);
        }
    }
    if column.is_none() && (is_short_list || sample.is_list(width)) {
        return Ok(None);
    }
    // The second column is n if it counts, and the first is the values or the row numbers.
    let is_second = column.is_some() && sample.counts(1) && (width == 2 || sample.counts(0));
    let columns = Columns::unnamed(*line, width, usize::from(is_second), ledger)?;
    let delimiter = if width == 1 { Delimiter::Spaces } else { sample.delimiter };
    let keeps_empty_cells = width > 2 && delimiter.split(first).len() == width;
    Ok(Some((RowReader::new(delimiter, columns, keeps_empty_cells), 0)))
}

impl<'a> Sample<'a> {
    fn new(lines: &'a [HeldLine]) -> Self {
        let cells: Vec<Vec<&[u8]>> = lines
            .iter()
            .map(|(_, text)| Delimiter::of(text).filled(split_remark(text).0))
            .take_while(|cells| cells.first().is_some_and(|cell| cell_index(cell).is_ok()))
            .collect();
        let numbers = |cells: &Vec<&[u8]>| cells.iter().map(|cell| cell_index(cell).ok()).collect();
        Self {
            lines,
            delimiter: Delimiter::of(&lines[0].1),
            width: cells.first().map_or(2, Vec::len),
            numbers: cells.iter().map_while(numbers).collect(),
            cells,
        }
    }

    fn refuse<T>(&self, cause: &str) -> Result<T> {
        Err(bad_line(self.lines[0].0, cause))
    }

    /// Whether a column rises by one from line to line.
    fn counts(&self, column: usize) -> bool {
        self.numbers.len() > 1
            && self.numbers.iter().all(|row| row.len() > column)
            && counts_up(self.numbers.iter().map(|row| &row[column]))
    }

    fn is_ragged(&self) -> bool {
        self.cells.iter().any(|row| row.len() != self.width)
    }

    /// A first line that counts up has the names 0, 1, 2, ... that pandas gives, or the indices.
    fn under_numbered_columns(&self, ledger: &mut FileLedger) -> Result<Option<RowReader>> {
        let (Some(top), [(line, first), (_, second), ..]) =
            (self.numbers.first().filter(|top| counts_up(*top)), self.lines)
        else {
            return Ok(None);
        };
        let (delimiter, width, starts_at_zero) = (self.delimiter, self.width, top[0] == 0);
        if let Some(header) = TableHeader::new(first, second).filter(|_| starts_at_zero)
            && header.names.len() == width + 1
            && header.names[0].is_empty()
        {
            return RowReader::under(*line, first, header, ledger).map(Some);
        }
        let may_be_names = starts_at_zero
            && delimiter != Delimiter::Spaces
            && (width > 2 || width == 2 && self.is_pairs());
        match width {
            _ if may_be_names && ledger.options.column.is_some() => {
                let columns = Columns::unnamed(*line, width, 0, ledger)?;
                Ok(Some(RowReader::new(delimiter, columns, false)))
            }
            2 if may_be_names => self.refuse(&format!(
                "this may be a row, or the names that pandas gives its columns; remove the line, \
                 or give {} to take it for names",
                ledger.options.column_setting_to(2)
            )),
            _ if width > 3 || width == 3 && self.numbers.len() == 2 => self.refuse(&format!(
                "the indices run along a row, or number the columns; write a row for each n, or \
                 remove this line and give {} or {}",
                ledger.options.dialect.setting("offset"),
                ledger.options.column_setting()
            )),
            _ => Ok(None),
        }
    }

    /// The number of columns, once thousands are joined: 1 for `2,044` and 2 for `9 2 044`.
    fn width_without_groups(&self, options: &ReadOptions) -> Result<usize> {
        let (width, rows, column) = (self.width, &self.cells, options.column);
        if !matches!(self.delimiter, COMMA | Delimiter::Spaces) || rows.len() < 2 || width < 2 {
            return Ok(width);
        }
        let are_groups_from = |from: usize| {
            rows.iter()
                .all(|row| row.len() == from + 1 || row.get(from..).and_then(regrouped).is_some())
        };
        let has_zero_group_after = |from: usize| {
            rows.iter().flat_map(|row| row.iter().skip(from + 1)).any(|cell| cell[0] == b'0')
        };
        let is_one_number =
            |(_, text): &HeldLine| Grouping::ANY.whole_len(trim(text)) == trim(text).len();
        let has_indices = self.counts(0);
        if self.lines[..rows.len()].iter().all(is_one_number) {
            let is_wide = width > 2 || self.is_ragged();
            let may_be_list = self.numbers.iter().flatten().is_sorted();
            let is_single =
                if is_wide { !has_indices && !may_be_list } else { has_zero_group_after(0) };
            if is_single || column == Some("1") {
                return Ok(1);
            }
            if !is_wide
                && !has_indices
                && column.is_none()
                && self.numbers.iter().any(|row| row[0] > 9)
            {
                return self.refuse(&format!(
                    "this may be one value with thousands, or an index and a value; give \
                     {} or {}",
                    options.column_setting_to(1),
                    options.column_setting_to(2)
                ));
            }
        }
        let is_shown = has_zero_group_after(1) || self.is_ragged() && has_indices;
        Ok(if width > 2 && are_groups_from(1) && is_shown { 2 } else { width })
    }

    fn ends_in_comma(&self) -> bool {
        trim(&self.lines[0].1).ends_with(b",")
    }

    /// Whether some commas have a space after them and some a digit, as when those group thousands.
    fn has_both_commas(&self) -> bool {
        let pairs = || self.lines.iter().flat_map(|(_, text)| text.windows(2));
        pairs().any(|pair| pair == b", ") && pairs().any(|pair| matches!(pair, [b',', b'0'..=b'9']))
    }

    fn is_list(&self, width: usize) -> bool {
        let Some(top) = self.numbers.first() else {
            // A word or a fraction among the first three cells makes a row.
            let starts_whole = |row: &Vec<&[u8]>| row.len() > 3 && cell_index(row[2]).is_ok();
            return self.cells.len() < 2 && self.cells.first().is_some_and(starts_whole);
        };
        match width {
            1 => self.ends_in_comma(),
            2 => self.delimiter == COMMA && top.len() == 2 && !self.is_pairs(),
            // One wrong term makes a list fall once, but a table falls after every line.
            _ => {
                let all: Vec<&U256> = self.numbers.iter().flatten().collect();
                let falls = all.windows(2).filter(|pair| pair[1] < pair[0]).count();
                let is_falling = self.cells.len() > 1 && falls >= self.cells.len().max(3) - 1;
                self.is_ragged() || !self.counts(0) && (!is_falling || self.has_both_commas())
            }
        }
    }

    /// Whether lines that start with two numbers and a comma are pairs. `0, 1` may start a list.
    fn is_pairs(&self) -> bool {
        let (a, b) = (self.numbers[0][0], self.numbers[0][1]);
        match self.numbers.get(1).map(|row| &row[..]) {
            _ if a == 0 && self.ends_in_comma() => false,
            _ if a > 1 || b < a => true,
            // A list's values never fall.
            Some(&[c, d]) => c == a + U256::ONE || d < c,
            Some(_) => false,
            // The sequences start 0, 1 and 0, 0; no table starts at n = 0 with 1.
            None => a != 0,
        }
    }
}
