//! The remainder of `F` against its asymptotic law.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::call::Call;
use super::options::Options;
use super::table::table_into;
use super::value::ValuesPlan;
use crate::base::error::{Error, Result};
use crate::base::limits::MAX_TABLE_N;
use crate::base::number::U256;
use crate::engines::pipeline::{ByteSink, Sink};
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

/// The `n` whose remainders are wanted.
#[derive(Clone)]
pub enum Indices<'a> {
    Range(RangeInclusive<u64>),
    /// Strictly ascending.
    List(Cow<'a, [u64]>),
}

impl Indices<'_> {
    /// `count` indices from `range`, which starts above zero, with both its ends. They are spaced
    /// evenly in `ln n`, after a run of consecutive ones where that would put them closer than 1.
    pub fn spread(range: RangeInclusive<u64>, count: u64) -> Self {
        let (mut n, last) = (*range.start(), *range.end());
        if count >= (last + 1).saturating_sub(n) {
            return Self::Range(range);
        }
        let mut ns = Vec::new();
        let step = |n: u64, steps: u64| ((last - n) as f64 / n as f64).ln_1p() / steps as f64;
        let mut steps = count.saturating_sub(1);
        while steps > 0 && n as f64 * step(n, steps).exp_m1() < 1.0 {
            ns.push(n);
            (n, steps) = (n + 1, steps - 1);
        }
        let at = |index| n + (n as f64 * (index as f64 * step(n, steps)).exp_m1()).round() as u64;
        ns.extend((0..steps).map(at).chain([last]));
        ns.dedup();
        Self::List(ns.into())
    }

    pub fn count(&self) -> u64 {
        match self {
            Self::Range(range) => range.end().saturating_add(1).saturating_sub(*range.start()),
            Self::List(ns) => ns.len() as u64,
        }
    }

    /// The table that gives these indices, unless single values are cheaper.
    fn table(&self) -> Option<RangeInclusive<u64>> {
        let (first, last) = match self {
            Self::Range(range) => (*range.start(), *range.end()),
            Self::List(ns) => (*ns.first()?, *ns.last()?),
        };
        let count = self.count();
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

    /// Each index, on its square grid.
    fn singles(&self) -> Vec<(u64, Option<u64>)> {
        match self {
            Self::Range(range) => range.clone().map(|n| (n, None)).collect(),
            Self::List(ns) => ns.iter().map(|&n| (n, None)).collect(),
        }
    }

    /// The call that [`remainders_into`] makes, for a sink that keeps nothing.
    pub fn call(&self) -> Call {
        match self.table() {
            Some(range) => Call::Table { range, kept_bytes: 0 },
            None => Call::Values(self.singles()),
        }
    }
}

/// Hands `write` what `encode` makes of the remainders, in order. `write` keeps `kept_bytes` of each.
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
    let Some(range) = ns.table() else {
        let asked = ns.singles();
        return Call::values(&asked, options).run(options, |job| {
            let job = &job.reserving(kept_bytes * ns.count());
            let counts = ValuesPlan::new(job, &asked, options)?.run(job)?;
            let row = |law: &mut Law, (&(n, _), count)| (n, law.remainder(n, count));
            let rows: Vec<_> = asked.par_iter().zip(counts).map_init(Law::default, row).collect();
            let mut bytes = Vec::new();
            if !rows.is_empty() {
                encode(&rows, &mut bytes);
            }
            write(&mut bytes)
        });
    };
    let encode = &|first: u64, counts: &[U256], bytes: &mut Vec<u8>| {
        let (mut law, end) = (Law::default(), first + counts.len() as u64);
        let row = |n: u64| (n, law.remainder(n, counts[(n - first) as usize]));
        let rows: Vec<_> = match ns {
            Indices::Range(_) => (first..end).map(row).collect(),
            Indices::List(ns) => {
                let [from, to] = [first, end].map(|edge| ns.partition_point(|&n| n < edge));
                ns[from..to].iter().copied().map(row).collect()
            }
        };
        if !rows.is_empty() {
            encode(&rows, bytes);
        }
    };
    let span = range.end().saturating_sub(*range.start()).saturating_add(1);
    let kept_bytes = kept_bytes.saturating_mul(ns.count()).div_ceil(span);
    table_into(range, options, kept_bytes, Sink::Encoded { encode, write })
}

/// The remainder for each of `ns`, in their order. The caller keeps `kept_bytes` more for each.
pub fn remainders(ns: &Indices, options: &Options, kept_bytes: u64) -> Result<Vec<f64>> {
    let encode = &|rows: &[(u64, f64)], bytes: &mut Vec<u8>| {
        bytes.extend(rows.iter().flat_map(|(_, remainder)| remainder.to_ne_bytes()));
    };
    let mut remainders = Vec::new();
    remainders_into(ns, options, kept_bytes + size_of::<f64>() as u64, encode, &mut |bytes| {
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

    fn spread(range: RangeInclusive<u64>, count: u64) -> Vec<u64> {
        Indices::spread(range, count).singles().into_iter().map(|(n, _)| n).collect()
    }

    #[test]
    fn spread_indices_are_as_many_as_asked_for() {
        assert_eq!(spread(10..=100_000, 5), [10, 100, 1000, 10_000, 100_000]);
        assert_eq!(spread(3..=9, 1), [9]);
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..2000 {
            let [first, len] = [(); 2].map(|()| 1 + (random.u64(..1 << 47) >> random.u32(..47)));
            let (last, count) = (first + len, random.u64(2..300));
            let ns = spread(first..=last, count);
            assert_eq!(ns.len() as u64, count.min(len + 1), "{first} {last} {count}");
            assert!(ns.is_sorted_by(|a, b| a < b) && ns[0] == first && ns.last() == Some(&last));
        }
    }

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
        let with_a_gap = (0..3000).chain(17_000..20_000).rev().collect();
        for ns in [vec![], vec![20_000, 0, 7, 20_000], with_a_gap] {
            let wanted: Vec<_> = ns.iter().map(|&n| expected[n as usize]).collect();
            assert_eq!(remainders_at(&ns, &options, 0).unwrap(), wanted);
        }
    }
}
