//! Where every reader puts what it finds: the values, their labels, and what it leaves unchecked.

use super::fault::{Reading, quoted, refuse};
use super::names;
use super::unchecked::Unchecked;
use latrect_core::unstable::job::Dialect;
use latrect_core::{Error, Result, U256};

/// The most text that may pass with no value in it.
const MAX_IDLE_BYTES: usize = 1 << 24;

/// One value of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    /// From 1. A packed table has a line for each value.
    pub line: u64,
    /// A file has indices for all its values, or for none.
    pub n: Option<u64>,
    /// The grid's second side, if the row gives one.
    pub k: Option<u64>,
    /// How many values come before it.
    pub place: u64,
    pub value: U256,
}

pub(crate) type RowSink<'a> = dyn FnMut(Row) -> Result<()> + 'a;

#[derive(Clone, Copy, Default)]
pub(crate) struct ReadOptions<'a> {
    /// The memory that an xz decoder may take.
    pub decoder_bytes: u64,
    /// To warn of what a b-file with this first index must not have.
    pub strict_from: Option<u64>,
    /// The name of the column of values, or its number from 1.
    pub column: Option<&'a str>,
    /// Whether the caller gives the first index.
    pub has_offset: bool,
    pub dialect: Dialect,
}

impl ReadOptions<'_> {
    /// The way out where the values' column is in doubt.
    pub(super) fn column_advice(&self) -> String {
        format!("say which holds the values with {}", self.dialect.setting("column"))
    }

    pub(super) fn no_such_column(&self, column: &str) -> Error {
        let (column, setting) = (quoted(column), self.dialect.setting("column"));
        Error::Invalid(format!("it has no column {column}; change {setting}, or leave it out"))
    }
}

/// What a label says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claimed<T> {
    pub line: u64,
    pub it: T,
}

/// All that a file says beside its values.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    /// The first two A-numbers that differ.
    pub sequences: Vec<Claimed<String>>,
    /// The first index, for values that have none.
    pub first: Option<Claimed<u64>>,
    /// A clause that says where the indices came from, if the rows have any.
    pub reading: String,
    pub warnings: Vec<String>,
    /// The titles, columns and keys that hold a number and were not checked.
    pub unchecked: Vec<String>,
}

pub(super) struct Ledger<'a, 'b> {
    pub options: ReadOptions<'a>,
    pub findings: Findings,
    pub unchecked: Unchecked,
    /// How many values there are so far.
    count: u64,
    pub has_indices: bool,
    has_used_column: bool,
    pub idle_bytes: usize,
    sink: &'a mut RowSink<'b>,
}

impl<'a, 'b> Ledger<'a, 'b> {
    pub fn new(options: ReadOptions<'a>, sink: &'a mut RowSink<'b>) -> Self {
        Self {
            options,
            findings: Findings::default(),
            unchecked: Unchecked::default(),
            count: 0,
            has_indices: false,
            has_used_column: false,
            idle_bytes: 0,
            sink,
        }
    }

    #[inline]
    pub fn push(&mut self, line: u64, n: Option<u64>, k: Option<u64>, value: U256) -> Result<()> {
        let place = self.count;
        if place > 0 && self.has_indices != n.is_some() {
            let cause = "some values have an index and some have none; keep one table in a file";
            return Err(Error::Invalid(format!("line {line}: {cause}")));
        }
        (self.count, self.has_indices, self.idle_bytes) = (place + 1, n.is_some(), 0);
        self.unchecked.add_value(value);
        (self.sink)(Row { line, n, k, place, value })
    }

    /// Counts the text since the last value, so that an endless input with no values is refused.
    pub fn pass(&mut self, bytes: usize) -> Reading {
        self.idle_bytes += bytes + 1;
        if self.idle_bytes > MAX_IDLE_BYTES {
            return refuse("no value has come for 16 MiB, which is the limit");
        }
        Ok(())
    }

    pub fn claim_sequences(&mut self, line: u64, a_numbers: impl IntoIterator<Item = String>) {
        let known = &mut self.findings.sequences;
        for it in a_numbers {
            if known.len() < 2 && known.iter().all(|other| other.it != it) {
                known.push(Claimed { line, it });
            }
        }
    }

    /// Takes the column or key called `name` for the values.
    pub fn take_values_from(&mut self, line: u64, name: &str) {
        self.claim_sequences(line, names::sequence(name));
        self.has_used_column = true;
    }

    pub fn claim_first(&mut self, line: u64, it: u64) {
        self.findings.first = Some(Claimed { line, it });
    }

    pub fn finish(mut self) -> Result<Findings> {
        let advice = self.options.column_advice();
        match (self.options.column, self.unchecked.lookalike()) {
            (Some(column), _) if !self.has_used_column => Err(self.options.no_such_column(column)),
            (None, Some(it)) => Err(Error::Invalid(format!("{it} looks like terms too; {advice}"))),
            _ => Ok(Findings { unchecked: self.unchecked.names(), ..self.findings }),
        }
    }
}
