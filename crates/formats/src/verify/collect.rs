//! The first pass over a file: keeps its values in the order of their indices.

use std::iter::Peekable;

use super::census::Census;
use super::grids::GridEntry;
use super::spool::{Entry, SpoolReader, SpoolWriter};
use super::start::{Extent, VOTERS};
use crate::read::{Doubt, Findings, Row};
use latrect_core::unstable::Job;
use latrect_core::{Error, Result};

/// The memory of the scratch files and their buffers.
pub(super) const BYTES: u64 = 4 * crate::scratch::MEMORY_BYTES as u64;
const MAX_STRAYS: u64 = 1 << 20;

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
    max_strays: usize,
    /// The rows that have a `k`, until it is clear whether that is a side.
    grids: Vec<GridEntry>,
    meanings: Meanings,
}

/// What `k` can still be, going by the rows so far.
#[derive(Clone, Copy)]
struct Meanings {
    latest: Option<GridEntry>,
    is_n: bool,
    is_exponent: bool,
    is_row_number: bool,
    /// Whether rows were passed on with `k` taken for one of those.
    is_settled: bool,
}

impl Meanings {
    fn add(&mut self, row: GridEntry) {
        let GridEntry { entry: Entry { n, value, .. }, k } = row;
        let gives_n = |base: u64| k < 64 && base.checked_pow(k as u32) == Some(n);
        self.is_n &= k == n;
        self.is_exponent &= gives_n(2) || gives_n(10);
        // A grid with a side of 1 has no rectangles, where a square one would have some.
        let may_start = k <= 1 && (value != 0 || n <= 3);
        self.is_row_number &= self.latest.replace(row).map_or(may_start, |last| {
            (may_start || k == last.k + 1) && (n != last.entry.n || value == last.entry.value)
        });
    }

    fn is_side(&self) -> bool {
        !(self.is_n || self.is_exponent || self.is_row_number)
    }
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
    pub fn new(job: &'a Job, stray_bytes: u64) -> Self {
        Self {
            job,
            extent: Extent { has_indices: false, least: u64::MAX, greatest: 0, voters: Vec::new() },
            census: Census::default(),
            held: None,
            next_in_order: 0,
            ascending: SpoolWriter::new(),
            strays: Vec::new(),
            max_strays: (stray_bytes / size_of::<GridEntry>() as u64).min(MAX_STRAYS) as usize,
            grids: Vec::new(),
            meanings: Meanings {
                latest: None,
                is_n: true,
                is_exponent: true,
                is_row_number: true,
                is_settled: false,
            },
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
        match row.k {
            None => self.add(entry),
            Some(k) => self.add_grid(GridEntry { entry, k }),
        }
    }

    #[inline]
    fn add(&mut self, entry: Entry) -> Result<()> {
        self.census.add(entry.n);
        self.held.replace(entry).map_or(Ok(()), |held| self.place(held, entry.n))
    }

    fn add_grid(&mut self, row: GridEntry) -> Result<()> {
        self.meanings.add(row);
        self.grids.push(row);
        if self.grids.len() <= self.max_strays && !self.meanings.is_settled {
            return Ok(());
        }
        if self.meanings.is_side() {
            return Err(self.too_many_grids());
        }
        self.meanings.is_settled = true;
        self.drop_sides()
    }

    fn too_many_grids(&self) -> Error {
        let limit = self.max_strays;
        Error::Invalid(format!(
            "more than the limit of {limit} rows give their own grids; split the file"
        ))
    }

    fn drop_sides(&mut self) -> Result<()> {
        std::mem::take(&mut self.grids).into_iter().try_for_each(|row| self.add(row.entry))
    }

    /// Decides whether `k` is a side. It is unless it repeats `n`, counts the rows or gives `n` as
    /// an exponent.
    pub fn settle_sides(&mut self, height: Option<u64>, findings: &mut Findings) -> Result<()> {
        let Some(last) = self.meanings.latest else { return Ok(()) };
        let is_height =
            self.grids.iter().all(|row| Some(row.k) == height) && !self.meanings.is_settled;
        if is_height || self.meanings.is_n && height.is_none() {
            return self.drop_sides();
        }
        if !(findings.has_firm_sides || self.meanings.is_side() || self.meanings.is_n) {
            let line = self.grids.first().unwrap_or(&last).entry.line;
            let refusal = format!(
                "line {line}: k may number the rows, give n as an exponent, or be a grid's side; \
                 call the sides width and height, or else remove k"
            );
            findings.doubt.get_or_insert(Doubt { place: 0, refusal });
            findings.unchecked.insert(0, "k".into());
            return self.drop_sides();
        }
        match height {
            Some(_) => Err(Error::Invalid(format!(
                "its rows give their own grids; leave out {}",
                self.job.dialect.setting("height")
            ))),
            None if self.meanings.is_settled => Err(self.too_many_grids()),
            None => Ok(()),
        }
    }

    /// One mistyped index makes one stray, whether it is too small or too large.
    fn place(&mut self, entry: Entry, next_n: u64) -> Result<()> {
        if entry.n >= self.next_in_order && !(self.next_in_order..entry.n).contains(&next_n) {
            self.next_in_order = entry.n + 1;
            return self.ascending.push(entry);
        }
        if self.strays.len() == self.max_strays {
            return Err(Error::Invalid(format!(
                "line {}: more than {} rows are out of order; sort them by n",
                entry.line, self.max_strays
            )));
        }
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
        let Self { extent, census, ascending, mut strays, mut grids, .. } = self;
        strays.sort_unstable_by_key(|entry| entry.n);
        let (mut ascending, shift) = (ascending.into_reader()?, start.wrapping_sub(extent.least));
        grids.iter_mut().for_each(|row| row.entry.n = row.entry.n.wrapping_add(shift));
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
