//! The remainder of `F` against its asymptotic law.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::call::Call;
use super::indices::Indices;
use super::options::Options;
use super::table::TablePlan;
use super::value::{ValuesPlan, holding_list};
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_TABLE_N;
use crate::base::needs::Needs;
use crate::base::number::U256;
use crate::engines::pipeline::{BLOCK_ROWS, ByteSink, Sink};
use crate::engines::sieve::Layout;
use crate::engines::single::costs::value_cost;
use crate::engines::single::require_within_limit;
use crate::math::asymptotic::Law;

/// Indices that lie further apart than this, on average, are never picked from a table here. Single
/// values then make their own choice of a table, and read no more of a store than they need.
const DENSE_SPACING: u64 = 64;
/// The most consecutive indices that are taken as single values.
const MOST_SINGLES: u64 = 1 << 20;

/// Appends the bytes for some `(n, remainder)`, in ascending order. It gets at least one.
pub type RemainderEncoder<'a> = dyn Fn(&[(u64, f64)], &mut Vec<u8>) + Sync + 'a;

impl Indices<'_> {
    /// The call that [`remainders_into`] makes, for a caller who keeps nothing.
    pub fn call(&self) -> Call {
        match self.table() {
            Some(range) => Call::Table { range, kept_bytes: 0 },
            None => Call::sampled(self.count(), self.count(), |position| self.at(position)),
        }
    }

    /// The table that gives these indices, unless single values are cheaper.
    fn table(&self) -> Option<RangeInclusive<u64>> {
        let count = self.count();
        let (first, last) = match self {
            Self::Range(range) => (*range.start(), *range.end()),
            _ if count == 0 => return None,
            _ => (self.at(0), self.at(count - 1)),
        };
        let is_dense = last.saturating_sub(first) / DENSE_SPACING < count;
        let is_cheaper = || {
            count >= last / 2 || count as f64 * value_cost(last) >= Layout::window_cost(0..last + 1)
        };
        let is_table = match self {
            Self::Range(_) if count > MOST_SINGLES => true,
            _ => is_dense && last <= MAX_TABLE_N && is_cheaper(),
        };
        is_table.then_some(first..=last)
    }
}

/// Hands `write` what `encode` makes of the remainders, in order. `kept_bytes` is all the memory
/// that the caller needs for them, during the call or after it.
///
/// Remainders are those of `F` on square grids, whatever sequence and height the options name.
pub fn remainders_into(
    ns: &Indices,
    options: &Options,
    kept_bytes: u64,
    encode: &RemainderEncoder,
    write: &mut ByteSink,
) -> Result<()> {
    let options = &options.of_squares();
    ns.call().with_own(Needs::in_memory(0.0, kept_bytes)).run(options, |job| {
        let job = &job.reserving(kept_bytes);
        let Some(range) = ns.table() else {
            // The list is made only once it is known to fit.
            holding_list(job, ns.count())?;
            let asked = Vec::from_iter(ns.iter().map(|n| (n, None)));
            let counts = ValuesPlan::new(job, &asked, options)?.run(job)?;
            let mut bytes = Vec::new();
            return (0..).step_by(BLOCK_ROWS).zip(counts.chunks(BLOCK_ROWS)).try_for_each(
                |(start, counts): (u64, _)| {
                    let row = |law: &mut Law, (offset, &count): (usize, _)| {
                        let n = ns.at(start + offset as u64);
                        (n, law.remainder(n, count))
                    };
                    let rows = counts.par_iter().enumerate().map_init(Law::default, row);
                    bytes.clear();
                    encode(&rows.collect::<Vec<_>>(), &mut bytes);
                    write(&mut bytes)
                },
            );
        };
        let encode = &|first: u64, counts: &[U256], bytes: &mut Vec<u8>| {
            let (mut law, end) = (Law::default(), first + counts.len() as u64);
            let row = |n: u64| (n, law.remainder(n, counts[(n - first) as usize]));
            let rows: Vec<_> = ns.within(first..end).map(row).collect();
            if !rows.is_empty() {
                encode(&rows, bytes);
            }
        };
        TablePlan::new(job, range, options, 0)?.run(Sink::Encoded { encode, write })
    })
}

/// The remainder for each of `ns`, in their order. The caller keeps `kept_bytes` more for each.
pub fn remainders(ns: &Indices, options: &Options, kept_bytes: u64) -> Result<Vec<f64>> {
    let encode = &|rows: &[(u64, f64)], bytes: &mut Vec<u8>| {
        bytes.extend(rows.iter().flat_map(|(_, remainder)| remainder.to_ne_bytes()));
    };
    let kept_bytes = (kept_bytes + size_of::<f64>() as u64).saturating_mul(ns.count());
    let mut remainders = Vec::new();
    remainders_into(ns, options, kept_bytes, encode, &mut |bytes| {
        // Only now is the memory known to be there.
        remainders.reserve_exact(ns.count() as usize - remainders.len());
        remainders.extend(bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes));
        Ok(())
    })?;
    Ok(remainders)
}

/// Like [`remainders`], for indices in any order and with any repeats.
pub fn remainders_at(ns: &[u64], options: &Options, kept_bytes: u64) -> Result<Vec<f64>> {
    if ns.is_sorted_by(|a, b| a < b) {
        return remainders(&Indices::List(ns.into()), options, kept_bytes);
    }
    let mut sorted = ns.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let found = remainders(&Indices::List(Cow::Borrowed(&sorted)), options, kept_bytes + 16)?;
    Ok(ns.iter().map(|&n| found[sorted.partition_point(|&other| other < n)]).collect())
}

/// The remainder of each known term `(n, F(n))`.
pub fn remainders_of(terms: impl IntoIterator<Item = (u64, U256)>) -> Result<Vec<f64>> {
    let mut law = Law::default();
    let remainder = |(n, count)| {
        require_within_limit(n)
            .map_err(|_| Error::Invalid(format!("remainders go up to n = 2^48, not {n}")))?;
        Ok(law.remainder(n, count))
    };
    terms.into_iter().map(remainder).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sequence;

    #[test]
    fn every_route_gives_the_same_bits() {
        let options = Options::new().threads(2);
        let table = crate::table(0..=20_000, &options).unwrap();
        let expected = remainders_of((0..).zip(table)).unwrap();
        let options = options.sequence(Sequence::Oblique).height(3);
        for first in [0, 9001, 19_999, 20_001] {
            let found = remainders(&Indices::Range(first..=20_000), &options, 0).unwrap();
            assert_eq!(found, expected[first as usize..]);
        }
        for spread in [Indices::spread(1..=20_000, 9000), Indices::spread(50..=20_000, 9)] {
            let wanted: Vec<_> = spread.iter().map(|n| expected[n as usize]).collect();
            assert_eq!(remainders(&spread, &options, 0).unwrap(), wanted);
        }
        let with_a_gap = (0..3000).chain(17_000..20_000).rev().collect();
        for ns in [vec![], vec![20_000, 0, 7, 20_000], with_a_gap] {
            let wanted: Vec<_> = ns.iter().map(|&n| expected[n as usize]).collect();
            assert_eq!(remainders_at(&ns, &options, 0).unwrap(), wanted);
        }
    }
}
