//! Where every reader puts what it finds: the values, and what the labels claim about them.

use std::fmt::Display;

use super::unchecked::{self, Objection, Term, Unchecked};
use latrect_core::MAX_VALUE_N;
use latrect_core::U256;
use latrect_core::unstable::Dialect;
use latrect_core::{Error, Result};

/// The most text that may pass with no value in it.
const MAX_IDLE_BYTES: usize = 1 << 24;

/// One value of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    /// From 1. A packed table has a line for each value.
    pub line: u64,
    /// A file has indices for all its values, or for none.
    pub n: Option<u64>,
    /// The grid's second side, if the row may give one.
    pub k: Option<u64>,
    /// How many values come before it, with those that a `...` stands for.
    pub place: u64,
    pub value: U256,
}

pub(crate) type RowSink<'a> = dyn FnMut(Row) -> Result<()> + 'a;

#[derive(Clone, Copy, Default)]
pub(crate) struct ReadOptions<'a> {
    /// The memory that a line may take. A decompressor may take three times as much.
    pub buffer_bytes: u64,
    /// To warn of what a b-file with this first index must not have.
    pub strict_from: Option<u64>,
    /// The name of the column of values, or its number from 1.
    pub column: Option<&'a str>,
    /// Whether the caller knows the first index, whatever the labels say.
    pub has_offset: bool,
    /// Whether the terms need not rise, as under a modulus.
    pub may_fall: bool,
    pub dialect: Dialect,
}

impl ReadOptions<'_> {
    /// The name of the setting `column`, as the caller would write it.
    pub(super) fn column_setting(&self) -> String {
        self.dialect.setting("column")
    }

    /// The setting that chooses the column `number`.
    pub(super) fn column_setting_to(&self, number: usize) -> String {
        self.dialect.setting_to("column", number)
    }
}

/// What a label says about the values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Claim {
    /// An A-number.
    Sequence(String),
    First(u64),
    /// The 6 of `a(6) =` before a list: its first index, though some mean its length.
    FirstOrCount(u64),
    Last(u64),
    Count(u64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Claimed<T> {
    pub line: u64,
    pub it: T,
}

/// How sure it is that the rows' indices are `n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum IndexKind {
    #[default]
    Firm,
    /// A column such as `index`, which holds `n` unless the caller gives another start.
    Counter,
    /// The keys of a JSON object, which may be either `n` or row numbers if they start at 0.
    Keys,
    /// A data frame's own column, which holds row numbers if it starts at 0.
    Unnamed,
}

/// A reading that was a guess. If most of the values that rest on it are wrong, the guess is to
/// blame, and the file is refused.
#[derive(Clone, Debug)]
pub(crate) struct Doubt {
    /// How many values come before those.
    pub place: u64,
    pub refusal: String,
}

/// All that a file says beside its values.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    /// The first two A-numbers that differ.
    pub sequences: Vec<Claimed<String>>,
    pub first: Option<Claimed<u64>>,
    pub last: Option<Claimed<u64>>,
    pub index_kind: IndexKind,
    /// Whether the rows' `k` is surely a side, and not a row number or an exponent.
    pub has_firm_sides: bool,
    pub warnings: Vec<String>,
    /// The columns and keys that were not checked.
    pub unchecked: Vec<String>,
    /// Why the file is refused even if the values that are checked are right.
    pub objection: Option<String>,
    pub doubt: Option<Doubt>,
}

pub(super) struct FileLedger<'a, 'b> {
    pub options: ReadOptions<'a>,
    pub findings: Findings,
    /// The place of the next value.
    pub place: u64,
    pub has_used_column: bool,
    pub has_indices: bool,
    pub unchecked: Unchecked,
    latest: Term,
    sink: &'a mut RowSink<'b>,
    first_or_count: Option<Claimed<u64>>,
    claimed_count: Option<Claimed<u64>>,
    idle_bytes: usize,
}

pub(super) fn bad_line(line: u64, cause: impl Display) -> Error {
    Error::Invalid(format!("line {line}: {cause}"))
}

pub(super) fn unreadable(cause: std::io::Error) -> Error {
    Error::Invalid(format!("it cannot be read to its end: {cause}"))
}

impl<'a, 'b> FileLedger<'a, 'b> {
    pub fn new(options: ReadOptions<'a>, sink: &'a mut RowSink<'b>) -> Self {
        Self {
            options,
            findings: Findings::default(),
            place: 0,
            has_used_column: false,
            unchecked: Unchecked::default(),
            latest: Term::default(),
            sink,
            first_or_count: None,
            has_indices: false,
            claimed_count: None,
            idle_bytes: 0,
        }
    }

    #[inline]
    pub fn push(&mut self, line: u64, n: Option<U256>, value: U256) -> Result<()> {
        self.push_grid(line, n, None, value)
    }

    #[inline]
    pub fn push_grid(
        &mut self,
        line: u64,
        n: Option<U256>,
        k: Option<U256>,
        value: U256,
    ) -> Result<()> {
        let narrow = |side: U256| {
            u64::try_from(side).ok().filter(|&side| side <= MAX_VALUE_N).ok_or_else(|| {
                bad_line(line, format_args!("the index {side} is above the limit of 2^48"))
            })
        };
        let place = self.place;
        let row = Row {
            line,
            n: n.map(narrow).transpose()?,
            k: k.map(narrow).transpose()?,
            place,
            value,
        };
        if place > 0 && self.has_indices != n.is_some() {
            return Err(bad_line(line, "some values have an index and some have none"));
        }
        (self.place, self.has_indices, self.idle_bytes) = (place + 1, n.is_some(), 0);
        self.latest = (n, value);
        if self.unchecked.terms.len() < unchecked::KEPT {
            self.unchecked.terms.push(self.latest);
        }
        (self.sink)(row)
    }

    /// Like [`Self::push`], for a row with no remark. It is the fast path of a b-file.
    #[inline]
    pub fn push_pair(&mut self, line: u64, n: u128, value: u128) -> Result<()> {
        let (place, value) = (self.place, U256::from(value));
        if n > MAX_VALUE_N.into() || !self.has_indices || place < unchecked::KEPT as u64 {
            return self.push(line, Some(U256::from(n)), value);
        }
        (self.place, self.idle_bytes) = (place + 1, 0);
        (self.sink)(Row { line, n: Some(n as u64), k: None, place, value })
    }

    /// Takes in a remark on the latest value.
    pub fn remark(&mut self, line: u64, text: &[u8]) {
        self.unchecked.remark(line, text, self.latest);
    }

    /// Notes a [`Doubt`] about the values from `place` on, unless there is one already.
    pub fn doubt(&mut self, line: u64, place: u64, cause: impl Display) {
        self.findings
            .doubt
            .get_or_insert_with(|| Doubt { place, refusal: format!("line {line}: {cause}") });
    }

    /// Counts the text since the last value, so that an endless input with no values is refused.
    pub fn pass(&mut self, line: u64, bytes: usize) -> Result<()> {
        self.idle_bytes += bytes;
        if self.idle_bytes > MAX_IDLE_BYTES {
            return Err(bad_line(line, "no value has come for 16 MiB, which is the limit"));
        }
        Ok(())
    }

    /// Exempts from the limit of [`Self::pass`] the text of a long column that holds no values.
    pub fn forgive(&mut self, bytes: usize) {
        self.idle_bytes = self.idle_bytes.saturating_sub(bytes);
    }

    pub fn claim(&mut self, line: u64, claims: impl IntoIterator<Item = Claim>) -> Result<()> {
        for claim in claims {
            let (slot, it, what) = match claim {
                Claim::Sequence(it) => {
                    let known = &mut self.findings.sequences;
                    if known.len() < 2 && known.iter().all(|other| other.it != it) {
                        known.push(Claimed { line, it });
                    }
                    continue;
                }
                Claim::First(it) => (&mut self.findings.first, it, "first index"),
                Claim::FirstOrCount(it) => {
                    self.first_or_count = Some(Claimed { line, it });
                    (&mut self.findings.first, it, "first index")
                }
                Claim::Last(it) => (&mut self.findings.last, it, "last index"),
                Claim::Count(it) => (&mut self.claimed_count, it, "count"),
            };
            let earlier = *slot.get_or_insert(Claimed { line, it });
            if earlier.it != it && !self.options.has_offset {
                return Err(bad_line(
                    line,
                    format_args!(
                        "the {what} is given as {it}, but as {} on line {}; mend a label, or \
                         give {}",
                        earlier.it,
                        earlier.line,
                        self.options.dialect.setting("offset")
                    ),
                ));
            }
        }
        Ok(())
    }

    /// Refuses the columns that cannot stay unchecked, and names the others.
    fn judge_unchecked(&mut self) -> Result<()> {
        let objection = self.unchecked.judge(self.options.column.is_some());
        self.findings.unchecked = self.unchecked.names();
        let Some((line, objection)) = objection else { return Ok(()) };
        let choose = format!("say which holds the values with {}", self.options.column_setting());
        let cause = match objection {
            Objection::Unexplained(name) => {
                return Err(bad_line(
                    line,
                    format!("the column {name:?} may hold terms too; {choose}"),
                ));
            }
            Objection::LateSides(name) => {
                let cause = format!("{name:?} may give the grids' sides; put it before the values");
                return Err(bad_line(line, cause));
            }
            Objection::Lookalike(name) => format!("{name:?} looks like terms too; {choose}"),
            Objection::FalseExponents(name) => {
                format!("{name:?} does not give n as a power of 2, 3 or 10; mend it, or {choose}")
            }
            Objection::LookalikeRemarks => {
                "the remarks look like terms too; put # before them".into()
            }
        };
        self.findings.objection = Some(format!("line {line}: {cause}"));
        Ok(())
    }

    pub fn finish(&mut self) -> Result<()> {
        if let Some(Claimed { line, it }) = self.first_or_count
            && it >= self.place
            && !self.options.has_offset
        {
            let offset = self.options.dialect.setting("offset");
            let cause = format_args!("{it} may be the first index or the list's length");
            self.doubt(line, 0, format_args!("{cause}; give the first index with {offset}"));
        }
        match (self.options.column, self.claimed_count) {
            _ if self.place == 0 => Ok(()),
            (Some(column), _) if !self.has_used_column => {
                let setting = self.options.column_setting();
                Err(Error::Invalid(format!("it has no column {column:?}; leave out {setting}")))
            }
            (_, Some(Claimed { line, it })) if it != self.place => Err(bad_line(
                line,
                format_args!(
                    "the count is given as {it}, but there are {} values; mend or remove it",
                    self.place
                ),
            )),
            _ => self.judge_unchecked(),
        }
    }
}
