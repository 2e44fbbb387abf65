//! The first pass over a file: gives each value its index, keeps them in order, and decides how far
//! a table is cheaper than single values.

use std::collections::BTreeMap;

use super::spool;
use crate::base::error::{Error, Result};
use crate::base::limits::{MAX_TABLE_N, MAX_VALUE_N};
use crate::base::number::U256;
use crate::base::sequence::Sequence;
use crate::engines::emitter::Emitter;
use crate::engines::job::Job;
use crate::engines::sieve::Layout;
use crate::files::format::Row;
use crate::math::asymptotic;

/// The memory of the scratch files and their buffers.
pub(super) const BYTES: u64 = 4 * spool::MEMORY_BYTES as u64;
const MAX_STRAYS: u64 = 1 << 20;
/// How many values vote on where a list without indices starts.
const VOTERS: usize = 5;

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub line: u64,
    pub n: u64,
    pub value: U256,
}

pub(super) struct Collected {
    pub ascending: spool::Reader,
    /// The entries that are out of order.
    pub strays: Vec<Entry>,
    pub table_end: u64,
    pub has_indices: bool,
    pub warning: Option<String>,
}

pub(super) struct Collector<'a> {
    job: &'a Job,
    sequence: Sequence,
    /// The first rows of a list, until its start is known.
    voters: Vec<Row>,
    next_n: Option<u64>,
    warning: Option<String>,
    /// Held back until the next entry shows whether it is in order.
    held: Option<Entry>,
    /// The least `n` that would be in order.
    floor: u64,
    ascending: spool::Writer,
    strays: Vec<Entry>,
    max_strays: usize,
    /// The count and the largest `n` in each eighth of an octave.
    census: Vec<(u64, u64)>,
}

impl<'a> Collector<'a> {
    pub fn new(job: &'a Job, sequence: Sequence, stray_bytes: u64) -> Self {
        Self {
            job,
            sequence,
            voters: Vec::new(),
            next_n: None,
            warning: None,
            held: None,
            floor: 0,
            ascending: spool::Writer::new(),
            strays: Vec::new(),
            max_strays: (stray_bytes / size_of::<Entry>() as u64).min(MAX_STRAYS) as usize,
            census: vec![(0, 0); 8 * 64],
        }
    }

    pub fn push(&mut self, row: Row) -> Result<()> {
        let Some(n) = row.n.or(self.next_n) else {
            self.voters.push(row);
            return if self.voters.len() < VOTERS { Ok(()) } else { self.settle_start() };
        };
        if n > MAX_VALUE_N {
            return Err(Error::Invalid(format!(
                "line {}: the index {n} is above the limit of 2^48",
                row.line
            )));
        }
        self.next_n = self.next_n.map(|n| n + 1);
        let octave = (n + 8).ilog2() - 3;
        let (count, largest) =
            &mut self.census[(8 * u64::from(octave) + ((n + 8) >> octave) - 8) as usize];
        (*count, *largest) = (*count + 1, n.max(*largest));
        if count.is_multiple_of(1 << 14) {
            self.job.meter.check()?;
        }
        self.held
            .replace(Entry { line: row.line, n, value: row.value })
            .map_or(Ok(()), |held| self.place(held, n))
    }

    /// One mistyped index makes one stray, whether it is too small or too large.
    fn place(&mut self, entry: Entry, next_n: u64) -> Result<()> {
        if entry.n >= self.floor && !(self.floor..entry.n).contains(&next_n) {
            self.floor = entry.n + 1;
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

    /// A list starts at the sequence's first index, unless its values clearly start well above. A
    /// start that is off by one is a mistake to report.
    fn settle_start(&mut self) -> Result<()> {
        let (voters, first) = (std::mem::take(&mut self.voters), self.sequence.first_index());
        let (small_terms, mut votes) = (small_terms(self.job, self.sequence)?, BTreeMap::new());
        for (place, row) in (0..).zip(&voters) {
            *votes
                .entry(nearest_index(self.sequence, &small_terms, row.value).saturating_sub(place))
                .or_insert(0) += 1;
        }
        let winner = votes
            .into_iter()
            .find(|&(start, count)| start > first + 1 && 3 * count >= 2 * voters.len());
        self.warning = winner.map(|(start, _)| {
            format!("the values have no indices; by their size they start at n = {start}")
        });
        self.next_n = Some(winner.map_or(first, |(start, _)| start));
        voters.into_iter().try_for_each(|row| self.push(row))
    }

    pub fn finish(mut self) -> Result<Collected> {
        if !self.voters.is_empty() {
            self.settle_start()?;
        }
        let last = self.held.ok_or_else(|| Error::Invalid("it holds no values".into()))?;
        self.place(last, u64::MAX)?;
        // A single value costs about as much as 60 ns for each n below it.
        let singles = |census: &[(u64, u64)]| {
            census.iter().map(|&(count, n)| count as f64 * (60.0 * n as f64 + 1e5)).sum::<f64>()
        };
        let ends = self
            .census
            .iter()
            .enumerate()
            .filter(|(_, (count, n))| *count > 0 && *n <= MAX_TABLE_N);
        let choices = ends.map(|(index, (_, n))| {
            (n + 1, Layout::window_cost(0..*n) + singles(&self.census[index + 1..]))
        });
        let best =
            choices.fold(
                (0, singles(&self.census)),
                |best, choice| if choice.1 < best.1 { choice } else { best },
            );
        let Self { ascending, strays, next_n, warning, .. } = self;
        Ok(Collected {
            ascending: ascending.into_reader()?,
            strays,
            table_end: best.0,
            has_indices: next_n.is_none(),
            warning,
        })
    }
}

/// The terms from `n = 0`, up to where the asymptotic law tells neighbours apart.
fn small_terms(job: &Job, sequence: Sequence) -> Result<Vec<U256>> {
    let (end, mut terms) = (256, Vec::new());
    let mut sink = |_, block: &[U256]| {
        terms.extend_from_slice(block);
        Ok(())
    };
    Emitter::new(0..end, sequence, &mut sink).compute(job)?;
    Ok(terms)
}

/// The `n` whose term is nearest to `value`.
fn nearest_index(sequence: Sequence, small_terms: &[U256], value: U256) -> u64 {
    if let Some(n) = small_terms.windows(2).position(|pair| value <= (pair[0] + pair[1]) >> 1) {
        return n as u64;
    }
    let (mut low, mut high) = (small_terms.len() as u64 - 1, 2 * MAX_VALUE_N);
    while low < high {
        let middle = low.midpoint(high);
        if asymptotic::estimate(sequence, middle as f64 + 0.5) < f64::from(value) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::options::Options;

    #[test]
    fn a_term_tells_its_index() {
        for sequence in Sequence::ALL {
            let terms =
                crate::api::table::table(0..=200_000, &Options::new().sequence(sequence)).unwrap();
            for n in (4..3000).chain((3000..200_000).step_by(997)) {
                assert_eq!(
                    nearest_index(sequence, &terms[..256], terms[n]),
                    n as u64,
                    "{sequence}"
                );
            }
        }
    }
}
