//! The numbers of a list, in text or in JSON: values, or pairs of an index and a value.
//!
//! They are pairs if the second gap is wider than the first, as in `[1, 0; 2, 1]` and
//! `{1: 0, 2: 1}`. So `[[1], [3, 10]]` is three values.

use super::cells;
use super::fault::{Reading, refuse};
use super::ledger::Ledger;

const UNEVEN: &str = "a second list starts, or an inner list is no pair; keep one list in a file";

/// The widest mark between two numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    #[default]
    Space,
    Comma,
    Semicolon,
    Bracket,
}

#[derive(Default)]
pub(super) struct Items {
    pub count: u64,
    /// The gap since the latest number.
    pub gap: Gap,
    pub first_gap: Option<Gap>,
    /// Whether a list of just two numbers is a pair.
    pub is_nested: bool,
    has_pairs: bool,
    /// The numbers that wait for the next one to show what they are, with their lines.
    held: Vec<(u64, String)>,
}

impl Items {
    pub fn push(&mut self, line: u64, number: &str, ledger: &mut Ledger) -> Reading {
        let gap = std::mem::take(&mut self.gap);
        let is_wider = self.count > 0 && gap > *self.first_gap.get_or_insert(gap);
        self.has_pairs |= self.count == 2 && is_wider;
        if is_wider != (self.has_pairs && self.count.is_multiple_of(2)) {
            return refuse(UNEVEN);
        }
        self.count += 1;
        if self.count > 2 {
            self.flush(ledger)?;
            if !self.has_pairs {
                return Ok(ledger.push(line, None, None, cells::value(number)?)?);
            }
        }
        self.held.push((line, number.into()));
        Ok(())
    }

    fn flush(&mut self, ledger: &mut Ledger) -> Reading {
        let index = match &self.held[..] {
            [(line, n), _] if self.has_pairs => {
                Some(cells::index_and_side(n).map_err(|fault| fault.on_line(*line))?)
            }
            _ if self.has_pairs => return Ok(()),
            _ => None,
        };
        for (line, number) in self.held.drain(..).skip(usize::from(index.is_some())) {
            let value = cells::value(&number).map_err(|fault| fault.on_line(line))?;
            ledger.push(line, index.map(|it| it.0), index.and_then(|it| it.1), value)?;
        }
        Ok(())
    }

    pub fn finish(&mut self, ledger: &mut Ledger) -> Reading {
        self.has_pairs |= self.is_nested && self.count == 2;
        if self.has_pairs {
            ledger.findings.reading = "the list was read as pairs of an index and a value".into();
        }
        self.flush(ledger)?;
        if self.held.is_empty() { Ok(()) } else { refuse(UNEVEN) }
    }
}
