//! The first pass over a file: keeps its values in the order of their indices.

use std::iter::Peekable;

use super::census::Census;
use super::entry::{Entry, GridEntry};
use super::spool::{SpoolReader, SpoolWriter};
use super::start::{Extent, VOTERS};
use crate::read::Row;
use latrect_core::unstable::job::Job;
use latrect_core::{Error, Result};

/// The memory of the scratch files and their buffers.
pub(super) const BYTES: u64 = 4 * crate::scratch::MEMORY_BYTES as u64;
const MAX_HELD: u64 = 1 << 20;

pub(super) struct Collector<'a> {
    job: &'a Job,
    extent: Extent,
    census: Census,
    /// Held back until the next entry shows whether it is in order.
    held: Option<Entry>,
    /// The least `n` that would be in order.
    next_in_order: u64,
    ascending: SpoolWriter,
    /// The entries that are out of order.
    strays: Vec<Entry>,
    /// The rows whose grids are neither square nor of the caller's height.
    grids: Vec<GridEntry>,
    /// The most strays and grids together.
    max_held: usize,
    height: Option<u64>,
    /// Whether any row gives two sides.
    pub has_sides: bool,
}

/// A file's entries, by rising `n`.
pub(super) struct Collected {
    pub census: Census,
    /// The rows that give their own grids. They are not among the entries.
    pub grids: Vec<GridEntry>,
    /// The memory that they hold.
    pub bytes: u64,
    ascending: SpoolReader,
    next: Option<Entry>,
    strays: Peekable<std::vec::IntoIter<Entry>>,
    /// What makes an entry's `n` its true index, modulo `2^64`.
    shift: u64,
}

impl<'a> Collector<'a> {
    /// `held_bytes` is the memory for the strays and the grids.
    pub fn new(job: &'a Job, held_bytes: u64, height: Option<u64>) -> Self {
        Self {
            job,
            extent: Extent { has_indices: false, least: u64::MAX, greatest: 0, voters: Vec::new() },
            census: Census::default(),
            held: None,
            next_in_order: 0,
            ascending: SpoolWriter::new(),
            strays: Vec::new(),
            grids: Vec::new(),
            // A growing vector may be half empty.
            max_held: (held_bytes / 2 / size_of::<GridEntry>() as u64).min(MAX_HELD) as usize,
            height,
            has_sides: false,
        }
    }

    pub fn push(&mut self, row: Row) -> Result<()> {
        let (n, extent) = (row.n.unwrap_or(row.place), &mut self.extent);
        let entry = Entry { line: row.line, n, value: row.value };
        (extent.least, extent.greatest) = (extent.least.min(n), extent.greatest.max(n));
        if extent.voters.len() < VOTERS {
            extent.has_indices = row.n.is_some();
            extent.voters.push(entry);
        }
        if row.place.is_multiple_of(1 << 14) {
            self.job.meter.check()?;
        }
        self.has_sides |= row.k.is_some();
        match row.k.filter(|&k| k != self.height.unwrap_or(n)) {
            None => self.add(entry),
            Some(_) if self.height.is_some() => Err(Error::Invalid(format!(
                "its rows give their own grids; leave out {}",
                self.job.dialect.setting("height")
            ))),
            Some(k) => {
                self.make_room(entry.line, "give their own grids; split the file")?;
                self.grids.push(GridEntry { entry, k });
                Ok(())
            }
        }
    }

    #[inline]
    fn add(&mut self, entry: Entry) -> Result<()> {
        self.census.add(entry.n);
        self.held.replace(entry).map_or(Ok(()), |held| self.place(held, entry.n))
    }

    fn make_room(&self, line: u64, complaint: &str) -> Result<()> {
        let limit = self.max_held;
        if self.strays.len() + self.grids.len() < limit {
            return Ok(());
        }
        let remedy = match limit as u64 {
            MAX_HELD => String::new(),
            _ => format!(", or raise {}", self.job.dialect.setting("memory")),
        };
        Err(Error::Invalid(format!("line {line}: more than {limit} rows {complaint}{remedy}")))
    }

    /// One mistyped index makes one stray, whether it is too small or too large.
    fn place(&mut self, entry: Entry, next_n: u64) -> Result<()> {
        if entry.n >= self.next_in_order && !(self.next_in_order..entry.n).contains(&next_n) {
            self.next_in_order = entry.n + 1;
            return self.ascending.push(entry);
        }
        self.make_room(entry.line, "are out of order; sort them by n")?;
        self.strays.push(entry);
        Ok(())
    }

    pub fn extent(&self) -> Result<&Extent> {
        self.extent
            .voters
            .first()
            .map(|_| &self.extent)
            .ok_or_else(|| Error::Invalid("it holds no values".into()))
    }

    /// The entries, moved so that the least index is `start`.
    pub fn finish(mut self, start: u64) -> Result<Collected> {
        self.held.map_or(Ok(()), |last| self.place(last, u64::MAX))?;
        let Self { extent, census, ascending, mut strays, grids, .. } = self;
        strays.sort_unstable_by_key(|entry| entry.n);
        let (mut ascending, shift) = (ascending.into_reader()?, start.wrapping_sub(extent.least));
        Ok(Collected {
            census: census.shifted(shift),
            bytes: ascending.bytes + (size_of_val(&strays[..]) + size_of_val(&grids[..])) as u64,
            grids,
            next: ascending.next()?,
            ascending,
            strays: strays.into_iter().peekable(),
            shift,
        })
    }
}

impl Collected {
    /// The next entry, if its index is below `end`.
    #[inline]
    pub fn next_below(&mut self, end: u64) -> Result<Option<Entry>> {
        let (shift, in_order) = (self.shift, self.next.map_or(u64::MAX, |entry| entry.n));
        let is_due = |entry: &Entry| entry.n.wrapping_add(shift) < end;
        let entry = match self.strays.peek() {
            Some(stray) if stray.n < in_order => self.strays.next_if(is_due),
            _ if self.next.as_ref().is_some_and(is_due) => {
                std::mem::replace(&mut self.next, self.ascending.next()?)
            }
            _ => None,
        };
        Ok(entry.map(|entry| Entry { n: entry.n.wrapping_add(shift), ..entry }))
    }
}
