//! Splits a table's line into cells.

use super::numeral::{Grouping, leading_digits, space_len, trim, undressed};

/// No table is wider, and a list needs no cells.
const MAX_CELLS: usize = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delimiter {
    Mark(&'static str),
    /// Runs of spaces. Where a line has plain ones, only those: the others then group digits.
    Spaces,
}

pub(super) const COMMA: Delimiter = Delimiter::Mark(",");

/// Where `is_end` first holds outside double quotes.
fn find_unquoted(text: &[u8], is_end: impl Fn(&[u8]) -> bool) -> Option<usize> {
    let mut is_quoted = false;
    (0..text.len()).find(|&at| {
        is_quoted ^= text[at] == b'"';
        !is_quoted && is_end(&text[at..])
    })
}

/// Trimmed, and without the separators that pad a row.
fn without_last_marks(text: &[u8]) -> &[u8] {
    let end = text.iter().rposition(|byte| !b",; \t".contains(byte));
    trim(&text[..end.map_or(0, |last| last + 1)])
}

impl Delimiter {
    /// The delimiter of a line. Beside any other, commas can only group digits.
    pub fn of(text: &[u8]) -> Self {
        let inner = without_last_marks(split_remark(text).0);
        let marks = ["&", "|", "│", "\t", ";"].map(Self::Mark);
        if let Some(mark) = marks.into_iter().find(|mark| mark.is_in(inner)) {
            return mark;
        }
        let is_grouped =
            |word: &&[u8]| !word.contains(&b',') || Grouping::ANY.whole_len(word) == word.len();
        let words = Self::Spaces.split(inner);
        let numbers = words.iter().filter(|word| leading_digits(word) > 0).count();
        if COMMA.is_in(inner) && !(numbers > 1 && words.iter().all(is_grouped)) {
            return COMMA;
        }
        Self::Spaces
    }

    pub fn is_in(self, text: &[u8]) -> bool {
        let Self::Mark(mark) = self else { return false };
        find_unquoted(text, |rest| rest.starts_with(mark.as_bytes())).is_some()
    }

    /// The cells, without the borders of a drawn table and without empty cells at the end.
    pub fn split(self, text: &[u8]) -> Vec<&[u8]> {
        let has_plain_spaces = self == Self::Spaces && trim(text).contains(&b' ');
        let len_at = |rest: &[u8]| match self {
            Self::Mark(mark) => rest.starts_with(mark.as_bytes()).then_some(mark.len()),
            Self::Spaces if has_plain_spaces => (rest[0] == b' ').then_some(1),
            Self::Spaces => space_len(rest),
        };
        let mut rest = match self {
            Self::Mark(bar @ ("|" | "│")) => {
                trim(text).strip_prefix(bar.as_bytes()).unwrap_or(text)
            }
            Self::Mark(_) => text,
            Self::Spaces => trim(text),
        };
        let mut cells = Vec::new();
        while let Some(end) = find_unquoted(rest, |rest| len_at(rest).is_some())
            && cells.len() < MAX_CELLS
        {
            let cell = trim(&rest[..end]);
            if self != Self::Spaces || !cell.is_empty() {
                cells.push(cell);
            }
            rest = &rest[end + len_at(&rest[end..]).unwrap_or(1)..];
        }
        cells.push(without_last_marks(rest));
        while cells.pop_if(|cell| is_empty(cell)).is_some() {}
        cells
    }

    /// The cells that are not empty.
    pub fn filled(self, text: &[u8]) -> Vec<&[u8]> {
        let mut cells = self.split(text);
        cells.retain(|cell| !is_empty(cell));
        cells
    }
}

pub(super) fn is_empty(cell: &[u8]) -> bool {
    leading_digits(cell) == 0 && undressed(cell).is_empty()
}

/// The digits of `cells`, if they can be the groups of one number, such as `2` and `044`.
pub(super) fn regrouped(cells: &[&[u8]]) -> Option<Vec<u8>> {
    let joined = cells.join(&b',');
    let is_one = cells.len() > 1 && Grouping::ANY.whole_len(&joined) == joined.len();
    is_one.then(|| cells.concat())
}

/// A line without a remark in parentheses at its end, and that remark.
pub(super) fn split_remark(text: &[u8]) -> (&[u8], &[u8]) {
    let start = memchr::memmem::rfind(text, b" (").filter(|&at| {
        memchr::memchr(b')', &text[at..]).is_some_and(|end| trim(&text[at + end + 1..]).is_empty())
    });
    text.split_at(start.unwrap_or(text.len()))
}
