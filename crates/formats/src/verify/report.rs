//! What a verification found.

use std::fmt;

use super::coverage::IndexCoverage;
use super::entry::{Entry, GridEntry};
use latrect_core::unstable::job::Dialect;
use latrect_core::{Sequence, U256};

const LISTED: usize = 10;

/// A user's text on one line, with whatever could steer a terminal escaped.
pub fn printable(text: &str) -> String {
    let steers = |letter: char| {
        let is_layout =
            matches!(u32::from(letter), 0x200e | 0x200f | 0x2028..=0x202e | 0x2066..=0x2069);
        letter.is_control() || is_layout
    };
    text.chars()
        .map(
            |letter| {
                if steers(letter) { letter.escape_default().to_string() } else { letter.into() }
            },
        )
        .collect()
}

/// A value that is not the sequence's term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The line of the file, from 1. A store has no lines, and gives 0.
    pub line: u64,
    /// The index.
    pub n: u64,
    /// The value in the file.
    pub found: U256,
    /// The value that was computed.
    pub expected: U256,
    /// The grid's second side, if the row or the caller gives one.
    pub(super) k: Option<u64>,
    pub(super) rectangles: U256,
}

/// The result of `verify`. It displays as the command prints it, less the warnings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The sequence that the values were checked against.
    pub sequence: Sequence,
    /// How many values were recomputed.
    pub checked: u64,
    /// How many of them are wrong.
    pub wrong: u64,
    /// The first ten wrong values, in the order of the file.
    pub first_wrong: Vec<Mismatch>,
    /// A likely cause of the wrong values, such as shifted indices.
    pub diagnosis: Option<String>,
    /// The damaged or missing parts of a store. If there are any, no value is recomputed.
    pub damage: Vec<String>,
    /// Remarks that do not make the values wrong, such as departures from the strict b-file format.
    pub warnings: Vec<String>,
    pub(super) height: Option<u64>,
    pub(super) modulus: Option<U256>,
    /// The titles, columns and keys that hold a number and were not checked.
    pub(super) unchecked: Vec<String>,
    /// Where the indices came from, if that is worth saying.
    pub(super) reading: Option<String>,
    /// Whether a value other than 0 is right.
    pub(super) has_telling_match: bool,
    pub(super) has_own_grids: bool,
    coverage: IndexCoverage,
    dialect: Dialect,
}

impl Report {
    /// Unstable: a report on no values yet.
    #[doc(hidden)]
    pub fn new(dialect: Dialect, sequence: Sequence, warnings: Vec<String>) -> Self {
        let (first_wrong, damage) = (Vec::new(), Vec::new());
        Self {
            sequence,
            checked: 0,
            wrong: 0,
            first_wrong,
            diagnosis: None,
            damage,
            warnings,
            height: None,
            modulus: None,
            unchecked: Vec::new(),
            reading: None,
            has_telling_match: false,
            has_own_grids: false,
            coverage: IndexCoverage::default(),
            dialect,
        }
    }

    /// Whether every value is right and nothing is damaged.
    pub fn is_ok(&self) -> bool {
        self.wrong == 0 && self.damage.is_empty()
    }

    /// Unstable: compares a store's `term` with the recomputed `F(n)`. Terms come by rising `n`.
    #[doc(hidden)]
    #[inline]
    pub fn record_stored(&mut self, n: u64, term: U256, rectangles: U256) {
        self.record(Entry { line: 0, n, value: term }, rectangles);
    }

    /// Checks an entry, given the rectangles on its grid. Entries come by rising `n`.
    #[inline]
    pub(super) fn record(&mut self, entry: Entry, rectangles: U256) {
        self.coverage.add(entry.n);
        self.check(entry, self.height, rectangles);
    }

    /// Checks a row that gives its own grid. Those come last, in any order.
    pub(super) fn record_grid(&mut self, GridEntry { entry, k }: GridEntry, rectangles: U256) {
        self.has_own_grids = true;
        self.coverage.add_side(entry.n);
        self.check(entry, Some(k), rectangles);
    }

    /// What a file holds in place of `term`.
    #[inline]
    pub(super) fn reduced(&self, term: U256) -> U256 {
        self.modulus.map_or(term, |modulus| term % modulus)
    }

    #[inline]
    fn check(&mut self, Entry { line, n, value: found }: Entry, k: Option<u64>, rectangles: U256) {
        let expected = self.reduced(self.sequence.term_on(n, k.unwrap_or(n), rectangles));
        self.checked += 1;
        if found == expected {
            self.has_telling_match |= !found.is_zero();
        } else {
            self.wrong += 1;
            let place =
                self.first_wrong.partition_point(|other| (other.line, other.n) <= (line, n));
            self.first_wrong.insert(place, Mismatch { line, n, found, expected, k, rectangles });
            self.first_wrong.truncate(LISTED);
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if !self.damage.is_empty() {
            self.damage.iter().try_for_each(|damage| writeln!(formatter, "{damage}"))?;
            return write!(
                formatter,
                "the store is damaged; {} recomputes what it finds damaged up to N",
                self.dialect.table_into("DIR")
            );
        }
        for Mismatch { line, n, found, expected, k, .. } in &self.first_wrong {
            if *line > 0 {
                write!(formatter, "line {line}: ")?;
            }
            let side = k.map_or(String::new(), |k| format!(", k = {k}"));
            writeln!(formatter, "n = {n}{side}: found {found}, expected {expected}")?;
        }
        if let Some(diagnosis) = &self.diagnosis {
            writeln!(formatter, "{diagnosis}")?;
        }
        let Self { sequence, checked, coverage, .. } = self;
        let (first, last) = coverage.ends.unwrap_or_default();
        let plural = if *checked == 1 { "" } else { "s" };
        write!(
            formatter,
            "checked {checked} value{plural} of {} ({sequence}), n = {first}..{last}: ",
            sequence.oeis()
        )?;
        match self.wrong {
            0 => write!(formatter, "all correct{coverage}"),
            wrong => write!(formatter, "{wrong} wrong{coverage}"),
        }?;
        if let Some(height) = self.height {
            write!(formatter, "\nthe grids are n×{height}")?;
        } else if self.has_own_grids {
            write!(formatter, "\nthe grids are those that the rows give")?;
        }
        match self.modulus {
            // Any wider modulus arrives as this one, so its digits may not be the caller's.
            Some(U256::MAX) => write!(formatter, "\nthe modulus is above every term")?,
            Some(modulus) => write!(formatter, "\nthe values are remainders modulo {modulus}")?,
            None => {}
        }
        if let Some(reading) = &self.reading {
            write!(formatter, "\n{reading}")?;
        }
        if !self.unchecked.is_empty() {
            write!(formatter, "\nleft unchecked: {}", self.unchecked.join(", "))?;
        }
        Ok(())
    }
}
